"""The covariance that each source of error adds to the readings, for a size of one.

A non-linear rig's readings are first transformed to what a linear rig would have read, much as
by Box and Cox (J. R. Stat. Soc. B, 1964). With `depth` the logarithm of a run's level over the
loudest, and `curve` one of the prior's complex exponents:

    linear reading = reading * exp(-curve * depth)

Every other source is then normal and additive. An error in the unbalance reaches the readings
through the influence of a preliminary fit.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from truespin.arrays import Bools, Complexes, Floats, Ints, adjoint
from truespin.balance.fit import prior
from truespin.balance.fit.prior import Source
from truespin.balance.fit.regression import Regression

_MOST_CACHED = 5000  # numbers in one component
_UNEVEN_RUNS = 0.3  # how early or late a run may come in a warm-up


@dataclass(frozen=True, eq=False)
class Component:
    """A covariance of `diag(variance) + loadings @ loadings^H`.

    Each column of `loadings` is the effect of one standard normal error on the readings. That of
    `lasting` is its effect at each point for as long as the last run's weights stay on.
    """

    variance: Floats
    loadings: Complexes
    lasting: Complexes

    def of_contrasts(self, contrasts: Complexes) -> Complexes:
        shared = contrasts @ self.loadings[:, self.loadings.any(axis=0)]
        own = contrasts[:, self.variance > 0] * np.sqrt(self.variance[self.variance > 0])
        both = np.hstack([shared, own])
        return np.asarray(both @ adjoint(both))


class ErrorModel:
    """The errors under one of the prior's curves. `misplacements` are those of the weights, one
    array for each way in which they may have been built up.

    The baseline is that of the rotor in service: warm, and after any shift.
    """

    def __init__(
        self, regression: Regression, misplacements: tuple[Complexes, ...], curve: int = 0
    ) -> None:
        self.regression, self._misplacements = regression, misplacements
        self._curve, self._cache = prior.CURVES[curve], dict[tuple[Source, int], Component]()
        self._depth, self._depth_spread = _depths(regression)
        # With more points than planes, only part of what they read is the rotor's own vibration.
        planes = regression.terms.sum() - 1
        along = min(1.0, planes * regression.runs / regression.measured.sum())
        rotors_part = _due_to_unbalance(regression) if curve and along < 1 else regression.readings
        factor = np.exp(-self._curve * self._depth)
        self.readings = regression.readings + (factor - 1) * rotors_part
        self.variance = regression.variance * abs(factor) ** (2 * along)
        self.coefficients = regression.preliminary_fit(self.readings, self.variance)
        self.influence = self.coefficients[:, 1:]
        # The transform's Jacobian. A reading that is all noise does not set its own depth.
        signal = 1 - regression.variance / (abs(regression.readings) ** 2 + regression.variance)
        jacobian = (abs(factor) ** 2 * (1 - self._curve.real * signal)) ** along
        self.log_jacobian = float(np.log(jacobian[regression.redundant]).sum())

    @cached_property
    def found(self) -> Floats:
        """The unbalance in each plane that would be as loud as the rotor was found."""
        data, level = self.regression.data, self.regression.level
        loudest = np.linalg.norm(abs(data.readings).max(axis=0) / level)
        bare = min(np.linalg.norm(self.coefficients[:, 0] / level), loudest)
        effect = np.linalg.norm(self.influence / level[:, None], axis=0)
        found = np.divide(bare, effect, np.zeros_like(effect), where=effect > 0)
        return np.asarray(found / math.sqrt(max(1, int(np.count_nonzero(effect)))))

    @cached_property
    def off_curve(self) -> Floats:
        """No real rig follows one of the prior's few curves exactly. Each column is a share by
        which the readings may depart from it: a smooth function of the level, so that a repeated
        run still reads the same."""
        depth, size = self._depth, abs(self._curve)
        return np.column_stack([
            (0.04 if size else 0.003) * depth,  # a power between two of the prior's
            0.6 * size * np.expm1(depth),  # one that changes at high levels
            0.04 * size * depth**2,  # or at low ones
            size * self._depth_spread,
        ])  # fmt: skip

    def component(self, source: Source, shape: int) -> Component:
        found = self._cache.get((source, shape)) or self._component(source, shape)
        if found.loadings.size < _MOST_CACHED:
            self._cache[source, shape] = found
        return found

    def _component(self, source: Source, shape: int) -> Component:
        model, readings = self.regression, self.readings[:, None]
        power, runs = abs(self.readings) ** 2 * model.measured, np.arange(float(model.runs))
        match source:
            case Source.NOISE:
                return self._of_readings(self.variance)
            case Source.SCATTER:
                common, by_run = prior.COMMON_SHARES[shape], _one_hot(model.run, model.runs)
                # A sensor's gain is off alike at every speed of one coast-down.
                channel = model.data.channels[model.point]
                if not model.data.coasted:
                    return self._of_readings((1 - common) * power, common**0.5 * readings * by_run)
                own = [by_run * (channel == each)[:, None] for each in np.unique(channel)]
                shares = np.hstack([common**0.5 * by_run, (1 - common) ** 0.5 * np.hstack(own)])
                return self._of_readings(0, readings * shares)
            case Source.BAND_SCATTER:
                return self._of_readings(power)
            case Source.SENSOR:
                noisy, form = divmod(shape, len(prior.SENSOR_FORMS))
                if prior.SENSOR_FORMS[form] == "constant":
                    power = model.level[model.point] ** 2 * model.measured
                return self._of_readings(power * (model.data.channels[model.point] == noisy))
            case Source.OUTLIER:
                return self._of_readings((model.run == shape) * model.level[model.point] ** 2)
            case Source.LOOSE:
                share, planes = prior.ONE_PART_SHARE if shape else 0, np.arange(len(self.found))
                together = share**0.5 * 1j ** (shape * planes)
                mixing = np.column_stack([together, (1 - share) ** 0.5 * np.eye(len(planes))])
                return self._in_every_plane(np.eye(model.runs), mixing)
            case Source.SHIFT:
                return self._in_every_plane((runs < shape)[:, None].astype(float))
            case Source.DRIFT:
                early, cold, late = (prior.still_cold(shape, runs + lag) for lag in (-0.5, 0, 0.5))
                uneven = _UNEVEN_RUNS * np.diag(early - late)[:, 1:12]
                return self._in_every_plane(np.column_stack([cold, uneven]))
            case Source.MISPLACEMENT:
                errors = self._misplacements[shape]
                return Component(0 * power, self._effects(errors), self.influence @ errors[-1])
            case Source.SLOPE:
                return self._of_speed()
            case Source.NON_LINEARITY:
                shared = readings * self.off_curve
                by_point = 0.15 * shared[:, :1] * _one_hot(model.point, len(model.level))
                return self._of_readings(0, np.hstack([shared, by_point]))
            case _:
                # A calibration's planes had a trial weight each, so their gains are independent.
                gains = np.empty(0) if model.known is None else model.known.gain_rms
                rows = _one_hot(model.run - model.runs, len(gains))
                return self._of_readings(0, readings * rows * gains)

    def _of_readings(self, variance: Floats | int, loadings: Complexes | None = None) -> Component:
        count, points = len(self.readings), len(self.influence)
        loadings = np.zeros((count, 0), np.complex128) if loadings is None else loadings
        lasting = np.zeros((points, loadings.shape[1]), np.complex128)
        return Component(variance + np.zeros(count), loadings, lasting)

    def _of_speed(self) -> Component:
        """A run that is off its speed reads `offset * M @ reading` more, with `M` unknown.

        Far from resonances `M` is one slope for every point. Near one, only that mode changes, so
        any point's reading may leak into any other. The own variance is for the curvature.
        """
        model = self.regression
        shares = np.zeros(model.seen.shape, np.complex128)
        shares[model.run, model.point] = self.readings / model.level[model.point]
        shares /= np.sqrt(np.maximum(model.seen.sum(axis=1, keepdims=True), 1))
        vectors, sizes, _ = np.linalg.svd(shares, full_matrices=False)
        modes = (vectors * sizes)[model.run, : model.terms.sum()] * model.level[model.point, None]
        leaks = modes[:, :, None] * _one_hot(model.point, len(model.level))[:, None]
        slopes = np.column_stack([0.85 * self.readings, 0.5 * leaks.reshape(len(modes), -1)])
        curvature = abs(self.readings * model.speed_offsets / 5) ** 2 * model.measured
        return self._of_readings(curvature, slopes * model.speed_offsets[:, None])

    def _in_every_plane(self, by_run: Floats, mixing: Complexes | None = None) -> Component:
        """Unbalance that follows each column of `by_run`: in each plane independently, or else
        shared among them as each column of `mixing` says."""
        by_plane = np.diag(self.found) if mixing is None else self.found[:, None] * mixing
        errors = np.einsum("kr,pq->kprq", by_run, by_plane)
        return self._of_readings(0, self._effects(errors.reshape(*errors.shape[:2], -1)))

    def _effects(self, errors: Complexes) -> Complexes:
        """From errors of the unbalance, (runs, planes, errors), to those of the readings."""
        model = self.regression
        effects = (self.influence @ errors)[model.run % model.runs, model.point]
        return np.asarray(effects * model.measured[:, None])


def _one_hot(indexes: Ints, count: int) -> Bools:
    return np.asarray(indexes[:, None] == np.arange(count))


def _depths(model: Regression) -> tuple[Floats, Floats]:
    """A non-linearity may follow each sensor's own level, or the whole rotor's. So the depth is
    midway between their logarithms, and half their difference is its uncertainty."""
    data = model.data
    shares = np.where(data.seen, abs(data.readings) ** 2 + data.variance, 0) / model.level**2
    same = np.equal.outer(data.channels, data.channels) & data.coasted | np.eye(
        len(model.level), dtype=bool
    )
    weights = data.seen * model.level**2 / data.variance.min(axis=0)
    own = np.where(data.seen, (shares * weights) @ same / np.maximum(weights @ same, 1e-300), 1)
    whole = (own * data.seen).sum(axis=1) / np.maximum(data.seen.sum(axis=1), 1)
    own, whole = np.log(own) / 2, np.log(np.maximum(whole, 1e-12))[:, None] / 2
    rows = model.run % model.runs, model.point
    return (own + whole)[rows] / 2 * model.measured, (own - whole)[rows] / 2 * model.measured


def _due_to_unbalance(model: Regression) -> Complexes:
    """Each run's readings, projected on to what some unbalance could have made."""
    part = model.readings.copy()
    influence = model.preliminary_fit(model.readings, model.variance)[:, 1:]
    for run in range(model.runs):
        rows = np.flatnonzero(model.run == run)
        columns, weights = influence[model.point[rows]], model.variance[rows] ** -0.5
        part[rows] = columns @ np.linalg.lstsq(weights[:, None] * columns, weights * part[rows])[0]
    return part
