"""`truespin spectrum`: the lines in a recording, named by order."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from truespin.cli import recording_input as source
from truespin.cli.options import Json, quantity
from truespin.cli.output import print_json, print_table, print_warnings, say
from truespin.codes import Code
from truespin.errors import MeasurementError
from truespin.notice import Notice
from truespin.units import Quantity
from truespin.vectors import format_amount

if TYPE_CHECKING:
    from truespin.measure import Recording, Spectrum

app = typer.Typer()


@app.command()
@source.with_file_options
def spectrum(
    file: source.File,
    speed_hz: source.RoughSpeed = None,
    pulses_per_turn: source.PulsesPerTurn = 1,
    unit: source.Unit = None,
    resolution_hz: Annotated[
        float | None, quantity("--resolution", Quantity.FREQUENCY, "Default: up to 0.25 Hz.")
    ] = None,
    csv: source.Csv = None,
    as_json: Json = False,
    *,
    options: source.FileOptions,
) -> None:
    """List the peaks in a recording's spectrum."""
    from truespin import formats, measure

    recording = options.load(file, output=csv)
    rpm, warnings = _speed(recording, speed_hz, pulses_per_turn)
    unit = None if unit is None else source.usual_unit(unit)
    spectra = [
        measure.spectrum(channel, rpm=rpm, resolution_hz=resolution_hz, unit=unit)
        for channel in recording.channels
    ]
    if csv:
        formats.write_spectrum(csv, spectra)
    if as_json:
        channels = [
            {"name": s.name, "unit": s.unit, "resolution_hz": s.resolution_hz, "peaks": s.peaks}
            for s in spectra
        ]
        print_json({"rpm": rpm, "channels": channels, "warnings": warnings})
        return
    say(f"{rpm:.1f} rpm" if rpm else "The speed is unknown. With --rpm, peaks are named by order.")
    for each in spectra:
        _print_peaks(each)
    print_warnings(warnings)


def _speed(
    recording: Recording, speed_hz: float | None, pulses_per_turn: int
) -> tuple[float | None, list[Notice]]:
    """The true speed if it can be had: a spectrum is still of use when the tach is not."""
    from truespin.measure import analyze
    from truespin.measure.clipping import clipping_warnings

    warnings = [*recording.warnings, *clipping_warnings(recording.channels)]
    if speed_hz is None and not len(recording.tach_s):
        return None, warnings
    rpm = None if speed_hz is None else 60 * speed_hz
    try:
        reading = analyze(recording, rpm=rpm, pulses_per_turn=pulses_per_turn)
    except MeasurementError as error:
        return None, [*warnings, Notice(Code.SPEED_NOT_FOUND, str(error))]
    about_the_1x = (Code.BELOW_NOISE, Code.UNSTEADY)
    return reading.rpm, [w for w in reading.warnings if w.code not in about_the_1x]


def _print_peaks(spectrum: Spectrum) -> None:
    band = f"up to {spectrum.frequency_hz[-1]:.0f} Hz, in steps of {spectrum.resolution_hz:.2g} Hz"
    say(f"\n{spectrum.name} ({band})")
    if not spectrum.peaks:
        say("No line stands clear of the noise.")
        return
    rows = (
        [
            f"{peak.frequency_hz:.2f}",
            f"{60 * peak.frequency_hz:.0f}",
            f"{format_amount(peak.amplitude)} {spectrum.unit}",
            peak.label,
        ]
        for peak in spectrum.peaks
    )
    print_table(["Hz", "Per minute", "Peak", "Label"], rows)
