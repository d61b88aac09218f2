"""From a measurement to the facts that a job keeps of it."""

from contextlib import suppress
from typing import Any

from truespin.balance.speeds import SAME_SPEED, speed_gap
from truespin.codes import Code
from truespin.errors import TruespinError
from truespin.jobs.flow.fingerprinting import fingerprint_of, mounting_warnings
from truespin.jobs.model.curve import Curve, StoredResonance
from truespin.jobs.model.runs import Broadband, RunWarning
from truespin.jobs.model.setup import PointReading, Setup
from truespin.measure import Reading, Recording, broadband_velocity
from truespin.measure.coasting import coast
from truespin.notice import Notice
from truespin.vectors import angle_deg

# These are about an average over the whole recording, which a coast-down does not use.
_OF_ONE_SPEED = (
    Code.SPEED_CHANGED,
    Code.WRONG_SPEED,
    Code.UNSTEADY,
    Code.BELOW_NOISE,
    Code.ALIASING,
)


def point_readings(reading: Reading) -> tuple[PointReading, ...]:
    return tuple(
        PointReading(
            name=channel.name,
            unit=channel.unit,
            amplitude=channel.amplitude,
            phase_deg=channel.phase_deg if reading.has_phase else None,
            u95=channel.u95,
        )
        for channel in reading.channels
    )


def run_warnings(notices: tuple[Notice, ...]) -> tuple[RunWarning, ...]:
    return tuple(RunWarning(code=each.code, message=each.message) for each in notices)


def worst_broadband(recording: Recording) -> Broadband | None:
    """None if the recording has no physical unit, or nothing of the band."""
    with suppress(TruespinError):
        levels = [broadband_velocity(channel) for channel in recording.channels]
        worst = max(levels, key=lambda level: level.rms_m_s)
        return Broadband(rms_m_s=worst.rms_m_s, low_hz=worst.low_hz, high_hz=worst.high_hz)
    return None


def diagnosis_warnings(setup: Setup, recording: Recording, rpm: float) -> tuple[Notice, ...]:
    """Whether the rotor as found has something other than unbalance. It is only advice."""
    from truespin.diagnosis.diagnose import diagnose

    with suppress(TruespinError):
        found = diagnose(recording, rpm=rpm, blades=setup.blades).warnings
        return tuple(each for each in found if each.code == Code.BALANCING_WILL_NOT_HELP)
    return ()


def curve_of(recording: Recording) -> Curve | None:
    """None if the speed changed too little to give one."""
    if (found := coast(recording)) is None:
        return None
    rows = [
        [
            PointReading(
                name=channel.name,
                unit=channel.unit,
                amplitude=abs(channel.vectors[step]),
                phase_deg=angle_deg(channel.vectors[step]),
                u95=channel.u95[step],
            )
            for channel in found.channels
        ]
        for step in range(len(found.rpm))
    ]
    resonances = [
        StoredResonance(rpm=each.resonance.rpm, low_rpm=each.low_rpm, high_rpm=each.high_rpm)
        for each in found.passed
    ]
    return Curve(
        speeds_rpm=found.rpm.tolist(),
        top_rpm=found.top_rpm,
        readings=tuple(map(tuple, rows)),
        resonances=tuple(resonances),
    )


def facts_of(
    setup: Setup, reading: Reading, recording: Recording | None, *, as_found: bool
) -> dict[str, Any]:
    """The fields of a `JobRun`. A speed that changes is no fault if the recording is at hand."""
    notices = reading.warnings
    facts: dict[str, Any] = {"readings": point_readings(reading), "rpm": reading.rpm}
    facts["fingerprint"] = found = fingerprint_of(reading, recording)
    if as_found and found:
        notices += tuple(mounting_warnings(setup, reading, found))
    if recording is None:
        return facts | {"warnings": run_warnings(notices)}
    recording = recording.only([each.name for each in reading.channels])
    low, high = reading.rpm_range or (reading.rpm, reading.rpm)
    changing = reading.has_phase and any(each.code == Code.SPEED_CHANGED for each in notices)
    if changing and (curve := curve_of(recording)):
        kept = tuple(each for each in notices if each.code not in _OF_ONE_SPEED)
        top = facts | {"readings": curve.readings[-1], "rpm": curve.speeds_rpm[-1], "curve": curve}
        return top | {"warnings": run_warnings(kept)}
    if changing and speed_gap(high, low) < 2 * SAME_SPEED:
        notices = tuple(each for each in notices if each.code != Code.SPEED_CHANGED)
    if as_found:
        notices += diagnosis_warnings(setup, recording, reading.rpm)
    return facts | {"warnings": run_warnings(notices), "broadband": worst_broadband(recording)}
