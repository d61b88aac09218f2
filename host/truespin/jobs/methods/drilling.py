"""Correcting a rotor by drilling it. Trial weights are still stuck on."""

import math
from collections.abc import Hashable, Sequence
from typing import Any

from truespin.balance import DENSITIES_KG_M3, Position, drill, listed_positions
from truespin.balance.placing.drilling import PITCH_DIAMETERS, density_of, hole_kg
from truespin.errors import InputError
from truespin.jobs.methods.method import CorrectionMethod
from truespin.jobs.model.field import NO, YES, YES_OR_NO, Draft, Field, Kind, amount
from truespin.jobs.model.setup import Drill
from truespin.jobs.model.weights import Weight
from truespin.units import Quantity
from truespin.vectors import gap_deg

_LENGTH = amount(Quantity.LENGTH)
_NAMES = {density: name for name, density in DENSITIES_KG_M3.items()}
_MATERIAL = Kind(lambda text, _: density_of(text), lambda d, _: _NAMES.get(d, f"{d / 1e3:g}"), 7850)
_LEAST_DEPTH_M = 1e-4
_MOST_PUTTY_KG = 0.01


class Drilling(CorrectionMethod):
    name = "drilling"
    verb, done, symbol, caution = "drill", "drilled", "◉", "Keep clear of any winding."
    fields = (
        Field(
            "bit", "Drill bit", "The diameter of the drill bit.",
            _LENGTH, "plane.drill.diameter_m", required=True, basic=True, shapes=True, selects=True,
        ),
        Field(
            "max-depth", "Deepest hole", "To the bit's point. Past it, more holes are used.",
            _LENGTH, "plane.drill.max_depth_m", required=True, basic=True,
        ),
        Field(
            "material", "Material", f"A density in g/cm³, or {', '.join(DENSITIES_KG_M3)}.",
            _MATERIAL, "plane.drill.density_kg_m3", placeholder="steel", required=True, basic=True,
            shapes=True,
        ),
        Field(
            "radial", "Drill the rim", "Drill from the rim towards the shaft, not into the face.",
            YES_OR_NO, "plane.drill.radial", switches={"--radial": YES, "--axial": NO},
            basic=True, shapes=True,
        ),
    )  # fmt: skip

    @classmethod
    def select(cls, plane: Draft) -> None:
        plane.update(correction="", drill=plane["drill"] or Drill().model_dump())

    @property
    def bit(self) -> Drill:
        return self.plane.drill or Drill()

    def correct(self, wanted_kg: complex, there: tuple[Weight, ...]) -> tuple[Weight, ...]:
        if (positions := self._undrilled(there)) == ():
            return there
        depth_m = self.bit.max_depth_m
        drilling = drill(wanted_kg, max_depth_m=depth_m, positions=positions, **self._geometry)
        holes = zip(drilling.placement.pieces, drilling.holes, strict=True)
        return there + tuple(self.weight(p.mass, p.angle_deg, hole.depth_m) for p, hole in holes)

    @property
    def smallest_step_kg(self) -> float:
        """The bit's point alone takes out less than a full-width cut of the same depth."""
        return self._hole_kg(4 * _LEAST_DEPTH_M) - self._hole_kg(3 * _LEAST_DEPTH_M)

    def restated(self, weight: Weight, before: CorrectionMethod) -> Weight:
        return weight.changed(mass_kg=-self._hole_kg(weight.depth_m)) if weight.depth_m else weight

    @property
    def _geometry(self) -> dict[str, Any]:
        bit = self.bit.model_dump(include={"diameter_m", "density_kg_m3", "radial"})
        return bit | {"radius_m": self.plane.radius_m, "tip_deg": self.bit.tip_angle_deg}

    def _hole_kg(self, depth_m: float) -> float:
        return hole_kg(depth_m, **self._geometry)

    def for_trial(self, weight: Weight) -> str:
        if weight.mass_kg > _MOST_PUTTY_KG:
            return "That is too heavy for putty. Bolt or clamp it on, and weigh it with its fixing."
        return "Putty will do: weigh it, and press it firmly into a slot or inside a rim."

    def made(self, weight: Weight) -> bool:
        return weight.removed

    def check_entered(self, text: str, weights: Sequence[Weight]) -> None:
        """A forgotten minus sign would put the hole on the other side of the rotor."""
        if not all(weight.removed for weight in weights) and not text.lstrip().startswith("+"):
            raise InputError(
                "This step drills, and metal removed takes a minus sign, like -0.4 @ 90. "
                "If you did add weight instead, begin with a plus sign."
            )

    def alike(self, weight: Weight) -> Hashable | None:
        return (round(weight.depth_m, 7), weight.radius_m) if weight.depth_m else None

    def describe(self, alike: Sequence[Weight]) -> str:
        first, way = alike[0], "radial" if self.bit.radial else "axial"
        if not first.depth_m:
            return super().describe(alike)
        bit, depth = self.length(self.bit.diameter_m), self.length(first.depth_m)
        mass = self.mass(float(f"{abs(first.mass_kg):.2g}"))
        if len(alike) == 1:
            return f"a {bit} {way} hole {depth} deep ({mass} removed)"
        return f"{bit} {way} holes {depth} deep ({len(alike)} of them, {mass} removed by each)"

    def caption(self, alike: Sequence[Weight]) -> list[str]:
        if not (depth_m := alike[0].depth_m):
            return super().caption(alike)
        deep = f"{self.length(depth_m)} deep"
        return [f"{len(alike)} holes", deep] if alike[1:] else [deep]

    def notes(self) -> list[str]:
        where = "into the rim," if self.bit.radial else "in the face,"
        return [f"{self.length(self.bit.diameter_m)} bit,", where]

    def _undrilled(self, there: tuple[Weight, ...]) -> tuple[Position, ...] | None:
        """Where a new hole meets solid metal: a depth is wrong if an earlier hole is in the way."""
        plane, bit = self.plane, self.bit
        holes_deg = [weight.angle_deg for weight in there if weight.removed]
        if not holes_deg:
            return self.positions
        narrowest_m = max(plane.radius_m - bit.radial * bit.max_depth_m, plane.radius_m / 2)
        pitch_deg = math.ceil(math.degrees(PITCH_DIAMETERS * bit.diameter_m / narrowest_m))
        places = self.positions or listed_positions(
            [holes_deg[0] + k * pitch_deg for k in range(360 // pitch_deg)]
        )
        clear_deg = 0.1 if plane.positions_deg else 0.99 * pitch_deg
        return tuple(
            place
            for place in places
            if min(gap_deg(place.angle_deg, hole) for hole in holes_deg) > clear_deg
        )
