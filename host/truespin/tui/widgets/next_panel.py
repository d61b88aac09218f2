"""The one place that says what to do next, with the one button that Enter presses."""

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.widgets import Button

from truespin.jobs import Action
from truespin.presenter.status import Status, Tone
from truespin.presenter.view import View
from truespin.tui.large_type import large
from truespin.tui.text import Text, lines, plain
from truespin.tui.theme import ACCENT, BAD, FAINT, MUTED

_BAR_COLUMNS = 12
_STYLES = {Tone.QUIET: MUTED, Tone.BUSY: ACCENT, Tone.ALARM: f"bold {BAD}"}


def _checklist(view: View, beside_step: bool, roomy: bool) -> tuple[str, ...]:
    """Less what the page above already shows."""
    if view.action is Action.REVIEW and beside_step:
        return (view.caution,)
    if view.action is not Action.FIT:
        # What is known beforehand must be seen before the first run, and not only on tab 8.
        return (*view.checklist, *(each.message for each in view.warnings if not view.runs))
    if not beside_step:
        return (view.checklist[0], "Tab 1 shows the weights.")
    return (*view.brief, view.counting) if roomy else view.brief


class NextPanel(Vertical):
    _shown: tuple[View, Status, bool, bool] | None = None

    def compose(self) -> ComposeResult:
        self._instruction, self._status = Text(id="instruction"), Text(id="status")
        self._button = Button("", "primary", id="next", compact=True, action="screen.next")
        self._button.can_focus = False
        self._button.active_effect_duration = 0
        self._shout = Text(id="shout")
        yield self._shout
        yield VerticalScroll(self._instruction, id="instruction-box", can_focus=False)
        yield Horizontal(self._status, self._button, id="doing")

    def show(self, view: View, prompt: Status, *, beside_step: bool, roomy: bool) -> None:
        earlier, self._shown = self._shown, (view, prompt, beside_step, roomy)
        if earlier == self._shown:
            return
        if earlier is None or earlier[0] is not view:
            reviewing, count = view.action is Action.REVIEW, len(view.warnings)
            number = f"Step {view.stage + 1} of {len(view.stages)} · "
            note = f"! {count} warning{'s' if count > 1 else ''}: press 8"
            self.border_title = plain(
                ("" if reviewing or not view.stages[1:] else number) + view.title
            )
            self.border_subtitle = plain(note if count and not reviewing else "")
        if earlier is None or prompt.button != earlier[1].button:
            self._button.label = plain(f"Enter: {prompt.button}")
            self._button.display = bool(prompt.button)
            self._button.refresh(layout=True)
        self.set_class(prompt.tone is Tone.ALARM, "alarm")
        self._shout.display = bool(prompt.shout)
        self._shout.show(lines(*large(prompt.shout, _STYLES[Tone.ALARM], self.app.size.width)))
        self.set_class(bool(prompt.shout), "shouting")
        items = (plain(f"· {item}") for item in _checklist(view, beside_step, roomy))
        headline = [] if view.action is Action.DONE else [plain(view.headline, "bold")]
        self._instruction.show(lines(*headline, *items))

        status = plain(prompt.text, _STYLES[prompt.tone])
        if prompt.progress is not None:
            filled = round(_BAR_COLUMNS * prompt.progress)
            bar = plain("█" * filled, ACCENT) + plain("░" * (_BAR_COLUMNS - filled), FAINT)
            status = bar + plain(f" {prompt.progress:4.0%} ") + status
        # A line that ticks over inside its box must not lay out the whole screen each time.
        one_line = self._status.size.height == 1 and len(status) <= self._status.size.width
        self._status.show(status, layout=not one_line)
