"""Gathers the commands, and turns errors into messages."""

import difflib
import importlib
import io
import os
import pkgutil
import sys
from functools import cache
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from truespin import __version__
from truespin.cli import commands
from truespin.errors import InputError, TruespinError

_HELP = """Balance a rotor with two accelerometers and a tach.

`truespin JOB --port PORT` opens the guided job; both arguments are optional.
With no board, try `truespin demo`.
"""


# A command that is in none of these is listed last.
_SECTIONS = {
    "Start here": ("demo", "install", "doctor", "check", "open", "serve", "diagnose"),
    "Balance from the command line": ("job", "solve", "weights", "report", "letterhead", "prove"),
    "Measure": ("measure", "analyze", "spectrum", "sweep"),
    "Judge and plan": ("tolerance", "limits", "rotor", "flexible"),
}


class _InSections(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        placed = {name for names in _SECTIONS.values() for name in names}
        others = tuple(name for name in self.commands if name not in placed)
        for title, names in (_SECTIONS | {"For developers": others}).items():
            with formatter.section(title):
                rows = [
                    (f"{name:<10}", self.commands[name].get_short_help_str(65)) for name in names
                ]
                formatter.write_dl(rows)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"truespin {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Holds the options that belong to no command."""


def build_app() -> typer.Typer:
    # Plain help: Rich's takes longer to import than the rest of start-up together.
    app = typer.Typer(
        cls=_InSections, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    app.callback(help=_HELP)(_root)
    for module in pkgutil.iter_modules(commands.__path__):
        app.add_typer(importlib.import_module(f"{commands.__name__}.{module.name}").app)
    return app


@cache
def _command() -> TyperGroup:
    return typer.main.get_group(build_app())


def _with_default_command(args: list[str], names: list[str]) -> list[str]:
    """`truespin [JOB]` is short for `truespin open [JOB]`."""
    if args and args[0] in (*names, "--help", "--version"):
        return args
    if args and not Path(args[0]).exists():
        for name in difflib.get_close_matches(args[0], names, n=1, cutoff=0.8):
            raise InputError(
                f"There is no command '{args[0]}'. Did you mean '{name}'? "
                f"To start a job of that name, run `truespin open {args[0]}`."
            )
    return ["open", *args]


def main(args: list[str] | None = None) -> None:
    # The matrices are small: more BLAS threads only cost start-up time and spin the other cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console has no µ or ∠
    command = _command()
    try:
        args = _with_default_command(sys.argv[1:] if args is None else args, [*command.commands])
        command.main(args, prog_name="truespin")
    except TruespinError as error:
        sys.exit(_fail(str(error), 2 if isinstance(error, InputError) else 1))
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        sys.exit(_fail(f"{where}{error.strerror or error}.", 1))


def _fail(message: str, status: int) -> int:
    print(f"Error: {message}", file=sys.stderr)
    return status
