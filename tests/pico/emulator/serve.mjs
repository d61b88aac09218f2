// node serve.mjs CACHE RIG_JSON: a Pico with two sensors and a tach, its USB port on loopback TCP.
//
// Requests come on standard input and replies go to standard output, one JSON object a line.
// Time stands still unless a request advances it or lets it run. See ../harness.py.
import { once } from 'node:events';
import net from 'node:net';
import readline from 'node:readline';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { Adxl345 } from './adxl345.mjs';
import { Icm42688 } from './icm42688.mjs';
import { Rotor } from './rotor.mjs';
import { Rp2040 } from './rp2040.mjs';
import { Rp2350 } from './rp2350.mjs';
import { wireSpi } from './spi.mjs';
import { rig } from './tools.mjs';
import { UsbSerial } from './usb.mjs';

const USB_FRAME_NS = 1e6;
const MODELS = { adxl345: Adxl345, icm42688: Icm42688 };

console.warn = () => {}; // rp2040js, on each access to the absent second core

const chip = rig.chip === 'rp2350' ? new Rp2350() : new Rp2040();
const usb = new UsbSerial(chip);
const rotor = new Rotor(chip, rig.tach);
const make = (Model) => rig.sensors.map((traits) => new Model(chip.clock, rotor, traits));
let sensors = make(Adxl345);
rig.sensors.forEach(({ spi }, index) => wireSpi(chip, spi, () => sensors[index]));

let client = null;
let runningFree = false;

function advance(seconds) {
  for (let frame = 0; frame < Math.round((seconds * 1e9) / USB_FRAME_NS); frame++) {
    usb.service();
    chip.run(USB_FRAME_NS);
  }
  if (!client?.packets.length) return;
  const bytes = Buffer.concat(client.packets.splice(0));
  client.sent += bytes.length;
  client.socket.write(bytes);
}

function accept(socket) {
  const self = (client = { socket, packets: [], sent: 0, received: 0 });
  socket.setNoDelay();
  usb.open((packet) => self.packets.push(packet));
  advance(0.002); // the board answers one control transfer before the next can start
  socket.on('data', (bytes) => {
    self.received += bytes.length;
    usb.write(bytes);
  });
  socket.on('error', () => {}); // a reset is followed by 'close'
  socket.on('close', () => {
    if (client !== self) return;
    client = null;
    usb.close();
    advance(0.002);
  });
}

async function until(condition) {
  while (!condition()) await setTimeout(1);
}

/** As fast as this computer can, but never ahead of real time. */
async function runFree() {
  while (runningFree) {
    const started = performance.now();
    advance(0.002);
    await (performance.now() - started < 1 ? setTimeout(1) : setImmediate());
  }
}

const requests = {
  // The byte counts keep the socket in step with this channel, so that a run is repeatable.
  async run({ seconds, written = 0 }) {
    await until(() => (client?.received ?? written) >= written);
    advance(seconds);
    return { sent: client?.sent ?? 0, time_s: chip.clock.nanos / 1e9 };
  },
  await_port: ({ is_open }) => until(() => Boolean(client) === is_open),
  run_free({ on }) {
    runningFree = on;
    runFree();
  },
  fit({ model }) {
    sensors = make(MODELS[model]);
  },
  spin: ({ rpm }) => rotor.spin(rpm),
  coast: ({ halving_s }) => rotor.coast(halving_s),
  shake({ vibration }) {
    sensors.forEach((sensor, index) => (sensor.vibration = vibration[index]));
  },
  stall({ on }) {
    usb.stalled = on;
  },
  flash_cache: ({ miss_cycles }) => chip.flashCache.setMissCycles(miss_cycles),
  profile: ({ seconds }) => chip.profile(() => advance(seconds)),
  counters: () => ({
    time_s: chip.clock.nanos / 1e9,
    idle_s: chip.idleNs / 1e9,
    allocations: chip.allocations,
    lost: sensors.map((sensor) => sensor.lost),
    deepest_fifo: Math.max(...sensors.map((sensor) => sensor.takeDeepest())),
    violations: sensors.flatMap((sensor) => [...sensor.violations]),
  }),
  samples: () => ({ made: sensors.map((sensor) => sensor.made) }),
};

const reply = (message) => console.log(JSON.stringify(message ?? {}));

advance(0.5);
if (!usb.enumerated) throw new Error('MicroPython did not bring up its USB port');
usb.close();
advance(0.002);

const server = net.createServer(accept).listen(0, '127.0.0.1');
await once(server, 'listening');
reply({ port: server.address().port });
for await (const line of readline.createInterface({ input: process.stdin })) {
  const request = JSON.parse(line);
  reply(await requests[request.do](request));
}
process.exit();
