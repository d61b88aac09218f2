"""Emulated rigs for tests."""

import contextlib
import threading

import numpy as np
from serial.tools.list_ports_common import ListPortInfo

from truespin.bundle import firmware_files
from truespin.link import connect
from truespin.link.board_config import CONFIG_FILE, BoardConfig
from truespin.link.frames import FrameParser, encode_command
from truespin.link.messages import Command, decode
from truespin.measure import analyze
from truespin.sim import Emulator, random_rig
from truespin.sim.server import serve


def command(kind, number, *arguments):
    return encode_command(kind, number, kind.pack(*arguments))


START_UP = [
    command(Command.HELLO, 1),
    command(Command.CONFIGURE, 2, 0, 800, 16, 1),
    command(Command.START, 3, 6400),
]


@contextlib.contextmanager
def connected(rig=None, before=None, **options):
    """An emulator and the host's end of it. `before(emulator)` sets faults ahead of connecting."""
    with Emulator(rig or random_rig(1, rpm=3000), **options) as emulator:
        if before:
            before(emulator)
        with connect(emulator.open) as board:
            yield emulator, board


@contextlib.contextmanager
def served_on(emulator, endpoint):
    """Run the emulator in real time behind a pty or socket, and give the port's name."""
    done = threading.Event()
    thread = threading.Thread(target=serve, args=(emulator, endpoint, lambda: not done.is_set()))
    thread.start()
    try:
        yield endpoint.name
    finally:
        done.set()
        thread.join()
        endpoint.close()


def plug_in(monkeypatch, *devices):
    """Give the computer these serial ports, each a (device, USB vendor)."""
    found = [ListPortInfo(device, skip_link_detection=True) for device, _ in devices]
    for port, (_, vendor) in zip(found, devices, strict=True):
        port.vid = vendor
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: found)
    return found


def with_pins(pins, **clocks_hz):
    """Emulator options for a board that is wired, and set up, to other pins."""
    return {"wiring": pins, "files": {CONFIG_FILE: BoardConfig(pins, clocks_hz).text()}}


def changed_firmware(file, old, new):
    path = f"truespin_fw/{file}"
    return {path: firmware_files()[path].replace(old, new)}


def leads(*metres):
    def lengthen(emulator):
        for chip, lead_m in zip(emulator.chips, metres, strict=True):
            chip.lead_m = lead_m

    return lengthen


def stream_for(board, seconds):
    end_s = board.time_s + seconds
    while board.time_s < end_s:
        board.poll()


def x_vectors(recording):
    return np.array([c.vector for c in analyze(recording).channels if c.name.endswith("x")])


def assert_true_reading(recording, rig, within=0.02):
    vectors = x_vectors(recording)
    np.testing.assert_allclose(vectors, rig.true_vectors_g()[: len(vectors), 0], rtol=within)


def codes(result):
    return {warning.code for warning in result.warnings}


def listen(port, seconds):
    """The frames that arrive on a raw port."""
    parser, frames, end_s = FrameParser(), [], port.now() + seconds
    while port.now() < end_s:
        frames += parser.feed(port.read())
    return frames


def hear(port, seconds, kind):
    return [message for message in map(decode, listen(port, seconds)) if isinstance(message, kind)]
