"""The main loop: obeys commands, and keeps the stream going while the host is there."""

from struct import pack, unpack_from
from time import sleep_us, ticks_diff, ticks_us

from micropython import const

from truespin_fw import wire
from truespin_fw.boards import detect_board
from truespin_fw.boards.board import BAUDS
from truespin_fw.handshake import describe_board, describe_sensor
from truespin_fw.inbox import Inbox
from truespin_fw.outbox import Outbox
from truespin_fw.probe import probe
from truespin_fw.sampler import Sampler
from truespin_fw.stream import Stream
from truespin_fw.tach import NoTach

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from truespin_fw.probe import Socket
    from truespin_fw.tach import Tach

_HOST_SILENCE_US = const(2_000_000)
_IDLE_US = const(5000)
_MIN_POLL_US = const(1000)
_MAX_POLL_US = const(50_000)


class Refusal(Exception):
    """Its arguments are an error code and a reason."""


class App:
    def __init__(self) -> None:
        self._board = detect_board()
        self._inbox = Inbox()
        self._outbox = Outbox(self._board)
        self._tach: Tach | None = None
        self._sockets: list[Socket] = []
        self._samplers: dict[int, Sampler] = {}
        self._stream: Stream | None = None
        self._last_heard = ticks_us()
        # Command: (its handler, the format and size of its arguments)
        self._commands: dict[int, tuple[Callable[..., None], str, int]] = {
            wire.HELLO: (self._hello, "", 0),
            wire.CONFIGURE: (self._configure, "<BHBB", 5),
            wire.START: (self._start, "<H", 2),
            wire.STOP: (self._stop, "", 0),
            wire.SET_BAUD: (self._set_baud, "<I", 4),
        }

    def step(self) -> None:
        # The sensors come first: a command is read in the time that is left before the next poll.
        if self._stream:
            self._stream.run_round()
        else:
            sleep_us(self._board.refill_us if self._outbox.pump() else _IDLE_US)
        if self._inbox.poll():
            if self._inbox.body[0] != wire.KEEPALIVE:
                self._obey()
            self._last_heard = ticks_us()
        elif ticks_diff(ticks_us(), self._last_heard) > _HOST_SILENCE_US:
            self._last_heard = ticks_us()
            self.rest(wire.HOST_SILENT)

    def rest(self, state: int) -> None:
        """Leave things as the next program to open the port expects them."""
        self._end_stream(state)
        self._board.set_baud(BAUDS[0])

    def report_crash(self, error: Exception) -> None:
        self._send_error(0, wire.INTERNAL, repr(error))
        self._end_stream(wire.IDLE)

    def _obey(self) -> None:
        body = self._inbox.body
        kind = body[0]
        number = body[1]
        try:
            if kind not in self._commands:
                raise Refusal(wire.UNKNOWN_COMMAND, "unknown command")
            handler, form, size = self._commands[kind]
            if self._inbox.length < size:
                raise Refusal(wire.BAD_ARGUMENT, "too few arguments")
            self._end_stream(wire.IDLE)
            handler(number, *(unpack_from(form, body, 2) if size else ()))
        except Refusal as refusal:
            self._send_error(number, *refusal.args)

    def _hello(self, number: int) -> None:
        self._outbox.clear()
        self._samplers = {}
        self._sockets = []
        try:
            pins = self._board.pins()
            self._tach = NoTach() if pins["tach"] is None else self._board.make_tach(pins["tach"])
            self._sockets = probe(pins, self._board.spi_bus)
        except Exception as error:  # the config file is the user's, and can raise anything
            raise Refusal(wire.SET_UP_FAILED, repr(error))
        board = describe_board(number, self._board, self._tach, len(self._sockets))
        self._outbox.send_bytes(wire.BOARD, board)
        for index, socket in enumerate(self._sockets):
            self._outbox.send_bytes(wire.SENSOR, describe_sensor(number, index, socket))

    def _configure(self, number: int, index: int, rate_hz: int, range_g: int, axes: int) -> None:
        driver = self._sockets[index].driver if index < len(self._sockets) else None
        if not driver:
            raise Refusal(wire.BAD_ARGUMENT, "no such sensor")
        if rate_hz not in driver.rates or range_g not in driver.ranges or not 0 < axes <= 7:
            raise Refusal(wire.BAD_ARGUMENT, "no such rate, range or axes")
        read_us = self._sockets[index].read_us
        self._samplers[index] = Sampler(index, driver, read_us, (rate_hz, range_g, axes))
        self._ack(number)

    def _start(self, number: int, poll_us: int) -> None:
        if not self._tach or not _MIN_POLL_US <= poll_us <= _MAX_POLL_US:
            raise Refusal(wire.BAD_ARGUMENT, "no HELLO yet, or no such poll interval")
        samplers = [self._samplers[index] for index in sorted(self._samplers)]
        try:
            self._stream = Stream(
                samplers, self._tach, poll_us, self._board.refill_us, self._inbox, self._outbox
            )
        except OSError as error:
            raise Refusal(wire.SENSOR_FAILED, str(error))
        self._ack(number, pack("<I", self._stream.due))

    def _stop(self, number: int) -> None:
        self._ack(number)

    def _set_baud(self, number: int, baud: int) -> None:
        if not self._board.baud or baud not in BAUDS:
            raise Refusal(wire.BAD_ARGUMENT, "no such baud rate")
        self._ack(number)
        while self._outbox.pump():
            sleep_us(self._board.refill_us)
        self._board.set_baud(baud)

    def _end_stream(self, state: int) -> None:
        stream = self._stream
        self._stream = None
        if stream:
            stream.stop(state)

    def _ack(self, number: int, result: bytes = b"") -> None:
        self._outbox.send_bytes(wire.ACK, bytes([number]) + result)

    def _send_error(self, number: int, code: int, reason: str) -> None:
        self._outbox.send_bytes(wire.ERROR, bytes([number, code]) + reason.encode())


def run() -> None:
    """Runs until Ctrl-C, which is left on so that mpremote can always get in."""
    app = App()
    try:
        while True:
            try:
                app.step()
            except Exception as error:
                app.report_crash(error)
    finally:
        app.rest(wire.IDLE)
