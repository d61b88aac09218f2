"""The shop's details, which are set once and head every report."""

import base64
import io
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from truespin.errors import InputError
from truespin.jobs.model.schema import Line, Stored, Text
from truespin.jobs.store.home import home
from truespin.jobs.store.stored_file import read_stored, write_stored

_PREFIX = r"^[A-Z0-9]{0,8}$"
_LOGO_PIXELS = (900, 300)  # over 400 dpi as printed


class Letterhead(Stored):
    """`logo` is a PNG in base64. `prefix` starts each certificate's number, and its file's name."""

    name: Line = ""
    address: Annotated[Text, Field(max_length=400)] = ""
    logo: str = ""
    paper: Literal["a4", "letter"] = "a4"
    prefix: Annotated[str, Field(pattern=_PREFIX)] = ""


def read_letterhead() -> Letterhead:
    path = home() / "letterhead.json"
    return read_stored(path, "letterhead", Letterhead) if path.exists() else Letterhead()


def change_letterhead(answers: Mapping[str, str]) -> Letterhead:
    """Save the fields as they were typed. The logo is a file's name, and `none` clears a field."""
    typed = {key: "" if text.strip().lower() == "none" else text for key, text in answers.items()}
    if typed.get("logo"):
        typed["logo"] = _logo_from(Path(typed["logo"]))
    if "paper" in typed:
        typed["paper"] = typed["paper"].lower() or "a4"
    if "prefix" in typed:
        typed["prefix"] = typed["prefix"].upper().rstrip("-")
        if not re.fullmatch(_PREFIX, typed["prefix"]):
            raise InputError("A prefix is up to 8 of the letters A to Z and digits, like SHOP2.")
    letterhead = read_letterhead().changed(**typed)
    if typed:
        write_stored(home() / "letterhead.json", "letterhead", letterhead)
    return letterhead


def _logo_from(path: Path) -> str:
    """A copy of the picture for `Letterhead.logo`, so that its file need not stay."""
    from PIL import Image, ImageOps

    try:
        with Image.open(path, formats=("PNG", "JPEG", "GIF", "BMP")) as opened:
            picture = ImageOps.exif_transpose(opened).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        cause = getattr(error, "strerror", None) or "it is damaged, or of another kind"
        raise InputError(
            f"Cannot read the logo {path}: {cause}. Give a PNG, JPEG, GIF or BMP picture."
        ) from None
    picture.thumbnail(_LOGO_PIXELS)
    png = io.BytesIO()
    picture.save(png, "PNG")
    return base64.b64encode(png.getvalue()).decode()
