"""The columns of a run table, and which holds what."""

import re
from dataclasses import dataclass, replace

from truespin.errors import InputError
from truespin.formats import limits
from truespin.formats.cells import RADIUS, is_blank, is_polar, radius_of
from truespin.formats.columns import Column, split_header
from truespin.formats.kinds import SPEED_NAMES, Kind, kind_of
from truespin.formats.layout import is_value
from truespin.formats.stamps import is_stamp
from truespin.formats.table import Table
from truespin.units import Units, known_unit, weight_kind
from truespin.units.numbers import plain
from truespin.words import quote

_HEADER_RADIUS = re.compile(rf"[,;]? ?(?:at |@ ?)?{RADIUS}", re.IGNORECASE)
_U95 = re.compile(r"(.+?)[ _](?:u95|±|uncertainty)", re.IGNORECASE)
_NUMERIC = re.compile(r"^\W?\W?\d|\d ?[@∠]")


@dataclass(frozen=True)
class Plane:
    column: Column
    radius_m: float | None


@dataclass(frozen=True)
class Point:
    column: Column
    u95: Column | None


@dataclass(frozen=True)
class RunColumns:
    run: Column | None
    rpm: Column | None
    planes: tuple[Plane, ...]
    points: tuple[Point, ...]
    left_out: list[Column]

    @property
    def numeric(self) -> list[Column]:
        columns = [self.rpm, *(plane.column for plane in self.planes)]
        columns += [column for point in self.points for column in (point.column, point.u95)]
        return [column for column in columns if column]


def find_run_columns(table: Table, units: Units) -> RunColumns:
    run = table.find("run", "run name", "run no", "run number")
    rpm = table.find(*SPEED_NAMES) or next((c for c in table.columns if c.unit == "rpm"), None)
    others = [column for column in table.columns if column not in (run, rpm)]
    planes = [column for column in others if plain(column.header).lower().startswith("plane")]
    others = [column for column in others if column not in planes and not column.holds_notes]
    if not planes:
        raise table.error(
            f"no column's name starts with 'plane'. The columns are {table.listing}. "
            "A run table needs a header like: run,plane 1,A"
        )
    measured = [column for column in others if _holds_readings(table, column)]
    left_out = [column for column in measured if _is_other_quantity(table, column)]
    measured = [column for column in measured if column not in left_out]
    if not measured:
        raise table.error("no column holds readings. Add one for each sensor, like 7.2@238.")
    if run is None and table.columns[0] in others and table.columns[0] not in measured + left_out:
        run = table.columns[0]
    for what, count, limit in (
        ("planes", len(planes), limits.PLANES),
        ("measuring points", len(measured), limits.POINTS),
    ):
        if count > limit:
            raise table.error(f"{count} {what} are more than the limit of {limit}. Use fewer.")
    weighed = tuple(_plane(table, column, units) for column in planes)
    found = RunColumns(run, rpm, weighed, _points(table, measured), left_out)
    for group in (found.planes, found.points):
        _refuse_twins(table, [each.column for each in group])
    return found


def _holds_readings(table: Table, column: Column) -> bool:
    """Columns of words, dates or row numbers do not; one with a single number in it does."""
    cells = [plain(row.text(column)) for row in table.rows if not is_blank(row.text(column))]
    if column.key in ("", "no", "nr") and cells in (
        _counting(0, len(cells)),
        _counting(1, len(cells)),
    ):
        return False
    named_by_row = column.index == 0 and not any(is_value(c) or "@" in c for c in cells)
    return not named_by_row and any(
        not is_stamp(cell) and (is_value(cell) or _NUMERIC.search(cell)) for cell in cells
    )


def _is_other_quantity(table: Table, column: Column) -> bool:
    """A temperature has no phase, so a column that has one is a reading whatever its name."""
    has_phase = any(is_polar(plain(row.text(column))) for row in table.rows)
    return kind_of(column) in (Kind.SPEED, Kind.OTHER) and not has_phase


def _counting(first: int, count: int) -> list[str]:
    return [str(number) for number in range(first, first + count)]


def _plane(table: Table, column: Column, units: Units) -> Plane:
    header, radius_m = column.header, None
    if column.sense not in ("", "lag", "with rotation", "against rotation"):
        raise table.error(
            f"{column.sense} could be either way. Write (with rotation) or (against rotation).",
            column,
        )
    if match := _HEADER_RADIUS.search(header, len("plane")):
        try:
            radius_m = radius_of(match, column.marks, units)
        except InputError as error:
            raise table.error(str(error), column) from None
        header = re.sub(r"\( ?\)|\[ ?\]", "", header.replace(match[0], "")).strip()
    name, unit = split_header(header)
    if name.lower() == "plane" and header[-1].isupper():  # plane G, not a plane in grams
        name, unit = header, ""
    if not weight_kind(unit):
        if re.search(r"\d ?(mm|cm|in)\b", unit) or (known_unit(unit) and header[-1] in ")]"):
            raise table.error(
                f"{quote(unit)} is not a unit of mass or unbalance. "
                "Write the header like 'plane 1 (g) r=50 mm'.",
                column,
            )
        name, unit = header, ""
    if not unit and column.name == column.header and weight_kind(column.unit):
        unit = column.unit  # from a row of units
    return Plane(replace(column, name=name, unit=unit), radius_m)


def _points(table: Table, measured: list[Column]) -> tuple[Point, ...]:
    columns = [_with_point_name(column) for column in measured]
    names = {column.name.casefold() for column in columns}
    u95s = {
        match[1].casefold(): column
        for column in columns
        if (match := _U95.fullmatch(column.name)) and match[1].casefold() in names
    }
    points = [column for column in columns if column not in u95s.values()]
    for column in points:
        if not column.header:
            raise table.error("the column has readings but no name. Give it one.", column)
        if column.sense not in ("", "lag", "lead"):
            raise table.error("a phase is a lag or a lead. Write (lag) or (lead).", column)
    return tuple(Point(column, u95s.get(column.name.casefold())) for column in points)


def _with_point_name(column: Column) -> Column:
    """`motor in` and `A (left)` are names, with no unit in them."""
    if column.name == column.header:
        return replace(column, unit=known_unit(column.unit))
    bracketed = column.header[-1] in ")]}\uff09"
    if known_unit(column.unit) and (bracketed or re.search("[/µ°]|mil", column.unit)):
        return column
    return replace(column, name=column.header, unit="")


def _refuse_twins(table: Table, columns: list[Column]) -> None:
    seen = set()
    for column in columns:
        if column.name.casefold() in seen:
            raise table.error(f"two columns are named {quote(column.name)}. Rename one.")
        seen.add(column.name.casefold())
