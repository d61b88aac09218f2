// The ICM-42688-P's accelerometer on SPI, after TDK's data sheet, DS-000347 revision 1.8.
//
// Its two filters are taken as second-order Butterworth gains with a constant delay.
import { Sensor } from './sensor.mjs';

const DEVICE_CONFIG = 0x11;
const FIFO_CONFIG = 0x16;
const FIFO_COUNTH = 0x2e;
const FIFO_COUNTL = 0x2f;
const FIFO_DATA = 0x30;
const SIGNAL_PATH_RESET = 0x4b;
const PWR_MGMT0 = 0x4e;
const ACCEL_CONFIG0 = 0x50;
const FIFO_CONFIG1 = 0x5f;
const WHO_AM_I = 0x75;
const REG_BANK_SEL = 0x76;

const READ = 0x80;
const PACKET_BYTES = 8;
const FIFO_BYTES = 2048 - PACKET_BYTES;
const [ACCEL_HEADER, EMPTY, TEMPERATURE] = [0x40, 0xff, 0x0b];
const [RESET_NS, POWER_UP_NS] = [1e6, 2e5];
const MAX_CLOCK_HZ = 24e6;
const NOISE_G_PER_ROOT_HZ = [65e-6, 65e-6, 70e-6];
// Section 5.3: the anti-alias filter's -3 dB point, by DELT.
const ANTI_ALIAS_HZ = { 12: 536, 21: 997, 24: 1163, 37: 1962, 63: 3979 };
// Section 5.5: by rate code, the rate, and the second filter's -3 dB point and delay in ns.
const RATES = {
  3: [8000, 2096.3, 0.2e6],
  4: [4000, 1048.1, 0.4e6],
  5: [2000, 524, 0.8e6],
  6: [1000, 230.7, 2.1e6],
};

export class Icm42688 extends Sensor {
  #banks;
  #bank;
  #fifo;
  #readyNs;
  #nextSampleNs;
  #latchedCount = 0;
  #command = null;
  #address = 0;

  constructor(...rig) {
    super(...rig);
    this.#reset();
    this.#readyNs = 0; // a real one has had power since before the board started
  }

  select() {
    this.#command = null;
  }

  exchange(byte, mode, clockHz) {
    if ((mode !== 0 && mode !== 3) || clockHz > MAX_CLOCK_HZ) {
      this.violations.add(`SPI mode ${mode} at ${clockHz} Hz`);
      return 0xff;
    }
    if (this.#command === null) {
      this.#command = byte;
      this.#address = byte & 0x7f;
      return 0;
    }
    const address = this.#address;
    if (this.#bank || address !== FIFO_DATA) this.#address = (address + 1) & 0x7f;
    this.#catchUp();
    if (this.#command & READ) return this.#read(address);
    this.#write(address, byte);
    return 0;
  }

  release() {}

  #reset() {
    this.#banks = Array.from({ length: 8 }, () => new Uint8Array(128));
    Object.assign(this.#banks[0], { [ACCEL_CONFIG0]: 0x06, [WHO_AM_I]: 0x47 });
    this.#banks[2].set([0x30, 0x40, 0x62], 0x03);
    this.#bank = 0;
    this.#fifo = [];
    this.#readyNs = this.clock.nanos + RESET_NS;
    this.#nextSampleNs = Infinity;
  }

  #read(address) {
    if (address === REG_BANK_SEL) return this.#bank;
    if (this.#bank) return this.#banks[this.#bank][address];
    if (address === FIFO_DATA) return this.#fifo.shift() ?? EMPTY;
    if (address === FIFO_COUNTH) return (this.#latchedCount = this.#fifo.length) >> 8;
    if (address === FIFO_COUNTL) return this.#latchedCount & 0xff;
    return this.#banks[0][address];
  }

  #write(address, value) {
    if (this.clock.nanos < this.#readyNs) {
      this.violations.add('a write too soon after a reset or power-up');
    } else if (address === REG_BANK_SEL) {
      this.#bank = value & 7;
    } else if (this.#bank) {
      if (this.#banks[0][PWR_MGMT0]) this.violations.add('a filter set while the sensors run');
      this.#banks[this.#bank][address] = value;
    } else if (address === DEVICE_CONFIG && value & 1) {
      this.#reset();
    } else if (address === SIGNAL_PATH_RESET) {
      if (value & 2) this.#fifo = [];
    } else if (address !== WHO_AM_I) {
      this.#banks[0][address] = value;
      if (address === PWR_MGMT0) this.#setPower(value);
    }
  }

  #setPower(modes) {
    this.#nextSampleNs = Infinity;
    if ((modes & 3) !== 3) return;
    this.#readyNs = this.#nextSampleNs = this.clock.nanos + POWER_UP_NS;
    Object.assign(this, { made: [], lost: 0 });
  }

  #catchUp() {
    const registers = this.#banks[0];
    while (this.#nextSampleNs <= this.clock.nanos) {
      const pace = 1 + this.clockError;
      const [rateHz, secondHz, secondNs] = RATES[registers[ACCEL_CONFIG0] & 0x0f];
      const firstHz = ANTI_ALIAS_HZ[this.#banks[2][0x03] >> 1];
      const delayNs = (secondNs + (1e9 * Math.SQRT2) / (2 * Math.PI * firstHz)) / pace;
      const cutsHz = [firstHz * pace, secondHz * pace];
      const countsPerG = 2048 << (registers[ACCEL_CONFIG0] >> 5);
      const sample = this.feel(this.#nextSampleNs, cutsHz, delayNs, NOISE_G_PER_ROOT_HZ).map((g) =>
        Math.max(-32766, Math.min(32767, Math.round(g * countsPerG))),
      );
      this.#nextSampleNs += 1e9 / (rateHz * pace);
      this.made.push(sample);
      if (registers[FIFO_CONFIG] >> 6 === 1 && registers[FIFO_CONFIG1] === 1) this.#push(sample);
    }
  }

  #push(sample) {
    const bytes = sample.flatMap((count) => [(count >> 8) & 0xff, count & 0xff]);
    this.#fifo.push(ACCEL_HEADER, ...bytes, TEMPERATURE);
    if (this.#fifo.length > FIFO_BYTES) {
      this.#fifo.splice(0, PACKET_BYTES);
      this.lost++;
    }
    this.deepest = Math.max(this.deepest, Math.floor(this.#fifo.length / PACKET_BYTES));
  }
}
