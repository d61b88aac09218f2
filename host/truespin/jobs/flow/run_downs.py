"""What the run-downs after steady runs say of forces that are not unbalance.

At one speed, a bent shaft or a force from the drive reads just like unbalance. A run-down tells
them apart, so the unbalance by steady runs and by run-downs then differ. That difference has a
spike-and-slab prior. Once it is more likely there than not, the job goes by its run-downs.
"""

import math
from typing import TypeVar

import numpy as np

from truespin.balance.fit import prior
from truespin.balance.fit.evidence import normalised
from truespin.balance.policy import POLICY
from truespin.jobs.flow.solved import Solved

_Job = TypeVar("_Job", bound=Solved)
_LEAST_DIFFERENCE = 0.15  # of the limit: less is no fault
NOT_EXCLUDED = "a bent shaft or a force from the drive could not be told from unbalance."


def by_run_downs(job: _Job) -> _Job:
    """A steady run that has none is left out."""
    curves = [(run, run.curve or run.run_down) for run in job.runs]
    runs = [run.changed(curve=curve, dropped=run.dropped or not curve) for run, curve in curves]
    return job.changed(runs=runs)


def chance_of_other_force(job: Solved) -> float | None:
    """None if the run-downs are too few, or too short, to give an answer of their own."""
    steady, last = job.outlook, job.kept_runs[-1]
    if steady is None or last.run_down is None or len(job.speeds_rpm) > 1:
        return None
    coasted = by_run_downs(job)
    if not coasted.uses_overlap or coasted.outlook is None:
        return None
    used, rotors = list(job.planes_in_use), coasted.outlook.rig.posterior.likeliest
    draws = rotors.latest.draws[:, used]
    difference = (steady.left + steady.magnet_g)[used] - draws.mean(axis=0)
    errors = draws - draws.mean(axis=0)
    found = rotors.draws.found.mean(axis=0)[used]
    least = _LEAST_DIFFERENCE * found / max(float(steady.shares(steady.bare)), 1)
    spread = errors.T @ errors.conj() / len(errors) + np.diag(least**2)
    odds = []
    for size, chance in prior.OTHER_FORCE.sizes.items():
        covariance = spread + np.diag((size * found) ** 2)
        misfit = np.vdot(difference, np.linalg.solve(covariance, difference)).real
        odds.append(math.log(chance) - np.linalg.slogdet(covariance)[1] - misfit)
    # Before a check run, the trial weights' errors hide much of the difference, but not a bow.
    bow = rotors.latest.bow.probability if rotors.latest.bow else 0.0
    return max(float(1 - normalised(np.array(odds))[0][0]), bow)


def caveat(job: Solved) -> str:
    """What a verdict could not exclude."""
    if job.uses_overlap or len(job.speeds_rpm) > 1:
        return ""
    if job.kept_runs[-1].run_down is None:
        return f"No run-down was seen, so {NOT_EXCLUDED}"
    chance = chance_of_other_force(job)
    excluded = chance is not None and 1 - chance > POLICY.confidence
    return "" if excluded else f"The run-downs were too few or too short, so {NOT_EXCLUDED}"
