"""One run of streaming: polls the sensors, and reports tach edges and status."""

import gc
from struct import pack_into
from time import sleep_us, ticks_diff, ticks_us

import micropython
from micropython import const

from truespin_fw import wire
from truespin_fw.outbox import PAYLOAD
from truespin_fw.tach import RING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr8, ptr32

    from truespin_fw.inbox import Inbox
    from truespin_fw.outbox import Outbox
    from truespin_fw.sampler import Sampler
    from truespin_fw.tach import Tach

_TICKS_MASK = const(0x3FFFFFFF)
_ROUND_US = const(30_000)
_STATUS_EVERY_US = const(250_000)
_EDGES_PER_FRAME = const(62)
_EDGES_KEPT = RING - 32  # the rest of the ring is the interrupt's, while frames are built


@micropython.viper
def _pack_edges(buffer: object, at: int, log: object, first: int, count: int) -> int:
    """Write a TACH payload, and return its length."""
    target = ptr8(buffer)
    ring = ptr32(log)
    mask = int(RING) - 1
    word = first
    for n in range(count + 1):
        for i in range(4):
            target[at + i] = (word >> 8 * i) & 0xFF
        at += 4
        word = ring[1 + ((first + n) & mask)]
    return 4 + 4 * count


class Stream:
    def __init__(
        self,
        samplers: "list[Sampler]",
        tach: "Tach",
        poll_us: int,
        refill_us: int,
        inbox: "Inbox",
        outbox: "Outbox",
    ) -> None:
        self._samplers = samplers
        self._tach = tach
        self._poll_us = poll_us
        self._polls = max(1, _ROUND_US // poll_us)
        self._refill_us = refill_us
        self._inbox = inbox
        self._outbox = outbox
        self._dither = 1
        self._next_edge = 0
        self._edges_lost = 0

        for sampler in samplers:
            sampler.power_up()
        gc.collect()
        for sampler in samplers:
            sampler.new_segment()
        tach.start()
        self.due = self._status_sent = ticks_us()

    @micropython.native
    def run_round(self) -> None:
        """Poll for some 25 ms, and report. It returns just after a poll, with time to spare."""
        outbox = self._outbox
        samplers = self._samplers
        for _ in range(self._polls):
            self._await_poll(outbox)
            for sampler in samplers:
                try:
                    sampler.poll(outbox)
                except OSError:
                    sampler.fail()
        self._send_edges()
        if ticks_diff(self.due, self._status_sent) >= _STATUS_EVERY_US:
            self._status_sent = self.due
            self._send_status(wire.STREAMING)

    @micropython.viper
    def _await_poll(self, outbox: object) -> object:
        """Keep the link busy until a poll is due, and set the time of the next."""
        due = int(self.due)
        poll_us = int(self._poll_us)
        while True:
            waiting = int(outbox.pump())  # type: ignore[attr-defined]
            now = int(ticks_us())
            nap_us = (due - now) & _TICKS_MASK
            if nap_us > poll_us:  # it is overdue
                break
            if not waiting or nap_us <= int(self._refill_us):
                sleep_us(nap_us)
                now = due
                break
            sleep_us(self._refill_us)
        # The host times the samples by where the polls fall between them, so the polls must never
        # fall into step with a sensor: each comes up to a quarter early, at random.
        dither = (int(self._dither) * 75 + 74) % 65537
        self._dither = dither
        self.due = (now + poll_us - ((poll_us >> 2) * dither >> 16)) & _TICKS_MASK
        return None

    def stop(self, state: int) -> None:
        self._tach.stop()
        self._send_edges()
        self._send_status(state)
        self._outbox.pump()
        for sampler in self._samplers:
            try:
                sampler.driver.stop()
            except OSError:
                pass  # unplugged

    @micropython.native
    def _send_edges(self) -> None:
        log = self._tach.log
        outbox = self._outbox
        end = log[0]
        waiting = (end - self._next_edge) & _TICKS_MASK
        self._next_edge = end
        if waiting > _EDGES_KEPT:
            self._edges_lost = (self._edges_lost + waiting - _EDGES_KEPT) & 0xFFFF
            waiting = _EDGES_KEPT
        while waiting:
            count = waiting if waiting < _EDGES_PER_FRAME else _EDGES_PER_FRAME
            first = (end - waiting) & _TICKS_MASK
            length = _pack_edges(outbox.buffer, outbox.end + PAYLOAD, log, first, count)
            outbox.send(wire.TACH, length)
            waiting -= count

    @micropython.native
    def _send_status(self, state: int) -> None:
        buffer = self._outbox.buffer
        start = self._outbox.end + PAYLOAD
        tach = self._tach
        pack_into("<IBB", buffer, start, ticks_us(), state, tach.level())
        pack_into("<HH", buffer, start + 6, self._outbox.dropped, self._inbox.rejected)
        pack_into("<HH", buffer, start + 10, self._edges_lost, tach.ignored)
        at = start + 14
        for sampler in self._samplers:
            pack_into(
                "<BBHH", buffer, at, sampler.index, sampler.state, sampler.overruns, sampler.faults
            )
            at += 6
        self._outbox.send(wire.STATUS, at - start)
