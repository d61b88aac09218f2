"""Raw vibration samples and tach edges on one clock."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from truespin.arrays import Floats
from truespin.notice import Notice


@dataclass(frozen=True, eq=False)
class Channel:
    """One sensor axis. `time_s` rises, and may be uneven or have gaps.

    The optional fields say what is known of the sensor: `full_scale` is the magnitude at which it
    clips, `bandwidth_hz` its filter's -3 dB point, and `delay_s` its filter's delay, which
    `time_s` still includes. `time_u95_s` bounds an error that all the sample times share.
    """

    name: str
    unit: str
    time_s: Floats
    values: Floats
    full_scale: float | None = None
    bandwidth_hz: float | None = None
    delay_s: float = 0.0
    time_u95_s: float = 0.0


@dataclass(frozen=True, eq=False)
class Recording:
    """Channels, the tach edges as they were stamped (none without a tach), and what went wrong."""

    channels: tuple[Channel, ...]
    tach_s: Floats
    warnings: tuple[Notice, ...] = ()

    @property
    def start_s(self) -> float:
        """When the first sample was taken; 0 if there is none."""
        return min((float(c.time_s[0]) for c in self.channels if len(c.time_s)), default=0.0)

    @property
    def end_s(self) -> float:
        """When the last sample was taken; 0 if there is none."""
        return max((float(c.time_s[-1]) for c in self.channels if len(c.time_s)), default=0.0)

    def only(self, names: Collection[str]) -> "Recording":
        """With just these channels, if it has any of them."""
        chosen = tuple(each for each in self.channels if each.name in names)
        return replace(self, channels=chosen or self.channels)

    def between(self, start_s: float, end_s: float = math.inf) -> "Recording":
        """The part from `start_s` up to `end_s`. Channels that shared a time array still do."""
        times: dict[int, Floats] = {}
        channels = []
        for channel in self.channels:
            part = slice(*np.searchsorted(channel.time_s, (start_s, end_s)))
            time_s = times.setdefault(id(channel.time_s), channel.time_s[part])
            channels.append(replace(channel, time_s=time_s, values=channel.values[part]))
        tach_s = self.tach_s[(self.tach_s >= start_s) & (self.tach_s < end_s)]
        return replace(self, channels=tuple(channels), tach_s=tach_s)
