"""The speed, and each sensor's 1x as a figure and on a polar plot."""

from textual.app import ComposeResult
from textual.containers import Container

from truespin.bench.snapshot import Snapshot
from truespin.presenter.live import Vectors, sensor_views
from truespin.tui.pages.page import Page
from truespin.tui.text import Text, plain
from truespin.tui.widgets.figure import NO_FIGURE, Figure
from truespin.tui.widgets.polar_plot import PolarPlot


class SensorCard(Container):
    DEFAULT_CLASSES = "card"

    def compose(self) -> ComposeResult:
        self._plot, self._reading = PolarPlot(), Text(classes="reading")
        yield self._plot
        yield self._reading

    def show(self, name: str, vectors: Vectors, reading: str) -> None:
        if self.border_title != (title := plain(f"sensor {name}")).markup:
            self.border_title = title
        self._plot.show(vectors)
        self._reading.show(reading, layout=False)


class LivePage(Page):
    def compose(self) -> ComposeResult:
        self._speed, self._levels = Figure(), (Figure(), Figure())
        self._cards = (SensorCard(), SensorCard())
        yield Container(self._speed, *self._levels, classes="figures")
        yield Container(*self._cards, classes="cards")

    def draw_job(self) -> None:
        self._draw(self.snapshot)

    def draw_bench(self, snapshot: Snapshot) -> None:
        self._draw(snapshot)

    def _draw(self, snapshot: Snapshot | None) -> None:
        rpm, reading = (snapshot.rpm, snapshot.reading) if snapshot else (None, None)
        wanted = self.job.step.rpm
        caption = f"rpm, aim for {wanted:.0f}" if wanted else "rpm"
        self._speed.show(caption, f"{rpm:.0f}" if rpm else NO_FIGURE)

        sensors = self.in_view(sensor_views(self.job, reading))
        for index, (card, level) in enumerate(zip(self._cards, self._levels, strict=True)):
            card.display = level.display = index < len(sensors)
            if card.display:
                sensor = sensors[index]
                level.show(sensor.caption, sensor.figure or NO_FIGURE)
                card.show(sensor.name, sensor.vectors, sensor.text)
