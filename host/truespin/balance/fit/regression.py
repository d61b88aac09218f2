"""The linear model, at each point:  reading = baseline + influence @ weights + error.

The prior on the baseline and the influence is flat. So the first runs at a point only fix them,
as in the textbook, and say nothing about the error. Each later reading is redundant. How far it
misses what the first runs predict is an error contrast, which depends on the error alone:

    contrasts @ readings = contrasts @ error

The likelihood of these contrasts is the restricted likelihood (REML: Patterson and Thompson,
Biometrika, 1971). A calibration enters as one more run for each plane, in which a weight is
fitted to a rotor that has no unbalance.
"""

from dataclasses import dataclass

import numpy as np

from truespin.arrays import Bools, Complexes, Floats, Ints, adjoint
from truespin.balance.fit.observations import Observations, varied_planes

# The errors that a preliminary fit assumes, as shares of a reading and of a weight's effect.
_SCATTER, _MISPLACEMENT = 0.02, 0.06


@dataclass(frozen=True, eq=False)
class KnownInfluence:
    """A calibration's influence, its variance, and the rms error of each plane's whole column."""

    influence: Complexes
    variance: Floats
    gain_rms: Floats
    rpm: float | None = None


class Regression:
    """The readings are one vector, point by point; `run` and `point` say whose each is.

    `design` has a row for each run: a one, then its weights. `estimator` takes the readings to
    the textbook's coefficients, (points, 1 + planes). `redundant` lists the readings that
    `contrasts` has a row for. `level` is each point's largest reading.
    """

    def __init__(self, data: Observations, known: KnownInfluence | None = None) -> None:
        self.data, self.known = data, known
        self.runs, planes = data.weights.shape
        design = np.hstack([np.ones((self.runs, 1)), data.weights])
        readings, variance, offsets = data.readings, data.variance, data.speed_offsets
        if known is not None:
            offset = data.groups[0].offset(known.rpm)
            weight = np.linalg.norm(abs(readings).max(axis=0)) or 1.0
            weight /= np.linalg.norm(known.influence, axis=0)
            scale = np.outer(weight, np.exp(-offset * data.speed_powers))
            design = np.vstack([design, np.eye(planes + 1)[1:] * weight[:, None]])
            readings = np.vstack([readings, known.influence.T * scale])
            variance = np.vstack([variance, known.variance.T * scale**2])
            offsets = np.append(offsets, [offset] * planes)
        self.design, self.seen = design, np.isfinite(variance)
        self.point, self.run = np.nonzero(self.seen.T)
        self.readings, self.variance = readings.T[self.seen.T], variance.T[self.seen.T]
        self.speed_offsets, self.measured = offsets[self.run], self.run < self.runs
        power = np.where(data.seen, abs(data.readings) ** 2 + data.variance, 0)
        self.level = np.sqrt(power.max(axis=0))

        self.terms = np.append(True, varied_planes(data.weights) | (known is not None))
        self._scales = abs(design[:, self.terms]).max(axis=0)
        self._scaled = design[:, self.terms] / self._scales
        self.estimator, self.redundant = self._textbook()
        predicted = np.zeros((len(self.redundant), len(self.run)), np.complex128)
        for point, estimator in enumerate(self.estimator):
            rows = self.point[self.redundant] == point
            predicted[rows] = design[self.run[self.redundant[rows]]] @ estimator
        itself = np.eye(len(self.run))[self.redundant]
        self.contrasts = (itself - predicted) / self.level[self.point[self.redundant], None]

    @property
    def redundant_runs(self) -> int:
        """How many more readings each point has, at most, than the textbook needs."""
        return int(np.bincount(self.point[self.redundant]).max(initial=0))

    @property
    def log_volume(self) -> float:
        """Added to a log-likelihood, it gives that of orthonormal contrasts. That is the same
        whichever runs come first, so tables with different weights can be compared."""
        blocks = (
            self.contrasts[self.point[self.redundant] == point][:, self.point == point]
            for point in range(len(self.level))
        )
        return float(sum(np.linalg.slogdet(block @ adjoint(block))[1] for block in blocks))

    def preliminary_fit(self, readings: Complexes, variance: Floats) -> Complexes:
        """Iteratively reweighted least squares. The errors' covariance depends on the influence,
        and this is good enough to work that out."""
        fitted = np.zeros((len(self.level), len(self.terms)), np.complex128)
        variance = variance + abs(_SCATTER * readings) ** 2
        for _ in range(2):
            effects = (abs(fitted[self.point, 1:] * self.design[self.run, 1:]) ** 2).sum(axis=1)
            precision = 1 / (variance + self.measured * _MISPLACEMENT**2 * effects)
            weighted = self._by_point(precision * readings) @ self._scaled.conj()
            solved = np.linalg.solve(self._normal_matrices(precision), weighted[..., None])
            fitted[:, self.terms] = solved[..., 0] / self._scales
        return fitted

    def predicted(self, coefficients: Complexes) -> Complexes:
        return np.asarray((coefficients[self.point] * self.design[self.run]).sum(axis=1))

    def suspect_runs(self, count: int) -> list[int]:
        """Those that lie farthest from the preliminary fit."""
        left = self.readings - self.predicted(self.preliminary_fit(self.readings, self.variance))
        misfit = np.bincount(self.run, abs(left / self.level[self.point]) ** 2)[: self.runs]
        return sorted(np.argsort(-misfit)[:count].tolist())

    def influence_variance(self, scatter: float) -> Floats:
        """From the noise and this much scatter alone, as if every weight were exact."""
        variance = np.zeros((len(self.level), len(self.terms)))
        normal = self._normal_matrices(1 / (self.variance + abs(scatter * self.readings) ** 2))
        variance[:, self.terms] = np.linalg.inv(normal).diagonal(0, 1, 2).real / self._scales**2
        return variance[:, 1:]

    def _by_point(self, values: Complexes | Floats) -> Complexes:
        table = np.zeros(self.seen.T.shape, np.complex128)
        table[self.point, self.run] = values
        return table

    def _normal_matrices(self, precision: Floats) -> Complexes:
        normal = (adjoint(self._scaled) * self._by_point(precision)[:, None, :]) @ self._scaled
        ridge = 1e-14 * normal.diagonal(0, 1, 2).real.max(axis=1)
        return np.asarray(normal + ridge[:, None, None] * np.eye(len(self._scales)))

    def _textbook(self) -> tuple[Complexes, Ints]:
        estimator = np.zeros((len(self.level), len(self.terms), len(self.run)), np.complex128)
        redundant = np.ones(len(self.run), bool)
        patterns, pattern_of = np.unique(self.seen.T, axis=0, return_inverse=True)
        for pattern, seen in enumerate(patterns):
            first = _first_full_set(self._scaled[seen], np.flatnonzero(seen) >= self.runs)
            inverse = np.linalg.pinv(self._scaled[seen][first]) / self._scales[:, None]
            for point in np.flatnonzero(pattern_of == pattern):
                columns = np.flatnonzero(self.point == point)[first]
                estimator[point][np.ix_(self.terms, columns)] = inverse
                redundant[columns] = False
        return estimator, np.flatnonzero(redundant)


def _first_full_set(design: Complexes, calibrated: Bools) -> Ints:
    """The earliest rows that fix every unknown, by Gram-Schmidt. A calibration's come first."""
    left, chosen = design.copy(), []
    order = np.argsort(~calibrated, kind="stable")
    for _ in range(design.shape[1]):
        new = np.linalg.norm(left, axis=1)[order]
        row = order[np.argmax(new >= 0.01 * new.max())]
        chosen.append(row)
        direction = left[row] / (np.linalg.norm(left[row]) or 1.0)
        left -= np.outer(left @ direction.conj(), direction)
    return np.array(chosen)
