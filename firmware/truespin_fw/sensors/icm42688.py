"""TDK ICM-42688-P on SPI or I2C, from its data sheet, DS-000347."""

from time import sleep_ms

import micropython
from micropython import const

from truespin_fw.bus import SpiBus
from truespin_fw.driver import Driver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr8

    from truespin_fw.bus import Bus

_DEVICE_CONFIG = const(0x11)
_FIFO_CONFIG = const(0x16)
_FIFO_COUNT = const(0x2E)
_FIFO_DATA = const(0x30)
_SIGNAL_PATH_RESET = const(0x4B)
_INTF_CONFIG0 = const(0x4C)
_PWR_MGMT0 = const(0x4E)
_GYRO_CONFIG0 = const(0x4F)
_ACCEL_CONFIG0 = const(0x50)
_FIFO_CONFIG1 = const(0x5F)
_REG_BANK_SEL = const(0x76)
# In bank 2
_ACCEL_CONFIG_STATIC2 = const(0x03)
_ACCEL_CONFIG_STATIC3 = const(0x04)
_ACCEL_CONFIG_STATIC4 = const(0x05)

_SOFT_RESET = const(0x01)
_STREAM = const(0x40)
_FIFO_FLUSH = const(0x02)
_BIG_ENDIAN_AND_NO_I2C = const(0x33)
_BOTH_LOW_NOISE = const(0x0F)
_ACCEL_TO_FIFO = const(0x01)
_ACCEL_HEADER = const(0x40)  # its two lowest bits only flag a change of rate
_MAX_FIFO_BYTES = const(2080)
_GYRO_START_MS = const(45)

_READ_COUNT = b"\xae\0\0"

# By rate, the anti-alias filter's DELT, DELTSQR and BITSHIFT: 3979, 1962, 997 and 536 Hz.
_ANTI_ALIAS = {8000: (63, 3968, 3), 4000: (37, 1376, 4), 2000: (21, 440, 6), 1000: (12, 144, 8)}


class Icm42688(Driver):
    SPI = True
    I2C_ADDRESSES = (0x68, 0x69)
    ID_REGISTER = 0x75
    IDS = (0x47,)
    SPARE_REGISTERS = (0x60,)  # the FIFO's watermark, which is not used

    name = "ICM-42688-P"
    depth = 254
    noise_ug = 70
    # Of the anti-alias filter and the second one together. That one cuts near a quarter of the
    # rate (section 5.5), and the data sheet gives its delay only to 0.1 ms.
    rates = {8000: (2027, 257, 3), 4000: (1011, 515, 4), 2000: (506, 1026, 5), 1000: (227, 2520, 6)}
    ranges = {2: (16384, 32764, 3), 4: (8192, 32764, 2), 8: (4096, 32764, 1), 16: (2048, 32764, 0)}
    offset = 1
    stride = 8  # a header, X, Y, Z and the temperature
    big_endian = True

    def __init__(self, bus: "Bus", chip_id: int) -> None:
        super().__init__(bus, chip_id)
        self._spi = bus if isinstance(bus, SpiBus) else None
        self.level_timing = self._spi.timing if self._spi else None
        self._replies = [memoryview(bytearray(len(_READ_COUNT)))]
        self._count = self._replies[0][1:]
        self._running = False

    def start(self, rate_hz: int, range_g: int) -> None:
        bus = self.bus
        bus.write(_DEVICE_CONFIG, _SOFT_RESET)
        sleep_ms(2)
        # These may be written only while the sensors are off.
        if self._spi:
            bus.write_checked(_INTF_CONFIG0, _BIG_ENDIAN_AND_NO_I2C)
        self._set_anti_alias(*_ANTI_ALIAS[rate_hz])
        bus.write_checked(_FIFO_CONFIG1, _ACCEL_TO_FIFO)
        bus.write_checked(_FIFO_CONFIG, _STREAM)
        rate_code = self.rates[rate_hz][2]
        bus.write_checked(_ACCEL_CONFIG0, self.ranges[range_g][2] << 5 | rate_code)
        bus.write_checked(_GYRO_CONFIG0, rate_code)
        # The gyro runs only for its clock. Without it the rate may be 8 % off (section 12.5).
        bus.write_checked(_PWR_MGMT0, _BOTH_LOW_NOISE)
        sleep_ms(_GYRO_START_MS)
        self._running = True

    def _set_anti_alias(self, delt: int, squared: int, shift: int) -> None:
        bus = self.bus
        try:
            bus.write_checked(_REG_BANK_SEL, 2)
            bus.write_checked(_ACCEL_CONFIG_STATIC2, delt << 1)
            bus.write_checked(_ACCEL_CONFIG_STATIC3, squared & 0xFF)
            bus.write_checked(_ACCEL_CONFIG_STATIC4, shift << 4 | squared >> 8)
        finally:
            bus.write(_REG_BANK_SEL, 0)  # or the next probe would not find its ID

    def stop(self) -> None:
        self._running = False
        self.bus.write(_PWR_MGMT0, 0)

    def flush(self) -> None:
        self.bus.write(_SIGNAL_PATH_RESET, _FIFO_FLUSH)

    @micropython.viper
    def level(self) -> int:
        spi = self._spi
        if spi:
            spi.repeat(_READ_COUNT, self._replies, 1)  # it notes the transfer's time
        else:
            self.bus.read_into(_FIFO_COUNT, self._count)
        count = ptr8(self._count)
        size = count[0] << 8 | count[1]
        if size > _MAX_FIFO_BYTES:
            raise OSError("FIFO registers are corrupt")
        return size >> 3

    def read(self, count: int) -> None:
        self.bus.read_into(_FIFO_DATA, self._bursts[count])
        # The probe times a read of the empty FIFO, which has no headers.
        if self.raw[8 * count - 8] & 0xFC != _ACCEL_HEADER and self._running:
            raise OSError("FIFO packets are out of step")


DRIVER = Icm42688
