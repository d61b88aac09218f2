"""The verdict. It rests on a run that measured the rotor as it now is, never on a prediction."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from truespin.errors import InputError
from truespin.jobs.flow.ledger import KG_PER_G, conversion, radial
from truespin.jobs.flow.outlook import Outlook
from truespin.jobs.flow.trials import check_runs
from truespin.jobs.model.records import JobRecord
from truespin.jobs.model.runs import JobRun
from truespin.jobs.wording import Wording
from truespin.standards import (
    BalanceVerdict,
    Verdict,
    VibrationVerdict,
    judge,
    judge_balance,
    judge_fan,
)

_TYPED_U95 = 0.05  # of a reading that states none: what ISO 11342 allows an instrument


@dataclass(frozen=True)
class Outcome:
    """`balance` has the planes in use, or the bearings if the planes' positions are known.
    `before` is the same for the rotor as it was found, and `found_kg_m` that unbalance as a
    vector in each plane.

    With `doubts`, the figures may look good but no pass is given. `by_vibration` means that the
    rigid rotor's tolerance in `balance` took no part in the verdict. `ending` says why more
    runs are not likely to give a pass, and `chance` is that of being within the tolerance.
    A pass is `proved` if the rig is known to see its limit, and `proof` says how, or why not.
    `caveat` is what the runs could not exclude.
    """

    verdict: Verdict
    summary: str
    runs: tuple[JobRun, ...]
    before: BalanceVerdict
    balance: BalanceVerdict
    places: tuple[str, ...]
    vibration: tuple[VibrationVerdict, ...] = ()
    doubts: tuple[str, ...] = ()
    by_vibration: bool = False
    found_kg_m: tuple[complex, ...] = ()
    ending: str = ""
    chance: float | None = None
    rig: str = ""
    proved: bool = False
    proof: str = ""
    caveat: str = ""

    @property
    def label(self) -> str:
        withheld = self.doubts and self.verdict is not Verdict.FAIL
        return "no verdict" if withheld else self.verdict.label


def worst_velocity(job: JobRecord, runs: tuple[JobRun, ...]) -> tuple[float, float] | None:
    """The largest radial 1x in m/s rms with its u95, or None if there is no physical unit."""
    levels = []
    with suppress(InputError):
        for run in runs:
            for reading in radial(job, run):
                scale = abs(conversion(reading, "m/s", run.rpm)) / math.sqrt(2)
                u95 = reading.u95 or _TYPED_U95 * reading.amplitude
                levels.append((reading.amplitude * scale, u95 * scale))
        return max(levels, key=sum, default=None)
    return None


def _vibration(
    job: JobRecord, runs: tuple[JobRun, ...]
) -> tuple[list[VibrationVerdict], list[str]]:
    setup, level = job.setup, worst_velocity(job, runs)
    verdicts, doubts = [], []
    if setup.fan_category and setup.support:
        fan_level = level
        if setup.on_site:
            overall = [run.broadband.rms_m_s for run in runs if run.broadband]
            fan_level = (max(overall), _TYPED_U95 * max(overall)) if overall else None
        if fan_level:
            velocity, u95 = fan_level
            category, site = setup.fan_category, setup.on_site
            verdicts.append(judge_fan(category, setup.support, velocity, site=site, u95_m_s=u95))
        else:
            lacking = "a recording" if setup.on_site else "readings with their unit and speed"
            doubts.append(f"The fan's vibration limit cannot be checked without {lacking}.")
    if (limit := setup.vibration_limit_m_s) and level:
        verdict = judge(level[0], limit, u95=level[1])
        state = "within" if level[0] <= limit else "over"
        advice = f"The 1x is {state} the agreed limit."
        verdicts.append(VibrationVerdict(verdict, state, *level, limit, "agreed 1x limit", advice))
    elif limit:
        doubts.append("The vibration limit cannot be checked without the readings' unit and speed.")
    return verdicts, doubts


def _beyond_reach(job: JobRecord, outlook: Outlook) -> list[str]:
    """Unbalance that these planes cannot correct does not show in their residuals."""
    solution = outlook.solution
    if len(job.planes_in_use) < min(2, len(job.setup.planes)):
        return ["A plane was left out, so the unbalance that only it could correct is not known."]
    if not solution.has_phase or len(job.speeds_rpm) > 1:
        return []
    left = solution.latest - solution.influence @ [each.weight for each in solution.remaining]
    left -= outlook.bow.vibration if outlook.bow else 0
    beyond = np.linalg.norm(np.maximum(abs(left) - solution.trim_residual_u95, 0))
    per_kg_m = max(
        np.linalg.norm(solution.influence[:, index]) / KG_PER_G / job.setup.planes[index].radius_m
        for index in job.planes_in_use
    )
    if beyond <= per_kg_m * job.tolerance.unbalance_kg_m:
        return []
    cause = (
        "It is probably a couple: balance in two planes."
        if len(job.planes_in_use) == 1
        else "Look for a bent shaft, misalignment or a loose sensor."
    )
    return [
        "Vibration is left that no weight in these planes can remove, as much as "
        f"{Wording(job.setup).unbalance(float(beyond / per_kg_m))} would cause. {cause}"
    ]


def outcome_of(job: JobRecord, outlook: Outlook, serious_codes: list[str]) -> Outcome | None:
    found = check_runs(job)
    runs = tuple(run for run in found.values() if run)
    if len(runs) < len(found) or job.kept_runs[-1] not in runs:
        return None
    vibration, doubts = _vibration(job, tuple(map(job.compared, runs)))
    # A flexible rotor's weights largely cancel, so its planes' residuals say little.
    by_vibration = len(job.planes_in_use) > 2 and bool(vibration)
    doubts += _beyond_reach(job, outlook)
    if serious_codes:
        codes = ", ".join(dict.fromkeys(serious_codes))
        doubts.insert(0, f"No pass can be given while a serious warning stands ({codes}).")
    judged: list[BalanceVerdict | VibrationVerdict] = [*vibration]
    judged[:0] = [] if by_vibration else [outlook.verdict]
    verdict = Verdict.worst(each.verdict for each in judged)
    if doubts and verdict is Verdict.PASS:
        verdict = Verdict.TOO_CLOSE
    reasons = [each.advice for each in judged if each.verdict is verdict]
    if serious_codes and verdict is Verdict.TOO_CLOSE:
        reasons = []  # "record for longer" would not help: the fault is what makes it uncertain

    used, planes_m = list(job.planes_in_use), job.setup_in_use.planes_m
    sizes = KG_PER_G * np.array([plane.radius_m for plane in job.setup.planes])
    found_kg_m = sizes * (outlook.bare + outlook.magnet_g + outlook.came_with_g)
    u95_kg_m = sizes * [each.u95 for each in outlook.solution.corrections]
    return Outcome(
        verdict=verdict,
        summary=" ".join(reasons + doubts),
        runs=runs,
        before=judge_balance(
            job.tolerance,
            found_kg_m[used].tolist(),
            u95_kg_m=u95_kg_m[used].tolist(),
            planes_m=planes_m,
        ),
        balance=outlook.verdict,
        places=("bearing A", "bearing B")
        if planes_m
        else tuple(job.setup.planes[k].name for k in used),
        vibration=tuple(vibration),
        doubts=tuple(doubts),
        by_vibration=by_vibration,
        chance=outlook.chance,
        rig=outlook.rig.summary,
        found_kg_m=tuple(found_kg_m.tolist()),
    )
