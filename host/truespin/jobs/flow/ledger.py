"""A job's runs as the solver's ledger: grams at each plane's radius, one unit a point."""

import cmath
import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from truespin.arrays import Complexes
from truespin.balance import Calibration, Ledger, Run, Solution, solve
from truespin.balance.ledger import Fitted
from truespin.balance.points import Direction, points_named
from truespin.errors import InputError
from truespin.jobs.flow.bands import MOST_BANDS, Bands
from truespin.jobs.methods.registry import method_in, method_of
from truespin.jobs.model.curve import nearest
from truespin.jobs.model.records import JobRecord
from truespin.jobs.model.runs import JobRun
from truespin.jobs.model.setup import PointReading, Setup
from truespin.jobs.model.weights import Weight, unbalances
from truespin.units import derivative_of, is_physical, sine_ratio

KG_PER_G = 1e-3
_MISSING = complex(math.nan, math.nan)


def grams(weights: tuple[Weight, ...], setup: Setup) -> tuple[complex, ...]:
    """The sum of the weights in each plane, as one mass at the plane's radius."""
    totals = zip(unbalances(weights, len(setup.planes)), setup.planes, strict=True)
    return tuple(total / plane.radius_m / KG_PER_G for total, plane in totals)


def kg_m(job: JobRecord, weights: Iterable[Weight]) -> Complexes:
    return np.array(unbalances(weights, len(job.setup.planes)))


def radial(job: JobRecord, run: JobRun) -> list[PointReading]:
    """The run's readings across the shaft."""
    points = points_named([each.name for each in run.readings], job.setup.axial_axis)
    pairs = zip(run.readings, points, strict=True)
    return [reading for reading, point in pairs if point.direction is Direction.RADIAL]


def point_units(job: JobRecord) -> dict[str, str]:
    """Each measuring point, with the unit in which it was first read."""
    units: dict[str, str] = {}
    if job.calibration and job.calibration.point_units:
        stored = zip(job.calibration.points, job.calibration.point_units, strict=True)
        units.update((point, unit) for point, unit in stored if unit)
    for run in job.kept_runs:
        for reading in run.readings:
            units.setdefault(reading.name, reading.unit)
    return units


def conversion(reading: PointReading, unit: str, rpm: float | None) -> complex:
    """The factor that turns the reading's vector into `unit`."""
    try:
        return sine_ratio(reading.unit, unit, rpm)
    except InputError as error:
        raise InputError(f"Point {reading.name} is read in '{unit}' in this job. {error}") from None


def _solver_units(job: JobRecord) -> dict[str, str]:
    """Across several speeds, velocity: acceleration would let the top speed swamp the rest."""
    units = point_units(job)
    if len(job.speeds_rpm) > 1:
        for name, unit in units.items():
            units[name] = "mm/s" if is_physical(unit) else unit
    return units


def _row(job: JobRecord, run: JobRun, units: dict[str, str], pieces: tuple[Fitted, ...]) -> Run:
    vectors, u95 = dict.fromkeys(units, _MISSING), dict.fromkeys(units, math.nan)
    runout = {reading.name: reading for reading in job.setup.runout}
    for reading in run.readings:
        unit = units[reading.name]
        factor = conversion(reading, unit, run.rpm)
        vector = reading.vector * factor * cmath.rect(1, math.radians(run.tach_deg))
        if (slow_roll := runout.get(reading.name)) and run.has_phase:
            # Runout is a displacement, so it is converted at each run's own speed.
            vector -= slow_roll.vector * (
                conversion(slow_roll, unit, run.rpm) if slow_roll.unit else factor
            )
        vectors[reading.name] = vector if run.has_phase else abs(vector)
        u95[reading.name] = reading.u95 * abs(factor) if reading.u95 else math.nan
    known = any(reading.u95 for reading in run.readings)
    return Run(
        name=run.title,
        weights=grams(run.weights, job.setup),
        readings=tuple(vectors.values()),
        u95=tuple(u95.values()) if known else None,
        rpm=run.rpm,
        has_phase=run.has_phase,
        pieces=pieces,
    )


def _pieces(job: JobRecord) -> Iterator[tuple[Fitted, ...]]:
    """For each kept run. A weight that comes off and goes back on sits a little differently."""
    numbers = itertools.count()
    on: list[tuple[Weight, Fitted]] = []
    for run in job.runs:
        before, on = on, []
        for weight in run.weights:
            same = next((pair for pair in before if pair[0] == weight), None)
            if same:
                before.remove(same)
            vector = (
                grams((weight,), job.setup)[weight.plane]
                * method_of(job.setup, weight).misplacement
            )
            on.append(same or (weight, Fitted(next(numbers), weight.plane, vector)))
        if not run.dropped:
            yield tuple(piece for _, piece in on)


def _steady_ledger(job: JobRecord, runs: Iterable[JobRun]) -> Ledger:
    units = _solver_units(job)
    for reading in job.setup.runout:
        if units and reading.name not in units:
            raise InputError(
                f"Runout is given for '{reading.name}', but the points are {', '.join(units)}."
            )
    return Ledger(
        planes=tuple(plane.name for plane in job.setup.planes),
        points=tuple(units),
        runs=tuple(_row(job, run, units, its) for run, its in zip(runs, _pieces(job), strict=True)),
        weight_unit="g",
        radii_m=tuple(plane.radius_m for plane in job.setup.planes),
        point_units=tuple(units.values()),
        speeds_rpm=job.speeds_rpm,
        places=points_named(tuple(units), job.setup.axial_axis),
        weights_slide=any(method_in(job.setup, index).moves for index in job.planes_in_use),
    )


def bands_of(job: JobRecord, most: int = MOST_BANDS) -> Bands:
    speeds = job.overlap_rpm
    return Bands(
        speeds,
        [_steady_ledger(job, (run.near(rpm) for run in job.kept_runs)) for rpm in speeds],
        most,
    )


def ledger_of(job: JobRecord) -> Ledger:
    """One row for each kept run, less the slow-roll runout."""
    if job.uses_overlap and job.kept_runs:
        return bands_of(job).ledger
    return _steady_ledger(job, map(job.compared, job.kept_runs))


def unbalances_read(job: JobRecord, runs: Iterable[JobRun]) -> Complexes:
    """What the job's influence makes of other runs, taken at face value: kg·m by run and plane."""
    ledger = _steady_ledger(job, map(job.compared, job.kept_runs))
    solution, units, used = solution_of(job, ledger), _solver_units(job), list(job.planes_in_use)
    rows = [_row(job, job.compared(run), units, ()) for run in runs]
    powers = np.array([derivative_of(unit) if is_physical(unit) else 2 for unit in units.values()])
    columns = [ledger.points.index(point) for point in solution.points]
    found = np.zeros((len(rows), len(ledger.planes)), np.complex128)
    for index, row in enumerate(rows):
        level = (solution.rpm / row.rpm) ** powers if solution.rpm and row.rpm else 1
        readings = np.multiply(row.readings, level)[columns]
        seen = np.isfinite(readings)
        found[index, used] = np.linalg.lstsq(solution.influence[seen][:, used], readings[seen])[0]
    return np.asarray(found * KG_PER_G * np.array(ledger.radii_m))


def _calibration(job: JobRecord, ledger: Ledger) -> Calibration | None:
    """One that covers a range of speeds is read at those of this job's runs."""
    if (stored := job.calibration) is None or stored.curve is None:
        return stored.calibration if stored else None
    speeds = stored.curve.speeds_rpm
    if not ledger.bands_rpm:
        index = nearest(speeds, job.held_rpm(job.speeds_rpm[0]))
        tables = stored.curve.mixed(np.eye(len(speeds))[[index]])
        return replace(stored.calibration, rpm=speeds[index], **tables)
    bands = bands_of(job)
    shares = np.zeros((len(bands.rpm), len(speeds)))
    shares[:, [speeds.index(rpm) for rpm in job.overlap_rpm]] = bands.shares
    return replace(
        stored.calibration,
        points=bands.named(stored.points),
        point_units=stored.point_units and stored.point_units * len(bands.rpm),
        rpm=None,
        **stored.curve.mixed(shares),
    )


def conditions(job: JobRecord) -> dict[str, str]:
    """What must stay the same for a calibration to hold, besides the speed."""
    found = {
        "direction of rotation": "clockwise" if job.setup.clockwise else "anticlockwise",
        "sensors": next((run.sensors for run in reversed(job.kept_runs) if run.sensors), ""),
    }
    return {name: value for name, value in found.items() if value}


def solution_of(job: JobRecord, ledger: Ledger) -> Solution:
    planes = job.setup.planes
    calibration = _calibration(job, ledger)
    drop = [planes[k].name for k in job.unused_planes]
    limits = {p.name: p.max_mass_kg / KG_PER_G for p in planes if p.max_mass_kg}
    return _solved(
        ledger,
        (
            tuple(run.pieces for run in ledger.runs),
            ledger.speeds_rpm,
            ledger.bands_rpm,
            ledger.places,
        ),
        tuple((name, limit) for name, limit in limits.items() if name not in drop),
        tuple(conditions(job).items()),
        method=job.setup.method,
        drop=tuple(drop),
        calibration=calibration,
        angles=job.setup.angles,
    )


@lru_cache(maxsize=6)
def _solved(
    ledger: Ledger,
    _uncompared: object,
    limits: tuple[tuple[str, float], ...],
    setup: tuple[tuple[str, str], ...],
    **options: Any,
) -> Solution:
    """Most changes to a job leave its runs as they were."""
    return solve(ledger, max_weight=dict(limits) or None, setup=dict(setup), **options)
