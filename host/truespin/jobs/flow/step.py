"""One step of a job."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple, Self

from truespin.jobs.model.runs import Plan
from truespin.jobs.model.weights import Weight

OFF_NAMEPLATE = 0.10  # a motor runs some way below its nameplate speed


class StepKind(StrEnum):
    INITIAL = "initial"
    TRIAL = "trial"
    CORRECTION = "correction"
    CHECK = "check"
    TRIM = "trim"
    WARNING = "warning"
    VERDICT = "verdict"


class Action(StrEnum):
    """What moves the job on: `Job.fit`, `Job.record`, or a remedy or `Job.proceed`."""

    FIT = "fit"
    MEASURE = "measure"
    REVIEW = "review"
    DONE = "done"


class Item(NamedTuple):
    """One line of a checklist. `brief` is what is left to say beside a picture of the rotor."""

    text: str
    brief: str


@dataclass(frozen=True, kw_only=True)
class Step:
    """To FIT, take off `take_off`, leave `keep` and put on (or drill) `put_on`.

    To MEASURE, run within `rpm_tolerance` (a fraction) of `rpm`, or with none at any steady speed.
    `plane` is the index of a trial's plane, and `plan` the run that this step leads to.
    With `restart` the rotor must come to rest first. Past a 1x of `alarm_g`, switch off.
    To `coast`, reach the higher of `band_rpm` and let go until the lower is passed.
    The `headline` is the one thing to do, and `instruction` is the `checklist` as a paragraph.
    """

    kind: StepKind
    action: Action
    title: str
    instruction: str
    headline: str = ""
    checklist: tuple[Item, ...] = ()
    beside_picture: str = ""
    keep: tuple[Weight, ...] = ()
    take_off: tuple[Weight, ...] = ()
    put_on: tuple[Weight, ...] = ()
    plane: int | None = None
    rpm: float | None = None
    rpm_tolerance: float = OFF_NAMEPLATE
    plan: Plan | None = None
    restart: bool = False
    alarm_g: float | None = None
    coast: bool = False
    band_rpm: tuple[float, float] | None = None

    @classmethod
    def saying(cls, headline: str, lines: Iterable[str | Item], **fields: Any) -> Self:
        """A step with this checklist, less its empty lines."""
        items = (Item(line, line) if isinstance(line, str) else line for line in lines)
        checklist = tuple(item for item in items if item.text)
        return cls(
            headline=headline,
            checklist=checklist,
            instruction=" ".join(item.text for item in checklist),
            beside_picture=" ".join(item.brief for item in checklist if item.brief),
            **fields,
        )

    @property
    def brief(self) -> str:
        """The instruction less the figures, for use beside a picture that shows them."""
        return self.beside_picture or self.instruction

    @property
    def weights(self) -> tuple[Weight, ...]:
        """All that is on the rotor once the step is done."""
        return self.keep + self.put_on
