"""`solve`: fit the runs, find the weights, and say what is wrong with the job."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from truespin.arrays import Floats
from truespin.balance.calibration import (
    Calibration,
    calibration_changes,
    known_influence,
    with_defaults,
)
from truespin.balance.checks import speeds as speed_checks
from truespin.balance.checks.planes import plane_findings
from truespin.balance.checks.rig import disagreements
from truespin.balance.corrections import solution_from
from truespin.balance.fit.misplacement import BY_HAND, Misplacement, ways_of_fitting
from truespin.balance.fit.mistakes import likely_mistakes
from truespin.balance.fit.observations import (
    Observations,
    has_phase,
    observe,
    places_of,
    require_trials,
)
from truespin.balance.fit.posterior import Posterior
from truespin.balance.fit.regression import KnownInfluence
from truespin.balance.ledger import Ledger, check_ledger
from truespin.balance.optimise import Goal
from truespin.balance.points import Direction
from truespin.balance.rig_report import RigReport
from truespin.balance.solution import Finding, Method, Solution
from truespin.codes import Code, is_serious
from truespin.errors import InputError, MeasurementError, require_positive
from truespin.vectors import U95_PER_RMS, Angles, format_amount
from truespin.words import listed, quoted

_HARMLESS_TO_INFLUENCE = (Code.DEPENDENT_PLANES, Code.PHASE_MISSING, Code.POINT_MISSING)


def solve(
    ledger: Ledger,
    *,
    method: Method | str = Method.LEAST_SQUARES,
    max_weight: float | Mapping[str, float] | None = None,
    point_limits: Mapping[str, float] | None = None,
    drop: Sequence[str] = (),
    calibration: Calibration | None = None,
    setup: Mapping[str, str] | None = None,
    resonances_rpm: Sequence[float] = (),
    misplacement: Misplacement = BY_HAND,
    angles: Angles = Angles.AGAINST_ROTATION,
) -> Solution:
    """The correction weights for a ledger of runs.

    `max_weight` caps the total in every plane, or in those named; `point_limits` caps the residual
    at the points named; the planes in `drop` get no weight. With a `calibration` one run is enough,
    and `setup` is compared with the stored one. `angles` changes only the wording of warnings.
    """
    if method not in tuple(Method):
        raise InputError(f"'{method}' is not a method. Use {listed(Method, 'or')}.")
    resonances_rpm = [require_positive("speed of a resonance", rpm) for rpm in resonances_rpm]
    rms, angles = misplacement.rms, Angles(angles)

    def solved(ledger: Ledger, dropped: tuple[str, ...], *, is_remedy: bool) -> Solution:
        ledger = with_defaults(ledger, calibration) if calibration else ledger
        _require_known("plane", dropped, ledger.planes)
        data, known = _prepare(ledger, calibration, dropped)
        max_mass, limits = _max_masses(ledger, max_weight, dropped), _by_point(data, point_limits)
        posterior = Posterior(data, ways_of_fitting(ledger, rms), max_mass > 0, known)
        goal = Goal(Method(method), posterior.point_weights, max_mass, limits)
        solution = solution_from(ledger, posterior, goal, rms)

        def resolve(other: Ledger, planes: tuple[str, ...] = ()) -> Solution:
            return solved(other, dropped + planes, is_remedy=True)

        # All that is wrong with the runs is judged here, for a table and for a job alike.
        findings = speed_checks.changed_speeds(ledger, data, resolve)
        if calibration:
            findings += calibration_changes(calibration, ledger, solution.rpm, setup or {})
        findings += [*speed_checks.resonances(data, resonances_rpm), *_left_out(ledger, data)]
        mistakes = [] if is_remedy else likely_mistakes(ledger, posterior, rms, angles)
        found = disagreements(ledger, RigReport(posterior), mistakes, resolve, angles)
        findings += [each for each in found if each.code not in {f.code for f in findings}]
        # A mistake distorts the influence, so nothing can be said of the planes until it is mended.
        if not any(each.serious and each.remedies for each in found):
            findings += plane_findings(ledger, posterior, partial(resolve, ledger), angles)
        return replace(solution, warnings=(*findings, *_limits_unmet(solution, goal)))

    return solved(ledger, (drop,) if isinstance(drop, str) else tuple(drop), is_remedy=False)


def can_solve(
    ledger: Ledger, *, calibration: Calibration | None = None, drop: Sequence[str] = ()
) -> bool:
    """Whether there are enough runs yet for an answer."""
    try:
        _prepare(ledger, calibration, tuple(drop))
    except MeasurementError:
        return False
    return True


def calibrate(
    ledger: Ledger, *, setup: Mapping[str, str] | None = None, misplacement: Misplacement = BY_HAND
) -> Calibration:
    """What these runs show about the rig. Runs that raise a doubt about it are refused."""
    solution = solve(ledger, misplacement=misplacement)
    for warning in solution.warnings:
        if is_serious(warning.code) and warning.code not in _HARMLESS_TO_INFLUENCE:
            raise MeasurementError(
                f"These runs are not good enough for a calibration. {warning.message}"
            )
    if solution.rig is None or not solution.has_phase or solution.rig.posterior.data.groups[1:]:
        raise MeasurementError("A calibration needs readings with a phase, all at one speed.")
    posterior, influence = solution.rig.posterior, solution.influence
    # A plane's whole column is off as its trial weight was. The rest is each coefficient's own.
    errors = posterior.likeliest.draws.influence - influence
    own = posterior.regression.influence_variance(0.01)
    own *= (posterior.data.point_weights / posterior.point_weights)[:, None] ** 2
    common = np.maximum((abs(errors) ** 2).mean(axis=0) - own, 0)
    gain = np.sqrt(common.sum(axis=0)) / np.linalg.norm(influence, axis=0)
    kept = posterior.data.columns
    return Calibration(
        planes=ledger.planes,
        points=solution.points,
        influence=tuple(map(tuple, influence.tolist())),
        influence_u95=tuple(map(tuple, (U95_PER_RMS * np.sqrt(own)).tolist())),
        gain_u95=tuple((U95_PER_RMS * gain).tolist()),
        weight_unit=ledger.weight_unit,
        rpm=solution.rpm,
        radii_m=ledger.radii_m,
        point_units=ledger.point_units and tuple(ledger.point_units[point] for point in kept),
        runout=ledger.runout and tuple(ledger.runout[point] for point in kept),
        setup=tuple(sorted((setup or {}).items())),
    )


def _prepare(
    ledger: Ledger, calibration: Calibration | None, drop: tuple[str, ...]
) -> tuple[Observations, KnownInfluence | None]:
    check_ledger(ledger)
    data = observe(ledger, calibrated=calibration is not None)
    if calibration is None:
        require_trials(ledger, data, drop)
        return data, None
    return data, known_influence(calibration, ledger, data)


def _require_known(kind: str, names: Sequence[str], known: Sequence[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"There is no {kind} '{name}'. The {kind}s are {quoted(known)}.")


def _max_masses(
    ledger: Ledger, caps: float | Mapping[str, float] | None, drop: Sequence[str]
) -> Floats:
    if not isinstance(caps, Mapping):
        caps = {} if caps is None else dict.fromkeys(ledger.planes, caps)
    max_mass = _limits("plane", caps, ledger.planes)
    max_mass[[plane in drop for plane in ledger.planes]] = 0
    if not max_mass.any():
        raise InputError("Every plane is dropped. Keep at least one.")
    return max_mass


def _by_point(data: Observations, given: Mapping[str, float] | None) -> Floats:
    """A channel's own name stands for it at every speed."""
    given = given or {}
    limits = {p.name: given[p.channel] for p in data.points if p.channel in given}
    channels = {point.channel for point in data.points}
    limits |= {name: limit for name, limit in given.items() if name not in channels}
    return _limits("point", limits, data.names)


def _limits(kind: str, limits: Mapping[str, float], names: Sequence[str]) -> Floats:
    _require_known(kind, list(limits), names)
    for name, limit in limits.items():
        require_positive(f"limit for {name}", limit)
    return np.array([limits.get(name, math.inf) for name in names], dtype=float)


def _left_out(ledger: Ledger, data: Observations) -> Iterator[Finding]:
    without = [run.name for run in ledger.runs if not has_phase(run)]
    if without and any(run.has_phase for run in ledger.runs):
        outcome = "those readings were left out" if data.has_phase else "only amplitudes were used"
        message = (
            f"There is no phase in {quoted(without)}, so {outcome}. Add the angles if you can."
        )
        yield Finding(Code.PHASE_MISSING, message)
    axial = (place.channel for place in places_of(ledger) if place.direction is Direction.AXIAL)
    if names := quoted(dict.fromkeys(axial)):
        message = (
            f"Readings along the shaft are not used for the weights, which leaves out {names}."
        )
        yield Finding(Code.AXIAL_LEFT_OUT, message)


def _limits_unmet(solution: Solution, goal: Goal) -> list[Finding]:
    left = np.maximum(abs(solution.residual), abs(solution.trim_residual))
    over = [
        f"{format_amount(value)} at {point} (limit {limit:g})"
        for point, value, limit in zip(solution.points, left, goal.point_limits, strict=True)
        if value > limit * (1 + 1e-6)
    ]
    if not over:
        return []
    message = (
        f"No weights meet every limit. The nearest leave {listed(over)}. Relax a limit, or add a "
        "plane."
    )
    return [Finding(Code.LIMITS_UNMET, message)]
