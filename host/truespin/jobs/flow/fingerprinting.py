"""From a measurement to its fingerprint, and what the first one says of how the rig is set up."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from truespin.balance.points import Direction, points_named
from truespin.codes import Code
from truespin.errors import TruespinError
from truespin.jobs.model.fingerprint import MOST_AXES, AxisPrint, Fingerprint
from truespin.jobs.model.setup import Setup
from truespin.measure import Channel, ChannelReading, Reading, Recording, analyze
from truespin.measure.averaging import usable
from truespin.measure.spectra import HANN_BANDWIDTH, tone_power
from truespin.notice import Notice
from truespin.units import conversion

_NEAR_TOP = 0.97  # of the speed
_LONGEST_S = 6.0
_FLOOR_RESOLUTION_HZ = 4.0
_ROUND = 0.6  # an orbit whose short axis is a third of its long one
_ACROSS = 5.0  # times the 1x along the shaft


def fingerprint_of(reading: Reading, recording: Recording | None) -> Fingerprint | None:
    """With no recording there are only the reading's orders."""
    raw: dict[str, Channel] = {}
    read = {each.name: each for each in reading.channels if reading.has_phase}
    rpm = reading.rpm
    if recording is not None:
        stretch, read = usable(recording), {}
        raw = {each.name: each for each in stretch.channels}
        with suppress(TruespinError):
            stretch = usable(_at_top_speed(stretch))
            raw = {each.name: each for each in stretch.channels}
            if reading.has_phase:
                steady = analyze(stretch)
                read, rpm = {each.name: each for each in steady.channels}, steady.rpm
    axes = [_axis(name, raw.get(name), read.get(name)) for name in raw or read]
    useful = any(axis.floor is not None or len(axis.orders) > 1 for axis in axes)
    return Fingerprint(rpm=rpm, axes=tuple(axes[:MOST_AXES])) if useful else None


def _at_top_speed(recording: Recording) -> Recording:
    edges = recording.tach_s
    if len(edges) < 8:
        return recording.between(recording.end_s - _LONGEST_S)
    periods = np.median(np.lib.stride_tricks.sliding_window_view(np.diff(edges), 5), axis=1)
    fast = np.flatnonzero(_NEAR_TOP * periods <= periods.min())
    start_s, end_s = edges[fast[0]], edges[fast[-1] + 5]
    longest_s = max(_LONGEST_S, 30 * periods.min())
    return recording.between(max(start_s, end_s - longest_s), end_s)


def _axis(name: str, raw: Channel | None, read: ChannelReading | None) -> AxisPrint:
    axis = AxisPrint(name=name)
    if read:
        orders = [(each.real, each.imag) for each in read.orders[:3]]
        axis = axis.changed(unit=read.unit, orders=orders, u95=read.u95)
    if raw:
        axis = axis.changed(unit=raw.unit)
        with suppress(TruespinError):
            axis = axis.changed(floor=_noise_floor(raw))
        with suppress(TruespinError):
            to_g, derivative = conversion(raw.unit, "g")
            axis = axis.changed(mean_g=None if derivative else to_g * float(raw.values.mean()))
    return axis


def _noise_floor(channel: Channel) -> float:
    """The median leaves out the lines."""
    frequency_hz, squared_peaks, bin_hz = tone_power(channel, _FLOOR_RESOLUTION_HZ)
    middle = (frequency_hz > 0.2 * frequency_hz[-1]) & (frequency_hz < 0.8 * frequency_hz[-1])
    return math.sqrt(np.median(squared_peaks[middle]) / 2 / (HANN_BANDWIDTH * bin_hz))


def by_sensor(fingerprint: Fingerprint) -> dict[str, list[AxisPrint]]:
    points = points_named([axis.name for axis in fingerprint.axes])
    sensors: dict[str, list[AxisPrint]] = {}
    for point, axis in zip(points, fingerprint.axes, strict=True):
        sensors.setdefault(point.sensor, []).append(axis)
    return sensors


def whirl(axes: list[AxisPrint]) -> int:
    """1 if the 1x plainly goes round from the first axis to the second, -1 if the other way."""
    clear = [
        axis.vectors[0] for axis in axes if axis.orders and abs(axis.vectors[0]) > 3 * axis.u95
    ]
    if len(axes) != 2 or len(clear) != 2:
        return 0
    first, second = clear
    roundness = 2 * (first.conjugate() * second).imag / (abs(first) ** 2 + abs(second) ** 2)
    return int(np.sign(roundness)) if abs(roundness) > _ROUND else 0


def x_and_y(axes: list[AxisPrint]) -> list[AxisPrint]:
    return [axis for letter in "xy" for axis in axes if axis.name.lower().endswith(letter)]


def mounting_warnings(setup: Setup, reading: Reading, found: Fingerprint) -> Iterator[Notice]:
    """Unbalance drives a round orbit across the shaft, in the direction of rotation."""
    names = [each.name for each in reading.channels]
    used = {
        p.channel for p in points_named(names, setup.axial_axis) if p.direction is Direction.RADIAL
    }
    sensors = by_sensor(found)
    for sensor, axes in sensors.items():
        *others, least = sorted(axes, key=lambda axis: -abs(sum(axis.vectors[:1])))
        if whirl(others) and {axis.name for axis in axes} & used == {least.name}:
            small = abs(least.vectors[0]) + least.u95
            if all(abs(axis.vectors[0]) > _ACROSS * small for axis in others):
                yield Notice(
                    Code.AXIS_ALONG_SHAFT,
                    f"{least.name} seems to lie along the shaft, where unbalance does not pull. "
                    f"Turn sensor {sensor} so that this axis points across the shaft.",
                )
    ways = {whirl(x_and_y(axes)) for axes in sensors.values()}
    if ways == {1 if setup.clockwise else -1} and set(sensors) <= {"A", "B"}:
        way = "anticlockwise" if setup.clockwise else "clockwise"
        yield Notice(
            Code.TURNING_DOUBTFUL,
            f"If the sensors' chips face you, the rotor turns {way} seen from {setup.seen_from}, "
            "which is not what the set-up says. Watch it as it slows, and correct the set-up.",
        )
