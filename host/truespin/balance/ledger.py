"""The ledger: for each run, the weights that were on the rotor and what each point read."""

import cmath
import math
from dataclasses import dataclass, field
from typing import NamedTuple

from truespin.balance.points import Point
from truespin.errors import InputError, MeasurementError
from truespin.units import LARGEST
from truespin.words import quoted

MOST_CELLS = 1000


class Fitted(NamedTuple):
    """One piece of metal. It has the same `number`, and the same error, while it stays on.

    That error is in proportion to `weight`, which is less than the piece's own if it sits well.
    """

    number: int
    plane: int
    weight: complex


@dataclass(frozen=True)
class Run:
    """`weights` is the total in each plane, against rotation; `readings` is one vector a point.

    Without `has_phase` the readings are amplitudes alone. `u95` is each reading's 95 % radius.
    `pieces` make up the weights, where they are known.
    """

    name: str
    weights: tuple[complex, ...]
    readings: tuple[complex, ...]
    u95: tuple[float, ...] | None = None
    rpm: float | None = None
    has_phase: bool = True
    pieces: tuple[Fitted, ...] | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Ledger:
    """Runs in the order they were made. Corrections come out in the weights' own unit.

    `runout` is what each point reads at slow roll; it is subtracted from every run. `radii_m` is
    the radius at which each plane's weights are stated. A reading that was not taken is NaN.
    `point_units` is the unit of each point's readings, such as `mm/s rms`. `speeds_rpm` are the
    speeds that the runs were meant to be at; with none, they are found from the runs.
    Coast-downs have `bands_rpm`: the points are every sensor at the first, then at the next.
    `places` says what each point is, where its name does not. With `weights_slide`, the weights
    only move in a groove.
    """

    planes: tuple[str, ...]
    points: tuple[str, ...]
    runs: tuple[Run, ...]
    weight_unit: str = ""
    runout: tuple[complex, ...] | None = None
    radii_m: tuple[float | None, ...] | None = None
    point_units: tuple[str, ...] | None = None
    speeds_rpm: tuple[float, ...] = field(default=(), compare=False)
    bands_rpm: tuple[float, ...] = field(default=(), compare=False)
    places: tuple[Point, ...] = field(default=(), compare=False)
    weights_slide: bool = field(default=False, compare=False)


def check_ledger(ledger: Ledger) -> None:
    for kind, names in (("plane", ledger.planes), ("measuring point", ledger.points)):
        if not names:
            raise InputError(f"There is no {kind}. Balancing needs at least one.")
        if len(set(names)) < len(names):
            raise InputError(f"Two {kind}s have the same name. Give each its own.")
    if ledger.runout is not None and (
        len(ledger.runout) != len(ledger.points) or not all(map(cmath.isfinite, ledger.runout))
    ):
        raise InputError(f"The runout needs one vector for each of {quoted(ledger.points)}.")
    if ledger.point_units and len(ledger.point_units) != len(ledger.points):
        raise InputError(f"Give one unit for each of {quoted(ledger.points)}.")
    if len(ledger.runs) * max(len(ledger.points), len(ledger.planes)) > MOST_CELLS:
        raise InputError(
            f"There are too many runs to solve: the runs times the points, or times the planes, "
            f"may come to {MOST_CELLS:,}. Leave out the oldest runs, or some points."
        )
    for run in ledger.runs:
        _check_run(run, len(ledger.planes), len(ledger.points))
    if not ledger.runs:
        raise MeasurementError("There are no runs yet. Measure the rotor as it is first.")


def _check_run(run: Run, planes: int, points: int) -> None:
    stated = run.u95 if run.u95 is not None else (0.0,) * points
    if (len(run.weights), len(run.readings), len(stated)) != (planes, points, points):
        raise InputError(f"Run '{run.name}' needs {planes} weights and {points} readings.")
    if not all(abs(weight) < LARGEST for weight in run.weights) or any(
        abs(value) >= LARGEST for value in (*run.readings, *stated)
    ):
        raise InputError(f"Run '{run.name}' holds a number that is too large, or not a number.")
    if any(u95 < 0 for u95 in stated):
        raise InputError(f"Run '{run.name}' has an uncertainty below zero.")
    if run.rpm is not None and not (math.isfinite(run.rpm) and run.rpm > 0):
        raise InputError(f"The speed of run '{run.name}' must be above zero, not {run.rpm:g}.")
