"""A run as it is stored, the plan for the next, and the runs of a proof."""

from enum import StrEnum
from typing import Annotated, Self

from pydantic import AwareDatetime, Field, model_validator

from truespin.errors import InputError
from truespin.jobs.model.curve import Curve, nearest
from truespin.jobs.model.fingerprint import Fingerprint
from truespin.jobs.model.schema import Line, NotNegative, Positive, Signed, Stored, Text, now
from truespin.jobs.model.setup import MAX_POINTS, PointReading
from truespin.jobs.model.weights import Weight

MAX_RUNS = 1000

Weights = Annotated[tuple[Weight, ...], Field(max_length=500)]


class RunKind(StrEnum):
    INITIAL = "initial"
    TRIAL = "trial"
    CHECK = "check"


class RunWarning(Stored):
    code: Line
    message: Text


class Broadband(Stored):
    """The overall velocity at the worst sensor, in the band that it could really measure."""

    rms_m_s: NotNegative
    low_hz: NotNegative
    high_hz: NotNegative


class JobRun(Stored):
    """One reading at one speed, with every weight that was on the rotor.

    `number` is never used twice. `sensors` describes the measuring set-up, and is empty for typed
    readings. `recording` is the SHA-256 of the raw recording's file. A coast-down has a
    `curve`, and its `readings` and `rpm` are those of the curve's top speed. It is `overridden`
    if its weights were questioned, and the user went on regardless. A steady run
    keeps the `run_down` that followed it. `tach_deg` is how far the tach has moved since the run.
    """

    number: Annotated[int, Field(ge=1, le=MAX_RUNS)]
    kind: RunKind
    made: AwareDatetime = Field(default_factory=now)
    weights: Weights = ()
    readings: Annotated[tuple[PointReading, ...], Field(min_length=1, max_length=MAX_POINTS)]
    rpm: Positive | None = None
    warnings: tuple[RunWarning, ...] = ()
    broadband: Broadband | None = None
    sensors: Line = ""
    typed: bool = False
    simulated: bool = False
    recording: Annotated[str, Field(pattern="^[0-9a-f]{64}$")] | None = None
    dropped: bool = False
    curve: Curve | None = None
    overridden: bool = False
    run_down: Curve | None = None
    fingerprint: Fingerprint | None = None
    tach_deg: Signed = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len({reading.name for reading in self.readings}) < len(self.readings):
            raise InputError("Two measuring points have the same name. Give each its own.")
        if len({reading.phase_deg is None for reading in self.readings}) > 1:
            raise InputError("Give every reading of a run its phase, like 7.2 @ 238, or none.")
        return self

    @property
    def has_phase(self) -> bool:
        return self.readings[0].phase_deg is not None

    def near(self, rpm: float) -> Self:
        """A coast-down as a steady run, at the nearest speed that it was read at."""
        if self.curve is None:
            return self
        index = nearest(self.curve.speeds_rpm, rpm)
        at = {"rpm": self.curve.speeds_rpm[index], "readings": self.curve.readings[index]}
        return self.model_copy(update=at)

    @property
    def turned_print(self) -> Fingerprint | None:
        """The fingerprint as it would read with the tach where it is now."""
        return self.fingerprint.turned(self.tach_deg) if self.fingerprint else None

    @property
    def title(self) -> str:
        return f"run {self.number} ({self.kind})"


class Plan(Stored):
    """The run to be made next, once it is no longer simply what follows from the runs so far.

    `weights` are those it needs, `speeds_rpm` the speeds still to be measured with them (none: any
    steady speed), and `replaces` the numbers of the runs that it supersedes. A `test` run is
    one with a test weight.
    """

    kind: RunKind
    weights: Weights = ()
    speeds_rpm: tuple[Positive, ...] = ()
    replaces: tuple[int, ...] = ()
    test: bool = False


class RigTest(StrEnum):
    POSITIONS = "twelve-position"
    REDUCTION = "reduction"
    SIX_POINT = "six-point"


class Proof(Stored):
    """Tests of the rig on the finished rotor, whose weights are `base`. Their runs are their own,
    and change no verdict. `claim_kg_m` is the least unbalance that the rig is to show."""

    tests: Annotated[tuple[RigTest, ...], Field(min_length=1, max_length=3)]
    base: Weights = ()
    claim_kg_m: Positive
    runs: Annotated[tuple[JobRun, ...], Field(max_length=MAX_RUNS)] = ()
    done: bool = False
