"""The end of a job: what is left in each plane, against what is permitted."""

from collections.abc import Iterator

from textual.app import ComposeResult
from textual.containers import Container, VerticalScroll
from textual.content import Content

from truespin.jobs import Job, Outcome, Wording, unbalances
from truespin.presenter.view import Gauge, VerdictView, View
from truespin.standards import Verdict
from truespin.tui.large_type import large
from truespin.tui.pages.page import Page
from truespin.tui.text import Text, lines, plain
from truespin.tui.theme import ACCENT, BAD, FAINT, GOOD, MUTED, WEIGHT
from truespin.tui.widgets.figure import Figure
from truespin.vectors import angle_deg

_LOOKS = {Verdict.PASS: ("✓", GOOD), Verdict.TOO_CLOSE: ("?", WEIGHT), Verdict.FAIL: ("✗", BAD)}
_MOST_LISTED = 4
_MARGIN_COLUMNS = 11  # the frame, its padding, a scroll bar and the symbols


def _bar(gauge: Gauge, width: int, colour: str) -> Content:
    """With its uncertainty shaded, and the limit at two thirds of the way."""
    at_limit = 2 * width // 3
    solid = min(width, max(1, round(at_limit * gauge.value)))
    shaded = max(solid, round(min(width, at_limit * (gauge.value + gauge.u95))))
    bar = plain("█" * solid + "░" * (shaded - solid), colour) + plain("·" * (width - shaded), FAINT)
    return (
        bar[:at_limit]
        + plain("┃")
        + bar[at_limit:]
        + plain("▶" if gauge.value > 1.5 else "", colour)
    )


def _result(view: View, shown: VerdictView, width: int) -> Iterator[Content]:
    name_width = max(len(gauge.name) for gauge in shown.gauges)
    text_width = max(len(gauge.text) for gauge in shown.gauges)
    for gauge in shown.gauges:
        symbol, colour = _LOOKS[gauge.verdict]
        bar = _bar(gauge, max(9, width - name_width - text_width - _MARGIN_COLUMNS), colour)
        yield plain(f"{symbol} ", colour) + f"{gauge.name:<{name_width}} " + bar + f" {gauge.text}"
    fitted = "; ".join(view.on_rotor) or "no weights"
    if len(view.on_rotor) > _MOST_LISTED:
        fitted = f"{len(view.on_rotor)} weights or holes, listed in tab 3 and in the report"
    yield plain("\nOn the rotor now: ", MUTED) + plain(f"{fitted}.")
    for verdict, text in shown.notes:
        symbol, colour = _LOOKS[verdict] if verdict else ("", "")
        yield plain(f"{symbol} {text}".lstrip(), colour)


def _truth_table(job: Job, outcome: Outcome, hidden_kg_m: tuple[complex, ...]) -> Iterator[Content]:
    words = Wording(job.setup)

    def vector(unbalance_kg_m: complex) -> str:
        degrees = words.degrees(angle_deg(unbalance_kg_m))
        return f"{words.unbalance(abs(unbalance_kg_m))} @ {degrees:g}°"

    yield plain(f"{'':<9}{'hidden unbalance':<22}{'you measured':<22}truly left", MUTED)
    planes = job.setup.planes
    fitted = unbalances(job.on_rotor, len(planes))
    for index, (plane, found) in enumerate(zip(planes, outcome.found_kg_m, strict=True)):
        bare, left = hidden_kg_m[index], hidden_kg_m[index] + fitted[index]
        row = plain(f"{plane.name:<9}{vector(bare):<21} {vector(found):<21} ")
        share = f"{words.unbalance(abs(left))} ({abs(left / bare):.2%})"
        yield row + plain(share, f"bold {ACCENT}")


class VerdictPage(Page):
    hidden_kg_m: tuple[complex, ...] = ()
    """The bare unbalance of a simulated rotor, by plane."""

    def compose(self) -> ComposeResult:
        with VerticalScroll(can_focus=False):
            yield Text(id="banner")
            yield Container(Figure(), Figure(), classes="figures")
            yield Text(id="result", classes="card prose")
            yield Text(id="truth", classes="card prose")

    def on_resize(self) -> None:
        if hasattr(self, "job"):
            self.draw_job()

    def draw_job(self) -> None:
        job, shown = self.job, self.view.verdict
        if (outcome := job.outcome) is None or shown is None:
            return
        banner = self.query_one("#banner", Text)
        banner.set_classes(shown.verdict.value)
        small = plain(f"{_LOOKS[shown.verdict][0]}  {shown.word}  ·  {shown.grade}")
        banner.show(lines(*large(shown.word, "", self.size.width - _MARGIN_COLUMNS), small))

        planes, figures = [gauge for gauge in shown.gauges if gauge.amount], self.query(Figure)
        for index, figure in enumerate(figures):
            figure.display = index < len(planes) <= len(figures)
            if figure.display:
                figure.show(
                    f"{planes[index].unit} left in {planes[index].name}", planes[index].amount
                )

        result = self.query_one("#result", Text)
        result.border_title = "unbalance left, against the limit ┃"
        result.show(lines(*_result(self.view, shown, self.size.width)))

        truth = self.query_one("#truth", Text)
        truth.display = bool(self.hidden_kg_m)
        if self.hidden_kg_m:
            truth.border_title = "the simulator's hidden truth"
            truth.border_subtitle = f"angles {job.setup.angles.label}"
            truth.show(lines(*_truth_table(job, outcome, self.hidden_kg_m)))
