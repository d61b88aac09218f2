"""Where the weights go: a picture of each plane."""

from textual.app import ComposeResult
from textual.containers import Container

from truespin.jobs import Job
from truespin.jobs.picture import Picture
from truespin.presenter.view import View
from truespin.tui.pages.page import Page
from truespin.tui.widgets.plane_card import PlaneCard


class WeightsPage(Page):
    from_other_end = False
    _pictures: tuple[Picture, ...] = ()

    def compose(self) -> ComposeResult:
        yield Container(PlaneCard(), PlaneCard(), classes="cards")

    @property
    def following(self) -> Picture | None:
        """The next plane to look at, until the last has been shown."""
        later = self.view.pictures[self._at_once * (self._view % self.views + 1) :]
        return later[0] if later else None

    @property
    def _at_once(self) -> int:
        return 2 if self.screen.has_class("-tall") else 1

    def show_job(self, job: Job, view: View) -> None:
        if view.pictures != self._pictures:
            self._pictures, self._view = view.pictures, 0
        super().show_job(job, view)

    def on_resize(self) -> None:
        if self._pictures:
            self.draw_job()

    def turn_round(self) -> None:
        self.from_other_end = not self.from_other_end
        self.draw_job()

    def draw_job(self) -> None:
        shown = self.in_view(self.view.pictures, self._at_once)
        for index, card in enumerate(self.query(PlaneCard)):
            card.display = index < len(shown)
            if card.display:
                card.set_class(self.from_other_end, "other-end")
                card.show(shown[index].from_other_end() if self.from_other_end else shown[index])
