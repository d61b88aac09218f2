"""A sensor's 1x as a point: its distance out is the amplitude, and its bearing the lag."""

import math
from dataclasses import replace

from truespin.jobs.picture import bearing_deg, dial_point
from truespin.presenter.live import Vectors
from truespin.tui.theme import ACCENT, FAINT, INK, MUTED, WEIGHT
from truespin.tui.widgets.dial import Dial
from truespin.vectors import angle_deg

_ROUND_SCALES = (1, 1.5, 2, 3, 4, 6, 8, 10)


def round_scale(largest: float) -> float:
    """The least round number that holds `largest`."""
    if not 0 < largest < math.inf:
        return 1.0
    decade = 10.0 ** math.floor(math.log10(largest))
    return next((step for step in _ROUND_SCALES if step * decade >= largest), 10) * decade


class PolarPlot(Dial):
    vectors = Vectors()
    _scale = 1.0

    def show(self, vectors: Vectors) -> None:
        if self._looks_the_same(vectors):
            return
        self.vectors = vectors
        sizes = [abs(vector) for _, vector in vectors.earlier]
        largest = max([*sizes, abs(vectors.live or 0) + vectors.u95])
        # A reading that hovers at a round number must not make the scale flap.
        if not 0.55 * self._scale < largest <= self._scale:
            self._scale = round_scale(1.05 * largest)
        self.redraw()

    def draw(self) -> None:
        vectors = self.vectors
        self.line(-1, 1, FAINT, gap_dots=4)
        self.line(-1j, 1j, FAINT, gap_dots=4)
        self.arc(0.5, FAINT, gap_dots=3)
        self.arc(1, FAINT)
        if vectors.live is not None and vectors.has_phase:
            tip = self._point(vectors.live)
            self.line(0, tip, ACCENT)
            self.arc(vectors.u95 / self._scale, ACCENT, centre=tip)
        elif vectors.live is not None:
            self.arc(abs(vectors.live) / self._scale, ACCENT)
        for number, vector in reversed(vectors.earlier):
            # Runs 1 and 2 side by side must not read as 12.
            for side in (0, -1, 1):
                if self.label(self._point(vector), str(number), f"bold {WEIGHT}", side=side):
                    break
        if vectors.live is not None and vectors.has_phase:
            self.symbol(self._point(vectors.live), "●", INK)
        if vectors.live is not None or vectors.earlier:
            # In the corner, where there is room for it however small the plot.
            self.heading(f"rim {self._scale:g} {vectors.unit}".strip(), MUTED)
        for lag_deg in (0, 90, 180, 270):
            bearing, text = bearing_deg(lag_deg, vectors.clockwise), f"{lag_deg}°"
            if not self.rim_label(bearing, text, MUTED) and lag_deg:
                self.label(dial_point(1, bearing), text, MUTED)

    def _looks_the_same(self, new: Vectors) -> bool:
        old = self.vectors
        if new.live is None or old.live is None:
            return new == old
        moved = abs(new.live - old.live) + abs(new.u95 - old.u95)
        rest = replace(new, live=old.live, u95=old.u95)
        return rest == old and moved < self.dot * self._scale / 2

    def _point(self, vector: complex) -> complex:
        bearing = bearing_deg(angle_deg(vector), self.vectors.clockwise)
        return dial_point(abs(vector) / self._scale, bearing)
