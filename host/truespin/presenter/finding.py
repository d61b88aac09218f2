"""The form that finds a job, and how its results read."""

from truespin.errors import InputError
from truespin.jobs import find_jobs
from truespin.jobs.model.field import Answers
from truespin.jobs.store.index import Found, parse_day
from truespin.presenter.question import Question

_SHOWN = 30
QUESTIONS = (
    Question("find", "Words", "Of the serial number, customer, order or name.", "", "any"),
    Question("since", "From", "A day, like 2026-03-31, today or yesterday.", "", "any day"),
    Question("until", "Up to", "A day, like 2026-03-31, today or yesterday.", "", "any day"),
)


def search(answers: Answers) -> Found:
    days = (answers.get(key, "").strip() for key in ("since", "until"))
    since, until = (parse_day(text) if text else None for text in days)
    found = find_jobs(answers.get("find", ""), since=since, until=until, limit=_SHOWN)
    if not found.jobs:
        raise InputError("No job matches. Try fewer words, or more days.")
    return found


def left_out(found: Found) -> str:
    """What the results do not show, if anything."""
    more = f"The latest {len(found.jobs)} of {found.total}: narrow the search to see others. "
    unreadable = f"Jobs that cannot be read: {len(found.unreadable)}. See `truespin job list`."
    return (more * (found.total > len(found.jobs)) + unreadable * bool(found.unreadable)).strip()
