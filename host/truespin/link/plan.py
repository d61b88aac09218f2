"""Chooses sample rates that the bus and the link can carry, and that serve the rotor's speed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from truespin.errors import BoardError, InputError
from truespin.link.messages import Range, Rate, Sensor
from truespin.link.ranging import quietest_range

BAUDS = (115_200, 230_400, 460_800, 921_600)

_FAST_CLOCK = 1.05
_LINK_SHARE = 0.7  # a stream that needs nearly all of a UART loses frames
_CORE_SHARE = 0.75
_FIFO_SHARE = 0.65  # how full a FIFO may be when a poll comes on time
_POLLS_US = (6400, 10_000, 20_000)
_FRAME_SAMPLES = 40
_FRAME_BYTES = 25  # around a frame's samples
_POLL_COST_US = 250  # for each sensor, beside its bus time
_TACH_AND_STATUS_BYTES_S = 1000  # beside the edges' own
_SAMPLES_PER_TURN = 3
_FASTER_CHIPS = "fit an ADXL345 or LSM6DS3TR-C up to 64,000 rpm, or an ICM-42688-P up to 120,000"


@dataclass(frozen=True)
class SensorPlan:
    sensor: Sensor
    rate: Rate
    range: Range

    @property
    def max_rpm(self) -> float:
        return _max_rpm(self.rate)


@dataclass(frozen=True)
class Plan:
    sensors: tuple[SensorPlan, ...]
    axes: str
    poll_us: int

    @property
    def axis_mask(self) -> int:
        return sum(1 << "xyz".index(axis) for axis in self.axes)

    @property
    def bytes_per_s(self) -> float:
        samples = sum(each.rate.rate_hz for each in self.sensors) * _FAST_CLOCK
        frames = len(self.sensors) * self._polls_per_s
        edges = min(each.max_rpm for each in self.sensors) / 60
        payload = 2 * len(self.axes) * samples + 4 * edges
        return payload + frames * _FRAME_BYTES + _TACH_AND_STATUS_BYTES_S

    def fits(self, baud: int) -> bool:
        """A `baud` of 0 is USB, which carries anything."""
        busy_us = sum(
            each.rate.rate_hz * _FAST_CLOCK * each.sensor.read_us
            + self._polls_per_s * (_POLL_COST_US + each.sensor.read_us)
            for each in self.sensors
        )
        return (
            busy_us <= _CORE_SHARE * 1e6
            and (not baud or self.bytes_per_s <= _LINK_SHARE * baud / 10)
            and all(
                2 <= each.rate.rate_hz * self.poll_us / 1e6 <= _FIFO_SHARE * each.sensor.depth
                for each in self.sensors
            )
        )

    def check_speed(self, rpm: float) -> None:
        for each in self.sensors:
            if rpm <= each.max_rpm:
                continue
            if each.sensor.slowed:
                remedy = f"{explain_slow_bus(each.sensor)}: shorten them"
            elif rpm > max(map(_max_rpm, each.sensor.rates)):
                remedy = f"No rate of this chip serves that speed: {_FASTER_CHIPS}"
            else:
                remedy = (
                    "It needs a faster rate. If you did not choose this one, it is the most that "
                    "the bus and link carry: use one axis, one sensor, or SPI sensors on a Pico"
                )
            raise BoardError(
                f"Sensor {each.sensor.name} ({each.sensor.chip} at {each.rate.rate_hz} Hz, "
                f"filtered above {each.rate.bandwidth_hz} Hz) serves up to {each.max_rpm:.0f} rpm, "
                f"not {rpm:.0f}. {remedy}, or run the rotor slower."
            )

    @property
    def _polls_per_s(self) -> float:
        return 1e6 / (self.poll_us * 7 / 8)  # polls come up to a quarter early


def format_clock(hz: int) -> str:
    return f"{hz / 1e6:g} MHz" if hz >= 1e6 else f"{hz / 1e3:g} kHz"


def explain_slow_bus(sensor: Sensor) -> str:
    clock = format_clock(sensor.clock.used_hz if sensor.clock else 0)
    return f"Sensor {sensor.name}'s {sensor.bus} clock is held to {clock} for its leads"


def _max_rpm(rate: Rate) -> float:
    return 60 * min(rate.bandwidth_hz, rate.rate_hz / _SAMPLES_PER_TURN)


def make_plan(
    sensors: Sequence[Sensor],
    baud: int,
    axes: str,
    rate_hz: float | None,
    range_g: float | None,
    needs_g: Mapping[int, float] | None = None,
) -> Plan | None:
    """The fastest plan that fits, if there is one. A rate or range left out is chosen.

    `needs_g` is the least range that each sensor's signal has been seen to need, by its index.
    """
    if not axes or set(axes.lower()) - set("xyz"):
        raise InputError(f"'{axes}' names no sensor axes. Use some of x, y and z, such as xy.")
    axes = "".join(axis for axis in "xyz" if axis in axes.lower())
    ranges = [
        quietest_range(sensor, (needs_g or {}).get(sensor.index, 0.0))
        if range_g is None
        else _named_range(sensor, range_g)
        for sensor in sensors
    ]
    offers = [_offered_rates(sensor, rate_hz) for sensor in sensors]
    for ceiling in sorted({rate.rate_hz for offer in offers for rate in offer}, reverse=True):
        rates = [
            max((rate for rate in offer if rate.rate_hz <= ceiling), default=min(offer))
            for offer in offers
        ]
        # Frequent polls time the samples best, but a frame that is nearly empty is a waste.
        spills = max(rates).rate_hz * _POLLS_US[0] / 1e6 > _FRAME_SAMPLES
        for poll_us in _POLLS_US[1:] if spills else _POLLS_US:
            plan = Plan(tuple(map(SensorPlan, sensors, rates, ranges)), axes, poll_us)
            if plan.fits(baud):
                return plan
    return None


def _offered_rates(sensor: Sensor, rate_hz: float | None) -> list[Rate]:
    if rate_hz is None:
        return list(sensor.rates)
    # Near enough is taken, so that 3200 means 3332 on a chip that has that.
    near = [rate for rate in sensor.rates if abs(rate.rate_hz - rate_hz) <= 0.05 * rate_hz]
    if not near:
        known = ", ".join(str(rate.rate_hz) for rate in sensor.rates)
        why = f" {explain_slow_bus(sensor)}." if sensor.slowed else ""
        raise InputError(
            f"The {sensor.chip} has no rate of {rate_hz:g} Hz.{why} Use one of: {known}."
        )
    return near


def _named_range(sensor: Sensor, range_g: float) -> Range:
    for choice in sensor.ranges:
        if choice.range_g == range_g:
            return choice
    known = ", ".join(str(choice.range_g) for choice in sensor.ranges)
    raise InputError(f"The {sensor.chip} has no range of {range_g:g} g. Use one of: {known}.")
