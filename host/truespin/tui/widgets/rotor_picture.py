"""Draws the picture of one plane in a terminal."""

import math

from truespin.jobs.picture import Picture, Spot, dial_point
from truespin.tui.theme import ACCENT, BAD, FAINT, INK, MUTED, WEIGHT
from truespin.tui.widgets.dial import Dial
from truespin.vectors import gap_deg

STYLES = {"take-off": f"bold {BAD}", "put-on": f"bold {WEIGHT}", "keep": MUTED, "note": MUTED}
_ARROW_REACH = 0.55
_ARROW_DEG = 100
# The way that a clockwise rotor moves at each bearing.
_ARROWHEADS = {0: "▶", 90: "▼", 180: "◀", 270: "▲"}


def _point(spot: Spot) -> complex:
    return dial_point(min(1.0, spot.reach), spot.bearing_deg)


class RotorPicture(Dial):
    picture: Picture | None = None

    def show(self, picture: Picture) -> None:
        self.picture = picture
        self.redraw()

    def draw(self) -> None:
        if (picture := self.picture) is None:
            return
        # Every second or third place, say, if all would run together.
        places = picture.places[:: max(1, math.ceil(len(picture.places) / (4 * self.rim_rows)))]
        new = [spot for spot in picture.weights if spot.role == "put-on"]
        old = [spot for spot in reversed(picture.weights) if spot.role != "put-on"]
        for place in places if picture.blades else ():
            self.line(0.72 * _point(place), _point(place), FAINT)
        self.arc(1, MUTED)
        for place in places:
            self.symbol(_point(place), *(("-", MUTED) if place.role == "forbidden" else ("○", INK)))
        for spot in new:
            self.line(0, _point(spot), WEIGHT)
        self._draw_rotation(picture.clockwise, new)
        self.symbol(0, "+", INK)
        for spot in old:
            # Moved in a little, if a new weight would hide it.
            hidden = any(abs(_point(spot) - _point(each)) * self.rim_rows < 0.8 for each in new)
            inwards = 1 - 1.2 / self.rim_rows if hidden else 1
            self.symbol(_point(spot) * inwards, spot.symbol, STYLES[spot.role])
        for spot in new:
            self.symbol(_point(spot), spot.symbol, WEIGHT)
        coming_off = [spot for spot in old if spot.role == "take-off"]
        self._draw_labels(picture.mark, [*new, *coming_off, *(places or picture.scale)])

    def _draw_rotation(self, clockwise: bool, spokes: list[Spot]) -> None:
        """The arrow ends at a quarter, where a character can point truly, clear of the spokes."""
        sweep_deg = _ARROW_DEG if clockwise else -_ARROW_DEG

        def clearance(head_deg: int) -> float:
            middle_deg = head_deg - sweep_deg / 2
            return min((gap_deg(middle_deg, spoke.bearing_deg) for spoke in spokes), default=0)

        head_deg = max(_ARROWHEADS, key=clearance)
        self.arc(_ARROW_REACH, ACCENT, head_deg - sweep_deg, sweep_deg)
        head = _ARROWHEADS[head_deg if clockwise else (head_deg + 180) % 360]
        self.symbol(dial_point(_ARROW_REACH, head_deg), head, ACCENT)
        if self.rim_rows >= 7:
            self.label(dial_point(0.27, head_deg - sweep_deg / 2), "turns", ACCENT)

    def _draw_labels(self, mark: str, spots: list[Spot]) -> None:
        """The most needed come first: a label with no room left is skipped."""
        above = dial_point(1 + 1 / self.rim_rows, 0)
        self.symbol(above, "▽", f"bold {INK}")
        self.label(above, mark, INK, side=-1)

        def name(bearing: float, text: str, style: str) -> bool:
            if gap_deg(bearing, 0) >= 3 and self.rim_label(bearing, text, style):
                return True
            return (bearing < 25 or bearing > 357) and self.label(above, text, style, side=1)

        named = set()
        for spot in spots:
            style = STYLES.get(spot.role, MUTED)
            if spot.bearing_deg not in named and not name(spot.bearing_deg, spot.label, style):
                name(spot.bearing_deg, spot.label.split()[-1], style)
            named.add(spot.bearing_deg)
