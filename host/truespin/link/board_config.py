"""The board's `truespin_config.py`: its pins, and limits on its bus clocks."""

import ast
from dataclasses import dataclass, field

from truespin.errors import InputError
from truespin.link.pin_profiles import Pins, find_profile
from truespin.link.pin_rules import check_pins, default_pins

CONFIG_FILE = "truespin_config.py"
CLOCK_RANGES_HZ = {"SPI_HZ": (250_000, 5_000_000), "I2C_HZ": (100_000, 400_000)}


@dataclass(frozen=True)
class BoardConfig:
    """`pins` holds what differs from the defaults. `clocks_hz` is by the names in the file."""

    pins: Pins = field(default_factory=dict)
    clocks_hz: dict[str, int] = field(default_factory=dict)

    def all_pins(self, family: str) -> Pins:
        return default_pins(family) | self.pins

    def text(self) -> bytes:
        lines = ["# An SPI entry is (bus, SCK, MOSI, MISO, CS), an I2C entry (bus, SDA, SCL)."]
        lines += ["PINS = {", *(f'    "{entry}": {to!r},' for entry, to in self.pins.items()), "}"]
        lines += [f"{name} = {hz}" for name, hz in self.clocks_hz.items()]
        return "".join(f"{line}\n" for line in lines).encode()


def read_config(text: bytes) -> BoardConfig | None:
    """None if the file does more than set plain values. It is never run."""
    try:
        values = {}
        for statement in ast.parse(text).body:
            match statement:
                case ast.Assign([ast.Name(name)], value):
                    values[name] = ast.literal_eval(value)
                case ast.Expr(ast.Constant()):
                    pass
                case _:
                    return None
        table = values.get("PINS", {}).items()
        pins = {entry: tuple(to) if isinstance(to, list) else to for entry, to in table}
        clocks_hz = {name: int(values[name]) for name in CLOCK_RANGES_HZ if values.get(name)}
    except (SyntaxError, ValueError, TypeError, AttributeError, OverflowError):
        return None
    return BoardConfig(pins, clocks_hz)


@dataclass(frozen=True)
class ConfigChange:
    """A `profile` starts afresh. `pins` and `clocks_hz` then alter it, or what the board has."""

    profile: str | None = None
    pins: Pins = field(default_factory=dict)
    clocks_hz: dict[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.profile is not None:
            find_profile(self.profile)
        for name, hz in self.clocks_hz.items():
            low, high = CLOCK_RANGES_HZ[name]
            if not low <= hz <= high:
                raise InputError(
                    f"The {name[:3]} clock must be from {low // 1000} to {high // 1000} kHz, "
                    f"not {hz / 1000:g} kHz."
                )

    def __bool__(self) -> bool:
        return bool(self.profile or self.pins or self.clocks_hz)

    def apply(self, present: BoardConfig | None, family: str, package: str = "") -> BoardConfig:
        """`package` is for a chip that has more pins than the rest of its family."""
        if self.profile:
            present = BoardConfig(find_profile(self.profile, family).pins)
        if present is None:
            raise InputError(
                f"The board's {CONFIG_FILE} holds more than plain values, so it cannot be altered. "
                "Edit it yourself, or start afresh by adding --pins default."
            )
        config = BoardConfig(present.pins | self.pins, present.clocks_hz | self.clocks_hz)
        check_pins(config.all_pins(family), package or family)
        return config
