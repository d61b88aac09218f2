"""Correcting a grinding wheel by sliding the weights in its flange. A trial is a move too."""

import math
from collections.abc import Sequence

import numpy as np

from truespin.balance.placing.sliding import (
    USUAL_WIDTH_DEG,
    best_move,
    check_sliders,
    clear_of_each_other,
)
from truespin.errors import InputError
from truespin.jobs.methods.method import CorrectionMethod
from truespin.jobs.model.field import Field, Kind, amount
from truespin.jobs.model.setup import even_positions
from truespin.jobs.model.weights import Weight, in_plane, without
from truespin.units import Quantity, Units, parse_count
from truespin.vectors import angle_deg, gap_deg, polar

_MASS = amount(Quantity.MASS)
_LANDS_WITHIN_DEG = 0.4
_TRIAL_MOVES_DEG = range(5, 91)


def split_sliders(text: str) -> tuple[int, str]:
    """`3x12` as the count, and the text of the mass."""
    count, times, mass = text.lower().replace("×", "x").partition("x")
    if not times:
        raise InputError(
            f"Give the number of weights and the mass of one, like 3x12, not '{text}'."
        )
    check_sliders(parse_count(count.strip()), 0)
    return parse_count(count.strip()), mass.strip()


def _parse(text: str, units: Units) -> tuple[float, float]:
    count, mass = split_sliders(text)
    return count, _MASS.parse(mass, units)


class Sliding(CorrectionMethod):
    name = "sliding"
    verb, done = "slide", "leave"
    caution = "Lock each weight's screw, and put the guard back."
    misplacement, moves = 0.15, True
    fields = (
        Field(
            "sliding", "Sliding weights", "How many the flange has, and the mass of one: 3x12.",
            Kind(_parse, lambda its, units: f"{its[0]:g}x{_MASS.show(its[1], units)}"),
            "plane.settings.sliding", placeholder="like 3x12 g",
            required=True, basic=True, shapes=True, selects=True,
        ),
        Field(
            "sliding-width", "Width of a weight", "The angle of the groove that one takes up.",
            amount(Quantity.ANGLE), "plane.settings.sliding-width", placeholder="20",
        ),
    )  # fmt: skip

    @property
    def _set(self) -> tuple[int, float]:
        its = self.plane.settings.get("sliding")
        if not isinstance(its, tuple) or len(its) != 2 or its[1] <= 0:
            raise InputError(
                "Say how many sliding weights there are, and their mass: --sliding 3x12."
            )
        check_sliders(int(its[0]), self._width_deg)
        return int(its[0]), its[1]

    @property
    def _width_deg(self) -> float:
        return self.setting("sliding-width", USUAL_WIDTH_DEG)

    def at_first(self) -> tuple[Weight, ...]:
        count, mass_kg = self._set
        return tuple(
            self.weight(mass_kg, at) for at in even_positions(count, angles=self.setup.angles)
        )

    def made(self, weight: Weight) -> bool:
        return math.isclose(weight.mass_kg, self._set[1], rel_tol=0.01)

    @property
    def smallest_step_kg(self) -> float:
        return self._set[1] * math.radians(_LANDS_WITHIN_DEG)

    def _sliders(self, on: tuple[Weight, ...]) -> tuple[Weight, ...]:
        return tuple(filter(self.made, in_plane(on, self.index)))

    def correct(self, wanted_kg: complex, there: tuple[Weight, ...]) -> tuple[Weight, ...]:
        sliders = self._sliders(there)
        now = sliders if len(sliders) == self._set[0] else self.at_first()
        total = sum(polar(1, each.angle_deg) for each in sliders) + wanted_kg / self._set[1]
        angles = best_move(
            [each.angle_deg for each in now], total, self._width_deg, _LANDS_WITHIN_DEG
        )
        return without(there, sliders) + tuple(
            w.changed(angle_deg=at) for w, at in zip(now, angles, strict=True)
        )

    def with_trial(
        self, on: tuple[Weight, ...], mass_kg: float, angle_deg: float, *, anywhere: bool = False
    ) -> tuple[Weight, ...]:
        """One weight moves. That is a trial at right angles to the middle of its way."""
        sliders = self._sliders(on) or self.at_first()
        wanted = polar(mass_kg / self._set[1], angle_deg)
        moves = [(each, way * by) for each in sliders for way in (1, -1) for by in _TRIAL_MOVES_DEG]

        def miss(move: tuple[Weight, int]) -> tuple[bool, float]:
            each, by = move
            others = [other.angle_deg for other in without(sliders, [each])]
            blocked = any(
                gap_deg(at, each.angle_deg + by / 2) < self._width_deg + abs(by) / 2
                for at in others
            )
            return blocked, _apart(polar(1, each.angle_deg + by) - polar(1, each.angle_deg), wanted)

        each, by = min(moves, key=miss)
        rest = without(on, sliders) + without(sliders, [each])
        return (*rest, each.changed(angle_deg=each.angle_deg + by))

    def check_plane(self, there: Sequence[Weight]) -> None:
        count, mass_kg = self._set
        angles = [each.angle_deg for each in there if self.made(each)]
        if len(angles) != count:
            raise InputError(
                f"The flange has {count} weights of {self.mass(mass_kg)}, but that makes "
                f"{len(angles)}. Give the mass and the new angle of each one that you moved."
            )
        if not clear_of_each_other(np.array(angles), 0.8 * self._width_deg):
            raise InputError("Two of the weights would overlap there. Read their angles again.")

    def restated(self, weight: Weight, before: CorrectionMethod) -> Weight:
        is_slider = isinstance(before, Sliding) and before.made(weight)
        return weight.changed(mass_kg=self._set[1]) if is_slider else weight

    def describe(self, alike: Sequence[Weight]) -> str:
        return f"the {self.mass(alike[0].mass_kg)} weight"

    def caption(self, alike: Sequence[Weight]) -> list[str]:
        return ["a weight"]


def _apart(one: complex, other: complex) -> float:
    """The size matters more than the direction."""
    return 3 * abs(math.log(abs(one / other))) + math.radians(
        gap_deg(angle_deg(one), angle_deg(other))
    )
