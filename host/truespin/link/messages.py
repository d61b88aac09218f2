"""What frames and commands mean. See protocol/README.md."""

import struct
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

from truespin.link.frames import Frame

PROTOCOL = 1
WRAP = 1 << 30  # of board times and counts
SENSOR_NAMES = "AB"


class Command(IntEnum):
    HELLO = 0x01
    CONFIGURE = 0x02
    START = 0x03
    STOP = 0x04
    KEEPALIVE = 0x05
    SET_BAUD = 0x06

    def pack(self, *arguments: int) -> bytes:
        forms = {Command.CONFIGURE: "<BHBB", Command.START: "<H", Command.SET_BAUD: "<I"}
        return struct.pack(forms.get(self, ""), *arguments)


class ErrorCode(IntEnum):
    UNKNOWN_COMMAND = 1
    BAD_ARGUMENT = 2
    SENSOR_FAILED = 3
    SET_UP_FAILED = 4
    INTERNAL = 5


class SensorState(IntEnum):
    OK = 0
    ABSENT = 1
    UNSTABLE = 2
    UNKNOWN_CHIP = 3
    FAILED = 4


STREAMING = 1
_USUAL_CLOCKS_HZ = {"SPI": 5_000_000, "I2C": 400_000}
_TACH_MODES = {0: "hard-irq", 1: "capture", 2: "soft-irq", 3: "none"}


class Rate(NamedTuple):
    rate_hz: int
    bandwidth_hz: int
    delay_us: int


class Range(NamedTuple):
    range_g: int
    counts_per_g: int
    max_count: int


class BusClock(NamedTuple):
    """`clean_hz` is the fastest, up to `limit_hz`, that read back with no wrong bit; 0 if none."""

    used_hz: int
    clean_hz: int
    limit_hz: int


@dataclass(frozen=True)
class Hello:
    """Only the first two fields are read from a board that speaks another protocol.

    The first firmware does not send `micropython` and `machine`.
    """

    command: int
    protocol: int
    sockets: int = 0
    tach_mode: str = ""
    tach_delay_us: int = 0
    baud: int = 0
    firmware: str = ""
    board: str = ""
    micropython: str = ""
    machine: str = ""


@dataclass(frozen=True)
class Sensor:
    """`gains` scale each range's counts per g, by axis. The first firmware sends no `clock`.

    `range_noise_ug` has an entry for each range, or none from firmware before 0.3.
    """

    command: int
    index: int
    state: int
    chip_id: int
    bus: str
    look_alike: bool
    chip: str = ""
    depth: int = 0
    read_us: int = 0
    noise_ug: int = 0
    rates: tuple[Rate, ...] = ()
    ranges: tuple[Range, ...] = ()
    gains: tuple[float, ...] = (1.0, 1.0, 1.0)
    clock: BusClock | None = None
    range_noise_ug: tuple[int, ...] = ()

    @property
    def name(self) -> str:
        return SENSOR_NAMES[self.index]

    def noise_at(self, choice: Range) -> int:
        """In µg/√Hz."""
        return dict(zip(self.ranges, self.range_noise_ug, strict=False)).get(choice, self.noise_ug)

    @property
    def slowed(self) -> bool:
        """Whether its bus runs below the usual clock, for its leads' sake or by the config file."""
        return self.clock is not None and self.clock.used_hz < _USUAL_CLOCKS_HZ[self.bus]


@dataclass(frozen=True)
class Ack:
    command: int
    start_us: int | None


@dataclass(frozen=True)
class Error:
    command: int
    code: int
    reason: str


class Samples(NamedTuple):
    sensor: int
    segment: int
    first: int
    stamp_us: int
    width_us: int
    level: int
    data: bytes


@dataclass(frozen=True)
class Edges:
    first: int
    stamps_us: tuple[int, ...]


class SensorStatus(NamedTuple):
    sensor: int
    state: int
    overruns: int
    faults: int


@dataclass(frozen=True)
class Status:
    stamp_us: int
    state: int
    tach_level: int
    dropped_frames: int
    rejected_commands: int
    lost_edges: int
    ignored_edges: int
    sensors: tuple[SensorStatus, ...]


Reply = Hello | Sensor | Ack | Error
Message = Reply | Samples | Edges | Status


def _text(field: bytes) -> str:
    text = field.rstrip(b"\0").decode(errors="replace")
    return "".join(char if char.isprintable() else " " for char in text)


def _hello(payload: bytes) -> Hello:
    command, protocol = struct.unpack_from("BB", payload)
    if protocol != PROTOCOL:
        return Hello(command, protocol)
    sockets, mode, delay_us, baud, firmware, board = struct.unpack_from("<BBHI12s12s", payload, 2)
    tach_mode = _TACH_MODES.get(mode, "unknown")
    names = [
        _text(firmware),
        _text(board),
        ".".join(map(str, payload[34:37])),
        _text(payload[37:85]),
    ]
    return Hello(command, protocol, sockets, tach_mode, delay_us, baud, *names)


def _sensor(payload: bytes) -> Sensor:
    command, index, state, chip_id, flags = struct.unpack_from("5B", payload)
    if index >= len(SENSOR_NAMES):
        raise ValueError("no such socket")
    found = (command, index, state, chip_id, "I2C" if flags & 1 else "SPI", bool(flags & 2))
    if state != SensorState.OK:
        return Sensor(*found)
    chip, depth, read_us, noise_ug, rates, ranges = struct.unpack_from("<12sHHHBB", payload, 5)
    rows = [struct.unpack_from("<HHH", payload, 25 + 6 * i) for i in range(rates + ranges)]
    if not (rates and ranges and all(row[0] and row[1] for row in rows)):
        raise ValueError("a sensor needs a rate and a range")
    sensor = Sensor(
        *found,
        _text(chip),
        depth,
        read_us,
        noise_ug,
        tuple(Rate(*row) for row in rows[:rates]),
        tuple(Range(*row) for row in rows[rates:]),
    )
    rest = payload[25 + 6 * len(rows) :]
    if len(rest) < 12:
        return sensor
    gains, clocks_khz = struct.unpack_from("<HHH", rest), struct.unpack_from("<HHH", rest, 6)
    if not (all(gains) and clocks_khz[0]):
        raise ValueError("a sensor needs a gain and a clock")
    has_noise = len(rest) >= 12 + 2 * ranges
    return replace(
        sensor,
        gains=tuple(gain / 10_000 for gain in gains),
        clock=BusClock(*(1000 * khz for khz in clocks_khz)),
        range_noise_ug=struct.unpack_from(f"<{ranges}H", rest, 12) if has_noise else (),
    )


def _ack(payload: bytes) -> Ack:
    return Ack(payload[0], struct.unpack_from("<I", payload, 1)[0] if payload[1:] else None)


def _error(payload: bytes) -> Error:
    return Error(payload[0], payload[1], _text(payload[2:]))


def _samples(payload: bytes) -> Samples:
    return Samples._make((*struct.unpack_from("<BBIIHH", payload), payload[14:]))


def _edges(payload: bytes) -> Edges:
    first, *stamps = (word for (word,) in struct.iter_unpack("<I", payload))
    return Edges(first, tuple(stamps))


def _status(payload: bytes) -> Status:
    stamp_us, state, level, dropped, rejected, lost, ignored = struct.unpack_from("<IBB4H", payload)
    sensors = tuple(SensorStatus(*row) for row in struct.iter_unpack("<BBHH", payload[14:]))
    return Status(stamp_us, state, level, dropped, rejected, lost, ignored, sensors)


_DECODERS: dict[int, Callable[[bytes], Message]] = {
    0x81: _hello,
    0x82: _sensor,
    0x83: _ack,
    0x84: _error,
    0x90: _samples,
    0x91: _edges,
    0x92: _status,
}


def decode(frame: Frame) -> Message | None:
    """None for a frame of a kind that a later firmware added, or one that makes no sense."""
    try:
        return _DECODERS[frame.kind](frame.payload)
    except (LookupError, ValueError, struct.error):
        return None
