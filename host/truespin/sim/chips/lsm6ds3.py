"""The LSM6DS3TR-C's accelerometer and FIFO, from ST's driver and its siblings' data sheets."""

import numpy as np

from truespin.arrays import Floats
from truespin.sim.chips.chip import Chip, DriverError

_FIFO_CTRL3, _FIFO_CTRL5, _WHO_AM_I, _CTRL1_XL, _CTRL3_C = 0x08, 0x0A, 0x0F, 0x10, 0x12
_FIFO_STATUS1, _FIFO_DATA_OUT = 0x3A, 0x3E
_FIFO_BYTES = 4096
_RESET_US = 50
_MG_PER_COUNT = (0.061, 0.488, 0.122, 0.244)
_NOISE_FACTORS = (1, 130 / 90, 1, 1)  # unconfirmed; ST's parts are noisier at 16 g


class Lsm6ds3(Chip):
    i2c_address = 0x6A
    max_spi_hz = 10_000_000
    noise_ug = (90, 90, 90)

    def power_on(self) -> None:
        super().power_on()
        self.registers[_WHO_AM_I] = 0x6A
        self.registers[_CTRL3_C] = 0x04
        self._ready_us = self._clock.now_us + _RESET_US
        self._empty_fifo()

    def read(self, register: int, count: int) -> bytes:
        if register == _FIFO_DATA_OUT:
            if self._fifo and self.registers[_CTRL3_C] & 0x44 != 0x44:
                raise DriverError("the LSM6DS3's FIFO needs block update and auto-increment")
            data = bytes(self._fifo[:count])
            self._drop(count + count % 2)
            self._overrun = False
            return data.ljust(count, b"\0")
        words = len(self._fifo) // 2
        flags = 0x40 * self._overrun | 0x20 * (words > 2044) | 0x10 * (not words)
        # Eleven bits cannot count a full FIFO.
        status = (words & 0xFF, words >> 8 & 0x07 | flags, self._next_word, 0)
        self.registers[_FIFO_STATUS1:_FIFO_DATA_OUT] = status
        return bytes(self.registers[register : register + count])

    def write(self, register: int, value: int) -> None:
        if self._clock.now_us < self._ready_us or register == _WHO_AM_I:
            return
        self.registers[register] = value
        if register == _CTRL3_C and value & 0x01:
            self.power_on()
        elif register == _FIFO_CTRL5 and not value & 0x07:
            self._empty_fifo()
        elif register == _CTRL1_XL:
            if value >> 4:
                rate_hz = 6664 / 2 ** (10 - (value >> 4))
                digital_hz = rate_hz / (4 if value & 0x02 else 2)
                self._run(rate_hz, min(digital_hz, 400 if value & 0x01 else 1500), 0.0)
            else:
                self._halt()

    def _empty_fifo(self) -> None:
        self._fifo = bytearray()
        self._overrun = False
        self._next_word = 0
        self._first_sample = True

    def _drop(self, count: int) -> None:
        self._next_word = (self._next_word + min(count, len(self._fifo)) // 2) % 3
        del self._fifo[:count]

    def _push(self, sample: bytes) -> None:
        control = self.registers[_FIFO_CTRL5]
        if control & 0x07 != 0x06 or self.registers[_FIFO_CTRL3] != 0x01:
            return
        if control >> 3 != self.registers[_CTRL1_XL] >> 4:
            raise DriverError("the LSM6DS3's FIFO and accelerometer rates differ")
        self._fifo += b"\xff\x7f" * 3 if self._first_sample else sample  # the first is not valid
        self._first_sample = False
        if len(self._fifo) > _FIFO_BYTES:
            self._drop(len(self._fifo) - _FIFO_BYTES)
            self._overrun = True
            self.samples_lost += 1

    def _noise_density_ug(self) -> Floats:
        return super()._noise_density_ug() * _NOISE_FACTORS[self.registers[_CTRL1_XL] >> 2 & 0x03]

    def _to_counts(self, acceleration_g: Floats) -> Floats:
        step_g = _MG_PER_COUNT[self.registers[_CTRL1_XL] >> 2 & 0x03] / 1000
        return np.asarray(np.clip(np.rint(acceleration_g / step_g), -32768, 32767))


class Lsm6ds3OnI2c(Lsm6ds3):
    bus = "i2c"


MODELS = {"lsm6ds3": Lsm6ds3, "lsm6ds3-i2c": Lsm6ds3OnI2c}
