"""The columns of a recording, and which is time, which the tach and which a channel."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from truespin.codes import Code
from truespin.formats.bulk import Series
from truespin.formats.columns import Column, listing
from truespin.formats.kinds import Kind, kind_of, likeliest_sensors
from truespin.formats.magnitudes import is_magnitude
from truespin.formats.table import Header
from truespin.formats.tach import Options
from truespin.formats.timebase import is_counter
from truespin.measure.edges import find_pulses, is_digital, is_pulse_train
from truespin.notice import Notice
from truespin.units import UNITS, is_physical, known_unit
from truespin.words import quote, some_of

_TIME = re.compile(r"^(t|ts|zeit|temps|tiempo|tijd)$|\b(date)?time(stamp)?s?\b|elapsed|^epoch")
_TACH = re.compile(r"\btach")
_TACH_TOO = re.compile(r"\b(trig(ger)?|key ?phasor|hall|pulses?|sync|opto|once per)\b")
_COUNTER = re.compile(r"(|n|i|no|nr|idx|index|row|count|seq|(sample|frame)s?( \w+)?|unnamed 0)")
# A variable this many times shorter than the longest is a list of settings or results.
_FAR_SHORTER = 100


@dataclass(frozen=True)
class Roles:
    """Each in the file's order. A counter numbers the samples."""

    times: list[Series]
    counter: Series | None
    tach: Series | None
    channels: list[Series]
    warnings: tuple[Notice, ...]


def find_roles(
    table: Header,
    everything: list[Series],
    options: Options,
    declared: Collection[str],
    unread: Sequence[Column],
) -> Roles:
    """`declared` holds, in lower case, the headers that the file itself says are channels."""
    chosen = chosen_channels(table, options)
    tach_column = named_tach(table, options, declared)
    tach = next((each for each in everything if each.column == tach_column), None)
    rest = [each for each in everything if each is not tach and not np.isnan(each.values).all()]
    free = [each for each in rest if each.column.header.lower() not in declared]
    times, counters = _clocks([each for each in free if not each.clock], rest)
    sensors = [each for each in rest if each not in (*times, *counters)]
    warnings: tuple[Notice, ...] = ()
    if tach is None and len(sensors) > 1:
        spare = [each for each in sensors if each in free and each.column not in chosen]
        tach, warnings = _unnamed_tach([s for s in spare if kind_of(s.column) is not Kind.OTHER])
    sensors = [each for each in sensors if each is not tach]
    if chosen:
        channels = [each for each in sensors if each.column in chosen]
    else:
        channels = [each for each in sensors if not (each in free and is_magnitude(each, sensors))]
        if sensors and not channels:
            raise table.error(
                "this is the size of the acceleration, which has no direction, so its frequencies "
                "are wrong. Export the x, y and z columns, or insist with --channel.",
                sensors[0].column,
            )
        # What only ever rises is a counter or a clock, whatever its name.
        likely = likeliest_sensors(
            [s.column for s in channels if not rises(s)] or _columns(channels)
        )
        others = [each.column for each in channels if each in free and each.column not in likely]
        channels, left_out = _of_one_length(table, [s for s in channels if s.column not in others])
        if others := sorted([*others, *unread], key=lambda column: column.index):
            message = (
                f"Read as vibration: {listing(_columns(channels))}. Left out: {listing(others)}. "
                "To choose, give --channel."
            )
            left_out += (Notice(Code.PART_CHOSEN, message),)
        warnings += left_out
    if not channels:
        raise table.error(
            f"no column holds vibration. The columns are {table.listing}. "
            "Name a sensor's with --channel, or export its samples beside the time and the tach."
        )
    times = [with_time_unit(each) for each in times]
    return Roles(times, next(iter(counters), None), tach, channels, warnings)


def _columns(series: list[Series]) -> list[Column]:
    return [each.column for each in series]


def chosen_channels(table: Header, options: Options) -> list[Column]:
    return [column for wanted in options.channels for column in table.named(wanted, "--channel")]


def _clocks(free: list[Series], rest: list[Series]) -> tuple[list[Series], list[Series]]:
    """The time columns and the sample counters."""
    times = [each for each in free if _is_time(each)]
    if any(map(rises, times)):  # beside a sound clock, `T` is a temperature
        times = [each for each in times if rises(each) or "time" in each.column.key]
    counters = [each for each in free if _COUNTER.fullmatch(each.column.key)]
    counters = [each for each in counters if each not in times and is_counter(each.values)]
    free = [each for each in free if each not in (*times, *counters)]
    if not times and free and free[0] is rest[len(counters)] and rises(free[0]):
        times = free[:1]
    return times, counters


def _unnamed_tach(spare: list[Series]) -> tuple[Series | None, tuple[Notice, ...]]:
    if digital := [each for each in spare if _switches(each)]:
        return digital[0] if len(digital) == 1 else None, ()
    unitless = [each for each in spare if not is_physical(each.unit)]
    pulsing = [each for each in unitless if is_pulse_train(each.values[~np.isnan(each.values)])]
    if len(pulsing) != 1:
        return None, ()
    message = (
        f"Column {quote(pulsing[0].column.label)} holds regular pulses, so it was taken as the "
        "tach. Confirm that with --tach or, if it is a sensor, name it with --channel."
    )
    return pulsing[0], (Notice(Code.TACH_ASSUMED, message),)


def _of_one_length(
    table: Header, channels: list[Series]
) -> tuple[list[Series], tuple[Notice, ...]]:
    """Variables or records of several lengths were not sampled together."""
    longest = max((len(each.values) for each in channels), default=0)
    kept = [each for each in channels if len(each.values) * _FAR_SHORTER > longest]
    if any(len(each.values) != longest for each in kept):
        raise table.error(
            f"it holds signals of different lengths: {_described(kept)}. "
            "Choose with --channel, once for each."
        )
    if len(kept) == len(channels):
        return kept, ()
    short = _described([each for each in channels if each not in kept])
    message = f"Left out as far shorter than the rest: {short}. To read one, give --channel."
    return kept, (Notice(Code.PART_CHOSEN, message),)


def _described(signals: list[Series]) -> str:
    return some_of([f"{quote(each.column.label)} ({len(each.values)} samples)" for each in signals])


def is_time_list(series: Series, samples: int) -> bool:
    """Whether a tach column lists the times of the edges, rather than sampling a signal."""
    if series.unit in UNITS["time"] or (_TIME.search(series.column.key) and not series.clock):
        return True
    values = series.values[~np.isnan(series.values)]
    return 2 < len(values) < max(samples, len(series.values)) and bool((np.diff(values) > 0).all())


def named_tach(table: Header, options: Options, declared: Collection[str]) -> Column | None:
    if options.tach is not None:
        return _only_tach(table, table.named(options.tach, "the tach"))
    chosen = chosen_channels(table, options)
    for pattern in (_TACH, _TACH_TOO):
        found = [
            column
            for column in table.columns
            if pattern.search(column.key)
            and column not in chosen
            and column.header.lower() not in declared
            and kind_of(column) is not Kind.SPEED
        ]
        if len(found) > 1:
            found = [column for column in found if not _TIME.search(column.key)] or found
        if found:
            return _only_tach(table, found)
    return None


def _only_tach(table: Header, found: list[Column]) -> Column:
    if len(found) > 1:
        raise table.error(
            f"both {quote(found[0].header)} and {quote(found[1].header)} could be the tach. "
            "Choose one with --tach."
        )
    return found[0]


def is_named_time(column: Column) -> bool:
    return bool(_TIME.search(column.key)) or known_unit(column.header) in UNITS["time"]


def is_named_tach(column: Column) -> bool:
    return bool(_TACH.search(column.key) or _TACH_TOO.search(column.key))


def _is_time(series: Series) -> bool:
    if is_named_time(series.column):
        # `time delta` and `sensor time signal` are no clocks, but a faulty clock must be reported.
        return len(series.column.key.split()) == 1 or rises(series)
    return series.stamped or (series.unit in UNITS["time"] and rises(series))


def with_time_unit(series: Series) -> Series:
    """A column headed `millis` or `ms` is named by its unit."""
    unit = known_unit(series.column.header)
    return replace(series, unit=unit) if unit in UNITS["time"] and not series.unit else series


def rises(series: Series) -> bool:
    steps = np.diff(series.values[~np.isnan(series.values)][:10_000])
    ups, downs = int(np.count_nonzero(steps > 0)), int(np.count_nonzero(steps < 0))
    return ups > max(2, 50 * (downs - 1))


def _switches(series: Series) -> bool:
    values = series.values[~np.isnan(series.values)]
    if not is_digital(values) or np.count_nonzero(np.diff(values)) <= 3:
        return False
    pulses = find_pulses(np.arange(len(values), dtype=np.float64), values)
    return len(pulses.rising_s) < 4 or pulses.regularity > 0.3  # a flag has two levels too
