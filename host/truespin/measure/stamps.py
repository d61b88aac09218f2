"""Sample times from stamps that were rounded, or were made as the samples arrived.

A sensor samples evenly by its own crystal. A logger that stamps the samples as they come in over
Bluetooth or a serial line adds a delay that differs for each, and a few milliseconds of that
scatter the phase of the 1x. The true times are then a straight line through the stamps. But a
logger can also sample unevenly and stamp truly, so the signal decides: its lines are taller on the
right times.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from truespin.arrays import Floats, Ints
from truespin.codes import Code
from truespin.measure.series import fast_length, on_grid, running_mean
from truespin.notice import Notice

_BURSTS = 4  # among this many in a row, one is likely to have come with little delay
_CLEAR = 25.0  # a line's power over the mean; the tallest in noise has about 12
_FINER = 32  # grid points to a sample
_PIECE = 512  # samples, over which a line holds even if the speed changes


def sample_times(stamps_s: Floats, signals: Sequence[Floats]) -> tuple[Floats, tuple[Notice, ...]]:
    """For stamps that never fall, and the signals that they time. NaN marks a sample to drop."""
    steps = np.diff(stamps_s)
    if (line := _unrounded(stamps_s, steps)) is not None:
        return line, ()
    shared = np.count_nonzero(steps == 0) > len(steps) / 100
    if not shared and (len(steps) < _PIECE / 2 or np.std(steps) < 0.05 * np.mean(steps)):
        return stamps_s, ()
    even_s, gaps = _evened(stamps_s, steps)
    if not shared:
        evened, stamped = (
            max(_line_power(time_s, each) for each in signals) for time_s in (even_s, stamps_s)
        )
        if max(evened, stamped) < _CLEAR and np.median(steps) < 0.5 * np.mean(steps):
            message = (
                "The stamps come in bursts, and were used as they are. If they say when the "
                "samples arrived, and not when they were taken, the 1x reads low."
            )
            return stamps_s, (Notice(Code.UNEVEN_STAMPS, message),)
        if evened < max(_CLEAR, 1.03 * stamped):
            return stamps_s, ()
    moving = steps[steps > 0]
    if shared and np.quantile(moving, 0.9) < 1.25 * moving.min():  # merely a coarse clock
        return even_s, ()
    message = (
        "The samples seem to have been stamped as they arrived, not as they were taken. They were "
        f"spaced evenly, at {1 / np.nanmedian(np.diff(even_s)):.4g} a second."
    )
    if gaps:
        message += f" Samples were lost in {gaps} place{'s' * (gaps > 1)}, so the 1x may read low."
    return even_s, (Notice(Code.UNEVEN_STAMPS, message),)


def _unrounded(stamps_s: Floats, steps: Floats) -> Floats | None:
    """The times of even sampling whose stamps were rounded: 0, 0.3, 0.6, 0.9, 1.3 ms."""
    shortest, tick = steps.min(), np.ptp(steps)
    long_steps = np.count_nonzero(steps > shortest + tick / 2)
    # A few long steps are more likely lost samples than rounding.
    if not shortest or tick < shortest / 100 or min(long_steps, len(steps) - long_steps) < 20:
        return None
    decades, line = np.log10(tick), _lines([stamps_s])[0]
    rounded = abs(decades - round(decades)) < 0.01 and np.ptp(stamps_s - line) < 1.1 * tick
    return line if rounded else None


def _evened(stamps_s: Floats, steps: Floats) -> tuple[Floats, int]:
    """The even times, and how many gaps they have."""
    moving = steps[steps > 0]
    pause_s = float(np.median(moving[moving >= min(steps.mean(), np.quantile(moving, 0.9))]))
    width = _BURSTS * max(2, round(len(steps) / np.count_nonzero(steps >= pause_s / 2)))
    gaps = _gaps(stamps_s, steps, pause_s, width)
    parts = np.split(stamps_s, gaps)
    lines = _lines(parts)
    # The least delay is the same on each side of a gap, where the mean delay may not be.
    least_s = [float(np.min(part - line)) for part, line in zip(parts, lines, strict=True)]
    for part, line, own_s in zip(parts, lines, least_s, strict=True):
        late_s = part - line
        if len(part) > 2 * width and np.ptp(late_s) > 1.5 * np.diff(part).max() + pause_s / 2:
            line += running_mean(running_mean(late_s, width // 2), width // 2)  # the rate wanders
        else:
            line += own_s - float(np.median(least_s))
    even_s = np.concatenate(lines)
    even_s[1:][even_s[1:] <= np.maximum.accumulate(even_s)[:-1]] = np.nan
    return even_s, len(gaps)


def _gaps(stamps_s: Floats, steps: Floats, pause_s: float, width: int) -> Ints:
    """Where samples were lost. After a mere delay the stamps catch up; after a loss they do not."""
    span = min(4 * width, len(steps))
    step_s = np.median(stamps_s[span:] - stamps_s[:-span]) / span
    late_s = stamps_s - step_s * np.arange(len(stamps_s))
    pauses = np.flatnonzero(steps > 1.45 * pause_s) + 1
    lost = [
        late_s[at : at + width].min() - late_s[max(0, at - width) : at].min() > 0.5 * pause_s
        for at in pauses
    ]
    return np.asarray(pauses[np.array(lost, dtype=np.bool_)])


def _lines(parts: list[Floats]) -> list[Floats]:
    """The least-squares line through each part, all of one slope."""
    indices = [np.arange(len(part)) - (len(part) - 1) / 2 for part in parts]
    pairs = list(zip(indices, parts, strict=True))
    moment = sum(float(index @ (part - part.mean())) for index, part in pairs)
    slope = moment / (sum(float(index @ index) for index in indices) or 1)
    return [part.mean() + slope * index for index, part in pairs]


def _line_power(time_s: Floats, values: Floats) -> float:
    """The power of the tallest line over the mean, in pieces from all through the recording."""
    tallest = total = 0.0
    pieces = list(itertools.pairwise([*range(0, len(time_s), _PIECE), len(time_s)]))
    for first, last in pieces[:: 1 + len(pieces) // 16]:
        known = np.isfinite(time_s[first:last] + values[first:last])
        # Differences keep drift and slow sway, which no stamp disturbs, from being the line.
        times_s, changes = time_s[first:last][known][1:], np.diff(values[first:last][known])
        if len(changes) > 16 and np.ptp(times_s):
            grid = on_grid(times_s, changes, np.ptp(times_s) / (_FINER * len(changes)))
            lines = np.abs(np.fft.rfft(grid, fast_length(4 * len(grid))))
            tallest += float(lines[: len(lines) // _FINER].max()) ** 2
            total += float(changes @ changes)
    return tallest / (total or 1.0)
