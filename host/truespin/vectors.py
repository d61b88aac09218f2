"""Vectors are complex numbers: `amplitude * exp(i * angle)`.

A reading's angle is the lag from the tach edge to the positive peak. A weight's angle runs from
the tach mark against rotation, which is the same sense.
"""

import cmath
import math
from enum import StrEnum

# The radius that holds 95 % of a circular normal error, over that error's rms.
U95_PER_RMS = math.sqrt(-math.log(0.05))


class Angles(StrEnum):
    """The way a user counts weight angles. Inside, they always run against rotation."""

    AGAINST_ROTATION = "against-rotation"
    WITH_ROTATION = "with-rotation"

    @property
    def label(self) -> str:
        return self.value.replace("-", " ")

    @property
    def other(self) -> "Angles":
        return Angles.AGAINST_ROTATION if self is Angles.WITH_ROTATION else Angles.WITH_ROTATION

    def convert(self, weight: complex) -> complex:
        """Between the user's sense and the internal one; the same step goes either way."""
        return weight.conjugate() if self is Angles.WITH_ROTATION else weight


def polar(amplitude: float, angle_deg: float) -> complex:
    return cmath.rect(amplitude, math.radians(angle_deg))


def angle_deg(vector: complex) -> float:
    """The vector's angle in [0, 360)."""
    # Rounding first keeps an angle a hair below zero from becoming 360.
    return round(math.degrees(cmath.phase(vector)), 9) % 360.0


def gap_deg(one_deg: float, other_deg: float) -> float:
    """How far apart two angles are, the short way round."""
    return abs((one_deg - other_deg + 180) % 360 - 180)


def format_amount(value: float, digits: int = 3) -> str:
    """At least `digits` significant figures, never with an exponent."""
    if abs(value) < 5e-10:
        return "0"
    if not math.isfinite(value):
        return f"{value:g}"
    return f"{value:.{min(9, max(0, digits - 1 - math.floor(math.log10(abs(value)))))}f}"


def format_vector(vector: complex, unit: str = "") -> str:
    """For example `2.01 g @ 329.2°`."""
    amount = f"{format_amount(abs(vector))} {unit}".rstrip()
    return f"{amount} @ {round(angle_deg(vector), 1) % 360:.1f}°"
