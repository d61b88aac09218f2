"""The sensitivity check. A quiet rotor passes only if the rig is known to see its limit: from the
runs themselves, or else from one more run with a small test weight."""

from dataclasses import dataclass, replace
from datetime import timedelta
from enum import StrEnum

import numpy as np

from truespin.arrays import Complexes, Floats
from truespin.balance.fit import prior
from truespin.balance.fit.sensitivity import Blindness, blindness
from truespin.balance.policy import POLICY
from truespin.codes import Code
from truespin.jobs.flow import gate
from truespin.jobs.flow.chain import doubt_of_sensors, measure_again_from
from truespin.jobs.flow.ledger import KG_PER_G, grams, radial
from truespin.jobs.flow.outlook import Outlook
from truespin.jobs.flow.solved import Solved
from truespin.jobs.flow.verdict import Outcome
from truespin.jobs.flow.warnings import JobWarning
from truespin.jobs.methods.registry import method_in
from truespin.jobs.model.runs import JobRun, Plan, RunKind
from truespin.standards import Verdict, judge_balance
from truespin.vectors import angle_deg
from truespin.words import listed

_CHECK = "Check that it was fitted, and that"


class Proved(StrEnum):
    BY_RUNS = "The runs show that the rig can see an unbalance as small as the limit."
    BY_TEST = "A test weight showed that the rig can see an unbalance as small as the limit."
    BY_CALIBRATION = "The rig reads as it did when it was calibrated."
    SKIPPED = "Not proved: no test weight was run, so a loose sensor or friction is not ruled out."
    DUE = "Not proved yet: a run with a test weight must show that the rig can still see."
    FAILED = (
        "The rig did not see the test weight as it should, so its quiet readings prove nothing."
    )


@dataclass(frozen=True)
class Sensitivity:
    """`plan` is the test run that is due, and `warning` says why one failed. `risk` is the
    probability that the quiet readings mean nothing at all."""

    proved: Proved
    plan: Plan | None = None
    warning: JobWarning | None = None
    risk: float = 0.0


def sensitivity_of(job: Solved, outlook: Outlook) -> Sensitivity:
    if test := job.test_run:
        warning = _failure(job, outlook, test)
        return (
            Sensitivity(Proved.FAILED, None, warning, 1.0)
            if warning
            else Sensitivity(Proved.BY_TEST)
        )
    if job.unproved_at == len(job.runs):
        return Sensitivity(Proved.SKIPPED)
    if job.calibration and not job.test_runs and _calibration_vouches(job, outlook):
        return Sensitivity(Proved.BY_CALIBRATION)
    # Once a test weight has been needed, only another will do.
    deaf, friction = (1.0, 0.0) if job.test_runs else _risks(job, outlook)
    if deaf + friction < POLICY.blind_risk:
        return Sensitivity(Proved.BY_RUNS)
    plan = _test_plan(job, outlook)
    return Sensitivity(Proved.DUE, plan, risk=deaf) if plan else Sensitivity(Proved.SKIPPED)


def with_sensitivity(outcome: Outcome, found: Sensitivity) -> Outcome:
    """While the test is due, a pass stands as not proved, unless the sensors may well be deaf.
    The user answers for those of another instrument."""
    typed = found.proved is Proved.DUE and all(run.typed for run in outcome.runs)
    if typed or 1 - found.risk > POLICY.confidence:
        proved = found.proved not in (Proved.SKIPPED, Proved.DUE)
        summary = outcome.summary.replace(" You can stop.", "") if found.plan else outcome.summary
        return replace(outcome, summary=summary, proved=proved, proof=found.proved.value)
    doubt = found.warning.message if found.warning else found.proved.value
    return replace(outcome, verdict=Verdict.TOO_CLOSE, summary=doubt, doubts=(doubt,))


def _limits_g(job: Solved) -> Floats:
    limits = np.zeros(len(job.setup.planes))
    for index, kg_m in zip(job.planes_in_use, job.permitted_kg_m, strict=True):
        limits[index] = kg_m / job.setup.planes[index].radius_m / KG_PER_G
    return limits


def _rivals(job: Solved, outlook: Outlook, deaf_prior: float) -> list[Blindness]:
    posterior = outlook.rig.posterior
    effects = abs(posterior.likeliest.draws.mean.influence * _limits_g(job))
    return blindness(posterior, np.sqrt((effects**2).sum(axis=1)), deaf_prior)


def _risks(job: Solved, outlook: Outlook) -> tuple[float, float]:
    """That a deaf sensor hides an unbalance over the limit, and that friction does."""
    if not (outlook.solution.has_phase and outlook.rig.tested):
        # One recording of a quiet rotor is just what a rig with no sensors on it would give.
        return 1.0 if len(job.kept_runs) == 1 else prior.DEAF, 1 - prior.FRICTION.sizes[0]
    rivals = _rivals(job, outlook, prior.DEAF * doubt_of_sensors(job))
    deaf = sum(each.probability * each.harm for each in rivals if not each.friction)
    return deaf, sum(each.probability for each in rivals if each.friction)


def _calibration_vouches(job: Solved, outlook: Outlook) -> bool:
    """By its fingerprint. Or else it was proved lately, and this rotor was plainly heard."""
    proved = job.calibration.proved if job.calibration else None
    recent = proved is not None and job.runs[-1].made - proved < timedelta(hours=POLICY.recent_h)
    heard = outlook.shares(outlook.bare + outlook.came_with_g) > POLICY.test_weight
    return doubt_of_sensors(job) < POLICY.vouching or bool(recent and heard)


def _test_angles(job: Solved, outlook: Outlook, sizes_g: Floats) -> Complexes:
    """Trims stop at the near edge of friction's dead band, so the test carries on across it. Each
    plane is then turned, if need be, so that their effects do not cancel at any point."""
    last, before = (np.array(grams(run.weights, job.setup)) for run in (job.kept_runs * 2)[:-3:-1])
    onward = last - before if job.kept_runs[-2:][0].kind is RunKind.CHECK else -outlook.left
    weights = sizes_g * np.exp(1j * np.angle(np.where(onward != 0, onward, -outlook.left)))
    effects = outlook.rig.posterior.likeliest.draws.mean.influence * weights
    alone = np.sqrt((abs(effects) ** 2).sum(axis=1)) + 1e-300
    for plane in range(1, len(weights)):
        turns = np.array([1, 1j, -1j, -1])
        together = effects[:, :plane].sum(axis=1) + turns[:, None] * effects[:, plane]
        turn = turns[np.minimum((abs(together) / alone).min(axis=1), 0.7).argmax()]
        weights[plane], effects[:, plane] = turn * weights[plane], turn * effects[:, plane]
    return np.asarray(weights)


def _test_plan(job: Solved, outlook: Outlook) -> Plan | None:
    """None if no test weight can be run safely, or taken off again without spoiling the balance."""
    methods = [method_in(job.setup, index) for index in job.planes_in_use]
    if any(method.moves for method in methods):
        return None
    wanted_g = _test_angles(job, outlook, POLICY.test_weight * _limits_g(job))
    for share in (1, 0.7):
        weights = job.on_rotor
        for method in methods:
            kg = share * KG_PER_G * wanted_g[method.index]
            weights = method.with_trial(weights, abs(kg), angle_deg(kg))
        if not gate.question(job, outlook, weights):
            return Plan(
                kind=RunKind.TRIAL, weights=weights, speeds_rpm=job.speeds_rpm[-1:], test=True
            )
    return None


def _failure(job: Solved, outlook: Outlook, test: JobRun) -> JobWarning | None:
    """The test run is weighed with all the others, so that a rough rig is allowed for."""
    last = job.kept_runs[-1]
    unseen = (
        "The rig did not respond to the test weight as it should, so its quiet readings prove "
        f"nothing. {_CHECK} the sensors are firmly fixed and the rotor can shake freely."
    )
    if not test.has_phase:
        return None if _shook(job, outlook, test) else _warning(job, last, Code.TEST_UNSEEN, unseen)
    runs = (*job.runs, test.changed(number=len(job.runs) + 1))
    tested = job.changed(runs=runs, on_rotor=test.weights, plan=None, test_runs=())
    if tested.outlook is None:
        return _warning(job, last, Code.TEST_UNSEEN, unseen)
    rivals = _rivals(tested, tested.outlook, prior.DEAF)
    friction = sum(each.probability for each in rivals if each.friction)
    deaf = sum(each.probability for each in rivals if not each.friction)
    if friction + deaf < POLICY.suspicion:
        upset = tested.outlook.rig.upset > max(0.5, 2 * outlook.rig.upset)
        return _warning(job, last, Code.TEST_UNSEEN, unseen) if upset else None
    likeliest = max((r for r in rivals if bool(r.friction) == (friction > deaf)), key=_probability)
    if likeliest.friction:
        first = next((run for run in job.kept_runs if run.kind is RunKind.CHECK), last)
        return _warning(
            job, first, Code.FRICTION, _about_friction(job, outlook, likeliest.friction)
        )
    message = (
        f"Sensor {listed(likeliest.sensors)} did not see the test weight, so the quiet readings "
        f"prove nothing. {_CHECK} no sensor has come loose and nothing holds the rotor still."
    )
    first = job.kept_runs[min(likeliest.run, len(job.kept_runs) - 1)]
    return _warning(job, first, Code.TEST_UNSEEN, message)


def _probability(rival: Blindness) -> float:
    return rival.probability


def _shook(job: Solved, outlook: Outlook, test: JobRun) -> bool:
    """With no phase: whether it shook at least half as hard as the weight should make it."""
    last = job.kept_runs[-1]
    added_g = np.subtract(grams(test.weights, job.setup), grams(last.weights, job.setup))
    expected = np.linalg.norm(outlook.solution.influence @ added_g)
    now, before = (np.linalg.norm([r.amplitude for r in radial(job, run)]) for run in (test, last))
    return bool(now > (expected - before) / 2)


def _about_friction(job: Solved, outlook: Outlook, limits: float) -> str:
    planes = outlook.verdict.planes
    grade = judge_balance(
        job.tolerance,
        [each.residual_kg_m for each in planes],
        u95_kg_m=[each.u95_kg_m + limits * each.permitted_kg_m for each in planes],
    ).grade_achieved
    return (
        f"Friction seems to hide any unbalance under about {limits:g} times the limit: the test "
        f"weight read too low. {_CHECK} nothing rubs, sticks or holds the supports, such as a "
        "tight lead." + (f" As it is, this rig can prove only G{grade:g}." if grade else "")
    )


def _warning(job: Solved, first: JobRun, code: Code, message: str) -> JobWarning:
    """After a second failure, another try is not worth its runs."""
    again = measure_again_from(job, first, "I have put it right: measure again")
    return JobWarning(code, message, True, (again,) if len(job.test_runs) < 2 else ())
