"""Correcting a rotor by adding weights: any mass, or the pieces that the user has."""

from collections import Counter
from dataclasses import replace

from truespin.balance import Placement, choose_weights, round_weight, split
from truespin.household import KITS, kit_kg
from truespin.jobs.methods.method import CorrectionMethod
from truespin.jobs.model.field import NO, Draft, Field, amount, several
from truespin.jobs.model.weights import Weight
from truespin.units import Quantity, Units, split_list
from truespin.words import listed

_MASSES = several(amount(Quantity.MASS))


def _parse_pieces(text: str, units: Units) -> tuple[float, ...]:
    return tuple(
        kg for item in split_list(text) for kg in kit_kg(item) or _MASSES.parse(item, units)
    )


class Adding(CorrectionMethod):
    name = "adding"
    fields = (
        Field(
            "own",
            "Weights you have",
            "The pieces to choose from, for each plane. 4x0.5 means four of 0.5. With no scale, "
            f"write {listed(KITS, 'or')}, for two of each.",
            replace(_MASSES, parse=_parse_pieces),
            "plane.owned_kg",
            placeholder="any mass",
            basic=lambda answers: answers.get("tach") == NO,
            selects=True,
        ),
    )

    @classmethod
    def select(cls, plane: Draft) -> None:
        plane.update(correction="", drill=None)

    def correct(self, wanted_kg: complex, there: tuple[Weight, ...]) -> tuple[Weight, ...]:
        pieces = self._placement(wanted_kg, there).pieces
        return there + tuple(self.weight(round(each.mass, 12), each.angle_deg) for each in pieces)

    @property
    def smallest_step_kg(self) -> float:
        return min(self.plane.owned_kg, default=super().smallest_step_kg)

    def trial(self, mass_kg: float, angle_deg: float, *, anywhere: bool = False) -> Weight:
        weight, owned = super().trial(mass_kg, angle_deg, anywhere=anywhere), self.plane.owned_kg
        if not owned:
            return weight
        # Too heavy is the dangerous side, so a heavier piece must be clearly the nearer.
        nearest_kg = min(owned, key=lambda own: max(mass_kg / own, (own / mass_kg) ** 2))
        return weight.changed(mass_kg=nearest_kg)

    def _placement(self, wanted_kg: complex, there: tuple[Weight, ...]) -> Placement:
        if owned := self.plane.owned_kg:
            in_use = Counter(round(weight.mass_kg, 9) for weight in there)
            spare = list((Counter(round(mass, 9) for mass in owned) - in_use).elements())
            if not spare:
                return Placement(wanted_kg, ())
            return choose_weights(wanted_kg, spare, self.positions)
        step_kg = self.step_for(abs(wanted_kg))
        if self.positions:
            return split(wanted_kg, self.positions, step=step_kg)
        return round_weight(wanted_kg, step=step_kg)
