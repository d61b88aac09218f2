"""Chooses each sensor's range from its signal.

A stream starts at the sensor's quietest range, and the range is widened when the signal nears its
end. It is not narrowed again, so that a job's runs mostly share one scale.
"""

import math

import numpy as np

from truespin.arrays import Floats
from truespin.link.messages import Range, Sensor

LOOK_S = 0.6  # each half of it holds a whole turn at 200 rpm
_HEADROOM = 2.0  # for a trial weight that makes it worse, or a resonance on the way down
_CLIPPED = 0.995
_SPEED_MEMORY_S = 10.0
_SPEED_STEPS = 40
_EDGES_PER_STEP = 3
_SPEED_CHANGE = 1.01


def quietest_range(sensor: Sensor, needed_g: float = 0.0) -> Range:
    """Of those that reach `needed_g`. Where several are as quiet, the widest of them.

    Only the sensor's noise counts, since on these chips it hides even the widest range's steps.
    """
    enough = [each for each in sensor.ranges if each.range_g >= needed_g] or [max(sensor.ranges)]
    return min(enough, key=lambda each: (sensor.noise_at(each), -each.range_g))


def needed_range_g(samples_g: Floats, range_g: float) -> float:
    """The range that these samples need, with a column for each axis. Infinite if they clip.

    It is the lesser need of their two halves, so that a single knock counts for nothing.
    """
    if len(samples_g) < 2:
        return 0.0
    return min(_needed_g(half, range_g) for half in np.array_split(samples_g, 2))


def _needed_g(samples_g: Floats, range_g: float) -> float:
    if np.abs(samples_g).max() >= _CLIPPED * range_g:
        return math.inf
    steady_g = samples_g.mean(axis=0)  # gravity and the offset, which do not grow
    return float((np.abs(steady_g) + _HEADROOM * np.abs(samples_g - steady_g)).max())


def is_running_down(edges_s: Floats, now_s: float) -> bool:
    """Whether the rotor is below its top speed of the last ten seconds, and not speeding up.

    That includes one which has just stopped, whose run-down may not have been collected yet.
    """
    edges_s = edges_s[edges_s > now_s - _SPEED_MEMORY_S]
    steps = min(_SPEED_STEPS, (len(edges_s) - 1) // _EDGES_PER_STEP)
    if steps < 2:
        return False
    # Medians, because a tach can bounce or miss.
    turns_s = [float(np.median(part)) for part in np.array_split(np.diff(edges_s), steps)]
    latest_s = max(turns_s[-1], (now_s - edges_s[-1]) / 2 - LOOK_S)
    speeding_up = _SPEED_CHANGE * latest_s < turns_s[-2]
    return bool(latest_s > _SPEED_CHANGE * min(turns_s) and not speeding_up)
