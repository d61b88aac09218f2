"""A ledger as checked arrays, with an uncertainty for every reading."""

import math
from dataclasses import dataclass, replace

import numpy as np

from truespin.arrays import Bools, Complexes, Floats, Ints
from truespin.balance.fit.prior import ASSUMED_NOISE_OF_LEVEL, ASSUMED_NOISE_OF_READING
from truespin.balance.ledger import Ledger, Run
from truespin.balance.points import Direction, Point, points_named
from truespin.balance.speeds import SpeedGroup, group_by_speed
from truespin.errors import InputError, MeasurementError
from truespin.units import LARGEST, derivative_of, is_physical
from truespin.vectors import U95_PER_RMS
from truespin.words import quoted

_HAND_TACH = 0.006  # speeds copied from one differ by this much for no reason


@dataclass(frozen=True, eq=False)
class Observations:
    """`weights` is (runs, planes), and `readings` and their `variance` are (runs, points).

    The variance was `stated` or else assumed, and is infinite where nothing was read. Readings
    are brought to their group's speed as on soft supports, by `speed_powers`. `speed_offsets` is
    the logarithm of each run's speed over its group's. For each point, `columns` says which of
    the ledger's it is, and `channels` which sensor and direction, at whatever speed.
    """

    points: tuple[Point, ...]
    weights: Complexes
    readings: Complexes
    variance: Floats
    point_weights: Floats
    has_phase: bool
    stated: bool
    coasted: bool
    speed_offsets: Floats
    speed_powers: Floats
    groups: tuple[SpeedGroup, ...]
    columns: tuple[int, ...]
    channels: Ints

    @property
    def seen(self) -> Bools:
        return np.isfinite(self.variance)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(point.name for point in self.points)


def places_of(ledger: Ledger) -> tuple[Point, ...]:
    return ledger.places or points_named(ledger.points)


def has_phase(run: Run) -> bool:
    """A reading of zero needs no angle."""
    return run.has_phase or not any(run.readings)


def tells_planes_apart(weights: Complexes, phase: bool) -> bool:
    """Whether runs with these weights, (runs, planes), fix the effect of every plane."""
    planes = weights.shape[1]
    if len(weights) <= planes:
        return False
    changes = weights - weights.mean(axis=0)
    changes = changes / np.maximum(abs(weights).max(axis=0), 1 / LARGEST)
    if phase:
        return bool(np.linalg.matrix_rank(changes, tol=1e-6) == planes)
    spread = np.linalg.matrix_rank(np.hstack([changes.real, changes.imag]), tol=1e-6)
    return bool(spread == 2 * planes) and len(np.unique(weights, axis=0)) >= 2 * planes + 2


def weights_of(ledger: Ledger) -> Complexes:
    return np.array([run.weights for run in ledger.runs], dtype=np.complex128)


def varied_planes(weights: Complexes) -> Bools:
    varied: Bools = (abs(weights - weights[0]) > 1e-9 * abs(weights).max(axis=0)).any(axis=0)
    return varied


def observe(ledger: Ledger, *, calibrated: bool = False) -> Observations:
    """Each speed with a full set of runs becomes a set of measuring points of its own. Axial
    readings are left out: unbalance pulls across the shaft."""
    weights, places = weights_of(ledger), places_of(ledger)
    tried = weights[:, varied_planes(weights)]
    phased = np.array([has_phase(run) for run in ledger.runs])
    phase = bool(phased.all()) or (
        bool(phased.any()) and (calibrated or tells_planes_apart(tried[phased], True))
    )
    if ledger.runout is not None and not phase:
        raise InputError("Runout cannot be subtracted from amplitudes alone. Leave it out.")
    groups = group_by_speed(
        ledger.runs,
        ledger.speeds_rpm,
        lambda runs: not calibrated and tells_planes_apart(tried[list(runs)], phase),
    )
    table = np.array([run.readings for run in ledger.runs], dtype=np.complex128)
    read = ~np.isnan(table) & (phased[:, None] | (not phase))
    read &= [place.direction is Direction.RADIAL for place in places]
    # A point with no reading at all, at one speed or at any, says nothing.
    kept = [(g, k) for g in groups for k in np.flatnonzero(read[list(g.runs)].any(axis=0)).tolist()]
    if not kept:
        raise MeasurementError("The runs hold no radial readings. Enter what each point read.")
    columns = [k for _, k in kept]
    points = [places[k] if len(groups) == 1 else replace(places[k], rpm=g.rpm) for g, k in kept]
    seen = read[:, columns] & [[run in g.runs for g, _ in kept] for run in range(len(weights))]
    readings = np.where(seen, table[:, columns] if phase else abs(table[:, columns]), 0j)
    u95 = np.array([run.u95 or (math.nan,) * len(places) for run in ledger.runs])[:, columns]
    rms = np.where(seen, u95, math.nan) / U95_PER_RMS

    offsets = np.zeros(len(weights))
    for group in groups:
        offsets[list(group.runs)] = [group.offset(ledger.runs[run].rpm) for run in group.runs]
    # On soft supports a rotor's displacement is the same at any speed.
    units = ledger.point_units or ("",) * len(places)
    powers = np.array([derivative_of(u) if is_physical(u) else 2.0 for u in units])[columns]
    if np.isnan(rms).all() and abs(offsets).max() < _HAND_TACH:
        powers = 0 * powers
    to_speed = np.exp(-np.outer(offsets, powers))

    stated, typical = not np.isnan(rms[seen]).any(), np.sqrt(np.nansum(rms**2, 0) / seen.sum(0))
    runout = np.array(ledger.runout or (0j,) * len(places))[columns]
    channels = list(dict.fromkeys(point.channel for point in points))
    return Observations(
        points=tuple(points),
        weights=weights,
        readings=(readings - runout) * to_speed * seen,
        variance=np.where(seen, _variance(abs(readings), seen, rms) * to_speed**2, np.inf),
        point_weights=typical.min() / typical if stated and typical.all() else np.ones(len(kept)),
        has_phase=phase,
        stated=stated,
        coasted=len(ledger.bands_rpm) > 1,
        speed_offsets=offsets,
        speed_powers=powers,
        groups=groups,
        columns=tuple(columns),
        channels=np.array([channels.index(point.channel) for point in points]),
    )


def _variance(amplitudes: Floats, seen: Bools, stated_rms: Floats) -> Floats:
    level = np.sqrt((amplitudes**2).sum(axis=0) / seen.sum(axis=0))
    level = np.maximum(level, 1e-6 * (level.max() or 1.0))
    assumed = (ASSUMED_NOISE_OF_READING * amplitudes) ** 2 + (ASSUMED_NOISE_OF_LEVEL * level) ** 2
    # Small whole numbers are more often exact than rounded, so the step is capped.
    assumed += np.minimum(_rounding_step(amplitudes), 0.1 * level) ** 2 / 12
    return np.asarray(np.where(np.isnan(stated_rms), assumed, stated_rms**2 + (1e-3 * level) ** 2))


def _rounding_step(amplitudes: Floats) -> float:
    """The last decimal place that any amplitude uses."""
    for step in (1.0, 0.1, 0.01, 0.001, 0.0001):
        if abs(amplitudes / step - np.round(amplitudes / step)).max() < 1e-6:
            return step
    return 0.0


def require_trials(ledger: Ledger, data: Observations, drop: tuple[str, ...]) -> None:
    """Refuse runs that cannot give the planes' effects, and say which run is missing."""
    varied = varied_planes(data.weights)
    untried = [
        plane
        for plane, tried in zip(ledger.planes, varied, strict=True)
        if not tried and plane not in drop
    ]
    if untried:
        raise MeasurementError(
            f"The weight in {quoted(untried)} is the same in every run, so its effect is unknown. "
            "Add a run with a trial weight there."
        )
    tried = data.weights[:, varied]
    if not tells_planes_apart(tried, data.has_phase):
        raise MeasurementError(
            f"These runs cannot separate the rotor's own unbalance from the effect of each plane. "
            f"That takes {tried.shape[1] + 1} runs: one as found, and one for each plane in which "
            "only that plane's weight changes."
            if data.has_phase
            else "Amplitudes alone fit more than one answer with these runs. Make one run as found "
            "and, for each plane, three with the trial weight at 0°, 120° and 240°."
        )
    for point, seen in zip(data.names, data.seen.T, strict=True):
        if not seen.all() and not tells_planes_apart(tried[seen], data.has_phase):
            raise MeasurementError(
                f"Point '{point}' lacks a reading in a run that is needed. Enter it, or leave "
                "that point out."
            )
