"""The first question: does this machine need balancing? One answer, with no mass or grade."""

from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise

import numpy as np

from truespin.codes import Code
from truespin.diagnosis.causes import Cause
from truespin.diagnosis.diagnose import CAVEAT, USUAL_LIMIT_M_S, Diagnosis, diagnose
from truespin.diagnosis.trust import silenced
from truespin.diagnosis.verdict import name_band
from truespin.errors import TruespinError
from truespin.measure import Recording, broadband_velocity
from truespin.measure.running import rounded
from truespin.notice import Notice
from truespin.standards.fans import fan_limits
from truespin.units import Quantity, Units

# Each word holds up to this many times the limit. The steps are those of ISO 10816's zones.
_ROUGHNESS = (("smooth", 0.5), ("acceptable", 1.0), ("rough", 2.5), ("very rough", float("inf")))
_SCALE_U95 = 0.1  # of an uncalibrated sensor
_LIGHT_FAN_M_S = fan_limits("BV-1", "flexible").start_up_m_s
# The rest are about single channels or about the diagnosis, and would only bury the answer.
_NOT_SHOWN = (Code.BALANCING_WILL_NOT_HELP, Code.BELOW_NOISE, Code.FEW_ORDERS, Code.SPEED_CHANGED)


class Answer(StrEnum):
    BALANCE = "balance"
    PROBABLY = "probably"
    NO_NEED = "no-need"
    OTHER_CAUSE = "other-cause"
    CANNOT_TELL = "cannot-tell"


@dataclass(frozen=True)
class Check:
    """`headline` is the answer in words, and `reasons` the sentences behind it.

    `roughness` is "" and the levels are None if the recording has no physical unit.
    `balanced_m_s` is about what a perfect balance would leave.
    """

    answer: Answer
    headline: str
    reasons: tuple[str, ...]
    roughness: str
    rpm: float
    level_m_s: float | None
    balanced_m_s: float | None
    limit_m_s: float
    warnings: tuple[Notice, ...]
    caveat: str = CAVEAT


def check(
    recording: Recording,
    *,
    rpm: float | None = None,
    pulses_per_turn: int = 1,
    limit_m_s: float = USUAL_LIMIT_M_S,
    units: Units = Units.METRIC,
) -> Check:
    """Raises MeasurementError if nothing can be seen turning. The arguments are `diagnose`'s."""
    found = diagnose(
        recording, rpm=rpm, pulses_per_turn=pulses_per_turn, limit_m_s=limit_m_s, units=units
    )
    level_m_s, guessed = found.level_m_s, rpm is None and not len(recording.tach_s)
    answer, headline = _answer(found, limit_m_s, guessed)
    changing = Code.SPEED_CHANGED in found.faults
    if answer is Answer.NO_NEED and changing and _roughest(recording, found) > limit_m_s:
        answer = Answer.CANNOT_TELL
        headline = "It is over the limit at some speeds only. Record it at its working speed."
    roughness, balanced_m_s = "", None
    if level_m_s is not None:
        roughness = next(word for word, most in _ROUGHNESS if level_m_s <= most * limit_m_s)
        balanced_m_s = level_m_s * (1 - found.best_cut)
    reasons = [_how_rough(found, roughness, limit_m_s, units)]
    if not _fault_of_measurement(found) and not (guessed and Code.SPEED_AMBIGUOUS in found.faults):
        reasons += [_cause(found, answer), _gain(found, balanced_m_s, limit_m_s, units)]
    if limit_m_s == USUAL_LIMIT_M_S and limit_m_s < (level_m_s or 0) <= _LIGHT_FAN_M_S:
        reasons.append(
            "That limit suits a firmly mounted machine. The standard for fans allows a small one "
            f"on a soft mount up to {_show(_LIGHT_FAN_M_S, units)}, so `truespin limits fan` may "
            "pass it. To judge by another limit, give --limit."
        )
    return Check(
        answer,
        headline,
        tuple(filter(None, reasons)),
        roughness,
        found.rpm,
        level_m_s,
        balanced_m_s,
        limit_m_s,
        tuple(each for each in found.warnings if each.code not in _NOT_SHOWN),
    )


def _roughest(recording: Recording, found: Diagnosis) -> float:
    """The highest level over a few seconds, which the mean over a run-up hides."""
    low_hz, high_hz = found.band_hz
    count = max(1, int((recording.end_s - recording.start_s) * low_hz / 20))
    levels = [0.0]
    for span_s in pairwise(np.linspace(recording.start_s, recording.end_s, count + 1)):
        for channel in recording.between(*span_s).channels:
            with suppress(TruespinError):  # a gap, or a channel with no unit
                levels.append(broadband_velocity(channel, low_hz=low_hz, high_hz=high_hz).rms_m_s)
    return max(levels)


def _fault_of_measurement(found: Diagnosis) -> bool:
    """One that hides unbalance, or that makes the level read low."""
    return any(
        code in (Code.CLIPPING, Code.NO_SIGNAL) or Cause.UNBALANCE in silenced(code)
        for code in found.faults
    )


def _answer(found: Diagnosis, limit_m_s: float, guessed: bool) -> tuple[Answer, str]:
    """With a `guessed` speed, a belt's line or the blades' may have been taken for the 1x."""
    doubted = Code.SPEED_AMBIGUOUS in found.faults
    causes = [finding.cause for finding in found.findings]
    if _fault_of_measurement(found):
        return Answer.CANNOT_TELL, "This recording cannot tell. See the warning, and record again."
    if found.level_m_s is None:
        return Answer.CANNOT_TELL, "This recording cannot tell: its values have no unit."
    if found.level_m_s <= limit_m_s:
        if not (guessed and doubted) and set(causes) - {Cause.UNBALANCE, Cause.RESONANCE}:
            return (
                Answer.OTHER_CAUSE,
                "No, it does not need balancing, but look at the cause below.",
            )
        close = found.level_m_s > (1 - _SCALE_U95) * limit_m_s
        return Answer.NO_NEED, f"No, it does not need balancing{', but only just' * close}."
    if guessed and doubted:
        return Answer.CANNOT_TELL, "It shakes, but to tell why takes its rough speed. Give --rpm."
    if not found.balancing_helps:
        return Answer.OTHER_CAUSE, "No. It shakes, but balancing will not cure that."
    if guessed and Code.SPEED_CHANGED in found.faults:
        return Answer.PROBABLY, "Yes, if the speeds below are the rotor's."
    if guessed or doubted:
        return Answer.PROBABLY, f"Yes, if the rotor turns at about {rounded(found.rpm)} rpm."
    return Answer.BALANCE, "Yes, it needs balancing."


def _how_rough(found: Diagnosis, roughness: str, limit_m_s: float, units: Units) -> str:
    if found.level_m_s is None:
        return "To learn how rough it is, say what one count or volt is worth with --scale."
    speed = f"At {found.rpm:.0f} rpm"
    if {Code.SPEED_NOT_FOUND, Code.SPEED_AMBIGUOUS} & {*found.faults}:
        speed = "As recorded,"
    elif Code.SPEED_CHANGED in found.faults:
        speed = "On average, over a changing speed,"
    return (
        f"{speed} it is {roughness}: {_show(found.level_m_s, units)} rms "
        f"{name_band(found.band_hz)}, against a limit of {_show(limit_m_s, units)}."
    )


def _cause(found: Diagnosis, answer: Answer) -> str:
    sentences = []
    if found.balancing_helps:
        sentences.append("Most of the vibration comes once a turn, as that of unbalance does.")
    elif answer is not Answer.NO_NEED:
        sentences.append("Unbalance is not the first thing to put right.")
    others = [each for each in found.findings if each.cause is not Cause.UNBALANCE]
    sentences += [f"{each.headline}. {each.remedy}" for each in others[:2]]
    if answer is Answer.OTHER_CAUSE and not others:
        sentences.append("No one cause stands out: `truespin spectrum` lists what is there.")
    return " ".join(sentences)


def _gain(found: Diagnosis, balanced_m_s: float | None, limit_m_s: float, units: Units) -> str:
    if not found.balancing_helps:
        return ""
    if balanced_m_s is None:
        return found.gain
    still = ", which is still over the limit" if balanced_m_s > limit_m_s else ""
    return (
        f"Balancing could cut it by up to {min(found.best_cut, 0.99):.0%}, to about "
        f"{_show(balanced_m_s, units)}{still}."
    )


def _show(velocity_m_s: float, units: Units) -> str:
    return units.show(velocity_m_s, Quantity.VELOCITY, digits=2)
