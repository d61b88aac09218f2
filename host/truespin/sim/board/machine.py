"""A fake `machine` module, wired to the chips and the hall switch."""

import errno
import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from types import SimpleNamespace
from typing import Any

from truespin.sim.board.clock import Clock
from truespin.sim.board.esp32_registers import Esp32Registers
from truespin.sim.board.hall import HallSwitch
from truespin.sim.board.profiles import Profile
from truespin.sim.board.serial_link import SerialLink, UartLink
from truespin.sim.chips.chip import Chip, DriverError

_HARD_IRQ_US = (10.0, 16.0)
_SOFT_IRQ_US = (30.0, 90.0)

Buffer = bytearray | memoryview


@dataclass
class Hardware:
    """`wiring` has the form of the firmware's pin tables; `chips` is by socket, "a" or "b".

    `irq_tail` is the share of hard interrupts that come up to 100 µs late. `driven` holds the pins
    that are outputs.
    """

    profile: Profile
    clock: Clock
    wiring: Mapping[str, Any]
    chips: Mapping[str, Chip]
    hall: HallSwitch
    link: SerialLink
    random: random.Random
    capture_works: bool = True
    has_capture: bool = True
    irq_tail: float = 0.0
    driven: set[int] = field(default_factory=set)

    def wired(self, bus: str) -> list[tuple[tuple[int, ...], Chip]]:
        chips = self.chips.items()
        return [(self.wiring[f"{bus}_{end}"][1:], chip) for end, chip in chips if chip.bus == bus]

    def half_bus_call(self, bits: int, hz: int) -> None:
        """A call's overhead falls half before its bits and half after."""
        overhead_us = self.profile.bus_call_us + self.profile.bus_jitter_us * self.random.random()
        self.clock.spend(overhead_us / 2 + bits * 1e6 / hz)


class Pin:
    IN, OUT, PULL_UP, IRQ_FALLING = 0, 1, 1, 4

    def __init__(
        self, board: "Machine", gpio: int, mode: int = -1, pull: int = -1, value: int = 1
    ) -> None:
        if not 0 <= gpio < (49 if board.hardware.profile.esp32 else 30):
            raise ValueError("invalid pin")
        self.gpio = gpio
        self._board = board
        self._spend = partial(board.hardware.clock.spend, board.hardware.profile.call_us)
        selects = [chip for pins, chip in board.hardware.wired("spi") if pins[-1] == gpio]
        self._chip = selects[0] if selects and mode == self.OUT else None
        if mode == self.IN:
            board.spi_inputs.discard(gpio)
            board.hardware.driven.discard(gpio)
        elif mode == self.OUT:
            board.hardware.driven.add(gpio)

    def __call__(self, value: int | None = None) -> int | None:
        self._spend()
        if value is None:
            hardware = self._board.hardware
            return hardware.hall.level if self.gpio == hardware.wiring["tach"] else 1
        if self._chip:
            self._board.selected = None if value else self._chip
            if value:
                self._chip.release()
        return None

    def irq(
        self, handler: Callable[["Pin"], None] | None, trigger: int = 0, **options: bool
    ) -> None:
        if options and self._board.hardware.profile.esp32:
            raise TypeError("extra keyword arguments given")
        if self.gpio == self._board.hardware.wiring["tach"]:
            armed = handler and trigger == self.IRQ_FALLING
            self._board.handler = partial(handler, self) if handler and armed else None
            self._board.hard = options.get("hard", False)


class Spi:
    def __init__(
        self, board: "Machine", bus: int, baudrate: int, *, polarity: int, phase: int, **pins: Pin
    ) -> None:
        gpios = tuple(pins[name].gpio for name in ("sck", "mosi", "miso"))
        wanted = tuple((gpio // 8 % 2, gpio % 4) for gpio in gpios)
        if not board.hardware.profile.esp32 and wanted != ((bus, 2), (bus, 3), (bus, 0)):
            raise ValueError("bad SPI pin")
        self._board = board
        board.clocks_hz["spi", bus] = baudrate
        board.hardware.driven.update(gpios[:2])
        self._chips = [chip for wires, chip in board.hardware.wired("spi") if wires[:3] == gpios]
        self._clock_idles = False
        self._bus, self._miso = bus, gpios[2]
        # The ESP32 port skips setting up a bus that is unchanged, even if a pin was taken from it.
        if not (board.hardware.profile.esp32 and board.spi_buses.get(bus) == gpios):
            board.spi_buses[bus] = gpios
            board.spi_inputs.add(self._miso)
        for chip in self._chips:
            if (polarity, phase) != (1, 1) or baudrate > chip.max_spi_hz:
                raise DriverError(f"the chip needs SPI mode 3, at {chip.max_spi_hz} Hz or less")

    def deinit(self) -> None:
        self._board.spi_buses.pop(self._bus, None)
        self._board.spi_inputs.discard(self._miso)

    def write_readinto(self, sent: bytes | Buffer, received: Buffer) -> None:
        if len(sent) != len(received):
            raise ValueError("buffers must be the same length")
        hz = self._board.clocks_hz["spi", self._bus]
        self._board.hardware.half_bus_call(8, hz)
        chip = self._board.selected
        reply = b"\xff" * len(sent)
        if chip and chip in self._chips and self._miso in self._board.spi_inputs:
            reply = chip.garble(chip.transfer(bytes(sent)), hz)
        if not self._clock_idles:  # the first transfer starts with a false clock edge
            self._clock_idles = True
            reply = bytes(byte >> 1 | 0x80 for byte in reply)
        received[:] = reply
        self._board.hardware.half_bus_call(8 * len(sent) - 8, hz)

    def write(self, sent: bytes | Buffer) -> None:
        self.write_readinto(sent, bytearray(len(sent)))

    def readinto(self, received: Buffer) -> None:
        self.write_readinto(bytes(len(received)), received)


class I2c:
    def __init__(self, board: "Machine", bus: int, *, sda: Pin, scl: Pin, freq: int) -> None:
        wanted = [(pin.gpio // 2 % 2, pin.gpio % 2) for pin in (sda, scl)]
        if not board.hardware.profile.esp32 and wanted != [(bus, 0), (bus, 1)]:
            raise ValueError("bad I2C pin")
        if freq > 400_000:
            raise DriverError("these chips take I2C at 400 kHz or less")
        self._hardware = board.hardware
        self._clocks_hz, self._bus = board.clocks_hz, bus
        board.clocks_hz["i2c", bus] = freq
        wired = board.hardware.wired("i2c")
        self._chips = {c.i2c_address: c for wires, c in wired if wires == (sda.gpio, scl.gpio)}

    @property
    def _hz(self) -> int:
        return self._clocks_hz["i2c", self._bus]

    def readfrom_mem_into(self, address: int, register: int, received: Buffer) -> None:
        chip = self._address(address, 3)
        received[:] = chip.garble(chip.read(register, len(received)), self._hz)
        self._hardware.half_bus_call(9 * len(received), self._hz)

    def writeto_mem(self, address: int, register: int, sent: Buffer) -> None:
        chip = self._address(address, 2 + len(sent))
        for at, value in enumerate(sent):
            chip.write(register + at, value)
        self._hardware.half_bus_call(0, self._hz)

    def _address(self, address: int, byte_count: int) -> Chip:
        self._hardware.half_bus_call(9 * byte_count, self._hz)
        chip = self._chips.get(address)
        if chip is None or not chip.connected:
            raise OSError(errno.EIO)
        chip.catch_up()
        return chip


class Machine:
    """The board's peripherals, from one reset to the next."""

    def __init__(self, hardware: Hardware) -> None:
        self.hardware = hardware
        self.selected: Chip | None = None
        self.handler: Callable[[], None] | None = None
        self.hard = False
        self.spi_buses: dict[int, tuple[int, ...]] = {}
        self.spi_inputs: set[int] = set()
        self.clocks_hz: dict[tuple[str, int], int] = {}  # a controller has one, whoever set it last
        hardware.driven.clear()
        self._interrupt_pending = False
        self.registers: Esp32Registers | None = None
        if hardware.profile.esp32:
            link = hardware.link
            self.registers = Esp32Registers(
                hardware.profile.esp32,
                hardware.clock,
                link if isinstance(link, UartLink) else UartLink(hardware.clock),
                hardware.hall,
                hardware.wiring["tach"],
                hardware.capture_works,
                hardware.has_capture,
            )
        hardware.hall.on_falling.append(self._on_tach_edge)

    def module(self) -> SimpleNamespace:
        pin = partial(Pin, self)
        vars(pin).update({name: value for name, value in vars(Pin).items() if name.isupper()})
        return SimpleNamespace(
            Pin=pin,
            SPI=partial(Spi, self),
            I2C=partial(I2c, self),
            UART=self._uart,
            mem32=self.registers,
        )

    def _uart(self, bus: int, *, baudrate: int) -> None:
        """As on recent releases: the rate changes, and then the call fails."""
        if bus == 0 and isinstance(self.hardware.link, UartLink):
            self.hardware.link.baud = baudrate
        raise OSError(-1, "ESP_FAIL")

    def _on_tach_edge(self) -> None:
        if self.handler and not self._interrupt_pending:
            self._interrupt_pending = True
            chance = self.hardware.random
            latency_us = chance.uniform(*(_HARD_IRQ_US if self.hard else _SOFT_IRQ_US))
            if chance.random() < self.hardware.irq_tail:
                latency_us = chance.uniform(25, 100)
            self.hardware.clock.at(self.hardware.clock.now_us + latency_us, self._interrupt)

    def _interrupt(self) -> None:
        self._interrupt_pending = False
        if self.handler and self.hard:
            self.handler()
        elif self.handler:
            self.hardware.clock.schedule(self.handler)
