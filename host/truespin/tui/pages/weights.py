"""Where the weights go: a picture of each plane."""

from textual.app import ComposeResult
from textual.containers import Container

from truespin.tui.pages.page import Page
from truespin.tui.widgets.plane_card import PlaneCard


class WeightsPage(Page):
    from_other_end = False

    def compose(self) -> ComposeResult:
        yield Container(PlaneCard(), PlaneCard(), classes="cards")

    def turn_round(self) -> None:
        self.from_other_end = not self.from_other_end
        self.draw_job()

    def draw_job(self) -> None:
        shown = self.in_view(self.view.pictures)
        for index, card in enumerate(self.query(PlaneCard)):
            card.display = index < len(shown)
            if card.display:
                card.set_class(self.from_other_end, "other-end")
                card.show(shown[index].from_other_end() if self.from_other_end else shown[index])
