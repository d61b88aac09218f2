"""The live bench: keeps a board streaming, says what it sees, and captures runs."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

from truespin.bench.alarm import SWITCH_OFF, too_rough
from truespin.bench.coasting import CoastWatch
from truespin.bench.snapshot import Capture, Lamps, LinkState, Snapshot
from truespin.bench.tachless import judge_without_tach
from truespin.codes import Code
from truespin.errors import BoardError, InputError, MeasurementError
from truespin.jobs.flow.reach import LONGEST_RUN_S, needed_u95_g, run_s
from truespin.jobs.flow.step import Step
from truespin.jobs.model.setup import Setup
from truespin.link import Board, BoardInfo, PortOpener, connect
from truespin.link.phone import Phone
from truespin.link.plan import BAUDS, make_plan
from truespin.measure import (
    Reading,
    Recording,
    Settling,
    SettlingRules,
    SettlingState,
    analyze,
    is_turning,
    judge_settling,
)
from truespin.measure.coasting import coast
from truespin.notice import Notice
from truespin.phones import is_phone

Source = Board | Phone

_RESTART = "Switch off and let it stop, then start it again: a repeat needs a new start."
_KEEP_S = 40.0
_HISTORY_EVERY_S = 2.0
_LOOK_EVERY_S = 0.4
# A long stretch changes slowly, so it is analysed less often and the cost a second stays level.
_LOOKS_PER_STRETCH = 8
_LIVE_S = 2.0
_LIVE_TURNS = 16
_TACH_SILENCE_S = 1.5
_PLAINLY_COASTING = 0.25  # of the way down


@dataclass(eq=False)
class _Arming:
    rpm: float | None
    rules: SettlingRules
    alarm_g: float | None = None
    restart: bool = False
    watch: CoastWatch | None = None
    only_coast: bool = False
    since_s: float | None = None
    take_now: bool = False


class Bench:
    """Call `step` in a loop, on one thread. `arm`, `disarm` and `take` are safe from any.

    `port` is as for `link.connect`. `rpm` is the highest speed to be served, and with no `tach`
    the rough speed to look for. After a failure, a step waits `retry_s` before it tries again.
    """

    def __init__(
        self,
        port: str | PortOpener | None = None,
        *,
        axes: str = "x",
        rpm: float | None = None,
        tach: bool = True,
        rate_hz: float | None = None,
        range_g: float | None = None,
        rules: SettlingRules | None = None,
        retry_s: float = 0.5,
    ) -> None:
        if not tach and rpm is None:
            raise InputError("With no tach, give the rotor's speed: within 10 % is enough.")
        self.reads_phone = is_phone(port)
        axes = "xyz" if self.reads_phone else axes  # it may lie any way up
        self._port, self._axes, self._rpm, self._tach = port, axes, rpm, tach
        self._rate_hz, self._range_g = rate_hz, range_g
        self._rules = rules or SettlingRules()
        self._retry_s = retry_s
        self._coast = self._several_speeds = self._every_axis = False
        self._awaited: tuple[Capture, CoastWatch] | None = None  # a steady run, and its run-down
        self._board: Source | None = None
        self._arming: _Arming | None = None
        self._failed = False
        self._captured_rpm = 0.0  # until the rotor has slowed down since
        self._earlier_s = self._next_look_s = self._next_history_s = self._next_watch_s = 0.0
        self.snapshot = Snapshot()
        self.board_info: BoardInfo | None = None

    @classmethod
    def for_setup(
        cls, port: str | PortOpener | None, setup: Setup, *, retry_s: float = 0.5
    ) -> Self:
        # A correction comes from the differences between runs, which magnify each one's error.
        rules = SettlingRules(
            relative=0.01,
            min_s=2.0,
            absolute=needed_u95_g(setup),
            max_s=LONGEST_RUN_S if run_s(setup) > 10 else 20.0,
        )
        rpm = max(setup.speeds_rpm, default=None)
        bench = cls(port, axes=setup.axes, rpm=rpm, tach=setup.tach, rules=rules, retry_s=retry_s)
        # Going from one of several speeds to a lower one is no coast-down.
        bench._coast, bench._several_speeds = setup.coast, len(setup.speeds_rpm) > 1
        bench._every_axis = True  # the others show whether a sensor has moved
        return bench

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        board, self._board, self._awaited = self._board, None, None
        if board:
            self._earlier_s += board.time_s
            board.close()

    def arm(
        self, rpm: float | None = None, *, tolerance: float = 0.05, step: Step | None = None
    ) -> None:
        """Capture a run from data that is still to come: one that has settled near `rpm`, or a
        coast-down from about there.

        A job's `step` adds its alarm, its band of speeds, and a wait for a new start.
        """
        if rpm and not self._tach:  # the job's speed may have changed, and the alarm looks there
            self._rpm = rpm
        rules = replace(self._rules, target_tolerance=tolerance)
        only_coast = self._coast or bool(step and step.coast)
        watch = CoastWatch(
            rpm if tolerance < 1 else None, step.band_rpm[0] if step and step.band_rpm else None
        )
        watched = self._tach and (only_coast or not self._several_speeds)
        self._arming = _Arming(
            rpm,
            rules,
            alarm_g=step.alarm_g if step else None,
            restart=bool(step and step.restart),
            watch=watch if watched else None,
            only_coast=only_coast,
        )

    def disarm(self) -> None:
        self._arming = None

    def take(self) -> None:
        """Capture the armed run as soon as there is a reading, although it has not settled."""
        if arming := self._arming:
            arming.take_now = True

    def step(self) -> Snapshot:
        """Take in what the board has sent. A failure shows in the snapshot and is tried again."""
        snapshot = replace(self.snapshot, capture=None, run_down=None)
        try:
            if self._board is None:
                snapshot = self._connect()
            else:
                snapshot = self._stream(self._board, snapshot)
        except BoardError as error:
            self.close()
            self._failed = True
            link = LinkState.LOST if snapshot.board else LinkState.CONNECTING
            snapshot = Snapshot(link, str(error), snapshot.board, snapshot.time_s)
        armed = self._arming is not None
        self.snapshot = replace(
            snapshot, armed=armed, coasting=snapshot.coasting if armed else None
        )
        return self.snapshot

    def capture(
        self,
        rpm: float | None = None,
        *,
        tolerance: float = 0.05,
        step: Step | None = None,
        timeout_s: float = 120.0,
        on_progress: Callable[[Snapshot], None] | None = None,
    ) -> Capture:
        """Wait for one run, for `timeout_s` of the board's time. A lost board raises at once.

        A reading that will not settle is returned with the warning `not-settled`.
        """
        self.arm(rpm, tolerance=tolerance, step=step and replace(step, restart=False))
        deadline_s = self.snapshot.time_s + timeout_s
        try:
            while not (snapshot := self.step()).capture:
                if snapshot.link is not LinkState.STREAMING:
                    raise BoardError(snapshot.message)
                if on_progress:
                    on_progress(snapshot)
                settling = snapshot.settling
                stuck = settling is not None and settling.state is SettlingState.CANNOT_SETTLE
                stuck = stuck and not snapshot.coasting
                usable = snapshot.reading and snapshot.turning and snapshot.lamps.sensors
                if snapshot.time_s > deadline_s or (stuck and not usable):
                    raise MeasurementError(
                        f"No run was captured. {(snapshot.coasting or snapshot).message}"
                    )
                if stuck:
                    self.take()
            return snapshot.capture
        finally:
            self.disarm()

    @property
    def awaits_run_down(self) -> bool:
        return self._awaited is not None

    def run_down(self, *, patience_s: float = 10.0) -> Recording | None:
        """Wait for the rotor to coast after a steady run. None if it is not switched off within
        `patience_s` of the board's time, or stops too quickly."""
        deadline_s = self.snapshot.time_s + patience_s
        while self._awaited and (self._awaited[1].falling or self.snapshot.time_s < deadline_s):
            if found := self.step().run_down:
                return found.run_down
        return None

    def _connect(self) -> Snapshot:
        if self._failed:
            time.sleep(self._retry_s)
        self._board = board = connect(self._port)
        self.board_info = board.info
        if self._tach:
            board.require_tach()
        board.start(
            axes=self._axes_to_stream(board),
            rpm=self._rpm,
            rate_hz=self._rate_hz,
            range_g=self._range_g,
            keep_s=max(_KEEP_S, 1.25 * self._rules.max_s),
        )
        self._failed = False
        self._next_look_s = self._next_history_s = self._next_watch_s = _LOOK_EVERY_S
        if arming := self._arming:
            arming.since_s = None
            if arming.watch:
                arming.watch.forget()
        name = f"{board.info.board} on {board.port_name}: {self._sensors(board)}"
        lamps = Lamps(link=True, sensors=True)
        return Snapshot(LinkState.STREAMING, "Connected.", name, self._earlier_s, lamps)

    def _axes_to_stream(self, board: Source) -> str:
        """All three, unless that would cost samples."""
        if isinstance(board, Phone):
            return self._axes
        baud = BAUDS[-1] if board.info.baud else 0
        plans = (
            make_plan(board.info.sensors, baud, axes, self._rate_hz, self._range_g)
            for axes in (self._axes, "xyz")
        )
        own, every = (plan and [each.rate for each in plan.sensors] for plan in plans)
        return "xyz" if self._every_axis and own == every else self._axes

    def _read(self, recording: Recording) -> Recording:
        """The axes that were asked for."""
        names = (each.name for each in recording.channels)
        return recording.only([name for name in names if name[-1] in self._axes.lower()])

    def _captured(self, board: Source, reading: Reading, recording: Recording) -> Capture:
        return Capture(reading, recording, self._sensors(board), board.port_name == "sim")

    def _sensors(self, board: Source) -> str:
        if isinstance(board, Phone):
            return f"phyphox at {board.rate_hz:.0f} Hz, axes xyz"
        plans = board.plan.sensors if board.plan else ()
        chips = (f"{p.sensor.name} {p.sensor.chip} {p.rate.rate_hz} Hz" for p in plans)
        axes = "".join(axis for axis in "xyz" if axis in self._axes.lower())
        return f"{', '.join(chips)}, axes {axes}"

    def _stream(self, board: Source, snapshot: Snapshot) -> Snapshot:
        arming = self._arming
        board.poll()
        now_s = board.time_s
        snapshot = replace(snapshot, time_s=self._earlier_s + now_s)
        if arming and arming.since_s is None:
            # Set after the poll, so that nothing which was waiting in a buffer counts.
            arming.since_s, self._next_look_s = now_s, now_s + _LOOK_EVERY_S
            snapshot = replace(snapshot, settling=None)
        if (arming or self._awaited) and now_s >= self._next_watch_s:
            self._next_watch_s = now_s + _LOOK_EVERY_S
            with suppress(MeasurementError):  # the look that follows says what is wrong
                snapshot = replace(snapshot, run_down=self._follow_down(board))
                if arming and (arming.alarm_g or arming.watch):
                    snapshot = self._watch(board, snapshot, arming)
            if snapshot.capture:
                self._arming = self._awaited = None
                return snapshot
        if now_s < self._next_look_s:
            return snapshot
        self._next_look_s = now_s + _LOOK_EVERY_S
        try:
            if now_s >= self._next_history_s:
                self._next_history_s = now_s + min(_HISTORY_EVERY_S, now_s / 2)
                snapshot = replace(snapshot, recording=self._read(board.recording()))
            return self._look(board, snapshot, None if arming and arming.only_coast else arming)
        except MeasurementError as error:
            lamps = _lamps(board, None)
            return replace(snapshot, message=str(error), lamps=lamps, reading=None, settling=None)

    def _follow_down(self, board: Source) -> Capture | None:
        if self._awaited is None:
            return None
        run, watch = self._awaited
        seen = watch.look(self._read(board.recording(board.time_s - _LIVE_S)), board.time_s)
        if seen.since_s is None:
            return None
        self._awaited, whole = None, self._read(board.recording(seen.since_s))
        return replace(run, run_down=whole) if coast(whole) else None

    def _watch(self, board: Source, snapshot: Snapshot, arming: _Arming) -> Snapshot:
        """What cannot wait for a reading to settle: a run that is too rough, and a coast-down."""
        every = board.recording(board.time_s - _LIVE_S)
        latest = self._read(every)
        rough_rpm = None if self._tach else self._rpm
        if arming.alarm_g and (rough := too_rough(latest, arming.alarm_g, rough_rpm)):
            self._captured_rpm = rough.rpm
            capture = self._captured(board, rough, every)
            return replace(snapshot, capture=capture, reading=rough, turning=True, alarm=SWITCH_OFF)
        if arming.watch is None:
            return snapshot
        if arming.restart and self._captured_rpm and not arming.only_coast:
            arming.watch.forget()
        seen = arming.watch.look(latest, board.time_s)
        if seen.since_s is not None and snapshot.lamps.sensors and arming is self._arming:
            arming.watch.forget()
            whole = board.recording(seen.since_s)
            if coast(self._read(whole)):
                capture = self._captured(board, analyze(self._read(whole)), whole)
                return replace(snapshot, capture=capture)
        shown = arming.only_coast or (seen.progress or 0) > _PLAINLY_COASTING
        return replace(snapshot, coasting=seen if shown else None)

    def _look(self, board: Source, snapshot: Snapshot, arming: _Arming | None) -> Snapshot:
        now_s, rules = board.time_s, arming.rules if arming else self._rules
        live_s = max(_LIVE_S, 1.2 * rules.min_s, _LIVE_TURNS * 60 / max(snapshot.rpm or 300, 120))
        live_s *= 1 if self._tach else 2
        since_s = now_s - live_s
        if arming and arming.since_s is not None:
            before = snapshot.settling
            if before and before.state is SettlingState.NO_TACH and self._tach:
                arming.since_s = max(arming.since_s, since_s)  # nothing to keep while it stands
            since_s = max(arming.since_s, now_s - 1.25 * rules.max_s)
            self._next_look_s = now_s + max(_LOOK_EVERY_S, (now_s - since_s) / _LOOKS_PER_STRETCH)
        # Sample times are recovered from the stretch itself, and a short one is not enough.
        every = board.recording(min(since_s, now_s - live_s))
        recent = self._read(every)
        stretch, target_rpm = recent.between(since_s), arming.rpm if arming else None
        if self._tach:
            settling = judge_settling(stretch, target_rpm=target_rpm, rules=rules)
        else:
            rules = rules if arming else replace(rules, target_tolerance=0.15)
            settling = judge_without_tach(stretch, target_rpm or self._rpm or 0.0, rules)

        lamps = _lamps(board, settling.reading)
        faults = [each.message for each in recent.warnings if each.code == Code.SENSOR_FAULT]
        capture, turning = None, is_turning(recent)
        if not turning or (settling.rpm or math.inf) < self._captured_rpm / 2:
            self._captured_rpm = 0.0
        awaits_stop = bool(arming and arming.restart and self._captured_rpm and not arming.take_now)
        if arming and awaits_stop:
            arming.since_s = now_s
            settling = Settling(SettlingState.SPEED_CHANGING, 0.0, _RESTART, settling.rpm)
        wanted = lamps.sensors and arming is self._arming  # still the same request
        if arming and wanted and (reading := _taken(settling, arming.take_now)):
            steady = every.between(max(since_s, settling.since_s or 0.0))
            capture = self._captured(board, reading, steady)
            self._arming, self._captured_rpm = None, reading.rpm
            watch = CoastWatch(None, None)
            watch.look(recent, now_s)
            self._awaited = (capture, watch) if self._tach and not self._several_speeds else None
        return replace(
            snapshot,
            message=" ".join(faults) or settling.message,
            lamps=lamps,
            rpm=settling.rpm or (snapshot.rpm if lamps.tach else None),
            turning=turning,
            alarm=snapshot.alarm if turning else "",
            awaits_stop=awaits_stop,
            reading=settling.reading,
            settling=settling,
            capture=capture,
        )


def _lamps(board: Source, reading: Reading | None) -> Lamps:
    health = board.health()
    edge_s = -math.inf if health.last_edge_s is None else health.last_edge_s
    return Lamps(
        link=True,
        tach=board.time_s - edge_s < _TACH_SILENCE_S,
        sensors=all(sensor.ok for sensor in health.sensors),
        clipping=reading is not None and any(w.code == Code.CLIPPING for w in reading.warnings),
    )


def _taken(settling: Settling, now: bool) -> Reading | None:
    reading, settled = settling.reading, settling.state is SettlingState.SETTLED
    if reading is None or not (settled or now):
        return None
    if not settled:
        notice = Notice(Code.NOT_SETTLED, f"Taken before it had settled. {settling.message}")
        reading = replace(reading, warnings=(*reading.warnings, notice))
    return reading
