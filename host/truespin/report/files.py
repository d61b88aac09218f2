"""A report never replaces a file of another kind."""

from pathlib import Path

from truespin.errors import InputError
from truespin.jobs import require_outside_job


def is_pdf(path: Path) -> bool:
    return path.suffix.lower() == ".pdf"


def require_free(path: str | Path, *, pdf: bool = False) -> Path:
    """`pdf` says whether the page can be written as one."""
    path = Path(path)
    require_outside_job(path)
    if is_pdf(path) and not pdf:
        raise InputError("This page is HTML. Name it .html, then print it from a browser.")
    if path.is_file() and path.suffix.lower() not in (".html", ".htm", ".pdf"):
        endings = ".pdf or .html" if pdf else ".html"
        raise InputError(
            f"{path} exists and is not a report. Choose a name that ends in {endings}."
        )
    return path
