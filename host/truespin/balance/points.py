"""A measuring point: one sensor, read in one direction, at one speed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

_AXIAL_WORD = re.compile(r"(?<![a-z])(axial|ax\.|thrust)(?![a-z])", re.IGNORECASE)
_SENSOR_AND_AXIS = re.compile(r"(.*?)[ _]([xyz])", re.IGNORECASE)
_AT_SPEED = re.compile(r"(.*) at (\d+) rpm")


class Direction(StrEnum):
    RADIAL = "radial"
    AXIAL = "axial"


@dataclass(frozen=True)
class Point:
    """`channel` is what the readings are called, such as `A x`. `rpm` is set only if the channel
    is read at several speeds."""

    channel: str
    sensor: str
    direction: Direction = Direction.RADIAL
    rpm: float | None = None

    @property
    def name(self) -> str:
        return self.channel if self.rpm is None else f"{self.channel} at {self.rpm:.0f} rpm"


def points_named(names: Sequence[str], axial_axis: str | None = None) -> tuple[Point, ...]:
    """The points that these names stand for. This is the only place where a name is parsed.

    A name that says `axial` is axial, and so is a sensor's `axial_axis`. With none given, that is
    z for the board's own sensors, A and B, if another of their axes is read too.
    """
    points = []
    for name in names:
        at_speed = _AT_SPEED.fullmatch(name)
        channel, rpm = (at_speed[1], float(at_speed[2])) if at_speed else (name, None)
        parts = _SENSOR_AND_AXIS.fullmatch(channel)
        sensor, axis = (parts[1], parts[2].lower()) if parts else (channel, "")
        others = any(each.startswith((f"{sensor} x", f"{sensor} y")) for each in names)
        along_shaft = axial_axis or ("z" if others and sensor in ("A", "B") else None)
        axial = axis == along_shaft or _AXIAL_WORD.search(channel)
        points.append(Point(channel, sensor, Direction.AXIAL if axial else Direction.RADIAL, rpm))
    return tuple(points)
