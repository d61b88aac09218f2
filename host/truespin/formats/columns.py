"""What a column's header says: a name, and perhaps a unit."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from truespin.units import known_unit
from truespin.units.numbers import plain
from truespin.words import quote, some_of

_BRACKETED = re.compile(r"(.*?) ?[(\[{\uff08](?!\d+[)\]])([^()\[\]]*)[)\]}\uff09](.*)")
_AND_DEGREES = re.compile(r" ?[@∠,;] ?(°|deg(rees)?|angle|phase)$", re.IGNORECASE)
_WORD_BREAK = re.compile(r"[ _/,.-]+|(?<=[a-z]{2})(?=[A-Z])")
_NOTES = re.compile(r"(note|remark|comment|description|operator)s?")


@dataclass(frozen=True)
class Column:
    """`header` is as written. `name` is that less its unit, which is "" if there is none.

    `marks` holds the decimal marks that the column is known to use. `sense` is what the header
    said of its angles: such as `lead` or `with rotation`.
    """

    index: int
    header: str
    name: str
    unit: str = ""
    marks: str = "."
    sense: str = ""

    @property
    def key(self) -> str:
        """The name as lower-case words, for matching: `Bearing_A` gives `bearing a`."""
        return key_of(self.name)

    @property
    def label(self) -> str:
        return self.header or str(self.index + 1)

    @property
    def holds_notes(self) -> bool:
        return bool(_NOTES.fullmatch(self.key))


def listing(columns: Iterable[Column]) -> str:
    return some_of([quote(column.label) for column in columns])


def key_of(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", _WORD_BREAK.sub(" ", plain(name)).casefold()))


def split_header(header: str) -> tuple[str, str]:
    """The name and the unit in `time (ms)`, `time_ms`, `t/ms`, `timeMs` or `speed in mm/s`.

    Whatever stands in brackets is the unit, known or not, so that a strange one is never ignored.
    Only an index, as in `acc[0]`, belongs to the name.
    """
    if match := _BRACKETED.fullmatch(header):
        inside = _AND_DEGREES.sub("", match[2].strip())
        return f"{match[1]}{match[3]}".strip() or header, known_unit(inside) or inside
    for gap in list(_WORD_BREAK.finditer(header))[-4:]:  # no unit runs to more words
        name, tail = header[: gap.start()], header[gap.end() :]
        spellings = (tail, re.sub("[_ ]", "/", tail), tail.replace("_", " "))
        unit = next(filter(None, map(known_unit, spellings)), "")
        if unit == "in/s" and "time" in name.lower():  # `time in s`
            continue
        # In `A 1800 rpm` the unit belongs to the number, and both to the name.
        if name and unit and not (name[-1].isdigit() and unit in ("rpm", "Hz")):
            return re.sub(r"(?i)[ _]in$", "", name), unit
    return header, ""
