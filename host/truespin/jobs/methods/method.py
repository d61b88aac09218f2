"""What a way of correcting a rotor must be able to say."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import ClassVar

from truespin.balance import Position, listed_positions
from truespin.jobs.model.field import Draft, Field
from truespin.jobs.model.setup import Plane, Setup
from truespin.jobs.model.weights import Weight
from truespin.units import Quantity, Units
from truespin.vectors import gap_deg

_TRIAL_EVERY_DEG = 15
_POCKET_SCALE_KG, _FINE_SCALE_KG = 1e-5, 1e-6


@dataclass(frozen=True)
class CorrectionMethod(ABC):
    """One method, at work in one plane. Every subclass in this folder is found by itself.

    `fields` are its own part of the set-up; keep their values in `plane.settings`. The `verb`
    and the `symbol` stand for its work in words and in pictures, and `done` is that work once it
    is part of the rotor. The `caution` follows each of its instructions. Its pieces land
    `misplacement` times as far off as a weight that is stuck on by hand. With `moves`, they
    are never added or taken off, only moved.
    """

    name: ClassVar[str]
    fields: ClassVar[tuple[Field, ...]] = ()
    verb: ClassVar[str] = "fit"
    done: ClassVar[str] = "leave"
    symbol: ClassVar[str] = "●"
    caution: ClassVar[str] = "Fix each weight so that it cannot fly off."
    misplacement: ClassVar[float] = 1.0
    moves: ClassVar[bool] = False

    setup: Setup
    index: int

    @property
    def plane(self) -> Plane:
        return self.setup.planes[self.index]

    @property
    def units(self) -> Units:
        return self.setup.units

    def setting(self, key: str, usual: float) -> float:
        value = self.plane.settings.get(key)
        return value if isinstance(value, float | int) else usual

    def at_first(self) -> tuple[Weight, ...]:
        """What must be in the plane for the initial run."""
        return ()

    @classmethod
    def select(cls, plane: Draft) -> None:
        """Make a plane that is being set up one that this method corrects."""
        plane.update(correction=cls.name, drill=None)

    @abstractmethod
    def correct(self, wanted_kg: complex, there: tuple[Weight, ...]) -> tuple[Weight, ...]:
        """All that is in the plane once `wanted_kg` has been added, as nearly as can be done.

        `wanted_kg` is at the plane's radius, and `there` is what the plane has now.
        """

    @property
    def scale_step_kg(self) -> float:
        """What the user's scale can tell: 0.01 g unless they say, or the tolerance needs finer."""
        allowed_kg = min(self.setup.tolerance.planes_kg_m) / self.plane.radius_m
        usual = _POCKET_SCALE_KG if allowed_kg > 2 * _POCKET_SCALE_KG else _FINE_SCALE_KG
        return self.plane.mass_step_kg or usual

    @property
    def smallest_step_kg(self) -> float:
        """The least change that can be made, as a mass at the plane's radius."""
        return self.scale_step_kg

    def step_for(self, mass_kg: float, digits: int = 3) -> float:
        """A whole number of the scale's steps, and no more digits than are of use."""
        step_kg = self.scale_step_kg
        useful_kg = 10.0 ** (math.floor(math.log10(mass_kg) + 1e-9) + 1 - digits)
        return step_kg * max(1, round(useful_kg / step_kg))

    def trial(self, mass_kg: float, angle_deg: float, *, anywhere: bool = False) -> Weight:
        """The nearest trial weight that can be fitted, and taken off again.

        With `anywhere`, the angle matters more than keeping to the holes or blades.
        """
        places: Sequence[float] = self.plane.allowed_deg
        if not places or (anywhere and len(places) < 3):
            places = range(0, 360, _TRIAL_EVERY_DEG)
        step_kg = self.step_for(mass_kg, 2)
        mass_kg = max(
            round(mass_kg / step_kg) * step_kg, self.plane.mass_step_kg or _POCKET_SCALE_KG
        )
        return self.weight(round(mass_kg, 12), min(places, key=lambda at: gap_deg(at, angle_deg)))

    def with_trial(
        self, on: tuple[Weight, ...], mass_kg: float, angle_deg: float, *, anywhere: bool = False
    ) -> tuple[Weight, ...]:
        """All that is on the rotor, in any plane, once a trial has been added to `on`."""
        return (*on, self.trial(mass_kg, angle_deg, anywhere=anywhere))

    def as_masses(self, text: str) -> str:
        """Typed weights, with any of this method's own measures turned into masses."""
        return text

    def adopted(self, weight: Weight) -> Weight:
        """A piece that the user entered in place of this method's work."""
        return weight

    def restated(self, weight: Weight, before: "CorrectionMethod") -> Weight:
        """A piece as it really is, now that the set-up has been put right."""
        return weight

    def for_trial(self, weight: Weight) -> str:
        """How to fix a trial weight, if not as the `caution` says."""
        return ""

    def advice(self, put_on: Sequence[Weight]) -> str:
        """What else a user needs to know to make this correction."""
        return ""

    def made(self, weight: Weight) -> bool:
        """Whether this is the method's own work, rather than a trial weight."""
        return True

    def check_plane(self, there: Sequence[Weight]) -> None:  # noqa: B027
        """Refuse what a user says is in the plane, if it cannot be."""

    def check_entered(self, text: str, weights: Sequence[Weight]) -> None:  # noqa: B027
        """Refuse what a user typed instead of this method's work, if it is a likely mistake."""

    def alike(self, weight: Weight) -> Hashable | None:
        """Pieces with the same key are named together; None keeps a piece by itself."""
        return None

    def describe(self, alike: Sequence[Weight]) -> str:
        """What the pieces are, but not where: `2.5 g`."""
        return " ".join(self.caption(alike))

    def caption(self, alike: Sequence[Weight]) -> list[str]:
        """The same beside a picture, as phrases that a line may break between."""
        return [self.mass(abs(alike[0].mass_kg)) + (" removed" if alike[0].removed else "")]

    def notes(self) -> list[str]:
        """Phrases for under the picture, on all the work in the plane."""
        return []

    @property
    def positions(self) -> tuple[Position, ...] | None:
        if not self.plane.positions_deg:
            return None
        return listed_positions(self.plane.positions_deg, forbidden=self.plane.forbidden)

    def weight(self, mass_kg: float, angle_deg: float, depth_m: float | None = None) -> Weight:
        return Weight(
            plane=self.index,
            mass_kg=mass_kg,
            angle_deg=angle_deg,
            radius_m=self.plane.radius_m,
            depth_m=depth_m,
        )

    def mass(self, mass_kg: float) -> str:
        return self.units.show(mass_kg, Quantity.MASS, zeros=False)

    def length(self, length_m: float) -> str:
        return self.units.show(length_m, Quantity.LENGTH, zeros=False)
