"""A set-up that is put right after runs were made. The weights stay where the user put them."""

import math
from typing import TypeVar

from truespin.errors import InputError
from truespin.jobs.methods.registry import method_in
from truespin.jobs.model.records import JobRecord
from truespin.jobs.model.setup import Setup
from truespin.jobs.model.weights import Weight, same_weights
from truespin.jobs.wording import Wording

AnyJob = TypeVar("AnyJob", bound=JobRecord)
_METHOD = {"radius_m", "drill", "settings"}


def counting_the_other_way(setup: Setup) -> Setup:
    """The holes keep their numbers, so they too run the other way round."""
    planes = tuple(
        plane.changed(positions_deg=tuple(-angle for angle in plane.positions_deg))
        for plane in setup.planes
    )
    return setup.changed(angles=setup.angles.other, planes=planes)


def restated(job: AnyJob, setup: Setup) -> AnyJob:
    old = job.setup
    if not job.on_rotor and not any(run.weights for run in job.runs):
        return job.changed(setup=setup, plan=None if setup.planes != old.planes else job.plan)
    if setup.clockwise != old.clockwise and setup.angles is old.angles:
        # The user was told which way round to count, and goes on counting that way.
        setup = counting_the_other_way(setup)
    for index in range(len(setup.planes)):
        if len(method_in(old, index).at_first()) != len(method_in(setup, index).at_first()):
            raise InputError(
                "The number of sliding weights cannot change once they are set. Start a new job."
            )

    def again(weights: tuple[Weight, ...]) -> tuple[Weight, ...]:
        return tuple(_restated(weight, old, setup) for weight in weights)

    plan = job.plan
    if plan and (
        plan.replaces or same_weights(plan.weights, job.on_rotor) or setup.planes == old.planes
    ):
        plan = plan.changed(weights=again(plan.weights))
        if setup.speeds_rpm != old.speeds_rpm:
            plan = plan.changed(speeds_rpm=setup.speeds_rpm)
    else:
        plan = None
    runs = tuple(run.changed(weights=again(run.weights)) for run in job.runs)
    return job.changed(setup=setup, runs=runs, on_rotor=again(job.on_rotor), plan=plan)


def what_was_restated(before: JobRecord, after: JobRecord) -> str:
    """What a change of set-up did to the weights that had been entered. Empty if nothing."""
    old, new = ([*(run.weights for run in job.runs), job.on_rotor] for job in (before, after))
    changed = next((now for then, now in zip(old, new, strict=True) if then != now), None)
    if changed is None:
        return ""
    weights, angles = Wording(after.setup).weights(changed), after.setup.angles
    if angles is before.setup.angles:
        return f"The weights that were entered have been worked out again, such as {weights}."
    return (
        f"The angles that you entered keep their figures, and are now taken to have been counted "
        f"{angles.label}: {weights}. That mirrors the recorded weights. If you did count them "
        f"{angles.other.label}, change this back."
    )


def _restated(weight: Weight, old: Setup, new: Setup) -> Weight:
    before, now = old.planes[weight.plane], new.planes[weight.plane]
    number = before.position_at(weight.angle_deg)
    if number and now.positions_deg:
        if number > len(now.positions_deg):
            raise InputError(
                f"A weight was at {before.position_name} {number}, which there would no longer be. "
                "Edit that run first."
            )
        weight = weight.changed(angle_deg=now.positions_deg[number - 1])
    elif new.angles is not old.angles:
        weight = weight.changed(angle_deg=-weight.angle_deg)
    if math.isclose(weight.radius_m, before.radius_m):
        weight = weight.changed(radius_m=now.radius_m)
    unchanged = before.model_dump(include=_METHOD) == now.model_dump(include=_METHOD)
    return (
        weight
        if unchanged
        else method_in(new, weight.plane).restated(weight, method_in(old, weight.plane))
    )
