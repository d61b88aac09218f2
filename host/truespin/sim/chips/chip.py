"""What every sensor has: its own oscillator, a filter, noise, a converter and a bus interface."""

import math
from collections.abc import Callable
from typing import ClassVar

import numpy as np

from truespin.arrays import Floats
from truespin.sim.board.clock import Clock

_BLOCK_S = 0.08  # samples are worked out this far ahead, for speed
# How long an edge takes to settle, and how much longer for each metre of lead. These are guesses.
_SETTLING_NS = {"spi": (45, 60), "i2c": (300, 500)}
_SETTLING_SCATTER = 0.04


class DriverError(BaseException):
    """The firmware broke one of a chip's rules. Not an Exception, so that it cannot catch this."""


class Chip:
    """`feel(time_s, bandwidth_hz)` gives the acceleration in g.

    Faults to set: `clock_error` and `clock_drift` (fractions of the rate; the drift swings over
    `drift_period_s`), `offset_g`, `bit_error_rate`, `lead_m` for long wires, and `stuck_at` for a
    dead SPI data line.
    """

    bus: ClassVar[str] = "spi"
    i2c_address: ClassVar[int] = 0
    max_spi_hz: ClassVar[int] = 0
    noise_ug: ClassVar[tuple[float, float, float]] = (0, 0, 0)
    sample_type: ClassVar[str] = "<i2"

    def __init__(
        self, clock: Clock, feel: Callable[[Floats, float], Floats], rng: np.random.Generator
    ) -> None:
        self.clock_error = rng.uniform(-0.05, 0.05)
        self.clock_drift = rng.uniform(0, 1e-4)
        self.drift_period_s = rng.uniform(30, 90)
        self.offset_g = rng.normal(0, 0.04, 3)
        self.bit_error_rate = 0.0
        self.lead_m = 0.0
        self.stuck_at: int | None = None
        self.connected = True
        self.samples_lost = 0
        """The truth about how many samples an overflow pushed out."""
        self._clock = clock
        self._feel = feel
        self._rng = rng
        self._register: int | None = None
        self._command = 0
        self._next_us = math.inf
        self.power_on()

    def unplug(self) -> None:
        self.connected = False

    def plug_in(self) -> None:
        self.connected = True
        self.power_on()

    def power_on(self) -> None:
        self.registers = bytearray(128)
        self._halt()

    def catch_up(self) -> None:
        """Take the samples that are due. Called as each transaction begins."""
        while self._next_us <= self._clock.now_us:
            at = 6 * self._next
            self._push(self._block[at : at + 6])
            self._next += 1
            if self._next == len(self._times_us):
                self._make_block(self._times_us[-1])
            self._next_us = self._times_us[self._next]

    def release(self) -> None:
        """End an SPI transaction."""
        self._register = None

    def transfer(self, sent: bytes) -> bytes:
        """Part of an SPI transaction, whose first byte is the command."""
        reply = b""
        if self._register is None:
            self.catch_up()
            self._command, sent, reply = sent[0], sent[1:], b"\0"
            self._register = self._spi_register(self._command)
        if self._command & 0x80:
            return reply + self.read(self._register, len(sent))
        for at, value in enumerate(sent):
            self.write(self._register + at, value)
        return reply + sent

    def garble(self, reply: bytes, clock_hz: int) -> bytes:
        """What is left of a reply at the other end of the wires."""
        if self.stuck_at is not None or not self.connected:
            return bytes([0xFF if self.stuck_at is None else self.stuck_at]) * len(reply)
        if self.lead_m:
            reply = self._sampled_early(reply, clock_hz)
        if self.bit_error_rate:
            flips = np.packbits(self._rng.random(8 * len(reply)) < self.bit_error_rate)
            return bytes(np.frombuffer(reply, np.uint8) ^ flips)
        return reply

    def read(self, register: int, count: int) -> bytes:
        raise NotImplementedError

    def write(self, register: int, value: int) -> None:
        raise NotImplementedError

    def _sampled_early(self, reply: bytes, clock_hz: int) -> bytes:
        """A bit that has not settled within half a clock period reads as the one before it."""
        fixed_ns, per_metre_ns = _SETTLING_NS[self.bus]
        bits = np.unpackbits(np.frombuffer(reply, np.uint8))
        scatter = self._rng.normal(1, _SETTLING_SCATTER, len(bits))
        late = (fixed_ns + per_metre_ns * self.lead_m) * scatter > 0.5e9 / clock_hz
        return np.packbits(np.where(late, np.append(1, bits[:-1]), bits)).tobytes()

    def _spi_register(self, command: int) -> int:
        return command & 0x7F

    def _push(self, sample: bytes) -> None:
        raise NotImplementedError

    def _to_counts(self, acceleration_g: Floats) -> Floats:
        raise NotImplementedError

    def _noise_density_ug(self) -> Floats:
        return np.array(self.noise_ug, dtype=float)

    def _halt(self) -> None:
        self._next_us = math.inf

    def _run(self, rate_hz: float, bandwidth_hz: float, delay_s: float) -> None:
        """Start sampling afresh with these nominal figures, which the oscillator's error scales."""
        pace = 1 + self.clock_error
        self._rate_hz, self._bandwidth_hz = rate_hz * pace, bandwidth_hz * pace
        self._delay_s = delay_s / pace
        self._make_block(self._clock.now_us + 1100)
        self._next_us = self._times_us[0]

    def _make_block(self, after_us: float) -> None:
        drift = self.clock_drift * math.sin(math.tau * after_us * 1e-6 / self.drift_period_s)
        count = max(8, round(_BLOCK_S * self._rate_hz))
        times_us = after_us + np.arange(1, count + 1) * 1e6 / (self._rate_hz * (1 + drift))
        felt = self._feel(times_us * 1e-6 - self._delay_s, self._bandwidth_hz) + self.offset_g
        noise_g = self._noise_density_ug() * 1e-6 * math.sqrt(self._bandwidth_hz)
        felt += noise_g * self._rng.standard_normal(felt.shape)
        self._block = self._to_counts(felt).astype(self.sample_type).tobytes()
        self._times_us: list[float] = times_us.tolist()
        self._next = 0
