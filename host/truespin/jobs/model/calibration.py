"""A calibration as it is stored, so that the next rotor of a kind needs no trial weights."""

from collections.abc import Sized
from dataclasses import fields
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AwareDatetime, Field, model_validator

from truespin.arrays import Floats
from truespin.balance import Calibration
from truespin.errors import InputError
from truespin.jobs.model.curve import Speeds, StoredResonance
from truespin.jobs.model.fingerprint import Fingerprint
from truespin.jobs.model.schema import Line, NotNegative, Positive, Stored, now
from truespin.jobs.model.setup import Setup

_Pair = tuple[float, float]  # real and imaginary parts
_AS_THEY_ARE = {each.name for each in fields(Calibration)} - {"influence", "runout", "setup"}


def _pairs(vectors: tuple[complex, ...]) -> tuple[_Pair, ...]:
    return tuple((vector.real, vector.imag) for vector in vectors)


def _vectors(pairs: tuple[_Pair, ...]) -> tuple[complex, ...]:
    return tuple(complex(*pair) for pair in pairs)


class InfluenceCurve(Stored):
    """The influence and its uncertainty at each speed: (speeds, points, planes)."""

    speeds_rpm: Speeds
    influence: tuple[tuple[tuple[_Pair, ...], ...], ...]
    influence_u95: tuple[tuple[tuple[NotNegative, ...], ...], ...]
    resonances: tuple[StoredResonance, ...] = ()

    def mixed(self, shares: Floats) -> dict[str, Any]:
        """A `Calibration`'s tables for bands that take these `shares` of each speed."""
        influence = np.array(self.influence) @ [1, 1j]
        vectors = np.tensordot(shares, influence, 1).reshape(-1, influence.shape[2])
        u95 = np.sqrt(np.tensordot(shares**2, np.square(self.influence_u95), 1)).reshape(
            vectors.shape
        )
        return {
            "influence": tuple(map(tuple, vectors.tolist())),
            "influence_u95": tuple(map(tuple, u95.tolist())),
        }


class StoredCalibration(Stored):
    """`influence` has a row a point and a column a plane. `setup` is that of its job, if any.

    One made from coast-downs has a `curve` too, whose top speed is `rpm`. `proved` is when the rig
    was last shown to see a small unbalance.
    """

    name: Line = ""
    made: AwareDatetime = Field(default_factory=now)
    planes: Annotated[tuple[str, ...], Field(min_length=1)]
    points: Annotated[tuple[str, ...], Field(min_length=1)]
    influence: tuple[tuple[_Pair, ...], ...]
    influence_u95: tuple[tuple[NotNegative, ...], ...]
    gain_u95: tuple[NotNegative, ...]
    weight_unit: str = ""
    point_units: tuple[str, ...] | None = None
    rpm: Positive | None = None
    radii_m: tuple[Positive | None, ...] | None = None
    runout: tuple[_Pair, ...] | None = None
    conditions: tuple[tuple[str, str], ...] = ()
    simulated: bool = False
    setup: Setup | None = None
    curve: InfluenceCurve | None = None
    fingerprint: Fingerprint | None = None
    proved: AwareDatetime | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        by_point: list[Sized | None] = [self.runout, self.point_units]
        by_plane: list[Sized | None] = [self.radii_m, self.setup.planes if self.setup else None]
        for rows, names in ((by_point, self.points), (by_plane, self.planes)):
            if any(row is not None and len(row) != len(names) for row in rows):
                raise InputError("The calibration's tables do not fit its planes and points.")
        if curve := self.curve:
            shape = [[len(self.planes)] * len(self.points)] * len(curve.speeds_rpm)
            for table in (curve.influence, curve.influence_u95):
                if [[len(row) for row in at_speed] for at_speed in table] != shape:
                    raise InputError("The calibration's curve does not fit its planes and points.")
        _ = self.calibration  # checks the rest
        return self

    @classmethod
    def of(cls, calibration: Calibration, *, name: str = "") -> Self:
        return cls(
            name=name,
            influence=tuple(_pairs(row) for row in calibration.influence),
            runout=None if calibration.runout is None else _pairs(calibration.runout),
            conditions=calibration.setup,
            **{key: getattr(calibration, key) for key in _AS_THEY_ARE},
        )

    @classmethod
    def of_range(
        cls,
        each: Calibration,
        points: tuple[str, ...],
        speeds_rpm: tuple[float, ...],
        resonances: tuple[StoredResonance, ...],
    ) -> Self:
        """From a calibration that has all the `points` at one speed, then at the next."""
        flat, count = cls.of(each), len(points)
        starts = range(0, len(flat.points), count)
        curve = InfluenceCurve(
            speeds_rpm=speeds_rpm,
            influence=tuple(flat.influence[start : start + count] for start in starts),
            influence_u95=tuple(flat.influence_u95[start : start + count] for start in starts),
            resonances=resonances,
        )
        return flat.changed(
            points=points,
            influence=curve.influence[-1],
            influence_u95=curve.influence_u95[-1],
            point_units=flat.point_units and flat.point_units[:count],
            rpm=speeds_rpm[-1],
            curve=curve,
        )

    @property
    def calibration(self) -> Calibration:
        return Calibration(
            influence=tuple(_vectors(row) for row in self.influence),
            runout=None if self.runout is None else _vectors(self.runout),
            setup=self.conditions,
            **{key: getattr(self, key) for key in _AS_THEY_ARE},
        )
