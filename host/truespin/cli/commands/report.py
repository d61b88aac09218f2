"""`truespin report` and `truespin letterhead`: a job's certificate, and the shop that signs it."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from truespin.cli.options import day_option, option
from truespin.cli.output import say
from truespin.errors import InputError, TruespinError

app = typer.Typer()


@app.command()
def report(
    job: Annotated[str | None, typer.Argument(metavar="JOB", help="The job's folder.")] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A .pdf or .html file, or with --day a folder. Default: report.html in the job.",
        ),
    ] = None,
    annex: Annotated[bool, typer.Option("--annex", help="Add the readings to a PDF.")] = False,
    reissue: Annotated[
        bool, typer.Option("--reissue", help="Replace the certificate by one with a new number.")
    ] = False,
    day: Annotated[
        date | None, day_option("--day", "Write a PDF of each pass of that day.")
    ] = None,
) -> None:
    """Write a job's certificate as PDF or HTML, or a whole day's."""
    if day and (job or reissue):
        raise InputError("--day writes every certificate of the day. Leave out JOB and --reissue.")
    if day:
        _write_day(output or Path(f"certificates-{day}"), day, annex)
        return
    if job is None:
        raise InputError("Name a job, or a day's jobs with --day today.")

    from truespin.jobs import find_job
    from truespin.report import write_certificate

    path = output or find_job(job) / "report.html"
    written = write_certificate(path, job, annex=annex, reissue=reissue)
    number = f" Certificate {written.number}." * bool(written.number)
    say(f"Saved {path}. Verdict: {written.verdict}.{number} {written.remark}")


def _write_day(folder: Path, day: date, annex: bool) -> None:
    from truespin.jobs.store.index import verdict_of
    from truespin.report.issuing import write_day

    failed = 0
    for job, result in write_day(folder, day, annex=annex):
        called = f"{job.name} {job.serial_number}".strip()
        if result is None:
            say(f"{called}: {verdict_of(job)}, so no certificate.")
        elif isinstance(result, TruespinError):
            failed += 1
            say(f"{called}: not written. {result}")
        else:
            say(f"{called}: saved {result.path}")
    if failed:
        raise TruespinError(f"{failed} of the certificates could not be written. See above.")


@app.command()
def letterhead(
    name: Annotated[str | None, option("--name", "TEXT", "The shop's name.")] = None,
    address: Annotated[
        list[str] | None, option("--address", "LINE", "Give it once for each line.")
    ] = None,
    logo: Annotated[str | None, option("--logo", "FILE", "A PNG or JPEG picture.")] = None,
    paper: Annotated[str | None, option("--paper", "SIZE", "a4 or letter.")] = None,
    prefix: Annotated[
        str | None, option("--prefix", "TEXT", "Starts the numbers. Give each computer its own.")
    ] = None,
) -> None:
    """Set the shop's name, address and logo for every report.

    `none` clears a value.
    """
    from truespin.jobs.store.letterhead import change_letterhead

    lines = "\n".join(address) if address else None
    typed = {"name": name, "address": lines, "logo": logo, "paper": paper, "prefix": prefix}
    shop = change_letterhead({key: text for key, text in typed.items() if text is not None})
    shown = {
        "Name": shop.name,
        "Address": shop.address.replace("\n", ", "),
        "Logo": "set" * bool(shop.logo),
        "Paper": shop.paper.capitalize(),
        "Prefix": shop.prefix,
    }
    for label, value in shown.items():
        say(f"{label + ':':<9}{value or 'none'}")
