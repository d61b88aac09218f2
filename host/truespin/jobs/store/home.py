"""Where jobs and calibrations are kept when the user names no folder, and where others are."""

import contextlib
import itertools
import json
import os
import re
import unicodedata
from pathlib import Path

import platformdirs
from filelock import FileLock

from truespin.errors import InputError
from truespin.jobs.store.stored_file import StorageError, write_file

JOB_FILE = "job.json"
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d")


def home() -> Path:
    chosen = os.environ.get("TRUESPIN_HOME")
    return Path(chosen).expanduser() if chosen else platformdirs.user_data_path("truespin", False)


def slug(name: str) -> str:
    """Letters, digits and hyphens only, so that no name can leave the folder on any system."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).casefold())
    stem = "-".join(words)[:48].rstrip("-") or "unnamed"
    return f"{stem}-1" if _WINDOWS_DEVICE.fullmatch(stem) else stem


def _unused(folder: Path, name: str, suffix: str = "") -> Path:
    first = slug(name)
    stems = itertools.chain([first], (f"{first}-{number}" for number in itertools.count(2)))
    return next(path for stem in stems if not (path := folder / f"{stem}{suffix}").exists())


def new_job_path(name: str) -> Path:
    """A folder in the home that is not yet in use, for a job of this name."""
    return _unused(home() / "jobs", name)


def demos_folder() -> Path:
    return home() / "demos"


def new_demo_path() -> Path:
    return _unused(demos_folder(), "demo")


def new_calibration_path(name: str) -> Path:
    return _unused(home() / "calibrations", name, ".json")


def stored_calibrations() -> tuple[Path, ...]:
    return tuple(sorted((home() / "calibrations").glob("*.json")))


def find_job(job: str | Path) -> Path:
    """The folder of a job given as that folder, its job.json, or its folder's name in the home."""
    path = Path(job)
    if path.name == JOB_FILE and path.is_file():
        return path.parent
    candidates = [path]
    if len(path.parts) == 1:
        candidates.append(home() / "jobs" / slug(path.name))
    for folder in candidates:
        if (folder / JOB_FILE).exists():
            return folder
    raise InputError(
        f"There is no job at '{job}'. `truespin job list` finds jobs, "
        "and `truespin job new` starts one."
    )


def find_calibration(calibration: str | Path) -> Path:
    """The file of a calibration given as that file, or by its name in the home."""
    path = Path(calibration)
    stored = home() / "calibrations" / f"{slug(path.name)}.json"
    return stored if len(path.parts) == 1 and not path.is_file() and stored.exists() else path


def _remembered() -> list[str]:
    try:
        paths = json.loads((home() / "recent.json").read_bytes())
    except (OSError, ValueError):
        return []
    return [path for path in paths if isinstance(path, str)] if isinstance(paths, list) else []


def remember(*folders: Path) -> None:
    """Note jobs that lie outside the home, for good. Failing to never stops a job."""
    jobs = (home() / "jobs").resolve()
    paths = [str(path) for path in map(Path.resolve, folders) if path.parent != jobs]
    if set(paths) <= set(_remembered()):
        return
    with contextlib.suppress(StorageError, OSError):
        home().mkdir(parents=True, exist_ok=True)
        with FileLock(home() / "recent.lock", timeout=5):
            known = list(dict.fromkeys([*paths, *_remembered()]))
            write_file(home() / "recent.json", json.dumps(known, indent=1))


def known_paths() -> list[str]:
    """Every folder that may hold a job: those in the home, and those that were remembered."""
    paths = _remembered()
    with contextlib.suppress(OSError), os.scandir((home() / "jobs").resolve()) as entries:
        paths += [os.path.realpath(each) if each.is_symlink() else each.path for each in entries]
    return list(dict.fromkeys(paths))
