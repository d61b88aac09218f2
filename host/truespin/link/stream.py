"""Gathers a stream's frames into recordings, in bounded memory, and counts what is lost."""

from collections import deque
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from truespin.codes import Code
from truespin.link.line import BoardInfo
from truespin.link.messages import WRAP, Edges, Message, Samples, Status
from truespin.link.plan import Plan
from truespin.link.ranging import LOOK_S, is_running_down
from truespin.link.track import Track
from truespin.measure import Channel, Recording
from truespin.notice import Notice

_FRAME_NUMBERS = 1 << 16
_SENSOR_SILENCE_S = 0.5


@dataclass(frozen=True)
class SensorHealth:
    """`overruns` counts overflowed FIFOs, and `faults` the times that it stopped answering."""

    name: str
    ok: bool
    lost_samples: int
    overruns: int
    faults: int


@dataclass(frozen=True)
class Health:
    """Counts since the stream last started. `ignored_edges` are mostly bounces.

    `dropped_frames` are those of the lost ones that the board had no room for.
    """

    sensors: tuple[SensorHealth, ...]
    frames: int
    lost_frames: int
    edges: int
    lost_edges: int
    ignored_edges: int
    last_edge_s: float | None
    tach_high: bool
    restarts: int
    dropped_frames: int = 0


class Stream:
    """Times are seconds, on from `start_s`, which is when the board's clock read `start_us`."""

    def __init__(
        self, info: BoardInfo, plan: Plan, frame: int, start_us: int, start_s: float, restarts: int
    ) -> None:
        self.start_s = self.time_s = start_s
        self.restarts = restarts
        self.status: Status | None = None
        self._info = info
        self._tracks = {each.sensor.index: Track(each, plan.axes) for each in plan.sensors}
        self._frame = frame
        self._frames = self._lost_frames = self._dropped_before = 0
        self._start_us = self._latest_us = start_us
        self._edges_s: deque[float] = deque()
        self._last_edge_s: float | None = None
        self._next_edge = self._edges = self._lost_edges = 0

    def add(self, frame: int, message: Message | None) -> None:
        skipped = (frame - self._frame - 1) % _FRAME_NUMBERS
        if skipped >= _FRAME_NUMBERS // 2:
            return  # seen before
        self._frame = frame
        self._frames += 1
        self._lost_frames += skipped
        if isinstance(message, Samples) and message.sensor in self._tracks:
            self._tracks[message.sensor].add(message, self._seconds(message.stamp_us))
        elif isinstance(message, Edges) and message.stamps_us:
            self._lost_edges += (message.first - self._next_edge) % WRAP
            self._next_edge = message.first + len(message.stamps_us)
            self._edges += len(message.stamps_us)
            delay_s = self._info.tach_delay_us * 1e-6
            self._edges_s.extend(self._seconds(stamp) - delay_s for stamp in message.stamps_us)
            self._last_edge_s = self._edges_s[-1]
        elif isinstance(message, Status):
            self._seconds(message.stamp_us)
            if not self.status:
                self._dropped_before = message.dropped_frames  # it counts from the board's reset
            self.status = message

    def forget_before(self, time_s: float) -> None:
        for track in self._tracks.values():
            track.forget_before(time_s)
        while self._edges_s and self._edges_s[0] < time_s:
            self._edges_s.popleft()

    def recording(self, since_s: float) -> Recording:
        channels: list[Channel] = []
        notices: list[Notice] = []
        for track in self._tracks.values():
            its_channels, its_notices = track.channels(since_s)
            channels += its_channels
            notices += its_notices
        edges_s = [*takewhile(lambda time_s: time_s >= since_s, reversed(self._edges_s))]
        return Recording(tuple(channels), np.array(edges_s[::-1]), (*notices, *self._notices()))

    def wider_ranges_g(self) -> dict[int, float]:
        """What each sensor needs whose range is too narrow, by its index. Nothing in a run-down."""
        needs_g = {
            index: needed_g
            for index, track in self._tracks.items()
            if track.plan.range != max(track.plan.sensor.ranges)
            and (needed_g := track.needed_range_g()) > track.plan.range.range_g
        }
        # At the first look there is nothing to lose yet.
        under_way = self.time_s - self.start_s > 2 * LOOK_S
        if needs_g and under_way and is_running_down(np.array(self._edges_s), self.time_s):
            return {}
        return needs_g

    def health(self) -> Health:
        status = self.status
        reported = {each.sensor: each for each in status.sensors} if status else {}
        sensors = tuple(
            SensorHealth(
                track.plan.sensor.name,
                self.time_s - max(track.last_stamp_s, self.start_s) < _SENSOR_SILENCE_S,
                track.lost_samples,
                reported[index].overruns if index in reported else 0,
                reported[index].faults if index in reported else 0,
            )
            for index, track in self._tracks.items()
        )
        return Health(
            sensors,
            self._frames,
            self._lost_frames,
            self._edges,
            self._lost_edges,
            status.ignored_edges if status else 0,
            self._last_edge_s,
            bool(status.tach_level) if status else True,
            self.restarts,
            (status.dropped_frames - self._dropped_before) % _FRAME_NUMBERS if status else 0,
        )

    def _notices(self) -> list[Notice]:
        notices = [
            Notice(
                Code.SENSOR_FAULT,
                f"Sensor {sensor.name} has stopped answering. Check its wires and its plug.",
            )
            for sensor in self.health().sensors
            if not sensor.ok
        ]
        if self._info.tach_mode == "soft-irq":
            notices.append(
                Notice(
                    Code.TACH_TIMING,
                    "This board's capture unit failed its check, so tach edges are stamped late by "
                    "a varying time. Phase may be some degrees off at high speed.",
                )
            )
        return notices

    def _seconds(self, stamp_us: int) -> float:
        """Undo the wrap: stamps are never minutes apart."""
        unwrapped = self._latest_us + (stamp_us - self._latest_us + WRAP // 2) % WRAP - WRAP // 2
        self._latest_us = max(self._latest_us, unwrapped)
        time_s = self.start_s + (unwrapped - self._start_us) * 1e-6
        self.time_s = max(self.time_s, time_s)
        return time_s
