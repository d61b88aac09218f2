"""Judges a live reading with no tach, where the speed must be found in the vibration itself."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from truespin.codes import Code
from truespin.errors import MeasurementError
from truespin.measure import (
    Recording,
    Settling,
    SettlingRules,
    SettlingState,
    analyze,
    is_turning,
    spectrum,
)

FINDING_S = 4.0
_SLOWEST_HZ = 1.5
_STEADY = 0.02
_MOST_BLADES = 12
_FAINTEST_1X = 0.1  # of the strongest line's velocity
_NOT_FOUND = (
    "Nothing is seen turning near {rpm:.0f} rpm. Start the rotor; if it is running, check its "
    "speed. It may also be too smooth to find without a tach."
)


def judge_without_tach(recording: Recording, rpm: float, rules: SettlingRules) -> Settling:
    """Like `judge_settling`, on the longest recent stretch in which the speed held."""
    recording = replace(recording, tach_s=np.empty(0))
    least_s = max(2 * rules.min_s, 2 * rules.min_turns * 60 / rpm)
    whole_s = min(recording.end_s - recording.start_s, rules.max_s)
    lengths_s = [whole_s / 2**k for k in range(4) if whole_s / 2**k > least_s]
    for length_s in [*lengths_s, min(least_s, whole_s)]:
        since_s = recording.end_s - length_s
        try:
            reading = analyze(recording.between(since_s), rpm=rpm)
        except MeasurementError:
            return Settling(SettlingState.SPEED_CHANGING, 0.0, "Listening for the rotor.")
        codes = {warning.code for warning in reading.warnings}
        low, high = reading.rpm_range or (reading.rpm, reading.rpm)
        if high - low <= rules.speed_tolerance * reading.rpm and Code.UNSTEADY not in codes:
            break
    else:
        message = f"Waiting for a steady speed: now about {reading.rpm:.0f} rpm."
        return Settling(SettlingState.SPEED_CHANGING, 0.0, message, reading.rpm)

    if Code.SPEED_NOT_FOUND in codes:
        # A stopped rotor reads as a perfect one, so only the user can say that this is a run.
        state = SettlingState.CANNOT_SETTLE if whole_s >= rules.max_s else SettlingState.NO_TACH
        return Settling(state, 0.0, _NOT_FOUND.format(rpm=rpm), None, reading, since_s)
    if abs(reading.rpm / rpm - 1) > rules.target_tolerance:
        message = f"Bring the speed to {rpm:.0f} rpm: the rotor is at {reading.rpm:.0f}."
        return Settling(SettlingState.WRONG_SPEED, 0.0, message, reading.rpm)
    loudest = max(reading.channels, key=lambda channel: channel.amplitude)
    allowed = max(rules.relative * loudest.amplitude, rules.absolute)
    progress = min(1.0, length_s / least_s, (allowed / max(loudest.u95, 1e-12)) ** 2)
    if progress >= 1:
        state, message = SettlingState.SETTLED, f"Settled at {reading.rpm:.0f} rpm."
    elif length_s >= rules.max_s:
        state = SettlingState.CANNOT_SETTLE
        message = "The reading will not settle. Stop other machines, and fix the sensors firmly."
    else:
        state, message = SettlingState.AVERAGING, "Averaging."
    return Settling(state, progress, message, reading.rpm, reading, since_s)


@lru_cache(maxsize=1)
def likely_rpm(recording: Recording) -> float | None:
    """A guess to offer the user, if the recording ends in a steady vibration.

    Nothing in a vibration proves which line is the shaft's, so it is never used unsaid.
    """
    end_s = recording.end_s
    if end_s - recording.start_s < FINDING_S or not is_turning(recording):
        return None
    try:
        halves = [
            recording.between(end_s - k * FINDING_S / 2, end_s - (k - 1) * FINDING_S / 2)
            for k in (2, 1)
        ]
        before, now = map(_fundamental_hz, halves)
    except MeasurementError:
        return None
    return 60 * now if before and now and abs(now / before - 1) < _STEADY else None


def _fundamental_hz(recording: Recording) -> float | None:
    """The line with the most velocity, or a lower one of which it is a harmonic."""
    peaks = (peak for channel in recording.channels for peak in spectrum(channel).peaks)
    lines = [(p.amplitude / p.frequency_hz, p.frequency_hz) for p in peaks]
    if not (lines := [(size, hz) for size, hz in lines if hz > _SLOWEST_HZ]):
        return None
    most, top_hz = max(lines)
    orders = ((top_hz / hz, hz) for size, hz in lines if size > _FAINTEST_1X * most)
    return min(
        hz
        for order, hz in orders
        if round(order) <= _MOST_BLADES and abs(order - round(order)) < _STEADY / 2 * order
    )
