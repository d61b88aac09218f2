"""All that the runs say about the rotor and the rig, whatever kind of runs they are."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from truespin.arrays import Bools, Complexes, Floats, adjoint, complex_median, complex_normal
from truespin.balance.fit import prior
from truespin.balance.fit.bow import Bow, separate_bow
from truespin.balance.fit.draws import Draws, draw
from truespin.balance.fit.evidence import Hypotheses, Model, weigh
from truespin.balance.fit.observations import Observations
from truespin.balance.fit.phases import impute_phases
from truespin.balance.fit.prior import Source
from truespin.balance.fit.regression import KnownInfluence, Regression

# Combinations of planes with less effect than this are rounding error, and get no weight.
_RANK_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Unbalance:
    """The unbalance in each plane: its estimate, and a row for each draw. `bow` is what
    coast-downs showed beside it."""

    estimate: Complexes
    draws: Complexes
    bow: Bow | None = None


@dataclass(frozen=True, eq=False)
class Rotors:
    """The rotors that some hypotheses allow, with their unbalance in the planes that are `used`."""

    hypotheses: Hypotheses
    point_weights: Floats
    used: Bools

    @cached_property
    def draws(self) -> Draws:
        return draw(self.hypotheses)

    @cached_property
    def bare(self) -> Unbalance:
        return self._unbalance(self.draws.baseline, self.draws.mean.baseline)

    @cached_property
    def latest(self) -> Unbalance:
        """With the last run's weights on."""
        return self._unbalance(self.draws.latest, self.draws.mean.latest)

    @cached_property
    def gain(self) -> Complexes:
        """Weighted least squares: what takes a vibration to the unbalance that best explains it."""
        weighted = self.point_weights[:, None] * self.draws.mean.influence * self.used
        sizes = np.linalg.norm(weighted, axis=0)
        inverse = np.divide(1, sizes, out=np.zeros_like(sizes), where=sizes > 0)
        gain = np.linalg.pinv(weighted * inverse, _RANK_TOLERANCE) * self.point_weights
        return np.asarray(inverse[:, None] * gain, np.complex128)

    @cached_property
    def _gains(self) -> Complexes:
        weighted = self.draws.influence * self.used * self.point_weights[:, None]
        normal = adjoint(weighted) @ weighted
        normal += np.eye(len(self.used)) * (1e-10 * normal + 1e-300)
        return np.asarray(np.linalg.solve(normal, adjoint(weighted) * self.point_weights))

    def explaining(self, vibration: Complexes) -> Complexes:
        """The unbalance that best explains each draw's vibration, by that draw's influence."""
        return np.asarray((self._gains @ vibration[..., None])[..., 0])

    def size_of(self, source: Source, shapes: list[int] | None = None) -> Floats:
        """In each draw."""
        return self.hypotheses.size_of(source, shapes)[self.draws.hypothesis]

    def next_start(self, source: Source) -> Complexes:
        """A new error of this source in each plane, for each draw."""
        rng = np.random.default_rng(list(Source).index(source))
        return np.asarray(
            self.size_of(source)[:, None] * complex_normal(rng, *self.draws.found.shape)
        )

    def _unbalance(self, vibration: Complexes, mean: Complexes) -> Unbalance:
        data = self.hypotheses.model.regression.data
        if not data.coasted:
            return Unbalance(self.gain @ mean, self.explaining(vibration))
        rpm, weights = np.array([point.rpm for point in data.points]), self.point_weights
        draws, bow = separate_bow(self.draws, vibration, self._gains, weights, self.used, rpm)
        return Unbalance(complex_median(draws), draws, bow)


class Posterior:
    """`misplacements` are as for `ErrorModel`. Only the planes that are `used` take weights.

    A verdict must allow for every fault that the runs have not ruled out, and so reads `every`.
    A correction must choose, and so reads `likeliest`: the same posterior, given its most probable
    set of faults. On a sound rig with no redundant run, that is the textbook's answer.
    """

    def __init__(
        self,
        data: Observations,
        misplacements: tuple[Complexes, ...],
        used: Bools,
        known: KnownInfluence | None = None,
    ) -> None:
        self.ambiguous = False
        if not data.has_phase:
            data, self.ambiguous = impute_phases(data, misplacements)
        self.data, self.regression = data, Regression(data, known)
        self.hypotheses = weigh(Model(self.regression, misplacements))
        likeliest = self.hypotheses.most_probable_faults()
        self.point_weights = data.point_weights * self._reliability(likeliest)
        self.every = Rotors(self.hypotheses, self.point_weights, used)
        self.likeliest = replace(self.every, hypotheses=likeliest)

    def sensor_scatter(self, channel: int, hypotheses: Hypotheses | None = None) -> Floats:
        """The scatter that is one sensor's alone, in each hypothesis."""
        forms = len(prior.SENSOR_FORMS)
        shapes = range(forms * channel, forms * (channel + 1))
        return (hypotheses or self.hypotheses).size_of(Source.SENSOR, shapes)

    def _reliability(self, hypotheses: Hypotheses) -> Floats:
        """For each point, the error of a sound sensor over its own: one, unless it is noisy."""
        noise = (
            np.where(self.data.seen, self.data.variance, 0).max(axis=0) / self.regression.level**2
        )
        noise *= hypotheses.quantile(hypotheses.size_of(Source.NOISE)) ** 2
        usual = noise + hypotheses.quantile(hypotheses.size_of(Source.SCATTER)) ** 2
        own = [hypotheses.quantile(self.sensor_scatter(k, hypotheses)) for k in self.data.channels]
        return np.asarray(np.sqrt(usual / (usual + np.square(own))))
