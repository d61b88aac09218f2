"""What is wrong with a job, from its set-up and its runs, and the ways to put it right."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from truespin.balance.speeds import SAME_SPEED, speed_gap
from truespin.codes import Code, is_serious
from truespin.jobs.flow.plausibility import doubt_about, seems_too_heavy
from truespin.jobs.flow.roughness import was_too_rough
from truespin.jobs.model.presets import why_not_drill
from truespin.jobs.model.records import JobRecord
from truespin.jobs.model.runs import JobRun, RunKind
from truespin.jobs.wording import Wording
from truespin.notice import Notice
from truespin.units import Units

GATE_CODES = (Code.UNSAFE_WEIGHTS, Code.HEAVY_TRIAL, Code.CUT_FALLS_SHORT)


@dataclass(frozen=True)
class Remedy:
    """`apply` takes the job that raised the warning and returns it put right. The `id` says
    what it does, and does not depend on which other remedies are on offer."""

    summary: str
    apply: Callable[[Any], Any]
    id: str = ""


@dataclass(frozen=True)
class JobWarning(Notice):
    """While a `serious` one stands there is no pass. Of several `remedies`, the user chooses."""

    serious: bool = False
    remedies: tuple[Remedy, ...] = ()

    @property
    def is_question(self) -> bool:
        """Whether it is about what is to come, rather than about the runs so far."""
        return self.code in (Code.IMPLAUSIBLE_SETUP, Code.NEVER_DRILL, *GATE_CODES)

    @property
    def may_be_misentered(self) -> bool:
        """Whether the user's own word on where a weight is could put it right."""
        return self.code == Code.INCONSISTENT_RUNS


def leave_out(summary: str, *numbers: int) -> Remedy:
    return Remedy(summary, lambda job: job.drop(*numbers), f"drop-{'-'.join(map(str, numbers))}")


def measure_again(job: JobRecord, run: JobRun) -> tuple[Remedy, ...]:
    if not job.can_redo(run.number) or was_too_rough(job, run):
        return (leave_out(f"Leave out {run.title}", run.number),)
    return (
        Remedy(
            f"Measure {run.title} again", lambda job: job.redo(run.number), f"redo-{run.number}"
        ),
    )


def run_warnings(job: JobRecord) -> Iterator[JobWarning]:
    kept = job.kept_runs
    usual = Counter(run.sensors for run in kept if run.sensors).most_common(1)
    for run in kept:
        for warning in run.warnings:
            # A trial or a correction that leaves little to measure has done its work.
            if warning.code != Code.BELOW_NOISE or run.kind is RunKind.INITIAL:
                # A run that was cut short for its roughness is evidence, and is not made again.
                serious = is_serious(warning.code) and not was_too_rough(job, run)
                message = f"In {run.title}: {warning.message}"
                yield JobWarning(
                    warning.code, message, serious, measure_again(job, run) if serious else ()
                )
        if run.sensors and run.sensors != usual[0][0]:
            message = (
                f"The sensors were set up differently in {run.title} ({run.sensors}) than in the "
                f"others ({usual[0][0]}), so their readings may not compare. Put them back."
            )
            yield JobWarning(Code.SETUP_CHANGED, message, True, measure_again(job, run))
    if len({run.simulated for run in kept}) > 1:
        message = "Some runs are simulated and some are not. Drop one kind, or start a new job."
        yield JobWarning(Code.MIXED_SOURCES, message, True)


def speed_warnings(job: JobRecord) -> Iterator[JobWarning]:
    """Runs off their speed, found at once: the solver can speak only when it has every run."""
    for speed in job.speeds_rpm:
        held = job.held_rpm(speed)
        for run in map(job.compared, job.runs_at(speed)):
            if run.rpm and speed_gap(run.rpm, held) > SAME_SPEED and not was_too_rough(job, run):
                message = (
                    f"The speed in {run.title} was {run.rpm:.0f} rpm, not {held:.0f}. That is "
                    f"too far to allow for. Repeat it at {held:.0f} rpm."
                )
                if run.curve:
                    message = (
                        f"The runs overlap too little: {run.title} was read from "
                        f"{run.curve.speeds_rpm[-1]:.0f} down to {run.curve.speeds_rpm[0]:.0f} "
                        f"rpm. Reach at least {1.05 * held:.0f} rpm, and let it coast from there."
                    )
                yield JobWarning(Code.SPEED_CHANGED, message, True, measure_again(job, run))


def setup_warnings(job: JobRecord) -> Iterator[JobWarning]:
    """Once a weight has been tried, the rotor's own answer counts for more than its mass."""
    if reason := why_not_drill(job.setup):
        yield JobWarning(Code.NEVER_DRILL, reason, True, (add_weights_instead(job),))
    tried = any(run.kind is not RunKind.INITIAL for run in job.runs)
    if tried or Code.IMPLAUSIBLE_SETUP in job.accepted or not (doubt := doubt_about(job.setup)):
        return
    accepted = (*job.accepted, Code.IMPLAUSIBLE_SETUP.value)
    remedies = [
        Remedy(
            "It is right as it is entered",
            lambda job: job.changed(accepted=accepted),
            "setup-is-right",
        )
    ]
    if seems_too_heavy(job.setup):
        times = 1000 if job.setup.units is Units.METRIC else 16  # grams for kg, or ounces for lb
        lighter = job.setup.changed(rotor_mass_kg=job.setup.rotor_mass_kg / times)
        summary = f"The rotor weighs {Wording(lighter).mass(lighter.rotor_mass_kg)}"
        remedies.insert(0, Remedy(summary, lambda job: job.changed(setup=lighter), "lighter-rotor"))
    yield JobWarning(Code.IMPLAUSIBLE_SETUP, doubt, True, tuple(remedies))


def add_weights_instead(job: JobRecord) -> Remedy:
    adding = job.setup.changed(planes=[plane.changed(drill=None) for plane in job.setup.planes])
    return Remedy("Add weights instead", lambda job: job.changed(setup=adding), "add-weights")


def failure_warning(job: JobRecord, message: str) -> JobWarning:
    return JobWarning(Code.NO_ANSWER, message, True, measure_again(job, job.kept_runs[-1]))
