"""Writes a job's report, and issues its certificate once."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from truespin.errors import InputError, TruespinError
from truespin.formats import write_atomically
from truespin.jobs import Job, RecentJob, find_job, read_job
from truespin.jobs.store.home import slug
from truespin.jobs.store.index import find_jobs
from truespin.jobs.store.issued import (
    Issue,
    earns_certificate,
    issue,
    issued_file,
    issues_of,
    standing_issue,
    verdict_label,
)
from truespin.jobs.store.letterhead import read_letterhead
from truespin.report.content import content_of
from truespin.report.files import is_pdf, require_free
from truespin.report.page import render_html
from truespin.report.pdf import render_pdf

_PDF, _WITH_ANNEX, _HTML = ".pdf", ".annex.pdf", ".html"


@dataclass(frozen=True)
class Written:
    """`remark` is what the user should be told beside the path."""

    path: Path
    verdict: str
    number: str = ""
    remark: str = ""


def render_report(job: Job) -> str:
    """One HTML page that needs no other file. A job with no verdict gives a page that says so."""
    return render_html(content_of(job, read_letterhead()))


def write_report(path: str | Path, job: Job, *, annex: bool = False) -> None:
    """As a PDF if the name ends so, or else as HTML. It is judged afresh, and has no number."""
    path = require_free(path, pdf=True)
    content = content_of(job, read_letterhead())
    write_atomically(
        path, render_pdf(content, annex=annex) if is_pdf(path) else render_html(content)
    )


def _issue(folder: Path, job: Job, *, again: bool = False) -> Issue:
    letterhead = read_letterhead()

    def draw(new: Issue) -> dict[str, bytes]:
        content = content_of(job, letterhead, new)
        return {
            _PDF: render_pdf(content),
            _WITH_ANNEX: render_pdf(content, annex=True),
            _HTML: render_html(content).encode(),
        }

    return issue(folder, job, draw, prefix=letterhead.prefix, again=again)


def write_certificate(
    path: str | Path, job: str | Path, *, annex: bool = False, reissue: bool = False
) -> Written:
    """The report of a saved job. The first PDF of a pass is numbered, and kept in the job.

    From then on that certificate is copied out as it was issued, until the job changes.
    """
    path, folder, read = require_free(path, pdf=True), find_job(job), read_job(job)
    kept = None if reissue else standing_issue(folder, read)
    remark = f"It is as issued on {kept.issued:%Y-%m-%d}." if kept else ""
    if kept is None and (reissue or is_pdf(path)) and earns_certificate(read):
        kept = _issue(folder, read, again=reissue)
        remark = f"It replaces {kept.replaces}." * bool(kept.replaces)
    if kept:
        ending = (_WITH_ANNEX if annex else _PDF) if is_pdf(path) else _HTML
        write_atomically(path, issued_file(folder, kept, ending))
        return Written(path, "pass", kept.number, remark)
    if reissue:
        raise InputError("Only a pass on real data gets a certificate. Leave out --reissue.")
    write_report(path, read, annex=annex)
    if earlier := issues_of(folder):
        remark = f"The job has changed since certificate {earlier[-1].number} was issued."
    return Written(path, verdict_label(read), remark=remark)


def write_day(
    folder: Path, day: date, *, annex: bool = False
) -> Iterator[tuple[RecentJob, Written | TruespinError | None]]:
    """A PDF for each job that was last measured that day and passed, in the order of the work.

    Each job comes with its file, or the error that it met, or None if it earned no certificate.
    """
    found = find_jobs(since=day, until=day)
    if not found.jobs:
        raise InputError(f"No job was last measured on {day}. `truespin job list` shows the dates.")
    if folder.is_file() or is_pdf(folder):
        raise InputError(f"Each certificate is a file of its own: name a folder, not {folder}.")
    for job in reversed(found.jobs):
        if job.verdict != "pass" or job.simulated:
            yield job, None
            continue
        try:
            read = read_job(job.path)
            if not (kept := standing_issue(job.path, read)) and not earns_certificate(read):
                raise InputError("It no longer passes. `truespin job show` says why.")
            number = (kept or _issue(job.path, read)).number
            folder.mkdir(parents=True, exist_ok=True)
            path = folder / f"{number}-{slug(job.serial_number or job.name)}.pdf"
            yield job, write_certificate(path, job.path, annex=annex)
        except TruespinError as error:
            yield job, error
