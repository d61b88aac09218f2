"""A phone that runs phyphox, read like a board with one sensor and no tach."""

import time
from typing import Self

import numpy as np

from truespin.arrays import Floats
from truespin.errors import BoardError, MeasurementError, require_positive
from truespin.link.line import BoardInfo
from truespin.link.phyphox import OPEN_EXPERIMENT, Remote
from truespin.link.stream import Health, SensorHealth
from truespin.measure import Channel, Recording
from truespin.measure.series import sample_step_s
from truespin.phones import why_too_slow
from truespin.units import STANDARD_GRAVITY

_POLL_S = 0.1
_SILENCE_S = 1.0
_START_S = 5.0
_FEWEST_SAMPLES = 32
_MAX_RESTARTS = 3


class Phone:
    """Its methods are those of `Board`. The phone fixes the rate and the range, and may lie any
    way up, so all three axes are always read. `rate_hz` is measured from the samples' times."""

    plan = None
    info = BoardInfo("a phone", "phyphox", "none", 0, 0, ())

    def __init__(self, address: str) -> None:
        self.port_name, self._remote = address, Remote(address)
        self._remote.find_accelerometer()
        self.time_s = self.rate_hz = 0.0
        self._rows: Floats = np.empty((0, 4))
        self._keep_s = self._start_s = self._phone_s = self._heard_s = 0.0
        self._restarts = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Nothing is held open, and the phone is left measuring."""

    def require_tach(self) -> None:
        raise BoardError(
            "A phone has no tach, so it measures amplitudes alone. Start a job that has no tach "
            "fitted, such as one with --preset phone."
        )

    def start(self, *, rpm: float | None = None, keep_s: float = 60.0, **_: object) -> None:
        self._keep_s, self._restarts = keep_s, 0
        self._begin()
        if reason := why_too_slow(self.rate_hz, rpm):
            raise BoardError(f"This phone samples too slowly: {reason}")

    def poll(self) -> None:
        """An experiment that was paused, cleared or changed starts again, without its old data."""
        remote, session = self._remote, self._remote.session
        self._take_in()
        silent = time.monotonic() - self._heard_s > _SILENCE_S
        if silent or remote.session != session or not remote.measuring:
            self._restarts += 1
            self._begin()

    def recording(self, since_s: float = 0.0) -> Recording:
        time_s, *axes = self._rows[self._rows[:, 0] >= since_s].T.copy()
        if len(time_s) < 2:
            raise MeasurementError("The phone has sent too little so far.")
        channels = (
            Channel(f"phone {axis}", "g", time_s, values / STANDARD_GRAVITY)
            for axis, values in zip("xyz", axes, strict=True)
        )
        return Recording(tuple(channels), np.empty(0))

    def health(self) -> Health:
        sensor = SensorHealth("phone", True, 0, 0, 0)  # `poll` raises if it falls silent
        return Health((sensor,), 0, 0, 0, 0, 0, None, True, self._restarts)

    def record(self, seconds: float, *, rpm: float | None = None, **_: object) -> Recording:
        require_positive("time to measure", seconds)
        self.start(rpm=rpm, keep_s=seconds + 1)
        while self.time_s < self._start_s + seconds:
            if self._restarts > _MAX_RESTARTS:
                raise BoardError(
                    "The phone keeps stopping. In phyphox, switch off 'Timed run', and leave the "
                    "experiment running."
                )
            self.poll()
        return self.recording(self.time_s - seconds)

    def _begin(self) -> None:
        remote = self._remote
        remote.find_accelerometer()
        self._rows, self._start_s = np.empty((0, 4)), self.time_s
        self._phone_s = remote.latest_s()
        if not remote.measuring:
            remote.start()
        deadline_s = time.monotonic() + _START_S
        while len(self._rows) < _FEWEST_SAMPLES:
            if time.monotonic() > deadline_s:
                raise BoardError(
                    f"The phone sends no samples. {OPEN_EXPERIMENT} Switch off 'Timed run'."
                )
            self._take_in()
        self.rate_hz = 1 / sample_step_s(self._rows[:, 0])

    def _take_in(self) -> None:
        time.sleep(_POLL_S)
        rows = self._remote.rows_after(self._phone_s)
        if not len(rows):
            return
        # The phone's clock goes back to zero when it is cleared, and ours must not.
        offset_s, self._phone_s = self.time_s - self._phone_s, float(rows[-1, 0])
        rows[:, 0] += offset_s
        self.time_s, self._heard_s = float(rows[-1, 0]), time.monotonic()
        kept = self._rows[self._rows[:, 0] > self.time_s - self._keep_s]
        self._rows = np.concatenate([kept, rows])
