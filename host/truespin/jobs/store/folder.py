"""A job on the disk: a folder with job.json and the raw recording of each run."""

import hashlib
from contextlib import ExitStack
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout

from truespin.errors import InputError
from truespin.formats import recording_from_bytes, recording_to_bytes
from truespin.formats.atomic import clear_drafts
from truespin.jobs.job import Job
from truespin.jobs.model.runs import JobRun
from truespin.jobs.store.home import JOB_FILE, find_job, remember
from truespin.jobs.store.index import note
from truespin.jobs.store.issued import CERTIFICATES
from truespin.jobs.store.stored_file import StorageError, read_stored, write_file, write_stored
from truespin.measure import Reading, Recording

_LOCK_FILE = "job.lock"


def read_job(job: str | Path) -> Job:
    """The job as last saved. This takes no lock, and works while another program has it open."""
    return read_stored(find_job(job) / JOB_FILE, "job", Job)


def require_outside_job(path: Path) -> None:
    """Refuse to write an export or a report over a job's own files."""
    path = path.resolve()
    in_job = path.name.casefold() in (JOB_FILE, _LOCK_FILE)
    kept = path.parent.name in ("recordings", CERTIFICATES)
    if in_job or (kept and (path.parent.parent / JOB_FILE).exists()):
        raise InputError(f"{path} belongs to a job. Choose another name.")


def _recording_path(folder: Path, number: int) -> Path:
    return folder / "recordings" / f"run-{number:04d}.npz"


def _locked(folder: Path) -> FileLock:
    # The system frees the lock when its holder dies, so a kill leaves nothing to clean up.
    lock = FileLock(folder / _LOCK_FILE, blocking=False, thread_local=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(
            f"The job in {folder} is open in another program. Close it there first."
        ) from None
    except OSError as error:
        raise StorageError(
            f"Cannot write in {folder}: {error.strerror or error}. Choose another folder."
        ) from None
    return lock


class JobFolder:
    """A job that is open for changes, by this program alone. Use `create` or `open`."""

    def __init__(self, path: Path, job: Job, lock: FileLock) -> None:
        self.path = path
        self._job = self._saved = job
        self._lock = lock
        self._unsaved_recordings: dict[int, bytes] = {}

    @classmethod
    def create(cls, path: str | Path, job: Job) -> Self:
        path = Path(path).absolute()
        with ExitStack() as on_failure:
            lock = _locked(path)
            on_failure.callback(lock.release)
            if (path / JOB_FILE).exists():
                raise InputError(f"There is already a job in {path}. Choose another folder.")
            write_stored(path / JOB_FILE, "job", job)
            on_failure.pop_all()
        remember(path)
        return cls(path, job, lock)

    @classmethod
    def open(cls, job: str | Path) -> Self:
        path = find_job(job).absolute()
        with ExitStack() as on_failure:
            lock = _locked(path)
            on_failure.callback(lock.release)
            folder = cls(path, read_job(path), lock)
            on_failure.pop_all()
        # Only the holder of the lock writes these, so any draft of them is from a killed save.
        clear_drafts(path, JOB_FILE, older_than_s=None)
        clear_drafts(path / "recordings", older_than_s=None)
        clear_drafts(path / CERTIFICATES)
        remember(path)
        return folder

    @property
    def job(self) -> Job:
        return self._job

    @property
    def unsaved(self) -> bool:
        return self._job is not self._saved or bool(self._unsaved_recordings)

    def update(self, job: Job) -> Job:
        """Make `job` the current one and save it. It stays current even if saving fails."""
        self._job = job
        self.save()
        return job

    def record(
        self, reading: Reading, recording: Recording, *, sensors: str = "", simulated: bool = False
    ) -> Job:
        """Add the run that the job is waiting for, and keep its raw recording."""
        job = self._job.record(reading, recording=recording, sensors=sensors, simulated=simulated)
        if len(job.runs) == len(self._job.runs):  # tests of the rig keep only their readings
            return self.update(job)
        data = recording_to_bytes(recording)
        run = job.runs[-1].changed(recording=hashlib.sha256(data).hexdigest())
        self._unsaved_recordings[run.number] = data
        return self.update(job.changed(runs=(*job.runs[:-1], run)))

    def save(self) -> None:
        """Write whatever is not yet on the disk. Raises `StorageError`; may be called again."""
        if not self._lock.is_locked:
            raise StorageError(f"The job in {self.path} has been closed. Open it again.")
        job = self._job
        try:
            # Recordings go first, so that a kill never leaves a run that lacks its own.
            for number, data in list(self._unsaved_recordings.items()):
                write_file(_recording_path(self.path, number), data)
                del self._unsaved_recordings[number]
        finally:
            # With no room for a recording there may still be room for its readings.
            write_stored(self.path / JOB_FILE, "job", job)
            self._saved = job

    def recording(self, run: JobRun) -> Recording:
        if run.recording is None:
            raise InputError(f"Run {run.number} has no recording: only its readings were given.")
        path = _recording_path(self.path, run.number)
        try:
            data = self._unsaved_recordings.get(run.number) or path.read_bytes()
        except OSError:
            data = b""
        if hashlib.sha256(data).hexdigest() != run.recording:
            raise InputError(f"{path} is missing or damaged. The run's readings are still good.")
        return recording_from_bytes(data, name=str(path))

    def close(self) -> None:
        try:
            if self._lock.is_locked:
                note(self.path, self._saved)
        finally:
            self._lock.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
