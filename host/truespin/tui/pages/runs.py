"""The ledger: every run, with its weights and readings."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.content import Content
from textual.widgets import OptionList

from truespin.presenter.view import RunView
from truespin.tui.pages.page import Page
from truespin.tui.text import lines, plain
from truespin.tui.theme import MUTED


class RunList(OptionList, inherit_bindings=False):
    BINDINGS: ClassVar = [("up", "cursor_up"), ("down", "cursor_down")]


def _entry(run: RunView) -> Content:
    facts = [f"{run.rpm} rpm" if run.rpm else "", *run.notes]
    facts.append("DROPPED: d restores it" if run.dropped else "")
    heading = plain(f"Run {run.number}, {run.kind}", "bold")
    heading += plain("  ·  ".join(["", *filter(None, facts)]))
    weights, readings = "; ".join(run.weights) or "no weights", "   ".join(run.readings)
    entry = lines(heading, plain(f"  {weights}"), plain(f"  {readings}"))
    return entry.stylize("strike", len(heading)) if run.dropped else entry


class RunsPage(Page):
    _count = 0

    def compose(self) -> ComposeResult:
        runs = RunList(markup=False, classes="card")
        runs.border_title = "runs: choose with ↑ ↓"
        runs.border_subtitle = "readings: the 1x, peak, at its lag; their g is gravity"
        yield runs

    @property
    def chosen(self) -> RunView | None:
        index = self.query_one(RunList).highlighted
        return None if index is None or not self.view.runs else self.view.runs[index]

    def draw_job(self) -> None:
        runs, menu = self.view.runs, self.query_one(RunList)
        chosen = menu.highlighted if len(runs) == self._count else len(runs) - 1
        entries = [_entry(run) for run in runs]
        menu.set_options(entries or [plain("No run has been made yet.", MUTED)])
        menu.highlighted = chosen if runs else None
        self._count = len(runs)
