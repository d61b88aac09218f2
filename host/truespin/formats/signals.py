"""From a file's columns of numbers to a recording: each channel with its times, and the tach."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from truespin.arrays import Bools, Floats
from truespin.codes import Code
from truespin.formats.bulk import Series
from truespin.formats.columns import Column
from truespin.formats.csv_notes import Declared
from truespin.formats.roles import Roles, find_roles, is_time_list
from truespin.formats.settings import StatedRate
from truespin.formats.table import Header
from truespin.formats.tach import Edges, Options, edges_in_list, edges_in_signal, read_tach_times
from truespin.formats.timebase import Timebase, is_counter, read_timebase
from truespin.measure.recording import Channel, Recording
from truespin.notice import Notice
from truespin.words import quote


@dataclass(frozen=True)
class Signals:
    """What a format's reader found. `declared` is what a file of ours says of its channels."""

    header: Header
    series: list[Series]
    rate: StatedRate | None = None
    declared: dict[str, Declared] = field(default_factory=dict)
    warnings: tuple[Notice, ...] = ()
    unread: Sequence[Column] = ()


def to_recording(signals: Signals, options: Options) -> Recording:
    roles = find_roles(signals.header, signals.series, options, signals.declared, signals.unread)
    clocks = _Clocks(signals, roles, options.rate_hz)
    channels = []
    for series in roles.channels:
        time_s, values = clocks.samples(series)
        name = series.column.header or f"column {series.column.index + 1}"
        channel = Channel(name, series.unit, time_s, values)
        note = signals.declared.get(series.column.header.lower())
        channels.append(replace(channel, **note.fields) if note else channel)
    tach_s, doubts = _tach(signals.header, roles.tach, clocks, tuple(channels), options)
    warnings = (*signals.warnings, *roles.warnings, *dict.fromkeys(clocks.warnings), *doubts)
    return Recording(tuple(channels), tach_s, warnings)


def _tach(
    table: Header,
    series: Series | None,
    clocks: "_Clocks",
    channels: tuple[Channel, ...],
    options: Options,
) -> Edges:
    if options.tach_times is not None:
        return read_tach_times(options.tach_times, channels, clocks.origin_s), options.unused(
            "edge"
        )
    if series is None:
        return np.empty(0), ()
    if is_time_list(series, max(len(channel.values) for channel in channels)):
        return edges_in_list(table, series, clocks.origin_s), options.unused("edge")
    known = series.values[~np.isnan(series.values)]
    if not len(known):
        return np.empty(0), ()
    if len(known) < len(series.values) / 2 and known.min() == known.max() != 0:
        series = replace(series, values=np.nan_to_num(series.values))  # a mark, or else nothing
    time_s, values = clocks.samples(series)
    return edges_in_signal(table.source, series.column.label, time_s, values, options.edge)


class _Clocks:
    """A column is timed by its own or declared clock, the nearest on its left, or the first."""

    def __init__(self, signals: Signals, roles: Roles, rate_hz: float | None) -> None:
        self._declared = signals.declared
        self._table = signals.header
        self._stated = signals.rate
        self._rate_hz = rate_hz
        self._roles = roles
        self._bases: dict[Series | int, Timebase] = {}
        self._shared: dict[tuple[Series | int, bytes], Floats] = {}
        self.warnings: list[Notice] = []
        self.origin_s = 0.0

    def samples(self, series: Series) -> tuple[Floats, Floats]:
        """The column's times and values, less its empty cells."""
        clock = self._clock_of(series)
        index = clock or len(series.values)
        if index not in self._bases:
            self._bases[index] = self._timebase(clock, len(series.values))
        filled = ~np.isnan(series.values)
        if clock and (untimed := filled & np.isnan(clock.values)).any():
            raise self._table.source.error(
                "the time is missing. Fill it in, or delete the row.",
                int(series.rows[untimed.argmax()]),
                clock.column.label,
            )
        time_s = self._bases[index].time_s
        keep = filled & ~np.isnan(time_s)
        if np.count_nonzero(keep) < 2:
            raise self._table.error("there are too few samples. Check the export.", series.column)
        self._note_holes(series, filled, time_s)
        key = (index, np.packbits(keep).tobytes())
        if key not in self._shared:
            self._shared[key] = _kept(time_s, keep)
        return self._shared[key], _kept(series.values, keep)

    def _clock_of(self, series: Series) -> Series | None:
        if series.clock:
            return series.clock
        times = [each for each in self._roles.times if len(each.values) == len(series.values)]
        if note := self._declared.get(series.column.header.lower()):
            column = self._table.require(note.clock)
            times = [each for each in times if each.column == column] or times
        left = [each for each in times if each.column.index < series.column.index]
        return left[-1] if left else next(iter(times), None)

    def _timebase(self, clock: Series | None, count: int) -> Timebase:
        rate_hz, counter = self._rate_hz, self._roles.counter
        if clock is None:
            rate_hz = self._rate()
            if counter and len(counter.values) == count and (np.diff(counter.values) > 0).all():
                return Timebase((counter.values - counter.values[0]) / rate_hz)
            return Timebase(np.arange(count) / rate_hz)
        if self._stated and not clock.unit and is_counter(clock.values):
            rate_hz = self._rate()
        sensors = filter(None, [*self._roles.channels[:12], self._roles.tach])
        timed = [each.values for each in sensors if self._clock_of(each) is clock]
        base = read_timebase(self._table, clock, rate_hz, [] if self._declared else timed)
        self.warnings += base.warnings
        if not self._bases:
            self.origin_s = base.origin_s
        time_s = base.time_s
        if base.origin_s and self.origin_s:
            time_s += base.origin_s - self.origin_s
        if rate_hz is not None:
            own_hz = 1 / float(np.median(np.diff(time_s[~np.isnan(time_s)])))
            if self._overrules(own_hz, f"Column {quote(clock.column.label)}"):
                return Timebase(np.arange(count) / rate_hz)
        return base

    def _rate(self) -> float:
        """For samples that have no times."""
        stated = self._stated
        if self._rate_hz is not None:
            if stated:
                self._overrules(stated.hz, f"The file's {quote(stated.name)}")
            return self._rate_hz
        if stated is None:
            raise self._table.error(
                f"there is no time column. The columns are {self._table.listing}. "
                "Name one 'time', or give the sample rate with --rate."
            )
        message = (
            f"The sample rate, {stated.hz:.6g} Hz, was taken from the file's {quote(stated.name)}. "
            "If that is wrong, give --rate."
        )
        self.warnings.append(Notice(Code.RATE_ASSUMED, message))
        return stated.hz

    def _overrules(self, own_hz: float, origin: str) -> bool:
        """Whether the user's rate is far from the file's own. If so, that is reported."""
        if self._rate_hz is None or abs(own_hz / self._rate_hz - 1) <= 0.1:
            return False
        message = (
            f"{origin} gives {own_hz:.5g} samples a second, but the stated {self._rate_hz:g} was "
            "used. Leave out --rate to trust the file."
        )
        self.warnings.append(Notice(Code.RATE_DIFFERS, message))
        return True

    def _note_holes(self, series: Series, filled: Bools, time_s: Floats) -> None:
        """A few empty cells are a fault. Many are a logger that takes its sensors in turn."""
        holes = ~filled & ~np.isnan(time_s)
        if 0 < np.count_nonzero(holes) < len(holes) / 4:
            message = (
                f"Column {quote(series.column.label)} has empty cells, the first at row "
                f"{series.rows[holes.argmax()]}. They were read as gaps."
            )
            self.warnings.append(Notice(Code.EMPTY_CELLS, message))


def _kept(values: Floats, keep: Bools) -> Floats:
    count = np.count_nonzero(keep)
    return values[:count] if keep[:count].all() else values[keep]
