"""Frames for the host, queued in RAM and written as the link has room."""

import sys

import micropython
from micropython import const

from truespin_fw.wire import append_crc

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr8

    from truespin_fw.boards.board import Board

PAYLOAD = const(7)  # where the payload starts in a frame
MAX_PAYLOAD = const(255)
_CRC_BYTES = const(4)
_RING = const(8192)
_RING_MASK = const(8191)


@micropython.viper
def _enqueue(ring: object, at: int, frame: object, size: int) -> int:
    target = ptr8(ring)
    source = ptr8(frame)
    for i in range(size):
        target[(at + i) & _RING_MASK] = source[i]
    return size


class Outbox:
    """Write a payload into `frame` from `PAYLOAD` on, call `send`, and later `pump`."""

    def __init__(self, board: "Board") -> None:
        self.frame = bytearray(b"\xa5\x5a") + bytearray(PAYLOAD - 2 + MAX_PAYLOAD + _CRC_BYTES)
        self.dropped = 0
        self.waiting = 0
        self._link_room = board.link_room
        self._write = sys.stdout.buffer.write
        self._ring = bytearray(_RING)
        self._first = 0
        self._number = 0
        # A UART must be kept busy. On USB each write costs more than its bytes, so frames gather.
        self._on_uart = bool(board.baud)

    @micropython.viper
    def send(self, kind: int, length: int) -> object:
        # A dropped frame uses up its number, so that the host sees the gap.
        number = int(self._number)
        self._number = (number + 1) & 0xFFFF
        frame = self.frame
        source = ptr8(frame)
        at = 2  # MicroPython 1.25 on Xtensa miscompiles a store at a constant index
        source[at] = kind
        source[at + 1] = length
        source[at + 2] = kind ^ length ^ 0xFF
        source[at + 3] = number & 0xFF
        source[at + 4] = number >> 8
        size = int(append_crc(frame, 2, PAYLOAD + length))

        waiting = int(self.waiting)
        if waiting + size > _RING:
            self.dropped = (int(self.dropped) + 1) & 0xFFFF
        else:
            _enqueue(self._ring, int(self._first) + waiting, frame, size)
            self.waiting = waiting + size
        if self._on_uart:
            self.pump()
        return None

    def send_bytes(self, kind: int, payload: bytes) -> None:
        payload = payload[:MAX_PAYLOAD]
        self.frame[PAYLOAD : PAYLOAD + len(payload)] = payload
        self.send(kind, len(payload))

    @micropython.viper
    def pump(self) -> int:
        """Write only what fits, since a blocked write lets the sensors' FIFOs overflow.

        Returns the number of bytes that still wait.
        """
        waiting = int(self.waiting)
        if not waiting:
            return 0
        first = int(self._first)
        size = int(self._link_room())
        if size > waiting:
            size = waiting
        if size > _RING - first:
            size = _RING - first
        if size > 0:
            written = self._write(self._ring, first, size)
            size = int(written) if written else 0
            waiting -= size
            self._first = (first + size) & _RING_MASK if waiting else 0
            self.waiting = waiting
        return waiting

    def clear(self) -> None:
        self.waiting = 0
