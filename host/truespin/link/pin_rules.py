"""Which pins each microcontroller can use for what."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from truespin.bundle import board_table
from truespin.errors import InputError
from truespin.link.pin_profiles import Pins

_SIGNALS = {"spi": ("SCK", "MOSI", "MISO", "CS"), "i2c": ("SDA", "SCL"), "tach": ("input",)}
_ENTRIES = ("spi_a", "spi_b", "i2c_a", "i2c_b", "tach")
LARGE_RP2350 = "RP2350B"  # the package with 48 GPIOs; a Pico 2 has the one with 30
_INPUTS = ("MISO", "input")
# On an RP2040 or RP2350 a bus's signals repeat along the pins: (each so many, at this place).
_RP2_PLACES = {"MISO": (4, 0), "SCK": (4, 2), "MOSI": (4, 3), "SDA": (2, 0), "SCL": (2, 1)}


class _Chip(NamedTuple):
    """`gpios` leaves out the pins of the flash, of USB and of the prompt's UART."""

    defaults: str
    spi_buses: tuple[int, int]
    gpios: Container[int]
    inputs_only: Container[int] = ()


_CHIPS = {
    "RP2040": _Chip("PICO", (0, 1), range(30)),
    "RP2350": _Chip("PICO", (0, 1), range(30)),
    LARGE_RP2350: _Chip("PICO", (0, 1), range(48)),
    "ESP32": _Chip(
        "ESP32", (1, 2), {*range(40)} - {1, 3, *range(6, 12), 24, *range(28, 32)}, range(34, 40)
    ),
    "ESP32-S3": _Chip("ESP32_S3", (1, 2), {*range(49)} - {19, 20, *range(22, 33), 43, 44}),
}


def default_pins(family: str) -> Pins:
    return dict(board_table("pins")[_CHIPS[family].defaults])


def parse_pin(text: str) -> Pins:
    """Such as `tach=22`, `spi_a=0,6,7,4,5` or `i2c_a=none`."""
    entry, _, value = (part.strip() for part in text.lower().partition("="))
    if value == "none":
        pins: Pins = {entry: None}
    else:
        words = re.split(r"[\s,]+", re.sub(r"gpio|gp|[()]", "", value).strip())
        numbers = tuple(int(word) if re.fullmatch("[0-9]{1,3}", word) else -1 for word in words)
        pins = {entry: numbers[0] if len(numbers) == 1 else numbers}
    _check_form(entry, pins[entry])
    return pins


def describe_entry(entry: str, value: tuple[int, ...] | int | None) -> str:
    if not isinstance(value, tuple):
        return "none" if value is None else f"GPIO {value}"
    return ", ".join(f"{signal} {gpio}" for _, _, signal, gpio in _signals({entry: value}))


def check_pins(pins: Pins, family: str) -> None:
    """Refuse a whole table that the chip cannot serve, or that uses a pin for two things."""
    for entry, value in pins.items():
        _check_form(entry, value)
    if not (pins["spi_a"] or pins["i2c_a"]):
        raise InputError("Sensor A has no pins. Give spi_a or i2c_a.")
    uses: dict[int, tuple[str, object]] = {}
    wires: dict[object, int] = {}
    for entry, bus, signal, gpio in _signals(pins):
        _check_signal(family, entry, bus, signal, gpio)
        # Two sensors may share a bus, if they share all of it but the chip selects.
        wire = entry if signal == "CS" else (entry[:3], bus, signal)
        other, its_wire = uses.setdefault(gpio, (entry, wire))
        if its_wire != wire:
            remedy = "" if other == entry else f", or free one with --pin {other}=none"
            raise InputError(f"GPIO {gpio} is used twice, by {other} and {entry}. Move it{remedy}.")
        if wires.setdefault(wire, gpio) != gpio:
            raise InputError(
                f"Both sensors are on {entry[:3].upper()} bus {bus}, but with different pins. "
                "Put one on the other bus."
            )


def _check_form(entry: str, value: object) -> None:
    if entry not in _ENTRIES:
        raise InputError(f"There is no pin entry '{entry}'. Use one of: {', '.join(_ENTRIES)}.")
    wanted = ("GPIO",) if entry == "tach" else ("bus", *_SIGNALS[entry[:3]])
    numbers = value if isinstance(value, tuple) and entry != "tach" else (value,)
    whole = all(isinstance(number, int) and number >= 0 for number in numbers)
    if value is not None and not (whole and len(numbers) == len(wanted)):
        raise InputError(f"Write {entry}={','.join(wanted)} in numbers, or {entry}=none.")


def _signals(pins: Pins) -> Iterator[tuple[str, int, str, int]]:
    for entry, value in pins.items():
        if value is not None:
            bus, *gpios = value if isinstance(value, tuple) else (0, value)
            for signal, gpio in zip(_SIGNALS[entry.partition("_")[0]], gpios, strict=True):
                yield entry, bus, signal, gpio


def _check_signal(family: str, entry: str, bus: int, signal: str, gpio: int) -> None:
    chip = _CHIPS[family]
    buses = chip.spi_buses if entry.startswith("spi") else (0, 1)
    if bus not in buses:
        raise InputError(f"An {family} has no bus {bus} for {entry}. Use {buses[0]} or {buses[1]}.")

    def serves(pin: int) -> bool:
        if family.startswith("RP") and signal in _RP2_PLACES:
            period, place = _RP2_PLACES[signal]
            if (pin % period, pin // (8 if period == 4 else 2) % 2) != (place, bus):
                return False
        return pin in chip.gpios and (signal in _INPUTS or pin not in chip.inputs_only)

    if not serves(gpio):
        usable = ", ".join(str(pin) for pin in range(49) if serves(pin))
        raise InputError(
            f"GPIO {gpio} cannot be the {signal} of {entry} on an {family}. Use one of: {usable}."
        )
