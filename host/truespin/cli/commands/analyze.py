"""`truespin analyze`: the 1x vector of a recording, and a vibration meter."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from truespin.cli import recording_input as source
from truespin.cli.options import Json
from truespin.cli.output import print_json
from truespin.cli.reading_view import print_reading, reading_json
from truespin.errors import InputError, MeasurementError
from truespin.units import Detector, parse_quantity

if TYPE_CHECKING:
    from truespin.measure import Broadband, Recording

app = typer.Typer()


@app.command()
@source.with_file_options
def analyze(
    file: source.File,
    speed_hz: source.RoughSpeed = None,
    pulses_per_turn: source.PulsesPerTurn = 1,
    unit: source.Unit = None,
    detector: Annotated[Detector, typer.Option(help="How amplitudes are stated.")] = Detector.PEAK,
    orders: Annotated[bool, typer.Option("--orders", help="Also show the 2x to 8x.")] = False,
    band: Annotated[
        tuple[str, str] | None,
        typer.Option(
            metavar="LOW HIGH", help="The band of the overall level. Default: 10 1000 Hz."
        ),
    ] = None,
    csv: source.Csv = None,
    as_json: Json = False,
    *,
    options: source.FileOptions,
) -> None:
    """Measure the once-per-turn vibration in a recording."""
    from truespin import formats, measure
    from truespin.measure.analysis import analyze_with_shaft
    from truespin.measure.running import find_running

    recording = options.load(file, output=csv)
    running = find_running(recording, None if speed_hz is None else 60 * speed_hz)
    recording = running.recording
    followed = running.changing.shaft() if running.changing and not running.held else None
    reading, _ = analyze_with_shaft(recording, running.rpm, pulses_per_turn, followed)
    if unit is not None:
        reading = measure.convert_reading(reading, source.usual_unit(unit))
    levels = _broadband(recording, band)
    if csv:
        formats.write_reading(csv, reading)
    if as_json:
        print_json(reading_json(reading, detector=detector, broadband=levels))
    else:
        print_reading(reading, detector=detector, broadband=levels, orders=orders)


def _broadband(recording: Recording, band: tuple[str, str] | None) -> list[Broadband | None]:
    """For each channel that can give one. It is an error to ask for a band that none can give."""
    from truespin.measure import broadband_velocity

    low_hz, high_hz = (parse_quantity(edge, "frequency", "Hz") for edge in band or ("10", "1000"))
    levels: list[Broadband | None] = []
    refusals = []
    for channel in recording.channels:
        try:
            levels.append(broadband_velocity(channel, low_hz=low_hz, high_hz=high_hz))
        except (InputError, MeasurementError) as error:
            levels.append(None)
            refusals.append(error)
    if band and not any(levels):
        raise refusals[0]
    return levels
