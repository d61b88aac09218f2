"""Where the job has got to, and on a wide screen the facts of the rotor."""

from collections.abc import Iterator

from textual.content import Content

from truespin.jobs import Action
from truespin.presenter.view import View
from truespin.tui.text import Text, lines, plain
from truespin.tui.theme import ACCENT, GOOD, MUTED


def _trail(view: View) -> Iterator[Content]:
    mark, now = "!" if view.action is Action.REVIEW else "▶", view.stage
    for index, name in enumerate(view.stages):
        if index == now:
            yield plain(f"{mark} {name}", f"bold {ACCENT}")
        elif index < now:
            yield plain("✓ ", GOOD) + plain(name)
        else:
            yield plain(f"○ {name}", MUTED)


class Sidebar(Text):
    def show_view(self, view: View) -> None:
        sections = {
            "STEPS": _trail(view),
            "ROTOR": (
                plain(f"{name:<10}", MUTED) + plain(fact) for name, fact in view.facts.items()
            ),
            "ON THE ROTOR NOW": map(plain, view.on_rotor or ["no weights"]),
        }
        parts = (lines(plain(title, f"bold {MUTED}"), *body) for title, body in sections.items())
        self.show(Content("\n\n").join(parts))
