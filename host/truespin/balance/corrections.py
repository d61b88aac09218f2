"""From the posterior to corrections, with their uncertainty and what they will leave."""

import numpy as np

from truespin.arrays import Complexes, Floats, complex_normal
from truespin.balance.fit.observations import varied_planes
from truespin.balance.fit.posterior import Posterior, Unbalance
from truespin.balance.ledger import Ledger
from truespin.balance.optimise import Goal, best_weights
from truespin.balance.rig_report import RigReport
from truespin.balance.solution import Correction, Method, Solution
from truespin.errors import MeasurementError

# Minimax rests on the few worst points, so it has up to this much more variance (by simulation).
_MINIMAX_VARIANCE = 2.0


def solution_from(
    ledger: Ledger, posterior: Posterior, goal: Goal, misplacement: float
) -> Solution:
    """`misplacement` is the rms error, as a share, of the weights that are still to be fitted."""
    data, rotors = posterior.data, posterior.likeliest
    draws, gain, last = rotors.draws, rotors.gain, data.weights[-1]
    baseline, influence, latest = draws.mean.baseline, draws.mean.influence, draws.mean.latest
    if not influence.any():
        raise MeasurementError(
            "The trial weight changed no reading at all. Check that it was on the rotor and stayed "
            "on, and that no reading was entered twice. If so, repeat the run with a weight two to "
            "four times as heavy, if the rotor can safely carry it."
        )

    def cancelling(vibration: Complexes, unbalance: Unbalance, on: Complexes) -> Complexes:
        """The best total weights. What a bow adds to the vibration is left alone."""
        not_unbalance = influence @ (gain @ vibration - unbalance.estimate)
        return best_weights(influence, gain, vibration - not_unbalance - influence @ on, goal)

    total = cancelling(baseline, rotors.bare, 0 * last)
    trimmed = cancelling(latest, rotors.latest, last)
    # A dropped plane that was never tried keeps whatever it carries.
    trim = (trimmed - last) * (varied_planes(data.weights) | influence.any(axis=0))
    residual, trim_residual = baseline + influence @ total, latest + influence @ trim

    def u95(samples: Complexes, centre: Complexes, *, of_size: bool = False) -> Floats:
        errors = abs(samples) - abs(centre) if of_size else samples - centre
        return np.asarray(np.quantile(abs(errors), 0.95, axis=0))

    def residual_u95(start: Complexes, weights: Complexes, centre: Complexes) -> Floats:
        errors = misplacement * complex_normal(np.random.default_rng(0), *draws.found.shape)
        left = start + (draws.influence @ (weights * (1 + errors))[..., None])[..., 0]
        return u95(left, centre, of_size=not data.has_phase)

    # Where many answers fit, the runs put no bound on any one plane's share.
    unbounded = (goal.max_mass > 0) & (abs((gain @ influence).diagonal() - 1) > 1e-6)
    widening = 1.0
    if goal.method is Method.MINIMAX:
        beyond_reach = np.linalg.norm(residual - influence @ gain @ residual) ** 2
        noise = (draws.baseline + draws.influence @ total).var(axis=0).sum()
        widening = np.sqrt(1 + _MINIMAX_VARIANCE * beyond_reach / (beyond_reach + noise))

    def corrections(
        weights: Complexes, its_u95: Floats, totals: Complexes
    ) -> tuple[Correction, ...]:
        its_u95 = np.where(unbounded, np.inf, widening * its_u95)
        at_limit = (goal.max_mass > 0) & (abs(totals) > 0.9999 * goal.max_mass)
        columns = (weights.tolist(), its_u95.tolist(), at_limit.tolist())
        return tuple(map(Correction, ledger.planes, *columns))

    bare, left = rotors.bare, rotors.latest
    return Solution(
        planes=ledger.planes,
        points=data.names,
        weight_unit=ledger.weight_unit,
        rpm=data.groups[0].rpm if len(data.groups) == 1 else None,
        has_phase=data.has_phase,
        method=goal.method,
        corrections=corrections(total, u95(bare.draws, bare.estimate), total),
        trim=corrections(trim, u95(left.draws, left.estimate), trimmed),
        remaining=corrections(
            left.estimate, u95(left.draws, left.estimate, of_size=not data.has_phase), 0 * last
        ),
        influence=influence,
        baseline=baseline,
        latest=latest,
        residual=residual,
        residual_u95=residual_u95(draws.baseline, total, residual),
        trim_residual=trim_residual,
        trim_residual_u95=residual_u95(draws.latest, trim, trim_residual),
        radii_m=ledger.radii_m,
        point_units=ledger.point_units and tuple(ledger.point_units[k] for k in data.columns),
        dropped=tuple(np.array(ledger.planes)[goal.max_mass == 0].tolist()),
        rig=RigReport(posterior),
    )
