"""Ready pins for boards that the defaults do not fit. The entries are as in the firmware's."""

from dataclasses import dataclass

from truespin.errors import InputError

Pins = dict[str, tuple[int, ...] | int | None]


@dataclass(frozen=True)
class PinProfile:
    """`pins` holds what differs from the defaults of the chip `families` that it is for."""

    board: str
    families: tuple[str, ...]
    pins: Pins


def _klipper(board: str, spi: tuple[int, ...]) -> PinProfile:
    """One ADXL345 beside an RP2040, and no pin brought out for a tach."""
    nothing_else: Pins = dict.fromkeys(("spi_b", "i2c_a", "i2c_b", "tach"))
    return PinProfile(board, ("RP2040",), {"spi_a": spi, **nothing_else})


def _xiao_rp2(chip: str, d3: int) -> PinProfile:
    shared_i2c = (1, 6, 7)
    spi: Pins = {"spi_a": (0, 2, 3, 4, 1), "spi_b": (1, 26, 27, 28, d3)}
    pins = {**spi, "i2c_a": shared_i2c, "i2c_b": shared_i2c, "tach": 0}
    return PinProfile(f"Seeed XIAO {chip}", (chip,), pins)


PROFILES = {
    "default": PinProfile("The wiring page's", ("RP2040", "RP2350", "ESP32", "ESP32-S3"), {}),
    "rp2040-zero": PinProfile(
        "Waveshare RP2040-Zero", ("RP2040",), {"i2c_a": (0, 0, 1), "i2c_b": (1, 26, 27)}
    ),
    "xiao-rp2040": _xiao_rp2("RP2040", d3=29),
    "xiao-rp2350": _xiao_rp2("RP2350", d3=5),
    "s3-zero": PinProfile(
        "Waveshare ESP32-S3-Zero", ("ESP32-S3",), {"i2c_b": (1, 2, 3), "tach": 1}
    ),
    # Its other two pins are UART0, on which the generic S3 build's prompt listens.
    "xiao-s3": PinProfile(
        "Seeed XIAO ESP32-S3, with SPI sensors",
        ("ESP32-S3",),
        {
            "spi_a": (1, 7, 9, 8, 4),
            "spi_b": (2, 5, 6, 3, 2),
            "i2c_a": None,
            "i2c_b": None,
            "tach": 1,
        },
    ),
    "xiao-s3-i2c": PinProfile(
        "Seeed XIAO ESP32-S3, with I2C sensors",
        ("ESP32-S3",),
        {"spi_a": None, "spi_b": None, "i2c_a": (0, 5, 6), "i2c_b": (1, 7, 8), "tach": 1},
    ),
    "btt-adxl345": _klipper("BigTreeTech ADXL345 V2.0", (1, 10, 11, 8, 9)),
    "fly-adxl345": _klipper("Mellow Fly-ADXL345-USB", (1, 10, 11, 12, 9)),
    "fysetc-pis": _klipper("FYSETC Portable Input Shaper", (1, 10, 11, 12, 13)),
    "kusba": _klipper("KUSBA v2", (0, 2, 3, 0, 1)),
}


def find_profile(name: str, family: str | None = None) -> PinProfile:
    """With a chip's `family`, a profile for another chip is refused."""
    profile = PROFILES.get(name.strip().lower())
    names = [key for key, each in PROFILES.items() if family in (None, *each.families)]
    if profile is None:
        raise InputError(f"There is no pin profile '{name}'. Use one of: {', '.join(names)}.")
    if family not in (None, *profile.families):
        raise InputError(
            f"The profile '{name}' is for an {profile.families[0]}, and this board has an "
            f"{family}. Use one of: {', '.join(names)}."
        )
    return profile
