"""The ways to open a job, each under an id that names no file."""

import hashlib
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from truespin.jobs import Preset, RecentJob, recent_jobs
from truespin.jobs.model.field import Answers
from truespin.presenter.presenter import Presenter
from truespin.presenter.question import Question
from truespin.presenter.setup_forms import new_job, setup_questions
from truespin.presenter.workshop import Workshop
from truespin.words import sentence_case


@dataclass(frozen=True)
class Opening:
    """`open` takes the answers to the `questions`, if there are any."""

    id: str
    group: str
    label: str
    about: str
    open: Callable[[Answers], Presenter]
    questions: Callable[[], Sequence[Question]] | None = None


def about(job: RecentJob) -> str:
    return f"{job.runs} run{'' if job.runs == 1 else 's'}, {job.modified:%d %b %H:%M}"


def openings(workshop: Workshop) -> list[Opening]:
    def resume(job: RecentJob) -> Opening:
        key = f"resume-{hashlib.sha256(os.fsencode(job.path)).hexdigest()[:16]}"
        return Opening(key, "Resume", job.name, about(job), lambda _: workshop.resume(job.path))

    def new(preset: Preset) -> Opening:
        label = sentence_case(preset.name)
        return Opening(
            f"new-{preset.name}",
            "New job",
            label,
            preset.description,
            lambda answers: workshop.begin(new_job(preset, answers)),
            lambda: setup_questions(preset, workshop.new_job_name or label),
        )

    def demo(planes: int, label: str, rotor: str) -> Opening:
        group = "Practise on the simulator"
        return Opening(f"demo-{planes}", group, label, rotor, lambda _: workshop.demo(planes))

    return [
        *map(resume, recent_jobs()),
        *map(new, workshop.presets),
        demo(1, "One plane", "A thin disc"),
        demo(2, "Two planes", "A long rotor"),
    ]
