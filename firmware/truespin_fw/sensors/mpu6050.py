"""InvenSense MPU-6050 and MPU-6500 on I2C, with the parts that are sold in their place."""

from time import sleep_ms

from micropython import const

from truespin_fw.driver import Driver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from truespin_fw.bus import Bus

_SMPLRT_DIV = const(0x19)
_CONFIG = const(0x1A)
_ACCEL_CONFIG = const(0x1C)
_ACCEL_CONFIG2 = const(0x1D)
_FIFO_EN = const(0x23)
_USER_CTRL = const(0x6A)
_PWR_MGMT_1 = const(0x6B)
_PWR_MGMT_2 = const(0x6C)
_FIFO_COUNT = const(0x72)
_FIFO_R_W = const(0x74)

_DEVICE_RESET = const(0x80)
_SLEEP = const(0x40)
_INTERNAL_CLOCK = const(0x00)
_GYRO_CLOCK = const(0x01)
_GYRO_OFF = const(0x07)
_GYRO_HZ = const(1000)
_FIFO_RESET = const(0x04)
_FIFO_ON = const(0x40)
_ACCEL_TO_FIFO = const(0x08)

_MPU6050 = const(0x68)
MPU6886 = const(0x19)
# These answer at the same address, but their FIFOs hold more than X, Y and Z. After the MPU-6886
# come the ICM-20602, 42605, 42686, 42688-P and 42670.
_OTHER_CHIPS = (MPU6886, 0x12, 0x42, 0x44, 0x47, 0x67)
_NAMES = {0x68: "MPU-6050", 0x70: "MPU-6500", 0x71: "MPU-9250", 0x73: "MPU-9255", 0x74: "MPU-6515"}


class Mpu6050(Driver):
    I2C_ADDRESSES = (0x68, 0x69)
    ID_REGISTER = 0x75

    ranges = {2: (16384, 32764, 0), 4: (8192, 32764, 1), 8: (4096, 32764, 2), 16: (2048, 32764, 3)}
    big_endian = True

    def __init__(self, bus: "Bus", chip_id: int) -> None:
        super().__init__(bus, chip_id)
        self._count = bytearray(2)
        self._is_6050 = chip_id == _MPU6050
        self.exact = chip_id in _NAMES
        self.name = _NAMES.get(chip_id, "MPU clone")
        if self._is_6050:
            self.depth = 1024 // 6
            self.noise_ug = 400
            self.rates = {1000: (260, 0, 0)}
        else:
            self.depth = 512 // 6
            self.noise_ug = 300
            self.rates = {4000: (1046, 503, 0x08), 1000: (420, 1380, 0x07)}

    @classmethod
    def accepts(cls, chip_id: int) -> bool:
        # Clones answer with many IDs. `start` reads every setting back, which weeds out the rest.
        return chip_id not in (0x00, 0xFF) and chip_id not in _OTHER_CHIPS

    def start(self, rate_hz: int, range_g: int) -> None:
        bus = self.bus
        bus.write(_PWR_MGMT_1, _DEVICE_RESET)
        sleep_ms(100)
        # While the gyro runs, the FIFO fills at its 1 kHz. Its clock is the steadier one, though.
        gyro_on = rate_hz <= _GYRO_HZ
        bus.write_checked(_PWR_MGMT_1, _GYRO_CLOCK if gyro_on else _INTERNAL_CLOCK)
        bus.write_checked(_PWR_MGMT_2, 0 if gyro_on else _GYRO_OFF)
        sleep_ms(30)
        bus.write_checked(_ACCEL_CONFIG, self.ranges[range_g][2] << 3)
        if self._is_6050:
            # The widest filter runs the divider from 8 kHz; the accelerometer makes only 1 kHz.
            bus.write_checked(_CONFIG, 0)
            bus.write_checked(_SMPLRT_DIV, 7)
        else:
            bus.write_checked(_CONFIG, 1)
            bus.write_checked(_SMPLRT_DIV, 0)
            bus.write_checked(_ACCEL_CONFIG2, self.rates[rate_hz][2])

    def stop(self) -> None:
        self.bus.write(_FIFO_EN, 0)
        self.bus.write(_PWR_MGMT_1, _SLEEP)

    def flush(self) -> None:
        bus = self.bus
        bus.write(_FIFO_EN, 0)
        bus.write(_USER_CTRL, 0)
        bus.write(_USER_CTRL, _FIFO_RESET)
        bus.write(_USER_CTRL, _FIFO_ON)
        bus.write_checked(_FIFO_EN, _ACCEL_TO_FIFO)

    def level(self) -> int:
        # A full FIFO counts as `depth`. It has lost its place if its size is no multiple of 6.
        count = self._count
        self.bus.read_into(_FIFO_COUNT, count)
        return ((count[0] & 0x1F) << 8 | count[1]) // self.stride

    def read(self, count: int) -> None:
        self.bus.read_into(_FIFO_R_W, self._bursts[count])


DRIVER = Mpu6050
