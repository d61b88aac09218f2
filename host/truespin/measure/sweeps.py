"""The 1x against speed, from a run-up or coast-down."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from truespin.arrays import Complexes, Floats
from truespin.codes import Code
from truespin.errors import MeasurementError, require_positive
from truespin.measure import checks
from truespin.measure.averaging import by_time_base, filter_gain, sample_window, usable
from truespin.measure.clipping import clipping_warnings
from truespin.measure.harmonics import Tones, fit_harmonics
from truespin.measure.recording import Recording
from truespin.measure.resonances import (
    MARGIN,
    Resonance,
    find_modes,
    find_modes_by_size,
    good_speed,
)
from truespin.measure.shaft import Shaft, shaft_from_tach
from truespin.measure.tracking import track
from truespin.notice import Notice
from truespin.units import derivative_of, is_physical

_SPEED_STEP = 0.01
_FEWEST_TURNS = 3
_LONGEST_S = 2.0
_READING_S = 4.0


@dataclass(frozen=True, eq=False)
class SweepChannel:
    """The 1x vector, and the radius of its 95 % circle, at each of the sweep's speeds."""

    name: str
    unit: str
    vectors: Complexes
    u95: Floats


@dataclass(frozen=True, eq=False)
class Sweep:
    """Points in the order of time. `good_rpm` is a speed to balance at, if there is one.

    Without `has_phase` the vectors' angles have an arbitrary zero.
    """

    rpm: Floats
    time_s: Floats
    channels: tuple[SweepChannel, ...]
    resonances: tuple[Resonance, ...]
    good_rpm: float | None
    advice: str
    warnings: tuple[Notice, ...] = ()
    has_phase: bool = True


def sweep(recording: Recording, *, pulses_per_turn: int = 1, rpm: float | None = None) -> Sweep:
    """Bode and polar data, with a point for each 1 % of speed or each 3 turns if that is longer.

    With no tach the 1x is followed in the vibration, and `rpm` may name a speed that it passes.
    """
    recording = usable(recording)
    if len(recording.tach_s):
        return sweep_of(recording, shaft_from_tach(recording, pulses_per_turn), pulses_per_turn)
    found = track(recording, None if rpm is None else require_positive("speed", rpm) / 60)
    if found is None:
        raise MeasurementError(
            "There are no tach pulses, and no line in the vibration is clear enough to follow. "
            "Change the speed more slowly, or fit a tach. If the file has one, name it with --tach."
        )
    message = (
        "With no tach, the strongest line was taken for the 1x. Check that the speeds are right."
    )
    warnings = (*recording.warnings, Notice(Code.SPEED_ASSUMED, message))
    return sweep_of(replace(recording, warnings=warnings), found.shaft())


def sweep_of(recording: Recording, shaft: Shaft, pulses_per_turn: int = 1) -> Sweep:
    low_hz, high_hz = shaft.speed_range_hz()
    if high_hz < 1.1 * low_hz:
        raise MeasurementError(
            f"The speed stayed between {60 * low_hz:.0f} and {60 * high_hz:.0f} rpm. Record a "
            "run-up or a coast-down; for one speed, use `truespin analyze`."
        )
    windows = np.array([*_windows(shaft)]).reshape(-1, 3)
    vectors, u95 = _fit_windows(recording, shaft, windows)
    fitted = np.isfinite(u95).all(axis=0)
    if fitted.sum() < 4:
        raise MeasurementError(
            "Too few turns were recorded for a sweep. Change the speed more slowly, and check "
            "that the sample rate is at least three times the speed."
        )
    start_s, end_s, speed_hz = windows[fitted].T
    rpm, time_s, vectors, u95 = (
        60 * speed_hz,
        (start_s + end_s) / 2,
        vectors[:, fitted],
        u95[:, fitted],
    )
    if not shaft.from_tach:
        vectors = np.abs(vectors).astype(np.complex128)
    channels = tuple(
        SweepChannel(channel.name, channel.unit, vectors[row], u95[row])
        for row, channel in enumerate(recording.channels)
    )

    rising = np.argsort(rpm)
    resonances = resonances_in(rpm, channels, has_phase=shaft.from_tach)
    reading_u95 = u95 * np.sqrt((end_s - start_s) / _READING_S)
    good_rpm = good_speed(rpm[rising], vectors[:, rising], reading_u95[:, rising], resonances)
    if good_rpm:
        good_rpm = float(f"{good_rpm:.3g}")

    warnings = [*recording.warnings, *checks.tach_warnings(shaft, pulses_per_turn)]
    warnings += clipping_warnings(recording.channels)
    clear = np.any(np.abs(vectors) > checks.BELOW_NOISE * u95, axis=0)
    if clear.mean() < 0.1:
        message = "The 1x is lost in the noise at most speeds. Add a trial weight and sweep again."
        warnings.append(Notice(Code.BELOW_NOISE, message))
    warnings += _haste_warnings(time_s, rpm, resonances)
    advice = _advice(rpm[clear], resonances, good_rpm)
    return Sweep(
        rpm, time_s, channels, tuple(resonances), good_rpm, advice, tuple(warnings),
        has_phase=shaft.from_tach and pulses_per_turn == 1,
    )  # fmt: skip


def _windows(shaft: Shaft) -> Iterator[tuple[float, float, float]]:
    """The start, end and speed in Hz of each point."""
    for stretch in shaft.stretches:
        pulses, rate = stretch.curve.value_and_slope(stretch.edges_s)
        time_s, turns = stretch.edges_s.tolist(), (pulses / shaft.pulses_per_turn).tolist()
        first = 0
        for last, speed in enumerate(rate.tolist()):
            span_s, count = time_s[last] - time_s[first], turns[last] - turns[first]
            moved = abs(speed - rate[first]) >= _SPEED_STEP * speed
            if count > _FEWEST_TURNS - 0.1 and (moved or span_s >= _LONGEST_S):
                yield time_s[first], time_s[last], count / span_s
                first = last


def _fit_windows(recording: Recording, shaft: Shaft, windows: Floats) -> tuple[Complexes, Floats]:
    """Vectors and u95 by (channel, window); not a number where a window could not be fitted."""
    shape = (len(recording.channels), len(windows))
    vectors, u95 = np.zeros(shape, dtype=np.complex128), np.full(shape, np.nan)
    for group in by_time_base(recording.channels):
        for point, (start_s, end_s, _) in enumerate(windows):
            window = sample_window(recording.channels[group[0]], shaft, start_s, end_s)
            if window is None or window[1].speed_hz * window[1].step_s > 0.45:
                continue
            index, sampling = window
            for row in group:
                values = recording.channels[row].values[index]
                fit = fit_harmonics(sampling, values, Tones.NONE)
                vectors[row, point], u95[row, point] = fit.orders[0], fit.u95
    gain = np.array([filter_gain(channel, windows[:, 2]) for channel in recording.channels])
    return vectors / gain, u95 / gain


def resonances_in(
    rpm: Floats, channels: tuple[SweepChannel, ...], *, has_phase: bool = True
) -> list[Resonance]:
    """Those of every channel; one that several show is taken from where it is plainest."""
    rising = np.argsort(rpm)
    found = []
    for channel in channels:
        # Counts and volts are taken to come from an accelerometer.
        derivative = derivative_of(channel.unit) if is_physical(channel.unit) else 2
        to_motion = (rpm / rpm.max()) ** -derivative
        motion, u95 = channel.vectors * to_motion, channel.u95 * to_motion
        find = find_modes if has_phase else find_modes_by_size
        for at, zeta in find(rpm[rising], motion[rising], u95[rising]):
            amplitude = float(np.interp(at, rpm[rising], np.abs(channel.vectors[rising])))
            clarity = amplitude / (np.median(channel.u95) + 1e-300)
            found.append((clarity, Resonance(at, zeta, channel.name, amplitude)))
    kept: list[Resonance] = []
    for _, mode in sorted(found, key=lambda pair: -pair[0]):
        if all(abs(mode.rpm / other.rpm - 1) > max(0.02, other.damping_ratio) for other in kept):
            kept.append(mode)
    return sorted(kept, key=lambda mode: mode.rpm)


def _haste_warnings(time_s: Floats, rpm: Floats, resonances: list[Resonance]) -> Iterator[Notice]:
    """A resonance needs 1/(ζω) to build up, and must not be crossed in much less than that."""
    rates_hz_s = np.abs(np.gradient(rpm, time_s)) / 60
    hurried = [
        f"{mode.rpm:.0f}"
        for mode in resonances
        if rates_hz_s[np.abs(rpm - mode.rpm).argmin()]
        > 0.25 * math.tau * (mode.damping_ratio * mode.rpm / 60) ** 2
    ]
    if hurried:
        yield Notice(
            Code.FAST_SWEEP,
            f"The speed passed {' and '.join(hurried)} rpm too quickly for a resonance to build "
            "up, so its speed and damping are rough. Change the speed more slowly.",
        )


def _advice(clear_rpm: Floats, resonances: list[Resonance], good_rpm: float | None) -> str:
    if resonances:
        speeds = " and ".join(f"{mode.rpm:.0f}" for mode in resonances)
        seen = f"Keep at least {MARGIN:.0%} away from {speeds} rpm."
    elif len(clear_rpm) > 3:
        seen = f"No resonance showed between {clear_rpm.min():.0f} and {clear_rpm.max():.0f} rpm."
    else:
        seen = "The 1x was too weak to show a resonance."
    if good_rpm is None:
        return (
            f"{seen} No speed in this sweep gives a clear 1x away from resonance: sweep a wider "
            "range, add a trial weight, or change the stiffness of the mounting."
        )
    return (
        f"{seen} Balance at about {good_rpm:.0f} rpm, where the 1x is clear of the noise and "
        "changes little with speed."
    )
