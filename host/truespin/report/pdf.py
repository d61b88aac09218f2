"""Lays a report out as a PDF: one page, and the annex after it if that is wanted."""

import base64
import io
import unicodedata
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from reportlab import platypus
from reportlab.graphics.shapes import Drawing, Line, Rect
from reportlab.lib import colors, enums, pagesizes
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, Paragraph, Spacer, Table

from truespin.errors import InputError
from truespin.report import plots
from truespin.report.content import Bar, Content, Section
from truespin.report.fields import Fields

_INK, _MUTED, _RULE = map(colors.HexColor, ("#1c2530", "#55606b", "#d5dae0"))
_TONES = {"pass": "#1a7f37", "fail": "#b3261e"}
_PAPERS = {"a4": pagesizes.A4, "letter": pagesizes.LETTER}
_MARGIN = 14 * mm
_SMALLEST = 0.75  # of the usual type, which is then 6 pt. More than that goes on to a second page
_FONT, _BOLD = "DejaVuSans", "DejaVuSans-Bold"
_WHOLE = ((0, 0), (-1, -1))


@cache
def _letters() -> frozenset[int]:
    """Registers matplotlib's own fonts, which have Latin, Greek and Cyrillic on every system."""
    folder = Path(matplotlib.get_data_path(), "fonts", "ttf")
    fonts = [TTFont(name, folder / f"{name}.ttf") for name in (_FONT, _BOLD)]
    for font in fonts:
        pdfmetrics.registerFont(font)
    pdfmetrics.registerFontFamily(_FONT, normal=_FONT, bold=_BOLD)
    return frozenset(fonts[0].face.charToGlyph).intersection(fonts[1].face.charToGlyph)


def _markup(text: str) -> str:
    """A name is refused sooner than printed as boxes, or backwards."""
    text = unicodedata.normalize("NFC", text)
    for letter in text.replace("\n", ""):
        if ord(letter) not in _letters() or unicodedata.bidirectional(letter) in ("R", "AL"):
            raise InputError(
                f"The PDF cannot print '{letter}' (U+{ord(letter):04X}): it has Latin, Greek and "
                "Cyrillic. Spell the name in those, or write the report as .html and print that."
            )
    return escape(text).replace("\n", "<br/>")


def _text(
    text: str, size: float = 8, *, lead: str = "", bold: bool = False, **style: Any
) -> Paragraph:
    markup = f"<b>{_markup(lead)}</b> {_markup(text)}" if lead else _markup(text)
    style = {"fontName": _BOLD if bold else _FONT, "textColor": _INK, **style}
    return Paragraph(markup, ParagraphStyle("", fontSize=size, leading=1.25 * size, **style))


def _small(text: str, **style: Any) -> Paragraph:
    return _text(text, 6.8, textColor=_MUTED, **style)


def _grid(rows: list[list[Any]], widths: list[float], *style: Any, **options: Any) -> Table:
    """The widths are relative, so that the table fills whatever holds it."""
    usual: list[Any] = [("VALIGN", *_WHOLE, "TOP"), ("FONT", *_WHOLE, _FONT, 8)]
    usual += [(f"{side}PADDING", *_WHOLE, 0) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")]
    shares = [f"{100 * width / sum(widths)}%" for width in widths]
    return Table(rows, shares, style=[*usual, *style], **options)


def _padded(across: float, down: float) -> list[Any]:
    sides = {"LEFT": across, "RIGHT": across, "TOP": down, "BOTTOM": down}
    return [(f"{side}PADDING", *_WHOLE, points) for side, points in sides.items()]


def _title(title: str) -> list[Flowable]:
    rule = platypus.HRFlowable("100%", 0.6, color=_INK, spaceBefore=1, spaceAfter=3)
    return [Spacer(0, 3 * mm), _text(title, 9, bold=True), rule]


def _fields(fields: Fields) -> Table:
    rows = [[_text(name, textColor=_MUTED), _text(value)] for name, value in fields]
    return _grid(rows, [2, 5], ("BOTTOMPADDING", *_WHOLE, 1))


def _bar(bar: Bar) -> Drawing:
    width = 30 * mm
    drawing = Drawing(width, 10)
    for share, colour in ((1, "#eceff2"), (bar.upper, "#9cc0e6"), (bar.value, "#0b5cad")):
        part = Rect(0, 1.5, share * width, 7)
        part.fillColor, part.strokeColor = colors.HexColor(colour), None
        drawing.add(part)
    drawing.add(Line(Bar.LIMIT * width, -0.5, Bar.LIMIT * width, 10.5, strokeColor=_INK))
    return drawing


def _table(section: Section) -> Table:
    columns = section.columns
    sides = [enums.TA_RIGHT if each.numeric else enums.TA_LEFT for each in columns]
    rows: list[list[Any]] = [
        [_small(each.title, alignment=side) for each, side in zip(columns, sides, strict=True)]
    ]
    rows += [
        [
            _bar(cell) if isinstance(cell, Bar) else _text(cell, bold=each.strong, alignment=side)
            for cell, each, side in zip(row, columns, sides, strict=True)
        ]
        for row in section.rows
    ]
    style = [*_padded(4, 2), ("LEFTPADDING", (0, 0), (0, -1), 0)]
    style += [("LINEABOVE", (0, 1), (-1, -1), 0.4, _RULE)]
    return _grid(rows, [each.width for each in columns], *style, repeatRows=1, splitInRow=1)


def _image(png: bytes, width: float, height: float, align: Any = "CENTER") -> Flowable:
    return platypus.Image(io.BytesIO(png), width, height, kind="proportional", hAlign=align)


def _pictures(pictures: tuple[tuple[str, Figure], ...], across: int, width: float) -> Table:
    cells: list[Any] = [
        [_image(plots.png(figure), width, width), _text(caption, 7, alignment=enums.TA_CENTER)]
        for caption, figure in pictures
    ]
    cells += [""] * (-len(cells) % across)
    rows = [cells[first : first + across] for first in range(0, len(cells), across)]
    return _grid(rows, [1] * across, ("ALIGN", *_WHOLE, "CENTER"))


def _section(section: Section) -> list[Flowable]:
    parts: list[Flowable] = [_table(section)] if section.rows else []
    parts += [_text(text, lead=lead, spaceAfter=1.5) for lead, text in section.items]
    note = [_small(section.note, spaceBefore=2)] if section.note else []
    count = len(section.pictures)
    if section.items and count in (1, 2) and len(section.items) <= 24:
        beside = _pictures(section.pictures, count, 42 * mm)
        return [*_title(section.title), _grid([[parts + note, beside]], [4 - count, count])]
    if count:
        across, width = (4, 42 * mm) if section.items else (min(count, 3), 58 * mm)
        parts.append(_pictures(section.pictures, across, width))
    return [*_title(section.title), *parts, *note]


def _head(content: Content) -> list[Flowable]:
    shop = content.letterhead
    parts: list[Flowable] = []
    if shop.name or shop.address or shop.logo:
        logo = _image(base64.b64decode(shop.logo), 50 * mm, 16 * mm, "RIGHT") if shop.logo else ""
        who = [_text(shop.name, 11, bold=True), _text(shop.address, textColor=_MUTED)]
        style = [("ALIGN", (1, 0), (1, 0), "RIGHT"), ("LINEBELOW", *_WHOLE, 0.4, _RULE)]
        style += [("BOTTOMPADDING", *_WHOLE, 5)]
        parts += [_grid([[who, logo]], [2, 1], *style), Spacer(0, 2.5 * mm)]
    named = [_text(content.kind.upper(), 9, textColor=_MUTED), _text(content.name, 15, bold=True)]
    heading = [[named, "", _fields(content.heading)]]
    parts += [_grid(heading, [12, 1, 12], ("VALIGN", *_WHOLE, "BOTTOM")), Spacer(0, 2.5 * mm)]
    if content.simulated:
        box = [("BOX", *_WHOLE, 1, _INK), ("BACKGROUND", *_WHOLE, colors.HexColor("#fff6d6"))]
        said = _text(content.simulated, lead="Simulated data.")
        parts += [_grid([[said]], [1], *box, *_padded(10, 4)), Spacer(0, 2 * mm)]
    tone = colors.HexColor(_TONES.get(content.tone, "#9a6700"))
    verdict = _text(content.verdict.upper(), 14, bold=True)
    reasons = [_text(reason, spaceAfter=2) for reason in content.reasons]
    frame = [("BOX", *_WHOLE, 1.2, tone), ("BACKGROUND", (0, 0), (0, 0), tone)]
    frame += [("VALIGN", *_WHOLE, "MIDDLE"), *_padded(8, 5), ("LEFTPADDING", (0, 0), (0, 0), 0)]
    wide = 14 if len(content.verdict) <= 4 else 24
    return [*parts, _grid([["", verdict, reasons]], [2, wide, 98 - wide], *frame)]


def _page(content: Content) -> list[Flowable]:
    left, right = ([*_title(title), _fields(fields)] for title, fields in content.columns)
    parts = [*_head(content), _grid([[left, "", right]], [12, 1, 12])]
    parts += [part for section in content.sections for part in _section(section)]
    lines = [
        [_text(value, 9) for _, value in content.signatures],
        [_small(name) for name, _ in content.signatures],
    ]
    style: list[Any] = [("LINEABOVE", (0, 1), (-1, 1), 0.6, _INK)]
    style += [("TOPPADDING", (0, 0), (-1, 0), 7 * mm), ("NOSPLIT", *_WHOLE)]
    return [*parts, _grid(lines, [2, 2, 1], *style), _small(content.footer, spaceBefore=3 * mm)]


def _fitted(content: Content, width: float, height: float) -> list[Flowable]:
    """Shrunk to one page, if it can then be read. Nothing is ever left off."""
    measurer = Canvas(io.BytesIO())
    for percent in range(100, round(100 * _SMALLEST) - 1, -5):
        scale, whole = percent / 100, _grid([[_page(content)]], [1])
        if whole.wrapOn(measurer, width / scale, height / scale)[1] <= height / scale:
            return [_Scaled(whole, scale)]
    return _page(content)


class _Scaled(Flowable):
    def __init__(self, inner: Flowable, scale: float) -> None:
        super().__init__()
        self._inner, self._scale = inner, scale

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        size = self._inner.wrapOn(self.canv, width / self._scale, height / self._scale)
        return width, size[1] * self._scale

    def draw(self) -> None:
        self.canv.scale(self._scale, self._scale)
        self._inner.drawOn(self.canv, 0, 0)


def render_pdf(content: Content, *, annex: bool = False) -> bytes:
    _letters()
    size, pdf = _PAPERS[content.letterhead.paper], io.BytesIO()
    width, height = size[0] - 2 * _MARGIN, size[1] - 2 * _MARGIN

    def foot(canvas: Canvas, _: object) -> None:
        """A page that comes loose still says what it belongs to."""
        said = ["SIMULATED DATA"] * bool(content.simulated)
        said += [content.name[:50], dict(content.heading).get("Certificate", "")]
        line = _small(" · ".join(filter(None, [*said, f"Page {canvas.getPageNumber()}"])))
        line.wrapOn(canvas, width, _MARGIN)
        line.drawOn(canvas, _MARGIN, 0.6 * _MARGIN)

    story = _fitted(content, width, height)
    if annex and content.annex:
        story += [platypus.PageBreak(), _text("Annex", 13, bold=True)]
        story += [part for section in content.annex for part in _section(section)]
    frame = platypus.Frame(_MARGIN, _MARGIN, width, height, 0, 0, 0, 0)
    document = platypus.BaseDocTemplate(
        pdf,
        pagesize=size,
        pageTemplates=[platypus.PageTemplate(frames=[frame], onPage=foot)],
        title=f"{content.kind}: {content.name}",
        author=content.letterhead.name,
        creator="truespin",
        initialFontName=_FONT,
    )
    document.build(story)
    return pdf.getvalue()
