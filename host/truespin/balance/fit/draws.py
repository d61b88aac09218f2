"""Samples of the baseline and the influence, over a set of hypotheses.

Given a hypothesis, the posterior is normal, and is sampled by Matheron's rule (see Wilson and
others, "Pathwise conditioning of Gaussian processes", JMLR, 2021). An error `e` is drawn from its
prior, with covariance `V`, and then moved as little as makes it agree with the contrasts `C`:

    e + V C^H (C V C^H)^-1 C (readings - e)

The textbook's estimator, applied to the readings less that error, is then a posterior draw. With
`e = 0` it is the posterior mean, or generalised least squares. With amplitudes alone the phases
are moved too, which is known as randomised maximum likelihood.
"""

from dataclasses import dataclass

import numpy as np

from truespin.arrays import Complexes, Floats, Ints, adjoint, complex_normal
from truespin.balance.fit.evidence import Hypotheses
from truespin.balance.fit.phases import fit_phases
from truespin.balance.fit.prior import Source

_DRAWS, _DRAWS_WITHOUT_PHASE = 1200, 480


@dataclass(frozen=True, eq=False)
class Response:
    """What a linear rig would read at each point. Each array may have a leading row a draw.

    `baseline` is the vibration in service with no weights, and `latest` with the last run's.
    """

    baseline: Complexes
    influence: Complexes
    latest: Complexes


@dataclass(frozen=True, eq=False)
class Draws(Response):
    """Equally likely rotors. `hypothesis` is the index of each one's, and `found` is the unbalance
    that the sizes of its faults are shares of. `mean` is exact, and has no sampling error."""

    hypothesis: Ints
    found: Floats
    mean: Response


def draw(hypotheses: Hypotheses) -> Draws:
    model, rng = hypotheses.model.regression, np.random.default_rng(0)
    count = _DRAWS if model.data.has_phase else _DRAWS_WITHOUT_PHASE
    groups = int(np.clip(4e5 / (1 + len(model.redundant)) ** 2, 4, count // 4))
    # Systematic resampling, in the order of the faults that the verdict depends on most.
    faults = hypotheses.size_of(Source.LOOSE) + hypotheses.size_of(Source.DRIFT)
    order = np.argsort(faults, kind="stable")
    edges = hypotheses.probabilities[order].cumsum()[:-1]
    picked = order[edges.searchsorted((np.arange(groups) + 0.5) / groups)]
    curves, each = hypotheses.choices[picked, 0], count // groups
    parts = [
        _given_curve(hypotheses, picked[curves == curve], curve, 1 + each, rng)
        for curve in np.unique(curves).tolist()
    ]
    coefficients, lasting, hypothesis, found = map(np.concatenate, zip(*parts, strict=True))
    latest = coefficients @ model.design[model.runs - 1] + lasting
    every = Response(coefficients[..., 0], coefficients[..., 1:], latest)
    is_mean = np.arange(len(latest)) % (1 + each) == 0
    baseline, influence, latest = (each[is_mean].mean(axis=0) for each in vars(every).values())
    # A trial that changed nothing has no influence, not one the size of rounding error.
    effect = abs(influence) * abs(model.design[:, 1:]).max(axis=0) / model.level[:, None]
    return Draws(
        baseline=every.baseline[~is_mean],
        influence=every.influence[~is_mean],
        latest=every.latest[~is_mean],
        hypothesis=hypothesis[~is_mean],
        found=found[~is_mean],
        mean=Response(baseline, influence * (effect > 1e-7).any(axis=0), latest),
    )


def _given_curve(
    hypotheses: Hypotheses, picked: Ints, curve: int, each: int, rng: np.random.Generator
) -> tuple[Complexes, Complexes, Ints, Floats]:
    """`each` samples for each hypothesis, of which the first has no error drawn."""
    model, errors = hypotheses.model.regression, hypotheses.model.errors(curve)
    terms = np.flatnonzero(hypotheses.sizes[picked].any(axis=0))
    parts = [errors.component(*hypotheses.model.terms[term]) for term in terms]
    hypothesis = np.repeat(picked, each)
    sizes = hypotheses.sizes[hypothesis][:, terms]
    variance = sizes**2 @ [part.variance for part in parts]
    loadings = np.hstack([part.loadings for part in parts])
    scales = np.repeat(sizes, [part.loadings.shape[1] for part in parts], axis=1)

    drawn = (np.arange(len(hypothesis)) % each > 0)[:, None]
    causes = drawn * scales * complex_normal(rng, *scales.shape)
    error = drawn * np.sqrt(variance) * complex_normal(rng, *variance.shape) + causes @ loadings.T
    contrasts, readings = model.contrasts, errors.readings
    covariance = hypotheses.model.covariance(curve, hypotheses.sizes[picked], contrasts)
    if not model.data.has_phase:
        precision = adjoint(contrasts) @ np.linalg.solve(covariance, contrasts)
        starts = model.predicted(errors.coefficients) + error
        precision = np.repeat(precision, each, axis=0)
        turned = fit_phases(model, readings, precision, starts, error, steps=8)[0]
        # The mean keeps the most probable phases. An average over a ring would lie inside it.
        readings = np.where(drawn, turned, readings)

    left = readings - error
    misses = (left @ contrasts.T).reshape(len(picked), each, -1).swapaxes(1, 2)
    pull = np.linalg.solve(covariance, misses).swapaxes(1, 2).reshape(len(left), -1)
    pull = pull @ contrasts.conj()
    moved = scales**2 * (pull @ loadings.conj())
    left -= variance * pull + moved @ loadings.T
    lasting = (causes + moved) @ np.hstack([part.lasting for part in parts]).T
    coefficients = np.tensordot(left, model.estimator, (1, 2))
    return coefficients, lasting, hypothesis, np.tile(errors.found, (len(left), 1))
