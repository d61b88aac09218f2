"""Reading recordings from text tables."""

import re
from dataclasses import replace

from truespin.formats.bulk import LEVELS, read_series
from truespin.formats.columns import Column
from truespin.formats.csv_notes import read_notes
from truespin.formats.instruments.scopes import read_scope
from truespin.formats.kinds import Kind, kind_of, likeliest_sensors, with_known_unit
from truespin.formats.layout import is_value
from truespin.formats.roles import chosen_channels, is_named_time, named_tach
from truespin.formats.settings import rate_above
from truespin.formats.signals import Signals
from truespin.formats.source import Source
from truespin.formats.stamps import is_stamp
from truespin.formats.table import Table
from truespin.formats.tach import Options
from truespin.units import UNITS

_FEWEST_ROWS = 16


def read_text(source: Source, options: Options) -> Signals:
    if signals := read_scope(source):
        return signals
    table = _table_in(source)
    declared, warnings = read_notes(table)
    tach = named_tach(table, options, declared)
    columns = [each for each in table.columns if each == tach or _holds_data(table, each)]
    if not columns:
        raise table.error("no column holds numbers. Check that this file is a recording.")
    clocks = [each for each in columns if is_named_time(each) and kind_of(each) is not Kind.OTHER]
    clocks = clocks or columns[:1]
    wanted = chosen_channels(table, options) or likeliest_sensors(
        [each for each in columns if each not in (tach, *clocks)]
    )
    needed = {tach, *wanted, *clocks} if wanted and not declared else set(columns)
    # Of the rest, one that does not say what it is may yet prove to be a clock or the tach.
    spare = [each for each in columns if each not in needed and kind_of(each) is not Kind.OTHER]
    series = read_series(table, [each for each in columns if each in (*needed, *spare)], {*spare})
    unread = [each for each in columns if each not in {found.column for found in series}]
    return Signals(table, series, rate_above(table.layout), declared, warnings, unread)


def _table_in(source: Source) -> Table:
    """Columns that share a header, as `Voltage (V)`, are named by the row above, or by number."""
    layout = Table(source).layout
    headers = [column.header for column in layout.columns]
    above = dict(enumerate(layout.titles[-1][1] if layout.titles else ()))
    columns = []
    for column in layout.columns:
        if column.header and headers.count(column.header) > 1 and not is_named_time(column):
            name = above.get(column.index) or f"{column.name} {column.index + 1}"
            column = replace(column, header=name, name=name)
        columns.append(with_known_unit(source, column))
    return Table(source, layout=replace(layout, columns=tuple(columns)))


def merit_as_recording(source: Source) -> int:
    """0 for notes, 1 for rows of numbers, 2 for what says that it is vibration against time."""
    table = _table_in(source)
    rows = len(table.layout.sample)
    numeric = [
        column
        for column in table.columns
        if sum(map(is_value, table.sample(column))) >= max(_FEWEST_ROWS, 0.9 * rows)
    ]
    timed = any(is_named_time(column) or column.unit in UNITS["time"] for column in numeric)
    return bool(numeric) + (timed and Kind.VIBRATION in map(kind_of, numeric))


def _holds_data(table: Table, column: Column) -> bool:
    """Columns of words, and of dates with no time, are passed over."""
    cells = table.sample(column)
    if column.holds_notes or (cells and all(is_stamp(text) and ":" not in text for text in cells)):
        return False
    # A column whose every cell is misspelt must still be read, so that it is reported.
    return not cells or any(
        is_value(text) or text.lower() in LEVELS or re.match(r"\W{0,2}\d", text) for text in cells
    )
