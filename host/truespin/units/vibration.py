"""Displacement, velocity and acceleration, and the step from one to another."""

import math
import re
from enum import StrEnum

from truespin.errors import InputError, require_positive
from truespin.units.table import DETECTOR_WORDS, find_unit, unit_ratio, unit_size

_KINDS = ("length", "velocity", "acceleration")  # each the derivative of the one before


class Detector(StrEnum):
    """A way to state the size of a sine wave."""

    PEAK = "peak"
    RMS = "rms"
    PEAK_TO_PEAK = "peak-to-peak"

    @property
    def factor(self) -> float:
        """Multiplies a peak amplitude."""
        return {"peak": 1.0, "rms": math.sqrt(0.5), "peak-to-peak": 2.0}[self.value]


def split_detector(unit: str) -> tuple[str, Detector | None]:
    """`mm/s rms` as its two parts. An amplitude that names no detector is a peak."""
    name, _, word = unit.rpartition(" ")
    return (name, Detector(DETECTOR_WORDS[word])) if word in DETECTOR_WORDS else (unit, None)


def is_physical(unit: str) -> bool:
    """Whether it is a unit of displacement, velocity or acceleration, unlike counts or volts."""
    return any(find_unit(split_detector(unit)[0], kind) for kind in _KINDS)


def is_decibels(unit: str) -> bool:
    """As `dB`, `VdB`, `dBV` or `dB re 1 nm/s`."""
    return bool(re.search(r"\b[va]?db", unit, re.IGNORECASE))


def derivative_of(unit: str) -> int:
    """0 for a unit of displacement, 1 for velocity, 2 for acceleration."""
    for derivative, kind in enumerate(_KINDS):
        if find_unit(split_detector(unit)[0], kind):
            return derivative
    named = f"'{unit}' is not a unit" if unit else "A channel has no unit"
    raise InputError(
        f"{named} of acceleration, velocity or displacement, such as g, mm/s or µm. "
        "If a file's values are in counts or volts, say what one is worth with --scale."
    )


def conversion(unit: str, to_unit: str) -> tuple[float, int]:
    """(ratio, n) such that an amplitude in `to_unit` is ratio × ωⁿ times that in `unit`."""
    (size, source), (to_size, target) = _peak_size(unit), _peak_size(to_unit)
    return size / to_size, target - source


def _peak_size(unit: str) -> tuple[float, int]:
    (name, detector), derivative = split_detector(unit), derivative_of(unit)
    return unit_size(name, _KINDS[derivative]) / (detector or Detector.PEAK).factor, derivative


def convert_vector(vector: complex, unit: str, frequency_hz: float, to_unit: str) -> complex:
    """The same sine wave in another unit. Each integration adds 90° of lag."""
    ratio, power = conversion(unit, to_unit)
    omega = math.tau * require_positive("frequency", frequency_hz)
    return vector * ratio * (-1j * omega) ** power


def sine_ratio(unit: str, to_unit: str, rpm: float | None = None) -> complex:
    """What a 1x reading in `unit` is multiplied by to be in `to_unit`.

    The speed is needed only between displacement, velocity and acceleration.
    """
    (name, detector), (to_name, to_detector) = split_detector(unit), split_detector(to_unit)
    physical = is_physical(unit) and is_physical(to_unit)
    if physical and (rpm or derivative_of(unit) == derivative_of(to_unit)):
        return convert_vector(1, unit, (rpm or 60) / 60, to_unit) if unit != to_unit else 1
    if is_physical(unit) == is_physical(to_unit) and (ratio := unit_ratio(name, to_name)):
        return ratio * (to_detector or Detector.PEAK).factor / (detector or Detector.PEAK).factor
    raise InputError(
        f"{unit or 'A reading with no unit'} cannot be converted to {to_unit or 'a bare number'}. "
        f"Use the same unit throughout{', or give the speed' * physical}."
    )
