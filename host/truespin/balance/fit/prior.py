"""What a rig may be like before any run is made, with the origin of each figure.

Each source of error is a variance component whose rms size takes one of a few levels. Where no
measurements are known, the levels step by a constant factor and are about equally likely: a
log-uniform prior, which favours no size. The first level of each factor is the usual one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from truespin.arrays import Floats
from truespin.codes import Code


class Source(StrEnum):
    NON_LINEARITY = "non-linearity"
    NOISE = "noise"
    SCATTER = "scatter"
    BAND_SCATTER = "scatter between speeds"
    SENSOR = "a noisy sensor"
    LOOSE = "a loose part"
    DRIFT = "drift"
    SLOPE = "slope with speed"
    MISPLACEMENT = "misplacement"
    OUTLIER = "an outlying run"
    SHIFT = "a shift"
    CALIBRATION = "calibration"
    BOW = "a bow"
    OFFSET = "an offset"
    OTHER_FORCE = "another force at 1x"
    FRICTION = "friction"
    HARMONIC_SCATTER = "scatter of the 2x and 3x"
    LEAK = "a 2x or 3x that follows the 1x"


class Level(NamedTuple):
    """`shape` tells apart the forms of one source: which run it struck, for example."""

    probability: float
    size: float
    shape: int = 0


@dataclass(frozen=True)
class Factor:
    """The prior of one source. `sizes` maps each size to its probability, and a size above
    `sound` is a fault. `unit` says what the sizes measure."""

    source: Source
    unit: str
    sizes: Mapping[float, float]
    origin: str
    sound: float = 0.0
    shapes: tuple[tuple[int, float], ...] = ((0, 1.0),)

    @property
    def levels(self) -> list[Level]:
        none = [Level(self.sizes[0], 0.0)] if 0 in self.sizes else []
        return none + [
            Level(probability * share, size, shape)
            for shape, share in self.shapes
            for size, probability in self.sizes.items()
            if size
        ]


# The reading goes as the unbalance to a power, and turns by so many radians for each factor of e.
_POWERS = {1.0: 0.2, 0.88: 0.2, 1.14: 0.2, 0.77: 0.2, 1.3: 0.2}
_TWISTS = {0.0: 0.4, 0.12: 0.3, -0.12: 0.3}
CURVES = tuple(complex(1 - 1 / power, twist) for power in _POWERS for twist in _TWISTS)
_CURVE_SHARES = np.outer([*_POWERS.values()], [*_TWISTS.values()]).ravel().tolist()
# A rotor warms over so many runs, either ever more slowly or evenly to the end.
WARM_UPS = ((1.0, False), (2.0, False), (4.0, False), (2.0, True), (4.0, True), (6.0, True))
# Loose parts move each plane's unbalance independently (shape 0), or else mostly as one part
# would: by the same amount, turned by so many quarters from one plane to the next.
ONE_PART_SHARE = 0.85
# The share of the scatter's variance that all the sensors have in common.
COMMON_SHARES = (0.25, 0.999)
# A noisy sensor's error is either the same size at any level, or in proportion to the reading.
SENSOR_FORMS = ("constant", "proportional")

NON_LINEARITY = Factor(
    Source.NON_LINEARITY, "present or not", {0: 0.7, 1: 0.3},
    "The response goes as a power from 0.77 to 1.3. A ball's Hertzian contact alone would give "
    "2/3, and linear supports dilute that. The probability is a judgement.",
    shapes=tuple(enumerate(_CURVE_SHARES))[1:],
)  # fmt: skip
STATED_NOISE = Factor(
    Source.NOISE, "times the stated noise", {1: 0.88, 2: 0.1, 4: 0.02},
    "On real recordings of a laser prism, two methods differed by up to 1.4 standard errors.",
    sound=1,
)  # fmt: skip
ASSUMED_NOISE = Factor(
    Source.NOISE, "times the assumed noise", {1: 0.55, 1 / 3: 0.37, 2: 0.08},
    "With none stated, 2.5 % of the reading and 1.2 % of the point's level are assumed: an "
    "instrument within the 5 % that ISO 11342 allows.",
    sound=1,
)  # fmt: skip
SCATTER = Factor(
    Source.SCATTER, "of the reading",
    {0.004: 0.28, 0.01: 0.3, 0.025: 0.22, 0.06: 0.16, 0.13: 0.04},
    "Log-normal. 504 repeated runs on a Bently RK-4 rotor kit lay 1.1 % from their mean (median), "
    "and one in ten lay over 4.9 % (M-Nouioua/rk4-rotor-unbalance-estimation).",
    sound=0.025, shapes=((0, 0.65), (1, 0.35)),
)  # fmt: skip
BAND_SCATTER = Factor(
    Source.BAND_SCATTER, "of the reading", {0.0005: 0.4, 0.005: 0.4, 0.015: 0.2},
    "Within one coast-down, no more than the usual scatter between starts.",
    sound=0.015,
)  # fmt: skip
SENSOR = Factor(
    Source.SENSOR, "of the point's level", {0: 0.97, 0.09: 0.013, 0.27: 0.013, 0.8: 0.004},
    "One of the four probes of that rotor kit was far noisier than the rest. Log-uniform.",
)  # fmt: skip
LOOSE = Factor(
    Source.LOOSE, "of the unbalance found",
    {0: 0.736, **{0.005 * 2**k: 0.042 for k in range(6)}, 0.32: 0.008, 0.64: 0.004},
    "Log-uniform, up to what would rattle. One rotor in four is a judgement.",
    shapes=((0, 0.4), *((shape, 0.15) for shape in (1, 2, 3, 4))),
)  # fmt: skip
DRIFT = Factor(
    Source.DRIFT, "of the unbalance found", {0: 0.8, 0.03: 0.07, 0.08: 0.07, 0.2: 0.06},
    "Log-uniform. Few users warm a rotor first, and most rotors hardly change: a judgement.",
    shapes=tuple((shape, 1 / len(WARM_UPS)) for shape in range(len(WARM_UPS))),
)  # fmt: skip
SLOPE = Factor(
    Source.SLOPE, "% of reading per % of speed", {2: 0.78, 6: 0.12, 18: 0.08, 54: 0.02},
    "Stiff supports differ from soft ones by 2. At a share d from a resonance the slope is 1/d.",
    sound=2,
)  # fmt: skip
MISPLACEMENT = Factor(
    Source.MISPLACEMENT, "times the stated error",
    {1: 0.46, 0.4: 0.35, 0.1: 0.15, 2: 0.035, 4: 0.005},
    "The default, 3° and 5 %, is a protractor and a pocket scale. Holes and care do better.",
    sound=1,
)  # fmt: skip
OUTLIER = Factor(
    Source.OUTLIER, "of the point's level, in one run", {0: 0.994, 0.09: 0.004, 0.8: 0.002},
    "For each run: a knock, or a wrong figure. A judgement.",
)  # fmt: skip
SHIFT = Factor(
    Source.SHIFT, "of the unbalance found, from one run on", {0: 0.998, 0.6: 0.002},
    "For each run: dirt is thrown off, or a part settles (ISO 19499). A judgement.",
)  # fmt: skip
CALIBRATION = Factor(
    Source.CALIBRATION, "times its stored error", {1: 1.0},
    "Each coefficient also differs by 2 % from rotor to rotor: a judgement.",
    sound=1,
)  # fmt: skip
BOW = Factor(
    Source.BOW, "of the vibration found", {0: 0.82, 0.03: 0.08, 0.09: 0.05, 0.27: 0.04, 0.8: 0.01},
    "Log-uniform. Most shafts are straight to well within their tolerance: a judgement.",
    sound=0.03,
)  # fmt: skip
OFFSET = Factor(
    Source.OFFSET, "of the vibration found", {0: 0.96, 0.09: 0.04},
    "A tach magnet's field can reach a sensor's leads. A judgement.",
)  # fmt: skip
OTHER_FORCE = Factor(
    Source.OTHER_FORCE, "of the unbalance found", {0: 0.85, 0.06: 0.06, 0.18: 0.06, 0.5: 0.03},
    "A bow or the drive, as run-downs show it. Log-uniform, and about as likely as a bow.",
)  # fmt: skip
FRICTION = Factor(
    Source.FRICTION, "times the limit", {0: 0.94, 0.75: 0.015, 1.5: 0.015, 3: 0.015, 6: 0.015},
    "Log-uniform. A home-made cradle that sticks, or a taut lead: a judgement.",
)  # fmt: skip
HARMONIC_SCATTER = Factor(
    Source.HARMONIC_SCATTER, "of that order", {0.03: 0.35, 0.1: 0.35, 0.3: 0.22, 1.2: 0.08},
    "As the 1x's scatter, or much more where a coupling or a belt makes them: a judgement.",
)  # fmt: skip
LEAK = Factor(
    Source.LEAK, "of the 1x's change", {0: 0.6, 0.015: 0.15, 0.06: 0.15, 0.25: 0.1},
    "Log-uniform. About as likely as a non-linear response, which causes it.",
)  # fmt: skip

# The measuring chain; all are judgements. Before any one run, each kind of change is this likely.
CHAIN_CHANGES = {
    "let go": 0.006,
    "turned": 0.006,
    "tach": 0.005,
    "backwards": 0.002,
    "other": 0.002,
}
# The rms change of gravity, in g: by warming or careful refitting, and by a sensor that has moved.
STILL_G, MOVED_G = {0.015: 0.7, 0.05: 0.3}, {0.25: 0.4, 0.8: 0.6}
FLOOR = {0.1: 0.7, 0.4: 0.25, 1.0: 0.05}  # the rms of the logarithm of its ratio
WHIRL_REVERSES = 0.02  # by itself, as near a resonance
DEAF, DEAF_SHARES = (
    0.02,
    (0.003, 0.015, 0.06),
)  # in any one run, and what it then reads of its level

ASSUMED_NOISE_OF_READING, ASSUMED_NOISE_OF_LEVEL = 0.025, 0.012
ROTOR_TO_ROTOR = 0.02

# The probability of each kind of mistake in each run, which its variants share, and of counting
# the wrong way throughout. These are judgements: a beginner makes one in about one job in ten.
MISTAKES = {
    Code.MIRRORED_ANGLES: 0.002,
    Code.WEIGHT_OPPOSITE: 0.006,
    Code.PLANES_SWAPPED: 0.003,
    Code.TRIAL_LEFT_ON: 0.02,
    Code.WRONG_MASS: 0.001,
    Code.WEIGHT_MISSING: 0.002,
}
ALWAYS_MIRRORED = 0.02


def still_cold(warm_up: int, age: Floats) -> Floats:
    """The share of the drift that is yet to come, after this many runs."""
    runs, evenly = WARM_UPS[warm_up]
    return np.maximum(0, 1 - age / runs) if evenly else np.exp(-age / runs)


def in_one_of(factor: Factor, runs: Sequence[int]) -> Factor:
    """A factor whose probabilities are for each run, as one that strikes at most one of these."""
    sizes = {**factor.sizes, 0: 1 - len(runs) * (1 - factor.sizes[0])}
    return replace(factor, sizes=sizes, shapes=tuple((run, 1.0) for run in runs))


def for_each_sensor(count: int) -> list[Factor]:
    """Among more than four sensors, noisy ones are no commoner than among four."""
    share, forms = min(1.0, 4 / count), len(SENSOR_FORMS)
    sizes = {**SENSOR.sizes, 0: 1 - share * (1 - SENSOR.sizes[0])}
    shapes = ([(forms * k + form, share / forms) for form in range(forms)] for k in range(count))
    return [replace(SENSOR, sizes=sizes, shapes=tuple(its)) for its in shapes]


def at_most(factor: Factor, size: float) -> Factor:
    """Without the larger sizes. The rest keep their probabilities."""
    return replace(factor, sizes={its: p for its, p in factor.sizes.items() if its <= size})
