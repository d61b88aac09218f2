"""The MPU-6050, the MPU-6500, the MPU-6886 and a clone, from InvenSense's register maps."""

import numpy as np

from truespin.arrays import Floats
from truespin.sim.chips.chip import Chip, DriverError

_SMPLRT_DIV, _CONFIG, _ACCEL_CONFIG, _ACCEL_CONFIG2, _FIFO_EN = 0x19, 0x1A, 0x1C, 0x1D, 0x23
_INT_STATUS, _USER_CTRL, _PWR_MGMT_1, _PWR_MGMT_2 = 0x3A, 0x6A, 0x6B, 0x6C
_FIFO_COUNT, _FIFO_R_W, _WHO_AM_I = 0x72, 0x74, 0x75
_SET_THE_PACE = (_SMPLRT_DIV, _CONFIG, _ACCEL_CONFIG, _ACCEL_CONFIG2, _PWR_MGMT_1, _PWR_MGMT_2)
_TEMPERATURE = (1634).to_bytes(2, "big")  # 30 °C, at 326.8 counts a degree from 25
_RESET_US = 50_000  # it ignores writes for part of the 100 ms that drivers must wait


class Mpu6050(Chip):
    bus = "i2c"
    i2c_address = 0x68
    noise_ug = (400.0, 400.0, 400.0)
    sample_type = ">i2"
    chip_id = 0x68
    fifo_bytes = 1024

    def power_on(self) -> None:
        super().power_on()
        self.registers[_WHO_AM_I] = self.chip_id
        self.registers[_PWR_MGMT_1] = 0x40
        self._fifo = bytearray()
        self._last_byte = b"\0"
        self._ready_us = self._clock.now_us + _RESET_US

    def read(self, register: int, count: int) -> bytes:
        if register == _FIFO_R_W:
            data = bytes(self._fifo[:count])
            del self._fifo[:count]
            self._last_byte = data[-1:] or self._last_byte
            return data.ljust(count, self._last_byte)
        self.registers[_FIFO_COUNT:_FIFO_R_W] = len(self._fifo).to_bytes(2, "big")
        found = bytes(self.registers[register : register + count])
        if register == _INT_STATUS:
            self.registers[_INT_STATUS] = 0
        return found

    def write(self, register: int, value: int) -> None:
        if self._clock.now_us < self._ready_us or register == _WHO_AM_I:
            return
        self.registers[register] = value
        if register == _PWR_MGMT_1 and value & 0x80:
            self.power_on()
        elif register == _USER_CTRL and value & 0x04:
            self.registers[_USER_CTRL] &= ~0x04
            if not value & 0x40:  # a reset takes only while the FIFO is off
                self._fifo.clear()
        elif register in _SET_THE_PACE:
            asleep = self.registers[_PWR_MGMT_1] & 0x40
            if asleep or self.registers[_PWR_MGMT_2] & 0x38:  # or the accelerometer is on standby
                self._halt()
            else:
                self._run(*self._sampling())

    def _sampling(self) -> tuple[float, float, float]:
        setting = self.registers[_CONFIG] & 0x07
        bandwidth_hz, delay_s = [(260, 0.0), (184, 2e-3), (94, 3e-3), (44, 4.9e-3)][min(setting, 3)]
        return (
            (1000 if setting else 8000) / (1 + self.registers[_SMPLRT_DIV]),
            bandwidth_hz,
            delay_s,
        )

    def _push(self, sample: bytes) -> None:
        if not (self.registers[_USER_CTRL] & 0x40 and self.registers[_FIFO_EN] & 0x08):
            return
        if self.chip_id == 0x68 and self._sampling()[0] > 1000:
            raise DriverError("above 1 kHz the MPU-6050 only repeats its samples")
        self._fifo += sample
        if len(self._fifo) > self.fifo_bytes:
            del self._fifo[: -self.fifo_bytes]  # bytes go, not samples, so the axes shift
            self.registers[_INT_STATUS] |= 0x10
            self.samples_lost += 1

    def _to_counts(self, acceleration_g: Floats) -> Floats:
        counts_per_g = 16384 >> (self.registers[_ACCEL_CONFIG] >> 3 & 0x03)
        return np.asarray(np.clip(np.rint(acceleration_g * counts_per_g), -32768, 32767))


class Mpu6500(Mpu6050):
    noise_ug = (300.0, 300.0, 300.0)
    chip_id = 0x70
    fifo_bytes = 512

    def _sampling(self) -> tuple[float, float, float]:
        # The FIFO fills at the gyro's sample rate. Only with the gyro off does the accelerometer
        # set the pace: the register map is silent on that, and Klipper's driver shows it.
        gyro_hz = super()._sampling()[0]
        gyro_off = self.registers[_PWR_MGMT_2] & 0x07 == 0x07
        if self.registers[_ACCEL_CONFIG2] & 0x08:
            return 4000 if gyro_off else gyro_hz, 1046, 0.503e-3
        return gyro_hz, 420, 1.38e-3


class Mpu6886(Mpu6500):
    """DS-000193: FIFO_EN's bit 3 writes the temperature after each sample."""

    noise_ug = (100.0, 100.0, 100.0)
    chip_id = 0x19
    fifo_bytes = 1024

    def _push(self, sample: bytes) -> None:
        super()._push(sample + _TEMPERATURE)


class MpuClone(Mpu6500):
    """Answers with an odd ID, and runs at 1 kHz whatever it is asked."""

    chip_id = 0x98

    def _sampling(self) -> tuple[float, float, float]:
        return 1000, 420, 1.38e-3


MODELS = {"mpu6050": Mpu6050, "mpu6500": Mpu6500, "mpu6886": Mpu6886, "mpu-clone": MpuClone}
