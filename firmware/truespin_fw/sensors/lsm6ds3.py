"""ST LSM6DS3TR-C on SPI or I2C; the LSM6DSL, LSM6DSM and ISM330DLC share its ID and registers."""

from time import sleep_ms

from micropython import const

from truespin_fw.bus import SpiBus
from truespin_fw.driver import Driver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from truespin_fw.bus import Bus

_FIFO_CTRL3 = const(0x08)
_FIFO_CTRL5 = const(0x0A)
_CTRL1_XL = const(0x10)
_CTRL3_C = const(0x12)
_CTRL4_C = const(0x13)
_FIFO_STATUS1 = const(0x3A)
_FIFO_DATA_OUT = const(0x3E)

_SW_RESET = const(0x01)
_BLOCK_UPDATE_AND_INCREMENT = const(0x44)
_I2C_DISABLE = const(0x04)
_ACCELEROMETER_UNDECIMATED = const(0x01)
_BYPASS = const(0x00)
_CONTINUOUS = const(0x06)
_EMPTY = const(0x10)
_FULL_OR_OVERRUN = const(0x60)


class Lsm6ds3(Driver):
    SPI = True
    I2C_ADDRESSES = (0x6A, 0x6B)
    ID_REGISTER = 0x0F
    IDS = (0x6A,)
    SPARE_REGISTERS = (0x73, 0x74, 0x75)  # the user's offsets, which the reset in `start` clears

    name = "LSM6DS3TR-C"
    depth = 680
    noise_ug = 90
    noisier_ranges = {16: 130}  # unconfirmed; the LSM6DSO's data sheet has a like rise
    # The digital filter cuts at half the rate, and the analog one at 1500 Hz.
    rates = {3332: (1500, 0, 9), 1666: (833, 0, 8), 833: (416, 0, 7), 416: (208, 0, 6)}
    ranges = {2: (16393, 32764, 0), 4: (8197, 32764, 2), 8: (4098, 32764, 3), 16: (2049, 32764, 1)}

    def __init__(self, bus: "Bus", chip_id: int) -> None:
        super().__init__(bus, chip_id)
        self._status = bytearray(4)
        self._rate_code = 0

    def start(self, rate_hz: int, range_g: int) -> None:
        bus = self.bus
        self.stop()
        bus.write(_CTRL3_C, _SW_RESET)
        sleep_ms(1)
        bus.write_checked(_CTRL3_C, _BLOCK_UPDATE_AND_INCREMENT)
        if isinstance(bus, SpiBus):
            bus.write_checked(_CTRL4_C, _I2C_DISABLE)
        self._rate_code = self.rates[rate_hz][2]
        bus.write_checked(_FIFO_CTRL3, _ACCELEROMETER_UNDECIMATED)
        bus.write_checked(_CTRL1_XL, self._rate_code << 4 | self.ranges[range_g][2] << 2)

    def stop(self) -> None:
        self.bus.write(_FIFO_CTRL5, _BYPASS)
        self.bus.write(_CTRL1_XL, 0)

    def flush(self) -> None:
        self.bus.write_checked(_FIFO_CTRL5, _BYPASS)
        self.bus.write_checked(_FIFO_CTRL5, self._rate_code << 3 | _CONTINUOUS)

    def level(self) -> int:
        status = self._status
        self.bus.read_into(_FIFO_STATUS1, status)
        # A full FIFO can count as empty, and one whose next word is not X has lost its place.
        if status[1] & _FULL_OR_OVERRUN or status[2] or status[3] & 0x03:
            return self.depth
        words = status[0] | (status[1] & 0x07) << 8
        if not words and not status[1] & _EMPTY:
            raise OSError("FIFO registers are corrupt")
        return words // 3

    def read(self, count: int) -> None:
        self.bus.read_into(_FIFO_DATA_OUT, self._bursts[count])


DRIVER = Lsm6ds3
