"""What the bench knows at one moment."""

from dataclasses import dataclass, field
from enum import StrEnum

from truespin.bench.coasting import Coasting
from truespin.measure import (
    Reading,
    Recording,
    Settling,
)


class LinkState(StrEnum):
    CONNECTING = "connecting"
    STREAMING = "streaming"
    LOST = "lost"


@dataclass(frozen=True)
class Lamps:
    """Each is true when all is well, but for `clipping`. `tach` means that pulses are arriving."""

    link: bool = False
    tach: bool = False
    sensors: bool = False
    clipping: bool = False


@dataclass(frozen=True, eq=False)
class Capture:
    """A run's reading, the stretch that it came from, and how the sensors were set. The stretch
    may hold more axes than were read. With `run_down`, this only adds that to the same run."""

    reading: Reading
    recording: Recording
    sensors: str
    simulated: bool = False
    run_down: Recording | None = None


@dataclass(frozen=True, eq=False)
class Snapshot:
    """What the bench knew after one step. `time_s` is the board's time, summed over reconnections.

    `turning` is no safety signal: a smooth rotor with a dead tach looks like a stopped one.
    `recording` is the last 40 s or so, and `capture` is set in one snapshot only. `alarm` tells
    the user to switch off, from when a run is far too rough until the rotor no longer turns.
    `coasting` is set while a coast-down is awaited or under way, and `awaits_stop` while a repeat
    needs a new start. `run_down` is set once, when the rotor has coasted after a steady run.
    """

    link: LinkState = LinkState.CONNECTING
    message: str = "Looking for the board."
    board: str = ""
    time_s: float = 0.0
    lamps: Lamps = field(default_factory=Lamps)
    rpm: float | None = None
    turning: bool = False
    reading: Reading | None = None
    settling: Settling | None = None
    recording: Recording | None = None
    armed: bool = False
    capture: Capture | None = None
    alarm: str = ""
    coasting: Coasting | None = None
    awaits_stop: bool = False
    run_down: Capture | None = None
