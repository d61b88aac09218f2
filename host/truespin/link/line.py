"""Commands and their replies over a port: retries, the handshake and the baud rate."""

import contextlib
import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from truespin.errors import BoardError
from truespin.link.frames import FrameParser, encode_command
from truespin.link.messages import (
    PROTOCOL,
    Ack,
    Command,
    Error,
    ErrorCode,
    Hello,
    Message,
    Reply,
    Sensor,
    SensorState,
    decode,
)
from truespin.link.ports import BASE_BAUD, Port

# How long each try waits. Starting two MPU-6050s takes a third of a second, and a board that
# resets as the port opens takes some seconds to compile its firmware.
_REPLY_WAITS_S = (1, 1.5, 2)
_HELLO_WAITS_S = (1, 1.2, 1, 1, 2, 2, 4)
_FROZEN_S = 3.0  # of silence from a board that has answered before
_BOOT_TEXT_S = 2.0  # text so shortly before a handshake may be from a board that is starting
_BAUD_FALLBACK_S = 2.2  # the board gives up a rate after two seconds of silence
_LEAVE_RAW_REPL = b"\x02"
_PROMPT = b">>> "
_RUN_FIRMWARE = b"from truespin_fw.app import run; run()\r"


@dataclass(frozen=True)
class BoardInfo:
    """`sockets` says what was found in each; `baud` is 0 where the link is USB all the way.

    `micropython` is its version and `machine` its name for the board; old firmware gives neither.
    """

    board: str
    firmware: str
    tach_mode: str
    tach_delay_us: int
    baud: int
    sockets: tuple[Sensor, ...]
    micropython: str = ""
    machine: str = ""

    @property
    def has_tach(self) -> bool:
        """False if the board was set up with no pin for one."""
        return self.tach_mode != "none"

    @property
    def sensors(self) -> tuple[Sensor, ...]:
        return tuple(socket for socket in self.sockets if socket.state == SensorState.OK)


class Line:
    def __init__(self, port: Port) -> None:
        self.port = port
        self.baud = BASE_BAUD
        self.last_sent_s = port.now()
        self.frozen = False
        """Whether the board was given up for silent, and has sent nothing since."""
        self._junk_s = -math.inf
        self.latest: BoardInfo | None = None
        """What the board last said of itself. It looks afresh at every HELLO."""
        self._parser = FrameParser()
        self._inbox: deque[tuple[int, Message | None]] = deque()
        self._command = 0

    def receive(self) -> Iterator[tuple[int, Message | None]]:
        """Frame numbers and messages, from one short read. Stopping early loses none."""
        if not self._inbox:
            junk = self._parser.junk
            with self._watch_cable():
                frames = self._parser.feed(self.port.read())
            if self._parser.junk != junk:
                self._junk_s = self.port.now()
            self.frozen = self.frozen and not frames
            self._inbox.extend((frame.number, decode(frame)) for frame in frames)
        while self._inbox:
            yield self._inbox.popleft()

    def send(self, command: Command, *arguments: int) -> int:
        """Returns the command's number."""
        self._command = self._command % 255 + 1
        self._write(encode_command(command, self._command, command.pack(*arguments)))
        return self._command

    def request(self, command: Command, *arguments: int) -> tuple[int, Ack]:
        """The acknowledgement, with its frame's number."""
        for wait_s in _REPLY_WAITS_S:
            for number, reply in self._replies([self.send(command, *arguments)], wait_s):
                if isinstance(reply, Ack):
                    return number, reply
        raise self._give_up()

    def handshake(self) -> BoardInfo:
        """Stop any stream, have the board look for sensors, and learn what it has."""
        started_by_hand = False
        began_s = self.port.now()
        hellos = []  # a slow board's answer to an earlier one is as good
        for wait_s in _HELLO_WAITS_S:
            self._parser.junk = b""
            self._write(_LEAVE_RAW_REPL)
            hellos.append(self.send(Command.HELLO))
            if info := self._greeting(hellos, wait_s):
                return info
            self._set_port_baud(BASE_BAUD)
            silent = self._junk_s < began_s - _BOOT_TEXT_S
            if self.latest and silent and self.port.now() - began_s > _FROZEN_S:
                raise self._give_up()
            if _PROMPT in self._parser.junk:
                # Ctrl-C or mpremote left it at the prompt, or its main.py is the user's own.
                if started_by_hand:
                    raise BoardError(
                        f"The board on {self.port.name} runs MicroPython, but not truespin's "
                        "firmware. Run `truespin install`."
                    )
                started_by_hand = True
                self._write(_RUN_FIRMWARE)
                self._wait(0.5)
        raise BoardError(
            f"Nothing on {self.port.name} answers as truespin's firmware does. If the board has "
            "worked before, it has frozen: unplug it and plug it in again. If it is new, check "
            "that this is the right port, and run `truespin install`."
        )

    def switch_baud(self, baud: int) -> bool:
        """Try a baud rate. If it does not work, both ends go back to the base rate."""
        if baud == self.baud:
            return True
        with contextlib.suppress(BoardError):
            self.request(Command.SET_BAUD, baud)
            self._set_port_baud(baud)
            self._wait(0.05)
            if any(self._greeting([self.send(Command.HELLO)], 1) for _ in range(2)):
                return True
        self._set_port_baud(BASE_BAUD)
        self._wait(_BAUD_FALLBACK_S)
        return False

    def _give_up(self) -> BoardError:
        self.frozen = True
        return BoardError(
            f"The board on {self.port.name} has stopped answering. Unplug it and plug it in again. "
            "If that keeps happening, check its power, and keep its wires away from the motor's."
        )

    def _greeting(self, hellos: list[int], wait_s: float) -> BoardInfo | None:
        hello, sockets = None, {}
        for _, reply in self._replies(hellos, wait_s):
            if isinstance(reply, Hello):
                hello = _check_version(reply)
            elif isinstance(reply, Sensor):
                sockets[reply.index] = reply
            if hello and len(sockets) == hello.sockets:
                self.latest = BoardInfo(
                    hello.board,
                    hello.firmware,
                    hello.tach_mode,
                    hello.tach_delay_us,
                    hello.baud,
                    tuple(sockets.values()),
                    hello.micropython,
                    hello.machine,
                )
                return self.latest
        return None

    def _replies(self, commands: list[int], wait_s: float) -> Iterator[tuple[int, Reply]]:
        deadline = self.port.now() + wait_s
        while self.port.now() < deadline:
            for number, message in self.receive():
                if isinstance(message, Reply) and message.command in commands:
                    if isinstance(message, Error):
                        raise explain_error(message)
                    yield number, message

    def _wait(self, seconds: float) -> None:
        deadline = self.port.now() + seconds
        while self.port.now() < deadline:
            deque(self.receive(), maxlen=0)

    def _write(self, data: bytes) -> None:
        with self._watch_cable():
            self.port.write(data)
        self.last_sent_s = self.port.now()

    def _set_port_baud(self, baud: int) -> None:
        if baud != self.baud:
            with self._watch_cable():
                self.port.set_baud(baud)
            self.baud = baud

    @contextlib.contextmanager
    def _watch_cable(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise BoardError(
                f"The connection to {self.port.name} was lost. Check the USB cable."
            ) from error


def _check_version(hello: Hello) -> Hello:
    if hello.protocol != PROTOCOL:
        raise BoardError(
            f"The board's firmware speaks protocol {hello.protocol}, and this truespin speaks "
            f"{PROTOCOL}. Run `truespin install` to put the matching firmware on it."
        )
    return hello


def explain_error(error: Error) -> BoardError:
    if error.code == ErrorCode.SENSOR_FAILED:
        return BoardError(
            f"A sensor would not start ({error.reason}). Check its wires, and keep them short."
        )
    if error.code == ErrorCode.SET_UP_FAILED:
        return BoardError(
            f"The board could not set up its pins ({error.reason}). "
            "Check truespin_config.py on the board, or replace it with `truespin install --pins`."
        )
    return BoardError(
        f"The firmware reports a fault ({error.reason}). Replug the board; "
        "if it happens again, run `truespin install`."
    )
