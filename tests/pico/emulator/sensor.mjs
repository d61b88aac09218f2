// What the emulated sensors share: the vibration that they feel, their noise, and a FIFO's counts.

const GRAVITY_G = [0, 0, 1];

/** Repeatable Gaussian noise: a Lehmer generator through the Box-Muller transform. */
function gaussian(seed) {
  const uniform = () => (seed = (seed * 48271) % 0x7fffffff) / 0x7fffffff;
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

export class Sensor {
  /** Since measuring last began: every sample made (in counts), and how many were never read. */
  made = [];
  lost = 0;
  /** The rules of the data sheet that a driver broke. */
  violations = new Set();
  deepest = 0;

  /** `vibration` is the 1x of each axis, as [peak in g, lag in degrees]. */
  constructor(clock, rotor, { clockError, vibration, seed }) {
    Object.assign(this, { clock, rotor, clockError, vibration, noise: gaussian(seed) });
  }

  /** The most samples that have waited at once, since the last call. */
  takeDeepest() {
    const { deepest } = this;
    this.deepest = 0;
    return deepest;
  }

  /** X, Y and Z in g, through a second-order Butterworth's gain at each of `cutsHz`. */
  feel(timeNs, cutsHz, delayNs, noiseGPerRootHz) {
    const force = this.rotor.shareAt(timeNs) ** 2;
    const gain = cutsHz.reduce((g, hz) => g / Math.sqrt(1 + (this.rotor.hz / hz) ** 4), force);
    const angle = this.rotor.angleAt(timeNs - delayNs);
    return this.vibration.map(([peakG, lagDeg], axis) => {
      const shake = this.rotor.hz ? gain * peakG * Math.cos(angle - (lagDeg * Math.PI) / 180) : 0;
      const noise = noiseGPerRootHz[axis] * Math.sqrt(Math.min(...cutsHz)) * this.noise();
      return GRAVITY_G[axis] + shake + noise;
    });
  }
}
