"""The options that say how to read a recording, shared by the commands that take one."""

from __future__ import annotations

import functools
import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from truespin.cli.options import Sheet, quantity
from truespin.errors import InputError, require_positive
from truespin.units import Quantity, find_unit, parse_quantity

if TYPE_CHECKING:
    from truespin.measure import Recording


class Edge(StrEnum):
    RISING = "rising"
    FALLING = "falling"


File = Annotated[
    Path,
    typer.Argument(
        metavar="FILE", help="CSV, Excel, zip, WAV, MATLAB, LabVIEW, UFF or a saved recording."
    ),
]
Channels = Annotated[
    list[str] | None,
    typer.Option("--channel", metavar="COLUMN", help="Read only this sensor; may be repeated."),
]
Tach = Annotated[
    str | None, typer.Option("--tach", metavar="COLUMN", help="The tach's name or number from 1.")
]
TachTimes = Annotated[
    Path | None,
    typer.Option("--tach-times", metavar="FILE", help="Tach edge times in seconds, one a line."),
]
TachEdge = Annotated[
    Edge | None, typer.Option("--tach-edge", help="Default: the one that starts the short pulse.")
]
Rate = Annotated[
    float | None, quantity("--rate", Quantity.FREQUENCY, "The sample rate, if there are no times.")
]
RoughSpeed = Annotated[
    float | None,
    quantity("--rpm", Quantity.SPEED, "The speed within 15 %, if there is no tach."),
]
PulsesPerTurn = Annotated[
    int,
    typer.Option(
        "--pulses-per-turn",
        min=1,
        metavar="N",
        help="Tach pulses a turn. With more than one there is no phase.",
    ),
]
Scale = Annotated[
    str | None,
    typer.Option("--scale", metavar="SIZE", help="What one count or volt is worth: '0.061 mg'."),
]
Unit = Annotated[
    str | None,
    typer.Option("--unit", metavar="UNIT", help="Convert to g, m/s², mm/s, in/s, µm or mil."),
]
Start = Annotated[
    float | None, quantity("--start", Quantity.TIME, "Skip to this long after the first sample.")
]
End = Annotated[
    float | None, quantity("--end", Quantity.TIME, "Stop this long after the first sample.")
]
Csv = Annotated[Path | None, typer.Option("--csv", metavar="FILE", help="Also write a CSV file.")]
Limit = Annotated[
    float | None,
    quantity("--limit", Quantity.VELOCITY, "The rms level allowed. Default: 2.8 mm/s."),
]


@dataclass(frozen=True)
class FileOptions:
    """Each field is a flag of every command that reads a recording."""

    sheet: Sheet = None
    channel: Channels = None
    tach: Tach = None
    tach_times: TachTimes = None
    tach_edge: TachEdge = None
    rate_hz: Rate = None
    start_s: Start = None
    end_s: End = None
    scale: Scale = None

    def require_none(self, remedy: str = "Give it with --recording.") -> None:
        """For a command that was given no file."""
        if any(value not in (None, []) for value in vars(self).values()):
            raise InputError(f"Options such as --channel and --rate describe a file. {remedy}")

    def load(self, path: Path, output: Path | None = None) -> Recording:
        """`output` is where the command will write, which must not be one of its inputs."""
        from truespin.formats import read_recording

        recording = read_recording(
            path, tach=self.tach, tach_times=self.tach_times, tach_edge=self.tach_edge,
            rate_hz=self.rate_hz, sheet=self.sheet, channels=self.channel or (),
        )  # fmt: skip
        for source in (path, self.tach_times):
            if output and source and output.exists() and output.samefile(source):
                raise InputError(f"--csv would overwrite {source}. Give it another name.")
        if self.start_s is not None or self.end_s is not None:
            end_s = float("inf") if self.end_s is None else self.end_s
            recording = _part(recording, self.start_s or 0.0, end_s)
        return recording if self.scale is None else _scaled(recording, self.scale)


def with_file_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of FileOptions in place of the command's `options` argument."""
    flags = inspect.signature(FileOptions, eval_str=True).parameters
    own = inspect.signature(command, eval_str=True).parameters

    @functools.wraps(command)
    def run(**given: Any) -> None:
        options = FileOptions(**{name: given.pop(name) for name in flags})
        command(**given, options=options)

    parameters = [each for each in (*own.values(), *flags.values()) if each.name != "options"]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


def _part(recording: Recording, start_s: float, end_s: float) -> Recording:
    length_s = recording.end_s - recording.start_s
    if not 0 <= start_s < min(end_s, length_s):
        raise InputError(
            f"--start must come before --end, and within the recording's {length_s:.4g} s."
        )
    return recording.between(recording.start_s + start_s, recording.start_s + end_s)


def _scaled(recording: Recording, scale: str) -> Recording:
    """Channels that have no physical unit take the one in `scale`."""
    from truespin.units import is_physical

    parts = re.fullmatch(r"\s*([-+]?[\d.,]+(?:[eE][-+]?\d+)?)?\s*(.*?)\s*", scale, re.DOTALL)
    if not parts or not is_physical(parts[2]):
        raise InputError(f"--scale needs a size and a unit, such as '0.061 mg', not '{scale}'.")
    size = require_positive("scale", parse_quantity(parts[1] or "1", "length", "m"))
    if all(is_physical(channel.unit) for channel in recording.channels):
        raise InputError("Every channel already has a physical unit, so leave out --scale.")
    channels = tuple(
        channel
        if is_physical(channel.unit)
        else replace(
            channel,
            unit=usual_unit(parts[2]),
            values=channel.values * size,
            full_scale=channel.full_scale and channel.full_scale * size,
        )
        for channel in recording.channels
    )
    return replace(recording, channels=channels)


def usual_unit(unit: str) -> str:
    """A vibration unit in its usual spelling."""
    for kind in ("acceleration", "velocity", "length"):
        if name := find_unit(unit, kind):
            return name
    raise InputError(f"'{unit}' is not a unit of vibration. Use g, m/s², mm/s, in/s, µm or mil.")
