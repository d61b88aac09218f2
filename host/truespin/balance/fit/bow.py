"""Tells unbalance from a bent shaft, or a sensor's offset, by how each grows with speed.

Unbalance pulls with the square of the speed. A bow pushes alike at any speed, so it acts as an
unbalance that falls with that square (Nicholas, Gunter and Allaire, J. Eng. Power, 1976). An
offset reads the same at any speed. Over the bands of a coast-down:

    vibration = influence @ (unbalance + bow * (top speed / speed)^2) + offset + error

This is a second regression, on the draws of the first. The unbalance has a flat prior, the bow
and the offset have spike-and-slab priors, and the error's covariance is that of the draws.
"""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from truespin.arrays import Bools, Complexes, Floats, adjoint, complex_median, complex_normal
from truespin.balance.fit import prior
from truespin.balance.fit.draws import Draws
from truespin.balance.fit.evidence import normalised

# The draws mix smooth rigs with rough ones, so their errors are a scale mixture of normals.
_SMOOTH, _ROUGHER = 0.35, {1.0: 0.9, 2.5: 0.09, 8.0: 0.01}
# The influence goes as a power of the speed, from soft supports to stiff, with some roughness.
_POWERS, _ROUGHNESS = (2.0, 3.0, 4.0, 4.5), (0.02, 0.1, 0.5, 5.0)
_WITHIN_BAND = 0.01  # of a bow's effect: the influence is not the same at every speed of a band
_OUT_OF_PLANE = 0.3  # of the vibration: unbalance that none of the planes reaches


@dataclass(frozen=True, eq=False)
class Bow:
    """The `vibration` at each point that is not unbalance, its `share` of that found at the top
    speed, and the `probability` that there is such a part."""

    vibration: Complexes
    share: float
    probability: float


class _Hypothesis(NamedTuple):
    log_posterior: float
    gain: Complexes
    loadings: Complexes
    error_scale: float
    bow: Complexes
    offset: Complexes
    is_fault: bool


def separate_bow(
    draws: Draws,
    vibration: Complexes,
    gains: Complexes,
    point_weights: Floats,
    used: Bools,
    rpm: Floats,
) -> tuple[Complexes, Bow]:
    """Draws of the unbalance, and the rest. `gains` are each draw's least squares. The points are
    every sensor in the slowest band, then in the next, and so on."""
    rng = np.random.default_rng(1)
    top = rpm == rpm.max()
    sensors, falling = int(top.sum()), (rpm.max() / rpm[:, None]) ** 2
    influences, variance = _smoothed(draws.influence[:, :, used], rpm[::sensors] / rpm.max())
    influence = complex_median(influences)
    level = float(np.linalg.norm(complex_median(draws.baseline)[top])) or 1.0
    found = level / np.linalg.norm(influence[top], axis=0) / math.sqrt(used.sum())
    by_sensor = np.tile(np.eye(sensors), (len(rpm) // sensors, 1))
    of_bow, of_offset = influence * falling * found, by_sensor * level / math.sqrt(sensors)
    bow_variance = (variance * (falling * found) ** 2).sum(axis=1)
    weights = point_weights[:, None]
    unreached = (by_sensor[:, :, None] * (influence * found)[:, None]).reshape(len(rpm), -1)
    unreached -= influence @ np.linalg.lstsq(weights * influence, weights * unreached)[0]
    unreached *= _OUT_OF_PLANE * (sensors > used.sum())

    bow = 0j * found
    for _ in range(2):  # the model is bilinear, and is linearised again about the first bow
        # Each draw is solved with its own influence, which a light trial leaves far from normal.
        straight = vibration - (influences * falling * bow * found).sum(axis=2)
        start = (gains @ straight[..., None])[:, used, 0]
        left = straight - (influences @ start[..., None])[..., 0]
        errors, target = (left - left.mean(axis=0)).T, left.mean(axis=0) + of_bow @ bow
        spread = errors @ adjoint(errors) / len(left)
        floor = 1e-3 * spread.diagonal() + (1e-5 * level) ** 2
        spread += np.diag(floor + abs(_WITHIN_BAND * of_bow @ bow) ** 2)
        own, hypotheses = _conditional_variance(spread), []
        for (bent, p_bent), (offset, p_offset), (scale, p_scale) in itertools.product(
            prior.BOW.sizes.items(), prior.OFFSET.sizes.items(), _scales(errors, spread).items()
        ):
            extra = np.diag(np.sqrt(max(scale**2 - 1, 0) * own + bent**2 * bow_variance))
            loadings = np.hstack([bent * of_bow, offset * of_offset, unreached, extra])
            covariance = loadings @ adjoint(loadings) + min(scale, 1) ** 2 * spread
            gain, pull, likelihood = _generalised_least_squares(influence, covariance, target)
            hypotheses.append(_Hypothesis(
                math.log(p_bent * p_offset * p_scale) + likelihood, gain, loadings, min(scale, 1),
                bow=bent**2 * adjoint(of_bow) @ pull,
                offset=offset**2 * of_offset @ adjoint(of_offset) @ pull,
                is_fault=bent > prior.BOW.sound or offset > 0,
            ))  # fmt: skip
        posterior = normalised(np.array([each.log_posterior for each in hypotheses]))[0]
        bow = posterior @ [each.bow for each in hypotheses]

    unbalance = np.zeros((len(left), len(used)), np.complex128)
    evenly = (np.arange(len(left)) + 0.5) / len(left)
    picks = rng.permutation(posterior.cumsum()[:-1].searchsorted(evenly))
    for pick in np.unique(picks):
        each, rows = hypotheses[pick], np.flatnonzero(picks == pick)
        seen = target[:, None] + each.error_scale * errors[:, rows]
        seen += each.loadings @ complex_normal(rng, each.loadings.shape[1], len(rows))
        unbalance[np.ix_(rows, used)] = start[rows] + (each.gain @ seen).T
    other = of_bow @ bow + posterior @ [each.offset for each in hypotheses]
    probability = float(posterior @ [each.is_fault for each in hypotheses])
    return unbalance, Bow(other, float(np.linalg.norm(other[top])) / level, probability)


def _smoothed(influences: Complexes, speeds: Floats) -> tuple[Complexes, Floats]:
    """The draws of the influence, smoothed over the bands, and the variance that is left.

    At low speeds the influence is lost in noise, and with it the shape that a bow would have. So
    it gets a Gaussian process prior about a power of the speed, chosen by marginal likelihood.
    """
    columns = influences.reshape(len(influences), len(speeds), -1).T  # coefficient, band, draw
    centre = complex_median(columns.T).T
    noise = np.array([np.diag(_conditional_variance(np.cov(column))) for column in columns])
    size = (abs(centre) ** 2 + noise.diagonal(0, 1, 2))[:, speeds.argmax()]
    trend = 1 + 0.5 * np.outer(np.log(speeds), np.log(speeds))
    kernels = np.array([
        np.outer(speeds**power, speeds**power) * (trend + rough**2 * np.eye(len(speeds)))
        for power, rough in itertools.product(_POWERS, _ROUGHNESS)
    ])[:, None] * size[:, None, None]  # fmt: skip
    inverse = np.linalg.inv(kernels + noise)
    misfit = np.einsum("ca,kcab,cb->k", centre.conj(), inverse, centre).real
    best = np.argmax(np.linalg.slogdet(inverse)[1].sum(axis=1) - misfit)
    smoother = kernels[best] @ inverse[best]
    left = (smoother @ noise).diagonal(0, 1, 2)
    return (smoother @ columns).T.reshape(influences.shape), left.T.reshape(influences.shape[1:])


def _scales(errors: Complexes, spread: Complexes) -> dict[float, float]:
    """The prior of the errors' scale. That of `_SMOOTH` is the share of draws as smooth as that."""
    lengths = (errors.conj() * np.linalg.solve(spread, errors)).real.sum(axis=0)
    smooth = float(np.clip(np.mean(lengths < _SMOOTH**2 * lengths.mean()), 1e-9, 0.99))
    return {_SMOOTH: smooth} | {times: (1 - smooth) * p for times, p in _ROUGHER.items()}


def _generalised_least_squares(
    design: Complexes, covariance: Complexes, target: Complexes
) -> tuple[Complexes, Complexes, float]:
    """The estimator, the residual times the precision, and the restricted log-likelihood."""
    precision = np.linalg.inv(covariance)
    normal = adjoint(design) @ precision @ design
    gain = np.linalg.pinv(normal, 1e-12) @ adjoint(design) @ precision
    pull = precision @ (target - design @ gain @ target)
    log_det = np.linalg.slogdet(covariance)[1] + np.linalg.slogdet(normal)[1]
    return gain, pull, float(-log_det - np.vdot(target, pull).real)


def _conditional_variance(covariance: Complexes) -> Floats:
    """Of each point, given all the others."""
    ridge = np.diag(1e-9 * covariance.diagonal() + 1e-200)
    return np.asarray(1 / np.linalg.inv(covariance + ridge).diagonal().real)
