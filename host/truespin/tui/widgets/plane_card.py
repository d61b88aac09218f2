"""A plane's picture, with the same work spelt out beside it."""

from textual.app import ComposeResult
from textual.containers import Container, VerticalScroll
from textual.content import Content
from textual.geometry import Size
from textual.widget import Widget

from truespin.jobs.picture import Caption, Picture
from truespin.tui.large_type import large
from truespin.tui.text import lines, plain
from truespin.tui.widgets.rotor_picture import STYLES, RotorPicture

_MORE = "▼ PgDn: more"


def _large(caption: Caption, width: int) -> list[Content]:
    first, space, rest = caption.figure.partition(" ")
    return large(first.upper() + space + rest, STYLES[caption.role], width)


class Legend(Widget):
    """Unlike plain wrapping, this never parts a number from its unit."""

    entries: tuple[Caption, ...] = ()

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return len(self._lines(width))

    def render(self) -> Content:
        return lines(*self._lines(self.size.width))

    def _lines(self, width: int) -> list[Content]:
        room = self.parent.size.height if isinstance(self.parent, Widget) else 0
        for enlarge in (True, False):
            if len(rows := self._rows(width, enlarge)) <= room or not room:
                return rows
        return [plain(_MORE, "bold reverse"), *rows]

    def _rows(self, width: int, enlarge: bool) -> list[Content]:
        wrapped = []
        # All the new weights or none, so that a small one is not overlooked beside a large one.
        figures = {each: _large(each, width) for each in self.entries if each.role == "put-on"}
        for entry in self.entries:
            if enlarge and all(figures.values()):
                wrapped += figures.get(entry, [])
            (line, *phrases), style = entry.phrases, STYLES[entry.role]
            indent = "" if line[:1].isalnum() else "  "  # under the words, not the symbol
            for phrase in phrases:
                if len(f"{line} {phrase}") <= width:
                    line += f" {phrase}"
                else:
                    wrapped.append(plain(line, style))
                    line = indent[: max(0, width - len(phrase))] + phrase
            wrapped.append(plain(line, style))
        return [part for line in wrapped for part in line.wrap(max(width, 1)) or [line]]


class LegendBox(VerticalScroll, can_focus=False):
    def on_resize(self) -> None:
        self.query_one(Legend).refresh(layout=True)  # whether it fits may have changed


class PlaneCard(Container):
    DEFAULT_CLASSES = "card"

    def compose(self) -> ComposeResult:
        yield RotorPicture()
        with LegendBox(classes="legend"):
            yield Legend()

    def show(self, picture: Picture) -> None:
        self.border_title = plain(f"{picture.plane}, seen from {picture.seen_from}")
        self.border_subtitle = plain(picture.footnote)
        self.query_one(RotorPicture).show(picture)
        legend = self.query_one(Legend)
        legend.entries = picture.legend
        legend.refresh(layout=True)
        self.query_one(LegendBox).scroll_home(animate=False)
