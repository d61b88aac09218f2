"""After a check run: trim, measure again, or stop."""

import math
from dataclasses import replace
from enum import Enum, auto

import numpy as np

from truespin.balance.policy import POLICY
from truespin.jobs.flow.correction import Answer
from truespin.jobs.flow.ledger import KG_PER_G
from truespin.jobs.flow.outlook import Outlook
from truespin.jobs.flow.reach import aim
from truespin.jobs.flow.roughness import times_worse
from truespin.jobs.flow.verdict import Outcome
from truespin.jobs.model.records import JobRecord
from truespin.jobs.model.runs import RunKind
from truespin.standards import Verdict

# The one-sided 95 % bound along one direction, over the radius of the 95 % circle.
_ONE_SIDED = 1.645 / 2.448


class Move(Enum):
    TRIM = auto()
    REPEAT = auto()
    STOP = auto()


def next_move(job: JobRecord, outcome: Outcome, outlook: Outlook, answer: Answer | None) -> Move:
    """With no `answer` there is no tach, and a trim begins with a round of trials."""
    if job.trim_wanted:
        return Move.TRIM if answer is None or answer.put_on else Move.STOP
    if outcome.ending:
        return Move.STOP
    if outcome.by_vibration or outcome.balance.verdict is Verdict.PASS:
        if _unmet(outcome):
            clear = answer is None or any(
                p.weights and abs(p.exact_kg) > p.u95_kg for p in answer.planes
            )
            return Move.TRIM if clear else Move.STOP
        # One lucky start can hide a loose part, so a narrow pass is measured twice.
        last_word = job.repeated_last or len(job.kept_runs) >= job.most_runs or outcome.doubts
        sure = outcome.by_vibration or outlook.chance > POLICY.beyond_doubt
        return Move.STOP if last_word or sure else Move.REPEAT
    # Only a repeat tells a loose part from weights that sit badly.
    if outlook.rig.loose > POLICY.worth_a_note and not job.has_repeat and outlook.uncertainty > 1:
        return Move.REPEAT
    return Move.TRIM if _trim_helps(job, outlook, answer) else Move.REPEAT


def _unmet(outcome: Outcome) -> bool:
    """No trim settles a doubt, so only the figures count."""
    judged = [each.verdict for each in outcome.vibration]
    judged += [] if outcome.by_vibration else [outcome.balance.verdict]
    return Verdict.worst(judged) is not Verdict.PASS


def _trim_helps(job: JobRecord, outlook: Outlook, answer: Answer | None) -> bool:
    now = float(outlook.shares(outlook.left))
    if answer is None:
        return now > 2 * POLICY.worth_a_trim  # it costs four runs
    after_g = np.zeros(len(job.setup.planes), np.complex128)
    for plane in answer.planes:
        after_g[plane.plane] = plane.left_kg_m / job.setup.planes[plane.plane].radius_m / KG_PER_G
    gains = outlook.shares(after_g) < POLICY.real_gain * now
    return bool(answer.put_on and now > POLICY.worth_a_trim and gains)


def _why_end(job: JobRecord, outcome: Outcome, outlook: Outlook, answer: Answer | None) -> str:
    speeds = max(1, len(job.speeds_rpm))
    runs_left = max(job.most_runs - len(job.kept_runs), 0) / speeds
    checks = sum(run.kind is RunKind.CHECK for run in job.kept_runs) / speeds
    proven = outcome.balance.grade_achieved
    if proven and not outcome.doubts and job.setup.grade < proven <= aim(job):
        return "The smallest change that you can make is too coarse to improve it any further."
    # The readings of a rotor that is still rough say little of what it may become.
    quiet = times_worse(job, job.kept_runs[-1]) < POLICY.good_change or not runs_left
    if not outcome.by_vibration:
        loose = outlook.rig.loose > POLICY.worth_a_note and job.has_repeat and quiet
        if loose and (outlook.spoilt_starts > POLICY.hopeless or not runs_left):
            return (
                "Something is loose: the unbalance moves from one start to the next by more than "
                "this grade allows, and no weight can cancel that. Check the hub, set screws, keys "
                "and blades, look for dirt or water inside, and then start a new job."
            )
        # Averaging over all the runs that are left would bring the uncertainty down to this.
        at_best = outlook.uncertainty * math.sqrt(checks / (checks + runs_left or 1))
        left = outlook.shares(outlook.left)
        stays_over = left > outlook.uncertainty and left + _ONE_SIDED * at_best > 1
        if stays_over and not _trim_helps(job, outlook, answer):
            return (
                "No weight that these planes can take would do better. Use finer weights, more "
                "places for them, or a smaller radius."
            )
        steady = outlook.rig.loose < 1 - POLICY.worth_a_note
        if job.has_repeat and quiet and steady and _ONE_SIDED * at_best > 1:
            return (
                "The readings scatter too much to prove this grade, however good the balance. Look "
                "for a loose part, fix the sensors firmly, stop other machines, and measure for "
                "longer or at a higher speed."
            )
    if not runs_left:
        return (
            f"After {len(job.kept_runs)} runs, more are not likely to settle it. Look for a loose "
            "part, let the rotor warm up, and hold the same speed in every run."
        )
    return ""


def with_ending(
    job: JobRecord, outcome: Outcome, outlook: Outlook, answer: Answer | None
) -> Outcome:
    """The outcome, with the reason to stop if the grade is out of this rig's reach."""
    balanced = outcome.balance.verdict is Verdict.PASS
    if not _unmet(outcome) or (balanced and len(job.kept_runs) < job.most_runs):
        return outcome
    if not (ending := _why_end(job, outcome, outlook, answer)):
        return outcome
    grade, met = outcome.balance.grade_achieved, ""
    if grade and not outcome.doubts and not outcome.by_vibration:
        met = f"As it is, the rotor is proven to meet G{grade:g}."
    failed = outcome.verdict is Verdict.FAIL
    opening = "The rotor does not meet" if failed else "This rig cannot prove"
    what = "its vibration limit" if balanced else f"G{job.setup.grade:g}"
    summary = " ".join(filter(None, [f"{opening} {what}.", ending, met, *outcome.doubts]))
    return replace(outcome, ending=ending, summary=summary)
