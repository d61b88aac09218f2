"""The steps that ask for a run or for weights, each as a headline and a checklist."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from truespin.balance.speeds import SAME_SPEED, speed_gap
from truespin.jobs.flow import reach
from truespin.jobs.flow.coasting import band_rpm
from truespin.jobs.flow.pull import pull_text
from truespin.jobs.flow.roughness import alarm_g
from truespin.jobs.flow.step import OFF_NAMEPLATE, Action, Item, Step, StepKind
from truespin.jobs.methods.registry import method_in, method_of
from truespin.jobs.model.presets import preset_of
from truespin.jobs.model.records import JobRecord
from truespin.jobs.model.runs import Plan, RunKind, Weights
from truespin.jobs.model.weights import same_weights, without
from truespin.jobs.wording import Wording
from truespin.words import sentence_case

_ANY_SPEED = 100.0
_WHY_TEST = (
    "A loose sensor reads as quiet as a balanced rotor. This proves that the rig still sees."
)
_PURPOSES = {
    RunKind.INITIAL: "This measures the rotor as it is.",
    RunKind.TRIAL: "This shows how the rotor responds to a known weight.",
    RunKind.CHECK: "This measures what unbalance is left.",
}


def _trial_plane(job: JobRecord, plan: Plan) -> int | None:
    if plan.kind is not RunKind.TRIAL:
        return None
    earlier = [run.weights for run in job.kept_runs if not same_weights(run.weights, plan.weights)]
    new = without(plan.weights, earlier[-1] if earlier else ()) or plan.weights
    return new[-1].plane if new else None


def _title(job: JobRecord, plan: Plan, noun: str) -> str:
    plane, title = _trial_plane(job, plan), f"{plan.kind.capitalize()} {noun}"
    if plane is None or len(job.setup.planes) == 1:
        return title
    return f"{title} in {job.setup.planes[plane].name}"


def _speed_to_hold(job: JobRecord, plan: Plan, speed: float | None) -> tuple[float | None, float]:
    """The speed of this run, and how far off it a run is still taken."""
    if speed is None:
        slower = reach.advised_rpm(job.setup) if job.setup.tach and not job.kept_runs else None
        return (slower, _ANY_SPEED) if slower and not job.coasts else (None, OFF_NAMEPLATE)
    others = [run for run in job.runs_at(speed) if run.number not in plan.replaces]
    matched = job.calibration or any(run.rpm for run in others)
    gaps = [0.48 * speed_gap(speed, other) for other in job.speeds_rpm if other != speed]
    tolerance = min([0.8 * SAME_SPEED if matched else OFF_NAMEPLATE, *gaps])
    return job.held_rpm(speed, leaving_out=plan.replaces), tolerance


def measure_step(job: JobRecord, plan: Plan, title: str = "", purpose: str = "") -> Step:
    speeds, preset = job.speeds_rpm, preset_of(job.setup)
    speed = job.nearest_speed(plan.speeds_rpm[0]) if plan.speeds_rpm else next(iter(speeds), None)
    rpm, tolerance = _speed_to_hold(job, plan, speed)
    band = band_rpm(job, speed) if job.coasts else None
    last = job.runs[-1] if job.runs and not plan.replaces else None
    repeat = bool(
        last and same_weights(last.weights, job.on_rotor) and job.nearest_speed(last.rpm) == speed
    )
    lines, usual_title = [f"{preset.to_start}."], _title(job, plan, "run")
    if speed is not None and len(speeds) > 1:
        usual_title += f", speed {speeds.index(speed) + 1} of {len(speeds)}"
    if repeat:
        lines, usual_title = ["Change nothing. Let the rotor stop first."], "Repeat run"
        purpose = purpose or "This shows how well the readings repeat, and makes the verdict surer."
    if job.coasts:
        rpm = band[1] if band else rpm
        top, end = (f"to {band[1]:.0f} rpm", f", to below {band[0]:.0f}") if band else ("", "")
        headline = f"Spin it up {top or 'fast'}, then let it coast"
        lines.append(f"Run the rotor up {top or 'as fast as is safe'}.")
        lines.append(f"Then let it coast, with the drive clear{end}.")
    else:
        at = f"{'about ' if tolerance == _ANY_SPEED else ''}{rpm:.0f} rpm" if rpm else ""
        headline = f"Run it at {at or 'a steady speed'}"
        either = not job.kept_runs and job.setup.tach and len(speeds) < 2
        ending = ", or spin it up and let it coast." if either else "."
        lines.append(f"Run the rotor at {at or 'a steady speed that you can repeat'}{ending}")
    return Step.saying(
        headline,
        [*lines, preset.to_record, purpose or _PURPOSES[plan.kind]],
        kind=StepKind(plan.kind),
        action=Action.MEASURE,
        title=title or usual_title,
        keep=job.on_rotor,
        plane=_trial_plane(job, plan),
        rpm=rpm,
        rpm_tolerance=tolerance,
        restart=repeat,
        coast=job.coasts,
        band_rpm=band,
        alarm_g=alarm_g(job, rpm),
        plan=plan,
    )


def _work(job: JobRecord, take_off: Weights, put_on: Weights, trial: bool) -> Iterator[Item]:
    words, setup = Wording(job.setup), job.setup
    if loose := tuple(each for each in take_off if not method_of(setup, each).moves):
        undo = "Grind off" if any(each.welded for each in loose) else "Take off"
        yield Item(f"{undo} {words.weights(loose)}.", f"{undo} what is crossed out.")
    ordered = sorted(put_on, key=lambda weight: method_of(setup, weight).name)
    for _, alike in groupby(ordered, key=lambda weight: method_of(setup, weight).name):
        pieces = list(alike)
        method, own = method_of(setup, pieces[0]), method_in(setup, pieces[0].plane)
        what = words.moves(take_off, pieces) if method.moves else words.weights(pieces)
        yield Item(f"{sentence_case(method.verb)} {what}.", "")
        caution = (trial and own.for_trial(pieces[0])) or method.caution
        yield Item(caution, caution)
        yield Item("" if trial else method.advice(pieces), "")


def fit_step(
    job: JobRecord, plan: Plan, kind: StepKind, title: str, notes: Sequence[str] = ()
) -> Step:
    words, trial = Wording(job.setup), plan.kind is RunKind.TRIAL
    take_off, put_on = without(job.on_rotor, plan.weights), without(plan.weights, job.on_rotor)
    keep = without(plan.weights, put_on)
    lines: list[str | Item] = [preset_of(job.setup).to_stop, *_work(job, take_off, put_on, trial)]
    if any(not weight.permanent for weight in keep):
        lines.append(Item(f"Leave the {'other ' if take_off else ''}weights where they are.", ""))
    lines.append(pull_text(job, put_on, trial=trial))
    if put_on:
        lines += [Item(words.counting, ""), Item(words.distances(put_on), "")]
    return Step.saying(
        words.headline(put_on) if put_on else "Take off what is crossed out",
        [*lines, *notes],
        kind=kind,
        action=Action.FIT,
        title=title,
        keep=keep,
        take_off=take_off,
        put_on=put_on,
        plane=_trial_plane(job, plan),
        plan=plan,
    )


def towards(job: JobRecord, plan: Plan) -> Step:
    """The fitting that this run still needs, or else the run."""
    if same_weights(plan.weights, job.on_rotor):
        return measure_step(job, plan, *(("Test run", _WHY_TEST) if plan.test else ()))
    if plan.test:
        return fit_step(job, plan, StepKind.TRIAL, "Test weight", [_WHY_TEST])
    if plan.replaces:
        title = f"Weights for {job.run(plan.replaces[0]).title} again"
        return fit_step(job, plan, StepKind(plan.kind), title)
    if plan.kind is not RunKind.TRIAL:
        return fit_step(job, plan, StepKind(plan.kind), f"Weights for the {plan.kind} run")
    notes = ["A weight of about that size will do, if you enter what you really fit."]
    if any(method_of(job.setup, each).moves for each in plan.weights):
        notes = []
    elif job.kept_runs and not job.kept_runs[-1].has_phase:
        notes = ["Use the same weight again."]
        if not without(job.on_rotor, plan.weights):
            mark = "" if job.setup.tach else "Paint a 0° mark on the rotor first, to count from."
            notes = ["One weight goes to three places in turn.", mark]
    return fit_step(job, plan, StepKind.TRIAL, _title(job, plan, "weight"), notes)


def without_work(job: JobRecord, action: Action, title: str, headline: str, *lines: str) -> Step:
    """A warning to look into, or the verdict."""
    kind = StepKind.WARNING if action is Action.REVIEW else StepKind.VERDICT
    return Step.saying(headline, lines, kind=kind, action=action, title=title, keep=job.on_rotor)
