"""`truespin check`: does this machine need balancing?"""

from __future__ import annotations

import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from truespin.cli import recording_input as source
from truespin.cli.options import Inch, Json, Port, quantity, units_of
from truespin.cli.output import print_json, print_warnings, say
from truespin.cli.ports import resolve_port
from truespin.errors import InputError, require_between
from truespin.units import Quantity

if TYPE_CHECKING:
    from truespin.measure import Recording

app = typer.Typer()

_SECONDS = 8.0


@app.command()
@source.with_file_options
def check(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A recording. Default: use the board.")
    ] = None,
    port: Port = None,
    seconds: Annotated[
        float | None,
        quantity("--seconds", Quantity.TIME, "How long the board records. Default: 8."),
    ] = None,
    speed_hz: source.RoughSpeed = None,
    pulses_per_turn: source.PulsesPerTurn = 1,
    limit_m_s: source.Limit = None,
    inch: Inch = False,
    as_json: Json = False,
    *,
    options: source.FileOptions,
) -> None:
    """Does this machine need balancing?"""
    from truespin.diagnosis import check as rules
    from truespin.diagnosis.diagnose import USUAL_LIMIT_M_S

    rpm = None if speed_hz is None else 60 * speed_hz
    if file is None:
        options.require_none("Give it as the first argument.")
        recording = _record(port, _SECONDS if seconds is None else seconds, rpm)
    elif port or seconds:
        raise InputError("--port and --seconds are for a board. Leave them out, or the file.")
    else:
        recording = options.load(file)
    result = rules.check(
        recording,
        rpm=rpm,
        pulses_per_turn=pulses_per_turn,
        limit_m_s=USUAL_LIMIT_M_S if limit_m_s is None else limit_m_s,
        units=units_of(inch),
    )
    if as_json:
        print_json(asdict(result))
        return
    say("\n\n".join((result.headline, *result.reasons)))
    print_warnings(result.warnings)
    say(f"\n{result.caveat}")
    if result.answer in (rules.Answer.BALANCE, rules.Answer.PROBABLY):
        _offer_job(port)


def _record(port: str | None, seconds: float, rpm: float | None) -> Recording:
    from truespin import link

    require_between("time to record, in seconds,", seconds, 1, 600)
    with resolve_port(port) as resolved, link.connect(resolved) as board:
        print(f"Recording for {seconds:g} s. Keep the machine running.", file=sys.stderr)
        return board.record(seconds, axes="xyz", rpm=rpm)


def _offer_job(port: str | None) -> None:
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        say(f"\nTo balance it, run `truespin{f' --port {port}' if port else ''}`.")
    elif typer.confirm("\nStart a balancing job now?"):
        from truespin.tui import run

        run(None, port=port)
