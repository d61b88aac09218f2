"""The ICM-42688-P's accelerometer and FIFO, from TDK's data sheet, DS-000347 revision 1.8."""

import math

import numpy as np
from scipy.optimize import brentq

from truespin.arrays import Floats
from truespin.sim.chips.chip import Chip, DriverError

_DEVICE_CONFIG, _FIFO_CONFIG, _FIFO_COUNTH, _FIFO_DATA = 0x11, 0x16, 0x2E, 0x30
_SIGNAL_PATH_RESET, _INTF_CONFIG0, _PWR_MGMT0, _GYRO_CONFIG0 = 0x4B, 0x4C, 0x4E, 0x4F
_ACCEL_CONFIG0, _GYRO_ACCEL_CONFIG0, _FIFO_CONFIG1 = 0x50, 0x52, 0x5F
_WHO_AM_I, _REG_BANK_SEL = 0x75, 0x76
_RESET_VALUES = {
    _INTF_CONFIG0: 0x30,
    _GYRO_CONFIG0: 0x06,
    _ACCEL_CONFIG0: 0x06,
    _GYRO_ACCEL_CONFIG0: 0x11,
    _WHO_AM_I: 0x47,
}
_RESET_US, _POWER_UP_US = 1000, 200
_PACKET_BYTES = 8
_FIFO_BYTES = 2048 - _PACKET_BYTES  # one packet's room is reserved (section 6.3)
_ACCEL_HEADER, _EMPTY, _TEMPERATURE = b"\x40", b"\xff", b"\x0b"

# Section 5.3. (DELT, DELTSQR, BITSHIFT): the anti-alias filter's -3 dB point in Hz
_ANTI_ALIAS_HZ = {
    (12, 144, 8): 536,
    (21, 440, 6): 997,
    (24, 576, 6): 1163,
    (37, 1376, 4): 1962,
    (63, 3968, 3): 3979,
}
# Section 5.5, at the second filter's reset setting. Rate code: rate, -3 dB point, delay in s
_RATES = {
    1: (32_000, 8400.0, 0.1e-3),
    2: (16_000, 4194.1, 0.1e-3),
    3: (8000, 2096.3, 0.2e-3),
    4: (4000, 1048.1, 0.4e-3),
    5: (2000, 524.0, 0.8e-3),
    6: (1000, 230.7, 2.1e-3),
}


class Icm42688(Chip):
    i2c_address = 0x68
    max_spi_hz = 24_000_000
    noise_ug = (65, 65, 70)
    sample_type = ">i2"

    def power_on(self) -> None:
        super().power_on()
        for register, value in _RESET_VALUES.items():
            self.registers[register] = value
        self._bank_2 = bytearray(128)
        self._bank_2[0x03:0x06] = (0x30, 0x40, 0x62)
        self._fifo = bytearray()
        self._ready_us = self._clock.now_us + _RESET_US

    def read(self, register: int, count: int) -> bytes:
        if self.registers[_REG_BANK_SEL] and register != _REG_BANK_SEL:
            return bytes(self._bank_2[register : register + count])
        if register == _FIFO_DATA:
            data = bytes(self._fifo[:count])
            del self._fifo[:count]
            return data.ljust(count, _EMPTY)
        interface = self.registers[_INTF_CONFIG0]
        level = len(self._fifo) // (_PACKET_BYTES if interface & 0x40 else 1)
        self.registers[_FIFO_COUNTH:_FIFO_DATA] = level.to_bytes(
            2, "big" if interface & 0x20 else "little"
        )
        return bytes(self.registers[register : register + count])

    def write(self, register: int, value: int) -> None:
        if self._clock.now_us < self._ready_us or register == _WHO_AM_I:
            return
        if self.registers[_REG_BANK_SEL] and register != _REG_BANK_SEL:
            if self.registers[_PWR_MGMT0] & 0x0F:
                raise DriverError("the ICM-42688's filters may be set only while it is off")
            self._bank_2[register] = value
        elif register == _DEVICE_CONFIG and value & 0x01:
            self.power_on()
        elif register == _SIGNAL_PATH_RESET:
            if value & 0x02:
                self._fifo.clear()
        else:
            self.registers[register] = value
            if register in (_PWR_MGMT0, _ACCEL_CONFIG0):
                self._restart()

    def _restart(self) -> None:
        if self.registers[_PWR_MGMT0] & 0x03 != 0x03:  # only the low-noise mode is modelled
            self._halt()
            return
        self._ready_us = self._clock.now_us + _POWER_UP_US
        rate_hz, second_hz, second_delay_s = _RATES[self.registers[_ACCEL_CONFIG0] & 0x0F]
        delt, low, high = self._bank_2[0x03:0x06]
        setting = (delt >> 1, (high & 0x0F) << 8 | low, high >> 4)
        if setting not in _ANTI_ALIAS_HZ or self.registers[_GYRO_ACCEL_CONFIG0] >> 4 != 1:
            raise DriverError("that setting of the ICM-42688's filters is not modelled")
        first_hz = _ANTI_ALIAS_HZ[setting]
        # Both are taken as second-order Butterworth filters, whose delay is √2 / ω.
        bandwidth_hz = brentq(
            lambda hz: (1 + (hz / first_hz) ** 4) * (1 + (hz / second_hz) ** 4) - 2, 0, second_hz
        )
        self._run(rate_hz, bandwidth_hz, second_delay_s + math.sqrt(2) / (math.tau * first_hz))

    def _push(self, sample: bytes) -> None:
        sources = self.registers[_FIFO_CONFIG1] & 0x13
        if self.registers[_FIFO_CONFIG] >> 6 != 1 or not sources:
            return
        if sources != 0x01 or not self.registers[_INTF_CONFIG0] & 0x10:
            raise DriverError("only the ICM-42688's big-endian 8-byte packets are modelled")
        self._fifo += _ACCEL_HEADER + sample + _TEMPERATURE
        if len(self._fifo) > _FIFO_BYTES:
            del self._fifo[:_PACKET_BYTES]
            self.samples_lost += 1

    def _to_counts(self, acceleration_g: Floats) -> Floats:
        counts_per_g = 2048 << (self.registers[_ACCEL_CONFIG0] >> 5)
        # -32768 marks a sample that is not valid.
        return np.asarray(np.clip(np.rint(acceleration_g * counts_per_g), -32766, 32767))


class Icm42688OnI2c(Icm42688):
    bus = "i2c"


MODELS = {"icm42688": Icm42688, "icm42688-i2c": Icm42688OnI2c}
