"""What the job screen expects of a page."""

import asyncio
import math
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from textual.containers import Container

from truespin.bench.snapshot import Snapshot
from truespin.errors import TruespinError
from truespin.jobs import Job
from truespin.measure import Recording
from truespin.presenter.view import View
from truespin.tui.lifetime import still_there

T = TypeVar("T")


class Page(Container):
    """Only the page on show is told of the job and the bench."""

    job: Job
    view: View
    snapshot: Snapshot | None = None
    views = 1
    """Planes and sensors are drawn two at a time, and this is how many such views there are."""
    _view = 0

    def show_job(self, job: Job, view: View) -> None:
        if job is not getattr(self, "job", None):
            self.job, self.view = job, view
            self.draw_job()

    def show_bench(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self.draw_bench(snapshot)

    def draw_job(self) -> None:
        pass

    def draw_bench(self, snapshot: Snapshot) -> None:
        pass

    def next_view(self) -> None:
        self._view += 1
        self.draw_job()
        if self.snapshot:
            self.draw_bench(self.snapshot)

    def in_view(self, items: Sequence[T], at_once: int = 2) -> Sequence[T]:
        views = max(1, math.ceil(len(items) / at_once))
        if views != self.views:
            self.views = views
            self.refresh_bindings()
        first = at_once * (self._view % views)
        return items[first : first + at_once]


class StudyPage(Page, Generic[T]):
    """A page whose content takes real maths, which is done in a thread every `every_s`."""

    every_s = 1.0
    in_thread = True
    result: T | None = None
    _studying = False
    _studied_s = -math.inf

    def study(self, job: Job, snapshot: Snapshot, recording: Recording) -> T:
        """Runs off the interface's thread, so it must touch no widget."""
        raise NotImplementedError

    def draw_result(self, result: T | None, problem: str) -> None:
        """With a `problem`, `result` is the last one that there was."""
        raise NotImplementedError

    def draw_job(self) -> None:
        self._studied_s = -math.inf

    def draw_bench(self, snapshot: Snapshot) -> None:
        if self._studying or abs(snapshot.time_s - self._studied_s) < self.every_s:
            return
        if (recording := snapshot.recording) is None:
            self.draw_result(self.result, "Nothing is coming from the board.")
            return
        self._studying, self._studied_s = True, snapshot.time_s
        job = self.job
        self.run_worker(self._study(lambda: self.study(job, snapshot, recording)))

    async def _study(self, study: Callable[[], T]) -> None:
        problem = ""
        try:
            self.result = await asyncio.to_thread(study) if self.in_thread else study()
        except TruespinError as error:
            problem = str(error)
        self._studying = False
        if still_there(self):
            self.draw_result(self.result, problem)
