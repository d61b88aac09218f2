"""A machine's levels over the months, from a hand-kept table or a monitor's log."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from truespin.codes import Code
from truespin.formats import limits
from truespin.formats.cells import is_blank
from truespin.formats.columns import Column, listing
from truespin.formats.history_dates import date_column, find_dating
from truespin.formats.kinds import Kind, kind_of
from truespin.formats.layout import is_missing
from truespin.formats.level_tables import point_columns, readings_in
from truespin.formats.parts import CHOOSE_SHEET, choose_part
from truespin.formats.source import Source
from truespin.formats.split_columns import with_vectors_joined
from truespin.formats.stamps import is_stamp
from truespin.formats.table import Header, Row, Table
from truespin.notice import Notice
from truespin.units import known_unit
from truespin.units.numbers import NUMBER
from truespin.words import quote

_NUMERIC = re.compile(r"\W{0,2}\d")
_BEARING_AND_AXIS = re.compile(r"\d\d?[HVAXYZ]")
_ROW_NUMBER = re.compile(r"|id|n|no|nr|index|row|unnamed 0")
_PLACE = re.compile(
    r"(measur\w+ )?(point|location|position|sensor|machine|asset|channel|tag|axis|direction)"
    r"( id| name| no)?"
)


@dataclass(frozen=True)
class History:
    """One measuring point's levels, oldest first. `unit` is "" if the file names none."""

    point: str
    unit: str
    dates: tuple[datetime, ...]
    levels: tuple[float, ...]


def read_history(
    path: str | Path,
    *,
    sheet: str | None = None,
    points: Sequence[str] = (),
    day_first: bool | None = None,
) -> tuple[tuple[History, ...], tuple[Notice, ...]]:
    """Dates, and a column of levels for each point or else a column that names each row's."""
    source, notices = choose_part(
        Source(path, limits.TABLE_BYTES),
        sheet,
        lambda part: bool(date_column(_table_in(part))),
        CHOOSE_SHEET,
    )
    table = with_vectors_joined(_table_in(source))
    dating = find_dating(table, day_first)
    filled = point_columns(table, dating.dates, dating.clock)
    numeric = [column for column in filled if _holds_numbers(table, column)]
    levels = [each for each in numeric if each.unit or not _PLACE.fullmatch(each.key)] or numeric
    dated = {
        row.number: dating.moment(row)
        for row in table.rows
        if not all(is_blank(row.text(column)) for column in levels)
    }
    rows = [row for row in table.rows if row.number in dated]
    places = _by_place(rows, [column for column in filled if column not in levels], dated)
    wanted, left_out = _chosen(table, list(places), levels, points)
    histories = []
    units = table.find("unit", "units")
    for name, place, column in wanted:
        gaps = [row for row in places[place] if is_missing(row.text(column))]
        kept = (row for row in places[place] if not is_missing(row.text(column)))
        unit, readings = readings_in((_with_unit(row, column, units) for row in kept), column)
        if gaps:
            message = f"{name}: levels such as {quote(gaps[0].text(column))} in row "
            notices += (Notice(Code.EMPTY_CELLS, f"{message}{gaps[0].number} were left out."),)
        if readings:
            readings.sort(key=lambda each: dated[each[0].number])
            dates = tuple(dated[row.number] for row, _ in readings)
            histories.append(History(name, unit, dates, tuple(v.amplitude for _, v in readings)))
    if not histories:
        raise table.error(
            f"no column holds levels of vibration. The columns are {table.listing}. "
            "Add one for each measuring point, or name one with --point."
        )
    return tuple(histories), notices + left_out


def _table_in(source: Source) -> Table:
    """Points may be named by numbers, and then only the dates' name shows which is the header."""
    for word in ("date", "time"):
        table = Table(source, header_word=word)
        named = any(column.key.startswith(word) for column in table.columns)
        if named and not any(is_stamp(column.header) for column in table.columns):
            return table
    return Table(source)


def _holds_numbers(table: Table, column: Column) -> bool:
    """A column whose every number is misspelt counts, so that it is reported."""
    cells = (row.text(column) for row in table.rows)
    numbers = (text for text in cells if _NUMERIC.match(text))
    return any(not (is_stamp(text) or _BEARING_AND_AXIS.fullmatch(text)) for text in numbers)


def _by_place(
    rows: list[Row], labels: list[Column], dated: dict[int, datetime]
) -> dict[str, list[Row]]:
    """The rows of each point, where a column names it: by its header, or by parting equal dates."""

    def distinct(columns: list[Column]) -> int:
        return len({(dated[row.number], *map(row.text, columns)) for row in rows})

    naming = [column for column in labels if _PLACE.fullmatch(column.key)]
    if not naming and distinct([]) < 0.8 * len(rows):
        naming = [column for column in labels if distinct([column]) > 0.95 * len(rows)][:1]
    naming = [column for column in naming if len({row.text(column) for row in rows}) > 1]
    places: dict[str, list[Row]] = {}
    for row in rows:
        if blank := next((column for column in naming if not row.text(column)), None):
            raise row.error("the point has no name. Name it in every row.", blank)
        places.setdefault(" ".join(map(row.text, naming)), []).append(row)
    return places


def _chosen(
    table: Table, places: list[str], levels: list[Column], points: Sequence[str]
) -> tuple[list[tuple[str, str, Column]], tuple[Notice, ...]]:
    """Each point's name, place and column: those asked for, or else all that hold vibration."""
    others = [each for each in levels if kind_of(each) in (Kind.SPEED, Kind.OTHER)]
    usual = [each for each in levels if each not in others and not _is_row_number(table, each)]
    found = [
        (place if place and usual == [column] else f"{place} {name}".strip(), place, column)
        for place in places
        for column in (levels if points else usual)
        for name in [column.name or f"column {column.label}"]
    ]
    if len(found) > limits.POINTS:
        raise table.error(
            f"{len(found)} measuring points are more than the limit of {limits.POINTS}. Use fewer."
        )
    if points:
        names = (Column(at, each[0], each[0]) for at, each in enumerate(found))
        header = Header(table.source, names)
        places_wanted = {each.index for text in points for each in header.named(text, "--point")}
        return [found[at] for at in sorted(places_wanted)], ()
    others = [each for each in others if kind_of(each) is Kind.OTHER]
    message = f"Left out as not vibration: {listing(others)}. To see one, give --point."
    return found, (Notice(Code.PART_CHOSEN, message),) if others else ()


def _is_row_number(table: Table, column: Column) -> bool:
    cells = table.sample(column)
    numbers = len(set(cells)) == len(cells) and all(map(str.isdigit, cells))
    return numbers and bool(_ROW_NUMBER.fullmatch(column.key))


def _with_unit(row: Row, column: Column, units: Column | None) -> Row:
    """Where a column of its own gives each row's."""
    text, unit = row.text(column), known_unit(row.text(units)) if units else ""
    if not (unit and not column.unit and re.fullmatch(NUMBER, text)):
        return row
    cells = [*row.cells[: column.index], f"{text} {unit}", *row.cells[column.index + 1 :]]
    return replace(row, cells=cells)
