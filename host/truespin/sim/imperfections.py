"""What makes a workshop's rig worse than the textbook's. Each acts on the 1x.

The forms are chosen not to be those of the rig model: several are drawn from a few unlike ones.
"""

import math
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from truespin.arrays import Complexes, Floats


class Fault(StrEnum):
    SCATTER = "scatter"
    SOFTENING = "softening"
    STIFFENING = "stiffening"
    DRIFT = "drift"
    LOOSE = "loose"
    VERY_LOOSE = "very-loose"
    SPEED = "speed"
    STIFF = "stiff"
    RESONANCE = "resonance"
    CRITICAL = "critical"
    CLOSE_PLANES = "close-planes"
    OVERHUNG = "overhung"
    BOW = "bow"
    PITCH = "pitch"
    NEIGHBOUR = "neighbour"
    TACH_DELAY = "tach-delay"
    MAGNET = "magnet"
    MILD = "mild"
    # The rest are mishaps: `mishaps.py` has them.
    SENSORS_FALL = "sensors-fall"
    SENSOR_FALLS = "sensor-falls"
    SENSOR_REVERSED = "sensor-reversed"
    SENSOR_SLIDES = "sensor-slides"
    TAPE_PEELS = "tape-peels"
    LEADS_SWAPPED = "leads-swapped"
    BACKWARDS = "backwards"
    TACH_KNOCKED = "tach-knocked"
    CLAMP_SLACKENS = "clamp-slackens"
    RUB = "rub"
    FRICTION = "friction"
    DRIVE = "drive"


@dataclass
class Imperfections:
    """Unbalances are in kg·m by plane, or 0 for none. Call `start` each time the rotor starts.

    `scatter` is the rms of a sensor's gain, and of its phase in radians, of which `together` is
    shared by both. The response goes as the unbalance to `power`, and its phase turns by `twist`
    radians from `found_kg_m` down to none. `bow` acts as that unbalance at `rpm`, and no more
    strongly at any higher speed. `pitch` acts as an unbalance but is none. `magnet` comes off in
    service. The speed is off by up to `speed_spread` at each start.
    """

    rng: np.random.Generator
    found_kg_m: Complexes
    rpm: float
    scatter: complex = 0j
    together: float = 0.0
    power: float = 1.0
    twist: float = 0.0
    bends_by_bearing: bool = False
    drift: Complexes | float = 0.0
    warming_runs: float = 2.0
    warms_evenly: bool = False
    loose: Complexes | float = 0.0
    speed_spread: float = 0.0
    bow: Complexes | float = 0.0
    pitch: Complexes | float = 0.0
    magnet: Complexes | float = 0.0
    tach_delay_s: float = 0.0
    starts: int = 0
    speed_ratio: float = 1.0
    _gain: Complexes = field(default_factory=lambda: np.ones(2, np.complex128))
    _loose_now: Complexes | float = 0.0

    def start(self) -> None:
        self.starts += 1
        shares = math.sqrt(self.together), math.sqrt(1 - self.together)
        errors = shares[0] * self.rng.normal(size=(2, 1)) + shares[1] * self.rng.normal(size=(2, 2))
        self._gain = np.exp(self.scatter.real * errors[0] + 1j * self.scatter.imag * errors[1])
        self._loose_now = self.loose * np.exp(1j * self.rng.uniform(0, math.tau))
        self.speed_ratio = 1 + self.speed_spread * self.rng.uniform(-1, 1)

    def in_service(self, unbalance_kg_m: Complexes) -> Complexes:
        """Warm, without the magnet, and with a loose part where it last lay."""
        return unbalance_kg_m + self.drift + self._loose_now

    def spinning(self, unbalance_kg_m: Complexes) -> Complexes:
        age = max(self.starts - 1, 0) / self.warming_runs
        warm = min(1.0, age / 2) if self.warms_evenly else 1 - math.exp(-age)
        return unbalance_kg_m + warm * self.drift + self._loose_now + self.magnet

    def response(self, influence: Complexes, omega: Floats, unbalance_kg_m: Complexes) -> Complexes:
        """`influence` is [speed, bearing, axis, plane]."""
        bent = (self.rpm * math.tau / 60 / omega[:, None]) ** 2 * self.bow
        acting = np.zeros((len(omega), 1)) + self.spinning(unbalance_kg_m) + self.pitch + bent
        vectors = np.einsum("nbdp,np->nbd", influence, acting)
        found = influence @ self.found_kg_m
        axes = (2,) if self.bends_by_bearing else (1, 2)
        level = np.sqrt(
            (abs(vectors) ** 2).sum(axes, keepdims=True)
            / (abs(found) ** 2).sum(axes, keepdims=True)
        )
        bend = (level + 1e-9) ** (self.power - 1) * np.exp(
            1j * self.twist * (1 - np.minimum(level, 2))
        )
        late = np.exp(-1j * omega * self.tach_delay_s)[:, None, None]
        return np.asarray(vectors * bend * self._gain[:, None] * late)
