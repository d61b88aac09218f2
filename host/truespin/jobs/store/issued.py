"""Certificates that have been issued: their numbers, and their files, which never change."""

import hashlib
import re
from collections.abc import Callable, Mapping
from pathlib import Path

from filelock import FileLock, Timeout
from pydantic import AwareDatetime

from truespin.errors import InputError
from truespin.jobs.flow.step import Action
from truespin.jobs.job import Job
from truespin.jobs.model.records import JobRecord
from truespin.jobs.model.schema import Name, Stored, now
from truespin.jobs.store.home import home, known_paths, remember
from truespin.jobs.store.stored_file import StorageError, read_stored, write_file, write_stored

CERTIFICATES = "certificates"
NOT_FINISHED = "not finished"
_RECORD = ".issued.json"
_INTENTIONS = {"plan", "trim_wanted", "cleared"}  # they change nothing on the rotor or the paper


class Issue(Stored):
    """`edition` counts a job's certificates, and `files` has each one's SHA-256 by its ending."""

    number: Name
    issued: AwareDatetime
    edition: int = 1
    replaces: str = ""
    files: dict[str, str]


def verdict_label(job: Job) -> str:
    """A pass is not final while the job asks for a repeat, or for a test weight to come off."""
    if job.outcome is None:
        return NOT_FINISHED
    if job.outcome.label == "pass" and job.step.action is not Action.DONE:
        return "pass so far"
    return job.outcome.label


def earns_certificate(job: Job) -> bool:
    return verdict_label(job) == "pass" and not job.simulated


def _file(folder: Path, number: str, ending: str) -> Path:
    return folder / CERTIFICATES / Path(number + ending).name


def _records(folder: Path) -> list[Path]:
    return list((folder / CERTIFICATES).glob(f"*{_RECORD}"))


def issues_of(folder: Path) -> list[Issue]:
    """The oldest first."""
    issues = [read_stored(path, "certificate", Issue) for path in _records(folder)]
    return sorted(issues, key=lambda issue: issue.edition)


def standing_issue(folder: Path, job: JobRecord) -> Issue | None:
    """The latest certificate, if the job is as it was then. This judges nothing afresh."""
    if not (issues := issues_of(folder)):
        return None
    # A copy of the job is compared, and not a checksum: a later format may add fields to both.
    then = read_stored(_file(folder, issues[-1].number, ".job.json"), "job", JobRecord)
    same = then.model_dump(exclude=_INTENTIONS) == job.model_dump(exclude=_INTENTIONS)
    return issues[-1] if same else None


def issued_file(folder: Path, issue: Issue, ending: str) -> bytes:
    path = _file(folder, issue.number, ending)
    data = path.read_bytes() if path.is_file() else b""
    if hashlib.sha256(data).hexdigest() != issue.files.get(ending):
        raise InputError(
            f"{path} is missing, or is not as it was issued. Restore it from a backup, or "
            "replace the certificate with `truespin report --reissue`."
        )
    return data


def _next_number(stem: str, given: list[str]) -> str:
    """The register and the jobs are both asked, so that losing one of them repeats no number."""
    in_jobs = [path.name for folder in known_paths() for path in _records(Path(folder))]
    counted = (re.match(rf"{re.escape(stem)}-(\d+)", text) for text in given + in_jobs)
    return f"{stem}-{max((int(found[1]) for found in counted if found), default=0) + 1:04d}"


def issue(
    folder: Path,
    job: JobRecord,
    draw: Callable[[Issue], Mapping[str, bytes]],
    *,
    prefix: str = "",
    again: bool = False,
) -> Issue:
    """Give the job the next number, unless its certificate stands, and keep what `draw` makes.

    `draw` returns each file by its ending. If it fails, no number is used up.
    """
    register = home() / "certificate-numbers.txt"
    home().mkdir(parents=True, exist_ok=True)
    remember(folder)
    try:
        with FileLock(register.with_suffix(".lock"), timeout=60):
            if not again and (standing := standing_issue(folder, job)):
                return standing
            text = register.read_text("utf-8-sig", "replace") if register.exists() else ""
            given, earlier, issued = text.splitlines(), issues_of(folder), now()
            new = Issue(
                number=_next_number(f"{prefix}-{issued.year}".lstrip("-"), given),
                issued=issued,
                edition=earlier[-1].edition + 1 if earlier else 1,
                replaces=earlier[-1].number if earlier else "",
                files={},
            )
            files = draw(new)
            write_file(register, "\n".join([*given, f"{new.number}\t{folder.resolve()}\n"]))
            return _keep(folder, job, new, files)
    except Timeout:
        raise StorageError("Another program is issuing a certificate. Try again.") from None


def _keep(folder: Path, job: JobRecord, new: Issue, files: Mapping[str, bytes]) -> Issue:
    for ending, data in files.items():
        write_file(_file(folder, new.number, ending), data)
    write_stored(_file(folder, new.number, ".job.json"), "job", job)
    new = new.changed(files={end: hashlib.sha256(data).hexdigest() for end, data in files.items()})
    # The record goes last, so that a kill never leaves a certificate that lacks its files.
    write_stored(_file(folder, new.number, _RECORD), "certificate", new)
    return new
