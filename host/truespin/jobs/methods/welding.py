"""Correcting a mower's drum with welded plates. The trial weights are bolted on."""

from collections.abc import Sequence

from truespin.balance import round_weight, split
from truespin.jobs.methods.method import CorrectionMethod
from truespin.jobs.model.field import Field, amount
from truespin.jobs.model.weights import Weight
from truespin.units import Quantity

_USUAL_WELD_KG = 5e-3
_KITCHEN_SCALE_KG = 1e-3
_LEAST_PLATE = 1.6  # times its weld, with it


class Welding(CorrectionMethod):
    name = "welding"
    verb = "weld on"
    caution = "While you weld, unplug the sensors and clamp the earth lead to the drum itself."
    fields = (
        Field(
            "weld", "Mass of a weld",
            "What welding one plate on adds. Weigh a scrap before and after.",
            amount(Quantity.MASS), "plane.settings.weld", placeholder="5", basic=True,
            selects=True,
        ),
    )  # fmt: skip

    @property
    def _weld_kg(self) -> float:
        return self.setting("weld", _USUAL_WELD_KG)

    @property
    def scale_step_kg(self) -> float:
        return self.plane.mass_step_kg or _KITCHEN_SCALE_KG

    @property
    def smallest_step_kg(self) -> float:
        return _LEAST_PLATE * self._weld_kg

    def correct(self, wanted_kg: complex, there: tuple[Weight, ...]) -> tuple[Weight, ...]:
        step_kg, places = self.step_for(abs(wanted_kg)), self.positions
        placed = (
            split(wanted_kg, places, step=step_kg)
            if places
            else round_weight(wanted_kg, step=step_kg)
        )
        plates = (each for each in placed.pieces if each.mass >= self.smallest_step_kg)
        return there + tuple(
            self.adopted(self.weight(round(p.mass, 12), p.angle_deg)) for p in plates
        )

    def for_trial(self, weight: Weight) -> str:
        return "Bolt it on with a locking nut, and weigh it with its bolt and nut."

    def made(self, weight: Weight) -> bool:
        return weight.welded

    def adopted(self, weight: Weight) -> Weight:
        return weight.changed(welded=not weight.removed)

    def caption(self, alike: Sequence[Weight]) -> list[str]:
        total_kg = alike[0].mass_kg
        plate = self.mass(max(total_kg - self._weld_kg, 0))
        return [f"a {plate} plate", f"({self.mass(total_kg)} with its weld)"]

    def advice(self, put_on: Sequence[Weight]) -> str:
        return "If you weld on another mass, enter it with its weld."
