"""Between a job's SI values and the words, units and angles of its user."""

import itertools
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from truespin.errors import InputError
from truespin.formats import parse_vector, parse_weights
from truespin.jobs.methods.registry import method_in, method_of
from truespin.jobs.model.setup import PointReading, Setup, angles_to_rotor
from truespin.jobs.model.weights import Weight
from truespin.standards import PlaneVerdict
from truespin.units import Quantity, sine_ratio
from truespin.vectors import Angles, angle_deg, format_amount, format_vector, gap_deg
from truespin.words import listed, sentence_case

ACCELERATION = "m/s²"
_POSITION = re.compile(r"(?:hole|blade|#)\s*(\d{1,4})\b", re.IGNORECASE)


@dataclass(frozen=True)
class Wording:
    setup: Setup

    def unit(self, kind: str) -> str:
        """The user's unit of mass, length, unbalance or velocity."""
        return self.setup.units.unit(Quantity[kind.upper()])

    def _quantity(self, value: float, quantity: Quantity, digits: int = 3) -> str:
        return self.setup.units.show(value, quantity, digits=digits, zeros=False)

    def mass(self, mass_kg: float) -> str:
        return self._quantity(mass_kg, Quantity.MASS)

    def rotor_mass(self) -> str:
        mass_kg = self.setup.rotor_mass_kg
        return self._quantity(mass_kg, Quantity.ROTOR_MASS if mass_kg > 0.2 else Quantity.MASS, 4)

    def length(self, length_m: float) -> str:
        return self._quantity(length_m, Quantity.LENGTH)

    def unbalance(self, unbalance_kg_m: float, *, digits: int = 3) -> str:
        return self._quantity(unbalance_kg_m, Quantity.UNBALANCE, digits)

    def amount(self, unbalance_kg_m: float) -> str:
        """An unbalance without its unit."""
        return format_amount(unbalance_kg_m / self.setup.units.size(Quantity.UNBALANCE))

    def velocity(self, velocity_m_s: float, *, digits: int = 3) -> str:
        return self._quantity(velocity_m_s, Quantity.VELOCITY, digits)

    def degrees(self, angle_deg: float) -> float:
        """A stored angle as the user counts it."""
        return round(angles_to_rotor(angle_deg, self.setup.angles), 1) % 360

    def angle(self, angle_deg: float) -> str:
        return f"{self.degrees(angle_deg):g}° {self.setup.angles.label}"

    @property
    def counting(self) -> str:
        """How angles are counted, for someone who is looking at the rotor."""
        setup = self.setup
        clockwise = setup.clockwise == (setup.angles is Angles.WITH_ROTATION)
        mark = "the tach mark" if setup.tach else "your 0° mark"
        return (
            f"Angles run from {mark} {setup.angles.label}: "
            f"{'clockwise' if clockwise else 'anticlockwise'}, seen from {setup.seen_from}."
        )

    def place(self, weight: Weight) -> str:
        """For example `at hole 3 (90° against rotation)`."""
        plane = self.setup.planes[weight.plane]
        number = plane.position_at(weight.angle_deg)
        where = self.angle(weight.angle_deg)
        if number is not None:
            where = f"{plane.position_name} {number} ({where})"
        if self.on_hub(weight):
            where = f"the side of the hub ({where})"
        if self.needs_radius(weight):
            where += f", radius {self.length(weight.radius_m)}"
        return f"at {where}"

    def on_hub(self, weight: Weight) -> bool:
        plane = self.setup.planes[weight.plane]
        between = plane.position_name == "blade" and plane.position_at(weight.angle_deg) is None
        return between and bool(plane.positions_deg) and weight.radius_m < plane.radius_m / 2

    def needs_radius(self, weight: Weight) -> bool:
        """Tape and clips can go anywhere along a blade, so their radius is always said."""
        plane = self.setup.planes[weight.plane]
        return (
            plane.correction in ("taping", "clipping")
            or abs(weight.radius_m / plane.radius_m - 1) > 1e-6
        )

    def arc_m(self, weight: Weight) -> float:
        """From the mark, round the weight's own circle, the way that the user counts."""
        return math.radians(self.degrees(weight.angle_deg)) * weight.radius_m

    def distances(self, weights: Iterable[Weight]) -> str:
        """For places that have no hole or blade: what a tape measure reads there."""
        free = [
            w
            for w in weights
            if not self.setup.planes[w.plane].positions_deg and self.degrees(w.angle_deg)
        ]
        # Beside "slide", a distance from the mark would be taken for the distance to slide.
        if not 0 < len(free) <= 4 or any(method_of(self.setup, each).moves for each in free):
            return ""
        step_m = 1e-3 if max(each.radius_m for each in free) > 0.03 else 5e-4
        arcs = (self.length(round(self.arc_m(each) / step_m) * step_m) for each in free)
        return f"Measured round the weights' circle, that is {listed(arcs)} from the mark."

    def moves(self, old: Sequence[Weight], new: Sequence[Weight]) -> str:
        """For weights that slide: each to its new place, none passing another."""
        parts = []
        for index in sorted({each.plane for each in new}):
            where = f" in {self.setup.planes[index].name}" if self.setup.planes[1:] else ""
            now = [each for each in new if each.plane == index]
            before = [w for w in old if w.plane == index and method_of(self.setup, w).moves]
            places = [f"{self.degrees(each.angle_deg):g}°" for each in now]
            if len(before) != len(now):
                parts.append(f"the weights{where} to {listed(places)}")
                continue
            pairs = zip(came_from(before, now), places, strict=True)
            parts += [
                f"the weight{where} at {self.degrees(a.angle_deg):g}° to {to}" for a, to in pairs
            ]
        return f"{listed(parts)}, {self.setup.angles.label}"

    def weight(self, weight: Weight) -> str:
        return self._together([weight])

    def weights(self, weights: Iterable[Weight]) -> str:
        return "; ".join(map(self._together, self.grouped(weights))) or "no weights"

    def spot(self, weight: Weight) -> str:
        """For example `hole 3`, or `37.5°`."""
        plane = self.setup.planes[weight.plane]
        number = plane.position_at(weight.angle_deg)
        return (
            f"{plane.position_name} {number}" if number else f"{self.degrees(weight.angle_deg):g}°"
        )

    def headline(self, weights: Sequence[Weight]) -> str:
        """For example `Fit 1.8 g at hole 7`. More than two pieces are only counted."""
        method = method_of(self.setup, weights[0])
        verb = sentence_case(method.verb)
        if len(weights) > 2 or len({each.plane for each in weights}) > 1:
            return f"{verb} {len(weights)} {'holes' if weights[0].removed else 'weights'}, as drawn"
        way = "to" if method.moves else "at"
        captions = (" ".join(method_of(self.setup, each).caption([each])) for each in weights)
        pieces = (f"{text} {way} {self.spot(w)}" for text, w in zip(captions, weights, strict=True))
        return f"{verb} {listed(pieces)}"

    def grouped(self, weights: Iterable[Weight]) -> list[list[Weight]]:
        """Pieces that are named together, such as holes of one depth, as a group each."""
        groups: dict[object, list[Weight]] = {}
        for index, each in enumerate(weights):
            alike = method_of(self.setup, each).alike(each)
            groups.setdefault(index if alike is None else (each.plane, alike), []).append(each)
        return list(groups.values())

    def _together(self, alike: list[Weight]) -> str:
        first, plane = alike[0], self.setup.planes[alike[0].plane]
        where = f" in {plane.name}" if len(self.setup.planes) > 1 else ""
        if len(alike) == 1 or plane.positions_deg or first.radius_m != plane.radius_m:
            places = listed(map(self.place, alike))
        else:
            angles = listed(f"{self.degrees(each.angle_deg):g}°" for each in alike)
            places = f"at {angles} {self.setup.angles.label}"
        return f"{method_of(self.setup, first).describe(alike)}{where} {places}"

    def reading(self, reading: PointReading) -> str:
        """A reading's phase is always a lag, however the user counts weight angles.

        Beside weights, an acceleration in g would be read as grams, so it is given in m/s².
        """
        if reading.unit.split()[:1] in (["g"], ["mg"]):
            times = abs(sine_ratio(reading.unit, ACCELERATION, None))
            scaled = {
                "amplitude": times * reading.amplitude,
                "u95": reading.u95 and times * reading.u95,
            }
            reading = reading.changed(unit=ACCELERATION, **scaled)
        text = f"{format_amount(reading.amplitude)} {reading.unit}".rstrip()
        if reading.phase_deg is not None:
            text = format_vector(reading.vector, reading.unit)
        return text if reading.u95 is None else f"{text} ± {format_amount(reading.u95, 2)}"

    def residual(self, plane: PlaneVerdict) -> str:
        u95 = self.unbalance(plane.u95_kg_m, digits=2)
        return (
            f"{self.unbalance(plane.residual_kg_m)} ± {u95} left, "
            f"{self.unbalance(plane.permitted_kg_m)} permitted"
        )

    def typed(self, weights: Iterable[Weight]) -> str:
        """The weights of one plane as a user would type them."""
        parts = []
        for weight in weights:
            plane = self.setup.planes[weight.plane]
            number = plane.position_at(weight.angle_deg)
            degrees = self.degrees(weight.angle_deg)
            place = f"{plane.position_name} {number}" if number else f"{degrees:g}"
            text = f"{self._quantity(weight.mass_kg, Quantity.MASS, 4)} @ {place}"
            if weight.radius_m != plane.radius_m:
                text += f" r {self._quantity(weight.radius_m, Quantity.LENGTH, 4)}"
            parts.append(text)
        return " + ".join(parts)

    def parse_weights(self, text: str, plane: int) -> tuple[Weight, ...]:
        """Weights typed like `2.5 @ 90 + 1 g @ hole 3`. A minus sign marks metal removed."""
        where, angles = self.setup.planes[plane], self.setup.angles

        def angle_of(match: re.Match[str]) -> str:
            if not 1 <= int(match[1]) <= len(where.positions_deg):
                raise InputError(
                    f"There is no {where.position_name} {match[1]}: {where.name} has "
                    f"{len(where.positions_deg) or 'none'}. Type another, or an angle."
                )
            return f"{angles_to_rotor(where.positions_deg[int(match[1]) - 1], angles):.9f}"

        weights, text = [], method_in(self.setup, plane).as_masses(text)
        for typed in parse_weights(_POSITION.sub(angle_of, text), units=self.setup.units):
            radius_m = typed.radius_m or where.radius_m
            named = replace(typed, unit=typed.unit or self.unit("mass"), angle_deg=0)
            mass_kg = named.vector("kg", radius_m).real
            if abs(mass_kg) >= self.setup.rotor_mass_kg:
                raise InputError(f"{self.mass(abs(mass_kg))} outweighs the rotor. Check the unit.")
            at_deg = angles_to_rotor(typed.angle_deg, angles)
            weights.append(
                Weight(plane=plane, mass_kg=mass_kg, angle_deg=at_deg, radius_m=radius_m)
            )
        return tuple(weight for weight in weights if weight.mass_kg)


def came_from(old: Sequence[Weight], new: Sequence[Weight]) -> tuple[Weight, ...]:
    """The old places of sliding weights, in the order of their new ones."""

    def travel(order: tuple[Weight, ...]) -> float:
        pairs = zip(order, new, strict=True)
        return sum(gap_deg(one.angle_deg, other.angle_deg) ** 2 for one, other in pairs)

    return min(itertools.permutations(old), key=travel)


def parse_reading(name: str, text: str, *, unit: str = "") -> PointReading:
    """A reading typed like `7.2 mm/s @ 238`, or `7.2` for an amplitude alone."""
    typed = parse_vector(text)
    return PointReading(
        name=name,
        unit=typed.unit or unit,
        amplitude=abs(typed.value),
        phase_deg=None if typed.angle_deg is None else angle_deg(typed.value),
        u95=typed.u95,
    )
