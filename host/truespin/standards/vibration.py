"""Vibration levels: one sine in every unit, a recording's level, and levels over time."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from truespin.codes import Code, is_serious
from truespin.errors import (
    InputError,
    MeasurementError,
    require_between,
    require_not_negative,
    require_positive,
)
from truespin.measure import Recording, analyze, broadband_velocity
from truespin.measure.averaging import usable
from truespin.measure.checks import STUCK, is_stuck
from truespin.measure.clipping import CLIPPING, clipped_share
from truespin.notice import Notice
from truespin.standards.verdict import reaches
from truespin.units import Detector, convert_vector, is_physical, split_detector
from truespin.words import choose

_DB_VELOCITY_M_S = 1e-9
_DB_ACCELERATION_M_S2 = 1e-6
ALERT_RATIO = 1.6  # 4 dB; ISO 14694
_NEXT_LEVELS = 10


@dataclass(frozen=True)
class Vibration:
    """A sine. Decibels are of the rms value, re 1e-9 m/s and 1e-6 m/s²."""

    frequency_hz: float
    displacement_pp_m: float
    velocity_peak_m_s: float
    velocity_rms_m_s: float
    acceleration_peak_m_s2: float
    acceleration_rms_m_s2: float

    @property
    def velocity_db(self) -> float:
        return _decibels(self.velocity_rms_m_s / _DB_VELOCITY_M_S)

    @property
    def acceleration_db(self) -> float:
        return _decibels(self.acceleration_rms_m_s2 / _DB_ACCELERATION_M_S2)


def _decibels(ratio: float) -> float:
    return 20 * math.log10(ratio) if ratio else -math.inf


def convert_vibration(
    amount: float, unit: str, frequency_hz: float, *, detector: str = Detector.PEAK
) -> Vibration:
    """A sine given as a displacement, a velocity or an acceleration, in all three."""
    unit, named = split_detector(unit)
    given = choose(Detector, detector, "detector")
    if named and given not in (named, Detector.PEAK):
        raise InputError(f"The unit says {named}, and the detector {given}. Give one of them.")
    peak = require_not_negative("vibration", amount) / (named or given).factor
    if not is_physical(unit):
        raise InputError(
            f"'{unit}' is not a unit of vibration. Use one such as µm, mil, mm/s, in/s, g or m/s²."
        )
    displacement, velocity, acceleration = (
        abs(convert_vector(peak, unit, frequency_hz, si_unit)) for si_unit in ("m", "m/s", "m/s²")
    )
    rms = Detector.RMS.factor
    return Vibration(
        frequency_hz, 2 * displacement, velocity, velocity * rms, acceleration, acceleration * rms
    )


@dataclass(frozen=True)
class Level:
    """The rms velocity of a recording's worst channel."""

    channel: str
    velocity_m_s: float
    u95_m_s: float
    warnings: tuple[Notice, ...] = ()


def worst_level(recording: Recording, *, broadband: bool = True, scale_u95: float = 0.1) -> Level:
    """Broadband, or the 1x alone. `scale_u95` is the doubt in the sensor's scale, as a share."""
    require_not_negative("uncertainty of the scale", scale_u95)
    recording = usable(recording)
    if broadband:
        levels, warnings = _broadband(recording)
    else:
        reading = analyze(recording)
        warnings = list(reading.warnings)
        levels = []
        for channel in reading.channels:
            size = convert_vibration(1.0, channel.unit, reading.rpm / 60).velocity_rms_m_s
            levels.append(Level(channel.name, size * channel.amplitude, size * channel.u95))
    for warning in warnings:
        if is_serious(warning.code):
            raise MeasurementError(f"This recording gives no level to judge. {warning.message}")
    worst = max(levels, key=lambda level: level.velocity_m_s)
    u95 = math.hypot(worst.u95_m_s, scale_u95 * worst.velocity_m_s)
    return Level(worst.channel, worst.velocity_m_s, u95, tuple(warnings))


def _broadband(recording: Recording) -> tuple[list[Level], list[Notice]]:
    # A slow machine's 1x would fall below the usual band, so the standards start it at 2 Hz.
    slow = len(recording.tach_s) > 1 and np.median(np.diff(recording.tach_s)) > 1 / 12
    low_hz = 2.0 if slow else 10.0
    bands = {c.name: broadband_velocity(c, low_hz=low_hz) for c in recording.channels}
    warnings = list(recording.warnings)
    if clipped := [channel.name for channel in recording.channels if clipped_share(channel)]:
        warnings.append(Notice(Code.CLIPPING, f"{', '.join(clipped)}: {CLIPPING}"))
    if stuck := [channel.name for channel in recording.channels if is_stuck(channel.values)]:
        warnings.append(Notice(Code.NO_SIGNAL, f"{', '.join(stuck)}: {STUCK}"))
    bottom, top = max(b.low_hz for b in bands.values()), min(b.high_hz for b in bands.values())
    if bottom > low_hz or top < 999:
        message = (
            f"The recording holds only {bottom:.0f} to {top:.0f} Hz of the {low_hz:g} to 1000 Hz "
            "band, so the level may read low. Sample faster, and for longer."
        )
        warnings.append(Notice(Code.NARROW_BAND, message))
    return [Level(name, band.rms_m_s, 0.0) for name, band in bands.items()], warnings


@dataclass(frozen=True)
class Trend:
    """Each level over the baseline, and whether it calls for action."""

    baseline: float
    ratios: tuple[float, ...]
    alerts: tuple[bool, ...]
    warnings: tuple[Notice, ...] = ()


def trend(
    levels: Sequence[float], *, baseline: float | None = None, decibels: bool = False
) -> Trend:
    """Levels at one point, oldest first, against the baseline: by default the first above zero."""
    if len(levels) == 0:
        raise InputError("There are no vibration levels. Give at least one.")

    def over(level: float, base: float) -> float:
        if decibels:
            return float(10 ** (require_between("change in dB", level - base, -400, 400) / 20))
        return require_not_negative("vibration level", level) / require_positive("baseline", base)

    warnings: tuple[Notice, ...] = ()
    if baseline is None:
        running = [level for level in levels if level > 0] or levels
        baseline, warnings = running[0], _doubt_of_first(running, over)
    ratios = tuple(over(level, baseline) for level in levels)
    alerts = tuple(reaches(ratio, ALERT_RATIO) for ratio in ratios)
    message = (
        f"The vibration is now {ratios[-1]:.2f} times its baseline. A rise to {ALERT_RATIO} times "
        "calls for action even within the limits: find out what has changed."
    )
    warnings += (Notice(Code.VIBRATION_RISING, message),) if alerts[-1] else ()
    return Trend(baseline, ratios, alerts, warnings)


def _doubt_of_first(
    levels: Sequence[float], over: Callable[[float, float], float]
) -> tuple[Notice, ...]:
    """A monitor's log may begin while the machine is stopped, or still starting."""
    # In a short history, the next few levels are already its trend.
    if len(levels) < 5 * _NEXT_LEVELS or levels[0] <= 0:
        return ()
    usual = float(np.median(levels[1 : 1 + _NEXT_LEVELS]))
    if max(over(levels[0], usual), over(usual, levels[0])) < math.sqrt(ALERT_RATIO):
        return ()
    message = (
        f"The first level, {levels[0]:.3g}, is the baseline, but the next are about {usual:.3g}. "
        "If that is the machine's normal level, give it with --baseline."
    )
    return (Notice(Code.BASELINE_UNTYPICAL, message),)
