"""A job, as text and as JSON."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Annotated, Any

import typer

from truespin.cli.output import print_json, print_table, say
from truespin.cli.solution_view import rig_json
from truespin.vectors import angle_deg

if TYPE_CHECKING:
    from truespin.jobs import Job, JobRun, Weight
    from truespin.presenter.view import View

JobName = Annotated[str, typer.Argument(metavar="JOB", help="The job's folder.")]


def shell_word(text: str) -> str:
    """Double quotes, which the shells of every system understand."""
    return text if re.fullmatch(r"[\w./\\:-]+", text) else f'"{text}"'


def show_job(job: Job, called: str, *, as_json: bool, runs: bool = False, said: str = "") -> None:
    from truespin.presenter.view import view_of

    if as_json:
        print_json({**job_json(job), "said": said or None})
        return
    view = view_of(job)
    if said:
        say(f"{said}\n")
    if runs:
        print_runs(view)
    if view.on_rotor:
        say(f"\nOn the rotor: {'; '.join(view.on_rotor)}.")
    _print_step(job, view, shell_word(called))


def job_json(job: Job) -> dict[str, Any]:
    """Always in g and mm. Weight angles are in the job's own sense, which `angles` names."""
    from truespin.jobs import StepKind, Wording
    from truespin.jobs.flow.pull import pull_n, pull_rpm
    from truespin.presenter.commands import remedies

    setup, step, words = job.setup, job.step, Wording(job.setup)
    numbers = {remedy.id: number for number, remedy in enumerate(remedies(job), 1)}

    def weights(pieces: tuple[Weight, ...]) -> list[dict[str, Any]]:
        return [
            {
                "plane": setup.planes[piece.plane].name,
                "mass_g": piece.mass_kg * 1e3,
                "angle_deg": words.degrees(piece.angle_deg),
                "radius_mm": piece.radius_m * 1e3,
                "position": setup.planes[piece.plane].position_at(piece.angle_deg),
                "depth_mm": piece.depth_m and piece.depth_m * 1e3,
                "arc_mm": words.arc_m(piece) * 1e3,
                "force_n": pull_n(piece, pull_rpm(job, trial=step.kind is StepKind.TRIAL)),
            }
            for piece in pieces
        ]

    def run_json(run: JobRun) -> dict[str, Any]:
        return {
            "number": run.number,
            "kind": run.kind,
            "dropped": run.dropped,
            "rpm": run.rpm,
            "coasted_rpm": run.curve and [run.curve.speeds_rpm[0], run.curve.top_rpm],
            "weights": weights(run.weights),
            "readings": [reading.model_dump() for reading in run.readings],
        }

    answer = [
        {
            "plane": setup.planes[plane.plane].name,
            "mass_g": abs(plane.exact_kg) * 1e3,
            "angle_deg": words.degrees(angle_deg(plane.exact_kg)),
            "u95_g": plane.u95_kg * 1e3,
            "weights": weights(plane.weights),
            "left_g_mm": abs(plane.left_kg_m) * 1e6,
        }
        for plane in (job.answer.planes if job.answer else ())
    ]
    return {
        "name": setup.name,
        "angles": setup.angles,
        "turning": "clockwise" if setup.clockwise else "anticlockwise",
        "simulated": job.simulated,
        "step": {
            "kind": step.kind,
            "action": step.action,
            "title": step.title,
            "instruction": step.instruction,
            "rpm": step.rpm,
            "band_rpm": step.band_rpm,
            "take_off": weights(step.take_off),
            "put_on": weights(step.put_on),
        },
        "on_rotor": weights(job.on_rotor),
        "runs": [run_json(run) for run in job.runs],
        "answer": answer,
        "verdict": _verdict_json(job),
        "resonances_rpm": [each.rpm for each in job.resonances],
        "proof": job.proof_findings or None,
        "rig": rig_json(job.solution),
        "warnings": [
            {
                "code": warning.code,
                "message": warning.message,
                "serious": warning.serious,
                "remedies": [
                    {"number": numbers[remedy.id], "id": remedy.id, "summary": remedy.summary}
                    for remedy in warning.remedies
                ],
            }
            for warning in job.warnings
        ],
    }


def _verdict_json(job: Job) -> dict[str, Any] | None:
    if (outcome := job.outcome) is None:
        return None
    return {
        "verdict": outcome.verdict,
        "summary": outcome.summary,
        "doubts": outcome.doubts,
        "proved": outcome.proved,
        "proof": outcome.proof or None,
        "not_excluded": outcome.caveat or None,
        "probability_within": outcome.chance,
        "ending": outcome.ending or None,
        "grade_achieved": None if outcome.doubts else outcome.balance.grade_achieved,
        "planes": [
            {
                "plane": place,
                "residual_g_mm": plane.residual_kg_m * 1e6,
                "u95_g_mm": plane.u95_kg_m * 1e6,
                "permitted_g_mm": plane.permitted_kg_m * 1e6,
            }
            for place, plane in zip(outcome.places, outcome.balance.planes, strict=True)
        ],
        "vibration": outcome.vibration,
    }


def print_runs(view: View) -> None:
    facts, source = view.facts, " (simulated data)" if view.simulated else ""
    say(f"{view.name}: {facts['mass']}, {facts['grade']} at {facts['service']}{source}")
    say(
        f"It is taken to turn {facts['turns']}, seen from {facts['seen from']}. If not, use "
        "`job set --turning`."
    )
    if view.runs:
        say()
        rows = (
            [
                f"{run.number} {run.kind}" + ("\n(dropped)" if run.dropped else ""),
                run.rpm,
                "\n".join(run.weights) or "none",
                "\n".join(run.readings),
            ]
            for run in view.runs
        )
        print_table(["Run", "rpm", "Weights on the rotor", "1x, peak @ lag ± 95 %"], rows)


def _print_step(job: Job, view: View, called: str) -> None:
    """The warnings, the state of balance and what comes next, with the command that does it."""
    from truespin.jobs import Action
    from truespin.presenter.commands import remedies

    for warning in view.warnings:
        label = "Serious warning" if warning.serious else "Warning"
        say(f"\n{label} ({warning.code}): {warning.message}")
    for number, remedy in enumerate(remedies(job), 1):
        say(f"  Remedy {number}: {remedy.summary}")
    if view.verdict:
        say("\nMeasured now")
        for line in [f"{gauge.name}: {gauge.text}" for gauge in view.verdict.gauges]:
            say(f"  {line}")
        for _, note in view.verdict.notes:
            say(f"  {note}")
    if view.action is not Action.REVIEW:
        done = view.action is Action.DONE
        say(f"\n{view.title}" if done else f"\nNext: {view.title}. {view.headline}.")
        for item in view.checklist:
            say(f"  - {item}")
    source = " --recording FILE" if job.setup.preset == "phone" else ""
    commands = {
        Action.FIT: f"truespin job fit {called}",
        Action.MEASURE: f"truespin job run {called}{source}",
        Action.REVIEW: f"truespin job repair {called} NUMBER, or to go on regardless: "
        f"truespin job proceed {called}",
        Action.DONE: f"truespin report {called} -o report.pdf",
    }
    say(f"\nThen: {commands[view.action]}")
    if job.can_skip_test:
        say(f"Or, for a verdict that is not proved: truespin job skip {called}")
