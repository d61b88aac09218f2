"""No weight is quite where, or what, the ledger says."""

import math
from dataclasses import dataclass

import numpy as np

from truespin.arrays import Complexes
from truespin.balance.ledger import Ledger
from truespin.errors import InputError

# Totals in one plane that differ by much less than this fraction are mostly the same metal.
_SAME_METAL = 0.25


@dataclass(frozen=True)
class Misplacement:
    """The rms error of a fitted weight. The default is careful work by hand."""

    angle_deg: float = 3.0
    mass_fraction: float = 0.05

    def __post_init__(self) -> None:
        if not (0 <= self.angle_deg <= 45 and 0 <= self.mass_fraction <= 0.5):
            raise InputError("The error of a weight must be 0 to 45° in angle, 0 to 50 % in mass.")

    @property
    def rms(self) -> float:
        """The length of the error vector, as a fraction of the weight."""
        return math.hypot(math.radians(self.angle_deg), self.mass_fraction)


BY_HAND = Misplacement()


def ways_of_fitting(ledger: Ledger, rms: float) -> tuple[Complexes, ...]:
    """How standard normal errors enter the weights, (runs, planes, errors), for each way in which
    they may have been built up. A piece keeps its error for as long as it stays on.

    A table holds totals, not pieces. So either each total replaced the last, and one that recurs
    is the same metal, or each change was a new piece on top of those before.
    """
    if any(run.pieces is None for run in ledger.runs):
        totals = np.array([run.weights for run in ledger.runs], np.complex128).T
        in_plane = np.eye(len(totals))[:, :, None]
        return tuple(
            rms * np.dstack([way(each)[:, None] * in_plane[k] for k, each in enumerate(totals)])
            for way in (_replaced, _stacked)
        )
    count = max((piece.number + 1 for run in ledger.runs for piece in run.pieces or ()), default=0)
    errors = np.zeros((len(ledger.runs), len(ledger.planes), count), np.complex128)
    for index, run in enumerate(ledger.runs):
        for piece in run.pieces or ():
            errors[index, piece.plane, piece.number] = rms * piece.weight
    return (errors,)


def _replaced(totals: Complexes) -> Complexes:
    # Where a plane is never empty and changes little, one weight stayed on under all the others.
    apart = abs(totals[:, None] - totals).sum(axis=1)
    central = totals[apart <= apart.min() * (1 + 1e-9)]
    base = central[abs(central).argmin()]
    if abs(totals - base).max() < abs(base) / 2:
        return np.column_stack([np.full(len(totals), base), _separate(totals - base)])
    return _separate(totals)


def _separate(totals: Complexes) -> Complexes:
    distinct = np.unique(totals[totals != 0])
    size, direction = np.log(abs(distinct)), distinct / abs(distinct)
    apart = np.hypot(size[:, None] - size, abs(direction[:, None] - direction))
    mixing = np.linalg.cholesky(np.exp(-apart / _SAME_METAL) + 1e-10 * np.eye(len(distinct)))
    errors: Complexes = (totals[:, None] * (totals[:, None] == distinct)) @ mixing
    return errors


def _stacked(totals: Complexes) -> Complexes:
    errors = np.zeros((len(totals), len(totals)), np.complex128)
    for run, piece in enumerate(np.diff(totals, prepend=0)):
        if totals[run] != 0:
            errors[run] = errors[run - 1]
            errors[run, run] = piece
    return errors[:, errors.any(axis=0)]
