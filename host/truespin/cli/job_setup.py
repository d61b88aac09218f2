"""`truespin job new` and `truespin job set`, with a flag for each field of the set-up."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from truespin.cli.job_view import JobName, show_job
from truespin.cli.options import Json, as_list, option
from truespin.errors import InputError
from truespin.jobs import Job, JobFolder, read_calibration
from truespin.jobs.model.field import COUNT, AnswerError, Field
from truespin.jobs.model.presets import PRESET_NAMES, preset_named
from truespin.jobs.restating import what_was_restated
from truespin.jobs.setup_answers import NEEDED, with_answers
from truespin.jobs.setup_fields import PAPERWORK, PLACES, RUNOUT, setup_fields
from truespin.words import listed, named_values

_FEW = 3  # choices that fit beside a flag

Paper = Annotated[
    list[str] | None, option("--field", "NAME=TEXT", f"For the report: {listed(PAPERWORK, 'or')}.")
]


def flagged_fields() -> list[Field]:
    return [each for each in setup_fields() if each.key not in PAPERWORK]


def flag_of(field: Field) -> str:
    return "/".join(field.switches) or f"--{field.key}"


def _names(field: Field) -> tuple[str, ...]:
    """The choices, if they are too many to stand beside the flag and are not just figures."""
    options = field.kind.options
    return options if len(options) > _FEW and options[0].isalpha() else ()


def metavar_of(field: Field) -> str:
    kind = field.kind
    if field.switches:
        return ""
    if kind.quantity:
        return kind.quantity.metric.upper().replace("°", "DEG") + ",..." * kind.is_list
    if 0 < len(kind.options) <= _FEW:
        return "|".join(kind.options).replace(" ", "-")
    word = "N" if kind is COUNT else "NAME" if _names(field) else field.key.upper()
    return word + ",..." * kind.is_list


def help_of(field: Field) -> str:
    """A form shows the label and the choices by itself. A flag has only its help."""
    choices = f" One of {listed(names, 'or')}." if (names := _names(field)) else ""
    return f"{field.label}. {field.help}{choices}"


def _parameter(field: Field) -> inspect.Parameter:
    repeats = field.per_plane or field.kind in (RUNOUT, PLACES)
    takes: Any = bool | None if field.switches else list[str] | None if repeats else str | None
    help = help_of(field) + (" Repeat it for each." if repeats else "")
    flag = typer.Option(flag_of(field), metavar=metavar_of(field) or None, help=help)
    return inspect.Parameter(
        field.key.replace("-", "_"),
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[takes, flag],
    )


def _answers(flags: dict[str, Any], paper: list[str] | None) -> dict[str, str]:
    answers = {}
    for each in flagged_fields():
        given = flags[each.key.replace("-", "_")]
        if isinstance(given, bool):
            answers[each.key] = list(each.switches.values())[not given]
        elif isinstance(given, str):
            answers[each.key] = as_list(given) if each.kind.is_list else given
        elif given and each.kind is PLACES:
            answers[each.key] = " | ".join(map(as_list, given))
        elif given:
            answers[each.key] = "; ".join(given)
    for name, text in named_values(paper or [], "customer=ACME").items():
        key = name.lower().replace("_", "-")
        if key not in PAPERWORK:
            names = ", ".join(PAPERWORK)
            raise InputError(f"The certificate has no field '{name}'. Use one of: {names}.")
        answers[key] = text
    return answers


@contextmanager
def _naming_the_flag() -> Iterator[None]:
    try:
        yield
    except AnswerError as error:
        field = next(each for each in setup_fields() if each.key == error.key)
        raise InputError(f"{flag_of(field)}: {error}") from None


def new(
    job: Annotated[Path, typer.Argument(metavar="JOB", help="The folder to make.")],
    like: Annotated[
        str | None, option("--like", "CALIBRATION", "Another rotor of this kind: no trials.")
    ] = None,
    preset: Annotated[str | None, option("--preset", "NAME", f"{PRESET_NAMES}.")] = None,
    field: Paper = None,
    as_json: Json = False,
    **flags: Any,
) -> None:
    """Start a job. It needs --mass, --rpm and --radius, or else --like."""
    answers = {"name": job.resolve().name} | _answers(flags, field)
    stored = read_calibration(like) if like else None
    given = [key for key in NEEDED if key in answers]
    with _naming_the_flag():
        if stored and stored.setup and not given:
            unused = [
                flag_of(each)
                for each in flagged_fields()
                if (each.fixed or each.shapes) and each.key in answers
            ]
            for flag in unused + ["--preset"] * bool(preset):
                raise InputError(
                    f"--like brings the whole set-up, so {flag} would have no effect. "
                    "To describe the rotor afresh, give --mass, --rpm and --radius as well."
                )
            started = Job.like(stored, name=answers["name"])
            started = with_answers(started, answers).changed(simulated_as=None)
        else:
            if len(given) < len(NEEDED):
                or_none = " Or give none of the three, to take them from --like." if stored else ""
                raise InputError(
                    f"Give the rotor's --mass, --rpm in service and --radius.{or_none}"
                )
            started = Job.set_up(preset_named(preset or "other"), answers, like=stored)
    JobFolder.create(job, started).close()
    show_job(started, str(job), as_json=as_json, runs=True)


def set_fields(job: JobName, field: Paper = None, as_json: Json = False, **flags: Any) -> None:
    """Change a job's set-up. Its runs are kept; 'none' clears a value."""
    with JobFolder.open(job) as folder, _naming_the_flag():
        changed = with_answers(folder.job, _answers(flags, field))
        said = what_was_restated(folder.job, changed)
        show_job(folder.update(changed), job, as_json=as_json, said=said)


def _with_field_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Typer reads a command's flags from its signature."""
    *own, _ = inspect.signature(command).parameters.values()

    def flagged(**arguments: Any) -> None:
        command(**arguments)

    parameters = [*own, *map(_parameter, flagged_fields())]
    flagged.__doc__, flagged.__annotations__ = command.__doc__, {}
    flagged.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return flagged


def setup_commands() -> dict[str, Any]:
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.command("new")(_with_field_flags(new))
    app.command("set")(_with_field_flags(set_fields))
    return dict(typer.main.get_group(app).commands)
