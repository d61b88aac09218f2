"""Readings and weights, as they are written in a cell or typed at a prompt."""

import math
import re
from dataclasses import dataclass, replace

from truespin.errors import InputError, require_positive
from truespin.units import (
    UNITS,
    Quantity,
    Units,
    known_unit,
    sine_ratio,
    split_detector,
    unit_size,
    weight_kind,
)
from truespin.units.numbers import NUMBER, UNIT, plain, split_quantity, to_number
from truespin.vectors import Angles, angle_deg, polar
from truespin.words import quote

_NOTHING = ("", "-", "--", "—", "none")
_POLAR = (
    rf"(?P<size>{NUMBER}) ?(?P<unit>{UNIT})??"
    rf"(?: ?(?:[@∠∡<]|at ) ?(?P<angle>{NUMBER}) ?(?P<turn>°|deg(?:rees?)?|rad)?)?"
)
RADIUS = rf"\b(?:radius|r) ?[=:]? ?(?P<radius>{NUMBER}) ?(?P<length>(?:mm|cm|m|inch|in)\b|\")?"
_VECTOR = re.compile(
    rf"{_POLAR}(?: ?(?:±|\+/?-) ?(?P<u95>{NUMBER}) ?(?P<u95_unit>{UNIT})?)?", re.IGNORECASE
)
_COMPLEX = re.compile(
    rf"\(?(?P<real>{NUMBER}) ?(?P<sign>[-+]) ?(?P<imag>{NUMBER}) ?[ij]\)?(?P<rest>(?: .*)?)"
)
_WEIGHT = re.compile(rf"{_POLAR}(?:,? ?(?:at )?{RADIUS})?", re.IGNORECASE)
# A plus sign joins two weights unless it is a number's own sign or part of an exponent.
_AND = re.compile(r"(?<=[^eE@∠∡< ]) ?\+ ?| ?[;&] ?| and |, (?=[-+.\d])")


@dataclass(frozen=True)
class Vector:
    """A reading as it was written. With no angle it is an amplitude alone."""

    amplitude: float
    angle_deg: float | None = None
    unit: str = ""
    u95: float | None = None

    @property
    def value(self) -> complex:
        return polar(self.amplitude, self.angle_deg or 0.0)


@dataclass(frozen=True)
class WrittenWeight:
    """A weight as it was written. A negative mass was removed."""

    mass: float
    angle_deg: float
    unit: str = ""
    radius_m: float | None = None

    def vector(self, unit: str, radius_m: float | None) -> complex:
        """The weight in `unit` that has the same effect at the plane's radius."""
        own_unit, own_radius_m = self.unit or unit, self.radius_m or radius_m
        size = self.mass
        if own_unit != unit:
            size *= _size(own_unit) / _size(unit)
        # Through unbalance: times the weight's radius if it is a mass, over the plane's likewise.
        above = 1.0 if own_unit in UNITS["unbalance"] else own_radius_m
        below = 1.0 if unit in UNITS["unbalance"] else radius_m
        if above != below:
            if above is None or below is None:
                raise InputError(
                    "this weight cannot be converted without its plane's radius. "
                    "Give the radius, as in 'plane 1 r=50 mm'."
                )
            size *= above / below
        return polar(size, self.angle_deg)


def _size(unit: str) -> float:
    return unit_size(unit, weight_kind(unit) or "mass")


def with_detector_of(heading: str, unit: str) -> str:
    """Under a heading such as `mm/s rms`, a plain `in/s` is rms too."""
    if split_detector(unit)[1] or not split_detector(heading)[1]:
        return unit
    return f"{unit} {heading.rpartition(' ')[2]}"


def is_blank(text: str) -> bool:
    return plain(text).lower() in _NOTHING


def is_polar(text: str) -> bool:
    """Whether plain text has the form of a vector, or of weights, with an angle."""
    matches = [_VECTOR.fullmatch(text)]
    if _COMPLEX.fullmatch(text):
        return True
    if not matches[0]:
        matches = [_WEIGHT.fullmatch(part) for part in _AND.split(text)]
    return all(match and match["angle"] for match in matches)


def parse_vector(text: str, *, marks: str = ".") -> Vector:
    """A reading such as `7.2@238`, `7.2 mm/s ∠ 238° ± 0.1`, `-3+4i` or `7.2`.

    `marks` holds the decimal marks to assume where three digits follow one.
    """
    if parts := _COMPLEX.fullmatch(plain(text)):
        real, imag = (to_number(parts[name], marks) for name in ("real", "imag"))
        value = complex(real, -imag if parts["sign"] == "-" else imag)
        vector = parse_vector(f"{abs(value):.15e}{parts['rest']}", marks=marks)
        return replace(vector, angle_deg=angle_deg(value))
    match = _VECTOR.fullmatch(plain(text))
    if not match:
        raise InputError(
            f"{quote(text)} is not a reading. Write amplitude@angle, like 7.2@238, "
            "or the amplitude alone."
        )
    amplitude, unit = to_number(match["size"], marks), _unit(match["unit"])
    if amplitude < 0:
        raise InputError(
            f"{quote(text)} has a negative amplitude. Drop the sign and add 180° to the angle."
        )
    u95 = None
    if match["u95"]:
        u95, u95_unit = to_number(match["u95"], marks), _unit(match["u95_unit"])
        if u95 < 0 or u95_unit in ("°", "rad"):
            raise InputError(
                f"{quote(text)} has an uncertainty that is negative or an angle. "
                "Give it in the amplitude's unit, or in %."
            )
        if u95_unit == "%":
            u95 *= amplitude / 100
        else:
            unit = unit or u95_unit
            u95 *= sine_ratio(with_detector_of(unit, u95_unit or unit), unit).real
    return Vector(amplitude, _angle_deg(match), unit, u95)


def parse_weights(
    text: str, *, marks: str = ".", units: Units = Units.METRIC
) -> tuple[WrittenWeight, ...]:
    """The weights in text such as `2.5@0` or `2 g @ 0° + 0.1 oz @ 90° r=40 mm`; none if blank.

    A bare radius is in the length of `units`.
    """
    if is_blank(text):
        return ()
    weights = []
    for part in _AND.split(plain(text)):
        match = _WEIGHT.fullmatch(part)
        if not match:
            raise InputError(
                f"{quote(text)} is not a weight. Write mass@angle, like 2.5@90, "
                "and join several with +."
            )
        mass, unit = to_number(match["size"], marks), _unit(match["unit"])
        angle = _angle_deg(match)
        if unit and not weight_kind(unit):
            raise InputError(f"{unit} is not a unit of mass or unbalance. Use g, oz or g·mm.")
        if angle is not None:
            weights.append(WrittenWeight(mass, angle, unit, radius_of(match, marks, units)))
        elif mass != 0:
            raise InputError(f"{quote(part)} has no angle. Write mass@angle, like {mass:g}@0.")
    return tuple(weights)


def parse_weight(
    text: str,
    *,
    unit: str = "g",
    radius_m: float | None = None,
    angles: Angles = Angles.AGAINST_ROTATION,
    units: Units = Units.METRIC,
) -> complex:
    """The sum of the typed weights, in `unit` at the plane's radius, against rotation."""
    unit = _unit(unit)
    parts = (each.vector(unit, radius_m) for each in parse_weights(text, units=units))
    return angles.convert(sum(parts, 0j))


def radius_of(match: re.Match[str], marks: str, units: Units) -> float | None:
    """The radius in a match that includes RADIUS."""
    if not match["radius"]:
        return None
    radius = require_positive("radius", to_number(match["radius"], marks))
    return radius * unit_size(match["length"] or units.unit(Quantity.LENGTH), "length")


def _unit(text: str | None) -> str:
    if text and not known_unit(text):
        raise InputError(f"{quote(text)} is not a known unit. Correct it, or leave it out.")
    return known_unit(text or "")


def _angle_deg(match: re.Match[str]) -> float | None:
    return parse_angle(match["angle"], match["turn"] or "") if match["angle"] else None


def parse_angle(text: str, unit: str) -> float:
    """In degrees. A bare number is in radians only if `unit` says so."""
    # No angle runs to thousands, so either mark is a decimal one.
    angle, own = split_quantity(text, ".,")
    if own not in ("", *UNITS["angle"]):
        raise InputError(f"{quote(text)} is not an angle. Give it in degrees.")
    if (own or known_unit(unit)) == "rad":
        angle = math.degrees(angle)
    if abs(angle) > 720:
        raise InputError(f"{angle:g}° is more than two turns. Check the angle for a slip.")
    return angle
