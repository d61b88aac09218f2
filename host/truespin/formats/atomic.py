"""Writing a file so that a crash or a full disk leaves the old one whole."""

import contextlib
import glob
import os
import secrets
import shutil
import time
from collections.abc import Iterable
from pathlib import Path

_HELD_OPEN = (5, 32, 33)  # Windows: access denied, sharing violation, lock violation
_WAITS_S = (0.05, 0.1, 0.2, 0.4, 0.8)


def write_atomically(path: str | Path, data: bytes | str | Iterable[bytes]) -> None:
    """Replace the file with `data` (text becomes UTF-8), or raise OSError and change nothing."""
    if isinstance(data, str):
        data = data.encode(errors="replace")
    pieces = [data] if isinstance(data, bytes) else data
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            with target.open("wb") as stream:  # a pipe or a device must not be replaced
                stream.writelines(pieces)
        else:
            _replace(Path(os.path.realpath(target)), pieces)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error


def clear_drafts(folder: Path, name: str = "", *, older_than_s: float | None = 600) -> None:
    """Delete what killed saves left, of one file or of all. A young draft may still be in use."""
    pattern = f".{glob.escape(name[:40]) or '*'}.{'[0-9a-f]' * 8}.tmp"
    with contextlib.suppress(OSError):
        for draft in folder.glob(pattern):
            if older_than_s is None or time.time() - draft.stat().st_mtime > older_than_s:
                draft.unlink()


def _rename(draft: Path, target: Path) -> None:
    """On Windows it fails while a virus scanner, indexer or sync client has either file open."""
    for wait_s in (*_WAITS_S, None):
        try:
            draft.replace(target)
            return
        except OSError as error:
            if getattr(error, "winerror", None) not in _HELD_OPEN:
                raise
            if wait_s is None:
                reason = "it is read-only, or open in another program. Close it there and try again"
                raise OSError(error.errno, reason) from error
            time.sleep(wait_s)


def _replace(target: Path, pieces: Iterable[bytes]) -> None:
    clear_drafts(target.parent, target.name)
    draft = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.writelines(pieces)
            stream.flush()
            os.fsync(stream.fileno())
        with contextlib.suppress(OSError):
            shutil.copymode(target, draft)
        _rename(draft, target)
    finally:
        with contextlib.suppress(OSError):
            draft.chmod(0o600)  # Windows will not delete a read-only file
        with contextlib.suppress(OSError):
            draft.unlink()
    # The rename is durable only once its folder is synced. Windows cannot open a folder.
    with contextlib.suppress(OSError):
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
