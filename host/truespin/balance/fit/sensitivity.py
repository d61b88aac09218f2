"""Whether the runs show that the rig can see a small unbalance. Two rival models say it cannot.

With friction of size `f` at a point, the supports move only by what exceeds it:

    linear reading = reading * (1 + f / |reading|)

A reading that is lost in noise may then be anywhere within `f` of zero. With a deaf sensor, the
readings from some run on are small, whatever the rotor does. Each rival's evidence is the density
of the redundant readings given the first ones, with the Jacobian of its transform.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from truespin.arrays import Floats
from truespin.balance.fit import prior
from truespin.balance.fit.evidence import Hypotheses, Model, normalised, weigh
from truespin.balance.fit.misplacement import BY_HAND
from truespin.balance.fit.observations import Observations
from truespin.balance.fit.posterior import Posterior
from truespin.balance.fit.regression import Regression

_BETWEEN_LEVELS = 0.25  # of the friction: the prior has only a few sizes
_MOST_STARTS = 3


@dataclass(frozen=True)
class Blindness:
    """`friction` is in limits; with none, the `sensors` went deaf at the run whose index is `run`.
    `harm` is the probability that the rotor is then over its limit."""

    probability: float
    friction: float = 0.0
    sensors: tuple[str, ...] = ()
    run: int = 0
    harm: float = 1.0


def blindness(posterior: Posterior, limit: Floats, deaf_prior: float) -> list[Blindness]:
    """`limit` is what an unbalance of the size of the limit reads at each point."""
    rivals = [*_with_friction(posterior, limit), *_deaf(posterior, limit, deaf_prior)]
    odds = [math.log(each.probability) + evidence for each, evidence in rivals]
    chances = normalised(np.array([_predictive(posterior.hypotheses), *odds]))[0][1:].tolist()
    return [replace(each, probability=p) for (each, _), p in zip(rivals, chances, strict=True)]


def _predictive(hypotheses: Hypotheses) -> float:
    model = hypotheses.model.regression
    scales = math.pi * model.level[model.point[model.redundant]] ** 2
    return hypotheses.log_evidence - model.log_volume - float(np.log(scales).sum())


def _evidence(posterior: Posterior, data: Observations) -> float:
    regression = Regression(data, posterior.regression.known)
    model = Model(regression, posterior.hypotheses.model.misplacements, simple=True)
    return _predictive(weigh(model))


def _with_friction(posterior: Posterior, limit: Floats) -> Iterator[tuple[Blindness, float]]:
    data = posterior.data
    size, noise = np.where(data.seen, abs(data.readings), 1), np.where(data.seen, data.variance, 1)
    for limits, chance in list(prior.FRICTION.sizes.items())[1:]:
        friction = limits * limit + 1e-30
        gain = 1 + friction / np.sqrt(size**2 + noise)
        moving, stuck = np.log(gain), np.log(friction**2 / 2 / noise) - size**2 / noise
        still = stuck > moving
        variance = np.where(still, friction**2 / 2, noise * (1 + gain**2) / 2)
        variance = np.where(data.seen, variance + (_BETWEEN_LEVELS * friction) ** 2, np.inf)
        linear = replace(data, readings=data.readings * gain * ~still, variance=variance)
        jacobian = np.maximum(moving, stuck)[data.seen].sum()
        yield Blindness(chance, friction=limits), _evidence(posterior, linear) + float(jacobian)


def _deaf(posterior: Posterior, limit: Floats, chance: float) -> Iterator[tuple[Blindness, float]]:
    data, model = posterior.data, posterior.regression
    of_point = np.array([point.sensor for point in data.points])
    names = tuple(dict.fromkeys(of_point.tolist()))
    groups = [(name,) for name in names[:2] if names[1:]] + [names]
    needed = np.delete(model.run, model.redundant)
    first = max(needed[needed < model.runs].max(initial=0) + 1, model.runs - _MOST_STARTS)
    for run in range(first, model.runs):
        # Each correction since the last run that was heard leaves about twice its own error.
        heard = np.linalg.norm(data.readings[run - 1]) / np.linalg.norm(limit)
        harm = math.exp(-1 / (2 * BY_HAND.rms * heard + 1e-9) ** 2)
        for sensors in groups:
            lost = data.seen & np.isin(of_point, sensors) & (np.arange(model.runs) >= run)[:, None]
            variance = np.where(lost, np.inf, data.variance)
            rest = replace(data, readings=data.readings * ~lost, variance=variance)
            spread = np.multiply.outer(np.square(prior.DEAF_SHARES), model.level**2)[:, None]
            spread = (spread + data.variance)[:, lost]
            small = -(abs(data.readings[lost]) ** 2 / spread + np.log(math.pi * spread)).sum(axis=1)
            evidence = _evidence(posterior, rest) + normalised(small)[1] - math.log(len(small))
            yield Blindness(chance / len(groups), 0.0, sensors, run, harm), evidence
