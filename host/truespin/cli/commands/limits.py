"""`truespin limits`: is this much vibration acceptable?"""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from truespin.cli import recording_input as source
from truespin.cli.options import Inch, Json, Sheet, option, quantity, units_of
from truespin.cli.output import print_json, print_table, print_warnings, say
from truespin.cli.pictures import check_picture_name, save_picture
from truespin.errors import InputError
from truespin.notice import Notice
from truespin.units import Quantity, Units
from truespin.units.vibration import is_decibels
from truespin.vectors import format_amount

if TYPE_CHECKING:
    from truespin.measure import Recording
    from truespin.standards import VibrationVerdict

app = typer.Typer()
limits = typer.Typer(no_args_is_help=True)
app.add_typer(limits, name="limits", help="Judge vibration: fans, machines, trends and units.")

SupportKind = Annotated[
    str,
    typer.Option(
        "--support",
        metavar="rigid|flexible",
        help="Rigid if its first natural frequency is above the running speed.",
    ),
]
Level = Annotated[float | None, quantity("--level", Quantity.VELOCITY, "The rms level to judge.")]
Uncertainty = Annotated[
    float | None, quantity("--uncertainty", Quantity.VELOCITY, "The level's uncertainty, at 95 %.")
]
Recorded = Annotated[
    Path | None,
    typer.Option("--recording", metavar="FILE", help="Judge this recording's worst channel."),
]


@limits.command()
@source.with_file_options
def fan(
    support: SupportKind,
    use: Annotated[
        str | None, typer.Option(help="Such as home, building, industry, marine or tunnel.")
    ] = None,
    power_w: Annotated[float | None, quantity("--power", Quantity.POWER, "The motor's.")] = None,
    category: Annotated[
        str | None, typer.Option(metavar="BV-N", help="Instead of the use and the power.")
    ] = None,
    level_m_s: Level = None,
    u95_m_s: Uncertainty = None,
    recording: Recorded = None,
    site: Annotated[
        bool, typer.Option("--site/--factory", help="Broadband on site, or the 1x in the factory.")
    ] = True,
    relax: Annotated[float, typer.Option(help="An agreed relaxation, up to 1.6 times.")] = 1.0,
    inch: Inch = False,
    as_json: Json = False,
    *,
    options: source.FileOptions,
) -> None:
    """A fan's category, grade and vibration limits (ISO 14694)."""
    from truespin.standards import FanCategory, fan_category, fan_grade, fan_limits, judge_fan
    from truespin.words import choose

    if category is not None and power_w is None:
        category = choose(FanCategory, category, "fan category")
    elif category is None and use is not None and power_w is not None:
        category = fan_category(use, power_w)
    else:
        raise InputError("Give either --use and --power, or --category.")
    grade, table = fan_grade(category, use=use), fan_limits(category, support, relaxation=relax)
    raw = _recording(recording, level_m_s, options)
    level_m_s, u95_m_s, warnings = _level(level_m_s, u95_m_s, raw, broadband=site)
    judged = None
    if level_m_s is not None:
        judged = judge_fan(
            category, support, level_m_s, site=site, u95_m_s=u95_m_s, relaxation=relax
        )
    levels = {name.removesuffix("_m_s"): limit for name, limit in asdict(table).items()}
    if as_json:
        in_mm_s = {name: limit and limit * 1e3 for name, limit in levels.items()}
        facts = {"category": category, "grade": grade, "limits_mm_s": in_mm_s}
        print_json({**facts, **_verdict_json(judged), "warnings": warnings})
        return
    units = units_of(inch)
    say(f"Category {category}: balance the impeller to G{grade:g}.\n")
    titles = ["Factory, 1x alone", "Site start-up", "Site alarm", "Site shutdown"]
    shown = [
        units.show(limit, Quantity.VELOCITY) if limit else "from its history"
        for limit in levels.values()
    ]
    print_table([f"On a {support} support", "Limit, rms"], zip(titles, shown, strict=True))
    _print_verdict(judged, units, warnings)
    if raw:
        say(
            "\nThis judges the level alone, by the limit for this kind of fan. `truespin check` "
            "and `truespin diagnose` look for its cause, by a general limit that may be stricter."
        )


@limits.command()
@source.with_file_options
def machine(
    support: SupportKind,
    power_w: Annotated[float, quantity("--power", Quantity.POWER, "The machine's rated power.")],
    speed_hz: Annotated[float | None, quantity("--rpm", Quantity.SPEED, "Its speed.")] = None,
    level_m_s: Level = None,
    u95_m_s: Uncertainty = None,
    recording: Recorded = None,
    inch: Inch = False,
    as_json: Json = False,
    *,
    options: source.FileOptions,
) -> None:
    """The vibration zones of a machine above 15 kW (ISO 10816-3)."""
    from truespin.standards import judge_machine, machine_size, zone_limits

    size = machine_size(power_w, rpm=None if speed_hz is None else speed_hz * 60)
    zones = dict(zip(["A/B", "B/C", "C/D"], zone_limits(size, support), strict=True))
    raw = _recording(recording, level_m_s, options)
    level_m_s, u95_m_s, warnings = _level(level_m_s, u95_m_s, raw, broadband=True)
    judged = None if level_m_s is None else judge_machine(size, support, level_m_s, u95_m_s=u95_m_s)
    if as_json:
        in_mm_s = {zone: limit * 1e3 for zone, limit in zones.items()}
        facts = {"size": size, "limits_mm_s": in_mm_s}
        print_json({**facts, **_verdict_json(judged), "warnings": warnings})
        return
    units = units_of(inch)
    say(f"A {size} machine on a {support} support.\n")
    print_table(
        ["Zones", "Limit, rms"], ([z, units.show(v, Quantity.VELOCITY)] for z, v in zones.items())
    )
    _print_verdict(judged, units, warnings)


def _recording(
    path: Path | None, level_m_s: float | None, options: source.FileOptions
) -> "Recording | None":
    if path is None:
        options.require_none()
        return None
    if level_m_s is not None:
        raise InputError("Give either --level or --recording, not both.")
    return options.load(path)


def _level(
    level_m_s: float | None,
    u95_m_s: float | None,
    recording: "Recording | None",
    *,
    broadband: bool,
) -> tuple[float | None, float, tuple[Notice, ...]]:
    if min(level_m_s or 0, u95_m_s or 0) < 0:
        raise InputError("A vibration level or its uncertainty cannot be negative. Drop the sign.")
    if recording is None:
        return level_m_s, u95_m_s or 0.0, ()
    from truespin.standards import worst_level

    level = worst_level(recording, broadband=broadband)
    return level.velocity_m_s, max(level.u95_m_s, u95_m_s or 0.0), level.warnings


def _verdict_json(judged: "VibrationVerdict | None") -> dict[str, object]:
    if judged is None:
        return {}
    return {
        "verdict": judged.verdict,
        "state": judged.state,
        "level_mm_s": judged.velocity_m_s * 1e3,
        "u95_mm_s": judged.u95_m_s * 1e3,
        "limit_mm_s": judged.limit_m_s * 1e3,
        "standard": judged.standard,
        "advice": judged.advice,
    }


def _print_verdict(
    judged: "VibrationVerdict | None", units: Units, warnings: tuple[Notice, ...]
) -> None:
    if judged:
        level, limit = (
            units.show(judged.velocity_m_s, Quantity.VELOCITY),
            units.show(judged.limit_m_s, Quantity.VELOCITY),
        )
        if judged.u95_m_s:
            level += f" ± {units.show(judged.u95_m_s, Quantity.VELOCITY)}"
        say(f"\n{level} against {limit} ({judged.standard}).")
        say(f"Verdict: {judged.verdict.label}. {judged.advice}")
    print_warnings(warnings)


@limits.command()
def shaft(
    motion_m: Annotated[float, quantity("--motion", Quantity.LENGTH, "Peak to peak.")],
    clearance_m: Annotated[float, quantity("--clearance", Quantity.LENGTH, "On the diameter.")],
    runout_m: Annotated[
        float | None,
        quantity("--runout", Quantity.LENGTH, "The runout of the track under the probe."),
    ] = None,
    inch: Inch = False,
    as_json: Json = False,
) -> None:
    """Shaft motion against a sleeve bearing's clearance (ISO 14694)."""
    from truespin.standards import judge_shaft_motion

    result = judge_shaft_motion(motion_m, clearance_m, runout_m=runout_m or 0.0)
    levels = {"start_up": result.start_up_m, "alarm": result.alarm_m, "shutdown": result.shutdown_m}
    if as_json:
        in_mm = {name: limit * 1e3 for name, limit in levels.items()}
        facts = {"state": result.state, "advice": result.advice, "limits_mm": in_mm}
        print_json({**facts, "warnings": result.warnings})
        return
    units = units_of(inch)
    rows = (
        [name.replace("_", "-").capitalize(), units.show(v, Quantity.LENGTH)]
        for name, v in levels.items()
    )
    print_table(["", "Limit, peak to peak"], rows)
    say(f"\n{units.show(motion_m, Quantity.LENGTH)}: {result.advice}")
    print_warnings(result.warnings)


@limits.command("trend")
def trend_command(
    table: Annotated[Path, typer.Argument(help="A date column, and one for each point.")],
    baseline: Annotated[
        float | None, typer.Option(help="In the table's unit. Default: the earliest level.")
    ] = None,
    point: Annotated[
        list[str] | None, option("--point", "COLUMN", "Show only this one; may be repeated.")
    ] = None,
    sheet: Sheet = None,
    day_first: Annotated[
        bool | None,
        typer.Option("--day-first/--month-first", help="The order in a date like 01/02/2025."),
    ] = None,
    every_level: Annotated[
        bool, typer.Option("--all", help="List every level, even of a long history.")
    ] = False,
    plot: Annotated[
        Path | None, option("--plot", "FILE", "Draw the levels: .png, .svg or .pdf.")
    ] = None,
    as_json: Json = False,
) -> None:
    """A machine's levels over time, against its baseline."""
    from truespin.cli import trend_view
    from truespin.formats.histories import read_history
    from truespin.standards import trend

    check_picture_name(plot)
    histories, warnings = read_history(table, sheet=sheet, points=point or (), day_first=day_first)
    points = []
    for history in histories:
        if baseline is None and not any(history.levels):
            raise InputError(
                f"Every level of '{history.point}' is zero. Choose the other points with --point."
            )
        result = trend(history.levels, baseline=baseline, decibels=is_decibels(history.unit))
        points.append((history, result))
        warnings += tuple(Notice(w.code, f"{history.point}: {w.message}") for w in result.warnings)
    if plot:
        from truespin.cli.trend_plot import trend_figure

        save_picture(plot, lambda: trend_figure(points))
    if as_json:
        print_json({"points": [trend_view.point_json(*p) for p in points], "warnings": warnings})
        return
    trend_view.print_trends(points, every_level=every_level)
    print_warnings(warnings)


@limits.command()
def convert(
    amount: float,
    unit: Annotated[str, typer.Argument(help="Such as µm, mil, mm/s, in/s, g or m/s².")],
    frequency_hz: Annotated[float, quantity("--at", Quantity.FREQUENCY, "Hz, or '1800 rpm'.")],
    detector: Annotated[
        str, typer.Option(metavar="peak|rms|peak-to-peak", help="What the amount is.")
    ] = "peak",
    inch: Inch = False,
    as_json: Json = False,
) -> None:
    """One sine as displacement, velocity, acceleration and decibels."""
    from truespin.standards import convert_vibration
    from truespin.units import STANDARD_GRAVITY

    sine = convert_vibration(amount, unit, frequency_hz, detector=detector)
    peak_g = sine.acceleration_peak_m_s2 / STANDARD_GRAVITY
    if as_json:
        print_json(
            {
                "frequency_hz": frequency_hz,
                "displacement_pp_um": sine.displacement_pp_m * 1e6,
                "velocity_peak_mm_s": sine.velocity_peak_m_s * 1e3,
                "velocity_rms_mm_s": sine.velocity_rms_m_s * 1e3,
                "velocity_db": sine.velocity_db,
                "acceleration_peak_g": peak_g,
                "acceleration_rms_m_s2": sine.acceleration_rms_m_s2,
                "acceleration_db": sine.acceleration_db,
            }
        )
        return
    units = units_of(inch)
    say(f"At {frequency_hz:g} Hz ({frequency_hz * 60:g} rpm):")
    say(f"  Displacement  {units.show(sine.displacement_pp_m, Quantity.MOTION)} peak to peak")
    say(
        f"  Velocity      {units.show(sine.velocity_peak_m_s, Quantity.VELOCITY)} peak, "
        f"{units.show(sine.velocity_rms_m_s, Quantity.VELOCITY)} rms, "
        f"{sine.velocity_db:.1f} dB re 1e-9 m/s"
    )
    say(
        f"  Acceleration  {format_amount(peak_g)} g peak, "
        f"{format_amount(sine.acceleration_rms_m_s2)} m/s² rms, "
        f"{sine.acceleration_db:.1f} dB re 1e-6 m/s²"
    )
