"""Checks a phone that is used as the sensor."""

from collections.abc import Iterator

from truespin.errors import BoardError
from truespin.link.doctor.check import Check
from truespin.link.phone import Phone
from truespin.phones import CAMERA, top_rpm

_LISTEN_S = 2.0


def examine_phone(address: str) -> Iterator[Check]:
    try:
        with Phone(address) as phone:
            yield Check("Phone", "ok", f"phyphox answers on {address}")
            time_s = phone.record(_LISTEN_S).channels[0].time_s
    except BoardError as error:
        yield Check("Phone", "failed", str(error))
        return
    rate_hz = (len(time_s) - 1) / (time_s[-1] - time_s[0])
    served = f"which serves up to {top_rpm(rate_hz):.0f} rpm"
    yield Check("Samples", "ok", f"{rate_hz:.0f} a second, {served}")
    yield Check("Camera", "warning", CAMERA)
