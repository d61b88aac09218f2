"""One sensor's samples as they arrive, and the channels that they make."""

from collections import deque
from collections.abc import Iterable
from itertools import takewhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from truespin.codes import Code
from truespin.errors import MeasurementError
from truespin.link.framing import MISFRAMED, is_misframed
from truespin.link.messages import WRAP, Samples
from truespin.link.plan import SensorPlan
from truespin.link.ranging import LOOK_S, needed_range_g
from truespin.link.sample_clock import recover_times
from truespin.measure import Channel
from truespin.notice import Notice

_SETTLING_SAMPLES = 4  # the first after a FIFO reset can be stale
_CLOCK_CONTEXT_S = 1.0  # earlier pairs still help to time a short recording
RATE_TOLERANCE = 0.07


class _Block(NamedTuple):
    segment: int
    first: int
    made: int
    stamp_s: float
    width_s: float
    data: bytes


class Track:
    def __init__(self, plan: SensorPlan, axes: str) -> None:
        self.plan = plan
        self.lost_samples = 0
        self.last_stamp_s = -np.inf
        self._axes = axes
        self._sample_bytes = 2 * len(axes)
        self._blocks: deque[_Block] = deque()
        self._latest: _Block | None = None
        self._wire_segment = -1
        self._segment_start = 0

    def add(self, samples: Samples, stamp_s: float) -> None:
        """Hold the newest block back: it is junk if a wire came off while it was being read.

        The next block of its segment shows that the sensor still answered afterwards.
        """
        count, odd_bytes = divmod(len(samples.data), self._sample_bytes)
        if odd_bytes or not 0 < count <= samples.level:
            return
        held = self._latest
        expected = held.first + len(held.data) // self._sample_bytes if held else 0
        first = expected + (samples.first - expected) % WRAP
        segment = held.segment if held else 0
        if held and samples.segment != self._wire_segment:
            segment += 1
            self._segment_start = first
            rate_hz = self.plan.rate.rate_hz
            elapsed = round((stamp_s - held.stamp_s) * rate_hz) - samples.level
            self.lost_samples += max(0, elapsed) + held.made - held.first
        else:
            self.lost_samples += first - expected
            if held and held.first >= self._segment_start + _SETTLING_SAMPLES:
                self._blocks.append(held)
        width_s = samples.width_us * 1e-6
        made = first + samples.level
        self._latest = _Block(segment, first, made, stamp_s + width_s / 2, width_s, samples.data)
        self._wire_segment = samples.segment
        self.last_stamp_s = stamp_s

    def forget_before(self, time_s: float) -> None:
        while self._blocks and self._blocks[0].stamp_s < time_s - _CLOCK_CONTEXT_S:
            self._blocks.popleft()

    def needed_range_g(self) -> float:
        """By the latest samples."""
        since_s = self.last_stamp_s - LOOK_S
        blocks = [*takewhile(lambda block: block.stamp_s >= since_s, reversed(self._blocks))]
        counts = self._counts(block.data for block in reversed(blocks))
        return needed_range_g(counts / self.plan.range.counts_per_g, self.plan.range.range_g)

    def channels(self, since_s: float) -> tuple[list[Channel], list[Notice]]:
        earliest_s = since_s - _CLOCK_CONTEXT_S
        blocks = [*takewhile(lambda block: block.stamp_s >= earliest_s, reversed(self._blocks))]
        if not blocks:
            raise self._too_few()
        segments, firsts, made, stamp_s, width_s, data = zip(*reversed(blocks), strict=True)
        sizes = np.array([len(each) for each in data]) // self._sample_bytes
        numbers = np.repeat(firsts - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())
        counts = self._counts(data)
        pairs = np.diff(stamp_s, prepend=-np.inf) > 0  # a long read repeats its pair in each frame
        times = recover_times(
            numbers,
            np.repeat(segments, sizes),
            *(np.array(column)[pairs] for column in (made, segments, stamp_s, width_s)),
        )

        scale = self.plan.range
        possible = (np.abs(counts.astype(int)) <= 1.01 * scale.max_count + 2).all(axis=1)
        keep = np.flatnonzero(possible & (times.time_s >= since_s))
        # Short stretches are timed loosely, and may overlap their neighbours by a sample.
        keep = keep[times.time_s[keep] >= np.maximum.accumulate(times.time_s[keep])]
        if len(keep) < 2:
            raise self._too_few()
        time_s = times.time_s[keep]
        # The chip's filters run from the same oscillator as its samples.
        slowness = times.period_s * self.plan.rate.rate_hz
        gains = dict(zip("xyz", self.plan.sensor.gains, strict=True))
        channels = [
            Channel(
                f"{self.plan.sensor.name} {axis}",
                "g",
                time_s,
                counts[keep, column] / (scale.counts_per_g * gains[axis]),
                full_scale=scale.max_count / (scale.counts_per_g * gains[axis]),
                bandwidth_hz=self.plan.rate.bandwidth_hz / slowness,
                delay_s=self.plan.rate.delay_us * 1e-6 * slowness,
                time_u95_s=times.u95_s,
            )
            for column, axis in enumerate(self._axes)
        ]
        # A look-alike that seems too fast may be one that puts more in its FIFO than is asked.
        too_fast = self.plan.sensor.look_alike and 1 / slowness - 1 > RATE_TOLERANCE
        if too_fast and any(map(is_misframed, channels)):
            raise MeasurementError(f"Sensor {self.plan.sensor.name}: {MISFRAMED}")
        missing = int((np.rint(np.diff(time_s) / times.period_s) - 1).clip(0).sum())
        return channels, self._notices(missing, len(keep), slowness)

    def _counts(self, blocks: Iterable[bytes]) -> NDArray[np.int16]:
        return np.frombuffer(b"".join(blocks), "<i2").reshape(-1, len(self._axes))

    def _notices(self, missing: int, kept: int, slowness: float) -> list[Notice]:
        sensor, rate_hz = self.plan.sensor, self.plan.rate.rate_hz
        notices = []
        if missing:
            notices.append(
                Notice(
                    Code.SAMPLES_LOST,
                    f"Sensor {sensor.name} lost {missing} of {missing + kept} samples. The reading "
                    "uses the rest. If this keeps happening, check the USB cable and the sensor's "
                    "wires, or choose a lower rate.",
                )
            )
        if abs(1 / slowness - 1) > RATE_TOLERANCE:
            notices.append(
                Notice(
                    Code.SENSOR_RATE,
                    f"Sensor {sensor.name} runs at {rate_hz / slowness:.0f} Hz, not the {rate_hz} "
                    f"Hz asked of it, so it may not be a true {sensor.chip}. Its measured rate is "
                    "used: balancing works, but do not rely on its absolute amplitudes.",
                )
            )
        return notices

    def _too_few(self) -> MeasurementError:
        return MeasurementError(
            f"Sensor {self.plan.sensor.name} has sent too few samples. "
            "If it stays so, check its wires and run `truespin doctor`."
        )
