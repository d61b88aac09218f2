"""Stamps the tach's falling edges with ticks_us."""

from array import array
from time import ticks_us

import micropython
from machine import Pin
from micropython import const

from truespin_fw import wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr32

RING = const(256)  # 154 ms of edges at 100,000 rpm
_TICKS_MASK = const(0x3FFFFFFF)  # counts wrap there too
_HOLD_OFF_US = const(400)  # a fifth of a turn at 30,000 rpm, and a whole one at 150,000
_HARD_IRQ_DELAY_US = const(13)  # on the simulated board; real ones set their own


class Tach:
    """`log[0]` counts the edges, and edge n is in `log[1 + n % RING]`.

    `ignored` counts edges that got no stamp.
    """

    def __init__(self, gpio: int, mode: int) -> None:
        self.mode = mode
        self.delay_us = _HARD_IRQ_DELAY_US if mode == wire.HARD_IRQ else 0
        self.pin = Pin(gpio, Pin.IN, Pin.PULL_UP)
        self.log = array("i", [0] * (1 + RING))
        self.ignored = 0

    def start(self) -> None:
        self.log[0] = 0
        self.ignored = 0
        if self.mode == wire.HARD_IRQ:
            self.pin.irq(self._on_edge, Pin.IRQ_FALLING, hard=True)
        else:
            self.pin.irq(self._on_edge, Pin.IRQ_FALLING)

    def stop(self) -> None:
        self.pin.irq(None)

    def level(self) -> int:
        return self.pin()

    def _on_edge(self, _pin: Pin) -> None:
        self._store(ticks_us())

    @micropython.viper
    def _store(self, stamp: int) -> object:
        log = ptr32(self.log)
        count = log[0]
        last = log[1 + ((count - 1) & (RING - 1))]
        # A slow or bouncing edge fires several times; the first is the true one.
        if count and (stamp - last) & _TICKS_MASK < _HOLD_OFF_US:
            self._ignore()
        else:
            log[1 + (count & (RING - 1))] = stamp
            log[0] = (count + 1) & _TICKS_MASK
        return None

    def _ignore(self) -> None:
        self.ignored = (self.ignored + 1) & 0xFFFF


class NoTach(Tach):
    """For a board with no pin to spare."""

    def __init__(self) -> None:
        self.mode = wire.NO_TACH
        self.delay_us = self.ignored = 0
        self.log = array("i", [0])

    def start(self) -> None:
        pass

    def stop(self) -> None:
        pass

    def level(self) -> int:
        return 1
