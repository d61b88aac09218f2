"""From a recording at one speed to a reading."""

import math
from dataclasses import replace

import numpy as np

from truespin.codes import Code
from truespin.errors import require_positive
from truespin.measure import checks
from truespin.measure.averaging import Average, average_channels, filter_gain, usable
from truespin.measure.reading import ChannelReading, Reading
from truespin.measure.recording import Channel, Recording
from truespin.measure.shaft import Shaft, shaft_from_tach
from truespin.measure.tachless import shaft_from_vibration
from truespin.notice import Notice


def analyze(recording: Recording, *, rpm: float | None = None, pulses_per_turn: int = 1) -> Reading:
    """The 1x vector of every channel, with its uncertainty and any warnings.

    With a tach, a rough `rpm` is only a cross-check. With none, the true speed is sought within
    15 % of it. That, or more than one pulse a turn, gives amplitudes alone (`has_phase` is false).
    Raises MeasurementError if the recording cannot support a reading.
    """
    return analyze_with_shaft(recording, rpm, pulses_per_turn)[0]


def analyze_with_shaft(
    recording: Recording, rpm: float | None, pulses_per_turn: int, followed: Shaft | None = None
) -> tuple[Reading, Shaft]:
    """`followed` is the shaft, if it has been found in the vibration already."""
    recording = usable(recording)
    rough_hz = None if rpm is None else require_positive("speed", rpm) / 60
    has_tach = len(recording.tach_s) > 0 or (rough_hz is None and not followed)
    has_phase = has_tach and pulses_per_turn == 1

    notices: list[Notice]
    if followed:
        shaft, notices = followed, []
    elif rough_hz is not None and not has_tach:
        shaft, notices = shaft_from_vibration(recording, rough_hz)
    else:
        shaft = shaft_from_tach(recording, pulses_per_turn)
        notices = [*checks.tach_warnings(shaft, pulses_per_turn)]
        if rough_hz is not None:
            notices += checks.expected_speed_warnings(shaft.speed_hz, rough_hz)

    averages = average_channels(recording.channels, shaft)
    if not has_tach:
        # An angle drawn from the vibration takes up the half of the noise that lies across it.
        averages = [replace(average, u95=math.sqrt(2) * average.u95) for average in averages]
    elif all(notice.code != Code.TACH_MULTIPLE for notice in notices):
        notices += checks.suborder_warnings(averages)
    readings = tuple(
        _channel_reading(channel, average, shaft, has_phase)
        for channel, average in zip(recording.channels, averages, strict=True)
    )

    speed_hz = shaft.speed_hz
    low_hz, high_hz = shaft.speed_range_hz()
    notices += checks.speed_warnings(low_hz, high_hz, speed_hz)
    notices += checks.channel_warnings(recording.channels, averages, speed_hz)
    if any(notice.code == Code.SPEED_CHANGED for notice in notices):  # which explains a moving 1x
        explained = (Code.UNSTEADY, Code.BELOW_NOISE) if followed else (Code.UNSTEADY,)
        notices = [notice for notice in notices if notice.code not in explained]
    reading = Reading(
        rpm=60 * speed_hz,
        channels=readings,
        warnings=(*recording.warnings, *notices),
        has_phase=has_phase,
        rpm_range=(60 * low_hz, 60 * high_hz),
        turns=shaft.turns,
        duration_s=shaft.duration_s,
    )
    return reading, shaft


def _channel_reading(
    channel: Channel, average: Average, shaft: Shaft, has_phase: bool
) -> ChannelReading:
    lines = np.fft.rfft(average.waveform)
    gain = filter_gain(channel, shaft.speed_hz * np.arange(len(lines), dtype=np.float64))
    orders = average.orders / gain[1 : len(average.orders) + 1]
    amplitude = float(abs(orders[0]))

    # Clipping a share p of the samples takes away at most about that share of the 1x.
    clipped = min(average.clipped_share, 0.9)
    errors = [average.u95 / gain[1], amplitude * clipped / (1 - clipped)]
    if has_phase:
        clock_rad = math.tau * shaft.speed_hz * channel.time_u95_s
        errors.append(amplitude * min(2, math.hypot(shaft.angle_u95_rad, clock_rad)))
    else:
        orders = np.abs(orders).astype(np.complex128)
    return ChannelReading(
        name=channel.name,
        unit=channel.unit,
        vector=complex(orders[0]),
        u95=math.hypot(*errors),
        waveform=np.fft.irfft(lines / gain),
        orders=tuple(orders.tolist()),
    )
