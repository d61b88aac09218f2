"""Finding jobs. The index only saves time: an entry is made again when its folder changes."""

import os
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import islice
from pathlib import Path

from pydantic import TypeAdapter

from truespin import __version__
from truespin.errors import InputError, TruespinError
from truespin.jobs.job import Job
from truespin.jobs.model.records import JobRecord
from truespin.jobs.store.home import JOB_FILE, home, known_paths, remember
from truespin.jobs.store.issued import CERTIFICATES, issues_of, standing_issue, verdict_label
from truespin.jobs.store.stored_file import StorageError, read_stored, write_file

_Stamp = tuple[int, int, int]
# Unicode does not part these letters from their accents.
_PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ħ": "h", "\N{LATIN SMALL LETTER DOTLESS I}": "i"}
    | {"æ": "ae", "œ": "oe"}
)


@dataclass(frozen=True)
class RecentJob:
    """`measured` is the time of the last run, and `certificate` the number of one that stands.

    `verdict` is empty if it has not been worked out: `find_jobs` always gives it.
    """

    path: Path
    name: str
    modified: datetime
    runs: int
    serial_number: str = ""
    customer: str = ""
    order: str = ""
    measured: datetime | None = None
    verdict: str = ""
    certificate: str = ""
    simulated: bool = False


@dataclass(frozen=True)
class Found:
    """`total` counts every match, and `unreadable` has the jobs that could not be searched."""

    jobs: tuple[RecentJob, ...]
    total: int
    unreadable: tuple[Path, ...]


@dataclass
class _Entry:
    stamp: _Stamp
    name: str
    runs: int
    serial_number: str
    customer: str
    order: str
    measured: datetime
    verdict: str
    certificate: str
    simulated: bool
    words: str

    def listed(self, folder: str) -> RecentJob:
        shown = {key: value for key, value in vars(self).items() if key not in ("stamp", "words")}
        modified = datetime.fromtimestamp(self.stamp[0] / 1e9).astimezone()
        return RecentJob(Path(folder), modified=modified, **shown)


def _folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).casefold().translate(_PLAIN_LETTERS)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _stamp(folder: str) -> _Stamp:
    """What changes when a job is saved or certified. pathlib would double a search's time."""
    saved = os.stat(f"{folder}/{JOB_FILE}")  # noqa: PTH116
    try:
        certified = os.stat(f"{folder}/{CERTIFICATES}").st_mtime_ns  # noqa: PTH116
    except OSError:
        certified = 0
    return saved.st_mtime_ns, saved.st_size, certified


def _entry(folder: str, stamp: _Stamp, job: JobRecord) -> _Entry:
    paper, number, numbers = job.setup.certificate, "", []
    with suppress(InputError):  # a job is still found if its certificate is damaged
        numbers = [issue.number for issue in issues_of(Path(folder))]
        number = issue.number if (issue := standing_issue(Path(folder), job)) else ""
    searched = (job.setup.name, paper.serial_number, paper.customer, paper.order, paper.machine)
    return _Entry(
        stamp=stamp,
        name=job.setup.name,
        runs=len(job.kept_runs),
        serial_number=paper.serial_number,
        customer=paper.customer,
        order=paper.order,
        measured=job.last_measured,
        verdict="pass" if number else "",
        certificate=number,
        simulated=job.simulated,
        words=_folded("\n".join((*searched, *numbers))),
    )


@contextmanager
def _index() -> Iterator[dict[str, _Entry]]:
    """By folder. Each release has its own, since it may judge a job otherwise."""
    path, entries = home() / f"index-{__version__}.json", TypeAdapter(dict[str, _Entry])
    try:
        index = entries.validate_json(before := path.read_bytes())
    except (OSError, ValueError):
        index, before = {}, b"{}"
    try:
        yield index
    finally:  # an interrupted search keeps the verdicts that it has worked out
        with suppress(StorageError, ValueError):
            if (after := entries.dump_json(index)) != before:
                write_file(path, after)


def _stamps() -> dict[str, _Stamp]:
    stamps = {}
    for folder in known_paths():
        with suppress(OSError, ValueError):  # it was deleted, or its disk is not plugged in
            stamps[folder] = _stamp(folder)
    return stamps


def _refresh(index: dict[str, _Entry], folder: str, stamp: _Stamp) -> bool:
    """Bring a folder's entry up to date, and say whether its job can be read."""
    if folder not in index or index[folder].stamp != stamp:
        index.pop(folder, None)
        with suppress(InputError):
            job = read_stored(Path(folder, JOB_FILE), "job", JobRecord)
            index[folder] = _entry(folder, stamp, job)
    return folder in index


def note(folder: Path, job: Job) -> None:
    """Enter a job just as it was saved, while its verdict is at hand."""
    with suppress(OSError, TruespinError), _index() as index:
        key = str(folder.resolve())
        index[key] = entry = _entry(key, _stamp(key), job)
        entry.verdict = entry.verdict or verdict_label(job)


def recent_jobs(*, limit: int = 10) -> tuple[RecentJob, ...]:
    """The jobs last worked on that can still be read, the latest first."""
    stamps = _stamps()
    latest = sorted(stamps, key=stamps.__getitem__, reverse=True)
    with _index() as index:
        readable = (folder for folder in latest if _refresh(index, folder, stamps[folder]))
        return tuple(index[folder].listed(folder) for folder in islice(readable, limit))


def parse_day(text: str) -> date:
    if (days_ago := {"today": 0, "yesterday": 1}.get(text.lower())) is not None:
        return date.today() - timedelta(days_ago)
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise InputError(f"'{text}' is not a day. Write it like 2026-03-31, or today.") from None


def find_jobs(
    text: str = "",
    *,
    since: date | None = None,
    until: date | None = None,
    limit: int | None = None,
    on_judging: Callable[[int], None] = lambda _: None,
) -> Found:
    """The jobs that hold every word of `text`, whatever its case and accents, the latest first.

    Both days count. `on_judging` is told how many verdicts have first to be worked out.
    """
    if since and until and since > until:
        raise InputError(f"{since} is after {until}, so no day lies between them. Swap the two.")
    words, first, last = _folded(text).split(), since or date.min, until or date.max
    with _index() as index:
        stamps = _stamps()
        for gone in index.keys() - stamps.keys():
            del index[gone]
        unreadable = tuple(Path(f) for f, stamp in stamps.items() if not _refresh(index, f, stamp))
        matches = [
            (folder, entry)
            for folder, entry in index.items()
            if first <= entry.measured.date() <= last and all(w in entry.words for w in words)
        ]
        matches.sort(key=lambda match: (match[1].measured, match[1].stamp), reverse=True)
        unjudged = [(folder, entry) for folder, entry in matches[:limit] if not entry.verdict]
        on_judging(len(unjudged))
        for folder, entry in unjudged:
            try:
                entry.verdict = verdict_label(read_stored(Path(folder, JOB_FILE), "job", Job))
            except TruespinError:
                entry.verdict = "no verdict"
    jobs = tuple(entry.listed(folder) for folder, entry in matches[:limit])
    return Found(jobs, len(matches), unreadable)


def scan(root: Path) -> int:
    """Remember every job under a folder, and return how many there are."""
    if not root.is_dir():
        raise InputError(f"There is no folder {root} to look for jobs in. Check the name.")
    folders = [file.parent for file in root.rglob(JOB_FILE) if _is_ours(file)]
    remember(*folders)
    return len(folders)


def _is_ours(file: Path) -> bool:
    """Other programs write a job.json too."""
    try:
        with file.open("rb") as stream:
            return b'"truespin-job"' in stream.read(200)
    except OSError:
        return False


COLUMNS = ("Date", "Job", "Serial number", "Customer", "Order", "Verdict", "Certificate", "Folder")


def verdict_of(job: RecentJob) -> str:
    return job.verdict + " (simulated)" * job.simulated


def row_of(job: RecentJob) -> list[str]:
    """A job as a row of a table, under `COLUMNS`."""
    day, verdict = f"{job.measured or job.modified:%Y-%m-%d}", verdict_of(job)
    paper = [job.name, job.serial_number, job.customer, job.order]
    return [day, *paper, verdict, job.certificate, str(job.path)]


def line_of(job: RecentJob) -> str:
    day, name, serial_number, customer, order, verdict, certificate, _folder = row_of(job)
    paper = [serial_number and f"no. {serial_number}", customer, order and f"order {order}"]
    return " · ".join(filter(None, [day, name, *paper, verdict, certificate]))
