"""What a report says of the rotor, and of how it was measured."""

from truespin import __version__
from truespin.jobs import Job, Wording
from truespin.vectors import format_amount
from truespin.words import listed

Fields = list[tuple[str, str]]


def _filled(fields: Fields) -> Fields:
    return [(name, value) for name, value in fields if value]


def rotor_fields(job: Job, words: Wording) -> Fields:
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


def measurement_fields(job: Job) -> Fields:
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
