"""`truespin sweep`: the 1x against speed, resonances, and a speed to balance at."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from truespin.cli import recording_input as source
from truespin.cli.options import Json, quantity
from truespin.cli.output import print_json, print_table, print_warnings, say
from truespin.cli.pictures import check_picture_name, save_picture
from truespin.cli.reading_view import vector_text
from truespin.units import Quantity
from truespin.vectors import angle_deg, format_amount

if TYPE_CHECKING:
    from truespin.measure import Sweep

app = typer.Typer()

_ROWS = 16


@app.command()
@source.with_file_options
def sweep(
    file: source.File,
    speed_hz: Annotated[
        float | None, quantity("--rpm", Quantity.SPEED, "With no tach, a speed that it passes.")
    ] = None,
    pulses_per_turn: source.PulsesPerTurn = 1,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw Bode and polar plots: .png, .svg or .pdf."),
    ] = None,
    csv: source.Csv = None,
    as_json: Json = False,
    *,
    options: source.FileOptions,
) -> None:
    """Find resonances in a run-up or coast-down."""
    from truespin import formats, measure

    check_picture_name(plot)
    recording = options.load(file, output=csv)
    rpm = None if speed_hz is None else 60 * speed_hz
    result = measure.sweep(recording, pulses_per_turn=pulses_per_turn, rpm=rpm)
    if csv:
        formats.write_sweep(csv, result)
    if plot:
        from truespin.cli.sweep_plot import sweep_figure

        save_picture(plot, lambda: sweep_figure(result))
    if as_json:
        print_json(_json(result))
    else:
        _print(result)


def _json(result: Sweep) -> dict[str, object]:
    return {
        "resonances": result.resonances,
        "good_rpm": result.good_rpm,
        "advice": result.advice,
        "has_phase": result.has_phase,
        "rpm": result.rpm,
        "time_s": result.time_s,
        "channels": [
            {
                "name": channel.name,
                "unit": channel.unit,
                "amplitude": abs(channel.vectors),
                "phase_deg": [angle_deg(v) for v in channel.vectors] if result.has_phase else None,
                "u95": channel.u95,
            }
            for channel in result.channels
        ],
        "warnings": result.warnings,
    }


def _print(result: Sweep) -> None:
    import numpy as np

    speeds = [*np.linspace(result.rpm.min(), result.rpm.max(), _ROWS)]
    speeds += [mode.rpm for mode in result.resonances]
    points = dict.fromkeys(int(np.abs(result.rpm - speed).argmin()) for speed in sorted(speeds))
    what = "peak @ phase lag" if result.has_phase else "peak"
    say(f"The 1x ({what}) at {len(points)} of {len(result.rpm)} speeds; --csv has them all.\n")
    rows = (
        [
            f"{result.rpm[point]:.0f}",
            *(
                vector_text(c.vectors[point], c.unit, result.has_phase)
                if abs(c.vectors[point]) > c.u95[point]
                else "in the noise"
                for c in result.channels
            ),
        ]
        for point in points
    )
    print_table(["rpm", *(channel.name for channel in result.channels)], rows)
    say()
    for mode in result.resonances:
        say(
            f"Resonance at {mode.rpm:.0f} rpm, plainest on {mode.channel}: "
            f"{format_amount(100 * mode.damping_ratio, 2)} % of critical damping "
            f"(Q = {format_amount(0.5 / mode.damping_ratio, 2)})."
        )
    say(result.advice)
    print_warnings(result.warnings)
