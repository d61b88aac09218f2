"""The terminal interface."""

import sys
from typing import TYPE_CHECKING

from truespin.errors import InputError

if TYPE_CHECKING:
    from truespin.jobs import Setup

__all__ = ["run", "run_demo"]


def run(job: str | None = None, *, port: str | None = None) -> None:
    """Resume `job`, or set it up if there is none of that name; with no name, ask."""
    _require_terminal("From a script, use `truespin job`; `truespin --help` lists the rest.")
    from truespin.presenter.workshop import Workshop
    from truespin.tui.app import run_app

    workshop = Workshop(port)
    run_app(workshop, workshop.named(job) if job else None)


def run_demo(planes: int = 2, seed: int = 0, *, setup: "Setup | None" = None) -> None:
    """Open straight into a job on a simulated rotor with a hidden unbalance."""
    _require_terminal("Without one, use `truespin demo --headless`.")
    from truespin.presenter.workshop import Workshop
    from truespin.tui.app import run_app

    workshop = Workshop()
    run_app(workshop, workshop.demo(planes, seed, setup=setup))


def _require_terminal(remedy: str) -> None:
    if not all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout)):
        raise InputError(f"The guided job needs a terminal, and this is a pipe or a file. {remedy}")
