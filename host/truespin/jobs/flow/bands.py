"""Coast-downs as a ledger. Their shared speeds are gathered into a few bands, and a sensor in a
band is a measuring point. Every run is averaged with the same shares, so it stays linear."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from truespin.arrays import Floats
from truespin.balance import Ledger

MOST_BANDS = 6


def _grouped(speeds: Floats, most: int) -> list[list[int]]:
    """The narrowest bands, so that none spans the gap left by a resonance: its sides cancel."""
    groups = [[index] for index in range(len(speeds))]
    while len(groups) > most:
        spans = [round(speeds[high[-1]] / speeds[low[0]], 2) for low, high in pairwise(groups)]
        first = spans.index(min(spans))
        groups[first] += groups.pop(first + 1)
    return groups


class Bands:
    """`ledgers` has the runs at each speed. `shares` takes a value at each to one a band."""

    def __init__(self, speeds_rpm: Sequence[float], ledgers: Sequence[Ledger], most: int) -> None:
        speeds = np.array(speeds_rpm, np.float64)
        self._first = ledgers[0]
        self._readings = np.array([[run.readings for run in each.runs] for each in ledgers])
        unstated = (np.nan,) * len(self._first.points)
        self._u95 = np.array([[run.u95 or unstated for run in each.runs] for each in ledgers])
        # A speed tells more the less noise it has, beside an unbalance's force there.
        tells = speeds**4 / (np.nansum(self._u95**2, axis=(1, 2)) + 1e-200)
        shares = np.zeros((min(most, len(speeds)), len(speeds)))
        for band, members in enumerate(_grouped(speeds, most)):
            shares[band, members] = tells[members] / tells[members].sum()
        self.rpm = (shares @ speeds**-2) ** -0.5
        self.shares = shares * (self.rpm[:, None] / speeds) ** 2

    def named(self, points: Sequence[str]) -> tuple[str, ...]:
        return tuple(f"{point} at {rpm:.0f} rpm" for rpm in self.rpm for point in points)

    @property
    def ledger(self) -> Ledger:
        first = self._first
        readings = np.einsum("bs,srp->rbp", self.shares, self._readings)
        u95 = np.sqrt(np.einsum("bs,srp->rbp", self.shares**2, self._u95**2))
        runs = (
            replace(
                run, readings=tuple(row.ravel().tolist()), u95=tuple(its.ravel().tolist()), rpm=None
            )
            for run, row, its in zip(first.runs, readings, u95, strict=True)
        )
        return replace(
            first,
            points=self.named(first.points),
            runs=tuple(runs),
            point_units=(first.point_units or ()) * len(self.rpm),
            speeds_rpm=(),
            places=tuple(replace(p, rpm=rpm) for rpm in self.rpm.tolist() for p in first.places),
            bands_rpm=tuple(self.rpm.tolist()),
        )
