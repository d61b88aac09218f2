"""The solver's findings as a job's warnings. They are not judged again: a job adds only remedies.

The first remedy of each is one that is safe for someone who has not looked at the rotor.
"""

import math
import zlib
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from truespin import balance
from truespin.arrays import Complexes
from truespin.balance.policy import POLICY
from truespin.codes import Code
from truespin.jobs.flow import gate
from truespin.jobs.flow.ledger import KG_PER_G, grams, point_units
from truespin.jobs.flow.outlook import Outlook
from truespin.jobs.flow.repairs import repaired_job
from truespin.jobs.flow.roughness import times_worse, was_too_rough
from truespin.jobs.flow.trials import (
    base_weights,
    first_trial_kg,
    since_last_check,
    weights_to_keep,
)
from truespin.jobs.flow.warnings import JobWarning, Remedy, leave_out, measure_again
from truespin.jobs.methods.registry import method_in, method_of
from truespin.jobs.model.records import JobRecord
from truespin.jobs.model.runs import Plan, RunKind, Weights
from truespin.jobs.model.weights import same_weights
from truespin.jobs.wording import Wording
from truespin.vectors import angle_deg
from truespin.words import listed


def with_remedies(job: JobRecord, outlook: Outlook) -> Iterator[JobWarning]:
    findings = outlook.solution.warnings
    repairs = [r for each in findings for r in each.remedies if isinstance(r, balance.Repair)]
    for finding in findings:
        if finding.code == Code.SPEED_CHANGED:
            continue  # the job says so as soon as the run is made, before there is a solution
        remedies: list[Remedy] = []
        if finding.serious:
            remedies += _safest(job, outlook, finding, repairs)
            remedies += (each for its in finding.remedies for each in _applied(job, outlook, its))
        yield JobWarning(finding.code, finding.message, finding.serious, tuple(remedies))


def _safest(
    job: JobRecord, outlook: Outlook, finding: balance.Finding, repairs: list[balance.Repair]
) -> Iterator[Remedy]:
    match finding.code:
        case Code.INCONSISTENT_RUNS if repairs:
            yield _deciding_run(job, outlook, repairs)
        case Code.INCONSISTENT_RUNS:
            yield _repeat(job)
        case Code.POINT_MISSING:
            yield from measure_again(job, job.kept_runs[-1])
        case Code.UNIT_UNKNOWN:
            yield Remedy("The calibration was made in these units", _same_units, "same-units")
        case Code.AMBIGUOUS_AMPLITUDES:
            yield from _another_angle(job)
        case _ if repairs and repairs[0] in finding.remedies:
            if not _is_safe_guess(job, outlook.solution, repairs):
                yield _without_looking(job, outlook, repairs)


def _applied(job: JobRecord, outlook: Outlook, remedy: balance.Remedy) -> Iterator[Remedy]:
    names = [plane.name for plane in job.setup.planes]
    match remedy:
        case balance.Repair():
            key = f"repair-{zlib.crc32(remedy.summary.encode()):08x}"
            yield Remedy(remedy.summary, lambda job: repaired_job(job, remedy), key)
            if remedy.flips_angles:
                way = "anticlockwise" if job.setup.clockwise else "clockwise"
                yield Remedy(
                    f"The same, because the rotor turns {way} seen from {job.setup.seen_from}",
                    lambda job: repaired_job(job, remedy, turns_back=True),
                    "turns-the-other-way",
                )
        case balance.DropRuns():
            yield leave_out(remedy.summary, *(job.kept_runs[index].number for index in remedy.runs))
        case balance.DropPlanes():
            unused = tuple(sorted({*job.unused_planes, *map(names.index, remedy.planes)}))
            yield Remedy(
                remedy.summary, lambda job: job.changed(unused_planes=unused), "drop-planes"
            )
        case balance.HeavierTrial():
            yield _heavier_trial(job, outlook, names.index(remedy.plane), remedy.mass * KG_PER_G)


def _run_with(weights: Weights, summary: str, key: str, kind: RunKind = RunKind.TRIAL) -> Remedy:
    def planned(job: JobRecord) -> JobRecord:
        return job.changed(plan=Plan(kind=kind, weights=weights, speeds_rpm=job.speeds_rpm))

    return Remedy(summary, planned, key)


def _heavier_trial(job: JobRecord, outlook: Outlook, index: int, mass_kg: float) -> Remedy:
    """Scatter can hide most of what a trial did, so it grows by steps. The weak run stays: it is
    true, and the posterior gives it the little weight that it deserves."""
    plane, base = job.setup.planes[index], grams(base_weights(job), job.setup)[index]
    trials = [run for run in job.kept_runs if run.kind is RunKind.TRIAL]
    tried = [(grams(run.weights, job.setup)[index] - base) * KG_PER_G for run in trials]
    largest = max(tried, key=abs, default=0j)
    mass_kg = min(mass_kg, max(POLICY.step_up * abs(largest), first_trial_kg(job, plane)))
    planes = [each.changed(owned_kg=()) for each in job.setup.planes]
    method, keep = method_in(job.setup.changed(planes=planes), index), weights_to_keep(job)
    for share in (1, 0.7, 0.5, 0.35, 0.25):
        weights = method.with_trial(keep, share * mass_kg, angle_deg(largest))
        if not gate.question(job, outlook, weights):
            break
    heavier = method_of(job.setup, weights[-1]).describe(weights[-1:])
    summary = (
        f"Repeat the trial in {plane.name} with {'a longer move' if method.moves else heavier}"
    )
    return _run_with(weights, summary, f"heavier-trial-{index + 1}")


def _another_angle(job: JobRecord) -> Iterator[Remedy]:
    """Half-way between two of the places that the last trial weight has been."""
    last, base = job.kept_runs[-1], base_weights(job)
    if last.kind is RunKind.TRIAL and last.weights:
        tried = (grams(last.weights, job.setup)[0] - grams(base, job.setup)[0]) * KG_PER_G
        method = method_in(job.setup, 0)
        weights = method.with_trial(base, abs(tried) or 1e-6, angle_deg(tried) + 60, anywhere=True)
        summary = f"Add a run with the trial weight {Wording(job.setup).place(weights[-1])}"
        yield _run_with(weights, summary, "another-angle")


def _same_units(job: JobRecord) -> JobRecord:
    if (stored := job.calibration) is None:
        return job
    units = tuple(point_units(job).get(point, "") for point in stored.points)
    return job.changed(calibration=stored.changed(point_units=units))


def _repeat(job: JobRecord) -> Remedy:
    """Of the last run, or of the first if that was too rough. Both are kept."""
    run = job.kept_runs[-1]
    if was_too_rough(job, run):
        run = job.kept_runs[0].changed(weights=base_weights(job), kind=RunKind.TRIAL)
    summary = f"Repeat run {run.number}, to see whether it reads the same"
    return _run_with(run.weights, summary, f"repeat-{run.number}", run.kind)


def _separation(repairs: list[balance.Repair], weights: Complexes) -> float:
    """How far apart the readings are that the mistakes predict for these weights."""
    predictions = [
        (each.chance, each.solution.predict(list(weights.conj() if each.flips_angles else weights)))
        for each in repairs
    ]
    return sum(
        chance * its_chance * math.sqrt(np.linalg.norm(reading - its_reading))
        for (chance, reading), (its_chance, its_reading) in combinations(predictions, 2)
    )


def _deciding_run(job: JobRecord, outlook: Outlook, repairs: list[balance.Repair]) -> Remedy:
    """Part of the last correction, turned to where the mistakes' predictions differ most.

    The part is small enough to be safe at any angle, whichever mistake was made. If it is too small
    to fit, a repeat takes its place.
    """
    since, base = since_last_check(job) or job.kept_runs[-1:], base_weights(job)
    part = np.array(grams(since[0].weights, job.setup)) - outlook.came_with_g
    part *= min(0.5, 0.8 / max(times_worse(job, since[0]), 1e-9))
    if same_weights(base, job.came_with):
        # With only one mistake to test, each try is at a new angle.
        turns = 1j ** (len(since) + np.arange(8) / 2)
        part *= max(turns, key=lambda turn: _separation(repairs, outlook.came_with_g + turn * part))
    else:
        part *= -0.5  # holes stay, and are partly undone
    for share in (1, 0.5, 0.25):
        weights = base
        for index, kg in enumerate(share * part * KG_PER_G):
            if abs(kg) > 1e-9:
                weights = method_in(job.setup, index).with_trial(weights, abs(kg), angle_deg(kg))
        if weights != base and not gate.question(job, outlook, weights):
            summary = "I cannot tell by looking: make the run that decides"
            return _run_with(weights, summary, "deciding-run")
    return _repeat(job)


def _magnified(job: JobRecord, repair: balance.Repair) -> list[int]:
    """The runs whose weights the repair makes about ten times larger. If it is wrong, every later
    weight is too large by as much."""
    written = np.abs([grams(run.weights, job.setup) for run in job.kept_runs])
    really = np.abs([run.weights for run in repair.ledger.runs])
    grown = np.isclose(really, 10 * written, rtol=0.3) & (written > 0)
    return [run.number for run, its in zip(job.kept_runs, grown, strict=True) if its.any()]


def _without_looking(job: JobRecord, outlook: Outlook, repairs: list[balance.Repair]) -> Remedy:
    numbers, certain = _magnified(job, repairs[0]), repairs[0].chance > 1 - POLICY.risk
    # A rough run is the best warning that there is, so it stays until another run has decided.
    if not (numbers and certain) or job.kept_runs[-1].kind is not RunKind.TRIAL:
        return _deciding_run(job, outlook, repairs)
    return leave_out(f"I cannot weigh it now: leave out run {listed(map(str, numbers))}", *numbers)


def _is_safe_guess(
    job: JobRecord, written: balance.Solution, repairs: list[balance.Repair]
) -> bool:
    """Whether the likeliest repair is nearly certain, or is likely and harmless if it is wrong."""
    likeliest = repairs[0]
    if _magnified(job, likeliest):
        return False
    weights = [each.weight for each in likeliest.solution.corrections]
    harmless = all(
        np.linalg.norm(each.predict(weights)) < POLICY.too_rough * np.linalg.norm(each.baseline)
        for each in (written, *(repair.solution for repair in repairs))
    )
    # Once a deciding run has been made, another would not tell more.
    redundant = len(job.kept_runs) - len(job.planes_in_use) - 1
    decided = redundant > 1 and job.kept_runs[-1].kind is RunKind.TRIAL
    likely = likeliest.chance > (0.5 if decided else POLICY.confidence)
    return likeliest.chance > 1 - POLICY.risk or (harmless and likely)
