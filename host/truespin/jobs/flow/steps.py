"""What to do next: the step that the job proposes, and then what the gate makes of it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from truespin.jobs.flow import gate, proving
from truespin.jobs.flow.assessment import Assessment
from truespin.jobs.flow.correction import Answer
from truespin.jobs.flow.decision import Move
from truespin.jobs.flow.instructions import fit_step, measure_step, towards, without_work
from truespin.jobs.flow.ledger import kg_m
from truespin.jobs.flow.roughness import times_worse
from truespin.jobs.flow.step import Action, Step, StepKind
from truespin.jobs.flow.trials import check_runs, four_run_trial, needed_run
from truespin.jobs.flow.verdict import Outcome
from truespin.jobs.flow.warnings import JobWarning
from truespin.jobs.methods.registry import method_of
from truespin.jobs.model.runs import Plan, Proof, RunKind
from truespin.jobs.model.weights import same_weights, without
from truespin.jobs.wording import Wording
from truespin.standards import Verdict

_CANCELLED = 0.7  # of the trim is left, at most, once the trial weight is counted


def proposed_step(job: Assessment) -> Step:
    if job.proof and job.proving:
        return _proving(job, job.proof)
    step, back = _wanted(job), gate.way_back(job)
    passed = job.measured is not None and job.measured.verdict is Verdict.PASS
    if back is None or passed or (job.plan and job.plan.replaces):
        return step
    times = times_worse(job, job.kept_runs[-1])
    why = f"That run shook {times:.1f} times as hard as the first. Do not run it like that again."
    comes_off_anyway = not without(without(job.on_rotor, back), step.take_off)
    if step.plan and step.kind is StepKind.TRIAL and comes_off_anyway:
        return fit_step(job, step.plan, step.kind, step.title, [why])
    plan = Plan(kind=RunKind.CHECK, weights=back)
    return replace(fit_step(job, plan, StepKind.WARNING, "Take that weight off", [why]), plan=None)


def review(job: Assessment, warning: JobWarning) -> Step:
    headline = "Do not go on yet" if warning.is_question else "The answer cannot be trusted yet"
    return without_work(job, Action.REVIEW, "Look into this first", headline, warning.message)


def _wanted(job: Assessment) -> Step:
    if job.plan:
        return towards(job, job.plan)
    if job.test_weight_is_on:
        back = Plan(kind=RunKind.CHECK, weights=job.runs[-1].weights)
        return replace(fit_step(job, back, StepKind.TRIAL, "Take the test weight off"), plan=None)
    serious = [warning for warning in job.findings if warning.serious]
    unseen = [warning for warning in serious if warning.code not in job.accepted]
    if cause := _why_give_up(job, unseen):
        lost = f"After {len(job.runs)} runs the job is no nearer to an answer."
        return _done(job, lost, cause, "Put that right, and start a new job.")
    # The rotor as it is can be measured, whatever is wrong with the set-up.
    if unseen and job.runs:
        return review(job, unseen[0])
    if plan := needed_run(job, job.ledger):
        return towards(job, plan)
    if job.solution is None:
        return review(job, serious[-1])
    if job.outcome:
        return _after_check(job, job.outcome) or _before_verdict(job, job.outcome)
    last = job.runs[-1]
    if job.answer and not (last.kind is RunKind.CHECK and same_weights(last.weights, job.on_rotor)):
        return _correct(job, job.answer)
    # The weights on the rotor were meant as the answer, but a run of them is missing.
    lacking = tuple(speed for speed, run in check_runs(job).items() if speed and run is None)
    return measure_step(job, _check(job).changed(speeds_rpm=lacking or job.speeds_rpm))


def _why_give_up(job: Assessment, unseen: list[JobWarning]) -> str:
    if len(job.runs) < job.most_runs or job.trim_wanted:
        return ""
    if unseen:
        return unseen[0].message
    checked = any(run.kind is RunKind.CHECK for run in job.kept_runs)
    if checked and job.answer and job.outcome is None and len(job.kept_runs) >= job.most_runs:
        return "The weights do not act as the trial runs said that they would."
    return ""


def _done(job: Assessment, *lines: str) -> Step:
    label = job.outcome.label if job.outcome else "no verdict"
    return without_work(job, Action.DONE, f"Verdict: {label}", label.capitalize(), *lines)


def _before_verdict(job: Assessment, outcome: Outcome) -> Step:
    if (found := job.sensitivity) and found.plan:
        return towards(job, found.plan)
    if (
        found
        and found.warning
        and found.warning.remedies
        and found.warning.code not in job.accepted
    ):
        return review(job, found.warning)
    proved = proving.verdict_of(job.proof_findings) if job.proof_findings else ""
    return _done(job, outcome.summary, proved)


def _check(job: Assessment) -> Plan:
    return Plan(kind=RunKind.CHECK, weights=job.on_rotor, speeds_rpm=job.speeds_rpm)


def _after_check(job: Assessment, outcome: Outcome) -> Step | None:
    """None if the job is over."""
    if job.move is not Move.TRIM:
        return measure_step(job, _check(job)) if job.move is Move.REPEAT else None
    if job.answer:
        return _correct(job, job.answer)
    # An amplitude does not show which way to trim. The trial is about as large as what is left.
    left, fitted_kg_m = outcome.balance.planes[0], abs(kg_m(job, job.on_rotor)[0])
    trial_kg_m = np.clip(left.residual_kg_m, fitted_kg_m / 10, fitted_kg_m / 4) or left.u95_kg_m
    plan = four_run_trial(
        job, outcome.runs, job.on_rotor, trial_kg_m / job.setup.planes[0].radius_m
    )
    note = "With no tach, a trim takes three more trials with a small weight."
    return fit_step(job, plan, StepKind.TRIAL, "Trial weight for a trim", [note]) if plan else None


def _correct(job: Assessment, answer: Answer) -> Step:
    plan = _check(job).changed(weights=answer.keep + answer.put_on)
    if same_weights(plan.weights, job.on_rotor):
        return measure_step(job, plan)
    kind = StepKind.TRIM if answer.is_trim else StepKind.CORRECTION
    return fit_step(job, plan, kind, kind.capitalize(), [*_notes(job, answer)])


def _notes(job: Assessment, answer: Answer) -> Iterator[str]:
    setup, words, runs = job.setup, Wording(job.setup), job.kept_runs
    if answer.share < 1:
        yield (
            f"The runs so far are uncertain, so this is only {100 * answer.share:.2g} % of the "
            "correction. The next run will show the rest."
        )
    for each in answer.planes if len(answer.planes) <= 2 else ():
        if abs(each.left_kg_m) > each.permitted_kg_m:
            yield (
                f"This is the nearest that {setup.planes[each.plane].name} allows, and should "
                f"leave {words.unbalance(abs(each.left_kg_m))} there: over the permitted "
                f"{words.unbalance(each.permitted_kg_m)}."
            )
    unchecked = all(run.kind is not RunKind.CHECK for run in runs)
    if unchecked and (heavy := next((run for run in runs if run.overridden), None)):
        yield (
            f"The trial in run {heavy.number} was much heavier than was suggested. Check its "
            "decimal point: if it was lighter than you entered, this correction is too heavy."
        )
    # A light trial that was left on reads like an ordinary miss, so only a look can tell.
    if answer.is_trim and runs[1:] and runs[-2].kind is RunKind.TRIAL:
        gone = without(runs[-2].weights, runs[-1].weights)
        trim = kg_m(job, answer.keep + answer.put_on) - kg_m(job, runs[-1].weights)
        cancels = np.linalg.norm(trim + kg_m(job, gone)) < _CANCELLED * np.linalg.norm(trim)
        if cancels and not any(method_of(setup, weight).moves for weight in gone):
            yield (
                f"This would cancel the trial weight of {words.weights(gone)}. Look whether that "
                f"is still on the rotor. If it is, edit run {runs[-1].number} to include it."
            )
    other_limits = setup.fan_category or setup.vibration_limit_m_s or len(job.speeds_rpm) > 1
    within = all(
        (abs(each.exact_kg) + each.u95_kg) * setup.planes[each.plane].radius_m < each.permitted_kg_m
        for each in answer.planes
    )
    if within and any(w.removed for w in answer.put_on) and not (other_limits or answer.is_trim):
        yield "It seems within its grade undrilled: to check that instead, enter no holes."


def _proving(job: Assessment, proof: Proof) -> Step:
    title, weights = proving.next_turn(job, proof) or ("Take the test weight off", proof.base)
    if job.plan:
        return measure_step(job, job.plan, title, "This is a test of the rig.")
    plan = Plan(kind=RunKind.TRIAL, weights=weights, speeds_rpm=job.speeds_rpm)
    step = fit_step(job, plan, StepKind.TRIAL, title)
    return replace(step, plane=weights[-1].plane if weights else None)
