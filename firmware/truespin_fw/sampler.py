"""Drains one sensor's FIFO into SAMPLES frames, and counts what is lost."""

from array import array
from time import sleep_ms, ticks_diff, ticks_us

import micropython
from micropython import const

from truespin_fw import wire
from truespin_fw.outbox import PAYLOAD
from truespin_fw.wire import SAMPLES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr8, ptr32

    from truespin_fw.driver import Driver

_HEADER_BYTES = const(14)
_TICKS_MASK = const(0x3FFFFFFF)  # counts wrap there too
_FRAME_SAMPLES = const(40)  # the drivers' MAX_READ, which viper would look up at every use
_SETTLE_MS = const(30)
_SILENCE_US = const(200_000)  # a chip that lost power answers, but makes no samples
_RETRY_US = const(500_000)


# A sampler's layout: these four bytes, then where in a raw sample each wanted byte lies.
_INDEX = const(0)
_SEGMENT = const(1)
_STRIDE = const(2)
_SAMPLE_BYTES = const(3)
_PLACES = const(4)

# Its limits
_DEPTH = const(0)
_PERIOD_US = const(1)
_READ_US = const(2)


@micropython.viper
def _pack(
    outbox: object, raw: object, layout: object, first: int, stamp: int, width: int, level: int
) -> int:
    """Write a SAMPLES payload, and return its length. struct.pack_into is ten times slower."""
    target = ptr8(outbox.buffer)  # type: ignore[attr-defined]
    plan = ptr8(layout)
    at = int(outbox.end) + int(PAYLOAD)  # type: ignore[attr-defined]
    target[at] = plan[_INDEX]
    target[at + 1] = plan[_SEGMENT]
    for i in range(4):
        target[at + 2 + i] = (first >> 8 * i) & 0xFF
        target[at + 6 + i] = (stamp >> 8 * i) & 0xFF
    width = width if width < 0xFFFF else 0xFFFF
    for i in range(2):
        target[at + 10 + i] = (width >> 8 * i) & 0xFF
        target[at + 12 + i] = (level >> 8 * i) & 0xFF

    source = ptr8(raw)
    stride = plan[_STRIDE]
    size = plan[_SAMPLE_BYTES]
    length = _HEADER_BYTES + size * (level if level < _FRAME_SAMPLES else _FRAME_SAMPLES)
    end = at + length
    for i in range(size):
        to = at + _HEADER_BYTES + i
        place = plan[_PLACES + i]
        while to < end:
            target[to] = source[place]
            to += size
            place += stride
    return length


class Sampler:
    """Within a segment no sample is missing. Any doubt about that starts a new segment."""

    def __init__(
        self, index: int, driver: "Driver", read_us: int, settings: "tuple[int, int, int]"
    ) -> None:
        self.index = index
        self.driver = driver
        self.state = wire.OK
        self.overruns = 0
        self.faults = 0
        self._rate_hz, self._range_g, axes = settings
        period_us = 950_000 // self._rate_hz  # of a clock that runs 5 % fast
        self._limits = array("i", (driver.depth, period_us, read_us))
        self._next_sample = 0
        self._last_heard = 0
        order = (1, 0) if driver.big_endian else (0, 1)
        places = [driver.offset + 2 * a + b for a in range(3) if axes >> a & 1 for b in order]
        self._layout = bytearray([index, 0, driver.stride, len(places)] + places)

    def power_up(self) -> None:
        self.driver.start(self._rate_hz, self._range_g)
        sleep_ms(_SETTLE_MS)

    def new_segment(self) -> None:
        self._layout[_SEGMENT] = (self._layout[_SEGMENT] + 1) & 0xFF
        self._last_heard = ticks_us()
        self.driver.flush()

    def fail(self) -> None:
        """After an OSError from `poll`."""
        self.faults = (self.faults + 1) & 0xFFFF
        self.state = wire.FAILED

    def _revive(self) -> None:
        if ticks_diff(ticks_us(), self._last_heard) <= _RETRY_US:
            return
        driver = self.driver
        self._last_heard = ticks_us()
        try:
            # The ID first: starting takes long enough to cost the other sensor samples.
            if driver.accepts(driver.bus.read(driver.ID_REGISTER)):
                self.power_up()
                self.new_segment()
                self.state = wire.OK
        except OSError:
            pass  # still unplugged, and counted already

    @micropython.viper
    def poll(self, outbox: object) -> object:
        if self.state:  # anything but OK
            self._revive()
            return None
        driver = self.driver
        # The calls on the way to the bus take a varying time, which would read as phase.
        timing = driver.level_timing
        if timing:
            level = int(driver.level())
            times = ptr32(timing)
            stamp = times[0]
            width = times[1]
        else:
            stamp = int(ticks_us())
            level = int(driver.level())
            width = (int(ticks_us()) - stamp) & _TICKS_MASK
        if not level:
            if (stamp - int(self._last_heard)) & _TICKS_MASK > _SILENCE_US:
                raise OSError("no samples")
            return None
        self._last_heard = stamp

        # A pause part-way through can overflow the FIFO without a later level showing it. Each
        # sample read must be in hand before the room that was left has filled.
        limits = ptr32(self._limits)
        room = limits[_DEPTH] - level
        allowed_us = room * limits[_PERIOD_US]
        while level:
            count = level if level < _FRAME_SAMPLES else _FRAME_SAMPLES
            if room > 0:
                driver.read(count)
            allowed_us += count * limits[_READ_US]
            if room <= 0 or (int(ticks_us()) - stamp) & _TICKS_MASK >= allowed_us:
                self.overruns = (int(self.overruns) + 1) & 0xFFFF
                self.new_segment()
                return None
            first = int(self._next_sample)
            length = _pack(outbox, driver.raw, self._layout, first, stamp, width, level)
            outbox.send(SAMPLES, length)  # type: ignore[attr-defined]
            self._next_sample = (first + count) & _TICKS_MASK
            level -= count
        return None
