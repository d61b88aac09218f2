"""A connected board: start it, poll it, and take recordings from it."""

import contextlib
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Self

from truespin.codes import Code
from truespin.errors import BoardError, require_positive
from truespin.link.line import BoardInfo, Line, explain_error
from truespin.link.messages import STREAMING, Command, Error, Sensor, SensorState
from truespin.link.phone import Phone
from truespin.link.plan import BAUDS, Plan, explain_slow_bus, make_plan
from truespin.link.ports import BASE_BAUD, Port, SerialPort, explain_no_board, find_ports
from truespin.link.replay import ReplayPort
from truespin.link.stream import Health, Stream
from truespin.link.transcript import read_transcript
from truespin.measure import Recording
from truespin.notice import Notice
from truespin.phones import is_phone

PortOpener = Callable[[], Port]

_KEEPALIVE_S = 0.4
_SILENCE_S = 1.5  # a streaming board sends its status four times a second
_MAX_RESTARTS = 3
_RANGE_EVERY_S = 0.3


@dataclass(frozen=True)
class _Request:
    axes: str
    rpm: float | None
    rate_hz: float | None
    range_g: float | None
    keep_s: float
    needs_g: dict[int, float] = field(default_factory=dict)


def explain_socket(socket: Sensor) -> str:
    """Why a socket has no working sensor, and what to check."""
    where = f"Sensor {socket.name}"
    if socket.state == SensorState.UNSTABLE:
        return (
            f"{where} gives a different ID each time. Check its ground and data wires, shorten "
            "them if you can, and lead them away from the motor's cable."
        )
    if socket.state == SensorState.UNKNOWN_CHIP:
        return (
            f"{where} answers on {socket.bus} with ID 0x{socket.chip_id:02X}, which is not a "
            "supported chip (ADXL345 0xE5, ICM-42688-P 0x47, LSM6DS3TR-C 0x6A). Check the part and "
            "its clock wire."
        )
    return (
        f"{where} does not answer. Check its 3.3 V and ground, then CS, SCK, MOSI and MISO "
        "(SDA and SCL on I2C) against the pin table."
    )


class Board:
    """Use `connect`. Not for two threads at once."""

    def __init__(self, port: Port) -> None:
        self._line = Line(port)
        self.port_name = port.name
        self.info = self._line.handshake()
        self.plan: Plan | None = None
        self._request: _Request | None = None
        self._stream: Stream | None = None
        self._heard_s = self._range_due_s = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def time_s(self) -> float:
        """Seconds of streaming, by the board's clock."""
        return self._stream.time_s if self._stream else 0.0

    @property
    def baud(self) -> int:
        """The link's present rate, or 0 where it is USB all the way."""
        return self._line.baud if self.info.baud else 0

    def probe(self) -> BoardInfo:
        """Stop any stream, and have the board look for its sensors and test their leads again."""
        self._request = None
        self.info = self._line.handshake()
        return self.info

    def require_tach(self) -> None:
        if not self.info.has_tach:
            raise BoardError(
                "This board is set up with no tach, so it measures amplitudes alone. Use --no-tach "
                "with a rough --rpm, or start a job that has no tach fitted."
            )

    def start(
        self,
        *,
        axes: str = "x",
        rpm: float | None = None,
        rate_hz: float | None = None,
        range_g: float | None = None,
        keep_s: float = 60.0,
    ) -> None:
        """Stream from every sensor found, keeping the last `keep_s`. Refuses too high an `rpm`.

        With no `range_g`, each sensor starts at its quietest range, which `poll` may widen.
        """
        self._request = None
        request = _Request(axes, rpm, rate_hz, range_g, keep_s)
        self._begin(request, start_s=0.0, restarts=0)
        self._request = request

    def poll(self) -> None:
        """Take in what has arrived, waiting a moment for it. Call it at least once a second.

        A stream that stopped (a stalled host, a reset board) starts again, without its old data.
        So does one whose range must be widened, but never while the tach shows a run-down.
        """
        stream, request = self._streaming(), self._request
        if request is None:
            raise BoardError("The board is not streaming. Call start() first.")
        if self._line.port.now() - self._line.last_sent_s > _KEEPALIVE_S:
            self._line.send(Command.KEEPALIVE)
        for frame, message in self._line.receive():
            if isinstance(message, Error):
                raise explain_error(message)
            stream.add(frame, message)
            self._heard_s = self._line.port.now()
        stream.forget_before(stream.time_s - request.keep_s)

        silent_s = self._line.port.now() - self._heard_s
        if silent_s > _SILENCE_S or (stream.status and stream.status.state != STREAMING):
            self._begin(request, stream.time_s + silent_s, stream.restarts + 1)
        elif stream.time_s >= self._range_due_s:
            self._widen_ranges()

    def recording(self, since_s: float = 0.0) -> Recording:
        """What was kept from `since_s` on. MeasurementError while a sensor has sent too little."""
        return self._streaming().recording(since_s)

    def health(self) -> Health:
        return self._streaming().health()

    def stream_unbroken(self, seconds: float) -> None:
        """Poll until the stream has run for so long since it last started."""
        while (stream := self._streaming()).time_s < stream.start_s + seconds:
            if stream.restarts > _MAX_RESTARTS:
                raise BoardError(
                    "The stream keeps breaking off. Check the board's USB cable and its power."
                )
            self.poll()

    def record(
        self,
        seconds: float,
        *,
        axes: str = "x",
        rpm: float | None = None,
        rate_hz: float | None = None,
        range_g: float | None = None,
    ) -> Recording:
        """Start, take `seconds` from one unbroken stream, and stop."""
        require_positive("time to measure", seconds)
        self.start(axes=axes, rpm=rpm, rate_hz=rate_hz, range_g=range_g, keep_s=seconds + 1)
        self.stream_unbroken(seconds)
        while seconds < 2 * _RANGE_EVERY_S and self._widen_ranges():  # too short for poll to look
            self.stream_unbroken(seconds)
        self.stop()
        recording = self.recording()
        if self.health().restarts:
            notice = Notice(
                Code.STREAM_RESTARTED,
                "The stream broke off, and the recording was begun again. If this keeps "
                "happening, check the board's USB cable and its power.",
            )
            recording = replace(recording, warnings=(*recording.warnings, notice))
        return recording

    def stop(self) -> None:
        """What was kept can still be had from `recording`."""
        if self._request:
            self._request = None
            self._line.request(Command.STOP)
        self._line.switch_baud(BASE_BAUD)

    def close(self) -> None:
        if not self._line.frozen:
            with contextlib.suppress(BoardError):
                self.stop()
        with contextlib.suppress(OSError):
            self._line.port.close()

    def _streaming(self) -> Stream:
        if self._stream is None:
            raise BoardError("The board has not streamed yet. Call start() first.")
        return self._stream

    def _widen_ranges(self) -> bool:
        stream, request = self._streaming(), self._request
        self._range_due_s = stream.time_s + _RANGE_EVERY_S
        if not request or request.range_g or not (needs_g := stream.wider_ranges_g()):
            return False
        self._request = replace(request, needs_g=request.needs_g | needs_g)
        self._begin(self._request, stream.time_s, stream.restarts)
        return True

    def _begin(self, request: _Request, start_s: float, restarts: int) -> None:
        expected = {sensor.index for sensor in self.info.sensors} if self._request else set()
        info = self._line.handshake()
        for socket in info.sockets:
            if socket.state != SensorState.OK and (socket.index in expected or not info.sensors):
                nothing = "" if info.sensors else "No sensor was found. "
                raise BoardError(nothing + explain_socket(socket))
        self.info = info

        plan = self._agree_plan(request)
        if request.rpm:
            plan.check_speed(request.rpm)
        for each in plan.sensors:
            setting = (each.rate.rate_hz, each.range.range_g, plan.axis_mask)
            self._line.request(Command.CONFIGURE, each.sensor.index, *setting)
        frame, ack = self._line.request(Command.START, plan.poll_us)
        self.plan = plan
        self._stream = Stream(self.info, plan, frame, ack.start_us or 0, start_s, restarts)
        self._heard_s = self._line.port.now()
        self._range_due_s = start_s + _RANGE_EVERY_S

    def _plan(self, request: _Request, baud: int) -> Plan | None:
        choices = (request.axes, request.rate_hz, request.range_g, request.needs_g)
        return make_plan(self.info.sensors, baud, *choices)

    def _agree_plan(self, request: _Request) -> Plan:
        """The best plan at any baud rate that works, at the lowest rate that carries it."""
        bauds = list(BAUDS) if self.info.baud else [0]
        while bauds:
            plan = self._plan(request, bauds[-1])
            if plan is None:
                break
            baud = next(baud for baud in bauds if plan.fits(baud))
            if baud and not self._line.switch_baud(baud):
                bauds = [lower for lower in bauds if lower < baud]
                continue
            # A switch has the board test the leads again, and marginal ones can get another clock.
            latest = self._line.latest or self.info
            if len(latest.sensors) == len(self.info.sensors):
                self.info = latest
            if plan := self._plan(request, baud):
                return plan
            break
        slow = [
            f" {explain_slow_bus(each)}: shorten them." for each in self.info.sensors if each.slowed
        ]
        raise BoardError(
            "This board's bus or link cannot carry those sensors at that rate. "
            f"Leave the rate to be chosen, ask for a lower one, or use fewer axes.{''.join(slow)}"
        )


def is_saved_connection(port: str | None) -> bool:
    """A device is no regular file."""
    return os.path.isfile(port or "")  # noqa: PTH113 (Path raises for some devices on Windows)


def find_openers(port: str | PortOpener | None) -> list[PortOpener]:
    """What `connect` tries, in order."""
    if callable(port):
        return [port]
    if port and is_saved_connection(port):
        saved = read_transcript(port).connections
        if not saved:
            raise BoardError(f"No board was found when {port} was saved.")
        return [partial(ReplayPort, port, connection) for connection in saved]
    if not (names := [port] if port else find_ports()):
        raise explain_no_board(
            "It must run MicroPython. To try truespin without a board, use --port sim."
        )
    return [partial(SerialPort, name) for name in names]


def connect(port: str | PortOpener | None = None) -> Board | Phone:
    """Open a device, a pyserial URL, a phone, a saved connection or what `port()` returns; or
    search for a board."""
    if is_phone(port):
        return Phone(str(port))
    return connect_first(find_openers(port))


def connect_first(openers: Iterable[PortOpener]) -> Board:
    failures = []
    for opener in openers:
        try:
            with contextlib.ExitStack() as on_failure:
                opened = opener()
                on_failure.callback(opened.close)
                board = Board(opened)
                on_failure.pop_all()
                return board
        except BoardError as error:
            failures.append(str(error))
    raise BoardError(" ".join(failures))
