"""What is wrong, and the ways to put it right."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.widgets import OptionList

from truespin.presenter.view import Offer
from truespin.tui.pages.page import Page
from truespin.tui.text import Text, lines, plain
from truespin.tui.theme import BAD, MUTED, WEIGHT


class Remedies(OptionList, inherit_bindings=False):
    """Enter belongs to the screen's one button, which applies the remedy that is highlighted."""

    BINDINGS: ClassVar = [("up", "cursor_up"), ("down", "cursor_down")]


class WarningsPage(Page):
    def compose(self) -> ComposeResult:
        with VerticalScroll(classes="card prose", can_focus=False) as card:
            card.border_title = "warnings"
            yield Text()
        remedies = Remedies(markup=False, classes="card")
        remedies.border_title = "what to do: choose with ↑ ↓"
        yield remedies

    @property
    def choice(self) -> Offer | None:
        index = self.query_one(Remedies).highlighted
        return None if index is None else self.view.choices[index]

    def draw_job(self) -> None:
        parts = []
        for warning in self.view.warnings:
            heading, colour = ("✗ Serious", BAD) if warning.serious else ("! Note", WEIGHT)
            parts += [
                plain(heading, f"bold {colour}") + plain(f"  {warning.code}", MUTED),
                plain(warning.message),
                plain(""),
            ]
        self.query_one(Text).show(lines(*parts[:-1]) if parts else "There are no warnings.")

        menu, choices = self.query_one(Remedies), self.view.choices
        menu.set_options(plain(choice.label) for choice in choices)
        menu.display = bool(choices)
        menu.highlighted = 0 if choices else None
