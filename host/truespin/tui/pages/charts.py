"""The averaged revolution, the spectrum and the Bode plot."""

from collections.abc import Sequence

import numpy as np
from textual.app import ComposeResult
from textual.containers import Container

from truespin.arrays import Floats
from truespin.bench.snapshot import Snapshot
from truespin.errors import MeasurementError
from truespin.jobs import Job
from truespin.measure import Reading, Recording, Spectrum, Sweep, sweep
from truespin.presenter.live import SPECTRUM_ADVICE, by_axis, spectra, tallest_peaks
from truespin.tui.pages.page import StudyPage, T
from truespin.tui.text import Text
from truespin.tui.widgets.chart import Axis, Chart

_STANDSTILL_S = 1.0
_QUARTERS = (0, 90, 180, 270, 360)


def _top(values: Floats) -> float:
    return 1.1 * float(np.abs(values[np.isfinite(values)]).max(initial=1e-9))


class ChartPage(StudyPage[T]):
    chart_count = 2

    def compose(self) -> ComposeResult:
        self._charts = [Chart() for _ in range(self.chart_count)]
        self._note = Text(classes="note")
        yield Container(*self._charts, classes="charts")
        yield self._note

    def on_mount(self) -> None:
        self.draw_result(None, "Listening…")

    def make_room(self, count: int, note: str) -> Sequence[Chart]:
        self._note.show(note)
        self._note.display = bool(note)
        self.set_class(not count, "empty")
        for index, chart in enumerate(self._charts):
            chart.display = index < count
        return self._charts[:count]


class WavePage(ChartPage[Reading]):
    in_thread = False  # the bench has done the maths

    def study(self, job: Job, snapshot: Snapshot, recording: Recording) -> Reading:
        if snapshot.reading is None:
            raise MeasurementError("One averaged turn shows here while the rotor runs steadily.")
        return snapshot.reading

    def draw_result(self, result: Reading | None, problem: str) -> None:
        channels = result.channels if result and not problem else ()
        shown = self.in_view(sorted(channels, key=lambda channel: by_axis(channel.name)))
        note = problem or "One turn, averaged. Pure unbalance is a smooth sine wave."
        for chart, channel in zip(self.make_room(len(shown), note), shown, strict=True):
            turn = np.append(channel.waveform, channel.waveform[:1])
            title = f"{channel.name}: {channel.unit}, by degrees from the tach"
            top, degrees = _top(turn), np.linspace(0, 360, len(turn))
            chart.show(title, degrees, turn, across=Axis(0, 360, _QUARTERS), up=Axis(-top, top))


class SpectrumPage(ChartPage[list[Spectrum]]):
    every_s = 2.0  # as often as the bench renews its recording

    def study(self, job: Job, snapshot: Snapshot, recording: Recording) -> list[Spectrum]:
        return spectra(recording, snapshot.reading, snapshot.rpm)

    def draw_result(self, result: list[Spectrum] | None, problem: str) -> None:
        shown = self.in_view(result if result and not problem else [])
        note = problem or "\n".join([*map(tallest_peaks, shown), SPECTRUM_ADVICE])
        for chart, lines in zip(self.make_room(len(shown), note), shown, strict=True):
            title = f"{lines.name}: {lines.unit} peak, by Hz"
            hz, sizes = lines.frequency_hz, lines.amplitude
            chart.show(title, hz, sizes, across=Axis(0, hz.max(initial=1)), up=Axis(0, _top(sizes)))


class BodePage(ChartPage[Sweep]):
    chart_count = 4
    every_s = 2.0

    def study(self, job: Job, snapshot: Snapshot, recording: Recording) -> Sweep:
        # Weights change only at a standstill, so one spell of turning is one state of the rotor.
        edges_s = recording.tach_s
        starts_s = edges_s[np.diff(edges_s, prepend=-np.inf) > _STANDSTILL_S]
        if not len(starts_s):
            raise MeasurementError("There are no tach pulses.")
        found, held = sweep(recording.between(starts_s[-1])), self.result
        # The start of a spell drops out of the bench's memory, but need not leave the screen.
        same_spell = held is not None and starts_s[-1] <= held.time_s[-1] <= recording.end_s
        return held if held and same_spell and np.ptp(held.rpm) > np.ptp(found.rpm) else found

    def draw_result(self, result: Sweep | None, problem: str) -> None:
        if result is None:
            self.make_room(
                0,
                "To find resonances, keep this tab open and switch the rotor on or off. The 1x "
                "is drawn against speed as it runs up or coasts down; the slower, the better.",
            )
            return
        channels = sorted(result.channels, key=lambda channel: by_axis(channel.name))
        shown = self.in_view(channels, at_once=2 if self.screen.has_class("-tall") else 1)
        note = " ".join([result.advice, *(warning.message for warning in result.warnings[:1])])
        charts = self.make_room(2 * len(shown), note)
        rpm = result.rpm
        speeds = Axis(rpm.min(), rpm.max())
        for size, lag, channel in zip(charts[::2], charts[1::2], shown, strict=True):
            sizes, lags = np.abs(channel.vectors), np.angle(channel.vectors, deg=True) % 360
            title = f"{channel.name}: 1x in {channel.unit}, by rpm"
            size.show(title, rpm, sizes, across=speeds, up=Axis(0, _top(sizes)))
            title = f"{channel.name}: lag in degrees, by rpm"
            lag.show(title, rpm, lags, across=speeds, up=Axis(0, 360, _QUARTERS[::2]), dots=True)
