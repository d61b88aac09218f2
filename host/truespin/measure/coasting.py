"""A coast-down as a run: the 1x at each of a fixed ladder of speeds.

Every run is read at the same speeds and over the same span of each, so runs compare with no
interpolation, whatever speed each began at and however quickly it slowed.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from truespin.arrays import Floats
from truespin.measure.averaging import by_time_base, filter_gain, sample_window, usable
from truespin.measure.harmonics import Tones, fit_harmonics
from truespin.measure.recording import Recording
from truespin.measure.resonances import MARGIN, Resonance
from truespin.measure.shaft import Shaft, shaft_from_tach
from truespin.measure.sweeps import SweepChannel, resonances_in

STEP = 2 ** (1 / 12)
_WANDER = 0.15  # of a step: so near the top speed, the motor may still be driving
_MOST_STEPS = 30
_FEWEST_TURNS = 1.8
_RINGING = 3.0  # time constants, after which a twentieth of it is left


@dataclass(frozen=True)
class Passed:
    """A resonance, and the speeds at which it or its ringing spoils a reading."""

    resonance: Resonance
    low_rpm: float
    high_rpm: float


@dataclass(frozen=True, eq=False)
class Coast:
    """`rpm` rises. `top_rpm` is the speed that the rotor reached."""

    rpm: Floats
    top_rpm: float
    channels: tuple[SweepChannel, ...]
    passed: tuple[Passed, ...]


def coast(recording: Recording) -> Coast | None:
    """None if the speed changed too little. A run-up serves only if there is no coast-down."""
    recording = usable(recording)
    shaft = shaft_from_tach(recording, 1)
    time_s, rpm = _speeds(shaft)
    peak = int(rpm.argmax())
    falling = [*_crossings(time_s[peak:], rpm[peak:])]
    rising = [*_crossings(time_s[peak::-1], rpm[peak::-1])]
    windows = np.array(falling if len(falling) >= min(3, len(rising)) else rising).reshape(-1, 3)
    windows = windows[:_MOST_STEPS][::-1]

    vectors = np.zeros((len(recording.channels), len(windows)), np.complex128)
    u95 = np.full(vectors.shape, np.nan)
    for group in by_time_base(recording.channels):
        for step, (start_s, end_s, step_rpm) in enumerate(windows):
            window = sample_window(recording.channels[group[0]], shaft, start_s, end_s)
            if window is None or window[1].speed_hz * window[1].step_s > 0.45:
                continue
            index, sampling = window
            at_s = start_s + sampling.time_s
            # Most of the 1x's change across the step goes with the square of the speed.
            level = (step_rpm / np.interp(at_s, time_s, rpm)) ** 2
            for row in group:
                values = recording.channels[row].values[index]
                fit = fit_harmonics(sampling, (values - values.mean()) * level, Tones.NONE)
                vectors[row, step], u95[row, step] = fit.orders[0], fit.u95
    fitted = np.isfinite(u95).all(axis=0)
    if fitted.sum() < 2:
        return None
    speeds, channels = windows[fitted, 2], []
    for row, channel in enumerate(recording.channels):
        gain = filter_gain(channel, speeds / 60)
        own = _steadied(u95[row, fitted])
        channels.append(
            SweepChannel(channel.name, channel.unit, vectors[row, fitted] / gain, own / gain)
        )
    at_s = windows[fitted, :2].mean(axis=1)
    passed = (_passed(each, speeds, at_s) for each in resonances_in(speeds, tuple(channels)))
    return Coast(speeds, float(rpm[peak]), tuple(channels), tuple(passed))


def _speeds(shaft: Shaft) -> tuple[Floats, Floats]:
    """The time and the rpm at each tach edge."""
    time_s = np.concatenate([stretch.edges_s for stretch in shaft.stretches])
    rates = [stretch.curve.value_and_slope(stretch.edges_s)[1] for stretch in shaft.stretches]
    return time_s, np.maximum(60 * np.concatenate(rates) / shaft.pulses_per_turn, 1e-3)


def _crossings(time_s: Floats, rpm: Floats) -> Iterator[tuple[float, float, float]]:
    """The start, end and speed of each step that was crossed whole, from the top speed down."""
    lowest = np.log(np.minimum.accumulate(rpm)) / math.log(STEP)
    for step in range(math.floor(lowest[0] - 0.5 - _WANDER), math.ceil(lowest[-1] + 0.5) - 1, -1):
        start_s, end_s = sorted(np.interp([-step - 0.5, -step + 0.5], -lowest, time_s).tolist())
        if _FEWEST_TURNS * 60 / STEP**step <= end_s - start_s:
            yield start_s, end_s, round(STEP**step, 1)


def _steadied(u95: Floats) -> Floats:
    """A few turns give a rough u95, and one that is small by chance would count for too much."""
    squares = np.pad(u95**2, 1, mode="edge")
    around = np.median([squares[:-2], squares[1:-1], squares[2:]], axis=0)
    return np.asarray(np.sqrt(np.maximum(around, (u95**2 + around) / 2)))


def _passed(resonance: Resonance, rpm: Floats, time_s: Floats) -> Passed:
    ringing_s = _RINGING / (resonance.damping_ratio * resonance.rpm * math.tau / 60)
    since_s = time_s - np.interp(resonance.rpm, rpm, time_s)
    rings = rpm[(since_s > 0) & (since_s < ringing_s)]
    low = rings.min(initial=resonance.rpm * (1 - MARGIN))
    return Passed(resonance, float(low), float(rings.max(initial=resonance.rpm * (1 + MARGIN))))
