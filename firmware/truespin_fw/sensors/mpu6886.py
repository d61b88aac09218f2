"""TDK MPU-6886 on I2C, as in M5Stack's boards, from its data sheet, DS-000193."""

from truespin_fw.sensors.mpu6050 import MPU6886, Mpu6050

TYPE_CHECKING = False
if TYPE_CHECKING:
    from truespin_fw.bus import Bus


class Mpu6886(Mpu6050):
    """It takes an MPU-6500's settings, but the temperature follows each sample into its FIFO."""

    stride = 8

    def __init__(self, bus: "Bus", chip_id: int) -> None:
        super().__init__(bus, chip_id)
        self.name = "MPU-6886"
        self.exact = True
        self.depth = 1024 // self.stride
        self.noise_ug = 100
        del self.rates[4000]  # eight bytes at that rate are too much for the bus

    @classmethod
    def accepts(cls, chip_id: int) -> bool:
        return chip_id == MPU6886


DRIVER = Mpu6886
