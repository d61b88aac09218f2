"""Register access over SPI or I2C. A bus fault is an OSError."""

from machine import I2C, SPI, Pin
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

_SPI_READ = const(0x80)


class Bus:
    """It starts at its slowest clock, at which long leads still work."""

    CLOCKS_HZ: "tuple[int, ...]" = ()  # the fastest first
    KIND = ""

    def __init__(self, number: int) -> None:
        self.controller = (self.KIND, number)  # buses that share one share its clock
        self.clock_hz = 0
        self._byte = bytearray(1)

    def set_clock(self, hz: int) -> None:
        raise NotImplementedError

    def read_into(self, register: int, buffer: "bytearray | memoryview") -> None:
        raise NotImplementedError

    def write(self, register: int, value: int) -> None:
        raise NotImplementedError

    def read(self, register: int) -> int:
        self.read_into(register, self._byte)
        return self._byte[0]

    def write_checked(self, register: int, value: int) -> None:
        self.write(register, value)
        found = self.read(register)
        if found != value:
            raise OSError("register 0x%02X reads 0x%02X, not 0x%02X" % (register, found, value))


class SpiBus(Bus):
    # The first is the ADXL345's limit.
    CLOCKS_HZ = (5_000_000, 3_000_000, 2_000_000, 1_000_000, 500_000, 250_000)
    KIND = "SPI"
    # Where a bus can tell: when the last transfer of `repeat` began, and how long it took, in µs.
    timing: "array[int] | None" = None

    def __init__(self, number: int, sck: int, mosi: int, miso: int, cs: int) -> None:
        super().__init__(number)
        self.cs = Pin(cs, Pin.OUT, value=1)
        self._gpios = (sck, mosi, miso, cs)
        self._command = bytearray(1)
        self._pair = bytearray(2)
        # On an ESP32 the pull-up disconnects MISO, and only a bus that was shut down reconnects it.
        self._open(self.CLOCKS_HZ[-1]).deinit()
        Pin(miso, Pin.IN, Pin.PULL_UP)  # makes an empty socket read a steady 0xFF
        self.set_clock(self.CLOCKS_HZ[-1])

    def _open(self, hz: int) -> SPI:
        sck, mosi, miso = (Pin(gpio) for gpio in self._gpios[:3])
        return SPI(self.controller[1], hz, polarity=1, phase=1, sck=sck, mosi=mosi, miso=miso)

    def set_clock(self, hz: int) -> None:
        self.clock_hz = hz
        self.spi = self._open(hz)
        self._transfer = self.spi.write_readinto
        # The clock only reaches its idle level with the first transfer, which is therefore junk.
        self.read(0)

    def release(self) -> None:
        """Stop driving the pins."""
        self.spi.deinit()
        for gpio in self._gpios:
            Pin(gpio, Pin.IN, Pin.PULL_UP)

    def read_into(self, register: int, buffer: "bytearray | memoryview") -> None:
        self._command[0] = register | _SPI_READ
        self.cs(0)
        self.spi.write(self._command)
        self.spi.readinto(buffer)
        self.cs(1)

    def write(self, register: int, value: int) -> None:
        self._pair[0] = register
        self._pair[1] = value
        self.cs(0)
        self.spi.write(self._pair)
        self.cs(1)

    def repeat(self, command: bytes, replies: "list[memoryview]", count: int) -> int:
        """Send a command of up to eight bytes `count` times, deselecting for 4 µs in between.

        The `replies` must lie one after another in one buffer.
        """
        # Keep this as bytecode: its overhead is that gap, and soft interrupts cannot run inside
        # native code.
        cs = self.cs
        transfer = self._transfer
        for i in range(count):
            cs(0)
            transfer(command, replies[i])
            cs(1)
        return count


class I2cBus(Bus):
    CLOCKS_HZ = (400_000, 300_000, 200_000, 100_000)
    KIND = "I2C"

    def __init__(self, number: int, sda: int, scl: int) -> None:
        super().__init__(number)
        self.address = 0
        self._sda = sda
        self._scl = scl
        self.set_clock(self.CLOCKS_HZ[-1])

    def set_clock(self, hz: int) -> None:
        self.clock_hz = hz
        self._i2c = I2C(self.controller[1], sda=Pin(self._sda), scl=Pin(self._scl), freq=hz)

    def read_into(self, register: int, buffer: "bytearray | memoryview") -> None:
        self._i2c.readfrom_mem_into(self.address, register, buffer)

    def write(self, register: int, value: int) -> None:
        self._byte[0] = value
        self._i2c.writeto_mem(self.address, register, self._byte)
