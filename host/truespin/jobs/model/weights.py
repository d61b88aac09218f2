"""Weights as they are fitted to the rotor."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated

from pydantic import Field

from truespin.jobs.model.schema import Degrees, Positive, Signed, Stored
from truespin.vectors import polar


class Weight(Stored):
    """A weight as fitted. `plane` counts from 0.

    A negative mass is metal removed, and `depth_m` is then the depth of its hole, if known.
    A `welded` one is as permanent as a hole.
    """

    plane: Annotated[int, Field(ge=0)]
    mass_kg: Signed
    angle_deg: Degrees
    radius_m: Positive
    depth_m: Positive | None = None
    welded: bool = False

    @property
    def removed(self) -> bool:
        return self.mass_kg < 0

    @property
    def permanent(self) -> bool:
        return self.removed or self.welded

    @property
    def unbalance_kg_m(self) -> complex:
        return polar(self.mass_kg * self.radius_m, self.angle_deg)


def unbalances(weights: Iterable[Weight], planes: int) -> tuple[complex, ...]:
    """The sum of the weights in each plane, in kg·m against rotation."""
    totals, sizes = [0j] * planes, [0.0] * planes
    for weight in weights:
        totals[weight.plane] += weight.unbalance_kg_m
        sizes[weight.plane] += abs(weight.unbalance_kg_m)
    # Weights that cancel make nothing, rather than a rounding error that might pass for a trial.
    return tuple(t if abs(t) > 1e-9 * size else 0j for t, size in zip(totals, sizes, strict=True))


def without(weights: Iterable[Weight], others: Iterable[Weight]) -> tuple[Weight, ...]:
    """`weights` less one match for each of `others`: two equal washers are two weights."""
    return tuple((Counter(weights) - Counter(others)).elements())


def same_weights(one: Iterable[Weight], other: Iterable[Weight]) -> bool:
    return Counter(one) == Counter(other)


def in_plane(weights: Iterable[Weight], plane: int) -> tuple[Weight, ...]:
    return tuple(weight for weight in weights if weight.plane == plane)
