"""The Raspberry Pi Pico and Pico 2, and other RP2040 and RP2350 boards."""

import select
import sys

from micropython import const

from truespin_fw import wire
from truespin_fw.boards import rp2
from truespin_fw.boards.board import Board
from truespin_fw.boards.pins import PICO
from truespin_fw.tach import Tach

_USB_WRITE = const(512)  # twice the buffer, so that a write waits for four packets at most


class Pico(Board):
    default_pins = PICO
    refill_us = 300
    model = "pico"
    register_spi_bus = rp2.Rp2040SpiBus
    register_tach = rp2.Rp2040Tach

    def __init__(self) -> None:
        super().__init__(self.model)
        self._poller = select.poll()
        self._poller.register(sys.stdout, select.POLLOUT)
        # A simulated board has no registers, and no `_mpy`.
        self._has_registers = hasattr(sys.implementation, "_mpy")
        if self._has_registers:
            self.spi_bus = self.register_spi_bus

    def make_tach(self, gpio: int) -> Tach:
        return self.register_tach(gpio) if self._has_registers else Tach(gpio, wire.HARD_IRQ)

    def link_room(self) -> int:
        # Ready promises only one free byte, so a host that stalls can still block one write.
        for _ in self._poller.ipoll(0):
            return _USB_WRITE
        return 0


class Pico2(Pico):
    model = "pico2"
    register_spi_bus = rp2.Rp2350SpiBus
    register_tach = rp2.Rp2350Tach
