"""What one job learnt about a rig, kept so that the next rotor of its kind needs no trial."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from truespin.balance.fit.observations import Observations
from truespin.balance.fit.prior import ROTOR_TO_ROTOR
from truespin.balance.fit.regression import KnownInfluence
from truespin.balance.ledger import Ledger
from truespin.balance.solution import Finding
from truespin.balance.speeds import SAME_SPEED, speed_gap
from truespin.codes import Code
from truespin.errors import InputError
from truespin.units import find_unit, known_unit, sine_ratio, unit_ratio
from truespin.vectors import U95_PER_RMS
from truespin.words import listed, quoted


@dataclass(frozen=True)
class Calibration:
    """`influence` has a row a point: the reading that one unit of weight at 0° makes, by plane.

    `influence_u95` is each entry's own uncertainty. `gain_u95` is the fraction by which a plane's
    whole column may be off, as its trial weight was. `setup` is anything that must stay the same.
    """

    planes: tuple[str, ...]
    points: tuple[str, ...]
    influence: tuple[tuple[complex, ...], ...]
    influence_u95: tuple[tuple[float, ...], ...]
    gain_u95: tuple[float, ...]
    weight_unit: str = ""
    rpm: float | None = None
    radii_m: tuple[float | None, ...] | None = None
    point_units: tuple[str, ...] | None = None
    runout: tuple[complex, ...] | None = None
    setup: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        shape = [len(self.planes)] * len(self.points)
        for table in (self.influence, self.influence_u95):
            if [len(row) for row in table] != shape or not np.isfinite(table).all():
                raise InputError("A calibration needs a number for every point and plane.")
        if len(self.gain_u95) != len(self.planes) or not np.isfinite(self.gain_u95).all():
            raise InputError("A calibration needs a gain uncertainty for every plane.")
        if not np.any(self.influence, axis=0).all():
            raise InputError("A calibration needs an influence above zero for every plane.")


def known_influence(calibration: Calibration, ledger: Ledger, data: Observations) -> KnownInfluence:
    """The calibration in the ledger's order, weight unit and radii."""
    for kind, ours, theirs in (
        ("planes", ledger.planes, calibration.planes),
        ("measuring points", data.names, calibration.points),
    ):
        if not set(ours) <= set(theirs):
            raise InputError(
                f"The calibration has the {kind} {quoted(theirs)}, but these runs have "
                f"{quoted(ours)}. Use the same names, or calibrate this set-up with trial runs."
            )
    if not data.has_phase:
        raise InputError("A calibration needs readings with a phase. Add the angles, or a tach.")
    rows = [calibration.points.index(point) for point in data.names]
    columns = [calibration.planes.index(plane) for plane in ledger.planes]
    scale = np.full(len(columns), _unit_ratio(ledger.weight_unit, calibration.weight_unit))
    if ledger.radii_m and calibration.radii_m and not find_unit(ledger.weight_unit, "unbalance"):
        for plane, column in enumerate(columns):
            now, then = ledger.radii_m[plane], calibration.radii_m[column]
            scale[plane] *= now / then if now and then else 1.0
    ratios = reading_ratios(calibration, ledger)
    scales = np.outer([ratios[point] for point in data.names], scale)
    influence = np.array(calibration.influence, np.complex128)[np.ix_(rows, columns)] * scales
    rms = np.array(calibration.influence_u95)[np.ix_(rows, columns)] * abs(scales) / U95_PER_RMS
    floor = 1e-6 * abs(influence).max()
    return KnownInfluence(
        influence,
        rms**2 + (ROTOR_TO_ROTOR * abs(influence)) ** 2 + floor**2,
        np.array(calibration.gain_u95)[columns] / U95_PER_RMS,
        calibration.rpm,
    )


def _point_units(source: Calibration | Ledger) -> dict[str, str]:
    return dict(zip(source.points, source.point_units or ("",) * len(source.points), strict=True))


def reading_ratios(calibration: Calibration, ledger: Ledger) -> dict[str, complex]:
    """For each point, what takes a reading in the calibration's unit to the ledger's."""
    stored, ratios = _point_units(calibration), {}
    rpm = calibration.rpm or next((run.rpm for run in ledger.runs if run.rpm), None)
    for point, unit in _point_units(ledger).items():
        try:
            ratios[point] = (
                sine_ratio(stored[point], unit, rpm) if unit and stored.get(point) else 1
            )
        except InputError as error:
            raise InputError(f"Point '{point}' was calibrated in another unit. {error}") from None
    return ratios


def with_defaults(ledger: Ledger, calibration: Calibration) -> Ledger:
    """The calibration's runout and units stand for those that the ledger does not give."""
    runout = dict(zip(calibration.points, calibration.runout or (), strict=False))
    if ledger.runout is None and runout:
        ratios = reading_ratios(calibration, ledger)
        ledger = replace(ledger, runout=tuple(runout.get(p, 0j) * ratios[p] for p in ledger.points))
    stored = _point_units(calibration)
    units = tuple(unit or stored.get(point, "") for point, unit in _point_units(ledger).items())
    return replace(
        ledger,
        weight_unit=ledger.weight_unit or calibration.weight_unit,
        point_units=units if any(units) else None,
    )


def _unit_ratio(unit: str, stored_unit: str) -> float:
    if not unit or not stored_unit:
        return 1.0
    if ratio := unit_ratio(known_unit(unit) or unit, known_unit(stored_unit) or stored_unit):
        return ratio
    raise InputError(f"The calibration is in {stored_unit}, not {unit}. Give the weights in that.")


def calibration_changes(
    calibration: Calibration, ledger: Ledger, rpm: float | None, setup: Mapping[str, str]
) -> list[Finding]:
    findings = []
    stored, read = _point_units(calibration), _point_units(ledger)
    assumed = [read[point] for point in ledger.points if read[point] and stored.get(point) == ""]
    # Bare weights are taken for grams everywhere else.
    if not calibration.weight_unit and ledger.weight_unit != "g":
        assumed.append(ledger.weight_unit)
    if units := listed(dict.fromkeys(filter(None, assumed))):
        findings.append(
            Finding(
                Code.UNIT_UNKNOWN,
                f"The calibration does not say what units it was made in, so it was taken to be "
                f"in {units}, like these runs. If it was not, the answer is wrong: give the runs "
                "in its units, or calibrate again.",
            )
        )
    if rpm and calibration.rpm and speed_gap(rpm, calibration.rpm) > SAME_SPEED:
        findings.append(
            Finding(
                Code.SPEED_CHANGED,
                f"The calibration was made at {calibration.rpm:.0f} rpm, but this rotor ran at "
                f"{rpm:.0f}. It holds only near its own speed: measure again at "
                f"{calibration.rpm:.0f} rpm, or make trial runs at this one.",
            )
        )
    changes = [
        f"{key} is {setup[key]}, not {value}"
        for key, value in calibration.setup
        if setup.get(key, value) != value
    ]
    if changes:
        findings.append(
            Finding(
                Code.SETUP_CHANGED,
                f"The set-up differs from the calibration's: {listed(changes)}. Put it back, or "
                "make trial runs.",
            )
        )
    return findings
