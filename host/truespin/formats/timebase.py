"""From a file's time column to rising sample times in seconds."""

from dataclasses import dataclass

import numpy as np

from truespin.arrays import Floats
from truespin.codes import Code
from truespin.formats.bulk import Series
from truespin.formats.table import Header
from truespin.measure.stamps import sample_times
from truespin.notice import Notice
from truespin.units import UNITS
from truespin.words import quote

_DAY_S = 86_400.0
# Slower than this, nothing can be balanced: the column must be in a smaller unit.
_LONGEST_STEP_S = 0.05
_EPOCH_S = (1e9, 4e9)


@dataclass(frozen=True, eq=False)
class Timebase:
    """A time for each row, NaN where the row has none. Dated times count from `origin_s`."""

    time_s: Floats
    origin_s: float = 0.0
    warnings: tuple[Notice, ...] = ()


def is_counter(values: Floats) -> bool:
    """Whether the values number the samples, perhaps with some missing."""
    steps = np.diff(values[:10_000])
    whole = len(steps) > 1 and (steps >= 1).all() and not (steps % 1).any()
    return bool(whole and np.median(steps) == 1)


def read_timebase(
    table: Header, series: Series, rate_hz: float | None, signals: list[Floats]
) -> Timebase:
    """Stamps are mended with the help of the `signals` that they time. With none they are exact."""
    known = ~np.isnan(series.values)
    stamps, rows = series.values[known], series.rows[known]
    if len(stamps) < 2 or stamps.min() == stamps.max():
        raise table.error("the time does not advance. Check the column.", series.column)
    size, warnings = _unit_size(table, series, stamps, rate_hz)
    first = stamps[0] if stamps[0] * size > _EPOCH_S[0] else 0.0
    time_s = (stamps - first) * size
    steps = np.diff(time_s)
    if (midnight := np.abs(steps + _DAY_S) < 60).any():
        time_s[1:] += _DAY_S * np.cumsum(midnight)
        steps = np.diff(time_s)
    if (steps < 0).any():
        at = int(np.argmax(steps < 0))
        raise table.source.error(
            f"time runs backwards, from {stamps[at]:.15g} to {stamps[at + 1]:.15g}. "
            "Sort the rows by time, or split the file here if it holds two recordings.",
            int(rows[at + 1]),
            series.column.label,
        )
    if signals:
        time_s, mended = sample_times(
            time_s, signals if known.all() else [s[known] for s in signals]
        )
        warnings += mended
    if len(repeats := np.flatnonzero(np.diff(time_s) == 0) + 1):
        time_s[repeats] = np.nan
        message = f"Rows that repeat a time were left out, the first at row {rows[repeats[0]]}."
        warnings += (Notice(Code.REPEATED_TIME, message),)
    full = np.full(len(known), np.nan)
    full[known] = time_s
    return Timebase(full, float(first * size), warnings)


def _unit_size(
    table: Header, series: Series, stamps: Floats, rate_hz: float | None
) -> tuple[float, tuple[Notice, ...]]:
    sizes = UNITS["time"]
    if series.unit in sizes:
        return sizes[series.unit], ()
    if rate_hz and is_counter(stamps):
        return 1 / rate_hz, ()
    if series.unit:
        raise table.error(
            f"{quote(series.unit)} is not a unit of time. Use s, ms or µs, "
            "or give the sample rate with --rate.",
            series.column,
        )
    units = ("s", "ms", "µs", "ns")
    for unit in units:
        if _EPOCH_S[0] < stamps[0] * sizes[unit] < _EPOCH_S[1] and (
            np.ptp(stamps) / len(stamps) * sizes[unit] < _LONGEST_STEP_S
        ):
            return sizes[unit], ()
    step = float(np.median(np.diff(stamps)))
    step = step if step > 0 else float(np.ptp(stamps)) / (len(stamps) - 1)
    if step <= _LONGEST_STEP_S * 1.001:
        return 1.0, ()
    if rate_hz:
        misfits = {sizes[unit]: abs(np.log(sizes[unit] * step * rate_hz)) for unit in units}
        return min(misfits, key=misfits.__getitem__), ()
    guess = next((unit for unit in units if step * sizes[unit] <= _LONGEST_STEP_S), None)
    if guess is None or is_counter(stamps):
        raise table.error(
            f"the time steps by {step:g}, which cannot be seconds. Name its unit in the header, "
            "like 'time (ms)', or give the sample rate with --rate.",
            series.column,
        )
    message = (
        f"The time column names no unit and steps by {step:g}, so it was read as {guess}. "
        f"If the speed looks wrong, name the unit in the header, like 'time ({guess})'."
    )
    return sizes[guess], (Notice(Code.TIME_UNIT, message),)
