"""The whole vibration in a band, and what would be left of it after a perfect balance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from truespin.arrays import Floats
from truespin.measure import Channel, broadband_velocity
from truespin.measure.meter import Broadband
from truespin.measure.shaft import Shaft

WORTH_BALANCING = 0.3  # the least cut in the whole vibration
_MOST_SAMPLES = 500_000
_CHANGING = 0.01  # the speed's scatter, over its mean
_SWEPT, _BAND = 1.3, 1.12  # highest speed over lowest


@dataclass(frozen=True)
class Level:
    """`whole` and `rest` are squared rms velocities, summed over the channels."""

    whole: float
    rest: float
    worst_m_s: float
    band_hz: tuple[float, float]

    @property
    def first(self) -> float:
        return max(0.0, self.whole - self.rest)

    @property
    def best_cut(self) -> float:
        return max(0.0, 1 - math.sqrt(self.rest / self.whole))


def level(channels: Sequence[Channel], shaft: Shaft) -> Level:
    """The 1x is taken out of the samples and the rest is measured, so nothing is left uncounted.

    The band is the meter's, widened where it would miss the 1x.
    """
    speed_hz = shaft.speed_hz
    low_hz = 10.0 if speed_hz >= 12 else min(2.0, speed_hz / 2)
    high_hz = max(1000.0, 1.2 * speed_hz)
    wholes: list[Broadband] = []
    rests: list[Broadband] = []
    for channel in channels:
        first = np.searchsorted(channel.time_s, shaft.start_s)
        known, turns, speeds_hz = shaft.at(channel.time_s[first : first + _MOST_SAMPLES])
        bandwidth_hz = channel.bandwidth_hz and max(channel.bandwidth_hz, 1.2 * speed_hz)
        time_s, values = channel.time_s[first + known], channel.values[first + known]
        for bands, part in ((wholes, values), (rests, _without_first(values, turns, speeds_hz))):
            each = replace(channel, time_s=time_s, values=part, bandwidth_hz=bandwidth_hz)
            bands.append(broadband_velocity(each, low_hz=low_hz, high_hz=high_hz))
    return Level(
        sum(band.rms_m_s**2 for band in wholes) or 1e-300,
        sum(band.rms_m_s**2 for band in rests),
        max(band.rms_m_s for band in wholes),
        (max(band.low_hz for band in wholes), min(band.high_hz for band in wholes)),
    )


def _without_first(values: Floats, turns: Floats, speeds_hz: Floats) -> Floats:
    """A weight cancels a 1x that changes with the speed, but not one that changes by itself."""
    if speeds_hz.max() < _SWEPT * speeds_hz.min():
        return _less_fit(values, turns, speeds_hz)
    # No one polynomial follows the 1x through a resonance, so each band of speed has its own.
    band = np.log(np.maximum(speeds_hz / speeds_hz.max(), 0.05)) // -math.log(_BAND)
    rest = values - values.mean()
    for inside in (band == each for each in np.unique(band)):
        rest[inside] = _less_fit(values[inside], turns[inside], speeds_hz[inside])
    return np.asarray(rest)


def _less_fit(values: Floats, turns: Floats, speeds_hz: Floats) -> Floats:
    change = speeds_hz / speeds_hz.mean() - 1
    shapes = np.vander(change, 4 if change.std() > _CHANGING else 1)
    angle = math.tau * turns[:, None]
    basis = np.hstack([shapes * np.cos(angle), shapes * np.sin(angle)])
    centred = values - values.mean()
    return np.asarray(centred - basis @ np.linalg.lstsq(basis, centred)[0])
