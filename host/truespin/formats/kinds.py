"""What a column holds, as far as its header says. Every kind of table asks here."""

import re
from dataclasses import replace
from enum import Enum, auto

from truespin.formats.columns import Column
from truespin.formats.source import Source
from truespin.units import is_physical


class Kind(Enum):
    VIBRATION = auto()
    SPEED = auto()
    OTHER = auto()
    UNKNOWN = auto()


SPEED_NAMES = ("rpm", "speed", "rotor speed", "drehzahl", "vitesse", "velocidad", "toerental")
_SPEED = re.compile(rf"(?<!\d )(?<!low )(?<!high )\b({'|'.join(SPEED_NAMES)})$")
_VIBRATION = re.compile(r"\b(acc(el\w*)?|vib(ration)?)[xyz]?\d*\b")
# Some of these can be in a unit that is spelt like one of vibration: mG, or the g of gravity.
_OTHER_SENSOR = re.compile(r"\b(gyro?(s[ck]op\w*)?|magnet\w+)[xyz]?\d*\b|^grav(ity)?( [xyz])?$")
# A name must end with one of these: `load side` is a bearing.
_OTHER_NAME = re.compile(
    r"\b(temp(eratur[ae]?)?|humidity|pressure|current|power|load|flow|battery|vbat"
    r"|hours|latitude|longitude|altitude|flags?|status|mode|clipping|accuracy"
    r"|calibration|range|id|dt|timestamp relative)\d?( [cfa\d])?$"
    r"|^((g|w|mag) ?[xyz]|roll|pitch|yaw)$"
)
_OTHER_UNITS = (
    "°c", "°f", "℃", "degc", "degf", "bar", "psi", "hpa", "kpa", "kw", "hp", "rad/s", "°/s",
    "deg/s", "dps", "µt", "μt", "ut", "lx",
)  # fmt: skip

# Programs that leave the units out of their headers: what tells the file's name or opening from
# any other, and the unit of the columns whose headers match. phyphox and WitMotion name theirs.
_LAYOUTS = {
    "Klipper": (r"#time\W+accel_x\W+accel_y\W+accel_z", {"accel_[xyz]": "mm/s²"}),
    "PX4": (r"accelerometer_m_s2\[", {r"accelerometer_m_s2\[\d\]": "m/s²", "timestamp": "µs"}),
    "Betaflight": (r"loopIteration\W+time", {r"accSmooth\[\d\]": "counts", "time": "µs"}),
    "Physics Toolbox": (r"\bgFx\W+gFy\W+gFz\b", {"gF[xyz]": "g"}),
    "PicoQuake": (r"data_rate = .*acc_range = \S+ g", {"a_[xyz]": "g"}),
    # Each of its sensors has the same header, so only the file's name says which it is.
    "Sensor Logger": (
        r"\b(Accelerometer|TotalAcceleration)\.csv'?\n\W*time\W+seconds_elapsed",
        {"[xyz]": "m/s²"},
    ),
}


def kind_of(column: Column) -> Kind:
    if _OTHER_SENSOR.search(column.key) and not _VIBRATION.search(column.key):
        return Kind.OTHER
    # Metres and metres a second are more often a GPS's.
    if is_physical(column.unit) and column.unit not in ("m", "m/s"):
        return Kind.VIBRATION
    if column.unit in ("rpm", "Hz") or _SPEED.search(column.key):
        return Kind.SPEED
    if column.unit.lower() in _OTHER_UNITS or _OTHER_NAME.search(column.key):
        return Kind.OTHER
    return Kind.VIBRATION if _VIBRATION.search(column.key) else Kind.UNKNOWN


def likeliest_sensors(columns: list[Column]) -> list[Column]:
    """Those that say that they hold vibration or, if none does, those that may."""
    named = [column for column in columns if kind_of(column) is Kind.VIBRATION]
    return named or [column for column in columns if kind_of(column) is Kind.UNKNOWN]


def with_known_unit(source: Source, column: Column) -> Column:
    for sign, units in () if column.unit else _LAYOUTS.values():
        found = [unit for name, unit in units.items() if re.fullmatch(name, column.header, re.I)]
        if found and re.search(sign, f"{source.name}\n{source.opening}", re.I):
            return replace(column, unit=found[0])
    return column
