"""The footer and the tabs: lines of labels, each of which presses its key when clicked.

Textual's own are a widget a label, and laying those out again makes every key sluggish.
"""

from collections.abc import Sequence

from textual.content import Content
from textual.events import Click
from textual.reactive import reactive
from textual.widget import Widget

from truespin.tui.text import plain
from truespin.tui.theme import ACCENT, MUTED

_ALWAYS_SHOWN = 3  # the way back, the help and the way out


class KeyLine(Widget):
    ALLOW_SELECT = False

    def labels(self) -> dict[str, Content]:
        """By key, from left to right."""
        raise NotImplementedError

    def render(self) -> Content:
        return Content().join(self.labels().values())

    def on_click(self, event: Click) -> None:
        column = event.x
        for key, label in self.labels().items():
            column -= len(label)
            if column < 0:
                self.app.simulate_key(key)
                return


class KeyBar(KeyLine):
    def on_mount(self) -> None:
        self.screen.bindings_updated_signal.subscribe(self, lambda _: self.refresh())

    def labels(self) -> dict[str, Content]:
        labels = {
            key: plain(self.app.get_key_display(binding), f"bold {ACCENT}")
            + plain(f" {binding.description}")
            for key, (_, binding, enabled, _) in self.screen.active_bindings.items()
            if binding.show and enabled
        }
        # Keys that are seldom needed give way, from the right. The help still lists them.
        for key in reversed([*labels][:-_ALWAYS_SHOWN]):
            if sum(len(label) + 1 for label in labels.values()) > self.size.width > 0:
                del labels[key]
        spare = self.size.width - sum(map(len, labels.values()))
        gap = max(1, min(3, spare // max(1, len(labels))))
        return {key: label.pad_left(1).pad_right(gap - 1) for key, label in labels.items()}


class TabBar(KeyLine):
    active = reactive("")

    def __init__(self, tabs: Sequence[str]) -> None:
        super().__init__()
        self._tabs = tabs

    def labels(self) -> dict[str, Content]:
        return {
            str(key): plain(
                f" {key} {tab.title()} ", f"bold reverse {ACCENT}" if tab == self.active else MUTED
            )
            for key, tab in enumerate(self._tabs, 1)
        }
