"""Every change that a user may make to a job as it stands, each under a stable id."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from truespin.errors import InputError
from truespin.jobs import Action, Job, JobRun, Remedy
from truespin.jobs.flow.proving import why_not_prove
from truespin.jobs.model.field import Answers
from truespin.jobs.model.runs import RigTest
from truespin.presenter import run_forms, setup_forms
from truespin.presenter.question import Question

PROOFS = {
    "prove": ("All three tests: 21 runs a plane", ()),
    "prove-twelve-position": (
        "The smallest unbalance that it shows: 12 runs",
        (RigTest.POSITIONS,),
    ),
    "prove-reduction": ("How much one correction removes: 2 runs", (RigTest.REDUCTION,)),
    "prove-six-point": ("The six-point check of this rotor: 7 runs", (RigTest.SIX_POINT,)),
}


@dataclass(frozen=True)
class Command:
    """One with `questions` is a form, titled by its `label`, and `change` takes the answers."""

    id: str
    label: str
    change: Callable[[Job, Answers], Job]
    questions: Callable[[Job], Sequence[Question]] | None = None
    intro: str = ""


def _plain(key: str, label: str, change: Callable[[Job], Job]) -> Command:
    return Command(key, label, lambda job, _: change(job))


def _edit(run: JobRun, key: str, label: str) -> Command:
    return Command(
        key,
        label,
        lambda job, answers: run_forms.with_edited_run(job, run.number, answers),
        lambda job: run_forms.run_questions(job, run),
        "The weights that were on the rotor during this run, and what it read.",
    )


def remedies(job: Job) -> list[Remedy]:
    return list({each.id: each for warning in job.warnings for each in warning.remedies}.values())


def choices(job: Job) -> list[Command]:
    """The ways out of the warnings, the safest first."""
    # What holds the job up comes before what the user has already let pass.
    warnings = sorted(job.warnings, key=lambda warning: warning.code in job.accepted)
    offered = {each.id: each for warning in warnings for each in warning.remedies}
    found = [_plain(each.id, each.summary, each.apply) for each in offered.values()]
    if any(warning.may_be_misentered for warning in warnings):
        label = "A weight was not where I said: enter where it really is"
        found.append(_edit(job.kept_runs[-1], "misplaced", label))
    if job.step.action is Action.REVIEW:
        label = "Go on regardless: no pass will be given"
        label = "Go on regardless, with these weights only" if job.question else label
        found.append(_plain("proceed", label, Job.proceed))
    return found


def _of_step(job: Job, simulated: bool) -> Iterator[Command]:
    action = job.step.action
    if action is Action.FIT:
        yield Command(
            "fit", "What did you do?", run_forms.with_fitted, run_forms.fitted_questions,
            "Confirm if this is just what you did. If not, type what you really did: the answer is "
            "only as good as these figures.",
        )  # fmt: skip
    if job.can_skip_test:
        yield _plain(
            "skip-proof", "Skip the test weight: the pass is then not proved", Job.skip_test
        )
    if action is Action.MEASURE:
        label = f"{job.step.title}, read from another instrument"
        yield Command("type-readings", label, run_forms.with_typed_run, run_forms.reading_questions)
    if action is Action.MEASURE or job.question:
        yield Command(
            "restate-weights", "What is on the rotor now?", run_forms.with_restated,
            lambda job: run_forms.weight_questions(job, job.on_rotor),
            "List every weight and hole of this job. To change a weight itself, first switch off "
            "and see the rotor stop.",
        )  # fmt: skip
    if action is Action.DONE:
        yield _plain("trim", "Trim again", Job.proceed)
        for key, (label, tests) in {} if why_not_prove(job) else PROOFS.items():
            yield _plain(key, label, partial(Job.prove, tests=tests))
    if job.can_cancel:
        yield _plain("cancel", "Give up this step", Job.cancel)
    change = partial(setup_forms.with_details, simulated=simulated)
    yield Command("set-up", "Set-up", change, setup_forms.details_questions)


def of_run(run: JobRun) -> Iterator[Command]:
    number = run.number
    yield _edit(run, f"edit-{number}", f"Edit {run.title}")
    yield _plain(f"redo-{number}", f"Measure {run.title} again", lambda job: job.redo(number))
    if run.dropped:
        yield _plain(
            f"restore-{number}", f"Bring back {run.title}", lambda job: job.restore(number)
        )
    else:
        yield _plain(f"drop-{number}", f"Leave out {run.title}", lambda job: job.drop(number))


def commands(job: Job, *, simulated: bool = False) -> dict[str, Command]:
    """`simulated` says that a simulated rotor is waiting."""
    of_runs = (command for run in job.runs for command in of_run(run))
    return {each.id: each for each in (*_of_step(job, simulated), *of_runs, *choices(job))}


def perform(job: Job, key: str, answers: Answers | None = None, *, simulated: bool = False) -> Job:
    """A question that is not answered keeps its default."""
    if (command := commands(job, simulated=simulated).get(key)) is None:
        raise InputError(f"'{key}' cannot be done now. {job.step.title}: {job.step.instruction}")
    defaults = {q.key: q.default for q in command.questions(job)} if command.questions else {}
    for name in sorted({*(answers or ())} - defaults.keys()):
        raise InputError(
            f"'{key}' does not ask for '{name}'. It asks: {', '.join(defaults) or 'nothing'}."
        )
    return command.change(job, {**defaults, **(answers or {})})
