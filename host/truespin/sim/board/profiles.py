"""The boards that can be emulated.

The Pico's call times are near those of real MicroPython on an emulated RP2040. The others are
estimates: nobody has measured them for this firmware.
"""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Esp32Addresses:
    uart: int
    peripheral_clock: int
    peripheral_reset: int
    capture_selector: int
    mcpwm: int


@dataclass(frozen=True)
class Profile:
    """`pins` names the board's table in the firmware's boards/pins.py."""

    machine: str
    pins: str
    call_us: float
    bus_call_us: float
    bus_jitter_us: float
    write_us_per_byte: float
    boot_text: bytes = b""
    esp32: Esp32Addresses | None = None
    usb_only: bool = False

    @property
    def on_uart(self) -> bool:
        return self.esp32 is not None and not self.usb_only


_ESP_BOOT = (
    b"ets Jun  8 2016 00:22:57\r\n\r\nrst:0x1 (POWERON_RESET),boot:0x13\r\nentry 0x400805cc\r\n"
)

PROFILES = {
    "pico": Profile("Raspberry Pi Pico with RP2040", "PICO", 5, 8, 1, 2.5),
    "pico2": Profile("Raspberry Pi Pico2 with RP2350", "PICO", 4, 6, 1, 2.0),
    "esp32": Profile(
        "Generic ESP32 module with ESP32",
        "ESP32",
        5,
        80,
        20,
        1.0,
        _ESP_BOOT,
        Esp32Addresses(0x3FF40000, 0x3FF000C0, 0x3FF000C4, 0x3FF442E4, 0x3FF5E000),
    ),
    "esp32-s3": Profile(
        "Generic ESP32S3 module with ESP32S3",
        "ESP32_S3",
        4,
        45,
        10,
        1.0,
        _ESP_BOOT,
        Esp32Addresses(0x60000000, 0x600C0018, 0x600C0020, 0x600043EC, 0x6001E000),
    ),
}
# With its own build of MicroPython, which leaves UART0 alone.
PROFILES["xiao-s3"] = replace(
    PROFILES["esp32-s3"], machine="Seeed XIAO ESP32S3 with ESP32-S3", boot_text=b"", usb_only=True
)
