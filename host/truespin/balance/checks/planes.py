"""Are the trials strong enough, and do the planes do different things?"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from truespin.arrays import Bools, Complexes, Floats
from truespin.balance.fit.posterior import Posterior
from truespin.balance.ledger import Ledger
from truespin.balance.policy import POLICY
from truespin.balance.solution import DropPlanes, Finding, HeavierTrial, Solution
from truespin.codes import Code
from truespin.vectors import U95_PER_RMS, Angles, format_amount
from truespin.words import listed, quoted

_SolveWithout = Callable[[tuple[str, ...]], Solution]
_USUAL_SCATTER = 0.01
# A flexible rotor's planes are alike by nature. One earns its place if what it alone does is this
# many times its noise, and the vibration without it this many times what is left with it.
_EARNED = 3.0


def plane_findings(
    ledger: Ledger, posterior: Posterior, solve_without: _SolveWithout, angles: Angles
) -> Iterator[Finding]:
    used = posterior.every.used.copy()
    yield from _missing_points(ledger, posterior, used)
    weak = {} if posterior.regression.known else _weak_trials(ledger, posterior, used)
    yield from weak.values()
    # What a weak trial measured is mostly noise, and says nothing about the planes' likeness.
    used[list(weak)] = False
    if used.sum() > 1:
        yield from _dependent_planes(ledger, posterior, used, solve_without, angles)


def _weak_trials(ledger: Ledger, posterior: Posterior, used: Bools) -> dict[int, Finding]:
    """By the index of the plane."""
    data, mean, findings = posterior.data, posterior.likeliest.draws.mean, {}
    # The vibration that a trial has to show against. The rotor may never have run bare.
    level = np.clip(
        abs(mean.baseline), 1e-9 * posterior.regression.level, posterior.regression.level
    )
    noises = np.sqrt(posterior.regression.influence_variance(_USUAL_SCATTER))

    def share(part: NDArray[np.floating], whole: NDArray[np.floating]) -> float:
        size = float(np.linalg.norm(posterior.point_weights * whole))
        return float(np.linalg.norm(part * posterior.point_weights)) / size if size else math.inf

    for plane in np.flatnonzero(used).tolist():
        apart = abs(data.weights[:, None, plane] - data.weights[:, plane])
        one, other = np.unravel_index(apart.argmax(), apart.shape)
        trial, errors = float(apart.max()), posterior.hypotheses.model.misplacements[0][:, plane]
        effect, noise = trial * abs(mean.influence[:, plane]), trial * noises[:, plane]
        # Heavy pieces that nearly cancel are a trial of unknown size.
        sure_of_size = np.linalg.norm(errors[one] - errors[other]) < 2 * POLICY.trial_noise * trial
        change, noise_share = share(effect, level), share(noise, effect)
        clear = noise_share <= POLICY.trial_noise and change >= POLICY.least_change
        # An effect that is surely not zero gives a rough answer, which the gate cuts down to size.
        of_use = sure_of_size and change >= POLICY.least_change and U95_PER_RMS * noise_share < 1
        clear_somewhere = (noise < POLICY.trial_noise / 2 * effect) & (effect > 0.3 * level)
        if sure_of_size and (clear or clear_somewhere.any()):
            continue
        # Aim low: the true effect may be larger than it looked, by as much as the noise.
        times = max(POLICY.good_change / (change + share(noise, level)), 5 * noise_share)
        mass = float(f"{trial * np.clip(times, 2, POLICY.step_up * 2):.2g}")
        name, heavier = ledger.planes[plane], f"{format_amount(mass)} {ledger.weight_unit}".rstrip()
        findings[plane] = Finding(
            Code.WEAK_TRIAL,
            f"The trial weight in {name} changed the vibration by {100 * change:.0f} %: too "
            "little to trust, beside the errors of the readings and the weights. Check that it "
            "was on, and stayed on. If so, repeat that run with a heavier one, if the rotor can "
            "safely carry it.",
            (HeavierTrial(f"Repeat the trial in {name} with {heavier}", name, mass),),
            halts=not of_use,
        )
    return findings


def _missing_points(ledger: Ledger, posterior: Posterior, used: Bools) -> Iterator[Finding]:
    """The last run at each speed must see every plane, or what is left would be a prediction."""
    data = posterior.data
    influence = (
        posterior.likeliest.draws.mean.influence[:, used] / posterior.regression.level[:, None]
    )
    for group in data.groups:
        runs = [run for run in group.runs if data.seen[run].any()] or [*group.runs]
        usual, last = data.seen[runs].any(axis=0), data.seen[runs[-1]]
        if (usual == last).all():
            continue
        # The least share of any unbalance's effect that falls on the points that were read.
        effects = np.linalg.svd(influence[usual], full_matrices=False)[0][last[usual]]
        if (
            len(effects) < effects.shape[1]
            or np.linalg.svd(effects)[1].min() < 2 * POLICY.significance
        ):
            names = listed(data.points[k].channel for k in np.flatnonzero(usual & ~last))
            yield Finding(
                Code.POINT_MISSING,
                f"There is no reading at {names} in '{ledger.runs[runs[-1]].name}', and "
                "without it some of the unbalance cannot be seen. Enter it, or measure again.",
            )


def _dependent_planes(
    ledger: Ledger, posterior: Posterior, used: Bools, solve_without: _SolveWithout, angles: Angles
) -> list[Finding]:
    """By Darlow's significance factor (ASME, 1982): the share of a plane's effect that no weights
    in the other planes can imitate."""
    rows, fit = posterior.point_weights, posterior.likeliest.draws.mean
    variance = posterior.regression.influence_variance(_USUAL_SCATTER)
    if len(rows) <= used.sum():
        # Every point will be brought to zero, so a quiet one counts as much as a loud one.
        rows = 1 / np.sqrt(variance[:, used].sum(axis=1))
    influence, baseline = rows[:, None] * fit.influence, rows * fit.baseline
    kept = [int(plane) for plane in np.flatnonzero(used)]
    noise = np.sqrt(rows**2 @ variance / len(rows))
    noise /= np.maximum(np.linalg.norm(influence, axis=0), 1e-300)
    # Two planes that differ at all can be used: the gate keeps the weights safe, and the verdict
    # allows for what is not known. Without one of them, there could be no pass.
    own = _out_of_reach(influence, kept[:1], influence[:, kept[1]])
    usable = len(kept) == 2 <= len(rows) and own > _USUAL_SCATTER
    needless: list[int] = []
    while len(kept) > 1 and (alike := _imitated(influence, baseline, kept, noise)):
        needless.append(_least_missed(influence, baseline, kept, alike))
        kept.remove(needless[-1])
    if not needless:
        return []

    names = tuple(ledger.planes[plane] for plane in sorted(needless))
    solution = solve_without(names)
    message = (
        f"There are more planes ({used.sum()}) than measuring points ({len(rows)}), so many "
        "answers fit equally well."
        if used.sum() > len(rows)
        else f"The effect of {quoted(names)} is much like that of "
        f"{quoted(ledger.planes[plane] for plane in kept)}, so the answer may hold large weights "
        "that work against each other."
    )
    if not usable:
        message += (
            f" Drop {listed(names)}: the answer is then {solution.in_words(angles)}. To use "
            "every plane, add a measuring point or a speed."
        )
    remedy = DropPlanes(f"Drop {listed(names)}", names, solution)
    return [Finding(Code.DEPENDENT_PLANES, message, (remedy,), halts=not usable)]


def _out_of_reach(influence: Complexes, planes: list[int], vector: Complexes) -> float:
    """The share of `vector` that no weights in these planes can make."""
    columns = influence[:, planes] / np.linalg.norm(influence[:, planes], axis=0)
    left = vector - columns @ np.linalg.lstsq(columns, vector, rcond=1e-6)[0]
    return float(np.linalg.norm(left) / (np.linalg.norm(vector) or 1.0))


def _imitated(
    influence: Complexes, baseline: Complexes, planes: list[int], noise: Floats
) -> list[int]:
    """The planes that others could stand in for. `noise` is the share of noise in each effect."""
    alike = []
    left = _out_of_reach(influence, planes, baseline)
    for plane in planes:
        others = [other for other in planes if other != plane]
        own = _out_of_reach(influence, others, influence[:, plane])
        # With no spare point any planes leave nothing, which proves nothing.
        earned = (
            len(baseline) > len(planes)
            and own > _EARNED * noise[plane]
            and _out_of_reach(influence, others, baseline) > _EARNED * max(left, 1e-3)
        )
        directions = max(1, len(baseline) - len(others))
        by_noise = math.sqrt(directions) * math.hypot(noise[plane], noise[others].min())
        # Noise makes like planes look different, so the bar rises with it, up to a point.
        bar = POLICY.significance * np.clip(
            2 / 3 + U95_PER_RMS * by_noise / POLICY.significance, 1, 2
        )
        if own < bar and not earned:
            alike.append(plane)
    return alike


def _least_missed(
    influence: Complexes, baseline: Complexes, planes: list[int], alike: list[int]
) -> int:
    """Of the planes that leave about the least vibration when dropped, the one of least effect."""
    left = {k: _out_of_reach(influence, sorted({*planes} - {k}), baseline) for k in alike}
    harmless = [plane for plane in alike if left[plane] <= min(left.values()) + 0.05]
    return min(reversed(harmless), key=lambda plane: np.linalg.norm(influence[:, plane]))
