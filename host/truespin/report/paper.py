"""A disc and a strip to print at true size, marked where the weights of this step go."""

import math
from collections.abc import Iterator
from html import escape
from pathlib import Path

from truespin.formats import write_atomically
from truespin.jobs import Job, Weight, Wording
from truespin.jobs.picture import bearing_deg, dial_point
from truespin.report.files import require_free

_WIDEST_MM = 170.0  # fits both A4 and Letter
_STYLE = (
    "body{font:11pt sans-serif;margin:10mm} svg{display:block;margin:3mm 0;break-inside:avoid} "
    "section+section{break-before:page} line,circle,rect{stroke:#000;stroke-width:.2;fill:none} "
    ".weight{stroke:#c00;stroke-width:.6} text{font-size:2.6px;text-anchor:middle} "
    "h2{font-size:13pt}"
)


def _svg(width_mm: float, height_mm: float, parts: list[str]) -> str:
    size = (
        f'width="{width_mm:g}mm" height="{height_mm:g}mm" viewBox="0 0 {width_mm:g} {height_mm:g}"'
    )
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{"".join(parts)}</svg>'


def _line(start: complex, end: complex, kind: str = "") -> str:
    ends = f'x1="{start.real:.2f}" y1="{start.imag:.2f}" x2="{end.real:.2f}" y2="{end.imag:.2f}"'
    return f'<line class="{kind}" {ends}/>'


def _text(at: complex, text: str) -> str:
    return f'<text x="{at.real:.2f}" y="{at.imag + 0.9:.2f}">{escape(text)}</text>'


def _disc(words: Wording, radius_mm: float, weights: list[Weight]) -> str:
    """A large rotor gets a smaller disc, and a small one room round it: the angles hold."""
    rim_mm = min(max(radius_mm, 35.0), _WIDEST_MM / 2 - 8)
    centre = (rim_mm + 8) * (1 + 1j)

    def at(angle_deg: float, out_mm: float) -> complex:
        return (
            centre + dial_point(out_mm, bearing_deg(angle_deg, words.setup.clockwise)).conjugate()
        )

    circles = {rim_mm, min(radius_mm, rim_mm), 1.0}
    parts = [
        f'<circle cx="{centre.real:g}" cy="{centre.imag:g}" r="{r:g}"/>' for r in sorted(circles)
    ]
    every = 1 if rim_mm >= 50 else 2
    for degree in range(0, 360, every):
        inner = 0 if degree % 30 == 0 else rim_mm - (3 if degree % 10 == 0 else 1.5)
        parts.append(_line(at(degree, inner), at(degree, rim_mm)))
        if degree % 30 == 0:
            parts.append(
                _text(at(degree, rim_mm + 4), f"{words.degrees(degree):g}°" if degree else "mark")
            )
    head, tail = at(-50, rim_mm / 2), at(-10, rim_mm / 2)
    barbs = (head + (tail - head) * (1 + side) / 5 for side in (0.5j, -0.5j))
    parts += [_line(head, end) for end in (tail, *barbs)] + [_text(at(-30, 0.7 * rim_mm), "turns")]
    parts += [_line(centre, at(each.angle_deg, rim_mm + 2), "weight") for each in weights]
    return _svg(2 * centre.real, 2 * centre.real, parts)


def _strips(words: Wording, radius_mm: float, weights: list[Weight]) -> Iterator[str]:
    """One turn, in as many equal pieces as the page needs."""
    per_deg = math.radians(radius_mm)
    count = next(
        n for n in (1, 2, 3, 4, 6, 12, 36, 360) if 360 / n * per_deg <= _WIDEST_MM or n == 360
    )
    span = 360 // count
    for first in range(0, 360, span):
        parts = [f'<rect x="4" y="0.5" width="{span * per_deg:.2f}" height="11"/>']
        for degree in range(first, first + span + 1, 1 if per_deg > 0.9 else 5):
            x_mm = 4 + (degree - first) * per_deg
            parts.append(_line(x_mm + 0.5j, x_mm + (5j if degree % 10 == 0 else 2.5j)))
            if degree % (10 if per_deg > 0.9 else 30) == 0:
                parts.append(_text(x_mm + 7j, f"{degree}°"))
        for at_deg in (words.degrees(each.angle_deg) for each in weights):
            if first <= at_deg < first + span:
                x_mm = 4 + (at_deg - first) * per_deg
                parts.append(_line(x_mm + 0.5j, x_mm + 11.5j, "weight"))
        way = "→" if words.setup.angles == "with-rotation" else "←"
        parts.append(_text(4 + span * per_deg / 2 + 10.3j, f"the rotor turns {way}"))
        yield _svg(round(span * per_deg + 8, 2), 12, parts)


def render_paper(job: Job) -> str:
    setup, words = job.setup, Wording(job.setup)
    rule = _svg(
        104,
        8,
        [_line(2 + 2j, 102 + 2j), *(_line(x, x + 4j) for x in (2, 102)), _text(52 + 5j, "100 mm")],
    )
    sections = []
    for index, plane in enumerate(setup.planes):
        weights = [each for each in job.step.put_on if each.plane == index]
        marked = f"The red lines mark {words.weights(weights)}. " if weights else ""
        intro = (
            f"{marked}Print at 100 %, and check the 100 mm line. Centre the disc on the shaft, "
            f"facing {setup.seen_from}. Or join the strips and wrap them round the circle of "
            f"{words.length(plane.radius_m)} radius, with 0° on the mark. {words.counting} "
            "Take the paper off before you run the rotor."
        )
        radius_mm = 1e3 * plane.radius_m
        pictures = "".join(
            [rule, _disc(words, radius_mm, weights), *_strips(words, radius_mm, weights)]
        )
        title = escape(f"{setup.name}: {plane.name}")
        sections.append(f"<section><h2>{title}</h2><p>{escape(intro)}</p>{pictures}</section>")
    head = f'<meta charset="utf-8"><title>{escape(setup.name)}</title><style>{_STYLE}</style>'
    return f"<!doctype html><html><head>{head}</head><body>{''.join(sections)}</body></html>"


def write_paper(path: str | Path, job: Job) -> None:
    write_atomically(require_free(path), render_paper(job))
