"""Checks a rig from the port to the tach, and names the likely wire or setting for each failure."""

import sys
from collections.abc import Callable, Iterator
from functools import partial

from truespin import __version__
from truespin.errors import BoardError, TruespinError
from truespin.link.board import PortOpener, connect_first, find_openers
from truespin.link.doctor.check import Check
from truespin.link.doctor.phone import examine_phone
from truespin.link.doctor.sensors import check_identity, check_leads, check_samples
from truespin.link.doctor.tach import TachKind, check_tach
from truespin.link.line import BoardInfo
from truespin.link.stream import Health
from truespin.link.transcript import Transcript
from truespin.phones import is_phone

_LISTEN_S = 2.0
_LEAD_TESTS = 4  # marginal leads pass some and fail others
# Shares of the frames. Readings are shown to hold their stated uncertainty with the first lost.
_HARMLESS_LOSS, _RUINOUS_LOSS = 0.01, 0.1


def examine(
    port: str | PortOpener | None,
    *,
    tach_wait_s: float,
    ask: Callable[[str], None],
    tach: TachKind | None = None,
    transcript: Transcript | None = None,
) -> Iterator[Check]:
    """Yields each check as it is done. `ask` is called when the user has something to do."""
    if is_phone(port):
        yield from examine_phone(str(port))
        return
    try:
        openers = find_openers(port)
        if transcript:
            openers = [partial(transcript.record, opener) for opener in openers]
        board = connect_first(openers)
    except BoardError as error:
        yield Check("Board", "failed", str(error))
        return
    with board:
        info = board.info
        python = f" ({info.machine}, MicroPython {info.micropython})" if info.machine else ""
        yield Check("Board", "ok", f"{info.board} on {board.port_name}{python}")
        yield _firmware(info)
        yield from (check_identity(socket, len(info.sensors)) for socket in info.sockets)
        if not info.sensors:
            return
        try:
            tests = [info, *(board.probe() for _ in range(_LEAD_TESTS - 1))]
            for sensor in info.sensors:
                if sensor.clock:
                    yield check_leads(sensor, tests)
            board.start(axes="xyz")
            board.stream_unbroken(_LISTEN_S)
            yield from check_samples(board)
            yield _link(board.baud, board.health())
            yield check_tach(board, tach, tach_wait_s, ask)
        except TruespinError as error:
            yield Check("Stream", "failed", str(error))


def _firmware(info: BoardInfo) -> Check:
    if not info.machine:
        return Check(
            "Firmware",
            "warning",
            f"{info.firmware}, from an earlier truespin. It works, but cannot slow down for long "
            "leads, reads an ADXL345's X and Y 3.5 % high, and gets only 1 kHz from an MPU-6500. "
            "Finish any job that is under way, and then run `truespin install`.",
        )
    if info.firmware == __version__:
        return Check("Firmware", "ok", info.firmware)
    return Check(
        "Firmware",
        "warning",
        f"{info.firmware}, where this truespin is {__version__}. They work together; "
        "`truespin install` makes them match.",
    )


def _link(baud: int, health: Health) -> Check:
    speed = f"{baud} baud" if baud else "USB"
    if not (health.lost_frames or health.restarts):
        return Check("Link", "ok", f"{speed}, {health.frames} frames and none lost")
    sent = health.frames + health.lost_frames
    found = f"{speed}: {health.lost_frames} of {sent} frames were lost"
    if health.lost_frames <= _HARMLESS_LOSS * sent and not health.restarts:
        return Check("Link", "ok", f"{found}. So few do no harm: readings allow for them.")

    remedy = "Try another USB cable or socket, with no hub, and keep it away from the motor."
    if health.restarts:
        found += ", and the stream broke off" + f" {health.restarts} times" * (health.restarts > 1)
    elif 2 * health.dropped_frames > health.lost_frames:
        remedy = "The computer did not take them in time: close other programs."
    elif sys.platform == "win32":
        remedy += " Windows' own serial driver can lose data too; a lower --rate may help."
    ruinous = health.lost_frames > _RUINOUS_LOSS * sent or health.restarts > 1
    return Check("Link", "failed" if ruinous else "warning", f"{found}. {remedy}")
