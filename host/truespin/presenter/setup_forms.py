"""The set-up's fields as a form: the few that a job must ask, and the rest on request."""

from collections.abc import Iterable
from dataclasses import replace

from truespin.jobs import PRESETS, Job, Preset, StoredCalibration
from truespin.jobs.model.field import NO, YES, AnswerError, Answers, Field
from truespin.jobs.setup_answers import current_answers, with_answers
from truespin.jobs.setup_fields import setup_fields
from truespin.presenter.question import Question
from truespin.units import Units

_MORE = Question(
    "more",
    "More settings",
    "Speeds, the weights you own, bearings, fan limits, paperwork. Most jobs need none.",
    NO,
    options=(NO, YES),
)


def _question(field: Field, defaults: Answers) -> Question:
    def unit(answers: Answers) -> str:
        quantity = field.kind.quantity
        return Units(answers.get("units", defaults["units"])).unit(quantity) if quantity else ""

    no_holes = PRESETS.get(defaults.get("preset", ""), PRESETS["other"]).never_drill
    listing = " Put ; between them." if field.kind.is_list or field.per_plane else ""
    return Question(
        field.key,
        field.label,
        field.help + listing,
        defaults[field.key],
        field.placeholder,
        tuple(each for each in field.kind.options if not (each == "drilling" and no_holes)),
        unit,
        lambda answers: field.applies({**defaults, **answers}),
    )


def _on_request(question: Question) -> Question:
    return replace(
        question, asked=lambda answers: answers["more"] == YES and question.asked(answers)
    )


def _form(fields: Iterable[Field], defaults: Answers) -> list[Question]:
    basic, further = [], []
    for field in fields:
        question = _question(field, defaults)
        if field.basic(defaults) if callable(field.basic) else field.basic:
            basic.append(question)
        else:
            further.append(_on_request(question))
    return [*basic, _MORE, *further]


def _changes(answers: Answers, defaults: Answers) -> dict[str, str]:
    """What was left as shown stays exact, rather than as it was rounded for the form."""
    return {key: text for key, text in answers.items() if text != defaults.get(key, text)}


def setup_questions(preset: Preset, name: str) -> list[Question]:
    # No direction is offered: a wrong guess would mirror every picture.
    return _form(
        setup_fields(), current_answers(preset) | dict(preset.usual) | {"name": name, "turning": ""}
    )


def new_job(preset: Preset, answers: Answers, like: StoredCalibration | None = None) -> Job:
    given = _changes(answers, current_answers(preset) | {"turning": ""})
    given["name"] = answers["name"]
    given |= {
        key: answers[key] for key in ("sliding",) if key in answers and answers["correct-by"] == key
    }
    job = Job.set_up(preset, given, like=like)
    if not answers["turning"]:
        seen_from = job.setup.seen_from
        raise AnswerError("turning", f"Which way does it turn, seen from {seen_from}?")
    return job


def details_questions(job: Job) -> list[Question]:
    """The runs and the bench are made for the fixed fields, so those are not offered."""
    return _form((each for each in setup_fields() if not each.fixed), current_answers(job.setup))


def with_details(job: Job, answers: Answers, *, simulated: bool) -> Job:
    return with_answers(job, _changes(answers, current_answers(job.setup)), simulated=simulated)


def sibling_questions(model_name: str) -> list[Question]:
    stem, _, number = model_name.rpartition(" ")
    name = f"{stem} {int(number) + 1}" if stem and number.isdecimal() else f"{model_name} 2"
    defaults = {"name": name, "serial-number": ""}
    return [_question(each, defaults) for each in setup_fields() if each.key in defaults]
