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
_CAPACITY = const(8192)


@micropython.viper
def _move_to_start(buffer: object, first: int, end: int) -> int:
    data = ptr8(buffer)
    for i in range(end - first):
        data[i] = data[first + i]
    return end - first


class Outbox:
    """Write a payload into `buffer` from `end + PAYLOAD` on, call `send`, and later `pump`.

    Frames are built where they will wait, because copying costs as much as their CRC.
    """

    def __init__(self, board: "Board") -> None:
        self.buffer = bytearray(_CAPACITY + PAYLOAD + MAX_PAYLOAD + _CRC_BYTES)
        self.end = 0
        self.dropped = 0
        self._first = 0
        self._number = 0
        self._link_room = board.link_room
        self._write = sys.stdout.buffer.write
        # A UART must be kept busy. On USB each write costs more than its bytes, so frames gather.
        self._on_uart = bool(board.baud)

    @micropython.viper
    def send(self, kind: int, length: int) -> object:
        # A dropped frame uses up its number, so that the host sees the gap.
        number = int(self._number)
        self._number = (number + 1) & 0xFFFF
        buffer = self.buffer
        header = ptr8(buffer)
        at = int(self.end)
        header[at] = 0xA5
        header[at + 1] = 0x5A
        header[at + 2] = kind
        header[at + 3] = length
        header[at + 4] = kind ^ length ^ 0xFF
        header[at + 5] = number & 0xFF
        header[at + 6] = number >> 8
        end = int(append_crc(buffer, at + 2, at + PAYLOAD + length))
        if end > _CAPACITY:
            self.dropped = (int(self.dropped) + 1) & 0xFFFF
        else:
            self.end = end
        if self._on_uart:
            self.pump()
        return None

    def send_bytes(self, kind: int, payload: bytes) -> None:
        payload = payload[:MAX_PAYLOAD]
        at = self.end + PAYLOAD
        self.buffer[at : at + len(payload)] = payload
        self.send(kind, len(payload))

    @micropython.viper
    def pump(self) -> int:
        """Write only what fits, since a blocked write lets the sensors' FIFOs overflow.

        Returns the number of bytes that still wait.
        """
        end = int(self.end)
        if not end:
            return 0
        first = int(self._first)
        size = int(self._link_room())
        if size > end - first:
            size = end - first
        if size > 0:
            written = self._write(self.buffer, first, size)
            if written:
                first += int(written)
        if first == end:
            first = end = 0
        elif first > _CAPACITY // 2:
            end = int(_move_to_start(self.buffer, first, end))
            first = 0
        self._first = first
        self.end = end
        return end - first

    def clear(self) -> None:
        self._first = self.end = 0
