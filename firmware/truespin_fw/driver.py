"""What a sensor driver provides. Each file in sensors/ names its subclass `DRIVER`."""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from truespin_fw.bus import Bus

MAX_READ = const(40)  # three-axis samples that fit a frame


class Driver:
    """A bus fault, or an answer that the chip cannot have given, is an OSError."""

    SPI = False
    I2C_ADDRESSES: "tuple[int, ...]" = ()
    ID_REGISTER = 0
    IDS: "tuple[int, ...]" = ()
    # Optional: up to six registers in a row that may hold anything until `start`, to test the leads
    SPARE_REGISTERS: "tuple[int, ...]" = ()
    BURST_FLAG = 0  # added to an address to read on into the next

    name = ""
    exact = True  # False for a look-alike, whose rates and filters are assumed
    depth = 0  # samples in the FIFO at which one may have been lost
    noise_ug = 0  # per root hertz
    noisier_ranges: "dict[int, int]" = {}  # range in g: its noise, where that is more
    # Rate in Hz: (bandwidth in Hz, filter delay in µs or 0 if unknown, register code)
    rates: "dict[int, tuple[int, int, int]]" = {}
    # Range in g: (counts per g, largest count, register code)
    ranges: "dict[int, tuple[int, int, int]]" = {}
    gains = (10_000, 10_000, 10_000)  # X, Y and Z's true counts per 10,000 that `ranges` promises

    # Where `read` leaves sample n's X, Y and Z: at raw[offset + n * stride].
    offset = 0
    stride = 6
    big_endian = False
    # Optional: after `level`, the ticks_us at which its transfer began, and the µs that it took.
    level_timing: "array[int] | None" = None

    def __init__(self, bus: "Bus", chip_id: int) -> None:
        self.bus = bus
        self.raw = bytearray(MAX_READ * self.stride)
        # Slicing allocates, so every slice is made now.
        whole = memoryview(self.raw)
        self._bursts = [whole[: count * self.stride] for count in range(MAX_READ + 1)]

    @classmethod
    def accepts(cls, chip_id: int) -> bool:
        return chip_id in cls.IDS

    def set_clock(self, hz: int) -> None:
        """A chip that needs a fast bus for some of its `rates` drops them here."""
        self.bus.set_clock(hz)

    def start(self, rate_hz: int, range_g: int) -> None:
        raise NotImplementedError

    def stop(self) -> None:
        raise NotImplementedError

    def flush(self) -> None:
        """Empty the FIFO, and let it fill again from a whole sample."""
        raise NotImplementedError

    def level(self) -> int:
        """Whole samples waiting; `depth` or more after an overflow. Keep it to one transfer."""
        raise NotImplementedError

    def read(self, count: int) -> None:
        raise NotImplementedError
