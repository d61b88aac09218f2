"""The 1x against speed, as a job keeps it."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from truespin.balance.speeds import speed_gap
from truespin.errors import InputError
from truespin.jobs.model.schema import Positive, Stored
from truespin.jobs.model.setup import MAX_POINTS, PointReading

Speeds = Annotated[tuple[Positive, ...], Field(min_length=1, max_length=100)]


def nearest(speeds_rpm: tuple[float, ...], rpm: float) -> int:
    return min(range(len(speeds_rpm)), key=lambda index: speed_gap(speeds_rpm[index], rpm))


class StoredResonance(Stored):
    """Readings from `low_rpm` to `high_rpm` are too near it, or hold its ringing."""

    rpm: Positive
    low_rpm: Positive
    high_rpm: Positive


class Curve(Stored):
    """`readings` has a row for each speed. `top_rpm` is the speed that the rotor reached."""

    speeds_rpm: Speeds
    top_rpm: Positive
    readings: tuple[
        Annotated[tuple[PointReading, ...], Field(min_length=1, max_length=MAX_POINTS)], ...
    ]
    resonances: Annotated[tuple[StoredResonance, ...], Field(max_length=50)] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        names = {tuple(each.name for each in row) for row in self.readings}
        if len(self.readings) != len(self.speeds_rpm) or len(names) > 1:
            raise InputError("A coast-down needs a reading of every point at each of its speeds.")
        return self
