"""A board's MicroPython prompt and file system, reached through mpremote."""

import contextlib
import errno
import io
import re
import stat
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from truespin.errors import BoardError
from truespin.link.ports import SerialPort

DOWNLOADS = "https://micropython.org/download"
_PATIENCE_S = 20
_FLASH_PATIENCE_S = 60  # one write or rename can make the file system erase many blocks
_CHUNK_BYTES = 1024
_WINDOWS_DEVICE = "\\\\.\\"  # as in \\.\COM12


@dataclass(frozen=True)
class Interpreter:
    name: str
    version: tuple[int, ...]
    platform: str
    machine: str

    @property
    def release(self) -> str:
        return ".".join(map(str, self.version))


class Repl:
    """Paths are relative to the root of the board's flash."""

    def __init__(self, transport: SerialTransport) -> None:
        self._transport = transport
        transport.exec("import os, sys\nos.chdir('/')")

    def interpreter(self) -> Interpreter:
        return Interpreter(
            *self._transport.eval(
                "(sys.implementation.name, tuple(sys.implementation.version)[:3], sys.platform, "
                "getattr(sys.implementation, '_machine', sys.platform))"
            )
        )

    def has_gpio(self, number: int) -> bool:
        """With no mode given, `Pin` leaves the pin as it is."""
        try:
            self._transport.exec(f"import machine\nmachine.Pin({number})")
        except TransportExecError:
            return False
        return True

    def space(self) -> tuple[int, int]:
        """The size of a block in bytes, and the number that are free."""
        block_bytes, _, _, free_blocks = self._transport.eval("os.statvfs('/')[:4]")
        return block_bytes, free_blocks

    def entries(self, folder: str = "") -> dict[str, bool]:
        """The paths in a folder, each with whether it is a folder."""
        prefix = f"{folder}/" if folder else ""
        return {
            prefix + entry.name: stat.S_ISDIR(entry.st_mode)
            for entry in self._transport.fs_listdir(folder)
        }

    def walk(self, folder: str) -> dict[str, bool]:
        """As `entries`, to any depth."""
        found = self.entries(folder)
        for path in [path for path, is_folder in found.items() if is_folder]:
            found |= self.walk(path)
        return found

    def read(self, path: str) -> bytes:
        return bytes(self._transport.fs_readfile(path))

    def sha256(self, path: str) -> str:
        return bytes(self._transport.fs_hashfile(path, "sha256")).hex()

    def write(self, path: str, content: bytes) -> None:
        self._transport.fs_writefile(path, content, chunk_size=_CHUNK_BYTES)

    def make_folder(self, path: str) -> None:
        self._transport.fs_mkdir(path)

    def rename(self, path: str, new_path: str) -> None:
        self._transport.exec(f"os.rename({path!r}, {new_path!r})")

    def remove(self, path: str) -> None:
        self._transport.fs_rmfile(path)


@contextlib.contextmanager
def open_repl(device: str) -> Iterator[Repl]:
    """Stop whatever the board is running, and restart it into its `main.py` afterwards."""
    try:
        # On Windows mpremote also uses the name as a regular expression. pyserial needs no prefix.
        transport = SerialTransport(device.removeprefix(_WINDOWS_DEVICE))
    except (TransportError, ValueError, re.error):
        SerialPort(device).close()  # mpremote hides the cause; opening the port again names it
        raise BoardError(f"Cannot open {device}. Replug the board and try again.") from None
    transport.serial.timeout = _PATIENCE_S  # mpremote's default waits for ever on a dead board
    # mpremote's file commands give the board 10 s, and take no other limit.
    transport.exec_raw = partial(transport.exec_raw, timeout=_FLASH_PATIENCE_S)
    try:
        _interrupt(transport, device)
        try:
            yield Repl(transport)
        finally:
            with contextlib.suppress(TransportError, OSError):
                _restart(transport)
    except (TransportError, OSError) as error:
        raise _explain(error, device) from None
    finally:
        with contextlib.suppress(OSError):
            transport.close()


def _interrupt(transport: SerialTransport, device: str) -> None:
    # Opening the port resets some boards, which then miss the first Ctrl-C. The last try does
    # without the soft reset, since that runs boot.py, which may never return.
    for soft_reset, timeout_s in ((True, 3), (True, 10), (False, 3)):
        # mpremote prints what it heard when it fails.
        with contextlib.suppress(TransportError), contextlib.redirect_stdout(io.StringIO()):
            transport.enter_raw_repl(soft_reset=soft_reset, timeout_overall=timeout_s)
            return
    raise BoardError(
        f"MicroPython does not answer on {device}. Unplug the board, plug it in and try again. "
        f"If it has no MicroPython yet, flash it from {DOWNLOADS} first."
    )


def _restart(transport: SerialTransport) -> None:
    transport.exit_raw_repl()
    transport.serial.write(b"\x04")  # Ctrl-D runs main.py only from the ordinary prompt
    transport.read_until(1, b"soft reboot", timeout_overall=_PATIENCE_S)


def _explain(error: Exception, device: str) -> BoardError:
    # The board's errors arrive as an OSError where mpremote knows the number, or else as text.
    last_line = (str(error).strip().splitlines() or [""])[-1]
    if getattr(error, "errno", None) == errno.ENOSPC or last_line.endswith((": 28", "ENOSPC")):
        return BoardError(
            "The board's flash is full. Delete files with `mpremote ls` and `mpremote rm`, then "
            "install again."
        )
    return BoardError(
        f"The board on {device} failed part-way ({last_line}). Unplug it, plug it in and "
        "install again."
    )
