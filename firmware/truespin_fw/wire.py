"""The numbers of the wire protocol, and its checksum. See protocol/README.md."""

from array import array

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr8, ptr32

PROTOCOL = 1

# Commands
HELLO = 0x01
CONFIGURE = 0x02
START = 0x03
STOP = 0x04
KEEPALIVE = 0x05
SET_BAUD = 0x06

# Frames
BOARD = 0x81
SENSOR = 0x82
ACK = 0x83
ERROR = 0x84
SAMPLES = 0x90
TACH = 0x91
STATUS = 0x92

# Error codes
UNKNOWN_COMMAND = 1
BAD_ARGUMENT = 2
SENSOR_FAILED = 3
SET_UP_FAILED = 4
INTERNAL = 5

# Sensor states
OK = 0
ABSENT = 1
UNSTABLE = 2
UNKNOWN_CHIP = 3
FAILED = 4

# Stream states
IDLE = 0
STREAMING = 1
HOST_SILENT = 2

# Tach modes
HARD_IRQ = 0
CAPTURE = 1
SOFT_IRQ = 2
NO_TACH = 3


def _crc_entry(value: int) -> int:
    for _ in range(8):
        value = (value >> 1) ^ (0xEDB88320 if value & 1 else 0)
    return value


_CRC_TABLE = array("I", [_crc_entry(byte) for byte in range(256)])


@micropython.viper
def append_crc(buffer: object, start: int, end: int) -> int:
    """Store the CRC-32 of buffer[start:end] at `end`, and return the new end.

    binascii.crc32 would allocate its result.
    """
    data = ptr8(buffer)
    table = ptr32(_CRC_TABLE)
    crc = -1
    low_24_bits = 0xFFFFFF
    while start < end:
        crc = table[(crc ^ data[start]) & 0xFF] ^ ((crc >> 8) & low_24_bits)
        start += 1
    for i in range(4):
        data[end + i] = (crc & 0xFF) ^ 0xFF
        crc >>= 8
    return end + 4
