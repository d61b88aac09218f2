"""A canvas in polar coordinates, on which circles come out round."""

import math

from textual.geometry import Size
from textual_hires_canvas import Canvas

from truespin.jobs.picture import dial_point

_COLUMNS_PER_ROW = 2  # a cell is twice as tall as it is wide
_DOTS_PER_ROW = 4
_SIDE_COLUMNS = 3  # kept for labels


class Dial(Canvas):
    """Points are complex numbers, and the rim is the unit circle. Subclasses give `draw`."""

    ALLOW_SELECT = False

    def __init__(self) -> None:
        super().__init__(1, 1)
        self._taken: set[tuple[int, int]] = set()
        self._drawn_size = Size(0, 0)
        self._hub = 0.5, 0.5
        self.rim_rows = 1
        """The rim's radius: whole rows, so that its top and sides fall in the middle of cells."""

    @property
    def dot(self) -> float:
        """The size of the finest detail, as a share of the rim's radius."""
        return 1 / (self.rim_rows * _DOTS_PER_ROW)

    def draw(self) -> None:
        raise NotImplementedError

    def redraw(self) -> None:
        width, height = self._drawn_size = self.size
        if width and height:
            self._hub = (width - 1) // 2 + 0.5, (height - 1) // 2 + 0.5
            self.rim_rows = max(1, min((height - 3) // 2, (width - 1 - 2 * _SIDE_COLUMNS) // 4))
            with self.batch_refresh():
                self.reset(self.size)
                self._taken.clear()
                self.draw()

    def on_resize(self) -> None:
        if self.size != self._drawn_size:
            self.redraw()

    def arc(
        self, radius: float, style: str, start_deg: float = 0, sweep_deg: float = 360,
        *, centre: complex = 0, gap_dots: float = 0.5,
    ) -> None:  # fmt: skip
        length_dots = math.radians(abs(sweep_deg)) * radius / self.dot
        count = 4 * math.ceil(max(1, min(length_dots / gap_dots, 2000) / 4))
        bearings = (start_deg + sweep_deg * k / count for k in range(count + 1))
        radius *= 0.999  # or the dots at the quarters fall just outside
        self._dots([centre + dial_point(radius, bearing) for bearing in bearings], style)

    def line(self, start: complex, end: complex, style: str, *, gap_dots: float = 0.7) -> None:
        count = math.ceil(abs(end - start) / self.dot / gap_dots) or 1
        self._dots([start + (end - start) * k / count for k in range(count + 1)], style)

    def symbol(self, point: complex, char: str, style: str) -> None:
        """Labels keep clear of it."""
        self._write(*self._cell(point), char, style)

    def label(self, point: complex, text: str, style: str, *, side: int = 0) -> bool:
        """Text centred on the point, or to its left (-1) or right (1). False if it has no room."""
        column, row = self._cell(point)
        column += {-1: -len(text) - 1, 0: -(len(text) // 2), 1: 2}[side]
        fits = 0 <= column <= self.size.width - len(text) and 0 <= row < self.size.height
        near = {(column + k, row) for k in range(-1, len(text) + 1)}
        if not fits or near & self._taken:
            return False
        self._write(column, row, text, style)
        return True

    def heading(self, text: str, style: str) -> None:
        """Text in the top left corner."""
        self._write(0, 0, text, style)

    def rim_label(self, bearing_deg: float, text: str, style: str) -> bool:
        """Text just outside the rim."""
        on_rim = dial_point(1, bearing_deg)
        if abs(on_rim.real) > 0.45:
            side = 1 if on_rim.real > 0 else -1
            # Where the rim runs nearly level, it fills the next cells of the same row.
            beside = on_rim + side * 0.8 * on_rim.imag**2 / self.rim_rows
            return self.label(beside, text, style, side=side)
        return self.label(dial_point(1 + 1.2 / self.rim_rows, bearing_deg), text, style)

    def _position(self, point: complex) -> tuple[float, float]:
        x, y = self._hub
        return x + point.real * self.rim_rows * _COLUMNS_PER_ROW, y - point.imag * self.rim_rows

    def _cell(self, point: complex) -> tuple[int, int]:
        x, y = self._position(point)
        return math.floor(x), math.floor(y)

    def _dots(self, points: list[complex], style: str) -> None:
        # The nudge keeps a line along an axis from flickering between two rows of dots.
        positions = (self._position(point + 1e-6 - 1e-6j) for point in points)
        self.set_hires_pixels(positions, style=style)

    def _write(self, column: int, row: int, text: str, style: str) -> None:
        for offset, char in enumerate(text):
            self.set_pixel(column + offset, row, char, style)
            self._taken.add((column + offset, row))
