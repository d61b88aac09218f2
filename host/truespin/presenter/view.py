"""A job as plain data: words, figures, geometry and ids. `dataclasses.asdict` gives its JSON."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from truespin.jobs import Action, Job, JobRun, Outcome, RunKind, StepKind, Wording
from truespin.jobs.picture import Picture, picture_of
from truespin.presenter.commands import choices, commands, of_run
from truespin.standards import Verdict


@dataclass(frozen=True)
class Offer:
    """A command. With `asks`, it has a form."""

    id: str
    label: str
    asks: bool = False


@dataclass(frozen=True)
class WarningView:
    code: str
    message: str
    serious: bool


@dataclass(frozen=True)
class RunView:
    number: int
    kind: str
    dropped: bool
    rpm: str
    notes: tuple[str, ...]
    weights: tuple[str, ...]
    readings: tuple[str, ...]
    commands: tuple[str, ...]


@dataclass(frozen=True)
class Gauge:
    """`value` and its `u95` are shares of the limit. `amount` is the value in `unit`."""

    name: str
    verdict: Verdict
    value: float
    u95: float
    text: str
    amount: str = ""
    unit: str = ""


@dataclass(frozen=True)
class VerdictView:
    """`notes` are pairs of a verdict, if the note has one, and its text."""

    verdict: Verdict
    word: str
    grade: str
    gauges: tuple[Gauge, ...]
    notes: tuple[tuple[Verdict | None, str], ...]


@dataclass(frozen=True, kw_only=True)
class View:
    """`brief` is the checklist less what the `pictures` show. `stage` is the index of the one of
    `stages` that is in hand. `caution` goes with a warning, which sends people to the rotor.
    `choices` are the ways out of the warnings, the safest first."""

    name: str
    simulated: bool
    action: Action
    title: str
    headline: str
    checklist: tuple[str, ...]
    brief: tuple[str, ...]
    counting: str
    caution: str
    stages: tuple[str, ...]
    stage: int
    facts: dict[str, str]
    on_rotor: tuple[str, ...]
    pictures: tuple[Picture, ...]
    warnings: tuple[WarningView, ...]
    choices: tuple[Offer, ...]
    commands: tuple[Offer, ...]
    runs: tuple[RunView, ...]
    verdict: VerdictView | None


def view_of(job: Job) -> View:
    setup, step, words = job.setup, job.step, Wording(job.setup)
    stages, stage = _stages(job)
    warnings = sorted(job.warnings, key=lambda warning: warning.code in job.accepted)
    return View(
        name=setup.name,
        simulated=job.simulated,
        action=step.action,
        title=step.title,
        headline=step.headline,
        checklist=tuple(item.text for item in step.checklist),
        brief=tuple(item.brief for item in step.checklist if item.brief),
        counting=words.counting,
        caution="Switch off and see it stop before you touch anything.",
        stages=stages,
        stage=stage,
        facts={
            "mass": words.rotor_mass(),
            "service": f"{setup.service_rpm:g} rpm",
            "grade": f"G{setup.grade:g}",
            "limit": words.unbalance(job.tolerance.unbalance_kg_m),
            "turns": "clockwise" if setup.clockwise else "anticlockwise",
            "seen from": setup.seen_from,
        },
        on_rotor=tuple(map(words.weight, job.on_rotor)),
        pictures=tuple(_pictures(job)),
        warnings=tuple(WarningView(each.code, each.message, each.serious) for each in warnings),
        choices=tuple(Offer(c.id, c.label, bool(c.questions)) for c in choices(job)),
        commands=tuple(Offer(c.id, c.label, bool(c.questions)) for c in commands(job).values()),
        runs=tuple(_run(words, run) for run in job.runs),
        verdict=_verdict(job, job.outcome) if job.outcome else None,
    )


def _stages(job: Job) -> tuple[tuple[str, ...], int]:
    if job.proving:
        return ("Proving the rig",), 0
    planes, step = job.setup.planes, job.step
    trials = [] if job.calibration else list(job.planes_in_use)
    names = (
        "Initial run",
        *("Trial" if len(planes) == 1 else f"Trial in {planes[index].name}" for index in trials),
        "Trim" if step.kind is StepKind.TRIM else "Correction",
        "Check run",
        "Verdict",
    )
    if job.test_weight_is_on or (step.plan and step.plan.test):
        return (*names[:-1], "Test weight", names[-1]), len(names) - 1
    checked = any(run.kind is RunKind.CHECK for run in job.kept_runs)
    return names, {
        StepKind.INITIAL: 0,
        StepKind.TRIAL: 1 + (trials.index(step.plane) if step.plane in trials else 0),
        StepKind.CORRECTION: len(names) - 3,
        StepKind.TRIM: len(names) - 3,
        StepKind.CHECK: len(names) - 2,
        StepKind.VERDICT: len(names) - 1,
        StepKind.WARNING: len(names) - 3 + checked if job.solution else int(len(job.kept_runs) > 1),
    }[step.kind]


def _pictures(job: Job) -> Iterator[Picture]:
    step, words = job.step, Wording(job.setup)
    correcting = job.answer and step.kind in (StepKind.CORRECTION, StepKind.TRIM)
    answers = {each.plane: each for each in job.answer.planes} if job.answer and correcting else {}
    for index in sorted({weight.plane for weight in step.put_on + step.take_off}):
        picture = picture_of(job.setup, index, step.put_on, step.take_off, step.keep)
        if answer := answers.get(index):
            now = words.unbalance(abs(answer.exact_kg) * job.setup.planes[index].radius_m)
            limit = words.amount(answer.permitted_kg_m)
            picture = replace(picture, footnote=f"now {now}, limit {limit}")
        yield picture


def _run(words: Wording, run: JobRun) -> RunView:
    notes = [*(["typed"] if run.typed else []), *(f"! {each.code}" for each in run.warnings)]
    readings = tuple(f"{each.name}: {words.reading(each)}" for each in run.readings)
    rpm, weights = f"{run.rpm:.0f}" if run.rpm else "", tuple(map(words.weight, run.weights))
    ids = tuple(command.id for command in of_run(run))
    return RunView(run.number, run.kind, run.dropped, rpm, tuple(notes), weights, readings, ids)


def _verdict(job: Job, outcome: Outcome) -> VerdictView:
    words, grade = Wording(job.setup), job.setup.grade
    gauges = [
        Gauge(
            place, each.verdict, each.residual_kg_m / each.permitted_kg_m,
            min(each.u95_kg_m / each.permitted_kg_m, 1e9), words.residual(each),
            words.amount(each.residual_kg_m), words.unit("unbalance"),
        )
        for place, each in zip(outcome.places, outcome.balance.planes, strict=True)
    ]  # fmt: skip
    for level in outcome.vibration:
        velocity, limit = level.velocity_m_s, level.limit_m_s
        text = f"{words.velocity(velocity)} rms, limit {words.velocity(limit)} ({level.standard})"
        gauges.append(
            Gauge("vibration", level.verdict, velocity / limit, level.u95_m_s / limit, text)
        )
    found = zip(outcome.places, outcome.before.planes, strict=True)
    before = "; ".join(f"{words.unbalance(each.residual_kg_m)} in {place}" for place, each in found)
    notes: list[tuple[Verdict | None, str]] = [(None, f"Before: {before}."), (None, outcome.rig)]
    notes += [(None, each) for each in (outcome.proof, outcome.caveat) if each]
    for each in job.proof_findings:
        verdict = Verdict.PASS if each.passed else Verdict.FAIL
        notes.append((verdict, f"{each.test}, {each.plane}: {verdict.label}. {each.summary}"))
    met = outcome.balance.grade_achieved if outcome.ending and not outcome.doubts else None
    instead = f"  ·  it meets G{met:g}" if met and met > grade else ""
    instead += "  ·  not proved" if outcome.proof and not outcome.proved else ""
    word, graded = outcome.label.upper(), f"grade G{grade:g}{instead}"
    return VerdictView(outcome.verdict, word, graded, tuple(gauges), tuple(notes))
