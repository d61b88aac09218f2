// A microcontroller running MicroPython, in simulated time, with counters of what its core does.
import { findFunction, nameAt } from './tools.mjs';

const FILTER_MASK = 0x1ffff;
const LINK_REGISTER = 14;

/** A subclass loads the image, and gives `flashCache`. */
export class Chip {
  idleNs = 0;
  allocations = 0;

  #hooks = new Map();
  #mayHaveHook = new Uint8Array(FILTER_MASK + 1); // a Map look-up per instruction is too slow
  #sliceEndNs = 0;
  #cyclesAt = null;

  constructor(mcu, core, registers, clockHz) {
    Object.assign(this, { mcu, core, registers, clock: mcu.clock, cycleNs: 1e9 / clockHz });
    // The emulators report each register that they do not model; MicroPython touches many.
    mcu.logger = { debug() {}, info() {}, warn() {}, error() {} };
    this.#skipBusyWaits();
    for (const name of ['gc_alloc', 'gc_realloc']) {
      this.hook(findFunction(name).start, () => this.allocations++);
    }
  }

  /** Call `action` whenever the core is about to execute `address`. */
  hook(address, action) {
    this.#hooks.set(address, action);
    this.#mayHaveHook[address & FILTER_MASK] = 1;
  }

  /** Run `routine` on the first three arguments, instead of the function at `address`. */
  replace(address, routine) {
    this.hook(address, () => {
      routine(...this.registers.subarray(0, 3));
      this.core.PC = this.registers[LINK_REGISTER] & ~1;
    });
  }

  run(durationNs) {
    const { clock, core, cycleNs, flashCache } = this;
    const endNs = (this.#sliceEndNs = clock.nanos + durationNs);
    while (clock.nanos < endNs) {
      if (core.waiting) {
        this.#idleUntil(endNs);
        continue;
      }
      const address = core.PC & ~1; // rp2350js leaves the Thumb bit in after some jumps
      if (this.#mayHaveHook[address & FILTER_MASK]) this.#hooks.get(address)?.();
      const cycles = core.executeInstruction() + flashCache.takeStallCycles();
      this.#cyclesAt?.set(address, (this.#cyclesAt.get(address) ?? 0) + cycles);
      clock.tick(cycles * cycleNs);
    }
  }

  /** Run for a while, and return the seconds spent in each of MicroPython's C functions. */
  profile(run) {
    this.#cyclesAt = new Map();
    run();
    const seconds = {};
    for (const [address, cycles] of this.#cyclesAt) {
      const name = nameAt(address);
      seconds[name] = (seconds[name] ?? 0) + (cycles * this.cycleNs) / 1e9;
    }
    this.#cyclesAt = null;
    return seconds;
  }

  /** Stops early at the next peripheral event, which may raise an interrupt. */
  #idleUntil(timeNs) {
    const { clock } = this;
    const toEvent = clock.nextAlarm ? clock.nanosToNextAlarm : Infinity;
    const step = Math.max(1, Math.min(timeNs - clock.nanos, toEvent));
    this.idleNs += step;
    clock.tick(step);
  }

  // `time.sleep_us` spins on the timer. Jumping over the spin saves emulating it, and tells
  // waiting from work. Interrupts are still taken on time and count as work.
  #skipBusyWaits() {
    const { core, registers } = this;
    const delay = findFunction('mp_hal_delay_us');
    let wakeNs = 0;
    let timerReads = 0;
    this.hook(delay.start, () => {
      wakeNs = this.clock.nanos + (registers[0] - 1) * 1000;
      timerReads = 0;
    });
    this.hook(findFunction('time_us_64').start, () => {
      const caller = registers[LINK_REGISTER];
      if (caller < delay.start || caller >= delay.end) return;
      const spinning = timerReads++ > 0; // the first read sets the deadline
      if (spinning && !core.interruptsUpdated && this.clock.nanos < wakeNs) {
        this.#idleUntil(Math.min(wakeNs, this.#sliceEndNs));
      }
    });
  }
}
