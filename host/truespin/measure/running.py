"""When the rotor ran in a recording that has no tach, and how fast."""

from dataclasses import dataclass, replace

import numpy as np

from truespin.arrays import Ints
from truespin.codes import Code
from truespin.errors import MeasurementError, require_positive
from truespin.measure.averaging import usable
from truespin.measure.checks import SPEED_CHANGE
from truespin.measure.recording import Recording
from truespin.measure.series import running_quantile
from truespin.measure.spectra import is_mains, spectrum
from truespin.measure.tachless import SEARCH
from truespin.measure.tracking import Track, track
from truespin.notice import Notice
from truespin.units import is_physical
from truespin.words import listed

_MOST = 0.85  # of a recording: no part of it is then worth choosing
_STEADY_S, _STEADY_TURNS = 3.0, 30
_STEADY = 0.03  # highest less lowest, over the lowest
_TREND = 0.01  # from the first third of a steady part to its last
_SLOWEST_HZ = 2.0
_MOST_BLADES = 12
_RIVAL = 0.1  # of the strongest line's velocity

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
        told = f"The 1x was followed from {rounded(60 * low_hz)} to {rounded(60 * high_hz)} rpm."
        return Running(_noted(recording, told, rpm), None, found, held=False)

    speed_hz = float(np.median(found.speed_hz[part]))
    start_s, end_s = found.time_s[part][[0, -1]] - recording.start_s
    whole = end_s - start_s + 1.25 * found.window_s > _MOST * (recording.end_s - recording.start_s)
    if rpm is not None and not changing and (whole or end_s - start_s < _STEADY_S):
        return Running(recording, rpm)
    told = ""
    if changing or not whole:
        told = f" Only the steady part was used, from {start_s:.1f} to {end_s:.1f} s."
        if high_hz > (1 + SPEED_CHANGE) * speed_hz:
            told += f" At other times it reached {rounded(60 * high_hz)} rpm."
        recording = recording.between(recording.start_s + start_s, recording.start_s + end_s)
    if rpm is None:
        speed_hz, doubts = _among_lines(recording, found.channel.name, speed_hz)
        recording = replace(recording, warnings=(*recording.warnings, *doubts))
    told = f"The speed was found in the vibration: about {rounded(60 * speed_hz)} rpm.{told}"
    return Running(_noted(recording, told, rpm), 60 * speed_hz, changing)


def rounded(rpm: float) -> int:
    """To the three figures that a short look at a line is good for."""
    return round(float(f"{rpm:.3g}"))


def _among_lines(recording: Recording, name: str, hz: float) -> tuple[float, list[Notice]]:
    """The speed, given the strongest line, and what else it could be.

    That line may be the blades' or the 2x, so one that divides it exactly is preferred.
    """
    channel = next(each for each in recording.channels if each.name == name)
    unit = channel.unit if is_physical(channel.unit) else "g"
    lines = spectrum(replace(channel, unit=unit), unit="m/s")
    peaks = [peak for peak in lines.peaks if peak.frequency_hz > _SLOWEST_HZ]
    slack_hz = lines.resolution_hz / 4

    def is_multiple(high_hz: float, low_hz: float) -> bool:
        order = round(high_hz / low_hz)
        return abs(high_hz - order * low_hz) < order * slack_hz + 0.002 * high_hz

    own = next((peak for peak in peaks if abs(peak.frequency_hz / hz - 1) < _STEADY), None)
    if own is None:
        return hz, []
    hz = own.frequency_hz
    slower = (p.frequency_hz for p in peaks if 1.5 < hz / p.frequency_hz < _MOST_BLADES + 0.5)
    speed_hz = next((each for each in slower if is_multiple(hz, each)), hz)
    rivals = [hz] * (speed_hz != hz) + [
        peak.frequency_hz
        for peak in peaks
        if peak.amplitude > _RIVAL * own.amplitude
        and abs(peak.frequency_hz / speed_hz - 1) > _STEADY
        and (peak.amplitude > own.amplitude or not is_multiple(peak.frequency_hz, speed_hz))
    ]
    doubt = ""
    if is_mains(speed_hz, 0.1, harmonic=2):
        doubt = "that line is at twice the mains frequency, at which a motor hums"
    elif rivals:
        doubt = (
            f"it could also be {listed([str(rounded(60 * each)) for each in rivals[:3]], 'or')} rpm"
        )
    message = f"The speed was taken as {rounded(60 * speed_hz)} rpm, but {doubt}. Give --rpm."
    return speed_hz, [Notice(Code.SPEED_AMBIGUOUS, message)] * bool(doubt)


def _noted(recording: Recording, told: str, rpm: float | None) -> Recording:
    remedy = " If that is not the rotor's speed, give --rpm." * (rpm is None)
    notice = Notice(Code.SPEED_ASSUMED, told + remedy)
    return replace(recording, warnings=(*recording.warnings, notice))


def _steady_part(found: Track, rough_hz: float | None) -> slice | None:
    """The frames of the fastest plateau, among those near any rough speed."""
    time_s, speed_hz = found.time_s, running_quantile(found.speed_hz, 4)

    def longest_near(level_hz: float) -> Ints:
        near = np.flatnonzero(np.abs(speed_hz / level_hz - 1) < _STEADY / 2)
        return max(np.split(near, np.flatnonzero(np.diff(near) > 1) + 1), key=len)

    for level_hz in np.exp(np.unique(np.log(speed_hz).round(3)))[::-1]:
        # A level beside a plateau catches only some of it, so look again from its middle.
        middle_hz = float(np.quantile(speed_hz[longest_near(level_hz)], 0.5, method="lower"))
        run = longest_near(middle_hz)
        first, _, last = np.array_split(speed_hz[run], 3)
        if (
            np.ptp(time_s[run]) >= max(_STEADY_S, _STEADY_TURNS / middle_hz)
            and abs(np.median(last) / np.median(first) - 1) < _TREND
            and abs(middle_hz / (rough_hz or middle_hz) - 1) <= SEARCH
        ):
            return slice(run[0], run[-1] + 1)
    return None
