"""`truespin diagnose`: is it unbalance, or something that no weight will cure?"""

from dataclasses import asdict
from typing import Annotated

import typer

from truespin.cli import recording_input as source
from truespin.cli.options import Inch, Json, quantity, units_of
from truespin.cli.output import print_json, print_warnings, say
from truespin.units import Quantity

app = typer.Typer()


@app.command()
@source.with_file_options
def diagnose(
    file: source.File,
    blades: Annotated[int | None, typer.Option(help="How many blades or vanes.")] = None,
    axial: Annotated[
        list[str] | None, typer.Option(metavar="CHANNEL", help="One along the shaft; repeat.")
    ] = None,
    mains_hz: Annotated[
        float | None, quantity("--mains", Quantity.FREQUENCY, "Default: 50 and 60 are tried.")
    ] = None,
    belt_hz: Annotated[
        float | None, quantity("--belt", Quantity.FREQUENCY, "How often the belt goes round.")
    ] = None,
    resonances_hz: Annotated[
        list[float] | None, quantity("--resonance", Quantity.SPEED, "A known one; repeat.")
    ] = None,
    power_cut_s: Annotated[
        float | None,
        quantity(
            "--power-cut", Quantity.TIME, "The motor was cut this long after the first sample."
        ),
    ] = None,
    limit_m_s: source.Limit = None,
    speed_hz: source.RoughSpeed = None,
    pulses_per_turn: source.PulsesPerTurn = 1,
    inch: Inch = False,
    as_json: Json = False,
    *,
    options: source.FileOptions,
) -> None:
    """Say whether anything is wrong, and rank the likely causes."""
    from truespin import standards
    from truespin.diagnosis.diagnose import USUAL_LIMIT_M_S

    recording = options.load(file)
    first_s = recording.start_s - (options.start_s or 0.0)
    result = standards.diagnose(
        recording,
        blades=blades,
        rpm=None if speed_hz is None else 60 * speed_hz,
        pulses_per_turn=pulses_per_turn,
        mains_hz=mains_hz,
        belt_hz=belt_hz,
        axial=axial or (),
        resonances_rpm=[60 * hz for hz in resonances_hz or ()],
        power_cut_s=None if power_cut_s is None else first_s + power_cut_s,
        limit_m_s=USUAL_LIMIT_M_S if limit_m_s is None else limit_m_s,
        units=units_of(inch),
    )
    if as_json:
        print_json(asdict(result))
        return
    say(f"At {result.rpm:.0f} rpm: {result.summary}")
    print_warnings(result.warnings)
    for rank, finding in enumerate(result.findings, 1):
        say(f"\n{rank}. {finding.headline} (score {finding.score:.2f})")
        for sentence in (*finding.evidence, finding.remedy):
            say(f"   {sentence}")
    if result.balancing_helps:
        say(f"\n{result.gain}")
    say(f"\n{result.caveat}")
