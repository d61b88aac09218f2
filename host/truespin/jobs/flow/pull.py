"""The force on a weight's fixing."""

from truespin.jobs.model.records import JobRecord
from truespin.jobs.model.weights import Weight
from truespin.standards import unbalance_force
from truespin.units import STANDARD_GRAVITY, Quantity
from truespin.vectors import format_amount


def pull_rpm(job: JobRecord, *, trial: bool) -> float:
    """A trial weight meets only the balancing speeds. Any other stays on in service."""
    top = max(job.speeds_rpm, default=job.setup.service_rpm)
    return top if trial and not job.setup.keep_trials else max(top, job.setup.service_rpm)


def pull_n(weight: Weight, rpm: float) -> float:
    return unbalance_force(abs(weight.unbalance_kg_m), rpm)


def pull_text(job: JobRecord, weights: tuple[Weight, ...], *, trial: bool) -> str:
    rpm = pull_rpm(job, trial=trial)
    pulls = [pull_n(weight, rpm) for weight in weights if not weight.removed]
    if not pulls:
        return ""
    load_kg = float(f"{max(pulls) / STANDARD_GRAVITY:.2g}")
    quantity = Quantity.ROTOR_MASS if load_kg >= 1 else Quantity.MASS
    load = job.setup.units.show(load_kg, quantity, zeros=False)
    force = format_amount(float(f"{max(pulls):.3g}"), 2)
    pull = "the strongest pull" if pulls[1:] else "its pull"
    return f"At {rpm:.0f} rpm {pull} is {force} N, which equals a load of {load}."
