"""What the live plots show: each sensor's 1x beside the earlier runs', and its spectrum."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from truespin.errors import InputError
from truespin.jobs import Job, Wording
from truespin.measure import Reading, Recording, Spectrum, spectrum
from truespin.units import Detector, convert_vector
from truespin.vectors import angle_deg, format_amount

SPECTRUM_ADVICE = "Unbalance is the 1x line. Balancing will not lower the others."
_SPECTRUM_S = 4.0
_SPECTRUM_POINTS = 300
_SPECTRUM_ORDERS = 10.5
_PEAKS_NAMED = 3


@dataclass(frozen=True, kw_only=True)
class Vectors:
    """`earlier` pairs a run's number with its reading. Lag runs against rotation, as weights do."""

    live: complex | None = None
    u95: float = 0.0
    has_phase: bool = True
    earlier: tuple[tuple[int, complex], ...] = ()
    unit: str = ""
    clockwise: bool = True


@dataclass(frozen=True)
class SensorView:
    """`figure` is the 1x in the unit that its `caption` names, and empty with no reading."""

    name: str
    caption: str
    figure: str
    text: str
    vectors: Vectors


def by_axis(name: str) -> list[str]:
    """A sort key that sets 'A x' beside 'B x'."""
    return name.split()[::-1]


class _Level(NamedTuple):
    vector: complex
    u95: float
    unit: str


def _as_velocity(vector: complex, u95: float, unit: str, rpm: float | None, to: str) -> _Level:
    """In rms, like the large figures: beside weights, the sensors' g would read as grams.

    A typed reading that cannot be converted stays in its own unit.
    """
    factor = Detector.RMS.factor
    if unit == to:
        return _Level(vector * factor, u95 * factor, to)
    if rpm:
        with suppress(InputError):
            turn = convert_vector(factor, unit, rpm / 60, to)
            return _Level(vector * turn, u95 * abs(turn), to)
    return _Level(vector, u95, unit)


def _in_words(level: _Level, has_phase: bool) -> str:
    size = f"{format_amount(abs(level.vector))}±{format_amount(level.u95, 1)} {level.unit}"
    return f"{size} {round(angle_deg(level.vector)) % 360}° lag" if has_phase else size


def sensor_views(job: Job, reading: Reading | None) -> list[SensorView]:
    heard = [channel.name for channel in reading.channels] if reading else []
    axes = [f"{end} {axis}" for end in "AB" for axis in job.setup.axes]
    return [
        _sensor(job, name, reading) for name in sorted(heard or job.points or axes, key=by_axis)
    ]


def _sensor(job: Job, name: str, reading: Reading | None) -> SensorView:
    velocity = Wording(job.setup).unit("velocity")
    has_phase = reading is None or reading.has_phase
    figure, words, live = "", "no reading", None
    if reading:
        channel = next(each for each in reading.channels if each.name == name)
        live = _as_velocity(channel.vector, channel.u95, channel.unit, reading.rpm, velocity)
        words = _in_words(live, has_phase)
        if live.unit == velocity:
            figure = format_amount(abs(live.vector))[:6]

    speed = job.nearest_speed(reading.rpm if reading else job.step.rpm)
    earlier = {
        run.number: _as_velocity(point.vector, 0, point.unit, run.rpm, velocity)
        for run in job.runs_at(speed)
        for point in run.readings
        if point.name == name and run.has_phase
    }
    unit = live.unit if live else next((each.unit for each in earlier.values()), "")
    vectors = Vectors(
        live=live.vector if live else None,
        u95=live.u95 if live else 0.0,
        has_phase=has_phase,
        earlier=tuple((run, each.vector) for run, each in earlier.items() if each.unit == unit),
        unit=unit,
        clockwise=job.setup.clockwise,
    )
    return SensorView(name, f"{name}: 1x {velocity} rms", figure, words, vectors)


def spectra(recording: Recording, reading: Reading | None, rpm: float | None) -> list[Spectrum]:
    """Of the last few seconds, or less if the speed has held for less."""
    steady_s = reading.duration_s if reading else 1.0
    recent = recording.between(recording.end_s - min(_SPECTRUM_S, max(1.0, steady_s)))
    channels = sorted(recent.channels, key=lambda channel: by_axis(channel.name))
    return [_thinned(spectrum(channel, rpm=rpm or None)) for channel in channels]


def _thinned(full: Spectrum) -> Spectrum:
    """As many points as a terminal can show, each the tallest of those that it stands for."""
    top_hz = _SPECTRUM_ORDERS * full.rpm / 60 if full.rpm else np.inf
    count = int(np.searchsorted(full.frequency_hz, top_hz))
    starts = np.arange(0, count, max(1, count // _SPECTRUM_POINTS))
    amplitude = np.maximum.reduceat(full.amplitude[:count], starts)
    return replace(full, frequency_hz=full.frequency_hz[starts], amplitude=amplitude)


def tallest_peaks(lines: Spectrum) -> str:
    peaks = (
        f"{format_amount(peak.amplitude, 2)} at {peak.label or f'{peak.frequency_hz:.0f} Hz'}"
        for peak in lines.peaks[:_PEAKS_NAMED]
    )
    return f"{lines.name}: {'  ·  '.join(peaks) or 'no line stands out'}"
