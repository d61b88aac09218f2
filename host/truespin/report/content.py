"""All that a report says, as text and pictures. The HTML and the PDF only lay it out."""

import string
from collections.abc import Iterator
from dataclasses import dataclass

from matplotlib.figure import Figure

from truespin import __version__
from truespin.jobs import Job, JobRun, Outcome, Weight, Wording
from truespin.jobs.flow.verdict import worst_velocity
from truespin.jobs.store.issued import Issue, earns_certificate, verdict_label
from truespin.jobs.store.letterhead import Letterhead
from truespin.report import plots
from truespin.report.fields import Fields, measurement_fields, rotor_fields
from truespin.report.readings import point_plots
from truespin.standards import Verdict
from truespin.vectors import format_amount

_SIMULATED = "These readings come from a simulator. They say nothing about any real rotor."
_FOOTER = (
    "A pass means that the rotor is within its limit in service with a probability of 95 %, "
    "allowing for what the runs showed of the rig. The unbalance after is worked out from the "
    "check runs. Its scale rests on the trial weights' masses and radii as they were entered. "
    f"Made by truespin {__version__}, which helps to apply the standards named but is not "
    "certified to them."
)
_POLAR_KEY = (
    "The 1x vector of each run, by its number: ■ initial, △ trial, ● check. "
    "The angle is the lag from the tach edge to the positive peak."
)


@dataclass(frozen=True)
class Bar:
    """A value, and the top of its uncertainty, as shares of a bar that has its limit at `LIMIT`."""

    LIMIT = 2 / 3
    value: float
    upper: float


@dataclass(frozen=True)
class Column:
    """`width` is relative to the other columns'."""

    title: str
    width: float = 1
    numeric: bool = False
    strong: bool = False


@dataclass(frozen=True)
class Section:
    """A heading, and whichever of these it has, in this order. Each item has a bold lead."""

    title: str
    columns: tuple[Column, ...] = ()
    rows: tuple[tuple[str | Bar, ...], ...] = ()
    items: tuple[tuple[str, str], ...] = ()
    pictures: tuple[tuple[str, Figure], ...] = ()
    note: str = ""


@dataclass(frozen=True)
class Content:
    """`tone` is the verdict's value, or 'none'. `sections` make the page, and `annex` follows."""

    letterhead: Letterhead
    kind: str
    name: str
    heading: Fields
    simulated: str
    verdict: str
    tone: str
    reasons: tuple[str, ...]
    columns: tuple[tuple[str, Fields], ...]
    sections: tuple[Section, ...]
    signatures: Fields
    annex: tuple[Section, ...]
    footer: str


def _reasons(job: Job) -> tuple[str, ...]:
    if (outcome := job.outcome) is None:
        return (
            "No check run has measured the rotor with the weights that it now carries, so there "
            f"is no verdict. Next: {job.step.title.lower()}.",
        )
    summary, balance = outcome.summary.replace(" You can stop.", ""), outcome.balance
    if not outcome.doubts and not outcome.by_vibration:
        summary += f" It measured G{format_amount(balance.achieved_mm_s, 2)}"
        if grade := balance.grade_achieved:
            summary += f"; allowing for the uncertainty, the finest grade met is G{grade:g}"
        summary += "."
    if verdict_label(job) != outcome.label:
        summary += f" The job is not finished. Next: {job.step.title.lower()}."
    return tuple(filter(None, (summary, f"{outcome.proof} {outcome.caveat}".strip())))


def _result(outcome: Outcome, verdict: Verdict) -> str:
    return "in doubt" if outcome.doubts and verdict is Verdict.PASS else verdict.label


def _unbalance(outcome: Outcome, words: Wording) -> Section:
    def share(kg_m: float, permitted_kg_m: float) -> float:
        return min(1.0, Bar.LIMIT * kg_m / permitted_kg_m)

    planes = zip(outcome.places, outcome.before.planes, outcome.balance.planes, strict=True)
    rows = tuple(
        (
            place,
            words.unbalance(before.residual_kg_m),
            words.unbalance(after.residual_kg_m),
            words.unbalance(after.u95_kg_m, digits=2),
            words.unbalance(after.permitted_kg_m),
            Bar(
                share(after.residual_kg_m, after.permitted_kg_m),
                share(after.residual_kg_m + after.u95_kg_m, after.permitted_kg_m),
            ),
            _result(outcome, after.verdict),
        )
        for place, before, after in planes
    )
    columns = (
        Column("Where"),
        Column("Before", numeric=True),
        Column("After", 1.2, numeric=True, strong=True),
        Column("± (95 %)", numeric=True),
        Column("Permissible", numeric=True),
        Column("After, against the limit", 1.5),
        Column("Result"),
    )
    aside = " (for information: the verdict is by vibration)" * outcome.by_vibration
    return Section(f"Unbalance{aside}", columns, rows)


def _levels(job: Job, words: Wording) -> Iterator[tuple[str, ...]]:
    """What was measured, as found and as left."""
    states = [
        tuple(map(job.compared, runs))
        for runs in (job.initial_runs, job.outcome.runs if job.outcome else ())
    ]

    def overall(runs: tuple[JobRun, ...]) -> float | None:
        return max((run.broadband.rms_m_s for run in runs if run.broadband), default=None)

    def once_a_turn(runs: tuple[JobRun, ...]) -> float | None:
        return level[0] if (level := worst_velocity(job, runs)) else None

    for name, measure in (("1x velocity, rms", once_a_turn), ("Overall velocity, rms", overall)):
        levels = [measure(runs) for runs in states]
        if levels != [None, None]:
            yield name, *("–" if level is None else words.velocity(level) for level in levels)


def _vibration(job: Job, words: Wording) -> Section:
    rows = list(_levels(job, words))
    columns = [
        Column("Quantity", 2.5),
        Column("Before", numeric=True),
        Column("After", numeric=True),
    ]
    if (outcome := job.outcome) and outcome.vibration:
        columns += [Column("± (95 %)", numeric=True), Column("Permitted", numeric=True)]
        columns += [Column("Result")]
        rows = [(*row, "", "", "") for row in rows]
        rows += [
            (
                level.standard,
                "",
                words.velocity(level.velocity_m_s),
                words.velocity(level.u95_m_s, digits=2),
                words.velocity(level.limit_m_s),
                _result(outcome, level.verdict),
            )
            for level in outcome.vibration
        ]
    return Section("Vibration at the worst point", tuple(columns), tuple(rows))


def _proof(job: Job) -> Section:
    return Section(
        "Proof of the rig",
        (Column("Test", 2), Column("Where"), Column("Measured", 5), Column("Result")),
        tuple(
            (each.test, each.plane, each.summary, "pass" if each.passed else "fail")
            for each in job.proof_findings
        ),
        note="The tests follow ISO 21940-21 and API 617 in outline. "
        "Their limits are truespin's own.",
    )


def _lettered(job: Job) -> list[tuple[str, Weight]]:
    ordered = sorted(job.on_rotor, key=lambda weight: weight.plane)
    letters = string.ascii_lowercase
    return [(letters[k % 26] + str(k // 26 or ""), weight) for k, weight in enumerate(ordered)]


def _weights(job: Job, words: Wording) -> Section:
    setup, weights = job.setup, _lettered(job)
    if not weights:
        return Section("Weights fitted", items=(("", "None."),))
    radii = (f"Radius of {each.name}: {words.length(each.radius_m)}." for each in setup.planes)
    return Section(
        "Weights fitted",
        items=tuple((f"({letter})", words.weight(weight)) for letter, weight in weights),
        pictures=tuple(
            (plane.name, plots.rotor_plot(setup, plane, its))
            for index, plane in enumerate(setup.planes)
            if (its := [each for each in weights if each[1].plane == index])
        ),
        note=" ".join((words.counting, *radii)),
    )


def _runs(job: Job, words: Wording) -> Section:
    rows = []
    for before, run in zip((None, *job.runs), job.runs, strict=False):
        remark = "\nleft out" if run.dropped else "\ntyped in" * run.typed
        same = run.weights and before is not None and before.weights == run.weights
        rows.append(
            (
                f"{run.number} {run.kind.value}{remark}",
                f"{run.rpm:.0f}" if run.rpm else "–",
                "the same" if same else "\n".join(map(words.weight, run.weights)) or "none",
                "\n".join(f"{each.name}: {words.reading(each)}" for each in run.readings),
            )
        )
    columns = (
        Column("Run", 1.2),
        Column("rpm", 0.9, numeric=True),
        Column("Weights on the rotor", 5),
        Column("1x @ lag ± 95 %, peak unless stated", 4),
    )
    return Section("Runs", columns, tuple(rows))


def _filled(*sections: Section | None) -> tuple[Section, ...]:
    return tuple(each for each in sections if each and (each.rows or each.items or each.pictures))


def _heading(job: Job, issue: Issue | None) -> Fields:
    paper, numbered = job.setup.certificate, []
    if issue:
        numbered = [("Certificate", f"{issue.number}, issued {issue.issued:%Y-%m-%d}")]
        numbered += [("Replaces", issue.replaces)] * bool(issue.replaces)
    return [
        *numbered,
        ("Customer", paper.customer or "–"),
        ("Order", paper.order or "–"),
        ("Serial number", paper.serial_number or "–"),
        ("Measured", f"{job.last_measured:%Y-%m-%d %H:%M %z}"),
    ]


def content_of(job: Job, letterhead: Letterhead, issue: Issue | None = None) -> Content:
    outcome, paper, words = job.outcome, job.setup.certificate, Wording(job.setup)
    warnings = tuple(("Serious." * each.serious, each.message) for each in job.warnings)
    polar = len(job.speeds_rpm) < 2 and not job.overlap_rpm
    return Content(
        letterhead=letterhead,
        kind=f"Balancing {'certificate' if earns_certificate(job) else 'report'}",
        name=job.setup.name,
        heading=_heading(job, issue),
        simulated=_SIMULATED * job.simulated,
        verdict=verdict_label(job),
        tone=outcome.verdict.value if outcome else "none",
        reasons=_reasons(job),
        columns=(("Rotor", rotor_fields(job, words)), ("Measurement", measurement_fields(job))),
        sections=_filled(
            _unbalance(outcome, words) if outcome else None,
            _vibration(job, words),
            _proof(job),
            Section("Warnings", items=warnings),
            Section("Notes", items=(("", paper.notes),)) if paper.notes else None,
            _weights(job, words),
        ),
        signatures=[("Balanced by", paper.operator), ("Signature", ""), ("Date", "")],
        annex=_filled(
            Section("Readings", pictures=tuple(point_plots(job)), note=_POLAR_KEY * polar),
            _runs(job, words),
        ),
        footer=_FOOTER,
    )
