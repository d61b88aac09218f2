"""The first screen: is there a board, and which job?"""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.screen import Screen
from textual.widgets import OptionList

from truespin.errors import InputError, TruespinError
from truespin.jobs import (
    Job,
    RecentJob,
    StoredCalibration,
    read_calibration,
    read_job,
    recent_jobs,
    stored_calibrations,
)
from truespin.jobs.model.field import Answers
from truespin.jobs.setup_answers import with_answers
from truespin.jobs.store.index import line_of
from truespin.presenter import finding
from truespin.presenter.openings import about
from truespin.presenter.presenter import Presenter
from truespin.presenter.setup_forms import new_job, setup_questions, sibling_questions
from truespin.presenter.workshop import WELCOME, Workshop
from truespin.tui.screens.form import FormScreen
from truespin.tui.screens.job import JobScreen
from truespin.tui.screens.menu import Menu, MenuScreen
from truespin.tui.text import Text, plain
from truespin.tui.theme import ACCENT, GOOD, MUTED, WEIGHT
from truespin.tui.widgets.key_bar import KeyBar
from truespin.words import sentence_case

_LOOK_EVERY_S = 2.0
_RECENT_JOBS = 30
_LOGO = """\
╺┳╸┏━┓╻ ╻┏━╸┏━┓┏━┓╻┏┓╻
 ┃ ┣┳┛┃ ┃┣╸ ┗━┓┣━┛┃┃┗┫
 ╹ ╹┗╸┗━┛┗━╸┗━┛╹  ╹╹ ╹"""

Errand = Callable[[], Awaitable[Presenter | None]]


def _entry(name: str, text: str, width: int = 17) -> Content:
    return plain(f"{name:<{width - 2}}  ", "bold") + plain(text)


class StartScreen(Screen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("question_mark", "app.help", "Help"),
        Binding("q", "app.quit", "Quit"),
    ]

    def __init__(self, workshop: Workshop, first: Presenter | None) -> None:
        super().__init__()
        self._workshop, self._first = workshop, first
        self._errands: list[Errand] = []
        self._recent: tuple[RecentJob, ...] = ()
        self._away = self._looking = False
        self._board = Text(plain("○ Looking for the board…", MUTED), id="board")
        self._menu = Menu()

    def compose(self) -> ComposeResult:
        with Vertical(id="welcome"):
            yield Text(plain(_LOGO, ACCENT), id="logo")
            yield Text(WELCOME, id="motto")
            yield self._board
            yield self._menu
        yield KeyBar()

    async def on_mount(self) -> None:
        await self._list_errands()
        self._search = self.set_interval(_LOOK_EVERY_S, self._look_for_board)
        if first := self._first:
            self._run(partial(asyncio.sleep, 0, first))
        elif self._workshop.new_job_name:
            self._run(self._new_job)
        self._look_for_board()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self._run(self._errands[event.option_index])

    async def _list_errands(self) -> None:
        self._recent = recent = await asyncio.to_thread(recent_jobs, limit=_RECENT_JOBS)
        entries: list[tuple[Content, Errand]] = [
            (_entry("New job", "balance a rotor on your bench"), self._new_job)
        ]
        if recent:
            latest = f"{recent[0].name} ({about(recent[0])})"
            entries.append((_entry("Resume", latest), partial(self._resume, recent[0])))
        if len(recent) > 1:
            entries.append((_entry("Earlier jobs", "the latest, to resume"), self._earlier_job))
            entries.append((_entry("Find a job", "by serial number, customer or day"), self._find))
        entries += [
            (_entry("Another rotor", "like one that you did before: no trials"), self._sibling),
            (_entry("The simulator", "practise with no hardware"), self._simulator),
        ]
        self._errands = [errand for _, errand in entries]
        self._menu.set_options(entry for entry, _ in entries)
        self._menu.highlighted = 0

    @work(group="board")
    async def _look_for_board(self) -> None:
        if self._away or self._looking:
            return
        self._looking = True
        try:
            news = plain(f"✓ {await asyncio.to_thread(self._workshop.find_board)}", GOOD)
        except TruespinError as error:
            news = plain(f"○ {error}", WEIGHT)
        self._looking = False
        self._board.show(news)

    def _run(self, errand: Errand) -> None:
        if not self._away:
            self._away = True
            # Any stir in this screen makes Textual repaint the whole of the one above it.
            self._search.pause()
            self.run_worker(self._see_through(errand))

    async def _see_through(self, errand: Errand) -> None:
        try:
            opened = await errand()
            while opened:
                model = await self.app.push_screen_wait(JobScreen(opened))
                await asyncio.to_thread(opened.close)
                opened = await self._like(model.to_calibration) if model else None
        except (TruespinError, OSError) as error:
            await self.app.push_screen_wait(MenuScreen.refusal(error))
        await self._list_errands()
        self._away = False
        self._search.resume()

    async def _choose(self, title: str, entries: list[Content], intro: str = "") -> int | None:
        return await self.app.push_screen_wait(MenuScreen(title, entries, intro=intro))

    async def _resume(self, job: RecentJob) -> Presenter:
        return await asyncio.to_thread(self._workshop.resume, job.path)

    async def _earlier_job(self) -> Presenter | None:
        entries = [_entry(job.name, about(job), 36) for job in self._recent]
        chosen = await self._choose("Earlier jobs", entries)
        return None if chosen is None else await self._resume(self._recent[chosen])

    async def _find(self) -> Presenter | None:
        found = None

        async def submit(answers: Answers) -> None:
            nonlocal found
            found = await asyncio.to_thread(finding.search, answers)

        form = FormScreen("Find a job", finding.QUESTIONS, submit, button="Find")
        await self.app.push_screen_wait(form)
        if found is None:
            return None
        entries = [plain(line_of(job)) for job in found.jobs]
        chosen = await self._choose("Jobs found", entries, finding.left_out(found))
        return None if chosen is None else await self._resume(found.jobs[chosen])

    async def _simulator(self) -> Presenter | None:
        entries = [_entry("One plane", "a thin disc"), _entry("Two planes", "a long rotor")]
        intro = (
            "A simulated rotor with a hidden unbalance. The weights that you enter go onto it, "
            "and the end shows how near you came. It replaces the last practice job."
        )
        chosen = await self._choose("The simulator", entries, intro)
        return None if chosen is None else await asyncio.to_thread(self._workshop.demo, chosen + 1)

    async def _new_job(self, like: StoredCalibration | None = None) -> Presenter | None:
        presets = self._workshop.presets
        entries = [
            _entry(sentence_case(preset.name), preset.description.rpartition(": ")[2].lower(), 18)
            for preset in presets
        ]
        while (chosen := await self._choose("What is the rotor?", entries)) is not None:
            preset = presets[chosen]
            name = self._workshop.new_job_name or sentence_case(preset.name)
            form = partial(FormScreen, f"New job: {preset.name}", setup_questions(preset, name))
            if opened := await self._begin(form, partial(new_job, preset, like=like)):
                return opened
        return None

    async def _sibling(self) -> Presenter | None:
        jobs = [job for job in self._recent if job.runs]
        stored = await asyncio.to_thread(stored_calibrations)
        if not jobs and not stored:
            raise InputError("No rotor has been balanced yet. Do the first one as a new job.")
        entries = [_entry(job.name, about(job), 36) for job in jobs]
        entries += [_entry(path.stem, "stored calibration", 36) for path in stored]
        chosen = await self._choose("Like which one?", entries)
        if chosen is None:
            return None
        if chosen < len(jobs):
            return await self._like(lambda: read_job(jobs[chosen].path).to_calibration())
        return await self._like(lambda: read_calibration(stored[chosen - len(jobs)]))

    async def _like(self, calibrate: Callable[[], StoredCalibration]) -> Presenter | None:
        calibration = await asyncio.to_thread(calibrate)
        if calibration.setup is None:  # it came from a run table
            return await self._new_job(calibration)

        def make(answers: Answers) -> Job:
            job = with_answers(Job.like(calibration, name=calibration.name or "rotor"), answers)
            return job.changed(simulated_as=None)

        intro = (
            "It must be the same kind of rotor, on the same rig, with the sensors and the tach "
            "just where they were. One run then gives the correction."
        )
        questions = sibling_questions(calibration.name)
        form = partial(FormScreen, f"Another like {calibration.name}", questions, intro=intro)
        return await self._begin(form, make)

    async def _begin(
        self, form: Callable[..., FormScreen], make: Callable[[Answers], Job]
    ) -> Presenter | None:
        opened = None

        async def submit(answers: Answers) -> None:
            nonlocal opened
            opened = await asyncio.to_thread(lambda: self._workshop.begin(make(answers)))

        await self.app.push_screen_wait(form(submit, button="Start"))
        return opened
