"""Finding the edges in a sampled tach signal."""

import itertools
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from truespin.arrays import Floats, Ints
from truespin.codes import Code
from truespin.notice import Notice

# At 300 rpm a turn takes 0.2 s, so a block of this length always holds a pulse.
_BLOCK_S = 0.25
# Tried in turn until the pulses come regularly: spans for removing drift, widths for smoothing.
_DRIFT_SPANS_S = (None, 0.08, 0.02, 0.005)
_SMOOTHING = (1, 3, 9, 27)
_HYSTERESIS = 0.15


class TachEdge(StrEnum):
    RISING = "rising"
    FALLING = "falling"


@dataclass(frozen=True, eq=False)
class Pulses:
    """The times of a signal's edges. Missed and doubled pulses are left for `measure` to judge."""

    rising_s: Floats
    falling_s: Floats

    @property
    def duty(self) -> float:
        """The share of a turn for which the signal is high."""
        following = np.searchsorted(self.falling_s, self.rising_s[:-1])
        whole = following < len(self.falling_s)
        if not whole.any():
            return 0.0
        high_s = self.falling_s[following[whole]] - self.rising_s[:-1][whole]
        period_s = np.diff(self.rising_s)[whole]
        # Weighted by time, so that a burst of bounces does not outvote the turns.
        order = np.argsort(high_s / period_s)
        middle = np.searchsorted(np.cumsum(period_s[order]), period_s.sum() / 2)
        return float((high_s / period_s)[order[middle]])

    @property
    def regularity(self) -> float:
        """The share of periods, by count or by time if that is less, that resemble the last."""
        return min(_regularity(self.rising_s), _regularity(self.falling_s))

    def choose(self, edge: TachEdge | None) -> tuple[Floats, tuple[Notice, ...]]:
        """With no edge named, the one that starts the short pulse; for a square wave, rising."""
        warnings: tuple[Notice, ...] = ()
        if edge is None:
            duty = self.duty
            edge = TachEdge.FALLING if duty > 0.6 else TachEdge.RISING
            if 0.56 < duty < 0.64:
                message = (
                    f"The tach is high for {duty:.0%} of a turn, so either edge could be its "
                    f"mark; the {edge} one was used. Give the same --tach-edge for every run."
                )
                warnings = (Notice(Code.TACH_EDGE, message),)
        return (self.rising_s if edge is TachEdge.RISING else self.falling_s), warnings


def is_digital(values: Floats) -> bool:
    return bool(((values == values.min()) | (values == values.max())).all())


def find_pulses(time_s: Floats, values: Floats) -> Pulses:
    """A digital edge lies midway between two samples; an analog one where it is half-way up."""
    if len(values) < 2:
        return Pulses(np.empty(0), np.empty(0))
    step_s = float(np.median(np.diff(time_s[:100_000])))
    if is_digital(values):
        steps = np.diff(values)
        rising: Floats = np.flatnonzero(steps > 0).astype(float) + 0.5
        falling: Floats = np.flatnonzero(steps < 0).astype(float) + 0.5
        return Pulses(_times(time_s, rising, step_s), _times(time_s, falling, step_s))
    best, best_regularity = None, -1.0
    for width, span_s in itertools.product(_SMOOTHING, _DRIFT_SPANS_S):
        span = round(min(span_s / step_s, len(values))) if span_s else 0
        if (span_s and span < 8) or width > len(values):
            continue
        rising, falling = _analog_edges(_without_drift(values, span), width, _BLOCK_S / step_s)
        pulses = Pulses(_times(time_s, rising, step_s), _times(time_s, falling, step_s))
        # Filtering bends the edges, so it has to earn its place.
        margin = np.clip(3 / (1 + len(rising)), 0.03, 0.15)
        if pulses.regularity > best_regularity + margin:
            best, best_regularity = pulses, pulses.regularity
        if best_regularity > 0.97:
            break
    assert best is not None
    return best


def tach_likeness(time_s: Floats, values: Floats) -> float:
    """The share of a signal's power that is a train of sharp pulses. Near 0 for a vibration."""
    pulses = find_pulses(time_s, values)
    if pulses.regularity < 0.5:
        return 0.0
    edges_s = pulses.rising_s
    inside = (time_s >= edges_s[0]) & (time_s < edges_s[-1])
    turns, values = np.interp(time_s[inside], edges_s, np.arange(len(edges_s))), values[inside]
    count = int(np.clip(len(values) / len(edges_s), 4, 2_000))
    bins = ((turns + 0.5) % 1 * count).astype(np.int64)
    shape = np.bincount(bins, values, count) / np.maximum(1, np.bincount(bins, minlength=count))
    # A sine covers a quarter of its swing this near its edge; a pulse covers half or more.
    near = max(1, round(0.04 * count))
    edge = shape[count // 2 - near : count // 2 + near + 1]
    if count < 20 or np.ptp(edge) < 0.45 * np.ptp(shape):
        return 0.0
    return float(np.var(shape[bins]) / np.var(values))


def is_pulse_train(values: Floats) -> bool:
    """Whether a signal keeps to two levels but for noise, and leaves one briefly and regularly.

    Stricter than `tach_likeness`, for a file that may well have no tach. An overdriven sensor
    has two levels too, but spends about as long at each.
    """
    values = values[:200_000]
    low, high = np.percentile(values, (0.1, 99.9))
    above = np.mean(values > low + 0.75 * (high - low))
    below = np.mean(values < low + 0.25 * (high - low))
    if above + below < 0.95 or min(above, below) > 0.35:
        return False
    # The edge finder's spans are in seconds, so any usual rate will do here.
    return tach_likeness(np.arange(len(values)) / 10_000, values) > 0.8


def _regularity(edges_s: Floats) -> float:
    periods = np.diff(edges_s)
    if len(periods) < 2:
        return 0.0
    alike = np.abs(np.diff(periods)) < 0.25 * np.minimum(periods[1:], periods[:-1])
    return float(min(alike.mean(), periods[1:][alike].sum() / periods[1:].sum()))


def _times(time_s: Floats, positions: Floats, step_s: float) -> Floats:
    """The times at fractional sample positions, less those in a gap, which could be anywhere."""
    before = np.minimum(positions.astype(np.int64), len(time_s) - 2)
    span_s = time_s[before + 1] - time_s[before]
    times_s: Floats = time_s[before] + (positions - before) * span_s
    return np.unique(times_s[span_s < 2.9 * step_s])


def _blocks(values: Floats, length: float) -> tuple[Floats, Floats]:
    """Equal blocks of about `length` samples, and the positions of their centres."""
    size = max(2, len(values) // max(1, int(len(values) // length)))
    count = len(values) // size
    return values[: count * size].reshape(count, size), (np.arange(count) + 0.5) * size - 0.5


def _less(values: Floats, positions: Floats, levels: Floats) -> Floats:
    baseline: Floats = np.interp(np.arange(len(values), dtype=float), positions, levels)
    return np.subtract(values, baseline, out=baseline)


def _without_drift(values: Floats, span: int) -> Floats:
    if not span:
        return values
    blocks, centres = _blocks(values, span)
    return _less(values, centres, np.median(blocks, axis=1))


def _smooth(values: Floats, width: int) -> Floats:
    if width == 1:
        return values
    padded = np.pad(values, width // 2, mode="edge")
    return np.convolve(padded, np.ones(width) / width, mode="valid")


def _analog_edges(values: Floats, width: int, block_length: float) -> tuple[Floats, Floats]:
    """The fractional sample positions of the rising and the falling edges.

    Smoothing widens a narrow pulse, so edges are placed in the raw signal unless that is noisy.
    """
    blocks, centres = _blocks(_smooth(values, width), block_length)
    lows, highs = blocks.min(axis=1), blocks.max(axis=1)
    spans = highs - lows
    if not spans.any():
        return np.empty(0), np.empty(0)
    # Blocks from before the rotor turned, or with a spike in them, must not set the levels.
    lively = spans[spans > 0.3 * np.quantile(spans[spans > 0], 0.9, method="lower")]
    span = float(np.quantile(lively, 0.5, method="lower"))
    sound = (spans > 0.6 * span) & (spans < 1.5 * span)
    values = _less(values, centres[sound], (lows + highs)[sound] / 2)
    smooth = _smooth(values, width)
    if width > 1 and np.median(np.abs(np.diff(values[:200_000]))) > 0.1 * span:
        values = smooth

    # A sound card turns a long pulse into two opposite spikes, and rests between them.
    spikes = np.mean(np.abs(smooth[:: 1 + len(values) // 200_003]) < 0.2 * span) > 0.6
    trigger = (0.3 if spikes else _HYSTERESIS) * span
    beyond = (smooth > trigger).view(np.int8) - (smooth < -trigger).view(np.int8)
    entries = np.concatenate(([0], np.flatnonzero(np.diff(beyond)) + 1))
    entries = entries[beyond[entries] != 0]
    flips = entries[1:][np.diff(beyond[entries]) != 0]
    reach = int(np.median(np.diff(flips[::2])) / 2) if len(flips) > 2 else 2
    rising = _half_way(values, flips[beyond[flips] > 0], reach, width)
    falling = _half_way(np.negative(values, out=values), flips[beyond[flips] < 0], reach, width)
    return rising, falling


def _half_way(values: Floats, triggers: Ints, reach: int, width: int) -> Floats:
    """Where each rise that set off a trigger passes the middle of the average rise."""
    if not len(triggers):
        return np.empty(0)
    reach = max(2 + width // 2, min(reach, 2_000))
    some = triggers[:: 1 + len(triggers) // 200]
    windows = values.take(some[:, None] + np.arange(-reach, reach + 1), mode="clip")
    profile = np.median(windows, axis=0)
    slope = np.diff(profile)
    first = reach - 1 - width // 2
    steep = first + int(np.argmax(slope[first : first + width]))
    # Lining the edges up on the trigger makes the step onto it steep, so judge by the next best.
    flat = slope <= 0.1 * max(slope[steep - 1], slope[steep + 1], slope[steep] / 3)
    foot = np.flatnonzero(flat[:steep]).max(initial=-1) + 1
    top = steep + 1 + np.flatnonzero(np.append(flat[steep + 1 :], True))[0]
    level = (profile[foot] + profile[top]) / 2
    lead = float(np.interp(level, profile[foot : top + 1], np.arange(foot, top + 1))) - reach

    above = values > level
    before = np.flatnonzero(above[1:] & ~above[:-1])
    if not len(before):
        return np.empty(0)
    crossings: Floats = before + (level - values[before]) / (values[before + 1] - values[before])
    nearest = np.searchsorted((crossings[1:] + crossings[:-1]) / 2, triggers + lead)
    return crossings[nearest][np.abs(crossings[nearest] - triggers) <= reach]
