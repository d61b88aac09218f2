"""Finds what is plugged into each sensor socket, by its ID."""

import os
from time import ticks_diff, ticks_us

from micropython import const

from truespin_fw import sensors, wire
from truespin_fw.boards.board import setting
from truespin_fw.bus import I2cBus, SpiBus
from truespin_fw.bus_clock import BusClock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from truespin_fw.bus import Bus
    from truespin_fw.driver import Driver

_ID_READS = const(8)
_TIMED_SAMPLES = const(16)


class Socket:
    """What a probe found. `driver` is None unless `state` is OK."""

    def __init__(self) -> None:
        self.state = wire.ABSENT
        self.chip_id = 0
        self.on_i2c = False
        self.driver: Driver | None = None
        self.clock: BusClock | None = None
        self.read_us = 0  # bus time for one sample
        self.spi_bus: SpiBus | None = None

    def identify(self, bus: "Bus", driver: "type[Driver]") -> bool:
        try:
            ids = [bus.read(driver.ID_REGISTER) for _ in range(_ID_READS)]
            chip_id = ids[0]
            if ids.count(chip_id) < _ID_READS:
                state = wire.UNSTABLE
            elif driver.accepts(chip_id):
                state = wire.OK
                self.clock = BusClock(bus, driver, setting(bus.KIND + "_HZ"))
                self.driver = driver(bus, chip_id)
            elif chip_id in (0x00, 0xFF):
                return False
            else:
                state = wire.UNKNOWN_CHIP
        except OSError:
            return False
        # A later driver's ID register is some other register of this chip.
        if state == wire.OK or self.state == wire.ABSENT:
            self.state = state
            self.chip_id = chip_id
            self.on_i2c = isinstance(bus, I2cBus)
        return state == wire.OK

    def settle(self, driver: "Driver", hz: int) -> None:
        """Take up the clock that the sensor will stream at."""
        try:
            driver.set_clock(hz)
            # The host chooses a rate by this time. The quickest try is the one with no pause in it.
            self.read_us = min(_time_read(driver) for _ in range(3))
        except OSError:
            self.state = wire.UNSTABLE
            self.driver = None


def _time_read(driver: "Driver") -> int:
    began = ticks_us()
    driver.read(_TIMED_SAMPLES)
    return ticks_diff(ticks_us(), began) // _TIMED_SAMPLES + 1


def _drivers() -> "list[type[Driver]]":
    files = os.listdir(sensors.__file__.rsplit("/", 1)[0])
    names = sorted({file.split(".")[0] for file in files if not file.startswith("_")})
    return [__import__("truespin_fw.sensors." + name, {}, {}, ("DRIVER",)).DRIVER for name in names]


def _probe(
    spi: "tuple[int, ...] | None",
    i2c: "tuple[int, ...] | None",
    taken: "set[Any]",
    make_spi: "type[SpiBus]",
) -> Socket:
    """`taken` keeps a chip from being found twice where two sockets share a bus."""
    socket = Socket()
    drivers = _drivers()
    if spi and spi not in taken:
        taken.add(spi)
        spi_bus = socket.spi_bus = make_spi(*spi)
        for driver in drivers:
            if driver.SPI and socket.identify(spi_bus, driver):
                return socket
    if i2c:
        i2c_bus = I2cBus(*i2c)
        for driver in drivers:
            for address in driver.I2C_ADDRESSES:
                i2c_bus.address = address
                if (i2c, address) not in taken and socket.identify(i2c_bus, driver):
                    taken.add((i2c, address))
                    return socket
    return socket


def probe(pins: "dict[str, Any]", make_spi: "type[SpiBus]") -> "list[Socket]":
    taken: set[Any] = set()
    ends = "ab" if pins["spi_b"] or pins["i2c_b"] else "a"
    sockets = [_probe(pins["spi_" + end], pins["i2c_" + end], taken, make_spi) for end in ends]

    clocks_hz: dict[tuple[str, int], int] = {}
    for socket in sockets:
        if socket.driver and socket.clock:
            controller, hz = socket.driver.bus.controller, socket.clock.safe_hz
            clocks_hz[controller] = min(hz, clocks_hz.get(controller, hz))
    for socket in sockets:
        # On a board that these pins were not meant for, they may lead to another chip's outputs.
        if socket.spi_bus and socket.spi_bus.controller not in clocks_hz:
            socket.spi_bus.release()
        if socket.driver:
            socket.settle(socket.driver, clocks_hz[socket.driver.bus.controller])
    return sockets
