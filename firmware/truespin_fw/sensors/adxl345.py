"""Analog Devices ADXL345 on SPI, from its data sheet."""

import micropython
from micropython import const

from truespin_fw.driver import MAX_READ, Driver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr8

    from truespin_fw.bus import SpiBus

_BW_RATE = const(0x2C)
_POWER_CTL = const(0x2D)
_DATA_FORMAT = const(0x31)
_FIFO_CTL = const(0x38)

_STANDBY = const(0x00)
_MEASURE = const(0x08)
_FULL_RESOLUTION = const(0x08)
_BYPASS = const(0x00)
_STREAM = const(0x90)
_MAX_ENTRIES = const(33)

_READ_SAMPLE = b"\xf2\0\0\0\0\0\0"  # DATAX0 to DATAZ1
_READ_FIFO = b"\xf8\0\0"  # FIFO_CTL and FIFO_STATUS


def _slowest_clock_hz(rate_hz: int) -> int:
    """That the data sheet allows at this rate."""
    return 2_000_000 if rate_hz >= 1600 else 500 * rate_hz


class Adxl345(Driver):
    SPI = True
    ID_REGISTER = 0x00
    IDS = (0xE5,)
    SPARE_REGISTERS = (0x21, 0x22, 0x23, 0x24, 0x25, 0x26)  # for taps and activity, which are off
    BURST_FLAG = 0x40

    name = "ADXL345"
    depth = 32
    noise_ug = 430
    # The data sheet gives no delay; one sample period is an estimate.
    rates = {
        3200: (1600, 313, 0x0F),
        1600: (800, 625, 0x0E),
        800: (400, 1250, 0x0D),
        400: (200, 2500, 0x0C),
        200: (100, 5000, 0x0B),
    }
    # At the two top rates the lowest bit is always 0.
    ranges = {2: (256, 510, 0), 4: (256, 1022, 1), 8: (256, 2046, 2), 16: (256, 4094, 3)}
    gains = (10_352, 10_352, 10_000)  # X and Y follow the supply: 265 counts per g at 3.3 V
    offset = 1
    stride = 7

    def __init__(self, bus: "SpiBus", chip_id: int) -> None:
        super().__init__(bus, chip_id)
        self._repeat = bus.repeat
        self.level_timing = bus.timing
        self._fifo = [memoryview(bytearray(len(_READ_FIFO)))]
        whole = memoryview(self.raw)
        self._samples = [whole[i * self.stride : (i + 1) * self.stride] for i in range(MAX_READ)]

    def set_clock(self, hz: int) -> None:
        super().set_clock(hz)
        rates = Adxl345.rates
        self.rates = {rate: rates[rate] for rate in rates if hz >= _slowest_clock_hz(rate)}

    def start(self, rate_hz: int, range_g: int) -> None:
        self.stop()
        self.bus.write_checked(_DATA_FORMAT, _FULL_RESOLUTION | self.ranges[range_g][2])
        self.bus.write_checked(_BW_RATE, self.rates[rate_hz][2])
        self.flush()
        self.bus.write_checked(_POWER_CTL, _MEASURE)

    def stop(self) -> None:
        self.bus.write_checked(_POWER_CTL, _STANDBY)

    def flush(self) -> None:
        self.bus.write(_FIFO_CTL, _BYPASS)
        self.bus.write_checked(_FIFO_CTL, _STREAM)

    @micropython.viper
    def level(self) -> int:
        replies = self._fifo
        self._repeat(_READ_FIFO, replies, 1)
        fifo = ptr8(replies[0])
        entries = fifo[2] & 0x3F
        if fifo[1] != _STREAM or entries > _MAX_ENTRIES:
            raise OSError("FIFO registers are corrupt")
        return entries

    def read(self, count: int) -> None:
        # One transfer a sample. The gap and the next command byte are the 5 µs that the FIFO needs.
        self._repeat(_READ_SAMPLE, self._samples, count)


DRIVER = Adxl345
