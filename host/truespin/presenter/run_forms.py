"""Questions about weights and readings, and the changes to a job that their answers make."""

from collections.abc import Iterable
from pathlib import Path

from truespin.errors import InputError
from truespin.formats import read_recording
from truespin.jobs import Job, JobRun, Weight, Wording, entry
from truespin.jobs.methods.registry import method_of
from truespin.jobs.model.field import NO, YES, Answers, amount, answer_to
from truespin.jobs.model.weights import in_plane
from truespin.jobs.wording import parse_reading
from truespin.measure import Recording
from truespin.presenter.question import Question
from truespin.units import Quantity, Units
from truespin.words import sentence_case

_READING_HINT = (
    "The 1x, peak, and its phase as a lag: 7.2 mm/s @ 238. With no phase, the amplitude alone."
)
_FIRST_POINTS = ("A", "B")


def weight_questions(
    job: Job, weights: tuple[Weight, ...], planes: Iterable[int] | None = None
) -> list[Question]:
    words, questions = Wording(job.setup), []
    for index in range(len(job.setup.planes)) if planes is None else planes:
        plane = job.setup.planes[index]
        place = f"{plane.position_name} 2" if plane.positions_deg else "90"
        hint = (
            f"Like 2.5 {words.unit('mass')} @ {place}. Join several with +. Metal removed takes "
            f"a minus sign. {words.counting}"
        )
        typed = words.typed(in_plane(weights, index))
        questions.append(
            Question(entry.plane_key(index), sentence_case(plane.name), hint, typed, "none")
        )
    return questions


def fitted_questions(job: Job) -> list[Question]:
    step = job.step
    planes = sorted({weight.plane for weight in step.put_on})
    questions = weight_questions(job, step.put_on, planes)
    if any(not method_of(job.setup, each).moves for each in step.take_off):
        hint = f"That is {Wording(job.setup).weights(step.take_off)}. If it stays on, choose no."
        label = "Took off old weights" if len(step.take_off) > 1 else "Took off old weight"
        questions.append(Question("taken_off", label, hint, YES, options=(YES, NO)))
    return questions


def _typed(job: Job, answers: Answers) -> dict[int, str]:
    keys = enumerate(map(entry.plane_key, range(len(job.setup.planes))))
    return {index: answers[key] for index, key in keys if key in answers}


def with_fitted(job: Job, answers: Answers) -> Job:
    return entry.fit_instead(job, _typed(job, answers), taken_off=answers.get("taken_off") != NO)


def with_restated(job: Job, answers: Answers) -> Job:
    return entry.fit_all(job, _typed(job, answers))


def _speed_question(rpm: float | None) -> Question:
    hint = "The speed of this run. It should be the same in every run."
    return Question("rpm", "Speed", hint, f"{rpm:.0f}" if rpm else "", unit=lambda _: "rpm")


def _speed(answers: Answers) -> float | None:
    with answer_to("rpm", answers) as text:
        return amount(Quantity.SPEED).parse(text, Units.METRIC) if text else None


def _readings(answers: Answers) -> dict[str, str]:
    readings = {}
    for key in answers:
        if (name := key.removeprefix("point ")) != key:
            with answer_to(key, answers) as text:
                if text:
                    parse_reading(name, text)
                    readings[name] = text
    return readings


def reading_questions(job: Job) -> list[Question]:
    hint = _READING_HINT + ("" if job.points else " With one sensor, leave B empty.")
    questions = [
        Question(f"point {name}", f"Sensor {name}", hint, placeholder="like 7.2 mm/s @ 238")
        for name in job.points or _FIRST_POINTS
    ]
    return [*questions, _speed_question(job.step.rpm)]


def with_typed_run(job: Job, answers: Answers) -> Job:
    if not (readings := _readings(answers)):
        raise InputError("Type at least one reading, like 7.2 mm/s @ 238.")
    return job.record_typed(readings, rpm=_speed(answers))


def run_questions(job: Job, run: JobRun) -> list[Question]:
    words = Wording(job.setup)
    readings = [
        Question(f"point {each.name}", f"Sensor {each.name}", _READING_HINT, words.reading(each))
        for each in run.readings
    ]
    return [*weight_questions(job, run.weights), *readings, _speed_question(run.rpm)]


def with_edited_run(job: Job, number: int, answers: Answers) -> Job:
    """What was not retyped stays as measured, rather than as rounded for the form."""
    run = job.run(number)
    shown = {question.key: question.default for question in run_questions(job, run)}
    retyped = {key: text for key, text in answers.items() if text != shown[key]}
    typed = _typed(job, retyped)
    return job.edit(
        number,
        weights=entry.retyped(job, run.weights, typed) if typed else None,
        readings=_readings(retyped),
        rpm=_speed(retyped) if "rpm" in retyped else None,
    )


def file_questions() -> list[Question]:
    hint = "Type its path, or drag the file here. A phyphox export may be a zip, CSV or Excel file."
    return [Question("file", "Recording", hint, placeholder="like Downloads/run1.zip")]


def recording_from(answers: Answers) -> Recording:
    with answer_to("file", answers) as text:
        if not text:
            raise InputError("Give the path of the recording.")
        # A terminal quotes a file that is dragged on to it, or escapes its spaces.
        return read_recording(Path(text.strip("'\"").replace("\\ ", " ")).expanduser())
