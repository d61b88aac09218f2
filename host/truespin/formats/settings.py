"""The sample rate, where a file states it as a setting beside its samples."""

import contextlib
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from truespin.errors import InputError
from truespin.formats.columns import key_of, split_header
from truespin.formats.layout import Layout
from truespin.units import known_unit, parse_quantity

# `rate` and `frequency` alone are as often the shaft's.
_RATE = re.compile(
    r"fs|sr|srate|fsamp(le)?|odr|(output)?datarate|samp(le|ling)?(rate|freq(uency)?)|abtastrate"
)
_STEP = re.compile(
    r"dt|ts|delta[tx]|tinc|tinterval|x?inc(rement)?|timestep|sampl(e|ing)(interval|period|time)"
)
_PER_SECOND = re.compile(r"(sa?/s(ec)?|sps|samples?(/| per )s(ec(ond)?)?)$", re.IGNORECASE)
_SETTING = re.compile(r"\b([^\W\d][^:=\t]{0,40}?)\s*[:=\t][\s:=]*([-+.\d][^\t]*)")
# No vibration is sampled outside these, so such a setting is something else.
_LIKELY_HZ = (20.0, 1e11)


@dataclass(frozen=True)
class StatedRate:
    """`name` is the setting's."""

    hz: float
    name: str


def stated_rate(name: str, value: str) -> StatedRate | None:
    """The rate that a setting such as `Fs`, `dt` or `Sample interval (ms)` gives, if any."""
    bare, unit = split_header(name)
    key = key_of(bare).replace(" ", "")
    value, unit = (_PER_SECOND.sub("Hz", text.strip()) for text in (value, unit))
    hz = math.nan
    with contextlib.suppress(InputError, ZeroDivisionError):
        if _RATE.fullmatch(key):
            hz = parse_quantity(value, "frequency", unit or "Hz")
        elif _STEP.fullmatch(key):
            hz = 1 / parse_quantity(value, "time", unit or "s")
    return StatedRate(hz, name) if _LIKELY_HZ[0] <= hz <= _LIKELY_HZ[1] else None


def agreed_rate(rates: Iterable[StatedRate | None]) -> StatedRate | None:
    """None if the settings disagree."""
    found = [each for each in rates if each]
    agree = found and all(math.isclose(each.hz, found[0].hz, rel_tol=0.01) for each in found)
    return found[0] if agree else None


def rate_above(layout: Layout) -> StatedRate | None:
    """From a title or a comment such as `Sample rate,1000` or `# fs = 25.6 kHz`."""
    rates = []
    for _, cells in layout.titles:
        cells = list(filter(None, cells))
        if len(cells) > 2 and known_unit(cells[2]):
            cells = [cells[0], f"{cells[1]} {cells[2]}"]
        rates.append(_rate_in((" " if layout.delimiter == " " else "\t").join(cells)))
    return agreed_rate([*rates, *map(_rate_in, re.split(r"[,;] |\n", "\n".join(layout.comments)))])


def _rate_in(line: str) -> StatedRate | None:
    match = _SETTING.search(line)
    return stated_rate(match[1], match[2].rstrip(",; ")) if match else None
