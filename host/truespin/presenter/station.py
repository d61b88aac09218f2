"""The bench's thread. The interface says what it wants, and looks at the latest snapshot."""

import math
import time
from collections import deque
from importlib import import_module
from threading import Event, Thread

from truespin.bench.bench import Bench
from truespin.bench.snapshot import Capture, LinkState, Snapshot
from truespin.demo import DemoRotor
from truespin.jobs import Action, Job

_STOP_S = 5.0
_VOUCHED_S = 4.0
_GIVE_WAY_S = 0.15
# The maths imports these on first use, which would stall the key that first opens a chart.
_LOADED_EARLY = ("scipy.linalg.lapack", "scipy.optimize")


class Station:
    """Only `step` drives the bench and the simulated `rotor`, and only one thread calls it.

    `motor_on` is the simulated motor's switch, and None for a real rotor.
    """

    def __init__(self, bench: Bench, rotor: DemoRotor | None = None) -> None:
        self.rotor = rotor
        self.motor_on: bool | None = False if rotor else None
        self.snapshot: Snapshot | None = None
        self.captures: deque[tuple[Job, Capture]] = deque()
        """Each with the job that asked for it, which may since have changed."""
        self.failure: Exception | None = None
        self._bench, self.reads_phone = bench, bench.reads_phone
        self._wanted: tuple[Job | None, object | None] = None, None
        self._followed: object = None
        self._resume_s = 0.0
        self._vouched: Job | None = None
        self._take_at_s = math.inf
        self._motor: tuple[bool | None, float | None] = self.motor_on, None
        self._stopping = Event()
        self._thread = Thread(target=self._run, name="bench", daemon=True)

    def follow(self, job: Job, *, may_capture: bool) -> None:
        armed = may_capture and job.step.action is Action.MEASURE
        if job is not self._wanted[0] or armed != bool(self._wanted[1]):
            # A new token each time, so that a pause too short for the thread to see still re-arms.
            self._wanted = job, object() if armed else None

    @property
    def vouched_for(self) -> bool:
        return self._take_at_s < math.inf

    def take(self) -> None:
        """Capture the run now, although it has not settled."""
        self._bench.take()

    def take_next(self, job: Job) -> None:
        """Likewise, after a dialog: the run starts afresh, so it is given time to average."""
        self._vouched = job
        self._wanted = job, None  # so that `follow` arms it anew

    def give_way(self) -> None:
        """Hold the analysis back for a moment: it shares the interpreter with the drawing.

        The port has a thread of its own, so nothing that the board sends meanwhile is lost.
        """
        self._resume_s = time.monotonic() + _GIVE_WAY_S

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """This blocks until the port is free."""
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join(_STOP_S)
        else:
            self._close()

    def step(self) -> None:
        job, armed = wanted = self._wanted
        if job and wanted is not self._followed:
            self._followed = wanted
            if self.rotor:
                self.rotor.fit(job.on_rotor)
                self.rotor.attend_to(job)
            self._take_at_s = math.inf
            if armed:
                self._bench.arm(job.step.rpm, tolerance=job.step.rpm_tolerance, step=job.step)
                if self._vouched is job:
                    self._take_at_s = self._bench.snapshot.time_s + _VOUCHED_S
                self._vouched = None
            else:
                self._bench.disarm()
        if job and self.rotor:
            self._work_motor(self.rotor, job.step.rpm)
        snapshot = self._bench.step()
        if snapshot.link is not LinkState.STREAMING:
            self._take_at_s = math.inf
        if snapshot.time_s >= self._take_at_s:
            self._bench.take()
        for capture in filter(None, (snapshot.run_down, snapshot.capture)):
            self.captures.extend([(job, capture)] if job else [])
        self.snapshot = snapshot

    def _work_motor(self, rotor: DemoRotor, rpm: float | None) -> None:
        motor = self.motor_on, rpm or self._motor[1]
        if motor[0] and motor != self._motor:
            rotor.switch_on(motor[1])
        elif self._motor[0] and not motor[0]:
            rotor.switch_off()
        self._motor = motor

    def _run(self) -> None:
        try:
            for module in _LOADED_EARLY:
                import_module(module)
            while not self._stopping.wait(max(0, self._resume_s - time.monotonic())):
                self.step()
        except Exception as error:  # the screen raises it again, rather than freeze on old figures
            self.failure = error
        finally:
            self._close()

    def _close(self) -> None:
        self._bench.close()
        if self.rotor:
            self.rotor.close()
