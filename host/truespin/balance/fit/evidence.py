"""How probable each hypothesis about the errors is, given the runs.

A hypothesis takes one level of each factor of the prior. The error contrasts `c` are then
circular normal, with a covariance `S` that sums the components, so their marginal likelihood is

    log p(c | hypothesis) = -log det S - c^H S^-1 c + log Jacobian + constant

There are too many hypotheses to try them all. They are found by adaptive importance sampling:
each round draws from the factors' marginal posteriors so far, and adds the neighbours of the best.
Each is weighted by its prior over the probability that it was tried at all (Horvitz and Thompson,
JASA, 1952).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from truespin.arrays import Bools, Complexes, Floats, Ints, adjoint
from truespin.balance.fit import prior
from truespin.balance.fit.errors import ErrorModel
from truespin.balance.fit.phases import log_phase_integral
from truespin.balance.fit.prior import Factor, Source
from truespin.balance.fit.regression import Regression

_ROUNDS = 3
_MOST_SUSPECTS = 12
# More contrasts than this say little more about the sizes, and cost much.
_MOST_CONTRASTS = 100
_MOST_FOR_CURVES = 180
_MILD = {Source.SCATTER: 0.06, Source.DRIFT: 0.2, Source.LOOSE: 0.04}


class Model:
    """The regression, and the factors of the prior that apply to its runs.

    With `simple` the rig is linear, and has only mild faults: on a very rough rig, some mistake
    would always seem to fit. `terms` lists each source and shape.
    """

    def __init__(
        self, regression: Regression, misplacements: tuple[Complexes, ...], *, simple: bool = False
    ) -> None:
        self.regression, self.misplacements, self.simple = regression, misplacements, simple
        self.factors = list(self._factors())
        self.levels = [factor.levels for factor in self.factors]
        pairs = list(zip(self.factors, self.levels, strict=True))
        used = ((f.source, level.shape) for f, its in pairs for level in its if level.size)
        self.terms = [(Source.NON_LINEARITY, 0), *dict.fromkeys(used)]
        self._errors: dict[int, ErrorModel] = {}
        self._tables: dict[tuple[int, int, int], Complexes] = {}

    def _factors(self) -> Iterator[Factor]:
        model, data = self.regression, self.regression.data
        linear = self.simple or len(model.redundant) > _MOST_FOR_CURVES
        yield prior.at_most(prior.NON_LINEARITY, 0 if linear else 1)
        yield prior.STATED_NOISE if data.stated else prior.ASSUMED_NOISE
        independent = replace(prior.LOOSE, shapes=((0, 1.0),))
        two_planes = data.weights.shape[1] == 2 and not self.simple
        for factor in (prior.SCATTER, prior.DRIFT, prior.LOOSE if two_planes else independent):
            yield prior.at_most(factor, _MILD[factor.source] if self.simple else 1)
        # A table does not say whether each new total replaced the last or was added to it.
        ways = ((0, 0.6), (1, 0.4)) if len(self.misplacements) > 1 else ((0, 1.0),)
        yield replace(prior.MISPLACEMENT, shapes=ways)
        if data.speed_offsets.any() or model.known:
            yield prior.SLOPE
        if model.known:
            yield prior.CALIBRATION
        if data.coasted:
            yield prior.BAND_SCATTER
        if len(model.redundant) and not self.simple:
            suspects = model.suspect_runs(_MOST_SUSPECTS)
            yield prior.in_one_of(prior.OUTLIER, suspects)
            yield prior.in_one_of(prior.SHIFT, [run for run in suspects if run])
            if data.channels.any():
                yield from prior.for_each_sensor(int(data.channels.max()) + 1)

    def errors(self, curve: int) -> ErrorModel:
        if curve not in self._errors:
            self._errors[curve] = ErrorModel(self.regression, self.misplacements, curve)
        return self._errors[curve]

    def sizes(self, choices: Ints) -> Floats:
        """From a row of level indexes for each hypothesis, to its size of each term."""
        sizes = np.zeros((len(choices), len(self.terms)))
        for (terms, its_sizes), column in zip(self._lookups, choices.T, strict=True):
            sizes[np.arange(len(choices)), terms[column]] += its_sizes[column]
        sizes[:, 0] = choices[:, 0] == 0  # even a linear rig departs a little from its line
        return sizes

    @cached_property
    def _lookups(self) -> list[tuple[Ints, Floats]]:
        place = {term: index for index, term in enumerate(self.terms)}
        return [
            (
                np.array([place.get((factor.source, level.shape), 0) for level in levels]),
                np.array([level.size for level in levels], float),
            )
            for factor, levels in zip(self.factors, self.levels, strict=True)
        ]

    def covariance(self, curve: int, sizes: Floats, contrasts: Complexes) -> Complexes:
        """Of these contrasts, for each row of sizes."""
        count, terms, tables = len(contrasts), np.flatnonzero(sizes.any(axis=0)).tolist(), []
        for term in terms:
            if (table := self._tables.get((curve, term, count))) is None:
                table = self.errors(curve).component(*self.terms[term]).of_contrasts(contrasts)
            if count <= _MOST_CONTRASTS:
                self._tables[curve, term, count] = table
            tables.append(table.ravel())
        summed = sizes[:, terms] ** 2 @ np.array(tables).view(np.float64)
        covariance = summed.view(np.complex128).reshape(len(sizes), count, count)
        covariance[:, range(count), range(count)] *= 1 + 1e-11
        return np.asarray(covariance)

    def log_likelihood(self, choices: Ints, contrasts: Complexes) -> Floats:
        model, count = self.regression, len(contrasts)
        likelihood, sizes = np.zeros(len(choices)), self.sizes(choices)
        for curve in np.unique(choices[:, 0]).tolist() if count else ():
            rows, errors = choices[:, 0] == curve, self.errors(curve)
            shares = np.column_stack([np.ones(len(errors.readings)), errors.off_curve])
            if not model.data.has_phase:
                shares = np.column_stack([shares, 1j * np.eye(len(shares))])
            covariance = self.covariance(curve, sizes[rows], contrasts)
            log_det, white = _whitened(covariance, contrasts @ (errors.readings[:, None] * shares))
            miss, off_curve, turns = np.split(white, [1, 1 + errors.off_curve.shape[1]], axis=2)
            # Departing from the curve could fit any small readings by shrinking them to nothing.
            # The Jacobian of the most probable departure is the cost of that.
            shrunk = 1 - (adjoint(off_curve) @ miss)[..., 0] @ errors.off_curve[model.redundant].T
            jacobian = errors.log_jacobian + np.minimum(0, np.log(abs(shrunk) ** 2 + 1e-12).sum(1))
            likelihood[rows] = jacobian * count / len(model.redundant) - log_det
            likelihood[rows] -= (abs(miss) ** 2).sum(axis=(1, 2))
            if not model.data.has_phase:
                likelihood[rows] += log_phase_integral(model, miss, turns)
        return likelihood


def _whitened(covariance: Complexes, columns: Complexes) -> tuple[Floats, Complexes]:
    """`log det S` and `L^-1 @ columns`, where `S = L L^H`. numpy has no batched triangular solve,
    but one Cholesky factorisation with the columns as further rows gives both."""
    count, size = len(columns), sum(columns.shape)
    bordered = np.tile(1e200 * np.eye(size, dtype=np.complex128), (len(covariance), 1, 1))
    bordered[:, :count, :count], bordered[:, count:, :count] = covariance, adjoint(columns)
    root = np.linalg.cholesky(bordered)
    log_det = 2 * np.log(root.diagonal(0, 1, 2).real[:, :count]).sum(axis=1)
    return log_det, adjoint(root[:, count:, :count])


@dataclass(frozen=True, eq=False)
class Hypotheses:
    """A weighted sample. `choices` has a row of level indexes for each hypothesis, and `sizes` a
    row with its size of each of the model's terms. `log_evidence` is that of the whole model."""

    model: Model
    choices: Ints
    sizes: Floats
    probabilities: Floats
    log_evidence: float

    def size_of(self, source: Source, shapes: Sequence[int] | None = None) -> Floats:
        """In each hypothesis, the largest size of this source with any of these shapes."""
        terms = [s is source and (shapes is None or k in shapes) for s, k in self.model.terms]
        return np.asarray(self.sizes[:, terms].max(axis=1, initial=0))

    def probability(self, holds: Bools) -> float:
        return float(self.probabilities @ holds)

    def quantile(self, values: Floats, share: float = 0.5) -> float:
        return float(np.quantile(values, share, weights=self.probabilities, method="inverted_cdf"))

    def most_probable_faults(self) -> "Hypotheses":
        """Those that have the most probable set of faults, of whatever size: the highest
        posterior probability model. Until the runs show otherwise, that is a sound rig."""
        model = self.model
        sizes_by_level = (np.array([level.size for level in levels]) for levels in model.levels)
        factors = zip(model.factors, sizes_by_level, self.choices.T, strict=True)
        faults = np.column_stack(
            [sizes[column] > factor.sound for factor, sizes, column in factors]
        )
        group = np.unique(faults, axis=0, return_inverse=True)[1]
        rows = group == np.bincount(group, self.probabilities).argmax()
        # A few weights that happened to sit well do not show that the others did.
        sizes, placing = self.sizes[rows], [s is Source.MISPLACEMENT for s, _ in model.terms]
        sizes = np.where((sizes > 0) & placing, np.maximum(sizes, 1), sizes)
        probabilities = self.probabilities[rows] / self.probabilities[rows].sum()
        return replace(self, choices=self.choices[rows], sizes=sizes, probabilities=probabilities)


def weigh(model: Model) -> Hypotheses:
    regression, rng = model.regression, np.random.default_rng(0)
    priors = [np.array([level.probability for level in levels]) for levels in model.levels]
    contrasts = regression.contrasts[_thinned(regression)]
    count = int(np.clip(1e5 / (1 + len(contrasts)) ** 2, 40, 60 if model.simple else 250))

    def probability(choices: Ints, tables: list[Floats]) -> Floats:
        each = [table[column] for table, column in zip(tables, choices.T, strict=True)]
        return np.asarray(np.prod(each, axis=0))

    choices, best = np.zeros((0, len(priors)), int), np.zeros(len(priors), int)
    likelihood, certain = np.zeros(0), np.zeros(0, bool)
    tempered = [p**0.7 / (p**0.7).sum() for p in priors]
    proposals = [tempered]
    for _ in range(_ROUNDS):
        near = _neighbours(best, priors)
        drawn = [p.cumsum()[:-1].searchsorted(rng.random(count)) for p in proposals[-1]]
        every = np.vstack([choices, near, np.transpose(drawn)])
        first = np.sort(np.unique(every, axis=0, return_index=True)[1])
        new = first[first >= len(choices)]
        certain = np.append(certain, new < len(choices) + len(near))
        likelihood = np.append(likelihood, model.log_likelihood(every[new], contrasts))
        choices = every[first]
        missed = sum(
            count * np.log1p(-np.minimum(probability(choices, p), 0.99)) for p in proposals
        )
        log_prior = np.log(probability(choices, priors))
        log_weights = log_prior - np.log(np.where(certain, 1, -np.expm1(missed)))
        best = choices[np.argmax(likelihood + log_prior)]
        posterior = normalised(likelihood + log_weights)[0]
        marginals = (
            np.bincount(c, posterior, len(p)) for c, p in zip(choices.T, priors, strict=True)
        )
        proposals.append([0.8 * m + 0.2 * t for m, t in zip(marginals, tempered, strict=True)])

    if len(contrasts) < len(regression.contrasts):
        # The best few are weighed again, on all the runs.
        affordable = int(np.clip(1.5e7 / len(regression.contrasts) ** 3, 1, 30))
        top = np.argsort(-likelihood - log_prior)[:affordable]
        choices, log_weights = choices[top], log_weights[top]
        likelihood = model.log_likelihood(choices, regression.contrasts)
    posterior, log_evidence = normalised(likelihood + log_weights)
    log_evidence += regression.log_volume
    return Hypotheses(model, choices, model.sizes(choices), posterior, log_evidence)


def normalised(logarithms: Floats) -> tuple[Floats, float]:
    """Probabilities in these proportions, and the logarithm of the total."""
    weights = np.exp(logarithms - logarithms.max())
    return weights / weights.sum(), float(logarithms.max() + np.log(weights.sum()))


def _thinned(model: Regression) -> Ints:
    """All the contrasts, or those of whole runs that are evenly spaced back from the last."""
    if len(model.redundant) <= _MOST_CONTRASTS:
        return np.arange(len(model.redundant))
    by_run = np.argsort(model.run[model.redundant], kind="stable")
    runs = np.array_split(by_run, max(1, len(by_run) // len(model.level)))[::-1]
    return np.concatenate(runs[:: -(-len(by_run) // _MOST_CONTRASTS)])[:_MOST_CONTRASTS]


def _neighbours(choice: Ints, priors: list[Floats]) -> Ints:
    """The hypothesis itself, and every one that differs from it in one factor."""
    changes = [(factor, level) for factor, its in enumerate(priors) for level in range(len(its))]
    near = np.tile(choice, (len(changes), 1))
    near[np.arange(len(changes)), [f for f, _ in changes]] = [level for _, level in changes]
    return near
