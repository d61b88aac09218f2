"""The wrapping of a stored file: its format's name, its version and a checksum."""

import hashlib
import json
from pathlib import Path
from typing import TypeVar

from truespin import __version__
from truespin.errors import InputError, TruespinError
from truespin.formats import write_atomically
from truespin.jobs.model.schema import Stored

VERSION = 3
MAX_BYTES = 32 * 2**20

_Content = TypeVar("_Content", bound=Stored)


class StorageError(TruespinError):
    """Something could not be saved. What was on the disk before is still there."""


def _checksum(content: object) -> str:
    # Over a canonical form, so that line endings and re-indenting do no harm.
    canonical = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(canonical.encode("ascii")).hexdigest()


def write_file(path: Path, data: bytes | str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, data)
    except OSError as error:
        raise StorageError(
            f"Could not save {path}: {error.strerror or error}. "
            "Free some space or check the folder's permissions, then save again."
        ) from None


def write_stored(path: Path, kind: str, stored: Stored) -> None:
    content = stored.model_dump(mode="json")
    envelope = {
        "format": f"truespin-{kind}",
        "version": VERSION,
        "written_by": f"truespin {__version__}",
        "sha256": _checksum(content),
        "content": content,
    }
    data = (json.dumps(envelope, indent=1, ensure_ascii=False) + "\n").encode()
    if len(data) > MAX_BYTES:
        raise StorageError(f"{path} would be over {MAX_BYTES >> 20} MB. Start a new {kind}.")
    write_file(path, data)


def read_stored(path: Path, kind: str, model: type[_Content]) -> _Content:
    def damaged(cause: str) -> InputError:
        return InputError(
            f"{path} is damaged and was left untouched: {cause} Restore it from a backup."
        )

    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read the {kind} {path}: {error.strerror or error}.") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path} is over {MAX_BYTES >> 20} MB, too large to be a {kind}.")
    foreign = InputError(f"{path} is not a truespin {kind}. Check the name.")
    try:
        envelope = json.loads(data)
    except (ValueError, RecursionError):
        if path.suffix.lower() != ".json":
            raise foreign from None
        raise damaged("it is not complete JSON.") from None
    if not isinstance(envelope, dict) or envelope.get("format") != f"truespin-{kind}":
        raise foreign
    version, content = envelope.get("version"), envelope.get("content")
    if type(version) is not int or version < 1:
        raise damaged("it has no format version.")
    if version > VERSION:
        raise InputError(
            f"{path} comes from a newer truespin (format {version}; this one reads {VERSION}) "
            "and was left untouched. Upgrade truespin to open it."
        )
    if not isinstance(content, dict) or envelope.get("sha256") != _checksum(content):
        raise damaged("its checksum does not match.")
    if kind == "job" and version < 3 and isinstance(content.get("runs"), list):
        content["unproved_at"] = len(content["runs"])  # a job that was finished stays finished
    try:
        return model(**content)
    except InputError as error:
        raise damaged(str(error)) from None
