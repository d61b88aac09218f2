"""The gate. Every step that leads to a spin or a cut passes `question`, whoever chose its weights.

The job sizes its own weights with `safe_share`, well inside what the gate allows. Weights that
have made a run too rough come off by `way_back`.
"""

import numpy as np

from truespin.arrays import Complexes
from truespin.balance.policy import POLICY
from truespin.codes import Code
from truespin.jobs.flow.ledger import grams, kg_m
from truespin.jobs.flow.outlook import Outlook
from truespin.jobs.flow.pull import pull_text
from truespin.jobs.flow.reach import aim
from truespin.jobs.flow.roughness import times_worse, was_too_rough
from truespin.jobs.flow.trials import base_weights, largest_trial_kg_m
from truespin.jobs.flow.warnings import JobWarning, Remedy, add_weights_instead
from truespin.jobs.methods.registry import method_of
from truespin.jobs.model.records import JobRecord
from truespin.jobs.model.runs import Plan, RunKind, Weights
from truespin.jobs.model.weights import same_weights, without
from truespin.jobs.wording import Wording


def question(job: JobRecord, outlook: Outlook | None, weights: Weights) -> JobWarning | None:
    """What must be answered before the rotor gets these weights and is run. Going on regardless
    clears just these weights, for one run."""
    if not job.runs or (job.cleared is not None and same_weights(job.cleared, weights)):
        return None
    if same_weights(weights, base_weights(job)) and not any(each.permanent for each in weights):
        return None
    return _rough_spin(job, outlook, weights) or _cut_falls_short(job, outlook, weights)


def _rough_spin(job: JobRecord, outlook: Outlook | None, weights: Weights) -> JobWarning | None:
    """By the last run with these weights, or else the posterior, or else the size of the trial."""
    words, new = Wording(job.setup), without(weights, base_weights(job)) or weights
    measured = next((r for r in reversed(job.runs) if same_weights(r.weights, weights)), None)
    if measured and not measured.dropped and times_worse(job, measured) <= POLICY.never:
        return None
    if measured and (times := times_worse(job, measured)) > POLICY.never:
        how = f"it shook {times:.0f} times as hard as it did when found"
    elif outlook:
        predicted = outlook.times_as_found(*_from_last_run(job, weights))
        if (times := np.quantile(predicted, POLICY.confidence)) <= POLICY.never:
            return None
        how = f"it could shake {times:.0f} times as hard as it did when found"
    else:
        calm = [run.weights for run in job.kept_runs if times_worse(job, run) <= 1]
        changes = (abs(kg_m(job, weights) - kg_m(job, each)) for each in (*calm, base_weights(job)))
        if any((change <= largest_trial_kg_m(job)).all() for change in changes):
            return None
        message = (
            f"A trial of {words.weights(new)} is much heavier than was suggested, and may make "
            f"the rotor shake hard. {pull_text(job, new, trial=True)} If that is not what you "
            "fitted, enter the weights again."
        )
        return JobWarning(Code.HEAVY_TRIAL, message, True, (_give_up(job),) if job.plan else ())
    message = (
        f"Do not run the rotor with {words.weights(new)}: {how}. If that is not what you fitted, "
        "enter the weights again."
    )
    return JobWarning(Code.UNSAFE_WEIGHTS, message, True, (_give_up(job),))


def _cut_falls_short(
    job: JobRecord, outlook: Outlook | None, weights: Weights
) -> JobWarning | None:
    """A hole or a weld cannot be undone, so none is made that cannot lead to the limit."""
    cuts = any(each.permanent for each in without(weights, job.on_rotor))
    if not (cuts and outlook and len(job.planes_in_use) <= 2):
        return None
    times = outlook.best_share_left() * job.setup.grade / aim(job)
    if times <= 1:
        return None
    message = (
        f"The most that these planes can take would still leave {times:.2g} times the limit, so "
        "do not cut yet. Allow more places, a deeper hole or a larger bit, or add weights instead."
    )
    remedies = (add_weights_instead(job),) if any(p.drill for p in job.setup.planes) else ()
    return JobWarning(Code.CUT_FALLS_SHORT, message, True, remedies)


def _give_up(job: JobRecord) -> Remedy:
    if job.proving and job.plan is None:
        return Remedy("Cancel the proof", lambda job: job.cancel(), "cancel-proof")
    back = Plan(
        kind=RunKind.CHECK, weights=_last_calm(job, job.on_rotor), speeds_rpm=job.speeds_rpm
    )
    plan = None if job.plan else back
    return Remedy("Give up these weights", lambda job: job.changed(plan=plan), "give-up-weights")


def _from_last_run(job: JobRecord, weights: Weights) -> tuple[Complexes, Complexes]:
    """The grams that stay as they sat in the last run, and those that are added."""
    last = job.kept_runs[-1].weights
    slides = any(method_of(job.setup, each).moves for each in weights)
    stays_g = np.array(
        grams(last if slides else without(weights, without(weights, last)), job.setup)
    )
    return stays_g, np.array(grams(weights, job.setup)) - stays_g


def safe_share(job: JobRecord, outlook: Outlook, stays_g: Complexes, wanted_g: Complexes) -> float:
    """The most of these weights that can be added with hardly any risk of a rough run."""
    share = 1.0
    if any(each.code == Code.WEAK_TRIAL for each in outlook.solution.warnings):
        spun_g = np.array([grams(run.weights, job.setup) for run in job.kept_runs])
        heaviest_g = abs(spun_g - spun_g[0]).max()
        share = min(1.0, POLICY.step_up * heaviest_g / (abs(wanted_g).max() or heaviest_g))
    # What cannot come off may be rough already, and must then just not get worse.
    allowed = np.maximum(1.2 * outlook.times_as_found(stays_g, 0 * wanted_g), POLICY.too_rough)
    for _ in range(20):
        if np.mean(outlook.times_as_found(stays_g, share * wanted_g) > allowed) <= POLICY.risk:
            break
        share *= 0.7
    return share


def _last_calm(job: JobRecord, weights: Weights) -> Weights:
    """Those of these weights that the rotor has run calmly with, and any that cannot come off."""
    calm = [run.weights for run in job.kept_runs if not was_too_rough(job, run)]
    under = next((each for each in reversed(calm) if not without(each, weights)), None)
    under = base_weights(job) if under is None else under
    return under + without((each for each in weights if each.removed), under)


def way_back(job: JobRecord) -> Weights | None:
    """The weights to return to, if those on the rotor made the last run too rough."""
    if not job.kept_runs or not was_too_rough(job, last := job.kept_runs[-1]):
        return None
    back = _last_calm(job, last.weights)
    still_on = same_weights(last.weights, job.on_rotor) and not same_weights(back, job.on_rotor)
    return back if still_on else None
