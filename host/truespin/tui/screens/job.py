"""The bench screen: lamps on top, a page in the middle, and the next thing to do at the bottom."""

from dataclasses import replace
from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.widgets import ContentSwitcher, OptionList

from truespin.bench.snapshot import Snapshot
from truespin.jobs import Action
from truespin.presenter.presenter import Presenter
from truespin.presenter.status import Status, Tone
from truespin.tui.lifetime import still_there
from truespin.tui.pages.charts import BodePage, SpectrumPage, WavePage
from truespin.tui.pages.diagnosis import DiagnosisPage
from truespin.tui.pages.live import LivePage
from truespin.tui.pages.page import Page
from truespin.tui.pages.runs import RunsPage
from truespin.tui.pages.verdict import VerdictPage
from truespin.tui.pages.warnings import WarningsPage
from truespin.tui.pages.weights import WeightsPage
from truespin.tui.screens.job_actions import JobActions
from truespin.tui.widgets.key_bar import KeyBar, TabBar
from truespin.tui.widgets.next_panel import NextPanel
from truespin.tui.widgets.status_bar import StatusBar
from truespin.tui.widgets.trail import Sidebar

_FRAMES_PER_S = 13
_SHOW_STEP, _NEXT_PLANE = "show-step", "next-plane"
_TABS = ("job", "live", "runs", "wave", "spectrum", "bode", "diagnosis", "warnings")
_STEP_PAGES = {
    Action.MEASURE: "live",
    Action.FIT: "weights",
    Action.REVIEW: "warnings",
    Action.DONE: "verdict",
}


class JobScreen(JobActions):
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "next", "Next", show=False, priority=True),
        Binding("r", "on_run('redo')", "Redo"),
        Binding("e", "on_run('edit')", "Edit"),
        Binding("d", "on_run('drop')", "Drop"),
        Binding("m", "do('motor')", "Motor"),
        Binding("c", "do('fit')", "Change"),
        Binding("v", "other_end", "Other end"),
        Binding("n", "next_view", "More"),
        Binding("t", "do('type-readings')", "Type"),
        Binding("f", "do('load-file')", "File"),
        Binding("x", "do('paper')", "Paper"),
        Binding("w", "do('restate-weights')", "Weights"),
        Binding("a", "do('trim')", "Trim again"),
        Binding("k", "do('skip-proof')", "Skip"),
        Binding("o", "prove", "Prove"),
        Binding("u", "do('undo')", "Undo"),
        Binding("p", "do('report')", "Report"),
        Binding("s", "do('set-up')", "Set-up"),
        Binding("escape", "leave", "Jobs", key_display="Esc"),
        Binding("question_mark", "app.help", "Help"),
        Binding("q", "app.quit", "Quit"),
        Binding("left", "next_tab(-1)", show=False),
        Binding("right", "next_tab(1)", show=False),
        Binding("pageup", "turn_page(-1)", show=False),
        Binding("pagedown", "turn_page(1)", show=False),
        *(Binding(str(key), f"tab('{tab}')", show=False) for key, tab in enumerate(_TABS, 1)),
    ]

    def __init__(self, presenter: Presenter) -> None:
        super().__init__(presenter)
        self.status = Status()
        self._tabs = TabBar(_TABS)
        self._tabs.active = "job"
        self._drawn: Snapshot | None = None
        self._bar, self._panel = StatusBar(), NextPanel()
        self._pages: dict[str, Page] = {
            "live": LivePage(id="live"),
            "weights": WeightsPage(id="weights"),
            "warnings": WarningsPage(id="warnings"),
            "verdict": VerdictPage(id="verdict"),
            "runs": RunsPage(id="runs"),
            "wave": WavePage(id="wave"),
            "spectrum": SpectrumPage(id="spectrum"),
            "bode": BodePage(id="bode"),
            "diagnosis": DiagnosisPage(id="diagnosis"),
        }

    def compose(self) -> ComposeResult:
        yield self._bar
        yield self._tabs
        with Horizontal(id="middle"):
            yield Sidebar()
            yield ContentSwitcher(*self._pages.values())
        yield self._panel
        yield KeyBar()

    def on_mount(self) -> None:
        self._bar.show_bench(None, uses_tach=self.job.setup.tach)
        self.show_job()
        self.follow_bench()
        self.station.start()
        self.set_interval(1 / _FRAMES_PER_S, self.follow_bench)

    @property
    def page(self) -> Page:
        tab = self._tabs.active
        return self._pages[_STEP_PAGES[self.view.action] if tab == "job" else tab]

    def show_job(self, *, step_page: bool = False) -> None:
        presenter = self.presenter
        self.job, self.view, self.revision = presenter.job, presenter.view, presenter.revision
        if not still_there(self):
            return
        if step_page and not isinstance(self.page, RunsPage):
            self._tabs.active = "job"
        self._bar.show_name(
            self.view.name, simulated=bool(self.station.rotor) or self.view.simulated
        )
        self.query_one(Sidebar).show_view(self.view)
        self._show_page()

    def follow_bench(self) -> None:
        station = self.station
        if not still_there(self):
            return
        if capture := self.presenter.follow(may_capture=self.is_active and not self.busy):
            self.record(capture)
        snapshot = station.snapshot
        if snapshot is not None and snapshot is not self._drawn and self._worth_drawing(snapshot):
            self._drawn = snapshot
            self._bar.show_bench(snapshot, uses_tach=self.job.setup.tach)
            self.page.show_bench(snapshot)
        self._show_prompt()

    def _worth_drawing(self, new: Snapshot) -> bool:
        """Drawing behind a dialog is costly, but its lamps and warning must never be stale."""
        old = self._drawn
        return self.is_active or not old or (old.lamps, old.turning) != (new.lamps, new.turning)

    def _show_page(self) -> None:
        if not still_there(self):
            return
        page = self.page
        self.query_one(ContentSwitcher).current = page.id
        if isinstance(page, VerdictPage) and (rotor := self.station.rotor):
            page.hidden_kg_m = rotor.bare_unbalance_kg_m
        page.show_job(self.job, self.view)
        if self._drawn:
            page.show_bench(self._drawn)
        self.set_focus(next((menu for menu in page.query(OptionList) if menu.display), None))
        self._show_prompt()
        self.refresh_bindings()

    @on(OptionList.OptionHighlighted)
    def _show_prompt(self) -> None:
        page, view, status = self.page, self.view, self.presenter.status
        on_step = self._tabs.active == "job"
        if self.busy:
            status = status if status.tone is Tone.ALARM else Status("Working…", Tone.BUSY)
        elif status.command == "save":
            pass
        elif isinstance(page, WarningsPage) and (choice := page.choice):
            text = status.text if status.tone is Tone.ALARM else choice.label
            status = replace(status, text=text, button="Do this", command=choice.id)
        elif not on_step and status.command in ("fit", "report"):
            status = replace(status, button="Show it", command=_SHOW_STEP)
        elif status.command == "fit" and isinstance(page, WeightsPage) and page.following:
            status = replace(status, button=f"Next, {page.following.plane}", command=_NEXT_PLANE)
        self.status = status
        self._panel.show(view, status, beside_step=on_step, roomy=self.has_class("-tall"))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        """The footer lists just the keys that mean something now."""
        page, on_runs = self.page, isinstance(self.page, RunsPage)
        if action == "do":
            anywhere = parameters[0] in ("motor", "undo", "report", "set-up")
            return self.presenter.allows(str(parameters[0])) and (anywhere or not on_runs)
        return {
            "on_run": on_runs and bool(self.view.runs),
            "other_end": isinstance(page, WeightsPage),
            "next_view": page.views > 1,
            "prove": self.presenter.allows("prove") and not on_runs,
        }.get(action, True)

    def action_next(self) -> None:
        self._show_prompt()
        if self.status.command == _SHOW_STEP:
            self.action_tab("job")
        elif self.status.command == _NEXT_PLANE:
            self.action_next_view()
        elif self.status.command:
            self.action_do(self.status.command, as_drawn=self.status.command == "fit")
            self._show_prompt()

    def action_tab(self, tab: str) -> None:
        self.station.give_way()
        self._tabs.active = tab
        self._show_page()

    def action_next_tab(self, by: int) -> None:
        self.action_tab(_TABS[(_TABS.index(self._tabs.active) + by) % len(_TABS)])

    def on_resize(self) -> None:
        self.call_after_refresh(self._show_page)

    def action_turn_page(self, by: int) -> None:
        for box in (*self.page.query(VerticalScroll), *self._panel.query(VerticalScroll)):
            box.scroll_relative(y=by * max(1, box.size.height - 1), animate=False)

    def action_next_view(self) -> None:
        self.page.next_view()
        self._show_prompt()

    def action_other_end(self) -> None:
        self.query_one(WeightsPage).turn_round()

    def action_on_run(self, verb: str) -> None:
        if run := self.query_one(RunsPage).chosen:
            if verb == "redo":
                self.action_tab("job")
            self.action_do(f"{'restore' if verb == 'drop' and run.dropped else verb}-{run.number}")
