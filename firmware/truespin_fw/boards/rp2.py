"""What is too slow through `machine`, done on the RP2040's or RP2350's registers.

The ADXL345 needs one transfer for each sample, and the calls take longer than the bits do. For a
longer read `machine` also claims and sets up two DMA channels, and then waits for them.
The addresses are from the Pico SDK.
"""

from array import array

import micropython
from micropython import const

from truespin_fw import wire
from truespin_fw.bus import SpiBus
from truespin_fw.tach import Tach

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr8, ptr32

_GPIO = 0xD0000000
_RP2040_MICROSECONDS = const(0x40054028)
_RP2350_MICROSECONDS = const(0x400B0028)

# An SPI controller's registers, in words from its base
_DATA = const(0x08 // 4)
_STATUS = const(0x0C // 4)

_TICKS_MASK = const(0x3FFFFFFF)  # ticks_us is this timer, cut to 30 bits
_BUSY = const(0x10)
_RECEIVED = const(0x04)
_QUEUE_BYTES = const(8)
_READ = const(0x80)
_GAP_TICKS = const(5)  # of the 1 MHz timer, so more than 4 µs


class Rp2040SpiBus(SpiBus):
    controllers = (0x4003C000, 0x40040000)
    microseconds = _RP2040_MICROSECONDS
    out_set = 0x14
    out_clear = 0x18

    def __init__(self, number: int, sck: int, mosi: int, miso: int, cs: int) -> None:
        bank = _GPIO + 4 * (cs >> 5)  # an RP2350B's pins from 32 up are in the next word
        release, select = bank + self.out_set, bank + self.out_clear
        self._wiring = array(
            "I", (self.controllers[number], self.microseconds, select, release, 1 << (cs & 31))
        )
        self.timing = array("i", (0, 0))
        super().__init__(number, sck, mosi, miso, cs)

    @micropython.viper
    def read_into(self, register: int, buffer: object) -> object:  # type: ignore[override]
        wiring = ptr32(self._wiring)
        spi = ptr32(wiring[0])
        select = ptr32(wiring[2])
        release = ptr32(wiring[3])
        reply = ptr8(buffer)
        size = int(len(buffer))  # type: ignore[arg-type]
        select[0] = wiring[4]
        spi[_DATA] = register | _READ
        sent = 0
        at = -1  # the first byte back is no part of the reply
        while at < size:
            while sent < size and sent - at < _QUEUE_BYTES:
                spi[_DATA] = 0
                sent += 1
            if spi[_STATUS] & _RECEIVED:
                byte = spi[_DATA]
                if at >= 0:
                    reply[at] = byte
                at += 1
        while spi[_STATUS] & _BUSY:
            pass
        release[0] = wiring[4]
        return None

    @micropython.viper
    def repeat(self, command: object, replies: object, count: int) -> int:
        wiring = ptr32(self._wiring)
        spi = ptr32(wiring[0])
        timer = ptr32(wiring[1])
        select = ptr32(wiring[2])
        release = ptr32(wiring[3])
        request = ptr8(command)
        size = int(len(command))  # type: ignore[arg-type]
        reply = ptr8(replies[0])  # type: ignore[index]
        at = 0
        selected = released = timer[0] - _GAP_TICKS
        for _ in range(count):
            while (timer[0] - released) & 0xFFFF < _GAP_TICKS:
                pass
            selected = timer[0]
            select[0] = wiring[4]
            for i in range(size):  # both queues hold eight bytes
                spi[_DATA] = request[i]
            while spi[_STATUS] & _BUSY:
                pass
            release[0] = wiring[4]
            released = timer[0]
            for i in range(size):
                reply[at + i] = spi[_DATA]
            at += size
        timing = ptr32(self.timing)
        timing[0] = selected & _TICKS_MASK
        timing[1] = released - selected
        return count


class Rp2350SpiBus(Rp2040SpiBus):
    controllers = (0x40080000, 0x40088000)
    microseconds = _RP2350_MICROSECONDS
    out_set = 0x18
    out_clear = 0x20


class Rp2040Tach(Tach):
    """Reads the timer first of all: each call or look-up before it can miss the flash cache."""

    edge_to_stamp_us = 18  # emulated: 10 with a perfect flash cache, about 21 with misses

    def __init__(self, gpio: int) -> None:
        super().__init__(gpio, wire.HARD_IRQ)
        self.delay_us = self.edge_to_stamp_us

    @micropython.viper
    def _on_edge(self, _pin: object) -> object:  # type: ignore[override]
        stamp = ptr32(_RP2040_MICROSECONDS)[0] & _TICKS_MASK
        self._store(stamp)
        return None


class Rp2350Tach(Rp2040Tach):
    edge_to_stamp_us = 12  # emulated likewise

    @micropython.viper
    def _on_edge(self, _pin: object) -> object:  # type: ignore[override]
        stamp = ptr32(_RP2350_MICROSECONDS)[0] & _TICKS_MASK
        self._store(stamp)
        return None
