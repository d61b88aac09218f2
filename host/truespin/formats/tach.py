"""Where a recording's tach edges come from: a sampled signal or a list of times."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from truespin.arrays import Floats
from truespin.codes import Code
from truespin.formats import limits
from truespin.formats.bulk import Series, read_series
from truespin.formats.layout import is_value
from truespin.formats.source import Source
from truespin.formats.table import Header, open_table
from truespin.formats.timebase import is_counter
from truespin.measure.edges import TachEdge, find_pulses, is_digital
from truespin.measure.recording import Channel
from truespin.notice import Notice
from truespin.units import UNITS
from truespin.words import quote

Edges = tuple[Floats, tuple[Notice, ...]]
"""Edge times in seconds, and any doubts about them."""


@dataclass(frozen=True)
class Options:
    """What the user said about a recording. See `read_recording`."""

    tach: str | None = None
    tach_times: str | Path | None = None
    edge: TachEdge | None = None
    rate_hz: float | None = None
    channels: tuple[str, ...] = ()

    def unused(self, *fields: str) -> tuple[Notice, ...]:
        """Warnings for those of these options that were given, where they can have no effect."""
        flags = {"tach": "--tach", "edge": "--tach-edge", "rate_hz": "--rate"}
        return tuple(
            Notice(
                Code.OPTION_UNUSED, f"{flags[field]} had no effect: the times are already stamped."
            )
            for field in fields
            if getattr(self, field) is not None
        )


def edges_in_signal(
    source: Source, name: str, time_s: Floats, values: Floats, edge: TachEdge | None
) -> Edges:
    steps = np.diff(values)
    if steps.any() and ((steps == 0) | (steps == 1)).all() and not is_digital(values):
        return (time_s[1:] + time_s[:-1])[steps == 1] / 2, ()  # a running count of pulses
    pulses = find_pulses(time_s, values)
    if len(pulses.rising_s) > 10 and pulses.regularity < 0.3 and not is_digital(values):
        raise source.error(
            "this tach signal has no regular pulses. Check that it is the right one (--tach), "
            "that it fires once a turn, and that the sensor is close enough to its mark.",
            column=name,
        )
    return pulses.choose(edge)


def edges_in_list(table: Header, series: Series, origin_s: float) -> Floats:
    """The times in a column, counted from the recording's origin if they carry a date too."""
    if series.unit and series.unit not in UNITS["time"]:
        raise table.error(
            f"{quote(series.unit)} is not a unit of time. Use s, ms or µs.", series.column
        )
    known = ~np.isnan(series.values)
    times_s = series.values[known] * UNITS["time"].get(series.unit, 1.0)
    backwards = np.flatnonzero(np.diff(times_s) < 0)
    if len(backwards):
        raise table.source.error(
            "the tach times run backwards. List the times of the edges in order, not the periods.",
            int(series.rows[known][backwards[0] + 1]),
        )
    dated = len(times_s) and times_s[0] > origin_s / 2
    return np.unique(times_s - origin_s if dated else times_s)


def read_tach_times(path: str | Path, channels: tuple[Channel, ...], origin_s: float) -> Floats:
    table = open_table(Source(path, limits.RECORDING_BYTES), None)
    columns = [
        column for column in table.columns if any(is_value(text) for text in table.sample(column))
    ]
    found = read_series(table, columns) if columns else []
    if len(found) > 1:
        found = [series for series in found if not is_counter(series.values)]
    if len(found) != 1:
        raise table.error("a list of tach times holds one time in seconds a line. Check the file.")
    times_s = edges_in_list(table, found[0], origin_s)
    start_s = min(channel.time_s[0] for channel in channels)
    end_s = max(channel.time_s[-1] for channel in channels)
    inside = np.count_nonzero((times_s >= start_s) & (times_s <= end_s))
    if inside < min(2, len(times_s)):
        raise table.error(
            f"the tach times run from {times_s[0]:g} to {times_s[-1]:g} s, but the recording "
            f"from {start_s:g} to {end_s:g} s. They must be on one clock, in seconds unless a "
            "header names the unit."
        )
    return times_s
