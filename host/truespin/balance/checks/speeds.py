"""Did the speed hold from run to run, and is it clear of resonances?"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from truespin.balance.fit.observations import Observations
from truespin.balance.ledger import Ledger
from truespin.balance.solution import DropRuns, Finding, Solution
from truespin.balance.speeds import SAME_SPEED, speed_gap, usual_speed
from truespin.codes import Code
from truespin.errors import MeasurementError
from truespin.words import listed, quoted

_NEAR_RESONANCE = 0.10
MOVE_SPEED = (
    "There, a small change of speed swings the readings and spoils the answer. Balance at a speed "
    "at least 20 % away, or change the stiffness of the supports."
)


def changed_speeds(
    ledger: Ledger, data: Observations, resolve: Callable[[Ledger], Solution]
) -> list[Finding]:
    findings = []
    for group in data.groups:
        rpm = {index: speed for index in group.runs if (speed := ledger.runs[index].rpm)}
        usual = usual_speed(list(rpm.values())) if rpm else 1.0
        stray = tuple(index for index in rpm if speed_gap(rpm[index], usual) > SAME_SPEED)
        if not stray:
            continue
        names = quoted(ledger.runs[index].name for index in stray)
        runs = tuple(run for index, run in enumerate(ledger.runs) if index not in stray)
        try:
            without = replace(ledger, runs=runs)
            remedies = [DropRuns(f"Leave out {names}", stray, without, resolve(without))]
        except MeasurementError:
            remedies = []
        findings.append(
            Finding(
                Code.SPEED_CHANGED,
                f"The speed changed between runs: {names} ran at "
                f"{listed(f'{rpm[index]:.0f}' for index in stray)} rpm, not {usual:.0f}. That is "
                f"too far to allow for, so the answer may be off. Repeat {names} at {usual:.0f} rpm"
                f"{', or solve without' if remedies else ''}.",
                tuple(remedies),
            )
        )
    return findings


def resonances(data: Observations, known_rpm: Sequence[float]) -> list[Finding]:
    return [
        Finding(
            Code.RESONANCE,
            f"The speed, {group.rpm:.0f} rpm, is close to the resonance at {rpm:.0f} rpm. "
            f"{MOVE_SPEED}",
        )
        for group in data.groups
        for rpm in known_rpm
        if group.rpm is not None and speed_gap(group.rpm, rpm) < _NEAR_RESONANCE
    ]
