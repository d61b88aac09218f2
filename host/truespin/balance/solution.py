"""What the solver returns: corrections, warnings, and remedies that a program can apply."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from truespin.arrays import Complexes, Floats
from truespin.balance.ledger import Ledger
from truespin.balance.rig_report import RigReport
from truespin.codes import is_serious
from truespin.errors import InputError
from truespin.notice import Notice
from truespin.vectors import U95_PER_RMS, Angles, angle_deg, format_vector
from truespin.words import listed

# The 95 % interval along one axis, over the radius of the 95 % circle.
_AXIS_PER_RADIUS = 1.96 / (math.sqrt(2) * U95_PER_RMS)


class Method(StrEnum):
    """What to make small: the sum of the squared residuals, or the largest of them."""

    LEAST_SQUARES = "least-squares"
    MINIMAX = "minimax"


@dataclass(frozen=True)
class Correction:
    """A weight in one plane, against rotation, and the radius `u95` of its 95 % circle."""

    plane: str
    weight: complex
    u95: float
    at_limit: bool = False

    @property
    def mass(self) -> float:
        return abs(self.weight)

    @property
    def angle_deg(self) -> float:
        return angle_deg(self.weight)

    @property
    def mass_u95(self) -> float:
        return _AXIS_PER_RADIUS * self.u95

    @property
    def angle_u95_deg(self) -> float:
        """180 when the weight cannot be told from none."""
        if self.mass_u95 >= self.mass:
            return 180.0
        return math.degrees(math.asin(self.mass_u95 / self.mass))


@dataclass(frozen=True)
class Repair:
    """The same runs with the weights that were really on, and the answer that follows.

    With `flips_angles` the user counts the other way round, so their setting must change too.
    `chance` is how likely it is that this is what happened.
    """

    summary: str
    ledger: Ledger
    solution: "Solution"
    flips_angles: bool = False
    chance: float = 1.0


@dataclass(frozen=True)
class DropRuns:
    """The ledger without the runs of these indexes, and the answer that follows."""

    summary: str
    runs: tuple[int, ...]
    ledger: Ledger
    solution: "Solution"


@dataclass(frozen=True)
class DropPlanes:
    """The answer of `solve(..., drop=planes)`."""

    summary: str
    planes: tuple[str, ...]
    solution: "Solution"


@dataclass(frozen=True)
class HeavierTrial:
    """The mass with which to repeat a plane's trial run."""

    summary: str
    plane: str
    mass: float


Remedy = Repair | DropRuns | DropPlanes | HeavierTrial


@dataclass(frozen=True)
class Finding(Notice):
    """A warning and its remedies. Where there are several, the data cannot choose between them."""

    remedies: tuple[Remedy, ...] = ()
    halts: bool = True

    @property
    def serious(self) -> bool:
        """A finding with a serious code need not halt a job that can allow for it."""
        return self.halts and is_serious(self.code)


@dataclass(frozen=True, eq=False)
class Solution:
    """`corrections` is the total for the bare rotor; `trim` is to add to the last run's weights.

    `remaining` is the unbalance that the last run still had: the heavy spot, whatever the limits.
    The arrays have a row a point. `baseline` is the bare rotor's vibration and `latest` the last
    run's; `residual` and `trim_residual` are what fitting each answer should leave. Without
    `has_phase`, only their amplitudes mean anything, and the `u95` of `remaining` is of its size.
    """

    planes: tuple[str, ...]
    points: tuple[str, ...]
    weight_unit: str
    rpm: float | None
    has_phase: bool
    method: Method
    corrections: tuple[Correction, ...]
    trim: tuple[Correction, ...]
    remaining: tuple[Correction, ...]
    influence: Complexes
    baseline: Complexes
    latest: Complexes
    residual: Complexes
    residual_u95: Floats
    trim_residual: Complexes
    trim_residual_u95: Floats
    radii_m: tuple[float | None, ...] | None = None
    dropped: tuple[str, ...] = ()
    warnings: tuple[Finding, ...] = ()
    point_units: tuple[str, ...] | None = None
    rig: RigReport | None = field(default=None, repr=False)

    def predict(self, weights: Sequence[complex]) -> Complexes:
        """The vibration with these weights, one a plane, on the bare rotor."""
        return self.baseline + self._effect(weights)

    def predict_added(self, weights: Sequence[complex]) -> Complexes:
        """The vibration with these weights, one a plane, added to the last run's."""
        return self.latest + self._effect(weights)

    def in_words(self, angles: Angles) -> str:
        """The corrections, for a message."""
        weights = listed(
            f"{format_vector(angles.convert(each.weight), self.weight_unit)} in {each.plane}"
            for each in self.corrections
            if each.plane not in self.dropped
        )
        return f"{weights} ({angles.label})"

    def _effect(self, weights: Sequence[complex]) -> Complexes:
        if len(weights) != len(self.planes):
            raise InputError(
                f"Give one weight for each of the {len(self.planes)} planes, not {len(weights)}."
            )
        return self.influence @ np.array(weights, dtype=np.complex128)


def sense_after(remedy: Remedy, angles: Angles) -> Angles:
    """The way that the user counts angles, if this remedy is the right one."""
    return angles.other if isinstance(remedy, Repair) and remedy.flips_angles else angles


def numbered_remedies(solution: Solution) -> dict[int, Repair | DropRuns | DropPlanes]:
    """The remedies that need no new run, numbered from 1."""
    remedies = (remedy for warning in solution.warnings for remedy in warning.remedies)
    return dict(enumerate((each for each in remedies if not isinstance(each, HeavierTrial)), 1))
