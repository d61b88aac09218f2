"""The application: a theme, the start screen, and a way out."""

import gc
from collections.abc import Sequence
from typing import ClassVar

from textual import work
from textual.app import App
from textual.binding import Binding, BindingType
from textual.filter import LineFilter

from truespin.errors import TruespinError
from truespin.presenter.presenter import Presenter
from truespin.presenter.workshop import Workshop
from truespin.tui.screens.help import HelpScreen
from truespin.tui.screens.job import JobScreen
from truespin.tui.screens.start import StartScreen
from truespin.tui.theme import THEME
from truespin.tui.widgets.glyphs import PlainGlyphs, needs_plain_glyphs


class TruespinApp(App[None]):
    TITLE = "truespin"
    CSS_PATH = "truespin.tcss"
    ENABLE_COMMAND_PALETTE = False
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (130, "-wide")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "-short"), (38, "-tall")]  # noqa: RUF012
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "quit", show=False)]

    def __init__(self, workshop: Workshop, first: Presenter | None = None) -> None:
        super().__init__()
        self.register_theme(THEME)
        self.theme = THEME.name
        self.animation_level = "none"
        self._start = StartScreen(workshop, first)
        self._stand_ins = [PlainGlyphs()] if needs_plain_glyphs() else []

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._stand_ins]

    def on_mount(self) -> None:
        self.push_screen(self._start)

    def action_help(self) -> None:
        self.push_screen(HelpScreen())

    async def action_quit(self) -> None:
        self._quit_if_saved()

    @work
    async def _quit_if_saved(self) -> None:
        for screen in self.screen_stack:
            if isinstance(screen, JobScreen) and not await screen.may_close():
                return
        self.exit()


def run_app(workshop: Workshop, first: Presenter | None) -> None:
    app = TruespinApp(workshop, first)
    # A redraw makes thousands of short-lived objects, and collecting so often holds up the keys.
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)
    app.run()
    if app.return_code:
        raise TruespinError(
            "The screen stopped on a fault of its own. Finished steps are saved: "
            "run `truespin` and choose Resume."
        )
