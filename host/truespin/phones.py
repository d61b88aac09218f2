"""What holds for any phone that is used as the sensor, live or through its files."""

SCHEME = "phyphox://"
SAMPLES_A_TURN = 2.5
# Apple says so of iPhones on motorcycles: it wears the stabiliser and the autofocus.
CAMERA = "Strong vibration can harm a phone's camera: use an old phone if you can."


def is_phone(port: object) -> bool:
    return isinstance(port, str) and port.lower().startswith(SCHEME)


def top_rpm(rate_hz: float) -> float:
    return 60 * rate_hz / SAMPLES_A_TURN


def why_too_slow(rate_hz: float, rpm: float | None) -> str:
    """Empty if this sample rate serves this speed."""
    if not rpm or top_rpm(rate_hz) >= 0.99 * rpm:
        return ""
    return (
        f"{rate_hz:.0f} times a second, which serves up to {top_rpm(rate_hz):.0f} rpm, and "
        f"{rpm:.0f} rpm needs {SAMPLES_A_TURN * rpm / 60:.0f}. Use a phone that samples faster, "
        "or balance at a lower speed."
    )
