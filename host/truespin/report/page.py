"""Gathers a job's facts for the certificate's template."""

import string
from collections.abc import Iterator
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from truespin import __version__
from truespin.jobs import Job, JobRun, Weight, Wording
from truespin.jobs.flow.ledger import conversion, point_units
from truespin.jobs.flow.verdict import worst_velocity
from truespin.jobs.wording import ACCELERATION
from truespin.report import plots
from truespin.report.files import write_page
from truespin.vectors import format_amount
from truespin.words import listed

_Fields = list[tuple[str, str]]


def _filled(fields: _Fields) -> _Fields:
    return [(name, value) for name, value in fields if value]


def _rotor_fields(job: Job, words: Wording) -> _Fields:
    setup, tolerance = job.setup, job.tolerance
    bearings = "Not stated; the planes share the tolerance equally" if len(setup.planes) > 1 else ""
    if setup.cg_to_a_m is not None and setup.cg_to_b_m is not None:
        to_a, to_b = words.length(abs(setup.cg_to_a_m)), words.length(abs(setup.cg_to_b_m))
        kind = "Overhung" if tolerance.overhung else "Between bearings"
        bearings = f"{kind}; centre of mass {to_a} from A, {to_b} from B"
    turning = "Clockwise" if setup.clockwise else "Anticlockwise"
    count = len(job.planes_in_use)
    eccentricity = f"{format_amount(tolerance.eccentricity_m * 1e6)} µm"
    return _filled(
        [
            ("Machine", setup.certificate.machine),
            ("Rotor", setup.preset.capitalize() if setup.preset != "other" else ""),
            ("Rotor mass", words.rotor_mass()),
            ("Service speed", f"{setup.service_rpm:g} rpm"),
            ("Rotation", f"{turning}, seen from {setup.seen_from}"),
            ("Bearings", bearings or "Not stated"),
            ("Balancing", "Static, one plane" if count == 1 else f"Dynamic, {count} planes"),
            ("Grade", f"G{setup.grade:g} (ISO 21940-11)"),
            ("Permissible", f"{words.unbalance(tolerance.unbalance_kg_m)} in all ({eccentricity})"),
        ]
    )


def _measurement_fields(job: Job) -> _Fields:
    setup, runs, paper = job.setup, job.kept_runs, job.setup.certificate
    sensors = dict.fromkeys(run.sensors for run in runs if run.sensors)
    sources = [f"truespin {__version__}", *sensors]
    sources += ["readings typed in"] * any(run.typed for run in runs)
    method = f"Influence coefficients, {setup.method.replace('-', ' ')}"
    if job.calibration:
        stored = job.calibration
        method = f"Stored calibration “{stored.name}” of {stored.made:%Y-%m-%d}"
    elif runs and not runs[0].has_phase:
        method = "Amplitudes alone (four-run)"
    speeds = listed(f"{job.held_rpm(speed):.0f}" for speed in job.speeds_rpm)
    if job.uses_overlap:
        speeds = f"Coast-downs, compared from {job.overlap_rpm[0]:.0f} to {job.overlap_rpm[-1]:.0f}"
    band = next((run.broadband for run in reversed(runs) if run.broadband), None)
    overall = f"; overall {band.low_hz:.0f} to {band.high_hz:.0f} Hz" if band else ""
    return _filled(
        [
            ("Instrument", "; ".join(filter(None, [paper.instrument, *sources]))),
            ("Points", listed(job.points)),
            ("Mounting", paper.mounting),
            ("Speed", speeds and f"{speeds} rpm"),
            ("Duty", paper.duty),
            ("Support", (setup.support or "").capitalize()),
            ("Band", f"Once a turn (1x){overall}"),
            ("Rig", job.outcome.rig if job.outcome else ""),
            (
                "Tach magnet",
                f"Allowed for as taken off: {Wording(setup).weights(setup.magnet)}"
                * bool(setup.magnet),
            ),
            ("Method", method + "; slow-roll runout subtracted" * bool(setup.runout)),
        ]
    )


def _vibration_rows(job: Job, words: Wording) -> Iterator[tuple[str, str, str]]:
    """What was measured, as found and as left."""
    states = [
        tuple(map(job.compared, runs))
        for runs in (job.initial_runs, job.outcome.runs if job.outcome else ())
    ]

    def overall(runs: tuple[JobRun, ...]) -> float | None:
        return max((run.broadband.rms_m_s for run in runs if run.broadband), default=None)

    def once_a_turn(runs: tuple[JobRun, ...]) -> float | None:
        return level[0] if (level := worst_velocity(job, runs)) else None

    for name, measure in (("1x velocity, rms", once_a_turn), ("Overall velocity, rms", overall)):
        levels = [measure(runs) for runs in states]
        if levels != [None, None]:
            before, after = ("–" if level is None else words.velocity(level) for level in levels)
            yield name, before, after


def _against_speed(run: JobRun, point: str, unit: str) -> dict[float, float]:
    return {
        each.rpm or 0: reading.amplitude * abs(conversion(reading, unit, each.rpm))
        for each in (map(run.near, run.curve.speeds_rpm) if run.curve else [run])
        for reading in each.readings
        if reading.name == point
    }


def _point_plots(job: Job) -> Iterator[tuple[str, str]]:
    """A caption and a picture for each measuring point."""
    for point, unit in point_units(job).items():
        unit = ACCELERATION if unit == "g" else unit  # beside weights, g would read as grams
        read = [
            (run, reading, conversion(reading, unit, run.rpm))
            for run in job.kept_runs
            for reading in run.readings
            if reading.name == point
        ]
        caption = f"{point}, {unit} peak" if unit else point
        if any(run.curve for run in job.kept_runs):
            before, after = (
                _against_speed(runs[-1], point, unit) if runs else {}
                for runs in (job.initial_runs, job.outcome.runs if job.outcome else ())
            )
            yield caption, plots.speed_plot(before, after, joined=True)
        elif len(job.speeds_rpm) > 1:
            before, after = (
                {run.rpm or 0: abs(r.vector * scale) for run, r, scale in read if run in runs}
                for runs in (job.initial_runs, job.outcome.runs if job.outcome else ())
            )
            if before or after:
                yield caption, plots.speed_plot(before, after)
        elif read and read[0][0].has_phase:
            marks = [
                (run.number, run.kind, r.vector * scale, (r.u95 or 0) * abs(scale))
                for run, r, scale in read
            ]
            yield caption, plots.polar_plot(marks)


def _lettered(job: Job) -> list[tuple[str, Weight]]:
    ordered = sorted(job.on_rotor, key=lambda weight: weight.plane)
    letters = string.ascii_lowercase
    return [(letters[k % 26] + str(k // 26 or ""), weight) for k, weight in enumerate(ordered)]


def render_report(job: Job) -> str:
    """One HTML page that needs no other file. A job with no verdict gives a page that says so."""
    setup, words, weights = job.setup, Wording(job.setup), _lettered(job)
    environment = Environment(
        loader=PackageLoader("truespin.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    rotor_plots = [
        (plane.name, plots.rotor_plot(setup, plane, its))
        for index, plane in enumerate(setup.planes)
        if (its := [each for each in weights if each[1].plane == index])
    ]
    return environment.get_template("certificate.html").render(
        job=job,
        setup=setup,
        paper=setup.certificate,
        outcome=job.outcome,
        words=words,
        amount=format_amount,
        date=max((run.made for run in job.kept_runs), default=job.started),
        rotor_fields=_rotor_fields(job, words),
        measurement_fields=_measurement_fields(job),
        vibration_rows=list(_vibration_rows(job, words)),
        weights=weights,
        rotor_plots=rotor_plots,
        point_plots=list(_point_plots(job)),
        version=__version__,
    )


def write_report(path: str | Path, job: Job) -> None:
    write_page(path, lambda: render_report(job))
