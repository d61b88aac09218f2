"""The dialogs that lead from a key to one of the presenter's commands."""

import asyncio
from collections.abc import Awaitable, Callable
from pathlib import Path

from textual import work
from textual.screen import Screen

from truespin.bench.snapshot import Capture
from truespin.errors import TruespinError
from truespin.jobs import Job
from truespin.jobs.model.field import Answers
from truespin.presenter.commands import PROOFS
from truespin.presenter.presenter import Presenter
from truespin.tui.screens.form import FormScreen
from truespin.tui.screens.menu import MenuScreen
from truespin.tui.text import plain

_AFTER_WRITING = {
    "report": (
        "The report is written",
        "Open it in the browser",
        "Write it as a PDF, to send",
        "Balance another rotor like this",
    ),
    "pdf": ("The PDF is written", "Open it"),
    "paper": ("A disc and a strip, at true size", "Open it in the browser, to print"),
}


class JobActions(Screen[Job | None]):
    """It is dismissed with the job, if the user wants another rotor like it."""

    def __init__(self, presenter: Presenter) -> None:
        super().__init__()
        self.presenter, self.station, self.busy = presenter, presenter.station, False
        # As drawn. The presenter runs ahead of these while a change is in hand.
        self.job, self.view, self.revision = presenter.job, presenter.view, presenter.revision

    def show_job(self, *, step_page: bool = False) -> None:
        raise NotImplementedError

    def action_do(self, key: str, confirmed: bool = False, *, as_drawn: bool = False) -> None:
        presenter, revision = self.presenter, self.revision
        if self.busy:  # the key was meant for a screen that is about to change
            return
        if not confirmed and (asked := presenter.confirmation(key)):
            entries = [plain("Wait"), plain(asked.yes)]
            menu = MenuScreen(asked.title, entries, intro=asked.text, alarm=True)
            self.app.push_screen(
                menu, lambda yes: self.action_do(key, True, as_drawn=as_drawn) if yes else None
            )
            return
        if key in ("motor", "take"):  # these take no time, and must not disarm the bench
            presenter.do(key, revision, confirmed=confirmed)
            return

        async def do(answers: Answers | None = None) -> None:
            # A form may have stood open while the rotor was started: the user has seen to that.
            seen = confirmed or answers is not None
            said = await asyncio.to_thread(presenter.do, key, revision, answers, confirmed=seen)
            self.show_job(step_page=key not in ("save", *_AFTER_WRITING))
            if key in _AFTER_WRITING:
                self._offer(Path(said), *_AFTER_WRITING[key])
            elif said:
                self.notify(said, markup=False, timeout=20)

        if not as_drawn and (form := presenter.form(key)) and form.questions:
            questions = form.questions(self.job)
            self.app.push_screen(FormScreen(form.label, questions, do, intro=form.intro))
        else:
            self._attempt(do)

    def record(self, capture: Capture) -> None:
        async def keep() -> None:
            await asyncio.to_thread(self.presenter.record, capture, self.revision)
            if not capture.run_down:
                self.app.bell()

        self._attempt(keep)

    def action_prove(self) -> None:
        intro = "Measure your own rig with a test weight. The result goes on the report."
        menu = MenuScreen(
            "Prove the rig", [plain(label) for label, _ in PROOFS.values()], intro=intro
        )
        self.app.push_screen(menu, lambda k: None if k is None else self.action_do([*PROOFS][k]))

    @work
    async def _offer(self, path: Path, title: str, *entries: str) -> None:
        menu = MenuScreen(title, [*map(plain, ("Back to the job", *entries))], intro=str(path))
        chosen = await self.app.push_screen_wait(menu)
        if chosen == 1:
            self.app.open_url(path.as_uri())
        elif chosen == 2:
            self.action_do("pdf")
        elif chosen == 3 and await self.may_close():
            self.dismiss(self.job)

    @work
    async def action_leave(self) -> None:
        if not self.busy and await self.may_close():
            self.dismiss(None)

    async def may_close(self) -> bool:
        """Call this from a worker."""
        if not self.presenter.save_error:
            return True
        entries = [plain("Stay, so that I can make room and save"), plain("Leave, and lose it")]
        menu = MenuScreen("! Not saved", entries, intro=self.presenter.save_error, alarm=True)
        return bool(await self.app.push_screen_wait(menu))

    async def on_unmount(self) -> None:
        await asyncio.to_thread(self.presenter.close)

    def _attempt(self, task: Callable[[], Awaitable[None]]) -> None:
        async def attempt() -> None:
            try:
                await task()
            except (TruespinError, OSError) as error:
                self.app.push_screen(MenuScreen.refusal(error))
            self.busy = False
            self.show_job()

        self.busy = True
        self.run_worker(attempt())
