// The ADXL345 on SPI, after the Analog Devices data sheet. It records each rule that a driver breaks.
//
// The data sheet gives the bandwidth (half the rate) but neither the filter's shape nor its delay.
// This model makes the host's assumption: second-order Butterworth gain, one sample period late.
import { Sensor } from './sensor.mjs';

const DEVID = 0x00;
const BW_RATE = 0x2c;
const POWER_CTL = 0x2d;
const INT_SOURCE = 0x30;
const DATA_FORMAT = 0x31;
const DATAX0 = 0x32;
const DATAZ1 = 0x37;
const FIFO_CTL = 0x38;
const FIFO_STATUS = 0x39;

const READ = 0x80;
const MULTI_BYTE = 0x40;
const MEASURE = 0x08;
const FULL_RESOLUTION = 0x08;
const DATA_READY = 0x80;
const OVERRUN = 0x01;
const BYPASS_MODE = 0;
const FIFO_MODE = 1;

const DEPTH = 33; // 32 in the FIFO and one in the output registers
const POP_NS = 5000;
const TURN_ON_NS = 1.1e6;
const MAX_CLOCK_HZ = 5e6;
const NOISE_G_PER_ROOT_HZ = [290e-6, 290e-6, 430e-6];
const SUPPLY_GAINS = [265 / 256, 265 / 256, 1]; // at 3.3 V; the nominal scale is for 2.5 V

export class Adxl345 extends Sensor {
  #registers = new Uint8Array(64);
  #fifo = [];
  #output = [0, 0, 0];
  #overrun = false;
  #nextSampleNs = Infinity;
  #poppedNs = -Infinity;
  #command = null;
  #address = 0;
  #dataRead = false;

  constructor(...rig) {
    super(...rig);
    this.#registers[DEVID] = 0xe5;
    this.#registers[BW_RATE] = 0x0a;
  }

  select() {
    this.#command = null;
  }

  exchange(byte, mode, clockHz) {
    if (mode !== 3 || clockHz > MAX_CLOCK_HZ) {
      this.violations.add(`SPI mode ${mode} at ${clockHz} Hz`);
      return 0xff;
    }
    if (this.#command === null) {
      this.#command = byte;
      this.#address = byte & 0x3f;
      return 0;
    }
    const address = this.#address;
    if (this.#command & MULTI_BYTE) this.#address = (address + 1) & 0x3f;
    // The output registers hold still while they are being read.
    if (!this.#dataRead) this.#catchUp();
    if (this.#command & READ) return this.#read(address);
    this.#write(address, byte);
    return 0;
  }

  release() {
    this.#finishDataRead();
  }

  get #rateHz() {
    return (3200 / 2 ** (15 - (this.#registers[BW_RATE] & 0x0f))) * (1 + this.clockError);
  }

  get #fifoMode() {
    return this.#registers[FIFO_CTL] >> 6;
  }

  #read(address) {
    const isData = address >= DATAX0 && address <= DATAZ1;
    // A longer read runs on into the next registers: it never yields a second sample.
    if (!isData) this.#finishDataRead();
    if ((isData || address === FIFO_STATUS) && this.clock.nanos - this.#poppedNs < POP_NS) {
      this.violations.add('FIFO read within 5 µs of a data read');
      return 0xff;
    }
    if (isData) {
      if (!this.#dataRead) this.#output = this.#fifo[0] ?? this.#output;
      this.#dataRead = true;
      const offset = address - DATAX0;
      return (this.#output[offset >> 1] >> (8 * (offset & 1))) & 0xff;
    }
    if (address === FIFO_STATUS) return Math.min(this.#fifo.length, DEPTH - 1);
    if (address === INT_SOURCE) {
      return (this.#fifo.length ? DATA_READY : 0) | (this.#overrun ? OVERRUN : 0);
    }
    return this.#registers[address];
  }

  #finishDataRead() {
    if (!this.#dataRead) return;
    this.#dataRead = false;
    this.#overrun = false;
    this.#fifo.shift();
    this.#poppedNs = this.clock.nanos;
  }

  #write(address, value) {
    if (address === DEVID) return;
    const wasMeasuring = this.#registers[POWER_CTL] & MEASURE;
    this.#registers[address] = value;
    if (address === FIFO_CTL && this.#fifoMode === BYPASS_MODE) {
      this.#fifo = [];
      this.#overrun = false;
    }
    if (address !== POWER_CTL) return;
    if (!(value & MEASURE)) {
      this.#nextSampleNs = Infinity;
    } else if (!wasMeasuring) {
      this.#nextSampleNs = this.clock.nanos + TURN_ON_NS + 1e9 / this.#rateHz;
      Object.assign(this, { made: [], lost: 0 });
    }
  }

  #catchUp() {
    for (; this.#nextSampleNs <= this.clock.nanos; this.#nextSampleNs += 1e9 / this.#rateHz) {
      const sample = this.#sampleAt(this.#nextSampleNs);
      this.made.push(sample);
      this.#fifo.push(sample);
      if (this.#fifo.length > (this.#fifoMode === BYPASS_MODE ? 1 : DEPTH)) {
        // FIFO mode stops collecting when full; the other modes drop the oldest.
        if (this.#fifoMode === FIFO_MODE) this.#fifo.pop();
        else this.#fifo.shift();
        this.#overrun = true;
        this.lost++;
      }
      this.deepest = Math.max(this.deepest, this.#fifo.length);
    }
  }

  #sampleAt(timeNs) {
    const felt = this.feel(timeNs, [this.#rateHz / 2], 1e9 / this.#rateHz, NOISE_G_PER_ROOT_HZ);
    return felt.map((g, axis) => this.#counts(SUPPLY_GAINS[axis] * g));
  }

  #counts(g) {
    const format = this.#registers[DATA_FORMAT];
    const rangeG = 2 << (format & 3);
    const countsPerG = format & FULL_RESOLUTION ? 256 : 512 / rangeG;
    // At 1600 and 3200 Hz the 3.9 mg bit is always zero.
    const step = countsPerG === 256 && (this.#registers[BW_RATE] & 0x0f) >= 0x0e ? 2 : 1;
    const limit = rangeG * countsPerG;
    return Math.max(-limit, Math.min(limit - step, step * Math.round((g * countsPerG) / step)));
  }
}
