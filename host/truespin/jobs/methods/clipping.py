"""Correcting a ceiling fan with clips or coins of one mass: the answer is where they go."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from truespin.errors import InputError
from truespin.jobs.methods.method import CorrectionMethod
from truespin.jobs.model.field import Field, amount
from truespin.jobs.model.weights import Weight, without
from truespin.units import Quantity
from truespin.vectors import gap_deg, polar

_USUAL_CLIP_KG = 5e-3
_RULE_M = 5e-3
_MOST_ON_A_BLADE = 8


class Clipping(CorrectionMethod):
    name = "clipping"
    verb = "clip on"
    caution = "Use the trailing edge, or tape a coin firmly on top. Stand on a steady ladder."
    misplacement = 0.6
    fields = (
        Field(
            "clip", "Mass of a clip", "One balancing clip, or one coin with its tape.",
            amount(Quantity.MASS), "plane.settings.clip", placeholder="5", basic=True,
            shapes=True, selects=True,
        ),
        Field(
            "root", "Blades begin at", "From the shaft's centre to the nearest place for a clip.",
            amount(Quantity.LENGTH), "plane.settings.root", placeholder="radius / 3",
            basic=True,
        ),
    )  # fmt: skip

    @property
    def _clip_kg(self) -> float:
        return self.setting("clip", _USUAL_CLIP_KG)

    @property
    def _blades_deg(self) -> tuple[float, ...]:
        if len(self.plane.allowed_deg) < 3:
            raise InputError(
                "Clips need three blades or more. Give --blades, or correct by taping."
            )
        return self.plane.allowed_deg

    @property
    def smallest_step_kg(self) -> float:
        return self._clip_kg * 2 * _RULE_M / self.plane.radius_m

    def made(self, weight: Weight) -> bool:
        count = weight.mass_kg / self._clip_kg
        return count > 0.5 and abs(count - round(count)) < 0.01

    def _clips(self, mass_kg: float, angle_deg: float) -> Weight:
        """The fewest that make this mass at the tip, and how far out they go."""
        tip_m = self.plane.radius_m
        root_m = min(self.setting("root", tip_m / 3), tip_m)
        count = min(max(1, math.ceil(mass_kg / self._clip_kg - 0.02)), _MOST_ON_A_BLADE)
        out_m = round(tip_m * mass_kg / (count * self._clip_kg) / _RULE_M) * _RULE_M
        out_m = min(max(out_m, math.ceil(root_m / _RULE_M) * _RULE_M), tip_m)
        return self.weight(round(count * self._clip_kg, 12), angle_deg).changed(
            radius_m=round(out_m, 6)
        )

    def correct(self, wanted_kg: complex, there: tuple[Weight, ...]) -> tuple[Weight, ...]:
        """Clips that are on already are slid along, or moved to another blade."""
        own, tip_m = tuple(filter(self.made, there)), self.plane.radius_m
        total = wanted_kg + sum(each.unbalance_kg_m for each in own) / tip_m
        ways: list[tuple[Weight, ...]] = [own, ()]
        ways += [(self._clips((total / polar(1, at)).real, at),) for at in self._blades_deg]
        for one, other in itertools.combinations(self._blades_deg, 2):
            if gap_deg(one, other) < 170:
                first, second = polar(1, one), polar(1, other)
                masses = np.linalg.solve(
                    [[first.real, second.real], [first.imag, second.imag]], [total.real, total.imag]
                )
                ways.append((self._clips(masses[0], one), self._clips(masses[1], other)))

        def cost(way: tuple[Weight, ...]) -> float:
            miss = abs(total - sum(each.unbalance_kg_m for each in way) / tip_m)
            return math.hypot(
                miss, *(0.03 * abs(each.unbalance_kg_m) / tip_m for each in without(way, own))
            )

        return without(there, own) + min(ways, key=cost)

    def trial(self, mass_kg: float, angle_deg: float, *, anywhere: bool = False) -> Weight:
        return self._clips(mass_kg, min(self._blades_deg, key=lambda at: gap_deg(at, angle_deg)))

    def restated(self, weight: Weight, before: CorrectionMethod) -> Weight:
        if not (isinstance(before, Clipping) and before.made(weight)):
            return weight
        return weight.changed(mass_kg=weight.mass_kg / before._clip_kg * self._clip_kg)

    def caption(self, alike: Sequence[Weight]) -> list[str]:
        count, each = round(alike[0].mass_kg / self._clip_kg), self.mass(self._clip_kg)
        return [f"a {each} clip" if count == 1 else f"{count} clips of {each}"]
