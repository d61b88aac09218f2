"""Mistakes with the weights, as rival models of the same readings.

Each mistake is the table with the weights that were really on. Its probability is by Bayes
factors: its prior, times the evidence of the model with those weights, beside the evidence of the
table as written. A quick chi-squared picks the few that are worth weighing.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

import numpy as np

from truespin.arrays import Complexes, Floats, adjoint
from truespin.balance.fit import prior
from truespin.balance.fit.evidence import Model, normalised, weigh
from truespin.balance.fit.misplacement import ways_of_fitting
from truespin.balance.fit.observations import tells_planes_apart, varied_planes, weights_of
from truespin.balance.fit.posterior import Posterior
from truespin.balance.fit.regression import Regression
from truespin.balance.ledger import Ledger
from truespin.codes import Code
from truespin.vectors import Angles
from truespin.words import listed, quoted

_MOST_OFFERED = 4
_RIVAL = 0.05  # of the likeliest mistake's probability


@dataclass(frozen=True, eq=False)
class Mistake:
    """What may have happened, and the weights that were then really on. With `flips`, the user
    counts every angle the other way."""

    code: Code
    description: str
    weights: Complexes
    flips: bool = False
    probability: float = 0.0


def with_weights(ledger: Ledger, weights: Complexes) -> Ledger:
    runs = zip(ledger.runs, weights.tolist(), strict=True)
    return replace(ledger, runs=tuple(replace(r, weights=tuple(w), pieces=None) for r, w in runs))


def likely_mistakes(
    ledger: Ledger, posterior: Posterior, misplacement: float, angles: Angles
) -> list[Mistake]:
    """The likeliest first."""
    model, data = posterior.regression, posterior.data
    if not data.has_phase or not len(model.redundant):
        return []
    suspects = model.suspect_runs(12 if len(ledger.planes) <= 4 else 3)
    distinct: dict[bytes, Mistake | None] = {}
    for each in (None, *_possible(ledger, angles, suspects)):
        weights = (data.weights if each is None else each.weights) / abs(data.weights).max(
            initial=1e-99
        )
        distinct.setdefault((weights.round(4) + 0j).tobytes(), each)
    mistakes = [each for each in distinct.values() if each]
    written, *misfits = _misfits(
        model, [data.weights, *(m.weights for m in mistakes)], misplacement
    )

    variants = Counter(each.code for each in mistakes)
    weighed: list[int] = []
    odds = [posterior.hypotheses.log_evidence]
    affordable = int(np.clip(240 / len(model.redundant), 1, 6))
    for index in np.argsort(misfits, kind="stable"):
        each, misfit = mistakes[index], misfits[index]
        # A mistake that does little for the misfit cannot make up for being rare.
        if written - misfit < 2 * max(1.0, misfit / len(model.redundant)):
            break
        if len(weighed) < affordable and _can_be_solved(model, each.weights):
            ways = ways_of_fitting(with_weights(ledger, each.weights), misplacement)
            if each.flips:
                ways = tuple(way.conj() for way in posterior.hypotheses.model.misplacements)
            rival = Regression(replace(data, weights=each.weights), model.known)
            chance = prior.MISTAKES[each.code] * (len(suspects) - 1) / variants[each.code]
            chance = prior.ALWAYS_MIRRORED if each.flips else chance
            odds.append(math.log(chance) + weigh(Model(rival, ways, simple=True)).log_evidence)
            weighed.append(index)
    probabilities = normalised(np.array(odds))[0][1:]
    ranked = sorted(zip(-probabilities.round(6), weighed, strict=True))[:_MOST_OFFERED]
    likely = [replace(mistakes[index], probability=float(-p)) for p, index in ranked]
    return [each for each in likely if each.probability >= _RIVAL * likely[0].probability]


def _can_be_solved(model: Regression, weights: Complexes) -> bool:
    varied, patterns = varied_planes(model.data.weights), np.unique(model.data.seen.T, axis=0)
    return model.known is not None or (
        bool((varied_planes(weights) == varied).all())
        and all(tells_planes_apart(weights[seen][:, varied], True) for seen in patterns)
    )


def _misfits(model: Regression, tables: list[Complexes], misplacement: float) -> Floats:
    """A chi-squared for each table of weights, as if every error were a reading's own."""
    readings = np.zeros(model.seen.T.shape, np.complex128)
    noise = np.full(readings.shape, np.inf)
    readings[model.point, model.run] = model.readings
    noise[model.point, model.run] = model.variance + abs(0.03 * model.readings) ** 2
    misfits, chunk = [], max(1, 1_000_000 // (len(model.run) * model.design.shape[1]))
    for start in range(0, len(tables), chunk):
        weights = np.array(tables[start : start + chunk])
        design = np.tile(model.design, (len(weights), 1, 1))
        design[:, : model.runs, 1:] = weights
        design = (design / (abs(design).max(axis=1, keepdims=True) + 1e-300))[:, None]
        variance = noise + (0.1 * model.level[:, None]) ** 2
        for _ in range(2):
            weighted = adjoint(design) / variance[..., None, :]
            normal = weighted @ design
            normal += np.eye(design.shape[-1]) * (1e-10 * normal + 1e-30 * normal[..., :1, :1])
            fitted = np.linalg.solve(normal, weighted @ readings[..., None])
            effects = abs(design[..., 1:]) ** 2 @ abs(fitted[..., 1:, :]) ** 2
            variance = noise + misplacement**2 * effects[..., 0]
        misfits.append((abs(readings - (design @ fitted)[..., 0]) ** 2 / variance).sum(axis=(1, 2)))
    return np.concatenate(misfits)


def _possible(ledger: Ledger, angles: Angles, suspects: Collection[int]) -> Iterator[Mistake]:
    """The commonest first. A mistake in one run is sought only in the `suspects`."""
    weights = weights_of(ledger)
    yield Mistake(
        Code.MIRRORED_ANGLES,
        f"the weights' angles were counted {angles.other.label}, not {angles.label}",
        weights.conj(),
        flips=True,
    )
    if ledger.weights_slide:
        return  # weights in a groove cannot be left on, lost or fitted opposite
    for run in sorted(suspects, reverse=True):
        yield from _misplaced(ledger, weights, run)
    yield from _left_on(ledger, weights, suspects)
    trials = _trial_count(weights)
    for first, second in _pairs(len(ledger.planes)):
        swapped = weights.copy()
        swapped[:trials, [first, second]] = weights[:trials, [second, first]]
        names = f"{ledger.planes[first]} and {ledger.planes[second]}"
        yield Mistake(Code.PLANES_SWAPPED, f"{names} were swapped in all the trial runs", swapped)


def _pairs(planes: int) -> Iterator[tuple[int, int]]:
    """Of many planes, only neighbours are taken for each other."""
    return combinations(range(planes), 2) if planes <= 4 else pairwise(range(planes))


def _trial_count(weights: Complexes) -> int:
    """How many runs it took to learn every plane's effect; the rest are check runs."""
    tried = weights[:, varied_planes(weights)]
    counts = range(1, len(weights))
    return next((n for n in counts if tells_planes_apart(tried[:n], True)), len(weights))


def _misplaced(ledger: Ledger, weights: Complexes, run: int) -> Iterator[Mistake]:
    """Mistakes in fitting one run's weights, whether they replaced the last ones or joined them."""
    before = weights[run - 1] if run else np.zeros_like(weights[0])
    fitted = (weights[run] != before) & (weights[run] != 0)
    planes = [int(plane) for plane in np.flatnonzero(fitted)]
    where = f"'{ledger.runs[run].name}'"
    ways = [("weight", weights[run] * fitted)]
    if (before * fitted).any():
        ways.append(("added weight", (weights[run] - before) * fitted))
    for what, piece in ways:
        text = f"the angle of each {what} in {where} alone was counted the other way round"
        changes = [(Code.MIRRORED_ANGLES, text, piece.conj() - piece)]
        for group in [[plane] for plane in planes] + ([planes] if planes[1:] else []):
            names = listed(ledger.planes[plane] for plane in group)
            text = f"the {what} of {where} in {names} was 180° from where it is written"
            changes.append((Code.WEIGHT_OPPOSITE, text, -2 * piece * _only(group, len(piece))))
            for times, mass in ((0.1, "a tenth of"), (10, "ten times")):
                text = f"the {what} of {where} in {names} was {mass} what is written"
                changes.append(
                    (Code.WRONG_MASS, text, (times - 1) * piece * _only(group, len(piece)))
                )
            text = f"the {what} of {where} in {names} was never fitted, or flew off"
            changes.append((Code.WEIGHT_MISSING, text, -piece * _only(group, len(piece))))
        for first, second in _pairs(len(piece)):
            if piece[first] == piece[second]:
                continue
            change = (piece[second] - piece[first]) * _only([first], len(piece))
            change[second] = -change[first]
            names = f"{ledger.planes[first]} and {ledger.planes[second]}"
            changes.append((Code.PLANES_SWAPPED, f"the {what}s of {where} swapped {names}", change))
        for code, text, change in changes:
            yield Mistake(code, text, weights + _while_unchanged(weights, run) * change)
            if weights[run:, change != 0].all():
                later = np.arange(len(weights))[:, None] >= run
                yield Mistake(code, f"{text}, and stayed so", weights + later * change)


def _only(planes: list[int], count: int) -> Complexes:
    mask = np.zeros(count, np.complex128)
    mask[planes] = 1
    return mask


def _while_unchanged(weights: Complexes, run: int) -> Complexes:
    """One, for each plane, from `run` until that plane's weight next changes. Otherwise zero."""
    mask = np.zeros_like(weights)
    mask[run:] = np.cumprod(weights[run:] == weights[run], axis=0)
    return mask


def _left_on(ledger: Ledger, weights: Complexes, suspects: Collection[int]) -> Iterator[Mistake]:
    runs, trials = np.arange(len(weights))[:, None], _trial_count(weights)
    # What the ledger says came off after each run.
    removed = weights[:-1] * (weights[:-1] != weights[1:])
    sources = [int(run) for run in np.flatnonzero(removed.any(axis=1)) if run + 1 in suspects]
    early = [run for run in sources if run < trials]
    for group in [[run] for run in reversed(sources)] + ([early] if early[1:] else []):
        extra = np.sum([(runs > run) * removed[run] for run in group], axis=0)
        names = quoted(ledger.runs[run].name for run in group)
        text = f"the weights of {names} were" if group[1:] else f"the weight of {names} was"
        yield Mistake(Code.TRIAL_LEFT_ON, f"{text} never taken off", weights + extra)
        yield Mistake(
            Code.TRIAL_LEFT_ON,
            f"{text} still on during the later trial runs",
            weights + extra * (runs < trials),
        )
