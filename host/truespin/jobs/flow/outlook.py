"""The posterior, held against a job's limits: what the rotor may be like in service."""

from functools import cached_property

import numpy as np

from truespin.arrays import Complexes, Floats, complex_normal
from truespin.balance import Solution
from truespin.balance.fit.misplacement import BY_HAND
from truespin.balance.fit.prior import Source
from truespin.balance.policy import POLICY
from truespin.balance.rig_report import RigReport
from truespin.jobs.flow.ledger import KG_PER_G, grams
from truespin.jobs.flow.trials import base_weights
from truespin.jobs.methods.registry import method_in
from truespin.jobs.model.records import JobRecord
from truespin.jobs.model.weights import in_plane
from truespin.standards import BalanceVerdict, judge_balance
from truespin.standards.tolerance import bearing_levers

_MAGNET_ERROR = 0.05  # of its unbalance: it is seldom weighed well, or quite in a plane


class Outlook:
    """Unbalance is in grams at each plane's radius, without a magnet that comes off.

    `bare` and `left` are the estimates with no weights and with the last run's.
    """

    def __init__(self, job: JobRecord, solution: Solution, rig: RigReport) -> None:
        self._job, self.solution, self.rig = job, solution, rig
        self._rotors, likeliest, setup = rig.posterior.every, rig.posterior.likeliest, job.setup
        self._last_g = np.array(grams(job.kept_runs[-1].weights, setup))
        self.came_with_g = np.array(grams(job.came_with, setup))
        self.magnet_g: Complexes = np.array(grams(setup.magnet, setup))
        self.bare: Complexes = likeliest.bare.estimate - self.magnet_g
        self.left: Complexes = likeliest.latest.estimate - self.magnet_g
        self.bow = likeliest.latest.bow
        to_kg_m = np.diag([KG_PER_G * plane.radius_m for plane in setup.planes])
        self._to_places = to_kg_m[list(job.planes_in_use)]
        if (planes_m := job.setup_in_use.planes_m) and job.tolerance.span_m:
            self._to_places = bearing_levers(job.tolerance.span_m, planes_m) @ self._to_places
        self._limits = np.array(job.tolerance.planes_kg_m)

    @cached_property
    def _loose(self) -> Complexes:
        return self._rotors.next_start(Source.LOOSE) * self._rotors.draws.found

    @cached_property
    def _in_service(self) -> Complexes:
        """For each draw: with the last run's weights, warm, at some later start."""
        errors = _MAGNET_ERROR * complex_normal(np.random.default_rng(2), *self._loose.shape)
        return np.asarray(self._rotors.latest.draws + self._loose - self.magnet_g * (1 + errors))

    @cached_property
    def _sizes(self) -> Floats:
        """In each plane or at each bearing, for each draw. If the last run was an outlier, it
        proves nothing: what it showed may well be real."""
        last = [self.rig.posterior.regression.runs - 1]
        spoilt = self._rotors.size_of(Source.OUTLIER, last)[:, None] > 0
        return np.asarray(abs(self._in_service @ self._to_places.T) + 2 * spoilt * self._limits)

    def shares(self, unbalance: Complexes) -> Floats:
        """The largest share of its limit that any plane or bearing has."""
        return np.asarray((abs(unbalance @ self._to_places.T) / self._limits).max(axis=-1))

    @property
    def chance(self) -> float:
        """That the rotor is within its limit."""
        return float(np.mean((self._sizes <= self._limits).all(axis=1)))

    @cached_property
    def uncertainty(self) -> float:
        """The share of the limit that the uncertainty alone takes up."""
        return float(np.quantile(self.shares(self._in_service - self.left), POLICY.confidence))

    @property
    def spoilt_starts(self) -> float:
        """The share of starts at which a loose part alone breaks the limit."""
        return float(np.mean(self.shares(self._loose) > 1))

    @cached_property
    def verdict(self) -> BalanceVerdict:
        """Each residual plus its uncertainty is a bound that all of them keep together."""
        residual, bound = abs(self.left @ self._to_places.T), np.quantile(self._sizes, 0.95, axis=0)
        together = np.quantile((self._sizes / self._limits).max(axis=1), POLICY.confidence)
        bound *= together / max((bound / self._limits).max(), 1e-300)
        if not all(np.isfinite(each.u95) for each in self.solution.remaining):
            bound += np.inf
        u95 = np.maximum(bound - residual, 0)
        return judge_balance(self._job.tolerance, residual.tolist(), u95_kg_m=u95.tolist())

    def best_share_left(self) -> float:
        """Of the limit, if each plane took all of the correction that it can."""
        job, left = self._job, self.left - self._last_g
        for index in job.planes_in_use:
            there = in_plane(base_weights(job), index)
            wanted_kg = complex(-left[index] - grams(there, job.setup)[index]) * KG_PER_G
            made = method_in(job.setup, index).correct(wanted_kg or 1e-12, there)
            left[index] += grams(made, job.setup)[index]
        return float(self.shares(left))

    def times_as_found(self, stays_g: Complexes, added_g: Complexes) -> Floats:
        """How many times worse than as found the rotor is with these weights, in each draw.

        That is by its vibration or by its unbalance, whichever says more.
        """
        rotors, draws = self._rotors, self._rotors.draws
        found = draws.baseline + draws.influence @ self.came_with_g
        start = draws.baseline + draws.influence @ stays_g
        if np.allclose(stays_g, self._last_g):
            start = draws.latest
        fitted = added_g * (1 + BY_HAND.rms * rotors.next_start(Source.MISPLACEMENT))
        then = start + (draws.influence @ fitted[..., None])[..., 0]
        now, before = (
            np.linalg.norm(each * rotors.point_weights, axis=1) for each in (then, found)
        )
        shakes = now / (before + 1e-300)
        if rotors.used.sum() > 2:  # a flexible rotor's weights largely cancel
            return np.asarray(shakes)
        share = self.shares(rotors.explaining(then))
        worse = np.maximum(shakes, share / (self.shares(rotors.explaining(found)) + 1e-300))
        # Whatever it was found with, an unbalance near the limit is harmless.
        return np.asarray(np.minimum(worse, share))
