"""Someone at the keyboard, with the emulator in virtual time.

The bench has no thread here. Its time passes only in `run_until`, and only while the interface
is at rest, so a test takes the same course however busy the machine is.
"""

import asyncio
import functools
import time
from contextlib import asynccontextmanager

from textual import events
from textual.keys import key_to_character

from truespin.demo import DemoRotor
from truespin.jobs import Action, Bench
from truespin.presenter.station import Station
from truespin.presenter.workshop import Workshop
from truespin.tui.app import TruespinApp
from truespin.tui.screens.form import FormScreen
from truespin.tui.screens.job import JobScreen

PATIENCE_S = 120  # only ever reached by a test that has failed


def in_event_loop(test):
    @functools.wraps(test)
    def run(*args, **kwargs):
        asyncio.run(test(*args, **kwargs))

    return run


class HandCranked(Station):
    def start(self):
        pass


class VirtualWorkshop(Workshop):
    def find_board(self):
        """A search runs by the wall clock, and would let the emulator's time pass."""
        return "Found the board."

    def make_station(self, job, *, simulated):
        rotor = DemoRotor.for_job(job, realtime=False) if simulated else None
        port = rotor.port if rotor else self.port
        return HandCranked(Bench.for_setup(port, job.setup, retry_s=0), rotor)


class User:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app
        self.bells = 0
        self.app.bell = self._hear_bell

    def _hear_bell(self):
        self.bells += 1

    @property
    def bench(self):
        return next(s for s in self.app.screen_stack if isinstance(s, JobScreen))

    @property
    def job(self):
        return self.bench.job

    @property
    def snapshot(self):
        return self.bench.station.snapshot

    def rows(self):
        """The characters on the screen."""
        return [strip.text for strip in self.app.screen._compositor.render_strips()]

    def text(self):
        """The screen as running text, less its frames."""
        frames = str.maketrans(dict.fromkeys("│┃", " "))
        return " ".join(" ".join(self.rows()).translate(frames).split())

    async def wait_for(self, condition):
        deadline = time.monotonic() + PATIENCE_S
        await self.pilot.pause(0)
        while not condition():
            assert self.app.is_running, "the app has stopped"
            assert time.monotonic() < deadline, "\n".join(["gave up waiting at:", *self.rows()])
            await asyncio.sleep(0.05)

    async def see(self, *texts):
        await self.wait_for(lambda: all(text in self.text() for text in texts))

    async def laid_out(self):
        """Until the screen has caught up with its widgets, and has stopped changing."""
        before = None
        while before != (before := self.rows()):
            drawn = asyncio.Event()
            self.app.screen.call_after_refresh(drawn.set)
            await drawn.wait()
            await self.pilot.pause(0)

    async def click_on(self, text):
        """The last place where it shows."""
        await self.see(text)
        await self.laid_out()
        y, row = [(y, row) for y, row in enumerate(self.rows()) if text in row][-1]
        await self.pilot.click(offset=(row.rindex(text) + 1, y))

    def send(self, *keys):
        for key in keys:
            self.app.post_message(events.Key(key, key if len(key) == 1 else key_to_character(key)))

    async def press(self, *keys):
        for key in keys:
            self.send(key)
            await self.pilot.pause(0)
            await self.pilot.pause(0)

    async def type(self, text):
        """Over whatever the field holds."""
        await self.press("end", "ctrl+u")
        self.app.post_message(events.Paste(text))
        await self.wait_for(lambda: self.app.focused.value == text)

    async def fill(self, **answers):
        """Go down a form with the arrow keys, answering the questions named."""
        await self.wait_for(lambda: isinstance(self.app.screen, FormScreen) and self.app.focused)
        for key, answer in answers.items():
            for _ in range(100):
                question = getattr(self.app.focused.parent, "question", None)
                if question and question.key.replace(" ", "_").replace("-", "_") == key:
                    break
                await self.press("down")
            else:
                raise AssertionError(f"no question {key}")
            if not question.options:
                await self.type(answer)
            assert not question.options or answer in question.options
            while self.app.focused.value != answer:
                await self.press("right")

    async def submit(self, **answers):
        await self.fill(**answers)
        form = self.app.screen
        await self.press("ctrl+s")
        await self.wait_for(lambda: form not in self.app.screen_stack)

    async def at_rest(self):
        await self.wait_for(
            lambda: (
                isinstance(screen := self.app.screen, JobScreen)
                and screen.is_mounted
                and not screen.busy
            )
        )

    async def run_until(self, condition, limit_steps=3000):
        """Let the bench's time pass, in steps of about 50 ms."""
        await self.at_rest()
        screen = self.bench
        screen.follow_bench()
        for _ in range(limit_steps):
            screen.station.step()
            if screen.station.captures:
                screen.follow_bench()
                await self.at_rest()
                screen.follow_bench()
            if condition():
                screen.follow_bench()
                return
        raise AssertionError("\n".join([f"still waiting: {self.snapshot.message}", *self.rows()]))

    async def run_for(self, seconds):
        await self.run_until(lambda: self.snapshot is not None)
        end_s = self.snapshot.time_s + seconds
        await self.run_until(lambda: self.snapshot.time_s >= end_s)

    async def until_run_is_taken(self):
        await self.at_rest()
        runs = len(self.job.runs + self.job.test_runs)
        await self.run_until(lambda: len(self.job.runs + self.job.test_runs) > runs)

    async def until_still(self):
        await self.run_until(lambda: not self.snapshot.turning)

    async def confirm_fitted(self, **answers):
        await self.wait_for(lambda: self.bench.status.command in ("fit", "next-plane"))
        while self.bench.status.command != "fit":
            await self.press("enter")
        await self.see("Enter: Done as drawn")
        await self.press("c" if answers else "enter")
        if answers:
            await self.submit(**answers)
        await self.at_rest()

    async def do_simulated_step(self):
        """With Enter alone, as the screen says."""
        await self.run_until(lambda: self.snapshot is not None)
        if self.job.step.action is Action.MEASURE:
            await self.see("Enter: Switch on")
            await self.press("enter")
            await self.until_run_is_taken()
        else:
            await self.see("Enter: Switch off")
            await self.press("enter")
            await self.until_still()
            await self.confirm_fitted()


@asynccontextmanager
async def sitting_at(workshop, first=None, size=(80, 24)):
    async with TruespinApp(workshop, first).run_test(size=size) as pilot:
        user = User(pilot)
        if first:
            await user.at_rest()
        yield user
