"""How heavy a trial weight should be, and where to put it."""

import math

import numpy as np

from truespin.balance.calibration import Calibration
from truespin.balance.fit.observations import has_phase, varied_planes, weights_of
from truespin.balance.ledger import Ledger, check_ledger
from truespin.balance.solver import can_solve, solve
from truespin.errors import InputError, MeasurementError, require_positive
from truespin.units import STANDARD_GRAVITY
from truespin.vectors import angle_deg, polar


def suggest_trial(
    rotor_mass_kg: float, radius_m: float, rpm: float, *, force_fraction: float = 0.07
) -> float:
    """The mass in kg whose force at speed is `force_fraction` of the rotor's weight."""
    force_n = require_positive("rotor's mass", rotor_mass_kg) * STANDARD_GRAVITY
    force_n *= require_positive("share of the rotor's weight", force_fraction)
    omega = require_positive("speed", rpm) * math.tau / 60
    return force_n / (require_positive("radius", radius_m) * omega**2)


def trial_angle_deg(
    ledger: Ledger, plane: str, *, calibration: Calibration | None = None, lag_deg: float = 0.0
) -> float:
    """The angle, against rotation, at which a trial is likeliest to lessen the vibration.

    Before any trial it rests on `lag_deg`, by which a reading's phase exceeds the heavy spot's
    angle: 0 for an accelerometer in line with the tach on soft supports, and 180 on stiff ones.
    With amplitudes alone it is the next of 0°, 120° and 240°.
    """
    if plane not in ledger.planes:
        raise InputError(f"There is no plane '{plane}'.")
    if not ledger.runs:
        return 0.0
    check_ledger(ledger)
    index, weights = ledger.planes.index(plane), weights_of(ledger)
    if not all(map(has_phase, ledger.runs)):
        return 120.0 * np.count_nonzero(np.unique(weights[:, index])) % 360

    known = varied_planes(weights) | (calibration is not None)
    untried = [name for name, tried in zip(ledger.planes, known, strict=True) if not tried]
    lag = polar(1, lag_deg)
    if known.any() and can_solve(ledger, calibration=calibration, drop=untried):
        try:
            solution = solve(ledger, calibration=calibration, drop=untried)
        except MeasurementError:
            return 0.0
        if known[index]:
            return solution.corrections[index].angle_deg
        # A plane lags at its nearest sensor much as another does at its own.
        lag = solution.influence.flat[abs(solution.influence).argmax()]
    # Of a coast-down's bands, the last is the fastest.
    sensors = len(ledger.points) // max(1, len(ledger.bands_rpm))
    nearest = index * sensors // len(ledger.planes) - sensors
    return angle_deg(complex(np.nan_to_num(-ledger.runs[0].readings[nearest] / lag)))
