"""The ESP32 registers that the firmware touches: the UART's fill and divider, and MCPWM capture."""

from collections import defaultdict

from truespin.sim.board.clock import Clock
from truespin.sim.board.hall import HallSwitch
from truespin.sim.board.profiles import Esp32Addresses
from truespin.sim.board.serial_link import UartLink
from truespin.sim.chips.chip import DriverError

_UART_CLKDIV, _UART_STATUS, _UART_CONF0 = 0x14, 0x1C, 0x20
_CLASSIC_UART = 0x3FF40000  # the S3's divider is laid out differently
_MCPWM0 = 1 << 17
_TIMER, _CHANNELS, _COUNTS, _RAW, _CLEAR = 0xE8, 0xF0, 0xFC, 0x114, 0x11C
_FORCE = 1 << 12
_INVERT = 0x40
_APB_MHZ = 80


class Esp32Registers:
    """Stands for `machine.mem32`. Without `capture_works`, the capture unit never counts.

    Without `has_capture` there is no such unit, and its clock cannot be switched on.
    """

    def __init__(
        self,
        addresses: Esp32Addresses,
        clock: Clock,
        link: UartLink,
        hall: HallSwitch,
        tach_gpio: int,
        capture_works: bool,
        has_capture: bool,
    ) -> None:
        self._at = addresses
        self._clock = clock
        self._link = link
        self._tach_gpio = tach_gpio
        self._capture_works = capture_works
        self._has_capture = has_capture
        self._words: defaultdict[int, int] = defaultdict(int, {addresses.peripheral_reset: _MCPWM0})
        self._hall = hall
        hall.on_falling.append(self._on_hall_edge)

    def __getitem__(self, address: int) -> int:
        if address == self._at.uart + _UART_STATUS:
            return 0xE000C000 | self._link.fill << 16
        self._check(address)
        return self._words[address]

    def __setitem__(self, address: int, value: int) -> None:
        self._check(address)
        offset = address - self._at.mcpwm
        before = self._words[address]
        if 0 <= offset <= _CLEAR and not self._powered():
            return
        if address == self._at.peripheral_clock and not self._has_capture:
            value &= ~_MCPWM0
        self._words[address] = value & 0xFFFFFFFF
        if address == _CLASSIC_UART + _UART_CLKDIV:
            on_apb = self._words[_CLASSIC_UART + _UART_CONF0] >> 27 & 1
            divider = (value & 0xFFFFF) + (value >> 20 & 0xF) / 16
            self._link.baud = 4800 * round((_APB_MHZ if on_apb else 1) * 1e6 / divider / 4800)
        elif offset == _CLEAR:
            self._words[self._at.mcpwm + _RAW] &= ~value
        elif _CHANNELS <= offset < _COUNTS and value & _FORCE:
            self._capture((offset - _CHANNELS) // 4)
        elif address == self._at.capture_selector:
            was_high, is_high = (
                self._hall.level != bool(word & _INVERT) for word in (before, value)
            )
            if was_high and not is_high:
                self._on_falling_input()

    def _check(self, address: int) -> None:
        system = [self._at.peripheral_clock, self._at.peripheral_reset, self._at.capture_selector]
        if self._at.uart == _CLASSIC_UART:
            system += [_CLASSIC_UART + _UART_CLKDIV, _CLASSIC_UART + _UART_CONF0]
        in_capture = self._has_capture and _TIMER <= address - self._at.mcpwm <= _CLEAR
        if address % 4 or not (address in system or in_capture):
            raise DriverError(f"nothing that the firmware needs is at {address:#x}")

    def _powered(self) -> bool:
        clock, reset = (
            self._words[self._at.peripheral_clock],
            self._words[self._at.peripheral_reset],
        )
        return bool(self._capture_works and clock & ~reset & _MCPWM0)

    def _on_hall_edge(self) -> None:
        if self._words[self._at.capture_selector] == 0x80 | self._tach_gpio:
            self._on_falling_input()

    def _on_falling_input(self) -> None:
        if self._words[self._at.mcpwm + _CHANNELS] & 0x02:
            self._capture(0)

    def _capture(self, channel: int) -> None:
        base = self._at.mcpwm
        if self._words[base + _TIMER] & 1 and self._words[base + _CHANNELS + 4 * channel] & 1:
            self._words[base + _COUNTS + 4 * channel] = int(self._clock.now_us * _APB_MHZ) % 2**32
            self._words[base + _RAW] |= 1 << 27 + channel
