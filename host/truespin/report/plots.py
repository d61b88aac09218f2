"""The certificate's pictures. No text of the user's goes into them."""

import io
import math
from collections.abc import Sequence
from functools import lru_cache
from typing import cast

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from truespin.jobs import Plane, RunKind, Setup, Weight
from truespin.jobs.picture import dial_point, picture_of

_INK, _FAINT, _ACCENT = "#1c2530", "#b9c0c8", "#0b5cad"
# The shapes differ as well as the colours, for a printer with none.
_MARKS = {
    RunKind.INITIAL: ("s", _INK, _INK),
    RunKind.TRIAL: ("^", "white", "#5c6670"),
    RunKind.CHECK: ("o", _ACCENT, _ACCENT),
}
_MOST_NUMBERED = 24
_SIZE_IN = 2.3


def svg(figure: Figure) -> bytes:
    drawn = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "truespin"}):
        figure.savefig(drawn, format="svg", metadata={"Date": None, "Creator": None})
    return drawn.getvalue()


@lru_cache(maxsize=16)  # a page is laid out several times over, to find the size that fits
def png(figure: Figure) -> bytes:
    drawn = io.BytesIO()
    figure.savefig(drawn, format="png", dpi=250)
    return drawn.getvalue()


def polar_plot(runs: Sequence[tuple[int, RunKind, complex, float]]) -> Figure:
    """Each run's number, kind, 1x vector and u95. Lag runs anticlockwise from the top."""
    figure = Figure((_SIZE_IN, _SIZE_IN))
    axes = cast(PolarAxes, figure.add_axes((0.14, 0.14, 0.72, 0.72), polar=True))
    axes.set_theta_zero_location("N")
    ring = np.exp(1j * np.linspace(0, math.tau, 49))
    reach = 1.25 * max(abs(vector) + u95 for _, _, vector, u95 in runs) or 1.0
    labels: dict[complex, list[str]] = {}
    for number, kind, vector, u95 in runs:
        shape, face, edge = _MARKS[kind]
        circle = vector + u95 * ring
        axes.plot(np.angle(circle), abs(circle), color=edge, linewidth=0.5)
        axes.plot(np.angle(vector), abs(vector), shape, mfc=face, mec=edge, markersize=5)
        near = next((other for other in labels if abs(other - vector) < reach / 6), vector)
        labels.setdefault(near, []).append(str(number))
    for vector, numbers in labels.items():
        at = (float(np.angle(vector)), abs(vector))
        axes.annotate(
            ",".join(numbers), at, (4, 3), textcoords="offset points", size=8, weight="bold"
        )
    axes.set_ylim(0, reach)
    axes.yaxis.set_major_locator(MaxNLocator(3))
    axes.set_thetagrids(range(0, 360, 45))
    emptiest = max(
        range(22, 360, 45),
        key=lambda at: min(abs(v - reach * np.exp(1j * math.radians(at)) / 2) for v in labels),
    )
    axes.set_rlabel_position(emptiest)
    axes.tick_params(labelsize=6.5, pad=-1, colors="#5c6670")
    axes.grid(color=_FAINT, linewidth=0.4)
    axes.spines["polar"].set_color(_FAINT)
    return figure


def speed_plot(
    before: dict[float, float], after: dict[float, float], *, joined: bool = False
) -> Figure:
    """The 1x amplitude by rpm, as found and as left."""
    figure = Figure((_SIZE_IN * 1.5, _SIZE_IN), layout="constrained")
    axes = figure.add_subplot()
    for label, kind, levels in (
        ("before", RunKind.INITIAL, before),
        ("after", RunKind.CHECK, after),
    ):
        shape, face, _ = _MARKS[kind]
        if levels:
            axes.plot(
                list(levels),
                list(levels.values()),
                shape + "-" * joined,
                color=face,
                label=label,
                markersize=3 if joined else 6,
            )
    if min([*before.values(), *after.values()], default=0) > 0:
        axes.set_yscale("log")
    axes.set_xlabel("rpm", size=7)
    axes.tick_params(which="both", labelsize=6.5)
    axes.grid(color=_FAINT, linewidth=0.4)
    axes.legend(fontsize=7)
    return figure


def rotor_plot(setup: Setup, plane: Plane, weights: Sequence[tuple[str, Weight]]) -> Figure:
    """The plane seen from the set-up's named end, with each weight under its letter."""
    figure = Figure((_SIZE_IN, _SIZE_IN))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-1.65, 1.65), ylim=(-1.65, 1.65), aspect=1)
    axes.axis("off")
    picture = picture_of(setup, setup.planes.index(plane), keep=[weight for _, weight in weights])
    outermost = max([1.0, *(spot.reach for spot in picture.weights)])

    def at(bearing_deg: float, radius: float) -> tuple[float, float]:
        point = dial_point(radius, bearing_deg)
        return point.real, point.imag

    def write(text: str, where: tuple[float, float], size: float, color: str = "#5c6670") -> None:
        axes.text(*where, text, size=size, color=color, ha="center", va="center_baseline", zorder=5)

    axes.add_patch(Circle((0, 0), 1.17, fc="#f3f5f7", ec=_INK, linewidth=0.8))
    axes.add_patch(Circle((0, 0), 0.08, fc=_FAINT))
    axes.plot(*at(0, 1.27), "v", color=_INK, markersize=6)
    write("mark, 0°", at(0, 1.48), 7, _INK)
    for mark in picture.scale:
        write(mark.label, at(mark.bearing_deg, 1.4), 6.5)
    way = 1 if picture.clockwise else -1
    arc = np.array([at(way * bearing_deg, 0.42) for bearing_deg in np.linspace(-70, 60, 30)])
    axes.plot(*arc.T, color=_INK, linewidth=0.8)
    arrow = {"arrowstyle": "-|>", "color": _INK}
    axes.annotate("", at(way * 80, 0.42), at(way * 55, 0.43), arrowprops=arrow)
    write("rotation", (0, -0.28), 6.5)
    for place in picture.places:
        shape, where = (
            "x" if place.role == "forbidden" else "o",
            at(place.bearing_deg, 1 / outermost),
        )
        axes.plot(*where, shape, mfc="white", mec="#5c6670", markersize=3, mew=0.6)
        if len(picture.places) <= _MOST_NUMBERED:
            write(place.label, at(place.bearing_deg, 1 / outermost - 0.24), 5.5)
    spots: dict[tuple[float, float], list[tuple[str, Weight]]] = {}
    for lettered, each in zip(weights, picture.weights, strict=True):
        spots.setdefault(at(each.bearing_deg, each.reach / outermost), []).append(lettered)
    for spot, together in spots.items():
        removed = together[0][1].removed
        axes.plot(*spot, "o", mfc="white" if removed else _ACCENT, mec=_ACCENT, markersize=11)
        letters = "".join(letter for letter, _ in together)
        write(letters, spot, 7.5 if len(letters) == 1 else 6, _ACCENT if removed else "white")
    return figure
