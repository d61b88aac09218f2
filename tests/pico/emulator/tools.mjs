// What setup.sh left in the cache folder, whose path is the process's first argument.
// The second describes the rig.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';

const cache = path.resolve(process.argv[2]);
export const read = (name) => fs.readFileSync(path.join(cache, name));

export const rig = JSON.parse(process.argv[3]);
const require = createRequire(cache + path.sep);
export const emulator = require(`${rig.chip}js`);

/** One of the emulator's own modules, which it does not export. */
export const internal = (name) =>
  require(path.join(path.dirname(require.resolve(`${rig.chip}js`)), name));
export const micropython = read('micropython.bin');

const symbols = read('micropython.symbols')
  .toString()
  .trim()
  .split('\n')
  .map((line) => line.split(' '))
  .map(([address, , name]) => ({ name, address: parseInt(address, 16) }))
  .sort((a, b) => a.address - b.address);

/** The C function that holds an address. What `native` and `viper` compile lies in the heap. */
export function nameAt(address) {
  const name = symbols.findLast((each) => each.address <= address)?.name ?? 'boot ROM';
  return name.startsWith('__') && address >>> 28 === 2 ? 'native and viper code' : name;
}

/** Where one of MicroPython's C functions lies in memory. */
export function findFunction(name) {
  const symbol = symbols.find((each) => each.name === name);
  if (!symbol) throw new Error(`The MicroPython image has no function ${name}`);
  const next = symbols.find((each) => each.address > symbol.address);
  return { start: symbol.address, end: next.address };
}
