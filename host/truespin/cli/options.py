"""Options that several commands share."""

from datetime import date
from typing import Annotated, Any

import typer

from truespin.errors import InputError
from truespin.units import Quantity, Units, split_list
from truespin.vectors import Angles

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of text.")]
Port = Annotated[
    str | None,
    typer.Option(
        "--port",
        metavar="PORT",
        help="A device, a pyserial URL, phyphox://ADDRESS or 'sim'. Default: search.",
    ),
]
Lan = Annotated[
    bool, typer.Option("--lan", help="Let a phone on this network join the page, by a QR code.")
]
Sheet = Annotated[
    str | None,
    typer.Option(
        "--sheet", metavar="NAME", help="A workbook's sheet or a file in a zip, or its number."
    ),
]
AngleSense = Annotated[
    Angles, typer.Option("--angles", help="The direction of weight angles from the tach mark.")
]


# Eager, so that it is known before the other options' numbers are read.
Inch = Annotated[
    bool,
    typer.Option(
        "--inch",
        is_eager=True,
        help="Bare numbers and text are in lb, oz, in, oz·in, in/s and hp. JSON stays metric.",
    ),
]


def units_of(inch: bool) -> Units:
    return Units.INCH if inch else Units.METRIC


def option(flag: str, metavar: str, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help)


def day_option(flag: str, help: str) -> Any:
    def parse(text: str) -> date:
        from truespin.jobs.store.index import parse_day

        try:
            return parse_day(text)
        except InputError as error:
            raise typer.BadParameter(str(error)) from None

    return typer.Option(flag, parser=parse, metavar="DATE", help=help)


def quantity(flag: str, what: Quantity, help: str) -> Any:
    """An option that takes a number with or without a unit, and yields SI."""

    def parse(context: typer.Context, typed: Any) -> Any:
        units = units_of(context.params.get("inch", False))
        try:
            if isinstance(typed, str):
                return units.parse(typed, what)
            return [units.parse(text, what) for text in typed] if typed else None
        except InputError as error:
            raise typer.BadParameter(str(error)) from None

    return typer.Option(flag, parser=str, callback=parse, metavar=what.metric.upper(), help=help)


def as_list(text: str) -> str:
    """On the command line a comma always parts two items."""
    return text.replace(",", ";")


def quantities(text: str, what: Quantity, units: Units = Units.METRIC) -> list[float]:
    """A list such as `0,30,75`, in SI."""
    return [units.parse(item, what) for item in split_list(as_list(text))]
