"""Which run the solver still needs, and the trial weight to make it with."""

import math

import numpy as np

from truespin.arrays import Floats
from truespin.balance import Ledger, suggest_trial, trial_angle_deg
from truespin.balance.points import Direction
from truespin.balance.policy import POLICY
from truespin.jobs.flow.ledger import KG_PER_G, grams, kg_m, ledger_of
from truespin.jobs.flow.roughness import found_g, was_too_rough
from truespin.jobs.methods.adding import Adding
from truespin.jobs.methods.registry import method_in, method_of
from truespin.jobs.model.records import JobRecord
from truespin.jobs.model.runs import JobRun, Plan, RunKind
from truespin.jobs.model.setup import Plane
from truespin.jobs.model.weights import Weight, in_plane, same_weights, unbalances, without
from truespin.vectors import angle_deg, gap_deg

_AMPLITUDE_ONLY_TRIALS = 3


def base_weights(job: JobRecord) -> tuple[Weight, ...]:
    """What the rotor came with, and any holes and welds made since: no step takes these off."""
    permanent = (weight for weight in job.on_rotor if weight.permanent)
    return job.came_with + without(permanent, job.came_with)


def weights_to_keep(job: JobRecord) -> tuple[Weight, ...]:
    """What stays on for the next trial or the first correction."""
    return job.on_rotor if job.setup.keep_trials else base_weights(job)


def _untried_planes(job: JobRecord, runs: tuple[JobRun, ...]) -> list[int]:
    """The planes whose own effect these runs do not show."""
    used = list(job.planes_in_use)
    weights = np.array([grams(run.weights, job.setup) for run in runs]).reshape(len(runs), -1)
    changes = (weights - weights[:1])[:, used]
    changes = changes / (np.abs(changes).max(initial=0) or 1)
    rank = np.linalg.matrix_rank(changes, tol=1e-6)
    return [
        plane
        for plane, alone in zip(used, np.eye(len(used)), strict=True)
        if np.linalg.matrix_rank(np.vstack([changes, alone]), tol=1e-6) > rank
    ]


def _own_weight_kg_m(job: JobRecord) -> float:
    """The unbalance that pulls with the rotor's own weight, at the top balancing speed."""
    rpm = max(job.speeds_rpm, default=job.setup.service_rpm)
    return suggest_trial(job.setup.rotor_mass_kg, 1.0, rpm, force_fraction=1)


def _least_found(job: JobRecord) -> float | None:
    """The pull of the unbalance in a plane, in rotor weights, if the supports are soft and light.

    The rotor then shakes by its unbalance force over its mass. Stiff supports hide a larger one.
    """
    found = found_g(job, max(job.speeds_rpm, default=None))
    return found / min(2, len(job.setup.planes)) if found else None


def first_trial_kg(job: JobRecord, plane: Plane) -> float:
    """The usual trial is lost on a rough rotor, and swamps a smooth one. Whatever its force, the
    unbalance that the rotor may keep in service is harmless."""
    own_weight, shake_g = _own_weight_kg_m(job), found_g(job, max(job.speeds_rpm, default=None))
    usual = min(POLICY.usual_trial, 1.5 * (_least_found(job) or math.inf))
    share = max(usual, (shake_g or 0) / 2, 2 * min(job.permitted_kg_m) / own_weight)
    mass_kg = min(share, POLICY.largest_first_trial) * own_weight / plane.radius_m
    return min(mass_kg, plane.max_mass_kg or math.inf)


def _trial_mass_kg(job: JobRecord, ledger: Ledger, plane: Plane) -> float:
    """Once one trial has been measured, the next is sized to make a clear change."""
    first_kg, sizes_kg = first_trial_kg(job, plane), []
    at_top = job.runs_at(max(job.speeds_rpm, default=None))
    rows = [row for run, row in zip(job.kept_runs, ledger.runs, strict=True) if run in at_top]
    across = [place.direction is Direction.RADIAL for place in ledger.places]
    for row in rows[1:]:
        found = np.nan_to_num(rows[0].readings) * across
        change = np.linalg.norm(np.nan_to_num(np.subtract(row.readings, found)) * across)
        tried = abs(np.subtract(row.weights, rows[0].weights)) @ np.array(ledger.radii_m)
        if tried and found.any():
            # Aim low: some of what a small trial did may have been hidden by scatter.
            times = POLICY.good_change / (change / np.linalg.norm(found) + POLICY.least_change / 2)
            sizes_kg.append(times * tried * KG_PER_G / plane.radius_m)
    least_kg = min(first_kg, max(first_kg / 3, 2 * min(job.permitted_kg_m) / plane.radius_m))
    mass_kg = np.clip(min(sizes_kg, default=first_kg), least_kg, POLICY.step_up * first_kg)
    return min(float(mass_kg), plane.max_mass_kg or math.inf)


def largest_trial_kg_m(job: JobRecord) -> Floats:
    """For each plane, while its effect is unknown: about what the job itself would ask for, a
    part of what has been spun calmly, or what cannot give three times that found."""
    ledger, base, largest = ledger_of(job), base_weights(job), []
    own_weight = _own_weight_kg_m(job)
    harmless = (POLICY.never - 1) * (_least_found(job) or math.inf) * own_weight
    harmless = max(harmless, POLICY.never * job.tolerance.unbalance_kg_m)
    calm = [kg_m(job, run.weights) for run in job.kept_runs if not was_too_rough(job, run)]
    for index, plane in enumerate(job.setup.planes):
        asked = method_in(job.setup, index).with_trial(base, _trial_mass_kg(job, ledger, plane), 0)
        sizes = [1.25 * abs(kg_m(job, asked) - kg_m(job, base))[index]]
        sizes += [abs(each - calm[0])[index] / POLICY.never for each in calm]
        largest.append(max(*sizes, min(harmless, POLICY.heavy_trial * own_weight)))
    return np.array(largest)


def since_last_check(job: JobRecord) -> tuple[JobRun, ...]:
    """The last check run and the runs after it; none if there has been no check."""
    kept = job.kept_runs
    checks = [place for place, run in enumerate(kept) if run.kind is RunKind.CHECK]
    return kept[checks[-1] :] if checks else ()


def four_run_trial(
    job: JobRecord, runs: tuple[JobRun, ...], keep: tuple[Weight, ...], mass_kg: float
) -> Plan | None:
    """One weight at three places on top of `keep`, as far apart as the rotor allows."""
    method, under = method_in(job.setup, 0), grams(keep, job.setup)[0]
    if len({unbalances(run.weights, 1) for run in runs}) > _AMPLITUDE_ONLY_TRIALS:
        return None
    moved = [run for run in runs if any(not w.permanent for w in without(run.weights, keep))]
    tried = [(grams(run.weights, job.setup)[0] - under) * KG_PER_G for run in moved]
    tried_deg = [angle_deg(each) for each in tried]
    mass_kg = abs(tried[-1]) or mass_kg if tried else mass_kg
    first_deg = tried_deg[0] if tried else 0

    def placed(at_deg: float) -> tuple[Weight, ...]:
        return method.with_trial(keep, mass_kg, at_deg, anywhere=True)

    def room(weights: tuple[Weight, ...]) -> int:
        at_deg = angle_deg(grams(weights, job.setup)[0] - under)
        return min(120, round(min((gap_deg(at_deg, each) for each in tried_deg), default=0)))

    weights = max((placed(first_deg + turn) for turn in (0, 120, 240, 180, 90, 270)), key=room)
    last = without(moved[-1].weights, keep) if moved else ()
    if len(last) == 1 and method_of(job.setup, last[0]).name == Adding.name:
        same = last[0].changed(angle_deg=weights[-1].angle_deg)  # whatever the user really fitted
        weights = (*keep, same)
    return Plan(kind=RunKind.TRIAL, weights=weights, speeds_rpm=job.speeds_rpm)


def _amplitude_only_trial(job: JobRecord) -> Plan | None:
    mass_kg = first_trial_kg(job, job.setup.planes[0])
    if len(again := since_last_check(job)) > 1 and again[1].kind is RunKind.TRIAL:
        return four_run_trial(job, again, again[0].weights, mass_kg)
    return four_run_trial(job, job.kept_runs, base_weights(job), mass_kg)


def needed_run(job: JobRecord, ledger: Ledger) -> Plan | None:
    """The initial or trial run that is missing, at the speeds that lack it."""
    speeds = job.speeds_rpm
    if not job.kept_runs:
        weights = base_weights(job) if job.runs else job.on_rotor
        for index in range(len(job.setup.planes)):
            weights += () if in_plane(weights, index) else method_in(job.setup, index).at_first()
        return Plan(kind=RunKind.INITIAL, weights=weights, speeds_rpm=speeds)
    if job.calibration:
        return None
    runs = {speed: job.runs_at(speed) for speed in speeds or [None]}
    untried = {
        speed: _untried_planes(job, at) if at else list(job.planes_in_use)
        for speed, at in runs.items()
    }
    has_phase = all(run.has_phase for run in job.kept_runs)
    no_initial = [
        speed
        for speed, at in runs.items()
        if (untried[speed] or not has_phase) and all(r.kind is not RunKind.INITIAL for r in at)
    ]
    if no_initial:
        lacking = tuple(speed for speed in no_initial if speed)
        return Plan(kind=RunKind.INITIAL, weights=base_weights(job), speeds_rpm=lacking)
    if not has_phase:
        return _amplitude_only_trial(job)
    if not any(untried.values()):
        return None
    index = min(plane for planes in untried.values() for plane in planes)
    plane = job.setup.planes[index]
    mass_kg, at_deg = _trial_mass_kg(job, ledger, plane), trial_angle_deg(ledger, plane.name)
    weights = method_in(job.setup, index).with_trial(weights_to_keep(job), mass_kg, at_deg)
    lacking = tuple(speed for speed, planes in untried.items() if speed and index in planes)
    return Plan(kind=RunKind.TRIAL, weights=weights, speeds_rpm=lacking)


def check_runs(job: JobRecord) -> dict[float | None, JobRun | None]:
    """At each speed, the last run, if it measured the rotor just as it is now."""
    found: dict[float | None, JobRun | None] = {}
    # With a calibration, a rotor that is good as it comes is judged by its only run.
    kinds = (RunKind.CHECK, RunKind.INITIAL) if job.calibration else (RunKind.CHECK,)
    for speed in job.speeds_rpm or [None]:
        last = next(reversed(job.runs_at(speed)), None)
        current = last and last.kind in kinds and same_weights(last.weights, job.on_rotor)
        found[speed] = last if current else None
    return found
