"""Follows the shaft through a change of speed, with no tach and with or without a rough speed.

This is tacholess order tracking by ridge extraction. The Viterbi algorithm finds the path through a
spectrogram that gathers the most vibration for the least change of frequency. Its integral is a
first guess at the shaft's angle, which the phase of the line then corrects.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from truespin.arrays import Bools, Floats, Ints
from truespin.measure.following import follow
from truespin.measure.recording import Channel, Recording
from truespin.measure.series import fast_length, noise_floor, sample_step_s
from truespin.measure.shaft import Shaft
from truespin.measure.speed_lines import CLEAR_LINE
from truespin.measure.tachless import SEARCH
from truespin.units import conversion, is_physical

_WINDOWS_S = (0.25, 0.5, 1.0, 2.0, 4.0)  # short ones for a quick change, long for a faint line
_HOPS = 4  # frames to a window
_PADDING = 2
_FASTEST_HZ = 2000.0
_LEVEL_HZ = 10.0  # below this, velocity would make much of a little sway or a folded line
_FEWEST_WINDOWS = 6  # or most of the recording: noise can look like a line for less
_FEWEST_CYCLES = 3.5  # to a window: below that a line merges with drift
_RANGE = 1e-4  # of the greatest power, below which a line counts for nothing
_HARMONICS = {2: 0.5, 3: 0.3, 4: 0.2}  # what each adds to the line that it is a multiple of
_JUMP_COST = 40.0  # for each e-fold in frequency; a frame of the strongest line earns about 9
_QUICKEST = 0.1  # change of speed from one frame to the next
_DARTING = 0.3  # bins
_RIPPLE = 0.2  # from one window to the next, in a tone's size; random vibration has about 0.7


@dataclass(frozen=True, eq=False)
class Track:
    """The speed over the strongest unbroken stretch, and the channel in which it is plainest."""

    time_s: Floats
    speed_hz: Floats
    window_s: float
    channel: Channel
    strength: float

    def shaft(self) -> Shaft:
        """Its angle has an arbitrary zero, and takes up any change in the phase of the 1x."""
        part = slice(*np.searchsorted(self.channel.time_s, self.time_s[[0, -1]]))
        time_s, values = self.channel.time_s[part], self.channel.values[part]
        turns = np.cumsum(np.interp(time_s, self.time_s, self.speed_hz) * np.gradient(time_s))
        least_turns = max(2.0, self.window_s * float(self.speed_hz.mean()) / 4)
        return follow(time_s, values - values.mean(), turns, least_turns)


def track(recording: Recording, rough_hz: float | None = None) -> Track | None:
    """None if no line stands out. The speed comes within 15 % of any `rough_hz` at some time."""
    channels = [c for c in recording.channels if is_physical(c.unit)] or recording.channels
    length_s = recording.end_s - recording.start_s
    found = [
        _track(channels, window_s, rough_hz) for window_s in _WINDOWS_S if 2.5 * window_s < length_s
    ]
    return max(filter(None, found), key=lambda each: each.strength, default=None)


def _track(channels: Sequence[Channel], window_s: float, rough_hz: float | None) -> Track | None:
    from scipy.ndimage import maximum_filter1d

    step_s = max(sample_step_s(channel.time_s) for channel in channels)
    size = round(window_s / step_s)
    start_s, end_s = max(c.time_s[0] for c in channels), min(c.time_s[-1] for c in channels)
    starts_s = np.arange(start_s, end_s - window_s, window_s / _HOPS)
    if size < 24 or len(starts_s) <= _HOPS or len(starts_s) * size > 80 * len(channels[0].time_s):
        return None
    hz = np.fft.rfftfreq(fast_length(_PADDING * size), step_s).astype(np.float64)
    hz = hz[hz <= _FASTEST_HZ]
    powers = [_spectrogram(channel, starts_s, size, step_s, hz) for channel in channels]
    power = np.sum(powers, axis=0)
    if not power.any():
        return None

    own = np.log1p(power / (_RANGE * power.max()))
    score = own.copy()
    for order, weight in _HARMONICS.items():
        score[:, : len(hz[::order])] += weight * maximum_filter1d(own, order + 1)[:, ::order]
    score *= power > 0
    if rough_hz is not None:
        near = score * (np.abs(hz / rough_hz - 1) <= SEARCH)
        if not near.any():
            return None
        seed = np.unravel_index(near.argmax(), near.shape)
        score[seed] += 1e6  # the path must pass through it
    path = _best_path(score, np.log(np.maximum(hz, hz[1])))
    frames = np.arange(len(path))
    # A harmonic's help is coarse, so the line's own peak is sought beside the path.
    beside = np.clip(path[:, None] + np.arange(-2, 3), 1, len(hz) - 2)
    path = beside[frames, power[frames[:, None], beside].argmax(axis=1)]

    kept = _strongest_stretch(score[frames, path], path, own[frames, path] > 0.5)
    if len(kept) <= max(_HOPS, min(_FEWEST_WINDOWS * _HOPS, 0.8 * len(frames))):
        return None
    left, top, right = (np.sqrt(power[kept, path[kept] + side]) for side in (-1, 0, 1))
    ripple = np.median(np.abs(np.log(top[_HOPS:] / top[:-_HOPS])))
    if ripple > _RIPPLE or len(kept) < 0.8 * np.ptp(kept):
        return None
    speed_hz = (path[kept] + _offset(left, top, right)) * hz[1]
    # A shaft has inertia, so its speed bends smoothly. The peak of a hump of noise darts about.
    darting = np.median(np.abs(np.diff(speed_hz[:: _HOPS // 2], 2))) * window_s
    if darting > _DARTING:
        return None
    if rough_hz is not None and np.abs(speed_hz / rough_hz - 1).min() > SEARCH:
        return None
    plainest = channels[int(np.argmax([each[kept, path[kept]].sum() for each in powers]))]
    # A line keeps its height in a window that is short enough for its change of speed. Of the
    # windows that are, the longest has least noise.
    strength = float(top.sum()) / len(starts_s) * window_s**0.05
    return Track(starts_s[kept] + window_s / 2, speed_hz, window_s, plainest, strength)


def _spectrogram(
    channel: Channel, starts_s: Floats, size: int, step_s: float, hz: Floats
) -> Floats:
    """Squared velocity by (frame, frequency), at the clear peaks and the bins beside them."""
    ratio, exponent = conversion(channel.unit if is_physical(channel.unit) else "g", "m/s")
    to_velocity = (ratio * (math.tau * np.maximum(hz, _LEVEL_HZ)) ** exponent / size) ** 2
    offsets_s, window = step_s * np.arange(size), np.hanning(size)
    rows = np.zeros((len(starts_s), len(hz)))
    for row, start_s in zip(rows, starts_s, strict=True):
        first, last = np.searchsorted(channel.time_s, (start_s, start_s + offsets_s[-1]))
        part = slice(max(0, first - 1), last + 1)
        values = np.interp(start_s + offsets_s, channel.time_s[part], channel.values[part])
        lines = np.fft.rfft((values - values.mean()) * window, fast_length(_PADDING * size))
        power = np.abs(lines[: len(hz)]) ** 2
        peaks = (power > np.roll(power, 1)) & (power >= np.roll(power, -1))
        peaks &= power > CLEAR_LINE * noise_floor(power, 48 * _PADDING)
        peaks &= hz * size * step_s >= _FEWEST_CYCLES
        peaks[-1] = False
        for side in (-1, 0, 1):
            row += np.roll(peaks * to_velocity, side) * power
    return rows


def _best_path(score: Floats, log_hz: Floats) -> Ints:
    """The bin in each frame. A cost in step with distance lets running maxima do the search."""
    cost = _JUMP_COST * log_hz
    totals = score.copy()
    for before, total in pairwise(totals):
        from_below = np.maximum.accumulate(before + cost) - cost
        from_above = np.maximum.accumulate((before - cost)[::-1])[::-1] + cost
        total += np.maximum(from_below, from_above)
    path = [int(totals[-1].argmax())]
    for total in totals[-2::-1]:
        path.append(int((total - np.abs(cost - cost[path[-1]])).argmax()))
    return np.array(path[::-1])


def _strongest_stretch(score: Floats, path: Ints, clear: Bools) -> Ints:
    """The clear frames of one stretch. A long silence ends it, and so does a leap in speed."""
    frames = np.flatnonzero(clear)
    apart = np.diff(frames)
    most = np.clip(_QUICKEST * path[frames[1:]], 1, 3 * _PADDING) * np.minimum(apart, 2)
    leaps = np.abs(np.diff(path[frames])) > most
    stretches = np.split(frames, np.flatnonzero((apart > 2 * _HOPS) | leaps) + 1)
    return max(stretches, key=lambda stretch: score[stretch].sum())


def _offset(left: Floats, top: Floats, right: Floats) -> Floats:
    """Of a peak from its tallest bin, by the parabola through three. 0 if a side is missing."""
    bend = np.minimum(left - 2 * top + right, -1e-300)
    return np.where(left * right > 0, np.clip(0.5 * (left - right) / bend, -1, 1), 0.0)
