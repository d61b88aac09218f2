"""Follows a live rotor up to speed and down again, and says when its coast-down is complete."""

from dataclasses import dataclass

import numpy as np

from truespin.measure import Recording
from truespin.measure.turning import tach_is_live

_LET_GO_AT = 0.97  # of the speed to reach
_TOO_SLOW = 0.7
_FALLING = 0.95  # of the peak
_ENOUGH = 0.75
_USUAL_END = 0.42
_STALLED_S = 3.0
_LONGEST_S = 34.0  # a little less than the bench keeps


@dataclass(frozen=True)
class Coasting:
    """`since_s` is set once the coast-down is complete, and is where it began."""

    message: str
    rpm: float = 0.0
    let_go: bool = False
    progress: float | None = None
    since_s: float | None = None


class CoastWatch:
    """`top_rpm` is the speed to reach and `end_rpm` that to fall to, where they are known."""

    def __init__(self, top_rpm: float | None, end_rpm: float | None) -> None:
        self._top_rpm, self._end_rpm = top_rpm, end_rpm
        self.forget()

    def forget(self) -> None:
        self._peak_rpm = self._peak_s = self._low_rpm = self._low_s = self._rose_s = 0.0

    @property
    def falling(self) -> bool:
        return self._low_rpm < _FALLING * self._peak_rpm

    def look(self, latest: Recording, now_s: float) -> Coasting:
        periods_s = np.diff(latest.tach_s[-4:])
        rpm = (
            60 / float(np.median(periods_s)) if len(periods_s) > 2 and tach_is_live(latest) else 0.0
        )
        if rpm > 1.1 * self._low_rpm and self.falling:
            self.forget()  # it is being driven up again
        if rpm > 1.02 * self._peak_rpm:
            self._rose_s = now_s
        if rpm > 0.985 * self._peak_rpm:
            self._peak_rpm, self._peak_s = max(rpm, self._peak_rpm), now_s
            self._low_rpm, self._low_s = rpm, now_s
        elif rpm < 0.99 * self._low_rpm:
            self._low_rpm, self._low_s = rpm, now_s
        peak, top = self._peak_rpm, self._top_rpm
        reach = f"Spin it up to {top:.0f} rpm." if top else "Spin it up."
        if rpm >= _FALLING * peak:
            # A motor that gets no faster has done all that it can.
            levelled = now_s - self._rose_s > 1.5 and peak > _TOO_SLOW * (top or 0)
            let_go = rpm > 0 and (levelled or (top is not None and rpm >= _LET_GO_AT * top))
            return Coasting("Let go now, or switch off." if let_go else reach, rpm, let_go)
        if top and peak < _TOO_SLOW * top:
            return Coasting(f"It reached only {peak:.0f} rpm. {reach}", rpm)
        end = min(self._end_rpm or _USUAL_END * peak, _ENOUGH * peak)
        stalled = now_s - self._low_s > _STALLED_S
        if stalled and rpm > 0:
            self.forget()  # it is held at a lower speed
            return Coasting(reach, rpm)
        done = rpm < end or (now_s - self._peak_s > _LONGEST_S and rpm < _ENOUGH * peak)
        message = f"Coasting at {rpm:.0f} rpm. The run is taken at {end:.0f}."
        progress = min(1.0, (peak - rpm) / (peak - end))
        return Coasting(
            message, rpm, progress=progress, since_s=self._peak_s - 0.5 if done else None
        )
