"""Correcting a propeller with tape. What two blades cannot make goes on the hub."""

import re
from collections.abc import Sequence

from truespin.balance import round_weight, split
from truespin.jobs.methods.method import CorrectionMethod
from truespin.jobs.model.field import Field, amount
from truespin.jobs.model.weights import Weight
from truespin.units import Quantity
from truespin.vectors import gap_deg, polar

_PACKING_TAPE_KG_PER_M = 1.2e-3
_LENGTH_OF_TAPE = re.compile(r"((?:^|[+;])\s*)(\d*\.?\d+\s*(?:mm|cm|in))\s*(?=@)")
_CUT_M = 1e-3
_FEWEST_CUTS, _TRIAL_CUTS = 2, 5
_FINE_CUTS = 10  # a shorter piece is fine-tuned by where it goes
_INNERMOST = 0.35  # of the radius


class Taping(CorrectionMethod):
    name = "taping"
    verb = "stick on"
    caution = "Rub it down on the clean back of the blade."
    fields = (
        Field(
            "tape", "Tape, mass of 1 m", "Weigh a long piece. Packing tape 19 mm wide is 1.2 g.",
            amount(Quantity.MASS), "plane.settings.tape", placeholder="1.2", basic=True,
            selects=True,
        ),
        Field(
            "hub-radius", "Hub radius", "From the shaft's centre to the side of the hub.",
            amount(Quantity.LENGTH), "plane.settings.hub-radius",
            placeholder="radius / 8", basic=True,
        ),
    )  # fmt: skip

    @property
    def _kg_per_m(self) -> float:
        return self.setting("tape", _PACKING_TAPE_KG_PER_M)

    @property
    def _hub_m(self) -> float:
        return self.setting("hub-radius", max(_CUT_M, round(self.plane.radius_m / 8, 3)))

    @property
    def scale_step_kg(self) -> float:
        return self.plane.mass_step_kg or _CUT_M * self._kg_per_m

    @property
    def _least_kg(self) -> float:
        return self.plane.mass_step_kg or _FEWEST_CUTS * self.scale_step_kg

    @property
    def smallest_step_kg(self) -> float:
        return _INNERMOST * self._least_kg

    @property
    def _two_blades(self) -> bool:
        places = self.plane.allowed_deg
        return len(places) == 2 and gap_deg(*places) > 170

    def correct(self, wanted_kg: complex, there: tuple[Weight, ...]) -> tuple[Weight, ...]:
        if not self._two_blades:
            placed = split(wanted_kg, self.positions) if self.positions else round_weight(wanted_kg)
            pieces = [self._on_blade(each.mass, each.angle_deg) for each in placed.pieces]
        else:
            first_deg, second_deg = self.plane.allowed_deg
            part = wanted_kg / polar(1, first_deg)
            pieces = [
                self._on_blade(abs(part.real), first_deg if part.real > 0 else second_deg),
                self._on_hub(abs(part.imag), first_deg + (90 if part.imag > 0 else -90)),
            ]
        return there + tuple(each for each in pieces if each.mass_kg)

    def trial(self, mass_kg: float, angle_deg: float, *, anywhere: bool = False) -> Weight:
        least_kg = self.plane.mass_step_kg or _TRIAL_CUTS * self.scale_step_kg
        mass_kg = max(self._cut(mass_kg), least_kg)
        places = self.plane.allowed_deg or range(0, 360, 15)
        nearest_deg = min(places, key=lambda place: gap_deg(place, angle_deg))
        if anywhere and self._two_blades and gap_deg(nearest_deg, angle_deg) > 45:
            side_deg = min(
                nearest_deg + 90, nearest_deg - 90, key=lambda at: gap_deg(at, angle_deg)
            )
            return self._on_hub(mass_kg, side_deg)
        return self.weight(mass_kg, nearest_deg)

    def _cut(self, mass_kg: float) -> float:
        return round(round(mass_kg / self.scale_step_kg) * self.scale_step_kg, 12)

    def _on_blade(self, mass_kg: float, angle_deg: float) -> Weight:
        step_kg, full_m = self.scale_step_kg, self.plane.radius_m
        if not self.smallest_step_kg / 2 < mass_kg < _FINE_CUTS * step_kg:
            return self.weight(self._cut(mass_kg) * (mass_kg > step_kg), angle_deg)
        cut_kg = max(self._least_kg, self._cut(mass_kg + 0.49 * step_kg))
        radius_m = round(full_m * max(_INNERMOST, mass_kg / cut_kg), 3)
        return self.weight(cut_kg, angle_deg).changed(radius_m=min(full_m, max(_CUT_M, radius_m)))

    def _on_hub(self, mass_kg: float, angle_deg: float) -> Weight:
        cut_kg = self._cut(mass_kg * self.plane.radius_m / self._hub_m)
        return self.weight(cut_kg * (cut_kg >= self._least_kg * 0.99), angle_deg).changed(
            radius_m=self._hub_m
        )

    def made(self, weight: Weight) -> bool:
        return not weight.removed

    def caption(self, alike: Sequence[Weight]) -> list[str]:
        mass_kg = alike[0].mass_kg
        length = self.length(max(_CUT_M, round(mass_kg / self._kg_per_m, 3)))
        # Wrapped round the hub, a strip would cancel itself.
        pad = ["folded into a pad"] if alike[0].radius_m == self._hub_m and self._two_blades else []
        return [f"{length} of tape", *pad, f"({self.mass(mass_kg)})"]

    def as_masses(self, text: str) -> str:
        def weighed(length: re.Match[str]) -> str:
            mass_kg = self.units.parse(length[2], Quantity.LENGTH) * self._kg_per_m
            return f"{length[1]}{1e3 * mass_kg:.9f} g "

        return _LENGTH_OF_TAPE.sub(weighed, text)

    def advice(self, put_on: Sequence[Weight]) -> str:
        blades = [self.plane.position_at(each.angle_deg) for each in put_on]
        notes = ["On the hub, as much glue will do."] if self._two_blades and None in blades else []
        for number in filter(None, blades if self._two_blades else ()):
            notes.append(
                f"Instead of taping blade {number} you may sand as much off the back of blade "
                f"{3 - number}: enter that with a minus sign."
            )
        return " ".join(notes)
