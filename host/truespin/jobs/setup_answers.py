"""From what a user answered, with flags or in a form, to a set-up."""

from copy import deepcopy

from truespin.errors import InputError
from truespin.jobs.methods.registry import all_methods, method_in
from truespin.jobs.model.field import NO, YES, AnswerError, Answers, Draft, Field, answer_to
from truespin.jobs.model.presets import Preset, why_not_drill
from truespin.jobs.model.setup import Setup
from truespin.jobs.restating import AnyJob, restated
from truespin.jobs.setup_fields import setup_fields
from truespin.standards import fan_grade
from truespin.units import split_list

NEEDED = ("mass", "rpm", "radius")
"""The fields that no preset can guess."""


def _draft_of(preset: Preset) -> Draft:
    return preset.setup(name=preset.name, radius_m=1, rotor_mass_kg=1, service_rpm=1).model_dump()


def current_answers(source: Setup | Preset) -> dict[str, str]:
    """The answers that a set-up stands for, or that a preset starts from."""
    draft = source.model_dump() if isinstance(source, Setup) else _draft_of(source)
    drafts: dict[str, Draft] = {}
    for method in all_methods().values():
        its = deepcopy(draft)
        for plane in its["planes"]:
            method.select(plane)
        drafts |= {each.key: its for each in method.fields}
    answers = {each.key: each.text_in(drafts.get(each.key, draft)) for each in setup_fields()}
    if isinstance(source, Setup):
        return answers | {"preset": source.preset}
    return answers | dict.fromkeys((*NEEDED, "speeds"), "") | {"preset": source.name}


def new_setup(preset: Preset, answers: Answers) -> Setup:
    """`answers` holds only what the user gave. The rest is the preset's, or follows from them."""
    answers = dict.fromkeys(NEEDED, "") | dict(answers)
    no_tach, radii = (
        answers.get("tach", YES if preset.tach else NO) == NO,
        len(split_list(answers["radius"], commas=False)),
    )
    if no_tach or radii > 1:
        answers.setdefault("planes", "1" if no_tach else str(radii))
    if no_tach:
        answers.setdefault("speeds", answers["rpm"])
    draft = _filled(_draft_of(preset) | {"speeds_rpm": ()}, answers)
    if draft["fan_category"] and "grade" not in answers:
        draft["grade"] = fan_grade(draft["fan_category"])
    return _checked(Setup(**draft))


def _checked(setup: Setup) -> Setup:
    if reason := why_not_drill(setup):
        raise AnswerError("correct-by", reason)
    for index in range(len(setup.planes)):
        method = method_in(setup, index)
        method.with_trial(method.at_first(), 1e-3, 0)  # refuses settings that it cannot work with
    return setup


def with_answers(job: AnyJob, answers: Answers, *, simulated: bool = False) -> AnyJob:
    """The job with these fields changed. `simulated` says that a simulated rotor is waiting."""
    fixed = [each for each in setup_fields() if each.fixed and each.key in answers]
    if fixed and (job.kept_runs or job.calibration or job.on_rotor):
        raise AnswerError(
            fixed[0].key,
            "This cannot change once the job has runs or weights, because they would no longer "
            "mean the same. Start a new job.",
        )
    draft = _filled(job.setup.model_dump(), answers)
    if "fan-category" in answers and draft["fan_category"] and "grade" not in answers:
        draft["grade"] = min(draft["grade"], fan_grade(draft["fan_category"]))
    # With no tach the service speed stood in for a balancing speed, and does until a run is made.
    stood_in = not job.setup.tach and tuple(draft["speeds_rpm"]) == (job.setup.service_rpm,)
    if stood_in and not job.kept_runs and not job.calibration:
        draft["speeds_rpm"] = (draft["service_rpm"],)
    # A simulated rotor is made from the set-up, and must stay the one that was measured.
    same_rotor = (simulated or job.simulated) and not fixed
    setup = Setup(**draft)
    if any(each.shapes and each.key in answers for each in setup_fields()):
        setup = _checked(setup)
    return restated(job, setup).changed(
        simulated_as=(job.simulated_as or job.setup) if same_rotor else None
    )


def _filled(draft: Draft, answers: Answers) -> Draft:
    spacings = [key for key in ("holes", "blades", "at") if answers.get(key, "").strip("0 ")]
    if len(spacings) > 1:
        raise AnswerError(spacings[1], f"Give --{spacings[0]} or --{spacings[1]}, not both.")
    if spacings:  # emptying one of the others must not undo it
        unused = {"holes", "blades", "at"} - {*spacings}
        answers = {key: text for key, text in answers.items() if key not in unused}
    answers = _with_method(answers)
    so_far: dict[str, str] = {}
    for each in setup_fields():
        if each.key in answers and (not _of_a_method(each) or each.applies(so_far)):
            with answer_to(each.key, answers) as text:
                each.set_in(draft, text)
        if each.key == "correct-by":
            so_far[each.key] = each.text_in(draft)
    for plane in draft["planes"]:
        plane["settings"] = {key: its for key, its in plane["settings"].items() if its is not None}
    return draft


def _of_a_method(field: Field) -> bool:
    return any(field.key == its.key for each in all_methods().values() for its in each.fields)


def _with_method(answers: Answers) -> Answers:
    """Giving a bit chooses drilling, for example, and giving a bit of 0 chooses adding."""
    chosen = {
        "adding" if answers[each.key].strip() == "0" else name: each.key
        for name, method in all_methods().items()
        for each in method.fields
        if each.selects and answers.get(each.key, "").strip()
    }
    if "correct-by" in answers:
        chosen.setdefault(answers["correct-by"].strip().lower(), "correct-by")
    if len(chosen) > 1:
        first, second, *_ = chosen.values()
        raise InputError(
            f"--{first} and --{second} are for different ways of correcting. Choose one, not both."
        )
    return {**answers, "correct-by": next(iter(chosen))} if chosen else answers
