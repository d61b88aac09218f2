"""The weights that make `baseline + influence @ weights` smallest, within limits.

A limit on a mass or a residual is a cone, so every problem here is convex. A short log-barrier
method solves them in less time than it takes to import a general optimiser (Boyd and
Vandenberghe, "Convex Optimization", chapter 11).
"""

from dataclasses import dataclass

import numpy as np

from truespin.arrays import Complexes, Floats
from truespin.balance.solution import Method

_GAP = 1e-8
_NEWTON_STEPS = 60


@dataclass(frozen=True, eq=False)
class Goal:
    """`max_mass` is one a plane (zero: unused); the others are one a point. No limit is inf."""

    method: Method
    point_weights: Floats
    max_mass: Floats
    point_limits: Floats


@dataclass(frozen=True, eq=False)
class _Cones:
    """`|matrix @ w + offset| <= slope * t + bound`, a row each, with t one more unknown."""

    matrix: Complexes
    offset: Complexes
    slope: Floats
    bound: Floats

    def __add__(self, other: "_Cones") -> "_Cones":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return _Cones(*(np.concatenate(pair) for pair in pairs))


def best_weights(
    influence: Complexes, gain: Complexes, baseline: Complexes, goal: Goal
) -> Complexes:
    """`gain` is that of least squares. Where the point limits cannot be met, the weights that come
    proportionally nearest."""
    weights = -gain @ baseline
    residual, level = abs(baseline + influence @ weights), abs(baseline).max()
    allowed = (abs(weights) <= goal.max_mass).all() and (residual <= goal.point_limits).all()
    if allowed and (goal.method is Method.LEAST_SQUARES or residual.max() <= 1e-9 * level):
        return weights

    used = (goal.max_mass > 0) & influence.any(axis=0)
    scale = level / np.linalg.norm(influence[:, used], axis=0)
    weights[used] = scale * _constrained(
        influence[:, used] * scale / level,
        baseline / level,
        Goal(
            goal.method, goal.point_weights, goal.max_mass[used] / scale, goal.point_limits / level
        ),
    )
    return weights


def _constrained(influence: Complexes, baseline: Complexes, goal: Goal) -> Complexes:
    points, planes = influence.shape
    capped, limited = np.isfinite(goal.max_mass), np.isfinite(goal.point_limits)
    none = np.zeros(capped.sum())
    cones = _Cones(
        np.eye(planes, dtype=np.complex128)[capped], none + 0j, none, goal.max_mass[capped]
    )
    weights = np.zeros(planes, np.complex128)
    if limited.any():
        rows, limits = (influence[limited], baseline[limited]), goal.point_limits[limited]
        weights, excess = _barrier(cones + _Cones(*rows, limits, 0 * limits), weights, enough=1.0)
        if excess >= 1:
            return weights
        cones += _Cones(*rows, 0 * limits, limits)
    if goal.method is Method.MINIMAX:
        cones += _Cones(influence, baseline, np.ones(points), np.zeros(points))
        return _barrier(cones, weights)[0]
    squares = (goal.point_weights[:, None] * influence, goal.point_weights * baseline)
    return _barrier(cones, weights, squares=squares)[0]


def _barrier(
    cones: _Cones,
    start: Complexes,
    *,
    squares: tuple[Complexes, Complexes] | None = None,
    enough: float = -np.inf,
) -> tuple[Complexes, float]:
    """Minimise t, or `|matrix @ w + offset|²` of `squares`, from inside the cones.

    The real unknowns x are the weights' real parts, their imaginary parts, and t.
    """
    planes, sloped = len(start), cones.slope > 0
    reach = abs(cones.matrix @ start + cones.offset)[sloped] / cones.slope[sloped]
    x = np.concatenate([start.real, start.imag, [1.5 * reach.max(initial=0) + 1e-3]])
    rows = _on_reals(cones.matrix)
    # The small ridge picks the lightest of equally good answers.
    curvature = np.diag([1e-9] * 2 * planes + [float(squares is not None)])
    tilt = np.eye(len(x))[-1] * (squares is None)
    if squares is not None:
        matrix = _on_reals(squares[0])
        curvature += 2 * (matrix.conj().T @ matrix).real
        tilt = 2 * (matrix.conj().T @ squares[1]).real

    def inside(x: Floats) -> tuple[Complexes, Floats, Floats]:
        vectors, bounds = rows @ x + cones.offset, cones.slope * x[-1] + cones.bound
        return vectors, bounds, bounds * abs(bounds) - abs(vectors) ** 2

    pressure = len(rows) / max(x[-1], 1.0)
    while 2 * len(rows) / pressure > _GAP and x[-1] >= enough:
        pressure *= 30
        for _ in range(_NEWTON_STEPS):
            vectors, bounds, room = inside(x)
            push = (vectors.conj()[:, None] * rows).real
            push[:, -1] = -bounds * cones.slope
            push *= 2 / room[:, None]
            slope = pressure * (curvature @ x + tilt)
            hessian = (
                pressure * curvature + push.T @ push + 2 * ((rows.conj().T / room) @ rows).real
            )
            hessian[-1, -1] -= 2 * (cones.slope**2 / room).sum()
            gradient = slope + push.sum(axis=0)
            step = -_solve(hessian, gradient)
            descent = -gradient @ step
            if descent < 1e-3:
                break
            for _ in range(40):
                new_room = inside(x + step)[2]
                if new_room.min() > 0:
                    change = slope @ step + pressure * (step @ curvature @ step) / 2
                    if change - np.log(new_room / room).sum() < 0.1 * gradient @ step:
                        x = x + step
                        break
                step = step / 2
            else:
                break
    return x[:planes] + 1j * x[planes:-1], float(x[-1])


def _on_reals(matrix: Complexes) -> Complexes:
    return np.hstack([matrix, 1j * matrix, np.zeros((len(matrix), 1))])


def _solve(hessian: Floats, gradient: Floats) -> Floats:
    try:
        return np.linalg.solve(hessian, gradient).astype(float)
    except np.linalg.LinAlgError:
        return np.linalg.lstsq(hessian, gradient)[0].astype(float)
