"""Every unit, with its size in SI and the ways that people spell it."""

import math
import re
import unicodedata
from functools import lru_cache

from truespin.errors import InputError

STANDARD_GRAVITY = 9.80665
_OUNCE_KG = 0.028349523125
_INCH_M = 0.0254

# The size of each unit in SI, by kind of quantity: "g" is a mass or an acceleration.
UNITS: dict[str, dict[str, float]] = {
    "mass": {"kg": 1.0, "g": 1e-3, "mg": 1e-6, "oz": _OUNCE_KG, "lb": 16 * _OUNCE_KG},
    "length": {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "µm": 1e-6, "in": _INCH_M, "mil": _INCH_M / 1e3},
    "unbalance": {
        "kg·m": 1.0,
        "kg·mm": 1e-3,
        "g·cm": 1e-5,
        "g·mm": 1e-6,
        "mg·mm": 1e-9,
        "g·in": 1e-3 * _INCH_M,
        "oz·in": _OUNCE_KG * _INCH_M,
    },
    "time": {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9, "min": 60.0},
    "frequency": {"Hz": 1.0, "kHz": 1e3, "rpm": 1 / 60, "rad/s": 1 / math.tau},
    "angle": {"rad": 1.0, "°": math.pi / 180},
    "velocity": {"m/s": 1.0, "mm/s": 1e-3, "µm/s": 1e-6, "in/s": _INCH_M},
    "acceleration": {
        "m/s²": 1.0,
        "mm/s²": 1e-3,
        "g": STANDARD_GRAVITY,
        "mg": STANDARD_GRAVITY / 1e3,
    },
    "power": {"W": 1.0, "kW": 1e3, "hp": 745.69987},
    "voltage": {"V": 1.0, "mV": 1e-3},
}

_OTHER_SPELLINGS = {
    "gram": "g", "grams": "g", "lbs": "lb", "inch": "in", '"': "in", "mils": "mil", "thou": "mil",
    "micron": "um", "microns": "um", "sec": "s", "secs": "s", "seconds": "s", "msec": "ms",
    "usec": "us", "1/min": "rpm", "r/min": "rpm", "deg": "°", "degrees": "°", "ips": "in/s",
    "ms2": "m/s2", "mps2": "m/s2", "m/s/s": "m/s2", "mm/sec": "mm/s", "in/sec": "in/s",
    "second": "s", "millis": "ms", "milliseconds": "ms", "micros": "us", "microseconds": "us",
    "nanos": "ns", "nanoseconds": "ns", "minutes": "min", "ounce": "oz", "ounces": "oz",
    "volt": "v", "volts": "v", "gr": "g", "grs": "g", "gramm": "g", "gramme": "g", "grammes": "g",
    "gramos": "g", "grammi": "g", "grmm": "gmm", "grcm": "gcm",
}  # fmt: skip
# These have no size in SI.
_RAW_UNITS = {
    "count": "counts", "counts": "counts", "lsb": "counts", "fs": "FS", "pa": "Pa", "%": "%",
    "db": "dB", "vdb": "VdB", "adb": "AdB",
}  # fmt: skip
# What may follow an amplitude's unit, as in `mm/s rms`, and the detector that it names.
DETECTOR_WORDS = {"rms": "rms"} | dict.fromkeys(("pk-pk", "p-p", "pp"), "peak-to-peak")
DETECTOR_WORDS |= dict.fromkeys(("0-pk", "0-p", "pk", "peak"), "peak")
_WITH_DETECTOR = re.compile(rf"(.+?)[ _-]?\b({'|'.join(DETECTOR_WORDS)})")


def _spelling(unit: str) -> str:
    text = unicodedata.normalize("NFKC", unit).lower().replace("μ", "u")
    text = re.sub(r"[\s·⋅*^.\-]", "", text)
    return _OTHER_SPELLINGS.get(text, text)


_BY_SPELLING = {kind: {_spelling(unit): unit for unit in units} for kind, units in UNITS.items()}


def find_unit(unit: str, kind: str) -> str | None:
    """The usual name of `unit`, however it was spelt, or None if it is no unit of that kind."""
    return _BY_SPELLING[kind].get(_spelling(unit))


def unit_size(unit: str, kind: str) -> float:
    """One `unit` in SI."""
    name = find_unit(unit, kind)
    if name is None:
        raise InputError(f"'{unit}' is not a unit of {kind}. Use one of: {', '.join(UNITS[kind])}.")
    return UNITS[kind][name]


@lru_cache(maxsize=256)
def known_unit(text: str) -> str:
    """The usual name of a unit of any kind, with any `rms` or `pp` after it; else ""."""
    lower = text.strip().lower()
    if name := _RAW_UNITS.get(lower):
        return name
    for kind in UNITS:
        if found := find_unit(text, kind):
            return found
    parts = _WITH_DETECTOR.fullmatch(lower)
    if parts and not _WITH_DETECTOR.fullmatch(parts[1]) and (name := known_unit(parts[1])):
        return f"{name} {parts[2]}"
    return ""


def unit_ratio(unit: str, target: str) -> float | None:
    """One `unit` in `target`, both by their usual names. None if they differ in kind.

    Only a sine has a fixed ratio of rms to peak, so here those differ too; see `sine_ratio`.
    """
    if unit == target:
        return 1.0
    (unit, _, detector), (target, _, wanted) = unit.partition(" "), target.partition(" ")
    if DETECTOR_WORDS.get(detector, detector) == DETECTOR_WORDS.get(wanted, wanted):
        for sizes in UNITS.values():
            if unit in sizes and target in sizes:
                return sizes[unit] / sizes[target]
    return None


def convert(value: float, unit: str, target: str) -> float:
    """A value with no unit is taken to be in `target`."""
    ratio = unit_ratio(unit or target, target)
    if ratio is None:
        raise InputError(
            f"{unit} cannot be converted to {target}. Use one kind of unit in a column."
        )
    return value * ratio


def weight_kind(unit: str) -> str | None:
    """Whether a weight in this unit is a `mass` or an `unbalance`, if it is either."""
    return next((kind for kind in ("mass", "unbalance") if find_unit(unit, kind)), None)
