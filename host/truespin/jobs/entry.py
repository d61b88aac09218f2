"""What a user says that they fitted, as a change to the job."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress

from truespin.codes import Code
from truespin.errors import InputError, MeasurementError
from truespin.jobs.flow.run_facts import point_readings
from truespin.jobs.flow.step import Action, StepKind
from truespin.jobs.job import Job
from truespin.jobs.methods.registry import method_in
from truespin.jobs.model.field import answer_to
from truespin.jobs.model.weights import Weight, in_plane, without
from truespin.jobs.wording import Wording
from truespin.measure import Reading, Recording, analyze
from truespin.measure.running import find_running, rounded
from truespin.measure.series import sample_step_s
from truespin.notice import Notice
from truespin.phones import why_too_slow

_USABLE = 0.2  # the most uncertainty, as a share of the reading

Typed = Mapping[int, str]
"""Weights as they were typed, by the index of their plane."""


def plane_key(index: int) -> str:
    """What an `AnswerError` calls the weights of a plane."""
    return f"plane {index}"


def retyped(job: Job, weights: Iterable[Weight], typed: Typed) -> tuple[Weight, ...]:
    """`weights`, with those of some planes typed afresh.

    A piece that is typed as it was shown keeps its exact mass, and the depth of its hole.
    """
    words, weights = Wording(job.setup), tuple(weights)
    found: list[Weight] = []
    for index in range(len(job.setup.planes)):
        there, key = in_plane(weights, index), plane_key(index)
        if index not in typed:
            found += there
            continue
        exact = {words.parse_weights(words.typed([each]), index): each for each in there}
        with answer_to(key, {key: typed[index]}) as text:
            found += [exact.get((each,), each) for each in words.parse_weights(text, index)]
    return tuple(found)


def fit_instead(job: Job, typed: Typed, *, taken_off: bool = True) -> Job:
    """Confirm the step, with these weights put on in place of those that it asked for."""
    step = job.step
    if step.action is not Action.FIT:
        raise InputError("No weights are due. To change them, list every one, with --all.")
    unsaid = sorted({piece.plane for piece in step.put_on} - typed.keys())
    if unsaid and step.kind is not StepKind.TRIAL:
        raise InputError(
            f"Say what you fitted in {job.setup.planes[unsaid[0]].name} too, "
            f"if only as '{unsaid[0] + 1}: none'."
        )
    put_on = retyped(job, step.put_on, dict.fromkeys(unsaid, "") | dict(typed))
    return _checked(job, step.keep + (() if taken_off else step.take_off) + put_on, typed)


def fit_all(job: Job, typed: Typed) -> Job:
    """Confirm that these are all the weights on the rotor, old and new."""
    every = dict.fromkeys(range(len(job.setup.planes)), "") | dict(typed)
    return _checked(job, retyped(job, job.step.put_on + job.on_rotor, every), typed)


def _checked(job: Job, weights: tuple[Weight, ...], typed: Typed) -> Job:
    new = without(weights, job.on_rotor)
    for index in typed:
        method, key = method_in(job.setup, index), plane_key(index)
        if any(map(method.made, in_plane(job.step.put_on, index))):
            with answer_to(key, {key: typed[index]}) as text:
                method.check_entered(text, in_plane(new, index))
            if job.step.kind is not StepKind.TRIAL:
                mine = in_plane(new, index)
                weights = without(weights, mine) + tuple(map(method.adopted, mine))
    return job.fit(weights)


def _seen(recording: Recording, not_found: Notice) -> str:
    with suppress(MeasurementError):
        if rpm := find_running(recording).rpm:
            return (
                f"The rotor seems to run at {rounded(rpm)} rpm, which is not the job's "
                "speed. Run it at that or, before the first run, set the job to this speed."
            )
    return not_found.message


def reading_of(job: Job, recording: Recording, rpm: float | None = None) -> Reading:
    """A recording from a file, analysed for the run that is due."""
    rough_rpm = rpm or (None if job.setup.tach else job.step.rpm)
    rate_hz = min((1 / sample_step_s(each.time_s) for each in recording.channels), default=math.inf)
    if not len(recording.tach_s) and (reason := why_too_slow(rate_hz, rough_rpm)):
        raise InputError(f"This was sampled too slowly: {reason}")
    reading = analyze(recording, rpm=rough_rpm)
    for warning in reading.warnings:
        # A rotor that was not running would read as a perfect one.
        if warning.code == Code.SPEED_NOT_FOUND and job.step.kind is not StepKind.CHECK:
            raise MeasurementError(f"This cannot be used as a run. {_seen(recording, warning)}")
    if not reading.has_phase and job.step.kind is not StepKind.CHECK:
        loudest = max(reading.channels, key=lambda channel: channel.amplitude)
        unsteady = {Code.SPEED_CHANGED, Code.UNSTEADY} & {each.code for each in reading.warnings}
        if loudest.u95 > _USABLE * loudest.amplitude and (unsteady or not job.kept_runs):
            raise MeasurementError(
                "This cannot be used as a run: the vibration in it is not steady. Record only "
                "while the rotor is at its speed, with no start and no stop."
            )
    for run in job.runs:
        if run.readings == point_readings(reading):
            raise InputError(f"This is the file of {run.title}. Load the new recording.")
    return reading
