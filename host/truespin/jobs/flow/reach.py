"""What can be said before the first run: whether the hand, the scale and the sensor will do."""

import math
from collections.abc import Iterator

from truespin.balance import suggest_trial
from truespin.codes import Code
from truespin.jobs.methods.registry import method_in
from truespin.jobs.model.records import JobRecord
from truespin.jobs.model.runs import RunKind
from truespin.jobs.model.setup import Setup
from truespin.jobs.wording import Wording
from truespin.notice import Notice
from truespin.phones import SAMPLES_A_TURN
from truespin.standards import GRADES
from truespin.units import STANDARD_GRAVITY

LONGEST_RUN_S = 60.0
_SLOWEST_PHONE_HZ = 100.0
_WEIGHABLE_STEPS = 10
_U95_G_IN_A_SECOND = 1e-3  # an ADXL345's 1x
_FEWEST_TURNS = 12
_SLOW_RPM = 400.0


def aim(job: JobRecord) -> float:
    """The finest grade that the correction can be made to: the job's own, if all is well."""
    setup = job.setup
    steps = [
        method_in(setup, k).smallest_step_kg * setup.planes[k].radius_m for k in job.planes_in_use
    ]
    # Rounding leaves half a step, and a pass needs some room besides.
    needed = setup.grade * max(
        0.7 * step / limit for step, limit in zip(steps, job.permitted_kg_m, strict=True)
    )
    return (
        setup.grade
        if needed <= setup.grade
        else next((g for g in GRADES if g >= needed), GRADES[-1])
    )


def _trial_kg(setup: Setup, rpm: float) -> float:
    return suggest_trial(setup.rotor_mass_kg, setup.planes[0].radius_m, rpm, force_fraction=0.1)


def advised_rpm(setup: Setup) -> float | None:
    """A lower speed, if a safe trial at the top one is too small to weigh and the rotor allows."""
    method = method_in(setup, 0)
    if method.name not in ("adding", "drilling") or len(setup.speeds_rpm) > 1:
        return None
    rpm = max(setup.speeds_rpm, default=setup.service_rpm)
    weighable_kg = _WEIGHABLE_STEPS * (setup.planes[0].mass_step_kg or 1e-5)
    slower = rpm * math.sqrt(_trial_kg(setup, rpm) / weighable_kg)
    return float(f"{slower:.2g}") if slower < 0.6 * rpm and slower > 1000 else None


def _limit_g(setup: Setup) -> float:
    """What a rotor at its limit makes a sensor read, on soft supports as heavy as itself."""
    omega = max(setup.speeds_rpm, default=setup.service_rpm) * math.tau / 60
    return setup.tolerance.eccentricity_m * omega**2 / 2 / STANDARD_GRAVITY


def needed_u95_g(setup: Setup) -> float:
    return min(_U95_G_IN_A_SECOND, _limit_g(setup) / 5)


def run_s(setup: Setup) -> float:
    turns_s = _FEWEST_TURNS * 60 / min(setup.speeds_rpm, default=setup.service_rpm)
    return max(2.0, turns_s, (_U95_G_IN_A_SECOND / needed_u95_g(setup)) ** 2)


def notices(job: JobRecord) -> Iterator[Notice]:
    setup, words = job.setup, Wording(job.setup)
    rpm = max(job.speeds_rpm, default=setup.service_rpm)
    if (grade := aim(job)) > setup.grade:
        step = words.unbalance(
            method_in(setup, 0).smallest_step_kg * setup.planes[0].radius_m, digits=2
        )
        yield Notice(
            Code.OUT_OF_REACH,
            f"G{setup.grade:g} is out of reach: it allows "
            f"{words.unbalance(min(job.permitted_kg_m), digits=2)}, and "
            f"the finest change that you can make is {step}. The job aims at G{grade:g}. For a "
            "pass, set that grade.",
        )
    if any(run.kind is not RunKind.INITIAL for run in job.kept_runs):
        return
    if slower := advised_rpm(setup.changed(speeds_rpm=job.speeds_rpm)):
        yield Notice(
            Code.TINY_TRIAL,
            f"At {rpm:.0f} rpm a safe trial weight is too small to weigh. A rigid rotor that is "
            f"balanced at one speed is balanced at all, so balance it at about {slower:.0f} rpm. "
            "The tolerance is still that of its service speed.",
        )
    if job.kept_runs:
        return
    if setup.preset == "phone" and rpm / 60 * SAMPLES_A_TURN > _SLOWEST_PHONE_HZ:
        yield Notice(
            Code.ALIASING,
            f"At {rpm:.0f} rpm the phone must take {rpm / 60 * SAMPLES_A_TURN:.0f} samples a "
            "second. An iPhone takes 100, which is too slow; most Android phones take 200 or more.",
        )
    seconds = run_s(setup)
    if seconds > LONGEST_RUN_S:
        yield Notice(
            Code.SLOW_ROTOR,
            f"At {rpm:.0f} rpm the sensor cannot see an unbalance as small as G{setup.grade:g}: a "
            f"run would take {math.ceil(seconds / 60)} minutes. Run it faster, or choose a coarser "
            "grade.",
        )
    elif rpm < _SLOW_RPM or seconds > 10:
        sway = words.length(float(f"{setup.tolerance.eccentricity_m / 2:.1g}"))
        yield Notice(
            Code.SLOW_ROTOR,
            f"At {rpm:.0f} rpm a run must last at least {math.ceil(seconds)} s once the speed is "
            f"steady. At its limit the rotor sways by about {sway}. If its mounting is so stiff "
            "that it sways much less, the sensor cannot see it.",
        )
