"""A balancing job: its set-up and runs, what to do next, and where it is kept."""

from truespin.jobs.flow.correction import Answer, PlaneAnswer
from truespin.jobs.flow.step import Action, Step, StepKind
from truespin.jobs.flow.verdict import Outcome
from truespin.jobs.flow.warnings import JobWarning, Remedy
from truespin.jobs.job import Job
from truespin.jobs.model.calibration import StoredCalibration
from truespin.jobs.model.presets import PRESETS, Preset
from truespin.jobs.model.runs import JobRun, RunKind
from truespin.jobs.model.setup import Certificate, Drill, Plane, PointReading, Setup, even_positions
from truespin.jobs.model.weights import Weight, unbalances
from truespin.jobs.store.calibrations import load_calibration, read_calibration, save_calibration
from truespin.jobs.store.folder import JobFolder, read_job, require_outside_job
from truespin.jobs.store.home import (
    find_job,
    new_calibration_path,
    new_job_path,
    stored_calibrations,
)
from truespin.jobs.store.index import RecentJob, find_jobs, recent_jobs
from truespin.jobs.store.stored_file import StorageError
from truespin.jobs.wording import Wording
from truespin.moved import moved_names

__getattr__ = moved_names(
    __name__,
    {
        "truespin.bench.bench": "Bench",
        "truespin.bench.snapshot": "Capture Lamps LinkState Snapshot",
    },
)

__all__ = [
    "PRESETS",
    "Action",
    "Answer",
    "Bench",
    "Capture",
    "Certificate",
    "Drill",
    "Job",
    "JobFolder",
    "JobRun",
    "JobWarning",
    "Lamps",
    "LinkState",
    "Outcome",
    "Plane",
    "PlaneAnswer",
    "PointReading",
    "Preset",
    "RecentJob",
    "Remedy",
    "RunKind",
    "Setup",
    "Snapshot",
    "Step",
    "StepKind",
    "StorageError",
    "StoredCalibration",
    "Weight",
    "Wording",
    "even_positions",
    "find_job",
    "find_jobs",
    "load_calibration",
    "new_calibration_path",
    "new_job_path",
    "read_calibration",
    "read_job",
    "recent_jobs",
    "require_outside_job",
    "save_calibration",
    "stored_calibrations",
    "unbalances",
]
