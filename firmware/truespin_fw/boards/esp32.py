"""The ESP32 and ESP32-S3. Register addresses are from ESP-IDF.

Output passes through UART0, even on an S3's native USB, where the generic build copies it there.
Some boards' own builds, such as the XIAO's, use USB alone.
"""

import sys
from time import sleep_ms, ticks_diff, ticks_us

import micropython
from machine import UART, mem32
from micropython import const

from truespin_fw import wire
from truespin_fw.boards import pins
from truespin_fw.boards.board import BAUDS, Board
from truespin_fw.boards.mcpwm import CaptureTach, switch_on
from truespin_fw.tach import Tach

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr32, uint

_UART_FIFO = const(128)
_UART_CLKDIV = const(0x3FF40014)
_UART_CONF0 = const(0x3FF40020)
_APB_CLOCK = const(1 << 27)
_APB_HZ = const(80_000_000)
_USB_WRITE = const(512)
_TEST_BYTES = const(96)
_TEST_US = const(4000)  # half of the time that they take at 115200 baud


@micropython.viper
def _upper_half(address: uint) -> int:
    """machine.mem32 would allocate, for these registers exceed a small int."""
    return (ptr32(address)[0] >> 16) & 0xFFFF


class Esp32(Board):
    default_pins = pins.ESP32
    chip = "esp32"
    uart_status = 0x3FF4001C
    fill_mask = 0xFF
    # Peripheral clock, peripheral reset, capture 0's input selector, MCPWM0
    capture_registers = (0x3FF000C0, 0x3FF000C4, 0x3FF442E4, 0x3FF5E000)

    def __init__(self) -> None:
        super().__init__(self.chip)
        if self._writes_to_uart():
            self.baud = -1  # a soft reset leaves the last rate in place, so it is not known
            self.set_baud(BAUDS[0])

    def _writes_to_uart(self) -> bool:
        return True

    def make_tach(self, gpio: int) -> Tach:
        clock, reset, selector, base = self.capture_registers
        if switch_on(clock, reset):
            tach = CaptureTach(gpio, selector, base)
            if tach.self_check():
                return tach
        return Tach(gpio, wire.SOFT_IRQ)

    def link_room(self) -> int:
        # A write that does not fit the UART sleeps until the next 10 ms tick.
        return _UART_FIFO - 1 - self._uart_fill() if self.baud else _USB_WRITE

    def _uart_fill(self) -> int:
        return _upper_half(self.uart_status) & self.fill_mask

    def set_baud(self, baud: int) -> None:
        if self.baud in (0, baud):
            return
        sleep_ms(15)  # the FIFO empties at the old rate
        self._set_divider(baud)
        self.baud = baud
        self.refill_us = 10 * 1_000_000 * (_UART_FIFO // 2) // baud

    def _set_divider(self, baud: int) -> None:
        # machine.UART would keep the 1 MHz clock of stock builds, too coarse for the high rates.
        sixteenths = 16 * _APB_HZ // baud
        mem32[_UART_CONF0] |= _APB_CLOCK
        mem32[_UART_CLKDIV] = sixteenths >> 4 | (sixteenths & 15) << 20


class Esp32S3(Esp32):
    default_pins = pins.ESP32_S3
    chip = "esp32-s3"
    uart_status = 0x6000001C
    fill_mask = 0x3FF
    capture_registers = (0x600C0018, 0x600C0020, 0x600043EC, 0x6001E000)

    def _writes_to_uart(self) -> bool:
        """Print a blank line, and see if it waits in the UART. In doubt, the UART is assumed."""
        began = ticks_us()
        sys.stdout.buffer.write(b" " * (_TEST_BYTES - 2) + b"\r\n", 0, _TEST_BYTES)
        return self._uart_fill() > 0 or ticks_diff(ticks_us(), began) > _TEST_US

    def _set_divider(self, baud: int) -> None:
        try:
            UART(0, baudrate=baud)
        except (OSError, ValueError):
            pass  # raised after the rate is set, by newer releases; the host confirms the rate
