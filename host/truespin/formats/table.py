"""The one reader of text tables. Run tables, recordings and part tables all come through it."""

import contextlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path

from truespin.errors import InputError
from truespin.formats import limits
from truespin.formats.cells import Vector, parse_vector
from truespin.formats.columns import Column, key_of, listing
from truespin.formats.layout import Layout, find_layout, split_rows
from truespin.formats.parts import choose_part
from truespin.formats.source import Source
from truespin.formats.stamps import parse_moment
from truespin.units import unit_size
from truespin.units.numbers import plain, split_quantity
from truespin.words import quote


@dataclass(frozen=True)
class Row:
    """A row of data. `number` is its line in the file, and every error names it."""

    source: Source
    number: int
    cells: list[str]

    def error(self, problem: str, column: Column | None = None) -> InputError:
        return self.source.error(problem, self.number, column.label if column else None)

    @contextlib.contextmanager
    def blame(self, column: Column) -> Iterator[None]:
        """Add this cell's place to any InputError raised inside."""
        try:
            yield
        except InputError as error:
            raise self.error(str(error), column) from None

    def text(self, column: Column) -> str:
        return self.cells[column.index] if column.index < len(self.cells) else ""

    def number_in(self, column: Column) -> float:
        """A number with no unit."""
        with self.blame(column):
            value, unit = split_quantity(self.text(column), column.marks)
            if unit:
                raise InputError(f"{quote(self.text(column))} has a unit. Give the number alone.")
        return value

    def quantity(self, column: Column, kind: str, default_unit: str) -> float:
        """The value in SI. Its unit is the cell's, or else the header's, or else the default."""
        with self.blame(column):
            value, unit = split_quantity(self.text(column), column.marks)
            return value * unit_size(unit or column.unit or default_unit, kind)

    def vector(self, column: Column) -> Vector:
        with self.blame(column):
            vector = parse_vector(self.text(column), marks=column.marks)
        if column.sense == "lead" and vector.angle_deg:
            return replace(vector, angle_deg=-vector.angle_deg % 360)
        return vector

    def moment(self, column: Column) -> datetime:
        with self.blame(column):
            return parse_moment(plain(self.text(column)))

    def require_cells(self, columns: Iterable[Column]) -> None:
        """Refuse a short row, whose cells may have slipped into the wrong columns."""
        needed = max(column.index for column in columns) + 1
        if len(self.cells) < needed:
            raise self.error(
                f"the row has {len(self.cells)} cells where {needed} are needed. "
                "Keep the delimiter of each empty cell, and start a line of notes with #."
            )


class Header:
    """A file's columns, or its variables or records, and how to find one by name."""

    def __init__(self, source: Source, columns: Iterable[Column]) -> None:
        self.source = source
        self.columns = tuple(columns)

    def error(self, problem: str, column: Column | None = None) -> InputError:
        return self.source.error(problem, column=column.label if column else None)

    def find(self, *names: str) -> Column | None:
        """The column that has one of these names, in any case and with any unit."""
        for key in filter(None, map(key_of, names)):
            found = [each for each in self.columns if key in (each.key, key_of(each.header))]
            if len(found) > 1:
                raise self.error(f"two columns are named {quote(key)}. Rename or delete one.")
            if found:
                return found[0]
        return None

    def require(self, *names: str) -> Column:
        column = self.find(*names)
        if column is None:
            raise self.error(
                f"no column is named {' or '.join(map(quote, names))}. "
                f"The columns are {self.listing}. Rename the right one."
            )
        return column

    def named(self, wanted: str, purpose: str) -> list[Column]:
        """What a user means by a whole name, a number from 1, or some words of a name."""
        key = key_of(wanted)
        tests: tuple[Callable[[Column], bool], ...] = (
            lambda each: each.header == wanted.strip(),
            lambda each: key in (each.key, key_of(each.header)),
            lambda each: key.removeprefix("column ") == str(each.index + 1),
            lambda each: not key.isdigit() and f" {key} " in f" {each.key} ",
        )
        for test in tests if key else ():
            if found := list(filter(test, self.columns)):
                return found
        raise self.error(
            f"there is no column {quote(wanted)} for {purpose}. The columns are "
            f"{self.listing}. Give one of these, or its number from 1."
        )

    @property
    def listing(self) -> str:
        return listing(self.columns)


class Table(Header):
    """A table's columns, and its rows on demand. A file with no header has unnamed columns."""

    def __init__(
        self, source: Source, *, header_word: str | None = None, layout: Layout | None = None
    ) -> None:
        self.layout = layout or find_layout(source, header_word)
        super().__init__(source, self.layout.columns)

    def sample(self, column: Column) -> list[str]:
        """The column's first few hundred cells, less the empty ones."""
        rows = (cells for _, cells in self.layout.sample if column.index < len(cells))
        return [cells[column.index] for cells in rows if cells[column.index]]

    @cached_property
    def rows(self) -> tuple[Row, ...]:
        return tuple(self.split(line for block in self.blocks() for line in block))

    def blocks(self) -> Iterator[list[tuple[int, str]]]:
        """The numbered lines below the header, a block at a time."""
        for first, lines in self.source.blocks():
            skip = max(0, self.layout.first_row - first)
            yield list(enumerate(lines[skip:], first + skip))

    def split(self, lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
        width = len(self.columns)
        for number, cells in split_rows(self.source, lines, self.layout.delimiter):
            row = Row(self.source, number, cells)
            if any(cells[width:]):
                raise row.error(
                    f"the row has {len(cells)} cells but the table has {width} columns. "
                    "If commas are decimal marks too, separate the columns with semicolons."
                )
            yield row


def read_table(
    path: str | Path, *, header_word: str | None = None, sheet: str | None = None
) -> Table:
    """Read a table, whatever its encoding, delimiter and decimal mark, or a workbook's sheet.

    `header_word`, in lower case, begins some name in the header. It helps to tell the header from
    titles and data where names may be numbers, and the right sheet from the others.
    """
    return open_table(Source(path, limits.TABLE_BYTES), header_word, sheet)


def open_table(
    source: Source,
    header_word: str | None,
    sheet: str | None = None,
    *,
    remedy: str = "Save the right one as a file of its own.",
) -> Table:
    """Of several sheets, the one with `header_word` in its header."""

    def merit(part: Source) -> int:
        table = Table(part, header_word=header_word)
        return any(column.key.startswith(header_word or "") for column in table.columns)

    return Table(choose_part(source, sheet, merit, remedy)[0], header_word=header_word)
