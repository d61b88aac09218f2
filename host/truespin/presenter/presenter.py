"""An open job on its bench: the view to draw, and the commands to take."""

from collections.abc import Callable
from threading import Lock

from truespin.bench.snapshot import Capture
from truespin.errors import InputError
from truespin.jobs import Action, Job, JobFolder, StorageError
from truespin.jobs.entry import reading_of
from truespin.jobs.model.field import Answers
from truespin.jobs.restating import what_was_restated
from truespin.jobs.setup_answers import with_answers
from truespin.measure import Recording
from truespin.presenter import run_forms
from truespin.presenter.commands import Command, commands, perform
from truespin.presenter.station import Station
from truespin.presenter.status import (
    Confirmation,
    Status,
    Tone,
    confirmation,
    speed_on_offer,
    status_of,
)
from truespin.presenter.view import view_of


class Presenter:
    """Making one, `do`, `record` and `close` all block, so an interface calls them in a thread.

    `revision` counts the changes, so that a command meant for an earlier view changes nothing.
    `save_error` says why the latest change is not on the disk; it is empty when it is.
    """

    def __init__(self, folder: JobFolder, station: Station) -> None:
        self._folder, self.station, self.path = folder, station, folder.path
        self._turn = Lock()
        self._earlier: list[Job] = []
        self._last_run: Recording | None = None
        self.revision, self.save_error = 0, ""
        self.job, self.view = folder.job, view_of(folder.job)

    @property
    def status(self) -> Status:
        if self.save_error:
            return Status(f"✗ NOT SAVED. {self.save_error}", Tone.ALARM, None, "Save again", "save")
        station = self.station
        return status_of(
            self.job, station.snapshot, station.motor_on, station.vouched_for, station.reads_phone
        )

    def allows(self, key: str) -> bool:
        """The view's commands, and those that need the bench or the job's folder."""
        measuring, simulated = self.view.action is Action.MEASURE, self.station.rotor is not None
        return {
            "motor": simulated,
            "take": measuring,
            "use-speed": bool(speed_on_offer(self.job, self.station.snapshot)),
            "load-file": measuring and not simulated,
            "undo": bool(self._earlier) or self.job.can_cancel,
            "save": True,
            "report": bool(self.job.runs),
            "pdf": bool(self.job.runs),
            "paper": bool(self.view.pictures),
        }.get(key, any(key == each.id for each in self.view.commands))

    def form(self, key: str) -> Command | None:
        """The command, if it has questions."""
        if key == "load-file":
            label = f"{self.view.title}, from a file"
            return Command(key, label, lambda job, _: job, lambda _: run_forms.file_questions())
        command = commands(self.job).get(key)
        return command if command and command.questions else None

    def confirmation(self, key: str) -> Confirmation | None:
        return confirmation(key, self.job, self.station.snapshot)

    def do(
        self, key: str, revision: int, answers: Answers | None = None, *, confirmed: bool = False
    ) -> str:
        """Returns what the user should be told, if anything. For a file, that is its path."""
        with self._turn:
            self._require_current(revision)
            job, asked, folder = self.job, self.confirmation(key), self._folder
            if not self.allows(key):
                raise InputError(f"'{key}' cannot be done now. {self.view.headline}.")
            if asked and not confirmed:
                raise InputError(asked.text)
            match key:
                case "motor":
                    self.station.motor_on = not self.station.motor_on
                case "take":
                    self.station.take_next(job) if confirmed else self.station.take()
                case "report" | "pdf" | "paper":
                    return self._write(key)
                case "save":
                    self._commit(folder.save)
                case "undo":  # never over a run: its recording is on the disk
                    self._commit(lambda: folder.update((self._earlier or [job.cancel()]).pop()))
                case "use-speed":
                    return self._use_speed()
                case "load-file":
                    recording = run_forms.recording_from(answers or {"file": ""})
                    self._record(Capture(reading_of(job, recording), recording, sensors=""))
                case _:
                    changed = perform(job, key, answers, simulated=self.station.rotor is not None)
                    _ = changed.step  # a change that cannot be worked out is not stored
                    self._earlier = (
                        [*self._earlier, job] if changed.runs[len(job.runs) :] == () else []
                    )
                    self._commit(lambda: folder.update(changed))
                    return what_was_restated(job, changed) if key == "set-up" else ""
            return ""

    def follow(self, *, may_capture: bool) -> Capture | None:
        """Call this often, and `record` what it gives. Withhold `may_capture` while a form is open,
        so that no run slips in behind questions that were asked of the job as it stood."""
        station, job = self.station, self.job
        if station.failure:
            raise station.failure
        station.follow(job, may_capture=may_capture)
        # A run-down waits for a form to close: it belongs to a run that is already made.
        while station.captures and (may_capture or not station.captures[0][1].run_down):
            asked_by, capture = station.captures.popleft()
            wanted = capture.recording is self._last_run if capture.run_down else asked_by is job
            if may_capture and wanted:
                return capture
        return None

    def record(self, capture: Capture, revision: int) -> None:
        with self._turn:
            if not capture.run_down:
                self._require_current(revision)
            self._record(capture)

    def close(self) -> None:
        self.station.stop()
        with self._turn:
            self._folder.close()

    def _require_current(self, revision: int) -> None:
        if revision != self.revision:
            raise InputError("The job moved on meanwhile. Look at it, and try again.")

    def _use_speed(self) -> str:
        if (rpm := speed_on_offer(self.job, self.station.snapshot)) is None:
            raise InputError("The speed has changed. Let it steady, and try again.")
        # It runs at least that fast in use, and the weights' pull is worked out from that.
        service_rpm = max(rpm, self.job.setup.service_rpm)
        answers = {"speeds": str(rpm), "rpm": f"{service_rpm:g}"}
        changed = with_answers(self.job, answers, simulated=self.station.rotor is not None)
        self._earlier.append(self.job)
        self._commit(lambda: self._folder.update(changed))
        return f"The tolerance is for {service_rpm:g} rpm in use. The set-up can change that."

    def _record(self, capture: Capture) -> None:
        self._earlier, simulated = [], self.station.rotor is not None
        reading, recording, sensors = capture.reading, capture.recording, capture.sensors
        folder, before, run_down = self._folder, self.job, capture.run_down
        if run_down:
            self._commit(lambda: folder.update(before.with_run_down(run_down)))
            return
        self._commit(
            lambda: folder.record(reading, recording, sensors=sensors, simulated=simulated)
        )
        self._last_run = recording if len(self.job.runs) > len(before.runs) else None

    def _commit(self, change: Callable[[], object]) -> None:
        try:
            change()
            self.save_error = ""
        except StorageError as error:  # the change stands, in memory
            self.save_error = str(error)
        job = self._folder.job
        self.job, self.view, self.revision = job, view_of(job), self.revision + 1

    def _write(self, key: str) -> str:
        from truespin.report import write_certificate, write_report  # slow to import
        from truespin.report.paper import write_paper

        path = self.path / ("report.pdf" if key == "pdf" else f"{key}.html")
        if key == "paper":
            write_paper(path, self.job)
        elif self._folder.unsaved:  # only what is on the disk can be certified
            write_report(path, self.job)
        else:
            write_certificate(path, self.path)
        return str(path)
