"""Run tables: a row a run, with the weights that were on the rotor and what each point read."""

import cmath
import math
import re
from dataclasses import replace
from pathlib import Path

from truespin.balance.ledger import Ledger, Run
from truespin.codes import Code
from truespin.errors import InputError, require_positive
from truespin.formats import limits
from truespin.formats.atomic import write_atomically
from truespin.formats.cells import Vector, WrittenWeight, is_blank, parse_weights, with_detector_of
from truespin.formats.columns import Column, key_of, listing, split_header
from truespin.formats.export import Cell, encode_csv, format_csv
from truespin.formats.parts import CHOOSE_SHEET
from truespin.formats.run_columns import Plane, Point, RunColumns, find_run_columns
from truespin.formats.source import Source
from truespin.formats.split_columns import with_vectors_joined
from truespin.formats.table import Row, Table, open_table
from truespin.notice import Notice
from truespin.units import UNITS, Quantity, Units, convert, sine_ratio, split_detector, unit_ratio
from truespin.units.numbers import split_quantity
from truespin.units.vibration import is_decibels
from truespin.vectors import Angles, angle_deg
from truespin.words import with_unit

_NOT_MEASURED = complex(math.nan, math.nan)
_SUMS = ("total", "totals", "sum")
_RUNOUT = ("runout", "run out", "slow roll", "slowroll")
_GR = re.compile(r"(?<![^\W\d_])grs?(?:mm|cm)?(?![^\W\d_])", re.IGNORECASE)
_SENSE_NOTE = re.compile(r"angles run ((?:with|against) rotation)", re.IGNORECASE)


def read_run_table(
    path: str | Path,
    *,
    angles: Angles | None = None,
    units: Units = Units.METRIC,
    sheet: str | None = None,
) -> Ledger:
    """`angles` is the way the table's weights are counted. Readings are lags either way.

    Left out, it is what a comment in the table says, or else against rotation. With `units`
    in inches, bare weights are in ounces and bare radii in inches. `sheet` names a workbook's.
    """
    return read_runs_and_sense(path, angles, Units(units), sheet)[0]


def read_runs_and_sense(
    path: str | Path, angles: Angles | None, units: Units, sheet: str | None
) -> tuple[Ledger, Angles, tuple[Notice, ...]]:
    source = Source(path, limits.TABLE_BYTES)
    table = with_vectors_joined(open_table(source, "plane", sheet, remedy=CHOOSE_SHEET))
    if len(table.rows) > limits.RUNS:
        raise table.error(
            f"{len(table.rows)} runs are more than the limit of {limits.RUNS}. "
            "If this is a recording, give it to `truespin analyze`."
        )
    said = [note[1].lower() for note in map(_SENSE_NOTE.search, table.layout.comments) if note]
    columns = find_run_columns(table, units)
    said += [plane.column.sense for plane in columns.planes if "rotation" in plane.column.sense]
    stated = {Angles(sense.replace(" ", "-")) for sense in said}
    if len(stated | {Angles(angles)} if angles else stated) > 1:
        raise table.error(
            f"a comment or a header says that its angles run {said[0]}, and another or --angles "
            "says the opposite. Leave out --angles, or correct the table."
        )
    angles = Angles(angles or next(iter(stated), Angles.AGAINST_ROTATION))
    ledger = _ledger(table, columns, angles, units)
    notices = _grams_assumed(table) if ledger.weight_unit else ()
    if columns.left_out:
        message = (
            f"Left out as not vibration: {listing(columns.left_out)}. "
            "If one is a measuring point, give its unit, like 'A (mm/s)'."
        )
        notices += (Notice(Code.PART_CHOSEN, message),)
    return ledger, angles, notices


def _grams_assumed(table: Table) -> tuple[Notice, ...]:
    """The lines are searched, since the cells and the row of units have lost their spelling."""
    if not any(_GR.search(line) for _, lines in table.source.blocks() for line in lines):
        return ()
    message = (
        "'gr' was read as grams. If every weight is in grains, read the answer's g as grains too. "
        "To avoid this warning, write g."
    )
    return (Notice(Code.GRAMS_ASSUMED, message),)


def _ledger(table: Table, columns: RunColumns, angles: Angles, units: Units) -> Ledger:
    rows = table.rows
    numeric = columns.numeric
    for row in rows:
        row.require_cells(numeric)
    weight_unit, radii_m, weights = _read_weights(rows, columns.planes, units)
    point_units, readings = _read_readings(rows, columns.points)

    runs: list[Run] = []
    runout = None
    for row, fitted, read in zip(rows, weights, readings, strict=True):
        name = (row.text(columns.run) if columns.run else "") or f"run {len(runs) + 1}"
        if key_of(name) in _SUMS and (not any(fitted) or _adds_up(read, runs)):
            raise row.error("this is a sum, not a run. Delete the row, or start it with #.")
        run = _run(row, columns, name, tuple(map(angles.convert, fitted)), read)
        if key_of(name) not in _RUNOUT:
            runs.append(run)
        elif runout is not None or not run.has_phase:
            raise row.error("runout takes one row, of amplitudes with angles. Correct the table.")
        else:
            runout = tuple(0j if cmath.isnan(each) else each for each in run.readings)
    return Ledger(
        planes=tuple(plane.column.name for plane in columns.planes),
        points=tuple(point.column.name for point in columns.points),
        runs=tuple(runs),
        weight_unit=weight_unit,
        runout=runout,
        radii_m=radii_m if any(radii_m) else None,
        point_units=point_units if any(point_units) else None,
    )


def _adds_up(read: tuple[Vector | None, ...], runs: list[Run]) -> bool:
    sums = (sum(abs(run.readings[at]) for run in runs) for at in range(len(read)))
    pairs = zip(read, sums, strict=True)
    return all(math.isclose(each.amplitude, total, rel_tol=0.01) for each, total in pairs if each)


def _read_weights(
    rows: tuple[Row, ...], planes: tuple[Plane, ...], system: Units
) -> tuple[str, tuple[float | None, ...], list[tuple[complex, ...]]]:
    """The unit, each plane's radius, and each row's total in each plane, stated in those."""
    written = [[_weights_in(row, plane.column, system) for row in rows] for plane in planes]
    units = [
        [unit for unit in (plane.column.unit, *(w.unit for cell in cells for w in cell)) if unit]
        for plane, cells in zip(planes, written, strict=True)
    ]
    named = [unit for own in units for unit in own]
    # A metric table may be in any unit, named or not: the answer is in the same one.
    if not named and system is Units.INCH:
        named = [system.unit(Quantity.MASS)]
    unit = named[0] if named else ""
    radii_m, totals = [], []
    for plane, cells, own in zip(planes, written, units, strict=True):
        radius_m = plane.radius_m or next(
            (weight.radius_m for cell in cells for weight in cell if weight.radius_m), None
        )
        assumed = {plane.column.unit} if plane.column.unit else set(own or named or [""])
        column = []
        for row, cell in zip(rows, cells, strict=True):
            with row.blame(plane.column):
                weights = [_complete(weight, assumed, plane, radius_m) for weight in cell]
                column.append(sum((weight.vector(unit, radius_m) for weight in weights), 0j))
        radii_m.append(radius_m)
        totals.append(column)
    return unit, tuple(radii_m), list(zip(*totals, strict=True))


def _weights_in(row: Row, column: Column, units: Units) -> tuple[WrittenWeight, ...]:
    with row.blame(column):
        return parse_weights(row.text(column), marks=column.marks, units=units)


def _complete(
    weight: WrittenWeight, units: set[str], plane: Plane, radius_m: float | None
) -> WrittenWeight:
    """Give a bare weight its unit, and refuse it if the unit or the radius would be a guess."""
    if not weight.unit:
        if len(units) > 1:
            raise InputError(
                f"this weight has no unit, and others are in {' and '.join(sorted(units))}. "
                "Give it one."
            )
        weight = replace(weight, unit=next(iter(units)))
    needs_radius = radius_m and weight.unit not in UNITS["unbalance"]
    if needs_radius and not (weight.radius_m or plane.radius_m):
        raise InputError(
            "this weight has no radius, and others in its plane have. Give it one, or put the "
            f"usual radius in the header, like '{plane.column.name} r=50 mm'."
        )
    return weight


def _read_readings(
    rows: tuple[Row, ...], points: tuple[Point, ...]
) -> tuple[tuple[str, ...], list[tuple[Vector | None, ...]]]:
    """Each point's unit and each row's readings. All of a kind are in the first unit named for it.

    Where the table names one unit only, it stands for the points that name none.
    """
    targets: list[str] = []
    columns, units_named = [], set()
    for point in points:
        column = point.column
        written = [None if is_blank(row.text(column)) else row.vector(column) for row in rows]
        named = [each.unit for each in written if each and each.unit]
        own = column.unit or next(iter(named), "")
        if is_decibels(own) or is_decibels(split_header(column.header)[1]):
            raise rows[0].error("decibels cannot be solved. Give each as 10^(dB/20).", column)
        units_named |= {own, *named} - {""}
        kind = split_detector(own)[0]
        targets.append(next((u for u in targets if unit_ratio(kind, split_detector(u)[0])), own))
        converted = []
        for row, vector in zip(rows, written, strict=True):
            if vector and not (vector.unit or column.unit) and len(set(named)) > 1:
                raise row.error("the reading has no unit, and others differ. Give it one.", column)
            converted.append(vector and _in_unit(row, point, vector, own, targets[-1]))
        columns.append(converted)
    usual = units_named.pop() if len(units_named) == 1 else ""
    return tuple(unit or usual for unit in targets), list(zip(*columns, strict=True))


def _in_unit(row: Row, point: Point, vector: Vector, own: str, target: str) -> Vector:
    with row.blame(point.column):
        unit_read = with_detector_of(point.column.unit, vector.unit or own)
        scale = sine_ratio(unit_read, target).real
    u95 = None if vector.u95 is None else vector.u95 * scale
    if u95 is None and point.u95 and not is_blank(row.text(point.u95)):
        with row.blame(point.u95):
            u95, unit = split_quantity(row.text(point.u95), point.u95.marks)
            unit = with_detector_of(unit_read, unit or point.u95.unit or unit_read)
            if u95 < 0:
                raise InputError("an uncertainty cannot be negative. Drop the sign.")
            u95 *= vector.amplitude * scale / 100 if unit == "%" else sine_ratio(unit, target).real
    return Vector(vector.amplitude * scale, vector.angle_deg, target, u95)


def _run(
    row: Row,
    columns: RunColumns,
    name: str,
    weights: tuple[complex, ...],
    vectors: tuple[Vector | None, ...],
) -> Run:
    read = [(point, each) for point, each in zip(columns.points, vectors, strict=True) if each]
    if not read:
        raise row.error("the run has no readings. Fill them in, or delete the row.")
    has_angle = any(each.angle_deg is not None for _, each in read)
    has_u95 = any(each.u95 is not None for _, each in read)
    for point, each in read:
        if has_angle and each.angle_deg is None and each.amplitude:
            raise row.error(
                "this reading has no angle, and others in the run have. Write amplitude@angle, "
                "or name the column 'notes' if it is not a measuring point.",
                point.column,
            )
        if has_u95 and each.u95 is None:
            raise row.error(
                "this reading has no uncertainty, and others in the run have. "
                "Add one, like 7.2@238 ± 0.1.",
                point.column,
            )
    u95 = tuple(each.u95 if each and each.u95 is not None else math.nan for each in vectors)
    return Run(
        name,
        weights,
        tuple(each.value if each else _NOT_MEASURED for each in vectors),
        u95=u95 if has_u95 else None,
        rpm=_rpm(row, columns.rpm),
        has_phase=has_angle or not any(each.amplitude for _, each in read),
    )


def _rpm(row: Row, column: Column | None) -> float | None:
    if column is None or is_blank(row.text(column)):
        return None
    with row.blame(column):
        text = row.text(column)
        speed, unit = split_quantity(text, ".,")
        unit = unit or column.unit or "rpm"
        # No rotor is balanced at 1.480 rpm: that mark divides thousands.
        if unit == "rpm" and speed < 100 and re.match(r"[1-9]\d?[.,]\d{3}(?![\deE])", text):
            speed = round(1000 * speed, 6)
        return require_positive("speed", convert(speed, unit, "rpm"))


def format_run_table(ledger: Ledger, *, angles: Angles = Angles.AGAINST_ROTATION) -> str:
    """The ledger as CSV that `read_run_table` reads back."""
    has_rpm = any(run.rpm is not None for run in ledger.runs)
    radii_m = ledger.radii_m or (None,) * len(ledger.planes)
    header = ["run", *(["rpm"] if has_rpm else [])]
    for name, radius_m in zip(ledger.planes, radii_m, strict=True):
        title = name if name.lower().startswith("plane") else f"plane {name}"
        radius = f" r={radius_m * 1e3:.10g} mm" if radius_m else ""
        header.append(with_unit(title, ledger.weight_unit) + radius)
    runs = ledger.runs
    if ledger.runout is not None:
        runs = (Run("runout", (0j,) * len(ledger.planes), ledger.runout), *runs)
    rows: list[list[Cell]] = [
        [
            run.name,
            *([_rpm_text(run.rpm)] if has_rpm else []),
            *(_polar_text(Angles(angles).convert(each)) if each else "" for each in run.weights),
            *(_reading_text(run, index) for index in range(len(ledger.points))),
        ]
        for run in runs
    ]
    units = ledger.point_units or ("",) * len(ledger.points)
    note = "# Weight angles run with rotation.\r\n" if angles == Angles.WITH_ROTATION else ""
    return note + format_csv([*header, *map(with_unit, ledger.points, units)], rows)


def write_run_table(
    path: str | Path, ledger: Ledger, *, angles: Angles = Angles.AGAINST_ROTATION
) -> None:
    write_atomically(path, encode_csv(format_run_table(ledger, angles=angles)))


def _rpm_text(rpm: float | None) -> str:
    text = "" if rpm is None else f"{rpm:.10g}"
    return f"{text}0" if len(text.partition(".")[2]) == 3 else text


def _polar_text(vector: complex) -> str:
    return f"{abs(vector):.10g}@{round(angle_deg(vector), 7) % 360:.10g}"


def _reading_text(run: Run, index: int) -> str:
    vector = run.readings[index]
    if cmath.isnan(vector):
        return ""
    text = _polar_text(vector) if run.has_phase else f"{abs(vector):.10g}"
    # In a table, every reading of a run has an uncertainty or none has.
    pairs = zip(run.readings, run.u95 or (), strict=False)
    if not run.u95 or any(math.isnan(u95) and not cmath.isnan(read) for read, u95 in pairs):
        return text
    return f"{text} +/- {run.u95[index]:.10g}"
