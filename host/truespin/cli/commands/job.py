"""`truespin job`: a guided job, one command a step."""

import sys
from collections.abc import Callable, MutableMapping
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperGroup

from truespin.cli import recording_input as source
from truespin.cli.job_input import make_run, typed_weights
from truespin.cli.job_view import JobName, print_runs, shell_word, show_job
from truespin.cli.options import Json, Port, day_option, option, quantity
from truespin.cli.output import print_json, say
from truespin.errors import InputError
from truespin.units import Quantity
from truespin.words import named_values, printable, some_of

if TYPE_CHECKING:
    from truespin.jobs import Job


class JobGroup(TyperGroup):
    """`new` and `set` are made from the set-up's fields, which `--help` need not import."""

    _commands: dict[str, Any]

    @property
    def commands(self) -> MutableMapping[str, Any]:
        if "new" not in self._commands:
            from truespin.cli.job_setup import setup_commands

            self._commands = setup_commands() | self._commands
        return self._commands

    @commands.setter
    def commands(self, commands: MutableMapping[str, Any]) -> None:
        self._commands = dict(commands)


app = typer.Typer()
group = typer.Typer(cls=JobGroup, no_args_is_help=True, help="Do a guided job, one command a step.")
app.add_typer(group, name="job")

_LISTED = 20

RunNumber = Annotated[int, typer.Argument(metavar="RUN", help="The run's number.")]
Weights = Annotated[
    list[str] | None,
    typer.Option(
        "--weight", "-w", metavar="PLANE:WEIGHTS", help="Such as '2: 1.5@90 + 0.4@hole 3'."
    ),
]
Readings = Annotated[
    list[str] | None,
    typer.Option(
        "--reading", "-r", metavar="POINT=READING", help="Peak and lag: 'A=7.2 mm/s@238'."
    ),
]
Speed = Annotated[float | None, quantity("--rpm", Quantity.SPEED, "The run's speed.")]


def _change(name: str, as_json: bool, change: "Callable[[Job], Job]") -> None:
    from truespin.jobs import JobFolder

    with JobFolder.open(name) as folder:
        show_job(folder.update(change(folder.job)), name, as_json=as_json)


def _rpm(speed_hz: float | None) -> float | None:
    return None if speed_hz is None else round(60 * speed_hz, 6)


def _readings(texts: list[str] | None) -> dict[str, str]:
    return named_values(texts or [], "A=7.2@238")


@group.command()
def show(job: JobName, as_json: Json = False) -> None:
    """Show the runs so far and what to do next."""
    from truespin.jobs import read_job

    show_job(read_job(job), job, as_json=as_json, runs=True)


@group.command()
def fit(
    job: JobName,
    weight: Weights = None,
    everything: Annotated[
        bool, typer.Option("--all", help="These are all the weights on the rotor, old and new.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Confirm that the step's weights are fitted, or say what you fitted instead."""
    from truespin.jobs.entry import fit_all, fit_instead

    def confirm(now: "Job") -> "Job":
        typed = typed_weights(now, weight or [], now.step.plane)
        if everything:
            return fit_all(now, typed)
        return fit_instead(now, typed) if typed else now.fit()

    _change(job, as_json, confirm)


@group.command()
@source.with_file_options
def run(
    job: JobName,
    port: Port = None,
    reading: Readings = None,
    recording: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Analyse this recording instead.")
    ] = None,
    rpm: Speed = None,
    as_json: Json = False,
    *,
    options: source.FileOptions,
) -> None:
    """Make the run that is due: live, from a recording, or with typed readings."""
    from truespin.jobs import Action, JobFolder, StorageError
    from truespin.jobs.entry import reading_of
    from truespin.presenter.view import view_of

    if sum(map(bool, (port, reading, recording))) > 1:
        raise InputError("Give only one of --port, --reading and --recording.")
    if not recording:
        options.require_none()
    if rpm is not None and not (reading or recording):
        raise InputError("A live run finds its own speed. Leave out --rpm.")
    with JobFolder.open(job) as folder:
        before, step = folder.job, folder.job.step
        if step.action is not Action.MEASURE and not (reading or recording):
            raise InputError(f"No run is due yet. {step.title}: {step.instruction}")
        try:
            if reading:
                folder.update(before.record_typed(_readings(reading), rpm=_rpm(rpm)))
            elif recording:
                raw = options.load(recording)
                folder.record(reading_of(before, raw, _rpm(rpm)), raw)
            else:
                make_run(folder, port)
        except StorageError:
            # This program is about to end, so the screen is the only place left for the run.
            if not as_json:
                print_runs(view_of(folder.job))
            raise
        show_job(folder.job, job, as_json=as_json, runs=True)


@group.command()
def redo(job: JobName, number: RunNumber, as_json: Json = False) -> None:
    """Measure a run again. The old one stays until the new one is made."""
    _change(job, as_json, lambda now: now.redo(number))


@group.command()
def drop(job: JobName, number: RunNumber, as_json: Json = False) -> None:
    """Leave a run out. It stays in the file."""
    _change(job, as_json, lambda now: now.drop(number))


@group.command()
def restore(job: JobName, number: RunNumber, as_json: Json = False) -> None:
    """Bring a dropped run back."""
    _change(job, as_json, lambda now: now.restore(number))


@group.command()
def edit(
    job: JobName,
    number: RunNumber,
    weight: Weights = None,
    reading: Readings = None,
    rpm: Speed = None,
    as_json: Json = False,
) -> None:
    """Put right a run's speed, its reading at a point, or its weights in a plane."""
    from truespin.jobs.entry import retyped

    def put_right(now: "Job") -> "Job":
        weights = retyped(now, now.run(number).weights, typed_weights(now, weight or [], None))
        return now.edit(number, weights=weights, readings=_readings(reading), rpm=_rpm(rpm))

    if not (weight or reading) and rpm is None:
        raise InputError("Say what to change, with --weight, --reading or --rpm.")
    _change(job, as_json, put_right)


@group.command()
def repair(
    job: JobName,
    remedy: Annotated[str, typer.Argument(help="Its number in `job show`, or its id in the JSON.")],
    as_json: Json = False,
) -> None:
    """Apply one of the remedies that the warnings offer."""
    from truespin.presenter.commands import perform, remedies

    def apply(now: "Job") -> "Job":
        ids = {str(number): each.id for number, each in enumerate(remedies(now), 1)}
        if remedy not in (*ids, *ids.values()):
            raise InputError(f"There is no remedy {remedy}: this job offers {len(ids)}.")
        return perform(now, ids.get(remedy, remedy))

    _change(job, as_json, apply)


@group.command()
def proceed(job: JobName, as_json: Json = False) -> None:
    """Go on in spite of a serious warning, or trim once more after the verdict."""
    _change(job, as_json, lambda now: now.proceed())


@group.command()
def skip(job: JobName, as_json: Json = False) -> None:
    """Do without the test weight. The verdict then says that it was not proved."""
    _change(job, as_json, lambda now: now.skip_test())


@group.command()
def cancel(job: JobName, as_json: Json = False) -> None:
    """Give up a redo, a repeated trial or an extra trim."""
    _change(job, as_json, lambda now: now.cancel())


@group.command()
def calibrate(
    job: JobName,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Default: among the stored calibrations."
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Store what the job has learnt, so that the next rotor of its kind needs no trials."""
    from truespin.jobs import new_calibration_path, read_job, save_calibration

    calibration = read_job(job).to_calibration()
    path = output or new_calibration_path(calibration.name)
    save_calibration(path, calibration)
    if as_json:
        print_json({"calibration": str(path), "rpm": calibration.rpm, "warnings": []})
    else:
        called = shell_word(str(output or path.stem))
        say(f"Saved {path}\nFor the next rotor: truespin job new JOB --like {called}")


@group.command()
def export(
    job: JobName,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Default: print it.")
    ] = None,
) -> None:
    """Write the runs as a table that `truespin solve` and spreadsheets read."""
    from truespin.formats import format_run_table, write_run_table
    from truespin.jobs import read_job, require_outside_job

    read = read_job(job)
    if not read.kept_runs:
        raise InputError("This job has no runs yet, so there is nothing to export.")
    if output is None:
        print(format_run_table(read.ledger, angles=read.setup.angles), end="")
        return
    require_outside_job(output)
    write_run_table(output, read.ledger, angles=read.setup.angles)
    say(f"Saved {output}. Its weight angles run {read.setup.angles.label}.")


@group.command()
def paper(
    job: JobName,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="An HTML file.")],
) -> None:
    """Write a disc and a strip to print at true size, marked where the weights go."""
    from truespin.jobs import read_job
    from truespin.report.paper import write_paper

    write_paper(output, read_job(job))
    say(f"Saved {output}. Open it in a browser, and print it at 100 %.")


@group.command("list")
def list_jobs(
    find: Annotated[
        str, option("--find", "TEXT", "Words of the serial number, customer, order or name.")
    ] = "",
    since: Annotated[date | None, day_option("--since", "From this day on.")] = None,
    until: Annotated[date | None, day_option("--until", "Up to this day.")] = None,
    everything: Annotated[
        bool, typer.Option("--all", help=f"Do not stop at the latest {_LISTED}.")
    ] = False,
    csv: Annotated[Path | None, option("--csv", "FILE", "Write every match to a table.")] = None,
    scan: Annotated[
        Path | None, option("--scan", "FOLDER", "First take in the jobs under this folder.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Find jobs, and list the stored calibrations."""
    from truespin.formats import write_csv
    from truespin.jobs import require_outside_job, stored_calibrations
    from truespin.jobs.store import index

    def judging(count: int) -> None:
        if count > _LISTED:
            print(f"Working out the verdicts of {count} jobs, once only.", file=sys.stderr)

    if csv:
        require_outside_job(csv)
        if csv.suffix.lower() != ".csv":
            raise InputError(f"The table is CSV. Choose a name that ends in .csv, not {csv}.")
    if scan:
        print(f"Jobs under {scan}: {index.scan(scan)}.", file=sys.stderr)
    limit = None if everything or csv else _LISTED
    found = index.find_jobs(find, since=since, until=until, limit=limit, on_judging=judging)
    rows, calibrations = map(index.row_of, found.jobs), [p.stem for p in stored_calibrations()]
    if csv:
        write_csv(csv, index.COLUMNS, rows)
    if as_json:
        jobs = [
            vars(job)
            | {"path": str(job.path), "modified": job.modified.isoformat()}
            | {"measured": job.measured and job.measured.isoformat()}
            for job in found.jobs
        ]
        unreadable = [str(path) for path in found.unreadable]
        counts = {"total": found.total, "unreadable": unreadable}
        print_json({"jobs": jobs, **counts, "calibrations": calibrations})
        return
    if csv:
        say(f"Saved {csv}. Jobs in it: {found.total}.")
    elif found.jobs:
        for job in found.jobs:
            say(index.line_of(job))
            print(f"    {printable(str(job.path))}")  # never wrapped, so that it can be copied
    elif find or since or until:
        say("No job matches. --scan FOLDER takes in jobs that are kept elsewhere.")
    else:
        say("There are no jobs yet. `truespin job new` starts one.")
    if len(found.jobs) < found.total:
        say(f"\nThese are the latest {len(found.jobs)} of {found.total}. --all shows them all.")
    if found.unreadable:
        folders = some_of([str(path) for path in found.unreadable], 3)
        say(f"\nThese cannot be read, and `truespin job show` says why: {folders}")
    if calibrations and not (find or since or until or csv):
        say(f"\nCalibrations: {', '.join(calibrations)}")
