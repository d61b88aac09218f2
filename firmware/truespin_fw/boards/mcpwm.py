"""Tach stamps from the ESP32's MCPWM capture unit, which latches the time of an edge in hardware.

A soft interrupt then only has to collect the stamp before the next edge.
"""

from time import sleep_us, ticks_add, ticks_diff, ticks_us

import micropython
from machine import Pin, mem32
from micropython import const

from truespin_fw import wire
from truespin_fw.tach import Tach

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr32, uint

_MCPWM0 = const(1 << 17)  # its bit in the clock and reset registers
_VIA_MATRIX = const(0x80)
_INVERT = const(0x40)

# Registers, in words from the unit's base. Channel 0 has the tach; channel 1 reads "now".
_TIMER_CONFIG = const(0xE8 // 4)
_EDGE_CONFIG = const(0xF0 // 4)
_NOW_CONFIG = const(0xF4 // 4)
_EDGE_COUNT = const(0xFC // 4)
_NOW_COUNT = const(0x100 // 4)
_INTERRUPT_RAW = const(0x114 // 4)
_INTERRUPT_CLEAR = const(0x11C // 4)

_ENABLE = const(0x01)
_FALLING = const(0x02)
_FORCE = const(1 << 12)
_EDGE_CAPTURED = const(1 << 27)
_COUNTS_PER_US = const(80)
_MAX_READ_US = const(60)
_CHECK_US = const(1000)


@micropython.viper
def _take_edge(base: uint) -> bool:
    unit = ptr32(base)
    clear = _INTERRUPT_CLEAR  # MicroPython 1.25 on Xtensa miscompiles a store at a constant index
    if unit[_INTERRUPT_RAW] & _EDGE_CAPTURED:
        unit[clear] = _EDGE_CAPTURED
        return True
    return False


@micropython.viper
def _edge_age(base: uint) -> int:
    """Counts since the latched edge."""
    unit = ptr32(base)
    edge = unit[_EDGE_COUNT]
    config = _NOW_CONFIG  # as above
    unit[config] = _ENABLE | _FORCE
    now = unit[_NOW_COUNT]
    now = unit[_NOW_COUNT]  # the first read can come before the capture lands
    return (now - edge) & 0x3FFFFFFF


def switch_on(clock: int, reset: int) -> bool:
    """Whether the unit now has its clock. Touching one that has none can hang the processor."""
    mem32[clock] |= _MCPWM0
    mem32[reset] &= ~_MCPWM0
    return bool(mem32[clock] & _MCPWM0 and not mem32[reset] & _MCPWM0)


class CaptureTach(Tach):
    def __init__(self, gpio: int, selector: int, base: int) -> None:
        super().__init__(gpio, wire.CAPTURE)
        self._base = base
        self._selector = selector
        self._route = _VIA_MATRIX | gpio
        mem32[selector] = self._route
        mem32[base + 4 * _TIMER_CONFIG] = _ENABLE
        mem32[base + 4 * _EDGE_CONFIG] = _ENABLE | _FALLING
        mem32[base + 4 * _NOW_CONFIG] = _ENABLE

    def self_check(self) -> bool:
        """Make an edge by inverting the input, and see it stamped at the time that it was made."""
        for _ in range(20):  # a turning rotor's own edges spoil some tries
            _take_edge(self._base)
            before = ticks_us()
            mem32[self._selector] = self._route | _INVERT
            mem32[self._selector] = self._route
            after = ticks_us()
            # A fast rotor's next edge would always replace this one during the wait.
            mem32[self._base + 4 * _EDGE_CONFIG] = _ENABLE
            sleep_us(_CHECK_US)
            stamp = self._stamp()
            mem32[self._base + 4 * _EDGE_CONFIG] = _ENABLE | _FALLING
            if (
                stamp is not None
                and ticks_diff(stamp, before) > -_MAX_READ_US
                and ticks_diff(stamp, after) < _MAX_READ_US
            ):
                return True
        return False

    def _stamp(self) -> "int | None":
        if _take_edge(self._base):
            for _ in range(3):
                before = ticks_us()
                age = _edge_age(self._base)
                width = ticks_diff(ticks_us(), before)
                if width <= _MAX_READ_US:  # else something ran between the two clocks' readings
                    return ticks_add(before, (width >> 1) - age // _COUNTS_PER_US)
        return None

    def start(self) -> None:
        _take_edge(self._base)
        super().start()

    def _on_edge(self, _pin: Pin) -> None:
        stamp = self._stamp()
        if stamp is None:
            self._ignore()
        else:
            self._store(stamp)
