"""`truespin measure`: one reading from the board."""

from __future__ import annotations

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from truespin.cli import recording_input as source
from truespin.cli.options import Json, Port, quantity
from truespin.cli.output import print_json
from truespin.cli.ports import resolve_port
from truespin.cli.reading_view import print_reading, reading_json
from truespin.codes import Code
from truespin.errors import InputError, MeasurementError
from truespin.notice import Notice
from truespin.phones import is_phone
from truespin.units import Quantity

if TYPE_CHECKING:
    from collections.abc import Callable

    from truespin.bench.snapshot import Snapshot
    from truespin.link import BoardInfo
    from truespin.measure import Reading

app = typer.Typer()

_MAX_SECONDS = 3600
_TACH_WAIT_S = 8.0


@app.command()
def measure(
    port: Port = None,
    seconds: Annotated[
        float | None, quantity("--seconds", Quantity.TIME, "Default: until the reading settles.")
    ] = None,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Keep the recording: .csv, or else native.")
    ] = None,
    axes: Annotated[str, typer.Option(help="Some of x, y and z.")] = "x",
    rate_hz: Annotated[
        float | None, quantity("--rate", Quantity.FREQUENCY, "Default: the fastest that fits.")
    ] = None,
    range_g: Annotated[
        float | None, typer.Option("--range", metavar="G", help="Default: by the signal.")
    ] = None,
    speed_hz: source.RoughSpeed = None,
    no_tach: Annotated[
        bool, typer.Option("--no-tach", help="Amplitudes alone; needs --rpm.")
    ] = False,
    pulses_per_turn: source.PulsesPerTurn = 1,
    unit: source.Unit = None,
    as_json: Json = False,
) -> None:
    """Measure the once-per-turn vibration with the board."""
    from truespin import formats, jobs, link
    from truespin.measure import analyze, convert_reading

    rpm = None if speed_hz is None else 60 * speed_hz
    unit = unit and source.usual_unit(unit)
    if save and (save.is_dir() or not save.parent.is_dir()):
        raise InputError(f"Cannot save to {save}. Give a file's name, in a folder that exists.")
    if no_tach and rpm is None and not is_phone(port):
        raise InputError("With --no-tach, give the rotor's rough speed with --rpm.")
    if seconds is None and pulses_per_turn > 1:
        raise InputError("With --pulses-per-turn, say how long to measure with --seconds.")
    if seconds is not None and not 0.1 <= seconds <= _MAX_SECONDS:
        raise InputError(f"--seconds must be from 0.1 to {_MAX_SECONDS}, not {seconds:g}.")

    if is_phone(port):
        no_tach, rpm = True, rpm or _find_speed(port)

    reading = None
    with resolve_port(port) as resolved:
        if seconds is None:
            with jobs.Bench(
                resolved, axes=axes, rpm=rpm, tach=not no_tach, rate_hz=rate_hz, range_g=range_g
            ) as bench:
                capture = bench.capture(rpm, tolerance=0.15, on_progress=_watch(not no_tach))
            recording, reading, info = capture.recording, capture.reading, bench.board_info
        else:
            with link.connect(resolved) as board:
                if rpm is None:
                    board.require_tach()
                recording = board.record(
                    seconds, axes=axes, rpm=rpm, rate_hz=rate_hz, range_g=range_g
                )
            info = board.info
    if no_tach:
        recording = replace(recording, tach_s=recording.tach_s[:0])
    if save:  # first, so that it is kept even if it makes no reading
        formats.write_recording(save, recording)
    reading = reading or analyze(recording, rpm=rpm, pulses_per_turn=pulses_per_turn)

    reading = _note_missing_sensor(convert_reading(reading, unit) if unit else reading, info)
    if as_json:
        print_json(reading_json(reading))
    else:
        print_reading(reading)


def _find_speed(port: str | None) -> float:
    from truespin.bench.tachless import FINDING_S, likely_rpm
    from truespin.link import connect

    with connect(port) as phone:
        rpm = likely_rpm(phone.record(FINDING_S + 0.5))
    if rpm is None:
        raise MeasurementError(
            "No steady speed shows in the vibration. Start the rotor and let it reach its speed, "
            "or give the rough speed with --rpm."
        )
    print(f"It seems to turn at {rpm:.0f} rpm. If that is wrong, give --rpm.", file=sys.stderr)
    return rpm


def _watch(tach: bool) -> Callable[[Snapshot], None]:
    shown = set()

    def watch(snapshot: Snapshot) -> None:
        state = snapshot.settling and snapshot.settling.state
        if state and state not in shown and sys.stderr.isatty():
            shown.add(state)
            print(snapshot.message, file=sys.stderr)
        if tach and not snapshot.lamps.tach and snapshot.time_s > _TACH_WAIT_S:
            raise MeasurementError(snapshot.message)

    return watch


def _note_missing_sensor(reading: Reading, info: BoardInfo | None) -> Reading:
    heard = {channel.name[0] for channel in reading.channels}
    notices = [
        Notice(
            Code.SENSOR_MISSING,
            f"Sensor {name} was not found. If one is fitted, check its power and data wires, "
            "and run `truespin doctor`.",
        )
        for name in (socket.name for socket in (info.sockets if info else ()))
        if name not in heard
    ]
    return replace(reading, warnings=(*reading.warnings, *notices))
