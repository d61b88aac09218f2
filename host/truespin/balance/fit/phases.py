"""Amplitudes alone, as readings whose phases are missing data.

With any phases filled in, the readings `y` are a table like any other, and their misfit is
`y^H P y`, where `P = contrasts^H S^-1 contrasts`. Making that small is a phase retrieval problem,
with false minima, so it is solved by Levenberg-Marquardt from many starts. Turning all of one
point's readings together changes nothing, so its loudest reading keeps its phase.
"""

import math
from dataclasses import replace

import numpy as np

from truespin.arrays import Complexes, Floats, adjoint, complex_normal
from truespin.balance.fit.errors import ErrorModel
from truespin.balance.fit.observations import Observations
from truespin.balance.fit.prior import Source
from truespin.balance.fit.regression import Regression

_STARTS_PER_PLANE = 24
# Another fit is a rival if its misfit is within this of the best: 95 % for one complex unknown.
_RIVAL_MISFIT = 3.0
_ANOTHER_ANSWER = 0.3  # of the correction, or of the trial weight if that is larger


def impute_phases(
    data: Observations, misplacements: tuple[Complexes, ...]
) -> tuple[Observations, bool]:
    """The readings with their most probable phases on a sound rig, and whether a quite different
    correction fits as well."""
    rng, model = np.random.default_rng(0), Regression(data)
    covariance = np.diag(model.level[model.point] ** 2 + 0j) / 100
    # Each point is fitted by itself: first with equal errors, and then with those of that fit.
    for _ in range(2):
        found = [_search(model, point, covariance, rng) for point in range(len(model.level))]
        model = _with_readings(model, np.concatenate([readings for readings, _ in found]))
        errors = ErrorModel(model, misplacements)
        own = errors.variance + abs(0.01 * model.readings) ** 2
        shared = errors.component(Source.MISPLACEMENT, len(misplacements) - 1).loadings
        covariance = np.diag(own) + shared @ adjoint(shared)
    # A misplaced weight moves every point alike, which decides the phases of a quiet run.
    guesses = shared @ complex_normal(rng, shared.shape[1], _STARTS_PER_PLANE)
    starts = np.vstack([model.readings, model.predicted(errors.coefficients) + guesses.T])
    precision = _precision(model.contrasts, covariance)
    readings, misfits = fit_phases(model, model.readings, precision, starts, 0 * starts, steps=25)
    return _with_readings(model, readings[misfits.argmin()]).data, any(rival for _, rival in found)


def fit_phases(
    model: Regression,
    readings: Complexes,
    precision: Complexes,
    starts: Complexes,
    errors: Complexes,
    *,
    steps: int,
) -> tuple[Complexes, Floats]:
    """From the phases of each start, the `readings` turned so that `readings - errors` fits best,
    and that misfit."""
    loudest = _pinned(model)
    starts = np.where(loudest, readings, abs(readings) * np.exp(1j * np.angle(starts)))
    return _descend(precision, starts, errors, ~loudest, steps)


def log_phase_integral(model: Regression, miss: Complexes, turns: Complexes) -> Floats:
    """What integrating over the phases adds to a log-likelihood, by Laplace's method.

    `miss` is the whitened contrasts, and `turns` their slope with each phase. A phase that
    nothing fixes must integrate to one full turn, which a normal prior of variance 2π gives.
    """
    turns = turns[..., ~_pinned(model)]
    hessian = 2 * (adjoint(turns) @ turns).real + np.eye(turns.shape[-1]) / math.tau
    gradient = 2 * (adjoint(turns) @ miss).real
    gain = (gradient * np.linalg.solve(hessian, gradient)).sum(axis=(1, 2))
    return np.asarray((gain - np.linalg.slogdet(hessian)[1]) / 2)


def _pinned(model: Regression) -> np.ndarray:
    return np.asarray(model.run == abs(model.data.readings).round(12).argmax(axis=0)[model.point])


def _precision(contrasts: Complexes, covariance: Complexes) -> Complexes:
    among = contrasts @ covariance @ adjoint(contrasts)
    return np.asarray(adjoint(contrasts) @ np.linalg.solve(among, contrasts))


def _with_readings(model: Regression, readings: Complexes) -> Regression:
    table = np.zeros(model.seen.shape, np.complex128)
    table[model.run, model.point] = readings
    return Regression(replace(model.data, readings=table))


def _search(
    model: Regression, point: int, covariance: Complexes, rng: np.random.Generator
) -> tuple[Complexes, bool]:
    """One point's best phases, and whether they have a rival."""
    rows = model.point == point
    contrasts = model.contrasts[model.point[model.redundant] == point][:, rows]
    changes = (model.data.weights - model.data.weights[0])[model.run[rows]][:, model.terms[1:]]
    changes /= abs(changes).max(axis=0)
    effects = complex_normal(rng, _STARTS_PER_PLANE * changes.shape[1], changes.shape[1])
    starts = abs(model.readings[rows]) * np.exp(1j * np.angle(1 + effects @ changes.T))
    precision = _precision(contrasts, covariance[np.ix_(rows, rows)])
    readings, misfits = _descend(precision, starts, 0 * starts, ~_pinned(model)[rows], 40)

    # The lightest weights that would silence the point do not depend on its unknown phase.
    design = np.column_stack([np.ones(len(changes)), changes])
    fitted = np.linalg.lstsq(design, readings.T)[0].T
    power = (abs(fitted[:, 1:]) ** 2).sum(axis=1, keepdims=True) + 1e-300
    answers, best = fitted[:, :1] * fitted[:, 1:].conj() / power, misfits.argmin()
    apart = np.linalg.norm(answers - answers[best], axis=1)
    other = apart > _ANOTHER_ANSWER * max(1.0, float(np.linalg.norm(answers[best])))
    return readings[best], bool((other & (misfits < misfits[best] + _RIVAL_MISFIT)).any())


def _descend(
    precision: Complexes, readings: Complexes, errors: Complexes, free: np.ndarray, steps: int
) -> tuple[Complexes, Floats]:
    def misfit(readings: Complexes) -> tuple[Floats, Complexes]:
        pull = (precision @ (readings - errors)[..., None])[..., 0]
        return ((readings - errors).conj() * pull).sum(axis=1).real, pull

    (cost, pull), damping = misfit(readings), np.full(len(readings), 1e-3)
    among = precision[..., free, :][..., free]
    for _ in range(steps):
        slopes = 1j * readings[:, free]
        hessian = (slopes.conj()[:, :, None] * among * slopes[:, None, :]).real
        ridge = damping * hessian.diagonal(0, 1, 2).mean(axis=1) + 1e-9
        hessian += ridge[:, None, None] * np.eye(free.sum())
        turns = np.linalg.solve(hessian, (slopes.conj() * pull[:, free]).real[..., None])[..., 0]
        turned = readings.copy()
        turned[:, free] *= np.exp(-1j * np.clip(turns, -1, 1))
        new_cost, new_pull = misfit(turned)
        better = new_cost < cost
        readings[better], cost[better], pull[better] = (
            turned[better],
            new_cost[better],
            new_pull[better],
        )
        damping *= np.where(better, 0.1, 10.0)
    return readings, cost
