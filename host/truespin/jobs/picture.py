"""One plane of the rotor as the user sees it, for any screen or page to draw.

A bearing runs clockwise from the mark, which is at the top. A reach of one is the plane's radius.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

from truespin.household import piece_name
from truespin.jobs.methods.registry import method_of
from truespin.jobs.model.setup import Setup
from truespin.jobs.model.weights import Weight, in_plane
from truespin.jobs.wording import Wording, came_from
from truespin.words import sentence_case

Role = Literal["take-off", "put-on", "keep", "note"]
_SYMBOLS = {"take-off": "×", "keep": "■"}


def bearing_deg(angle_deg: float, clockwise: bool) -> float:
    """Of an angle against rotation, on a rotor that is seen to turn this way."""
    return (-angle_deg if clockwise else angle_deg) % 360


def dial_point(reach: float, bearing_deg: float) -> complex:
    """Right is real, and up is imaginary."""
    return 1j * cmath.rect(reach, -math.radians(bearing_deg))


@dataclass(frozen=True)
class Spot:
    """A weight with its `role`, or else a hole, a blade or a mark on the scale of angles."""

    bearing_deg: float
    label: str
    reach: float = 1.0
    role: Role | Literal["place", "forbidden", "scale"] = "scale"
    symbol: str = ""


@dataclass(frozen=True)
class Caption:
    """One entry of the legend, as phrases that a line may break between.

    For large type, a weight also has a `verb`, a `figure` (`Hole 7 · 1.8 g`) and an `aside`.
    """

    role: Role
    phrases: tuple[str, ...]
    verb: str = ""
    figure: str = ""
    aside: str = ""


@dataclass(frozen=True, kw_only=True)
class Picture:
    """`places` are the holes or blades. Without any, `scale` marks the quarters."""

    plane: str
    seen_from: str
    clockwise: bool
    mark: str
    blades: bool
    places: tuple[Spot, ...]
    scale: tuple[Spot, ...]
    weights: tuple[Spot, ...]
    legend: tuple[Caption, ...]
    footnote: str = ""

    def from_other_end(self) -> Self:
        def mirrored(spots: tuple[Spot, ...]) -> tuple[Spot, ...]:
            return tuple(replace(spot, bearing_deg=-spot.bearing_deg % 360) for spot in spots)

        turned = replace(self, seen_from="the OTHER end", clockwise=not self.clockwise)
        places, scale, weights = map(mirrored, (self.places, self.scale, self.weights))
        return replace(turned, places=places, scale=scale, weights=weights)


def picture_of(
    setup: Setup,
    index: int,
    put_on: Sequence[Weight] = (),
    take_off: Sequence[Weight] = (),
    keep: Sequence[Weight] = (),
) -> Picture:
    plane, words = setup.planes[index], Wording(setup)
    roles: dict[Role, Sequence[Weight]] = {"take-off": take_off, "put-on": put_on, "keep": keep}
    roles = {role: in_plane(weights, index) for role, weights in roles.items()}

    def weight(role: Role, it: Weight) -> Spot:
        bearing, reach = bearing_deg(it.angle_deg, setup.clockwise), it.radius_m / plane.radius_m
        symbol = _SYMBOLS.get(role) or method_of(setup, it).symbol
        return Spot(bearing, words.spot(it), reach, role, symbol)

    def place(number: int, angle_deg: float) -> Spot:
        spot = Spot(bearing_deg(angle_deg, setup.clockwise), str(number), role="place")
        return replace(spot, role="forbidden") if number in plane.forbidden else spot

    return Picture(
        plane=plane.name,
        seen_from=setup.seen_from,
        clockwise=setup.clockwise,
        mark="tach mark" if setup.tach else "0° mark",
        blades=plane.position_name == "blade",
        places=tuple(place(*each) for each in enumerate(plane.positions_deg, 1)),
        scale=tuple(
            Spot(bearing_deg(a, setup.clockwise), f"{words.degrees(a):g}°") for a in (90, 180, 270)
        ),
        weights=tuple(weight(role, each) for role, weights in roles.items() for each in weights),
        legend=tuple(_legend(words, index, roles)),
    )


def _legend(words: Wording, index: int, roles: dict[Role, Sequence[Weight]]) -> Iterator[Caption]:
    setup, plane, put_on = words.setup, words.setup.planes[index], roles["put-on"]
    sliding = [each for each in roles["take-off"] if method_of(setup, each).moves]

    def caption(role: Role, lead: str, alike: list[Weight]) -> Caption:
        weight, method = alike[0], method_of(setup, alike[0])
        first, *others = [f"{words.spot(each)}," for each in alike[:-1]] + [words.spot(alike[-1])]
        phrases = [lead, *method.caption(alike), f"at {first}", *others]
        figure = f"{' '.join([first, *others])} · {' '.join(method.caption(alike))}"
        if method.moves and role == "put-on":
            phrases = [lead, f"to {first}"]
            if len(sliding) == len(put_on):
                old = came_from(sliding, put_on)[put_on.index(weight)]
                phrases.insert(1, f"from {words.spot(old)}")
            figure = " ".join(phrases[1:])
        said = len(phrases)
        if name := piece_name(weight.mass_kg, plane.owned_kg):
            phrases += f"({name})".split()
        if words.on_hub(weight):
            phrases.append("on the hub")
        elif words.needs_radius(weight):
            phrases.append(f"radius {words.length(weight.radius_m)}")
        elif role == "put-on" and len(alike) == 1 and words.distances(alike):
            phrases.append(f"({words.length(round(words.arc_m(weight), 3))} round)")
        return Caption(role, tuple(phrases), lead, sentence_case(figure), " ".join(phrases[said:]))

    for alike in words.grouped(each for each in roles["take-off"] if each not in sliding):
        yield caption("take-off", f"{_SYMBOLS['take-off']} take off", alike)
    for alike in words.grouped(put_on):
        method = method_of(setup, alike[0])
        yield caption("put-on", f"{method.symbol} {method.verb}", alike)
    notes = [*dict.fromkeys(note for each in put_on for note in method_of(setup, each).notes())]
    if not all(map(words.needs_radius, put_on)):
        notes.append(f"radius {words.length(plane.radius_m)}{'' if plane.positions_deg else ','}")
    notes += [] if plane.positions_deg else f"angles {setup.angles.label}".split()
    if notes:
        yield Caption("note", tuple(notes))
    for alike in words.grouped(roles["keep"]):
        yield caption("keep", f"{_SYMBOLS['keep']} {method_of(setup, alike[0]).done}", alike)
