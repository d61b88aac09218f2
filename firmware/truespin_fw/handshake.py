"""The payloads that tell the host what the board has."""

import sys
from struct import pack

from truespin_fw import VERSION, wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from truespin_fw.boards.board import Board
    from truespin_fw.probe import Socket
    from truespin_fw.tach import Tach


def describe_board(number: int, board: "Board", tach: "Tach", sockets: int) -> bytes:
    fixed = pack("<BBBBHI", number, wire.PROTOCOL, sockets, tach.mode, tach.delay_us, board.baud)
    python = sys.implementation
    return (
        fixed
        + pack("12s12s", VERSION.encode(), board.name.encode())
        + bytes(python.version[:3])
        + pack("48s", python._machine.encode())
    )


def describe_sensor(number: int, index: int, socket: "Socket") -> bytes:
    driver = socket.driver
    flags = (1 if socket.on_i2c else 0) | (2 if driver and not driver.exact else 0)
    payload = bytes([number, index, socket.state, socket.chip_id, flags])
    if driver and socket.clock:
        payload += pack(
            "<12sHHH", driver.name.encode(), driver.depth, socket.read_us, driver.noise_ug
        )
        payload += bytes([len(driver.rates), len(driver.ranges)])
        for table in (driver.rates, driver.ranges):
            for key in sorted(table):
                payload += pack("<HHH", key, table[key][0], table[key][1])
        clocks_hz = (driver.bus.clock_hz, socket.clock.clean_hz, socket.clock.limit_hz)
        payload += pack("<HHH", *driver.gains) + pack("<HHH", *(hz // 1000 for hz in clocks_hz))
        for range_g in sorted(driver.ranges):
            payload += pack("<H", driver.noisier_ranges.get(range_g, driver.noise_ug))
    return payload
