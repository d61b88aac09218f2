"""Whether the measuring chain changed between two runs, from what no weight can alter.

Gravity, the noise floor and the 2x and 3x should repeat. Each kind of change predicts something
else for them, and is weighed against no change by its Bayes factor. The 2x and 3x are circular
normal about `gain * before`, with a variance of

    noise + (scatter * before)^2 + (leak * change of the 1x)^2

The scatter and the leak are the rig's own. They are summed over, jointly for all pairs of runs, so
that a rough rig teaches the model how much it varies.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from truespin.arrays import Complexes, Floats, Ints
from truespin.balance.fit import prior
from truespin.balance.fit.evidence import normalised

_RIGS = list(itertools.product(prior.HARMONIC_SCATTER.sizes.items(), prior.LEAK.sizes.items()))
_SCATTER, _LEAK = (np.array([rig[k][0] for rig in _RIGS])[:, None] for k in (0, 1))
_LOG_PRIOR = np.log([scatter[1] * leak[1] for scatter, leak in _RIGS])
_MOST_SAY = 100.0  # odds: no one pair of runs, which may fit no hypothesis, decides what the rig is
_TACH_DEG = np.array([each for each in range(-180, 180) if abs(each) >= 10], np.float64)
_TACH_PRIOR = 1 / (1 + (_TACH_DEG / 30) ** 2)


class Kind(StrEnum):
    NONE = "none"
    LET_GO = "let go"
    TURNED = "turned"
    TACH = "tach"
    BACKWARDS = "backwards"
    OTHER = "other"


@dataclass(frozen=True, eq=False)
class SensorPair:
    """One sensor in two runs. The arrays have an entry for each harmonic of each axis.

    `tilt_g` is the change of gravity on each axis that shows it, and `floor` the logarithm of the
    noise floor's ratio. `level` is that of the 1x's ratio, and `swing` the 1x's change.
    `whirl` is -1 if the orbit was reversed, 1 if it was kept, and 0 if that was not plain.
    """

    name: str
    before: Complexes
    after: Complexes
    orders: Ints
    noise: Floats
    swing: float
    level: float
    tilt_g: Floats
    floor: float | None
    speed_gap: float
    whirl: int


@dataclass(frozen=True)
class Change:
    """`angle_deg` is how much later the tach now makes everything seem."""

    kind: Kind
    sensors: tuple[str, ...] = ()
    probability: float = 0.0
    bayes_factor: float = 1.0
    angle_deg: float = 0.0


def _mixture(parts: Sequence[tuple[float, Floats | float]]) -> Floats:
    """The logarithm of a weighted sum, from the logarithms of its terms."""
    terms = [math.log(share) + part + 0 * _LOG_PRIOR for share, part in parts]
    return np.asarray(np.logaddexp.reduce(terms))


def _normal(values: Floats | float, rms: Floats | float) -> Floats:
    return np.asarray(-0.5 * (values / rms) ** 2 - np.log(rms))


def _harmonics(pair: SensorPair, gain: Complexes | float, spread: float = 0.0) -> Floats:
    """(…, rigs, harmonics). `spread` is the rms of an unknown gain beside the known one."""
    power = np.abs(gain) ** 2
    own = power * (_SCATTER**2 + (3 * pair.speed_gap) ** 2) + spread**2
    leaked = (power + spread**2) * (_LEAK * pair.swing) ** 2
    variance, miss = pair.noise + own * abs(pair.before) ** 2, abs(pair.after - gain * pair.before)
    return _either(*(-(miss**2) / each - np.log(each) for each in (variance, variance + leaked)))


def _either(first: Floats, second: Floats) -> Floats:
    """An even mixture. A leak, for one, reaches some axes and orders but not others."""
    return np.asarray(np.logaddexp(first, second) - math.log(2))


def _gravity(pair: SensorPair, stayed: float) -> Floats:
    """A rub or clipping rectifies the 1x, and so shifts the mean."""

    def given(rms: float) -> Floats:
        rectified = _normal(pair.tilt_g, np.hypot(rms, _LEAK * pair.swing))
        return np.asarray(_either(_normal(pair.tilt_g, rms), rectified).sum(axis=1))

    still, moved = (
        _mixture([(p, given(rms)) for rms, p in sizes.items()])
        for sizes in (prior.STILL_G, prior.MOVED_G)
    )
    return still if stayed == 1 else _mixture([(stayed, still), (1 - stayed, moved)])


def _floor(pair: SensorPair, fell: float = 0.0) -> Floats:
    """On a rig that leaks into its harmonics, the floor may follow the 1x too. It can fall only
    as far as the sensor's own noise, which may be all that it ever was."""
    if pair.floor is None:
        return np.zeros(len(_RIGS))
    follows = np.minimum(1, 5 * _LEAK[:, 0]) * pair.level
    loose = np.hypot(follows, 2 * pair.speed_gap)
    same = _mixture(
        [(p, _normal(pair.floor, np.hypot(rms, loose))) for rms, p in prior.FLOOR.items()]
    )
    return _mixture([(0.3, same), (0.7, _normal(pair.floor + fell, fell))]) if fell else same


def _whirl(pairs: Sequence[SensorPair], reverses: float) -> float:
    """The sensors feel one rotor, so between them they count once."""
    seen = [math.log(reverses if pair.whirl < 0 else 1 - reverses) for pair in pairs if pair.whirl]
    return float(np.mean(seen)) if seen else 0.0


def _of_sensor(pair: SensorPair, kind: Kind) -> Floats:
    def harmonics(gain: float, spread: float) -> Floats:
        return np.asarray(_harmonics(pair, gain, spread).sum(axis=1))

    match kind:
        case Kind.LET_GO:
            hanging = harmonics(0, 0.07) + _floor(pair, 1.3) + _gravity(pair, 0.15)
            held = _floor(pair, 0.7) + _gravity(pair, 0.8)
            weaker = [(0.1, harmonics(gain, 0.1) + held) for gain in (0.25, 0.5)]
            return _mixture([(0.8, hanging), *weaker])
        case Kind.TURNED:
            flipped = _either(_harmonics(pair, 1.0), _harmonics(pair, -1.0))
            over = flipped.sum(axis=1) + _gravity(pair, 0.4)
            askew = harmonics(0.7, 0.6) + _gravity(pair, 0.1)
            return np.asarray(_mixture([(0.5, over), (0.5, askew)]) + _floor(pair))
        case Kind.BACKWARDS | Kind.OTHER:
            return np.asarray(harmonics(0.3, 1.0) + _floor(pair) + _gravity(pair, 1))
        case _:
            return np.asarray(harmonics(1, 0) + _floor(pair) + _gravity(pair, 1))


def _tach(pairs: Sequence[SensorPair]) -> tuple[Floats, float]:
    """The likelihood, and the most probable angle: order k turns by k times it."""
    likelihood = np.log(_TACH_PRIOR / _TACH_PRIOR.sum())[:, None] + np.zeros(len(_RIGS))
    for pair in pairs:
        turns = np.exp(1j * np.radians(_TACH_DEG)[:, None, None] * pair.orders)
        likelihood += _harmonics(pair, turns).sum(axis=2) + _floor(pair) + _gravity(pair, 1)
    best = np.logaddexp.reduce(likelihood + _LOG_PRIOR, axis=1).argmax()
    return np.logaddexp.reduce(likelihood), float(_TACH_DEG[best])


def _hypotheses(pairs: Sequence[SensorPair]) -> Iterator[tuple[Change, float, Floats]]:
    """Each with its prior, and its log-likelihood on each kind of rig. No change comes first."""
    names, chances = tuple(pair.name for pair in pairs), prior.CHAIN_CHANGES

    def of(kind: Kind, struck: tuple[str, ...], reverses: float = prior.WHIRL_REVERSES) -> Floats:
        each = [_of_sensor(pair, kind if pair.name in struck else Kind.NONE) for pair in pairs]
        return np.asarray(np.sum(each, axis=0) + _whirl(pairs, reverses))

    yield Change(Kind.NONE), 1.0, of(Kind.NONE, ())
    for struck in [(name,) for name in names] + ([names] if names[1:] else []):
        for kind in (Kind.LET_GO, Kind.TURNED):
            yield Change(kind, struck), chances[kind] / len(names), of(kind, struck, 0.4)
    yield Change(Kind.BACKWARDS), chances[Kind.BACKWARDS], of(Kind.BACKWARDS, names, 0.95)
    yield Change(Kind.OTHER), chances[Kind.OTHER], of(Kind.OTHER, names)
    likelihood, angle_deg = _tach(pairs)
    likelihood += _whirl(pairs, prior.WHIRL_REVERSES)
    yield Change(Kind.TACH, angle_deg=angle_deg), chances[Kind.TACH], likelihood


def changes(between_runs: Sequence[Sequence[SensorPair]], odds: float = 1.0) -> list[list[Change]]:
    """For each pair of runs, every kind of change with its probability. `odds` multiplies their
    priors: it is what the 1x says, by agreeing with the weights or not."""
    weighed = [list(_hypotheses(pairs)) for pairs in between_runs]
    priors = [np.log([1.0] + [odds * p for _, p, _ in each[1:]]) for each in weighed]
    joint = [
        p[:, None] + [row for *_, row in each] for p, each in zip(priors, weighed, strict=True)
    ]
    by_rig = [np.logaddexp.reduce(each) for each in joint]
    by_rig = [np.maximum(each, each.max() - math.log(_MOST_SAY)) for each in by_rig]
    found = []
    for each, log_prior, table, own in zip(weighed, priors, joint, by_rig, strict=True):
        odds_of = np.logaddexp.reduce(table + _LOG_PRIOR + np.sum(by_rig, axis=0) - own, axis=1)
        factors = np.exp(np.minimum(odds_of - odds_of[0] - log_prior, 50))
        results = zip(each, normalised(odds_of)[0].tolist(), factors.tolist(), strict=True)
        found.append(
            [Change(c.kind, c.sensors, p, f, c.angle_deg) for (c, _, _), p, f in results][1:]
        )
    return found
