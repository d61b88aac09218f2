"""Finds resonances in a run-up or coast-down, and a speed that keeps clear of them."""

from dataclasses import dataclass

import numpy as np

from truespin.arrays import Complexes, Floats

MARGIN = 0.2  # of a resonance's speed, within which balancing is unwise
_MOST_MODES = 4
_HEAVIEST_DAMPING = 0.4


@dataclass(frozen=True)
class Resonance:
    """`amplitude` is the 1x that `channel`, where the resonance is plainest, read at `rpm`."""

    rpm: float
    damping_ratio: float
    channel: str
    amplitude: float


def find_modes(rpm: Floats, motion: Complexes, u95: Floats) -> list[tuple[float, float]]:
    """(rpm, damping ratio) of each resonance in a displacement against rising speed.

    Peaks only seed the search. The figures come from fitting the vectors with a sum of modes,
    which uses the phase too, and is not misled by a neighbouring mode or a coarse speed step.
    """
    seeds = _peaks(rpm, np.abs(motion), u95)
    if not seeds:
        return []
    from scipy.optimize import least_squares

    reach = max(0.15, 5 * float(np.median(np.diff(np.log(rpm)))))
    near = np.any([np.abs(np.log(rpm / at)) < max(reach, 4 * zeta) for at, zeta in seeds], axis=0)
    speed, vectors = rpm[near], motion[near]
    if len(speed) < 2 * len(seeds) + 4:
        return []
    error = np.hypot(u95[near], 0.03 * np.abs(vectors)) + 1e-300
    across = (speed - speed.mean()) / np.ptp(speed)

    def shapes(logs: Floats) -> Complexes:
        at, zeta = np.exp(logs.reshape(-1, 2).T)
        ratio = speed[:, None] / at
        modes = ratio**2 / (1 - ratio**2 - 2j * zeta * ratio)  # a lag grows through resonance
        # Modes outside the range, and a sensor's delay, add something nearly straight.
        return np.asarray(np.column_stack([modes, np.ones(len(speed)), across]) / error[:, None])

    def misfit(logs: Floats) -> Floats:
        basis = shapes(logs)
        sizes = np.linalg.lstsq(basis, vectors / error)[0]
        return np.asarray(vectors / error - basis @ sizes).view(np.float64)

    def refined(start: Floats) -> tuple[Floats, float]:
        low, high = start - 0.3, start + 0.3
        low[1::2], high[1::2] = np.log(1e-4), 0.0
        fit = least_squares(misfit, start, bounds=(low, high), max_nfev=40)
        return fit.x, float(fit.fun @ fit.fun)

    logs, cost = refined(np.log(seeds).ravel())
    # Two modes can share one peak. The second shows as a misfit, and would bias the first.
    while len(logs) < 2 * _MOST_MODES and len(logs) + 8 < len(speed):
        worst = speed[np.abs(misfit(logs).view(np.complex128)).argmax()]
        more, lower = refined(np.append(logs, np.log([worst, 0.05])))
        if not _explains(cost, lower):
            break
        logs, cost = more, lower

    modes = []
    for position, (at, zeta) in enumerate(np.exp(logs.reshape(-1, 2))):
        without = misfit(np.delete(logs, [2 * position, 2 * position + 1]))
        plausible = zeta < _HEAVIEST_DAMPING and speed[0] < at < speed[-1]
        if plausible and _explains(float(without @ without), cost):
            modes.append((float(at), float(zeta)))
    return modes


def find_modes_by_size(rpm: Floats, motion: Complexes, u95: Floats) -> list[tuple[float, float]]:
    """As `find_modes`, with no phase: each peak is fitted alone, as one mode on a level base."""
    from scipy.optimize import least_squares

    def misfit(guess: Floats, speed: Floats, size: Floats) -> Floats:
        at, zeta, height, base = guess
        ratio = speed / at
        mode = 2 * zeta * height * ratio**2 / (1 - ratio**2 - 2j * zeta * ratio)
        return np.asarray(np.abs(mode + base) - size)

    modes = []
    for at, zeta in _peaks(rpm, np.abs(motion), u95):
        near = np.abs(np.log(rpm / at)) < max(0.1, 3 * zeta)
        if near.sum() < 8:
            continue
        speed, size = rpm[near], np.abs(motion[near]) / np.abs(motion[near]).max()
        bounds = [speed[0], 1e-4, 0, -1], [speed[-1], 1, 2, 1]
        fit = least_squares(
            misfit, [at, zeta, 1, 0], bounds=bounds, args=(speed, size), x_scale="jac"
        )
        # The ripple of a beat also has peaks, but they are low, or not of this shape.
        stands_out = fit.x[2] > 2 * abs(fit.x[3]) and np.std(fit.fun) < 0.3 * np.std(size)
        if stands_out and fit.x[1] < _HEAVIEST_DAMPING:
            modes.append((float(fit.x[0]), float(fit.x[1])))
    return modes


def _explains(cost_without: float, cost_with: float) -> bool:
    return cost_without > 1.5 * cost_with + 8


def _peaks(rpm: Floats, size: Floats, u95: Floats) -> list[tuple[float, float]]:
    """The speed and rough damping of each peak that noise cannot explain, plainest first."""
    least, most = size - 1.5 * u95, size + 1.5 * u95
    found = []
    for top in np.flatnonzero((least > np.roll(least, 1)) & (least >= np.roll(least, -1))):
        higher = np.flatnonzero(least > least[top])
        first = higher[higher < top].max(initial=0)
        last = higher[higher > top].min(initial=len(rpm) - 1)
        valley = max(most[first : top + 1].min(), most[top : last + 1].min())
        if least[top] > 1.08 * valley:
            half_power = rpm[first : last + 1][size[first : last + 1] > size[top] / np.sqrt(2)]
            zeta = float(np.clip(np.ptp(half_power) / (2 * rpm[top]), 0.005, 0.2))
            found.append((least[top] / (valley + 1e-9 * least[top]), float(rpm[top]), zeta))
    return [(at, zeta) for _, at, zeta in sorted(found, reverse=True)[:_MOST_MODES]]


def good_speed(
    rpm: Floats, vectors: Complexes, u95: Floats, resonances: list[Resonance]
) -> float | None:
    """The lowest speed, clear of resonances, at which runs would repeat about as well as any.

    `vectors` is (channels, rising speeds), and `u95` is what a reading of a few seconds would have.
    Two things spoil a run: the change in the 1x when the speed is 1 % off, and noise. Noise counts
    tenfold, because the check run has to see a tenth of the vibration.
    """
    errors = {}
    for speed in np.geomspace(rpm[0], rpm[-1], 60)[1:-1]:
        if any(
            abs(speed / mode.rpm - 1) < max(MARGIN, 3 * mode.damping_ratio) for mode in resonances
        ):
            continue
        offset = np.log(rpm / speed)
        near = np.abs(offset) < 0.1
        if near.sum() < 4 or offset[near].min() > -0.02 or offset[near].max() < 0.02:
            continue
        slope, level = np.linalg.norm(np.polyfit(offset[near], vectors[:, near].T, 1), axis=1)
        noise = np.linalg.norm(np.median(u95[:, near], axis=1))
        if level > 10 * noise:
            errors[float(speed)] = np.hypot(10 * noise, 0.01 * slope) / level
    return min((s for s in errors if errors[s] <= 1.3 * min(errors.values())), default=None)
