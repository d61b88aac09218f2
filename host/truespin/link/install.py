"""Puts the firmware on a board that runs MicroPython.

New files are written beside the old ones and checked before any is replaced, so a full flash or a
pulled cable during the copy leaves the board as it was.
"""

import contextlib
import hashlib
import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath

from truespin.bundle import board_table, firmware_files
from truespin.errors import BoardError
from truespin.link.board_config import CONFIG_FILE, BoardConfig, ConfigChange, read_config
from truespin.link.pin_profiles import Pins
from truespin.link.pin_rules import LARGE_RP2350
from truespin.link.ports import explain_no_board, is_bridge, likeliest_ports
from truespin.link.repl import DOWNLOADS, Interpreter, Repl, open_repl

_OLDEST_MICROPYTHON = (1, 22)  # before it, a write to stdout does not say how much was sent
_BROKEN_S3_USB = (1, 26, 0)  # it damages uploads, and hangs the prompt
_PACKAGE = "truespin_fw"
_MAIN = "main.py"
# What the last installation wrote, which tells truespin's files from those that a user added.
_RECEIPT = f"{_PACKAGE}/installed.sha256"
_STAGED = ".truespin-new"
_BLOCKS_PER_FOLDER = 2  # littlefs keeps a folder in a pair of blocks


@dataclass(frozen=True)
class Installation:
    """The backups are the names on the board under which its owner's former files were kept.

    `pins` is the whole table, if it was changed.
    """

    micropython: str
    written: tuple[str, ...]
    removed: tuple[str, ...]
    main_backup: str | None
    has_config: bool
    config_backup: str | None = None
    pins: Pins | None = None


def find_board() -> str:
    """The one port that may hold a board. With several, a guess could overwrite the wrong one."""
    if not (ports := likeliest_ports()):
        raise explain_no_board(
            f"A new Pico has no port until it has MicroPython, from {DOWNLOADS}."
        )
    if len(ports) > 1:
        raise BoardError(f"Several ports may hold a board: {', '.join(ports)}. Use --port.")
    return ports[0]


def install(
    device: str,
    *,
    may_replace_main: Callable[[str], bool] = lambda backup: True,
    on_file: Callable[[str], None] = lambda path: None,
    change: ConfigChange | None = None,
) -> Installation:
    """Bring the board's firmware up to date, and restart it.

    A `main.py` that is not truespin's is always kept under another name. `may_replace_main` is
    given that name, and can call the installation off. The config file is touched only for a
    `change`, and then one that its owner wrote is kept too.
    """
    firmware = firmware_files()
    receipt = "".join(f"{_sha256(content)}  {path}\n" for path, content in firmware.items())
    files = {**firmware, _RECEIPT: receipt.encode()}
    with open_repl(device) as repl:
        interpreter = repl.interpreter()
        family = _check_interpreter(interpreter, device)
        present = repl.entries()
        if present.get(_PACKAGE):
            present |= repl.walk(_PACKAGE)
        installed = _read_receipt(repl) if _RECEIPT in present else {}
        config_backup = pins = None
        if change:
            text = repl.read(CONFIG_FILE) if CONFIG_FILE in present else BoardConfig().text()
            config = read_config(text)
            # Both packages have the same name in MicroPython.
            large = family == "RP2350" and repl.has_gpio(47)
            new_config = change.apply(config, family, LARGE_RP2350 if large else "")
            files[CONFIG_FILE], pins = new_config.text(), new_config.all_pins(family)
            if config is None or config.text() != text:
                config_backup = _backup_name(CONFIG_FILE, present)
        changed = {
            path: content
            for path, content in files.items()
            if path not in present or repl.sha256(path) != _sha256(content)
        }

        backup = None
        if _MAIN in changed and _MAIN in present and repl.sha256(_MAIN) != installed.get(_MAIN):
            backup = _backup_name(_MAIN, present)
            if not may_replace_main(backup):
                raise BoardError(f"Nothing was installed: the board keeps its own {_MAIN}.")

        for path in present:
            if path.endswith(_STAGED):
                repl.remove(path)
        folders = {str(folder) for path in files for folder in PurePosixPath(path).parents[:-1]}
        _stage(repl, changed, sorted(folders - present.keys()), on_file)

        obsolete = sorted((installed.keys() & present.keys()) - files.keys())
        for path in obsolete:
            repl.remove(path)
        if backup:
            repl.rename(_MAIN, backup)
        if config_backup:
            repl.rename(CONFIG_FILE, config_backup)
        for path in sorted(changed, key=lambda path: (path == _RECEIPT, path == _MAIN)):
            repl.rename(path + _STAGED, path)
    return Installation(
        micropython=interpreter.release,
        written=tuple(path for path in changed if path != _RECEIPT),
        removed=tuple(obsolete),
        main_backup=backup,
        has_config=CONFIG_FILE in present.keys() | files.keys(),
        config_backup=config_backup,
        pins=pins,
    )


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _check_interpreter(interpreter: Interpreter, device: str) -> str:
    """Returns the family of the board's chip."""
    if interpreter.name != "micropython":
        raise BoardError(
            f"The board runs {interpreter.name}, not MicroPython. "
            f"Flash MicroPython from {DOWNLOADS} first."
        )
    if interpreter.version < _OLDEST_MICROPYTHON:
        oldest = ".".join(map(str, _OLDEST_MICROPYTHON))
        raise BoardError(
            f"The board runs MicroPython {interpreter.release}, and the firmware needs {oldest} "
            f"or later. Flash a newer one from {DOWNLOADS}."
        )
    chips = board_table("chips")
    family: str | None = chips["family"](interpreter.machine)
    if family is None:
        raise BoardError(
            f"The firmware does not run on this board ({chips['chip_name'](interpreter.machine)}), "
            f"so nothing was written. It needs {chips['SUPPORTED']}."
        )
    if family == "ESP32-S3" and interpreter.version == _BROKEN_S3_USB and not is_bridge(device):
        raise BoardError(
            f"MicroPython {interpreter.release} damages what is sent to an ESP32-S3 over its own "
            f"USB, so nothing was written. Flash 1.26.1 or later from {DOWNLOADS}."
        )
    return family


def _read_receipt(repl: Repl) -> dict[str, str]:
    lines = repl.read(_RECEIPT).decode(errors="replace").splitlines()
    return {path: digest for digest, _, path in (line.partition("  ") for line in lines)}


def _backup_name(file: str, present: Mapping[str, bool]) -> str:
    stem = file.removesuffix(".py")
    names = (f"{stem}_backup{number if number > 1 else ''}.py" for number in itertools.count(1))
    return next(name for name in names if name not in present)


def _stage(
    repl: Repl, files: Mapping[str, bytes], new_folders: list[str], on_file: Callable[[str], None]
) -> None:
    """Write and verify each file under a temporary name."""
    block_bytes, free_blocks = repl.space()
    needed_blocks = _BLOCKS_PER_FOLDER * len(new_folders) + sum(
        math.ceil(len(content) / block_bytes) for content in files.values()
    )
    if needed_blocks > free_blocks:
        raise BoardError(
            f"The board's flash is full: the firmware needs {needed_blocks * block_bytes // 1024} "
            f"kB and {free_blocks * block_bytes // 1024} kB are free. Delete files with "
            "`mpremote ls` and `mpremote rm`, then install again."
        )
    for folder in new_folders:
        repl.make_folder(folder)
    started = []
    try:
        for path, content in files.items():
            if path != _RECEIPT:
                on_file(path)
            started.append(path + _STAGED)
            repl.write(path + _STAGED, content)
            if repl.sha256(path + _STAGED) != _sha256(content):
                raise BoardError(
                    f"{path} was damaged on its way to the board, so nothing was replaced. "
                    "Try another USB cable or socket."
                )
    except Exception:
        # Best effort, as the link may be down. The next installation clears what is left.
        with contextlib.suppress(Exception):
            for path in started:
                repl.remove(path)
        raise
