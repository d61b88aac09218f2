"""Long columns of numbers, read a block at a time.

numpy parses a block when it is plain. Any other block goes cell by cell through the table's
own rules, which either understand it or name the cell at fault.
"""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np

from truespin.arrays import Floats, Ints
from truespin.errors import InputError
from truespin.formats import limits
from truespin.formats.columns import Column
from truespin.formats.stamps import is_stamp, stamp_seconds, unpadded_seconds
from truespin.formats.table import Row, Table
from truespin.units import LARGEST, convert
from truespin.units.numbers import plain, split_quantity

LEVELS = {"true": 1.0, "high": 1.0, "on": 1.0, "false": 0.0, "low": 0.0, "off": 0.0}
# Stands in for an empty cell, so that a NaN in the file is still caught. Too big to be data.
_BLANK = -1.25e300


@dataclass(frozen=True, eq=False)
class Series:
    """A column's numbers, with NaN for empty cells. `rows` holds their lines in the file.

    `clock` holds its times, where the file's format says which they are.
    """

    column: Column
    unit: str
    values: Floats
    rows: Ints
    clock: "Series | None" = None
    stamped: bool = False


def series_of(column: Column, values: Floats, clock: Series | None = None) -> Series:
    """Numbers that are in no text table. Their rows count the samples."""
    shared = clock and len(clock.rows) == len(values)
    rows = clock.rows if clock and shared else np.arange(1, len(values) + 1)
    return Series(column, column.unit, values, rows, clock)


def clock_of(times: Floats, unit: str = "s") -> Series:
    return series_of(Column(-1, "time", "time", unit), times)


def read_series(
    table: Table, columns: Sequence[Column], spare: Collection[Column] = ()
) -> list[Series]:
    """Dates and clock times come out in seconds; other values in their column's first unit.

    A `spare` column that cannot be read is left out.
    """

    def setbacks(series: list[Series]) -> int:
        return sum(int((np.diff(each.values) < 0).sum()) for each in series if each.stamped)

    found = _read_all(_Reader(table, columns, spare, stamp_seconds))
    if setbacks(found):
        mended = _read_all(_Reader(table, columns, spare, unpadded_seconds))
        return min(found, mended, key=setbacks)
    return found


def _read_all(reader: "_Reader") -> list[Series]:
    table, columns = reader.table, reader.columns
    parts: list[list[Floats]] = [[] for _ in columns]
    numbers, count = [], 0
    for lines in table.blocks():
        rows, block = reader.read([line for line in lines if line[1].strip()])
        filled = ~np.isnan(block).all(axis=1)
        numbers.append(rows[filled])
        for part, values in zip(parts, block.T, strict=True):
            part.append(values[filled])
        count += block.size
        table.source.require_count(count, limits.RECORDING_VALUES)
    rows = np.concatenate(numbers)
    series = []
    for column, unit, part in zip(columns, reader.units, parts, strict=True):
        stamped = column.index in reader.stamped
        series.append(Series(column, unit, np.concatenate(part), rows, stamped=stamped))
        part.clear()
    return [each for each in series if each.column not in reader.spoilt]


class _Reader:
    def __init__(
        self,
        table: Table,
        columns: Sequence[Column],
        spare: Collection[Column],
        seconds: Callable[[str], float],
    ) -> None:
        self.table, self.columns, self.spare, self.seconds = table, columns, spare, seconds
        self.spoilt: set[Column] = set()
        starts = {column.index: table.sample(column)[:3] for column in columns}
        self.stamped = {at for at, cells in starts.items() if any(map(is_stamp, cells))}
        self.worded = {at for at, cells in starts.items() if cells and cells[0].lower() in LEVELS}
        self.units = ["s" if each.index in self.stamped else each.unit for each in columns]
        self.cut_short: Row | None = None
        # A column that ends before the others may be filled up with NaN. Here are the first.
        self.ended: dict[int, Row] = {}

    def read(self, lines: list[tuple[int, str]]) -> tuple[Ints, Floats]:
        whole = lines and not (self.cut_short or self.ended)
        if whole and (block := self._plain(lines)) is not None:
            return np.array([number for number, _ in lines], np.int64), block
        rows, values = [], []
        for row in self.table.split(lines):
            # A logger that is stopped leaves half a row. Anywhere but last, that is a fault.
            if self.cut_short:
                self.cut_short.require_cells(self.columns)
            if any(each not in self.spare for each in self.columns if each.index >= len(row.cells)):
                self.cut_short = row
                continue
            rows.append(row.number)
            values.append([self._cell(row, at) for at in range(len(self.columns))])
        return np.array(rows, np.int64), np.array(values, float).reshape(-1, len(self.columns))

    def _plain(self, numbered: list[tuple[int, str]]) -> Floats | None:
        delimiter = self.table.layout.delimiter
        lines = [line for _, line in numbered]
        if not self._is_regular(lines):
            return None
        text = "\n".join(lines)
        for mark in ".,":
            foreign = any(mark not in column.marks for column in self.columns)
            if foreign and mark != delimiter and mark in text:
                return None
        if delimiter != ",":
            text = text.replace(",", ".")
        if delimiter != " ":
            text = _fill_blanks(text, delimiter)
        converters: dict[int | str, Callable[[str], float]]
        converters = dict.fromkeys(self.stamped, self.seconds)
        try:
            block: Floats = np.loadtxt(
                text.split("\n"),
                delimiter=None if delimiter == " " else delimiter,
                usecols=[column.index for column in self.columns],
                converters=converters or None,
                comments=None,
                quotechar='"',
                ndmin=2,
            )
        except ValueError:
            return None
        blank = block == _BLANK
        if len(block) != len(lines) or not (blank | (np.abs(block) <= LARGEST)).all():
            return None
        block[blank] = np.nan
        return block

    def _is_regular(self, lines: list[str]) -> bool:
        """numpy would overlook spare cells, and would read a comment that has numbers in it."""
        delimiter, width = self.table.layout.delimiter, len(self.table.columns)
        if self.columns[0].index and any(line.lstrip().startswith(("#", "//")) for line in lines):
            return False
        if delimiter == " ":
            return all(len(line.split()) == width for line in lines)
        spare = max(line.count(delimiter) for line in lines) + 1 - width
        return spare <= 0 or all(line.endswith(delimiter * spare) for line in lines)

    def _cell(self, row: Row, at: int) -> float:
        column = self.columns[at]
        text = row.text(column)
        if not text:
            return math.nan
        if text.lower() == "nan":
            self.ended.setdefault(at, row)
            return math.nan
        if at in self.ended:
            row = self.ended[at]
            text = row.cells[column.index]
        try:
            if column.index in self.stamped:
                return self.seconds(plain(text))
            if column.index in self.worded and text.lower() in LEVELS:
                return LEVELS[text.lower()]
            value, unit = split_quantity(text, column.marks)
            self.units[at] = self.units[at] or unit
            return convert(value, unit, self.units[at])
        except InputError as error:
            if column not in self.spare:
                raise row.error(str(error), column) from None
            self.spoilt.add(column)
            return math.nan


def _fill_blanks(text: str, delimiter: str) -> str:
    text = f"\n{text}\n"
    # Twice for a run of empty cells, since neighbouring matches overlap.
    for before, after in (("\n", delimiter), (delimiter, "\n"), *[(delimiter, delimiter)] * 2):
        text = text.replace(before + after, f"{before}{_BLANK}{after}")
    return text[1:-1]
