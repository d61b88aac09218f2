"""Is it unbalance at all? The likely causes of a recording's vibration, with the evidence."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from truespin.codes import Code
from truespin.diagnosis import impacts, signs, verdict
from truespin.diagnosis.blows import blows
from truespin.diagnosis.causes import WORTH_LISTING, Cause, Finding
from truespin.diagnosis.evidence import Evidence, Yardstick
from truespin.diagnosis.excerpt import excerpt
from truespin.diagnosis.level import level
from truespin.diagnosis.mains import after_power_cut, mains_lines, until_power_cut
from truespin.diagnosis.resonance import near_resonance, swept_resonances
from truespin.diagnosis.signature import signature
from truespin.diagnosis.trust import faults_first, faults_in_force, few_orders, trust
from truespin.errors import InputError, MeasurementError, require_positive
from truespin.measure import Channel, Reading, Recording
from truespin.measure.analysis import analyze_with_shaft
from truespin.measure.averaging import usable
from truespin.measure.checks import BELOW_NOISE
from truespin.measure.running import find_running
from truespin.measure.spectra import MAINS_HZ
from truespin.notice import Notice
from truespin.standards.severity import MachineSize, Support, zone_limits
from truespin.units import Units, convert_vector, is_physical

CAVEAT = "This is advice from the pattern of one recording, not proof. Check the machine itself."
USUAL_LIMIT_M_S = zone_limits(MachineSize.MEDIUM, Support.RIGID)[1]
_SWEPT = 1.2  # highest speed over lowest


@dataclass(frozen=True)
class Diagnosis:
    """Findings, likeliest first: there are none if nothing is wrong.

    `level_m_s` is the worst radial channel's whole rms velocity in `band_hz`, or None if the unit
    is not known. `best_cut` is the share of the whole, over all radial channels, that would go if
    the 1x did. `healthy` is None when the recording can neither clear nor condemn the machine.
    `faults` are the codes of the warnings that touch the channels and the speed that were judged.
    """

    rpm: float
    findings: tuple[Finding, ...]
    best_cut: float
    balancing_helps: bool
    warnings: tuple[Notice, ...] = ()
    caveat: str = CAVEAT
    summary: str = ""
    healthy: bool | None = None
    level_m_s: float | None = None
    band_hz: tuple[float, float] = (10.0, 1000.0)
    faults: tuple[str, ...] = ()

    @property
    def gain(self) -> str:
        """`best_cut` as a sentence."""
        band = verdict.name_band(self.band_hz)
        return f"Balancing could cut the vibration {band} by up to {self.best_cut:.0%}."


def limit_for_grade(grade: float) -> float:
    """On soft supports, a rotor that just meets its grade moves at that many mm/s, peak."""
    return max(USUAL_LIMIT_M_S, grade / 1e3 / math.sqrt(2))


def diagnose(
    recording: Recording,
    *,
    blades: int | None = None,
    rpm: float | None = None,
    pulses_per_turn: int = 1,
    mains_hz: float | None = None,
    belt_hz: float | None = None,
    axial: Sequence[str] = (),
    resonances_rpm: Sequence[float] = (),
    power_cut_s: float | None = None,
    limit_m_s: float = USUAL_LIMIT_M_S,
    units: Units = Units.METRIC,
) -> Diagnosis:
    """Rank the likely causes, and warn `balancing-will-not-help` when that is so.

    `rpm` is the running speed, roughly; without a tach it is otherwise sought. `axial` names the
    channels that lie along the shaft. Resonances are those given, and any that a run-up or
    coast-down in the recording shows. `power_cut_s` is when the motor was switched off, if it was.
    `limit_m_s` is the rms velocity that this machine may have, and `units` are the sentences'.
    """
    if blades is not None and (blades < 2 or blades % 1):
        raise InputError(f"The number of blades must be a whole number from 2, not {blades}.")
    for name, value in (("mains frequency", mains_hz), ("belt frequency", belt_hz)):
        if value is not None:
            require_positive(name, value)
    require_positive("vibration limit", limit_m_s)
    resonances = [require_positive("resonance speed", speed) for speed in resonances_rpm]
    whole = usable(recording)
    recording = whole if power_cut_s is None else until_power_cut(whole, power_cut_s)
    running = find_running(recording, rpm)
    followed = running.changing.shaft() if running.changing else None
    if followed:
        resonances += swept_resonances(recording, followed)
    recording = running.recording
    scaled = any(is_physical(channel.unit) for channel in recording.channels)
    radial, along = _directions(recording.channels, axial, scaled)

    reading, shaft = analyze_with_shaft(
        recording, running.rpm, pulses_per_turn, None if running.held else followed
    )
    low, high = reading.rpm_range or (reading.rpm, reading.rpm)
    if high > _SWEPT * low and len(recording.tach_s):
        resonances += swept_resonances(recording, shaft)
    part = excerpt(radial, shaft)
    warnings = faults_first([*reading.warnings, *few_orders(part.top_order, blades)])
    codes = faults_in_force(warnings, radial, reading, rpm)

    sizes = level(radial, shaft)
    if Code.SPEED_NOT_FOUND in codes:
        sizes = replace(sizes, rest=sizes.whole)
    yardstick = Yardstick(sizes, limit_m_s, scaled, units)
    evidence = Evidence(part, signature(part, sizes.band_hz[0]), yardstick, (high - low) / high)
    first = _first_order(reading, radial)
    axial_ratio = max(_first_order(reading, along), default=0) / max(first) if any(first) else 0
    supplies_hz = [mains_hz] if mains_hz else MAINS_HZ
    mains = mains_lines(radial, supplies_hz)
    mains_orders = [hz / part.speed_hz for hz in mains]
    struck = blows(part)
    # A changing speed explains a moving 1x, and without a tach its phase is not known.
    steady = None if Code.SPEED_CHANGED in codes else Code.UNSTEADY not in codes

    # The order matters: each of these claims lines, which the later ones then do not see.
    bearing = impacts.rolling_bearing(evidence, struck, supplies_hz)
    hum = signs.electrical(evidence, mains_orders)
    if power_cut_s is not None and hum.share and mains:
        hum = after_power_cut(hum, whole, radial, mains, power_cut_s)
    belt = signs.belt(evidence, belt_hz and belt_hz / part.speed_hz)
    whirl = signs.oil_whirl(evidence)
    loose = impacts.looseness(
        evidence, struck, unsteady=steady is False, marks_in_doubt=Code.TACH_MULTIPLE in codes
    )
    askew = signs.misalignment(evidence, axial_ratio, mains_orders, blades)
    knocks = impacts.knocks(evidence, struck).unless(bearing, loose, belt)
    unbalance = signs.unbalance(evidence, steady if reading.has_phase else None, knocks)
    found = [
        unbalance.unless(loose, askew),
        bearing,
        hum,
        belt,
        whirl,
        loose.unless(bearing),
        knocks,
        askew.unless(loose),
        signs.blade_pass(evidence, blades).unless(loose),
        signs.flow(evidence).unless(loose, bearing, knocks),
        signs.other(evidence).unless(loose, bearing, knocks),
        *near_resonance(resonances, rpm or high),
    ]
    findings = [sign.weighed(trust(sign.cause, codes)) for sign in found]
    findings = sorted((f for f in findings if f.score >= WORTH_LISTING), key=lambda f: -f.score)

    in_force = [warning for warning in warnings if warning.code in codes]
    healthy, summary = verdict.summary(findings, in_force, yardstick, 0.5 / part.step_s)
    # In a sweep the 1x turns and swells, and its mean vector understates it.
    clear = Code.SPEED_NOT_FOUND not in codes and (any(first) or Code.SPEED_CHANGED in codes)
    reason = verdict.why_balancing_will_not_help(findings, found, yardstick, clear=clear)
    advice = [Notice(Code.BALANCING_WILL_NOT_HELP, reason)] if reason else []
    advice += [
        Notice(Code.NEAR_RESONANCE, f"{each.evidence[0]} {each.remedy}")
        for each in findings
        if each.cause is Cause.RESONANCE
    ]
    return Diagnosis(
        rpm=reading.rpm,
        findings=tuple(findings),
        best_cut=sizes.best_cut,
        balancing_helps=not reason,
        warnings=faults_first([*advice, *warnings]),
        summary=summary,
        healthy=healthy,
        level_m_s=sizes.worst_m_s if scaled else None,
        band_hz=sizes.band_hz,
        faults=tuple(sorted(codes)),
    )


def _directions(
    channels: Sequence[Channel], axial: Sequence[str], scaled: bool
) -> tuple[list[Channel], list[Channel]]:
    """The channels across the shaft and along it. Counts cannot be compared with real units."""
    names = [channel.name for channel in channels]
    for name in set(axial) - set(names):
        raise InputError(f"There is no channel '{name}'. Use one of: {', '.join(names)}.")
    if scaled:
        channels = [channel for channel in channels if is_physical(channel.unit)]
    else:  # counts and volts are taken to come from an accelerometer
        channels = [replace(channel, unit="g") for channel in channels]
    along = [c for c in channels if c.name in axial or "axial" in c.name.lower()]
    radial = [channel for channel in channels if channel not in along]
    if not radial:
        raise InputError("Every channel lies along the shaft. Unbalance shows across it.")
    radial = [channel for channel in radial if np.ptp(channel.values) > 0]
    if not radial:
        raise MeasurementError("The values never change. Check the sensor and its wiring.")
    return radial, along


def _first_order(reading: Reading, channels: Sequence[Channel]) -> list[float]:
    """Each channel's 1x as an acceleration, or 0 where it is lost in the noise."""
    units = {channel.name: channel.unit for channel in channels}
    return [
        abs(convert_vector(c.vector, units[c.name], reading.rpm / 60, "m/s²"))
        * (c.amplitude > BELOW_NOISE * c.u95)
        for c in reading.channels
        if c.name in units
    ]
