"""A dialog of questions. Enter moves down it, and on the last question submits it."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.events import Focus
from textual.screen import ModalScreen
from textual.widgets import Button, Input
from textual.widgets.input import Selection

from truespin.errors import TruespinError
from truespin.jobs.model.field import AnswerError, Answers
from truespin.presenter.question import Question, answers_from
from truespin.tui.lifetime import still_there
from truespin.tui.text import Text, plain
from truespin.tui.theme import ACCENT, BAD, MUTED
from truespin.tui.widgets.choice import Choice
from truespin.tui.widgets.key_bar import KeyBar

_LONGEST_ANSWER = 4000


class Field(Input):
    """Shows a long answer from its start: '-0.0095 @ 20' must not be cut to '95 @ 20'."""

    def on_mount(self) -> None:
        self.cursor_blink = self.select_on_focus = False
        self.cursor_position = 0

    def on_focus(self, event: Focus) -> None:
        if not event.from_app_focus:
            self.selection = Selection(len(self.value), 0)


class Row(Horizontal):
    def __init__(self, question: Question) -> None:
        super().__init__()
        self.question = question
        self.unit = Text(classes="unit")
        self.field: Choice | Input = (
            Choice(question.options, question.default)
            if question.options
            else Field(
                question.default, question.placeholder, max_length=_LONGEST_ANSWER, compact=True
            )
        )

    def compose(self) -> ComposeResult:
        yield Text(self.question.label, classes="label")
        yield self.field
        yield self.unit


class FormScreen(ModalScreen[bool]):
    """Stays open, with the answers as typed, for as long as `submit` refuses them."""

    AUTO_FOCUS = "Input, Choice"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "advance", "Next", key_display="Enter", priority=True),
        Binding("up", "move(-1)", "Move", show=False, priority=True),
        Binding("down", "move(1)", "Move", key_display="↑↓", priority=True),
        Binding("ctrl+s", "submit", "Finish", key_display="Ctrl-S"),
        Binding("escape", "back", "Back", key_display="Esc"),
    ]

    def __init__(
        self,
        title: str,
        questions: Sequence[Question],
        submit: Callable[[Answers], Awaitable[None]],
        *,
        intro: str = "",
        button: str = "Save",
    ) -> None:
        super().__init__()
        self._heading, self._intro, self._button = title, intro, button
        self._rows = [Row(question) for question in questions]
        self._submit = submit
        self._submitting = False
        self._refused: Row | None = None
        self._refused_answers: Answers = {}

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog") as dialog:
            dialog.border_title = plain(self._heading)
            if self._intro:
                yield Text(self._intro, classes="intro")
            yield VerticalScroll(*self._rows, id="rows", can_focus=False)
            with Vertical(id="form-end"):
                yield Text(id="hint")
                with Horizontal(classes="buttons"):
                    yield Button("Back", id="back", compact=True)
                    yield Button(plain(self._button), "primary", id="submit", compact=True)
        yield KeyBar()

    @property
    def answers(self) -> Answers:
        typed = {row.question.key: row.field.value for row in self._rows}
        return answers_from([row.question for row in self._rows], typed)

    def on_mount(self) -> None:
        self._follow_answers()

    @on(Choice.Changed)
    @on(Input.Changed)
    def _follow_answers(self) -> None:
        answers = self.answers
        for row in self._rows:
            row.display = row.question.asked(answers)
            unit = row.question.unit(answers)
            row.unit.show("" if row.field.value[-1:].isalpha() else unit)  # unless it has its own
            row.set_class(bool(unit), "number")
        if answers != self._refused_answers:
            self._refused = None
        self._show_hint()

    def on_descendant_focus(self) -> None:
        self._show_hint()

    def action_advance(self) -> None:
        if isinstance(self.focused, Button):
            self.focused.press()
        elif self.focused is [row for row in self._rows if row.display][-1].field:
            self.action_submit()
        else:
            self.focus_next()

    def action_move(self, by: int) -> None:
        if by > 0:
            self.focus_next()
        else:
            self.focus_previous()

    @on(Button.Pressed, "#back")
    def action_back(self) -> None:
        if not self._submitting:
            self.dismiss(False)

    @on(Button.Pressed, "#submit")
    def action_submit(self) -> None:
        if not self._submitting:
            self._submitting = True
            self.run_worker(self._try_answers())

    async def _try_answers(self) -> None:
        # Enter jumps the queue, so the last digits of a quick typist may still be on their way.
        for row in self._rows:
            caught_up = asyncio.Event()
            if row.field.call_later(caught_up.set):
                await caught_up.wait()
        self.query_one("#hint", Text).show(plain("Working…", ACCENT))
        try:
            await self._submit(self.answers)
        except TruespinError as error:
            if not still_there(self):
                return
            key = error.key if isinstance(error, AnswerError) else None
            for row in self._rows:
                if row.question.key == key and row.display:
                    self.set_focus(row.field)
            self._refused, self._refused_answers = self._focused_row(), self.answers
            self.query_one("#hint", Text).show(plain(f"✗ {error}", f"bold {BAD}"))
            self._submitting = False
        else:
            if still_there(self):
                self.dismiss(True)

    def _focused_row(self) -> Row | None:
        return next((row for row in self._rows if row.field is self.focused), None)

    def _show_hint(self) -> None:
        row = self._focused_row()
        if row and row is not self._refused and not self._submitting:
            self.query_one("#hint", Text).show(plain(row.question.hint, MUTED))
