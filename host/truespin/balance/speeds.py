"""Which runs were made at the same speed."""

import math
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from truespin.balance.ledger import Run

# The fit allows for a difference of speed. Past this, how the rig answers may be quite another.
SAME_SPEED = 0.09
# Runs that repeat a set of weights this far apart were meant as two speeds.
_ON_PURPOSE = 0.025


@dataclass(frozen=True)
class SpeedGroup:
    """The indexes of the runs that count as made at `rpm`."""

    rpm: float | None
    runs: tuple[int, ...]

    def offset(self, rpm: float | None) -> float:
        """The logarithm of a speed over the group's."""
        return 0.0 if rpm is None or self.rpm is None else math.log(rpm / self.rpm)


def speed_gap(rpm: float, other_rpm: float) -> float:
    return abs(math.log(rpm / other_rpm))


def usual_speed(speeds_rpm: Sequence[float]) -> float:
    """The one that lies nearest to all the others, or else the first."""
    return min(speeds_rpm, key=lambda rpm: round(sum(speed_gap(rpm, r) for r in speeds_rpm), 9))


def group_by_speed(
    runs: Sequence[Run], meant_rpm: Sequence[float], is_full_set: Callable[[Sequence[int]], bool]
) -> tuple[SpeedGroup, ...]:
    """One group for each speed with a full set of runs. Stray runs join the nearest."""
    rpm = {index: run.rpm for index, run in enumerate(runs) if run.rpm is not None}
    if not rpm:
        return (SpeedGroup(None, tuple(range(len(runs)))),)
    if meant_rpm:
        meant = {k: min(meant_rpm, key=lambda speed: speed_gap(speed, rpm[k])) for k in rpm}
        clusters = [[k for k in rpm if meant[k] == speed] for speed in sorted(set(meant.values()))]
    else:
        clusters = _clusters(runs, rpm)
    full = [cluster for cluster in clusters if is_full_set(cluster)] or [list(rpm)]
    speeds = [statistics.median(rpm[index] for index in cluster) for cluster in full]
    busiest = speeds[full.index(max(full, key=len))]
    homes = [min(speeds, key=lambda speed: speed_gap(speed, run.rpm or busiest)) for run in runs]
    return tuple(
        SpeedGroup(speed, tuple(index for index, home in enumerate(homes) if home == speed))
        for speed in speeds
    )


def _clusters(runs: Sequence[Run], rpm: dict[int, float]) -> list[list[int]]:
    close: list[list[int]] = []
    for index in sorted(rpm, key=rpm.__getitem__):
        if not close or speed_gap(rpm[index], rpm[close[-1][-1]]) > _ON_PURPOSE:
            close.append([])
        close[-1].append(index)
    clusters = close[:1]
    for cluster in close[1:]:
        both = {runs[k].weights for k in cluster} & {runs[k].weights for k in clusters[-1]}
        if len(both) > 1 or speed_gap(rpm[cluster[0]], rpm[clusters[-1][-1]]) > SAME_SPEED:
            clusters.append([])
        clusters[-1] += cluster
    return clusters
