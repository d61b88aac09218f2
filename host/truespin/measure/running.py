"""When the rotor ran in a recording that has no tach, and how fast."""

from dataclasses import dataclass, replace

import numpy as np

from truespin.codes import Code
from truespin.errors import MeasurementError, require_positive
from truespin.measure.averaging import usable
from truespin.measure.checks import SPEED_CHANGE
from truespin.measure.recording import Recording
from truespin.measure.spectra import is_mains
from truespin.measure.tachless import SEARCH
from truespin.measure.tracking import Track, track
from truespin.notice import Notice

_MOST = 0.85  # of a recording: no part of it is then worth choosing
_STEADY_S, _STEADY_TURNS = 3.0, 30
_STEADY = 0.03  # highest less lowest, over the lowest
_TREND = 0.01  # from the first third of a steady part to its last

NO_SPEED = (
    "There is no tach, and no line in the vibration is clear enough to give the speed. If the "
    "rotor was running, give its rough speed with --rpm. If the file has a tach, name it with "
    "--tach or --tach-times."
)


@dataclass(frozen=True, eq=False)
class Running:
    """The part of a recording to judge, whose warnings say how it was chosen, and its rough speed.

    `changing` is the speed's course, if that changed with no tach to show it. `held` is false if
    it was then never steady.
    """

    recording: Recording
    rpm: float | None
    changing: Track | None = None
    held: bool = True


def find_running(recording: Recording, rpm: float | None = None) -> Running:
    """The fastest steady part, or one near `rpm`. A recording that has a tach is left as it is."""
    if len(recording.tach_s):
        return Running(recording, rpm)
    recording = usable(recording)
    rough_hz = None if rpm is None else require_positive("speed", rpm) / 60
    found = track(recording, rough_hz)
    if found is None:
        if rpm is None:
            raise MeasurementError(NO_SPEED)
        return Running(recording, rpm)

    low_hz, high_hz = np.quantile(found.speed_hz, (0.02, 0.98))
    changing = found if high_hz > (1 + 2 * SPEED_CHANGE) * low_hz else None
    part = _steady_part(found, rough_hz) if changing else slice(None)
    if part is None:
        told = f"The 1x was followed from {60 * low_hz:.0f} to {60 * high_hz:.0f} rpm."
        return Running(_noted(recording, told, rpm), None, found, held=False)

    speed_hz = float(np.median(found.speed_hz[part]))
    start_s, end_s = found.time_s[part][[0, -1]] - recording.start_s
    whole = end_s - start_s + 1.25 * found.window_s > _MOST * (recording.end_s - recording.start_s)
    if rpm is not None and not changing and (whole or end_s - start_s < _STEADY_S):
        return Running(recording, rpm)
    told = f"The speed was found in the vibration: about {60 * speed_hz:.0f} rpm."
    if changing or not whole:
        told += f" Only the steady part was used, from {start_s:.1f} to {end_s:.1f} s."
        recording = recording.between(recording.start_s + start_s, recording.start_s + end_s)
    recording = _noted(recording, told, rpm)
    if rpm is None and is_mains(speed_hz, 0.05, harmonic=2):
        message = "That is also twice the mains frequency, at which a motor hums. Give --rpm."
        doubt = Notice(Code.SPEED_AMBIGUOUS, f"The line is at {speed_hz:.0f} Hz. {message}")
        recording = replace(recording, warnings=(*recording.warnings, doubt))
    return Running(recording, 60 * speed_hz, changing)


def _noted(recording: Recording, told: str, rpm: float | None) -> Recording:
    remedy = " If that is not the rotor's speed, give --rpm." * (rpm is None)
    notice = Notice(Code.SPEED_ASSUMED, told + remedy)
    return replace(recording, warnings=(*recording.warnings, notice))


def _steady_part(found: Track, rough_hz: float | None) -> slice | None:
    """The frames of the fastest plateau, among those near any rough speed."""
    time_s, speed_hz = found.time_s, found.speed_hz
    while len(speed_hz) and speed_hz.max() > 0:
        top = speed_hz.max()
        inside = np.flatnonzero(speed_hz > top / (1 + _STEADY))
        run = max(np.split(inside, np.flatnonzero(np.diff(inside) > 1) + 1), key=len)
        first, _, last = np.array_split(speed_hz[run], 3)
        if (
            np.ptp(time_s[run]) >= max(_STEADY_S, _STEADY_TURNS / top)
            and abs(np.median(last) / np.median(first) - 1) < _TREND
            and abs(top / (rough_hz or top) - 1) <= SEARCH
        ):
            # The ends are still on the slopes.
            level = run[np.abs(speed_hz[run] / np.median(speed_hz[run]) - 1) < _STEADY / 2]
            return slice(level[0], level[-1] + 1)
        speed_hz = np.where(speed_hz > top / (1 + _STEADY / 3), 0.0, speed_hz)
    return None
