"""The one job that every screen is looking at, as JSON."""

import secrets
import time
from dataclasses import asdict, replace
from pathlib import Path
from threading import Event, Lock, Thread
from typing import Any, Self

from truespin.errors import InputError, TruespinError
from truespin.jobs import Action
from truespin.jobs.model.field import Answers
from truespin.presenter.openings import Opening, openings
from truespin.presenter.presenter import Presenter
from truespin.presenter.question import Question, answers_from
from truespin.presenter.status import Status, Tone
from truespin.presenter.workshop import WELCOME, Workshop
from truespin.web.plots import Json, plot

_FOLLOW_EVERY_S = 0.05
_FORM_HOLDS_S = 1.5
_WRITTEN = ("report", "paper")
# What `Presenter.allows` knows beside the view's commands.
_EXTRAS = {
    "undo": "Undo",
    "motor": "Switch the simulated motor on or off",
    "load-file": "Load a recording",
    "paper": "Download a paper template",
    "report": "Download the report",
}


class Session:
    """Any thread may call it. A screen sends back the `stamp` of what it drew, and a command with
    an old stamp changes nothing."""

    def __init__(self, workshop: Workshop, first: Presenter | None = None) -> None:
        self._workshop = workshop
        self.presenter: Presenter | None = None
        self._turn, self._stopping = Lock(), Event()
        self._form_open_until_s = 0.0
        self._visit = self._failure = self._refusal = ""
        self._thread = Thread(target=self._run, name="session", daemon=True)
        self._enter(first)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        with self._turn:
            self._enter(None)

    @property
    def stamp(self) -> str:
        if (presenter := self.presenter) is None:
            return self._visit
        # The simulated motor's switch is no change to the job, but a second tap would undo it.
        return f"{self._visit}.{presenter.revision}.{presenter.station.motor_on}"

    def state(self, drawn: str, *, form_open: bool = False, chart: str = "") -> Json:
        """The screen itself is left out if it is `drawn` already. This never waits its turn."""
        # The stamp is read first: if a change slips in, a tap is refused rather than misapplied.
        stamp, presenter = self.stamp, self.presenter
        if form_open and stamp == drawn:
            self._form_open_until_s = time.monotonic() + _FORM_HOLDS_S
        state: Json = {"stamp": stamp}
        if stamp != drawn:
            state["screen"] = _job_screen(presenter) if presenter else self._start_screen()
        if presenter:
            state["live"] = self._live(presenter, chart)
        return state

    def find_board(self) -> str:
        try:
            return "" if self.presenter else self._workshop.find_board()
        except TruespinError as error:
            return str(error)

    def form(self, stamp: str, key: str, typed: Answers) -> Json:
        """The questions that are asked, given the answers so far."""
        self._require_current(stamp)
        title, intro, questions = self._questions(key)
        answers = answers_from(questions, typed)
        asked = [
            {**_question(each), "unit": each.unit(answers)}
            for each in questions
            if each.asked(answers)
        ]
        return {"title": title, "intro": intro, "questions": asked}

    def do(self, stamp: str, key: str, typed: Answers, *, confirmed: bool = False) -> Json:
        with self._turn:
            self._require_current(stamp)
            if key == "load-file":
                raise InputError("The page names no file on the computer. Upload the recording.")
            answers = answers_from(self._questions(key)[2], typed)
            if (presenter := self.presenter) is None:
                self._enter(self._opening(key).open(answers))
                return {}
            if key == "leave":
                if presenter.save_error:
                    raise InputError(f"The job is not saved. {presenter.save_error}")
                self._enter(None)
                return {}
            if not confirmed and (asked := presenter.confirmation(key)):
                return {"confirm": asdict(asked)}
            said = presenter.do(key, presenter.revision, answers, confirmed=confirmed)
            self._refusal = ""
            return {"download": f"files/{key}"} if key in _WRITTEN else {"said": said}

    def load(self, stamp: str, recording: Path) -> None:
        with self._turn:
            self._require_current(stamp)
            if (presenter := self.presenter) is None:
                raise InputError("Open a job first.")
            presenter.do("load-file", presenter.revision, {"file": str(recording)})

    def written(self, key: str) -> Path | None:
        if (presenter := self.presenter) is None or key not in _WRITTEN:
            return None
        return path if (path := presenter.path / f"{key}.html").is_file() else None

    @property
    def _form_is_open(self) -> bool:
        return time.monotonic() < self._form_open_until_s

    def _follow(self, presenter: Presenter) -> None:
        if capture := presenter.follow(may_capture=not self._form_is_open):
            try:
                presenter.record(capture, presenter.revision)
                self._refusal = ""
            except TruespinError as error:
                self._refusal = str(error)
                presenter.follow(may_capture=False)  # so that the bench is armed anew
        # The simulator's operator switches off for the work, as a user would at the machine.
        if presenter.station.motor_on and presenter.view.action is Action.FIT:
            presenter.do("motor", presenter.revision)

    def _run(self) -> None:
        while not self._stopping.wait(_FOLLOW_EVERY_S):
            with self._turn:
                try:
                    if self.presenter and not self._failure:
                        self._follow(self.presenter)
                except Exception as error:  # shown, so that no screen freezes on old figures
                    self._failure = (
                        f"✗ truespin has stopped measuring ({error!r}). Look for yourself whether "
                        "it turns. Finished steps are saved: open the job again."
                    )

    def _enter(self, presenter: Presenter | None) -> None:
        earlier, self.presenter = self.presenter, presenter
        self._visit, self._failure, self._refusal = secrets.token_hex(4), "", ""
        if earlier:
            earlier.close()
        if presenter:
            presenter.follow(may_capture=True)
            presenter.station.start()

    def _require_current(self, stamp: str) -> None:
        if stamp != self.stamp:
            raise InputError("The job moved on meanwhile. Look at it, and try again.")

    def _opening(self, key: str) -> Opening:
        for each in openings(self._workshop):
            if each.id == key:
                return each
        raise InputError("That job is no longer listed. Choose another.")

    def _questions(self, key: str) -> tuple[str, str, list[Question]]:
        if (presenter := self.presenter) is None:
            opening = self._opening(key)
            questions = opening.questions() if opening.questions else ()
            return f"{opening.group}: {opening.label}", "", list(questions)
        if (form := presenter.form(key)) and form.questions:
            return form.label, form.intro, list(form.questions(presenter.job))
        return "", "", []

    def _start_screen(self) -> Json:
        listed = [
            {"id": o.id, "group": o.group, "label": o.label, "about": o.about}
            | {"asks": bool(o.questions)}
            for o in openings(self._workshop)
        ]
        return {"welcome": WELCOME, "openings": listed}

    def _live(self, presenter: Presenter, chart: str) -> Json:
        status, snapshot = presenter.status, presenter.station.snapshot
        if self._failure:
            status, snapshot = Status(self._failure, Tone.ALARM), None
        elif self._form_is_open and presenter.view.action is Action.MEASURE:
            text = "A form is open. No run is taken or watched until it is closed."
            status = status if status.tone is Tone.ALARM else replace(status, text=text)
        return {
            "status": asdict(status),
            "refusal": self._refusal,
            "rpm": snapshot.rpm if snapshot and snapshot.turning else None,
            "siren": bool(snapshot and snapshot.alarm),
            "clipping": bool(snapshot and snapshot.lamps.clipping),
            **plot(chart, presenter.job, snapshot),
        }


def _job_screen(presenter: Presenter) -> Json:
    extras = [
        {"id": key, "label": label, "asks": False}
        for key, label in _EXTRAS.items()
        if presenter.allows(key)
    ]
    simulated = presenter.view.simulated or presenter.station.rotor is not None
    return {"view": asdict(presenter.view), "extras": extras, "simulated": simulated}


def _question(question: Question) -> dict[str, Any]:
    shown = ("key", "label", "hint", "default", "placeholder", "options")
    return {name: getattr(question, name) for name in shown}
