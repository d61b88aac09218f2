"""Resonances near the running speed."""

import math
from collections.abc import Iterator, Sequence

from truespin.diagnosis.causes import Cause, Sign
from truespin.errors import MeasurementError
from truespin.measure import Recording
from truespin.measure.shaft import Shaft
from truespin.measure.sweeps import sweep_of

_NEAR = 0.2


def swept_resonances(recording: Recording, shaft: Shaft) -> list[float]:
    try:
        return [mode.rpm for mode in sweep_of(recording, shaft).resonances]
    except MeasurementError:  # too brief for a sweep; the other signs still stand
        return []


def near_resonance(resonances_rpm: Sequence[float], running_rpm: float) -> Iterator[Sign]:
    if resonances_rpm:
        nearest = min(resonances_rpm, key=lambda speed: abs(running_rpm / speed - 1))
        away = abs(running_rpm / nearest - 1)
        text = f"There is a resonance at {nearest:.0f} rpm, {away:.0%} from {running_rpm:.0f} rpm."
        if away < _NEAR:
            yield Sign(Cause.RESONANCE, 1 - away, 1.0, math.inf, (text,))
