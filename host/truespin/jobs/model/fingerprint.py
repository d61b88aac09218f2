"""What a run showed of the measuring chain, apart from the unbalance."""

import cmath
import math
from typing import Annotated

from pydantic import Field

from truespin.jobs.model.schema import Line, Name, NotNegative, Positive, Stored

MOST_AXES = 200


class AxisPrint(Stored):
    """`mean_g` is gravity's share on this axis. `floor` is the noise between the lines, in `unit`
    per root hertz. `orders` are the 1x, 2x and 3x as (real, imaginary), each good to `u95`.
    What a recording did not have is left out."""

    name: Name
    unit: Line = ""
    mean_g: float | None = None
    floor: NotNegative | None = None
    orders: Annotated[tuple[tuple[float, float], ...], Field(max_length=3)] = ()
    u95: NotNegative = 0.0

    @property
    def vectors(self) -> tuple[complex, ...]:
        return tuple(complex(*pair) for pair in self.orders)

    def turned(self, angle_deg: float) -> "AxisPrint":
        turn = cmath.rect(1, math.radians(angle_deg))
        vectors = (vector * turn**order for order, vector in enumerate(self.vectors, 1))
        return self.changed(orders=[(each.real, each.imag) for each in vectors])


class Fingerprint(Stored):
    rpm: Positive
    axes: Annotated[tuple[AxisPrint, ...], Field(max_length=MOST_AXES)]

    def turned(self, angle_deg: float) -> "Fingerprint":
        return self.changed(axes=[a.turned(angle_deg) for a in self.axes]) if angle_deg else self

    def of_the_rig(self) -> "Fingerprint":
        """Without the orders, which belong to one rotor."""
        return self.changed(axes=[axis.changed(orders=(), u95=0.0) for axis in self.axes])
