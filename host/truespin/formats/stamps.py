"""Dates and clock times."""

import contextlib
import re
from datetime import UTC, datetime

from truespin.errors import InputError
from truespin.words import quote

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(r"(?:(\d{1,2}):)?(\d{1,2}):(\d\d(?:[.,]\d+)?)")
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(?:(?P<first>\d{4}|\d\d?)(?P<mark>[-/. ])(?P<middle>\d\d?|[a-z]{3,9})(?P=mark)"
    rf"|(?P<month>(?:{'|'.join(_MONTHS)})[a-z]*)\.? (?P<day>\d\d?),? )(?P<last>\d{{4}}|\d\d?)"
    r"(?:(?:T|,? )(?P<hour>\d\d?)"
    r"(?P<rest>:(?:\d\d?:\d\d?(?:[.,:]\d+)?|\d\d)(?: ?(?:Z|[-+]\d\d(?::?\d\d)?))?)"
    r"(?: ?(?:(?P<half>[ap])\.?m\.?|UTC|GMT))?)?",
    re.IGNORECASE,
)


class DateOrderError(InputError):
    """A date could have its day or its month first."""


def is_stamp(text: str) -> bool:
    return bool(_CLOCK.fullmatch(text) or _DATE.fullmatch(text))


def is_date(text: str) -> bool:
    return bool(_DATE.fullmatch(text))


def has_day_first(text: str) -> bool | None:
    """What a date such as 31/01/2024 proves. None if it proves nothing."""
    match = _DATE.fullmatch(text)
    if not (match and _needs_order(match)):
        return None
    first, middle = int(match["first"]) > 12, int(match["middle"]) > 12
    return None if first == middle else first


def _needs_order(match: re.Match[str]) -> bool:
    """Nobody writes the month first with points."""
    return (
        match["mark"] in ("-", "/", " ") and len(match["first"]) < 4 and match["middle"].isdigit()
    )


def parse_moment(text: str, *, day_first: bool | None = None) -> datetime:
    """A date, with or without a time. With no offset it is taken as UTC, so that all compare.

    `day_first` is the order of a date that could have either.
    """
    if match := _DATE.fullmatch(text):
        day, month = match["first"] or match["day"], match["middle"] or match["month"]
        year = match["last"]
        if len(day) == 4:
            year, day = day, year
        elif _needs_order(match):
            proved = has_day_first(text)
            if proved is None and day_first is None and 12 >= int(day) != int(month):
                raise DateOrderError(
                    f"{quote(text)} could have the day or the month first. "
                    "Write dates like 2024-01-31."
                )
            if not (day_first if proved is None else proved):
                day, month = month, day
        # 24-01-31 may well begin with its year.
        if len(year) == 2 and not (match["mark"] == "-" and month.isdigit()):
            year = f"{19 if int(year) > 68 else 20}{year}"
        if month[:3].lower() in _MONTHS:
            month = str(_MONTHS.index(month[:3].lower()) + 1)
        with contextlib.suppress(ValueError):
            moment = datetime.fromisoformat(f"{year}-{month:0>2}-{day:0>2}T{_clock_in(match)}")
            return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    raise InputError(f"{quote(text)} is not a date. Write one like 2024-01-31 or 2024-01-31 14:30.")


def _clock_in(match: re.Match[str]) -> str:
    hour = int(match["hour"] or 0)
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"].lower() == "p")
    rest = re.sub(
        r"^:0?(\d\d?):0?(\d\d?)", lambda m: f":{m[1]:0>2}:{m[2]:0>2}", match["rest"] or ""
    )
    return f"{hour:02}{rest or ':00'}".replace(" ", "")


def unpadded_seconds(text: str) -> float:
    """As `stamp_seconds`, where the milliseconds lack their leading zeros: `.5` is 5 ms."""
    return stamp_seconds(re.sub(r"(:\d+:\d+[.,:])(\d+)", lambda m: m[1] + m[2].zfill(3), text))


def stamp_seconds(text: str) -> float:
    """Seconds since 1970 or, for a clock time alone, since midnight."""
    text = text.strip()
    if clock := _CLOCK.fullmatch(text):
        return int(clock[1] or 0) * 3600 + int(clock[2]) * 60 + float(clock[3].replace(",", "."))
    date = _DATE.fullmatch(text)
    if date and len(date["first"] or "") < 4 and date["hour"] and _CLOCK.fullmatch(_clock_in(date)):
        return stamp_seconds(_clock_in(date))  # a recording can do without a date of doubtful order
    return parse_moment(text).timestamp()
