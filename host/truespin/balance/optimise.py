"""The weights that make `baseline + influence @ weights` smallest, within limits.

A limit on a mass or a residual is a cone, so every problem here is convex, and scipy's SLSQP finds
its one optimum.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from truespin.arrays import Complexes, Floats
from truespin.balance.solution import Method


@dataclass(frozen=True, eq=False)
class Goal:
    """`max_mass` is one a plane (zero: unused); the others are one a point. No limit is inf."""

    method: Method
    point_weights: Floats
    max_mass: Floats
    point_limits: Floats


def best_weights(influence: Complexes, gain: Complexes, found: Complexes, goal: Goal) -> Complexes:
    """`gain` is that of least squares. Where the point limits cannot be met, the weights that come
    proportionally nearest."""
    weights = -gain @ found
    residual, level = abs(found + influence @ weights), abs(found).max()
    allowed = (abs(weights) <= goal.max_mass).all() and (residual <= goal.point_limits).all()
    if allowed and (goal.method is Method.LEAST_SQUARES or residual.max() <= 1e-9 * level):
        return weights

    # Each row of these tables takes (1, weights) to a vector that is to be small, or under one.
    used = (goal.max_mass > 0) & influence.any(axis=0)
    scale = level / np.linalg.norm(influence[:, used], axis=0)
    residuals = np.column_stack([found, influence[:, used] * scale])
    masses = (
        np.eye(1 + used.sum(), dtype=np.complex128)[1:] * (scale / goal.max_mass[used])[:, None]
    )
    limited = np.asarray(residuals / goal.point_limits[:, None], np.complex128)
    best, excess = _smallest(limited, masses, np.zeros(used.sum(), np.complex128), largest=True)
    if excess < 1:
        largest = goal.method is Method.MINIMAX
        rows = residuals / level * (1 if largest else goal.point_weights[:, None])
        best, _ = _smallest(rows, np.vstack([masses, limited]), best, largest=largest)
    weights[used] = scale * best
    return weights


def _smallest(
    rows: Complexes, limits: Complexes, start: Complexes, *, largest: bool
) -> tuple[Complexes, float]:
    """The weights that minimise a bound on the `largest` squared row, or on the rows' sum, and
    that bound. The real unknowns are the weights' real parts, their imaginary parts, and it."""
    from scipy.optimize import NonlinearConstraint, minimize  # slow to import, and seldom needed

    every, count = np.vstack([rows, limits]), len(start)
    slopes = np.column_stack([every[:, 1:], 1j * every[:, 1:]])
    # Each constraint sums some squared rows: each of `rows` or all of them, then each limit.
    sums = np.eye(len(every))
    sums = sums if largest else np.vstack([sums[: len(rows)].sum(axis=0), sums[len(rows) :]])
    is_bound = np.arange(len(sums)) < len(sums) - len(limits)

    def room(x: Floats) -> Floats:
        squares = sums @ abs(every[:, 0] + slopes @ x[:-1]) ** 2
        return np.asarray(np.where(is_bound, x[-1], 1 - 1e-9) - squares)

    def room_slopes(x: Floats) -> Floats:
        vectors = every[:, 0] + slopes @ x[:-1]
        return np.column_stack([-2 * sums @ (vectors.conj()[:, None] * slopes).real, is_bound])

    x = np.concatenate([start.real, start.imag, [0]])
    x[-1] = -room(x)[is_bound].min()
    last, cones = np.eye(len(x))[-1], NonlinearConstraint(room, 0, np.inf, room_slopes)
    options: Any = {
        "method": "SLSQP",
        "jac": lambda _: last,
        "options": {"ftol": 1e-15, "maxiter": 1000},
    }
    x = minimize(last.dot, x, constraints=cones, **options).x
    return x[:count] + 1j * x[count:-1], float(x[-1])
