"""`truespin solve`: correction weights from a table of runs."""

from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from truespin.cli import placing_options as placing
from truespin.cli.options import Inch, Json, Sheet, option, units_of
from truespin.cli.output import print_json, say
from truespin.cli.placing_view import placement_json, print_pieces
from truespin.cli.solution_view import awaits_repair, print_solution, solution_json, vector_json
from truespin.cli.typed_weights import mass_in, shown_unit
from truespin.errors import InputError
from truespin.units import Units, convert, sine_ratio
from truespin.vectors import Angles, format_amount
from truespin.words import named_values

if TYPE_CHECKING:
    from truespin.balance import Ledger, Placement, Solution

app = typer.Typer()


class MethodName(StrEnum):
    """`balance.Method` again, so that `--help` need not import numpy."""

    LEAST_SQUARES = "least-squares"
    MINIMAX = "minimax"


@app.command()
def solve(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="CSV or Excel, a row a run.")],
    sheet: Sheet = None,
    sense: Annotated[
        Angles | None,
        typer.Option("--angles", help="The direction of weight angles. Default: against rotation."),
    ] = None,
    method: Annotated[
        MethodName, typer.Option(help="Make the residuals small overall, or the largest one.")
    ] = MethodName.LEAST_SQUARES,
    max_weight: Annotated[
        list[str] | None,
        option("--max-weight", "[PLANE=]MASS", "The most that each plane, or one, may carry."),
    ] = None,
    limit: Annotated[
        list[str] | None, option("--limit", "POINT=AMPLITUDE", "The most to leave at a point.")
    ] = None,
    drop_plane: Annotated[
        list[str] | None, option("--drop-plane", "PLANE", "Put no weight in this plane.")
    ] = None,
    runout: Annotated[
        list[str] | None, option("--runout", "POINT=READING", "A slow-roll reading to subtract.")
    ] = None,
    resonance: Annotated[
        list[float] | None, option("--resonance", "RPM", "Warn if the speed is near this one.")
    ] = None,
    angle_error: Annotated[
        float, option("--angle-error", "DEG", "How well you place a weight, rms.")
    ] = 3.0,
    mass_error: Annotated[
        float, option("--mass-error", "PERCENT", "How well you know a weight's mass, rms.")
    ] = 5.0,
    remedy: Annotated[
        int | None, option("--remedy", "N", "Apply a warning's numbered remedy.")
    ] = None,
    save_table: Annotated[
        Path | None, option("--save-table", "FILE", "Write the runs, as remedied, to a new file.")
    ] = None,
    calibration: Annotated[
        str | None, option("--calibration", "FILE", "Use a stored calibration: no trial needed.")
    ] = None,
    save_calibration: Annotated[
        Path | None, option("--save-calibration", "FILE", "Store what these runs show.")
    ] = None,
    setup: Annotated[
        list[str] | None,
        option("--setup", "KEY=VALUE", "A fact to store with a calibration, or check against it."),
    ] = None,
    holes: placing.Holes = None,
    first: placing.First = 0.0,
    at: placing.At = None,
    forbid: placing.Forbid = None,
    step: placing.Step = None,
    own: placing.Own = None,
    pieces: placing.Pieces = 3,
    inch: Inch = False,
    json: Json = False,
) -> None:
    """Work out correction weights from a table of runs.

    Options of the form NAME=VALUE, --drop-plane and --resonance may be repeated.
    """
    from truespin import balance
    from truespin.balance.calibration import with_defaults
    from truespin.formats import write_run_table
    from truespin.formats.run_tables import read_runs_and_sense

    for output in (save_table, save_calibration):
        if output is not None and output.exists() and table.exists() and output.samefile(table):
            raise InputError(f"{output} is the table itself. Save under another name.")
    positions = placing.positions_from(holes, first, at, forbid)
    units = units_of(inch)
    ledger, angles, notices = read_runs_and_sense(table, sense, units, sheet)
    ledger = _in_unit(ledger, shown_unit(ledger.weight_unit, units, json))
    stored = None
    if calibration is not None:
        from truespin.jobs import load_calibration

        stored = load_calibration(calibration)
    known = with_defaults(ledger, stored) if stored else ledger
    unit = known.weight_unit
    ledger = _with_runout(replace(ledger, point_units=known.point_units), runout or [])
    facts = named_values(setup or [], "belt=new")
    misplacement = balance.Misplacement(angle_error, mass_error / 100)
    solution = balance.solve(
        ledger,
        method=method.value,
        max_weight=_max_weights(max_weight or [], ledger, unit, units),
        point_limits={
            point: _reading(text, point, ledger).real
            for point, text in named_values(limit or [], "A=1.5").items()
        },
        drop=[_plane(name, ledger) for name in drop_plane or []],
        calibration=stored,
        setup=facts,
        resonances_rpm=resonance or [],
        misplacement=misplacement,
        angles=angles,
    )
    applied = None
    if remedy is not None:
        applied, ledger, solution, angles = _apply(remedy, ledger, solution, angles)
    noted = (balance.Finding(each.code, each.message) for each in notices)
    solution = replace(solution, warnings=(*solution.warnings, *noted))
    placed = {}
    if positions or step is not None or own is not None:
        for name, weights in (("corrections", solution.corrections), ("trim", solution.trim)):
            placed[name] = [
                placing.place(
                    angles.convert(each.weight),
                    unit,
                    units,
                    positions,
                    step=step,
                    own=own,
                    pieces=pieces,
                )
                for each in weights
            ]
    if save_calibration is not None:
        from truespin import jobs

        learnt = balance.calibrate(ledger, setup=facts, misplacement=misplacement)
        jobs.save_calibration(save_calibration, learnt)
    if save_table is not None:
        write_run_table(save_table, ledger, angles=angles)

    if json:
        extra = {name: _placed_json(solution, name, each, angles) for name, each in placed.items()}
        print_json({**solution_json(solution, angles), "applied": applied, "placed": extra or None})
        return
    if applied:
        say(f"Applied: {applied}.\n")
    print_solution(solution, angles, units)
    for name, placements in placed.items():
        repeats = name == "trim" and placements == placed["corrections"]
        if not (repeats or awaits_repair(solution)):
            _print_placed(solution, name, placements, angles)
    if not applied:
        _print_remedies(solution)
    for saved in filter(None, (save_calibration, save_table)):
        say(f"\nSaved {saved}.")


def _in_unit(ledger: "Ledger", unit: str) -> "Ledger":
    ratio = convert(1.0, ledger.weight_unit, unit)
    runs = (replace(run, weights=tuple(ratio * w for w in run.weights)) for run in ledger.runs)
    return replace(ledger, runs=tuple(runs), weight_unit=unit)


def _plane(name: str, ledger: "Ledger") -> str:
    """`2` is short for `plane 2`."""
    wanted = name.replace(" ", "").casefold().removeprefix("plane")
    for plane in ledger.planes:
        if plane.replace(" ", "").casefold().removeprefix("plane") == wanted:
            return plane
    return name


def _max_weights(
    items: Sequence[str], ledger: "Ledger", unit: str, units: Units
) -> dict[str, float]:
    texts = {plane: item for item in items if "=" not in item for plane in ledger.planes}
    for name, text in named_values([item for item in items if "=" in item], "1=2.5").items():
        texts[_plane(name, ledger)] = text
    return {plane: mass_in(text, unit, units) for plane, text in texts.items()}


def _reading(text: str, point: str, ledger: "Ledger", *, vector: bool = False) -> complex:
    from truespin.balance.points import points_named
    from truespin.formats import parse_vector

    reading = parse_vector(text)
    if reading.amplitude and vector == (reading.angle_deg is None):
        form = "amplitude@angle" if vector else "an amplitude alone"
        raise InputError(f"Give {form} for '{point}', not '{text}'.")
    units = dict(zip(ledger.points, ledger.point_units or (), strict=False))
    sensor = point if point in ledger.points else points_named([point])[0].channel
    if not reading.unit or sensor not in ledger.points:
        return reading.value if vector else reading.amplitude
    if not units.get(sensor):
        raise InputError(
            f"The table does not say what unit '{point}' is read in. Name it in the header, like "
            f"'{sensor} ({reading.unit})', or leave the unit out of '{text}'."
        )
    ratio = sine_ratio(reading.unit, units[sensor], _speed(ledger, point))
    return reading.value * ratio if vector else reading.amplitude * abs(ratio)


def _speed(ledger: "Ledger", point: str) -> float | None:
    """That of a point named like `A at 1500 rpm`, or of a table with one speed only."""
    from truespin.balance.fit.observations import observe
    from truespin.balance.points import points_named

    if rpm := points_named([point])[0].rpm:
        return rpm
    groups = observe(ledger).groups if ledger.runs else ()
    return groups[0].rpm if len(groups) == 1 else None


def _with_runout(ledger: "Ledger", items: Sequence[str]) -> "Ledger":
    if not items:
        return ledger
    runout = dict(zip(ledger.points, ledger.runout or (0j,) * len(ledger.points), strict=True))
    for point, text in named_values(items, "A=0.5@120").items():
        if point not in runout:
            raise InputError(f"There is no point '{point}'. The points are {', '.join(runout)}.")
        runout[point] = _reading(text, point, ledger, vector=True)
    return replace(ledger, runout=tuple(runout.values()))


def _apply(
    number: int, ledger: "Ledger", solution: "Solution", angles: Angles
) -> tuple[str, "Ledger", "Solution", Angles]:
    from truespin.balance import DropPlanes
    from truespin.balance.solution import numbered_remedies, sense_after

    remedy = numbered_remedies(solution).get(number)
    if remedy is None:
        raise InputError(f"There is no remedy {number}. Solve without --remedy to list them.")
    ledger = ledger if isinstance(remedy, DropPlanes) else remedy.ledger
    return remedy.summary, ledger, remedy.solution, sense_after(remedy, angles)


def _print_remedies(solution: "Solution") -> None:
    from truespin.balance.solution import numbered_remedies

    if remedies := numbered_remedies(solution):
        say("\nTo solve again with a remedy, add its option:")
        for number, remedy in remedies.items():
            say(f"  --remedy {number}  {remedy.summary}.")


def _left_by(
    solution: "Solution", name: str, placements: Sequence["Placement"], angles: Angles
) -> dict[str, complex]:
    predict = solution.predict if name == "corrections" else solution.predict_added
    left = predict([angles.convert(placement.achieved) for placement in placements])
    return dict(zip(solution.points, left.round(12).tolist(), strict=True))


def _placed_json(
    solution: "Solution", name: str, placements: Sequence["Placement"], angles: Angles
) -> dict[str, object]:
    return {
        "planes": [
            {"plane": plane, **placement_json(placement)}
            for plane, placement in zip(solution.planes, placements, strict=True)
        ],
        "residual": [
            {"point": point, **vector_json(solution, vector)}
            for point, vector in _left_by(solution, name, placements, angles).items()
        ],
    }


def _print_placed(
    solution: "Solution", name: str, placements: Sequence["Placement"], angles: Angles
) -> None:
    what = "correction" if name == "corrections" else name
    for plane, placement in zip(solution.planes, placements, strict=True):
        say(f"\nThe {what} in {plane}, as pieces:")
        print_pieces(placement, solution.weight_unit, angles)
    left = _left_by(solution, name, placements, angles)
    levels = ", ".join(f"{format_amount(abs(value))} at {point}" for point, value in left.items())
    say(f"\nWith these pieces, the {what} should leave {levels}.")
