"""The doctor's checks of each sensor: its identity, its leads and its samples."""

from collections.abc import Iterator, Sequence

import numpy as np

from truespin.link.board import Board, explain_socket
from truespin.link.doctor.check import Check
from truespin.link.framing import MISFRAMED, is_byte_swapped, is_misframed
from truespin.link.line import BoardInfo
from truespin.link.messages import Sensor, SensorState
from truespin.link.plan import SensorPlan, format_clock
from truespin.link.stream import SensorHealth
from truespin.link.track import RATE_TOLERANCE
from truespin.measure import Channel

_NOISE_MARGIN = 3.0
_BETTER_LEADS = "Shorten the leads, twist each with a ground, and keep them from the motor's cable."


def check_identity(socket: Sensor, sensors_found: int) -> Check:
    name = f"Sensor {socket.name}"
    if socket.state == SensorState.ABSENT and sensors_found:
        return Check(name, "warning", f"{explain_socket(socket)} One sensor serves one plane only.")
    if socket.state != SensorState.OK:
        return Check(name, "failed", explain_socket(socket))
    found = f"{socket.chip} on {socket.bus}, ID 0x{socket.chip_id:02X}"
    if socket.look_alike:
        return Check(
            name,
            "warning",
            f"{found}. It is not a chip that truespin knows, so its filter is a guess. Use it only "
            "if its gravity and rate pass.",
        )
    return Check(name, "ok", found)


def check_leads(sensor: Sensor, tests: Sequence[BoardInfo]) -> Check:
    """From what the board found each time that it tried its clocks."""
    name = f"Sensor {sensor.name} leads"
    found = [s.clock for info in tests for s in info.sensors if s.index == sensor.index and s.clock]
    if len(found) < len(tests) or not all(clock.clean_hz for clock in found):
        return Check(name, "failed", f"wrong bits even at the slowest clock. {_BETTER_LEADS}")
    used_hz, clean_hz, limit_hz = min(found)
    runs = f"{sensor.bus} at {format_clock(used_hz)}"
    if any(clock.used_hz != used_hz for clock in found):
        return Check(
            name,
            "warning",
            f"marginal: {runs} in one test and at {format_clock(max(found).used_hz)} in another, "
            f"so the sample rate could change between runs. {_BETTER_LEADS} Or hold the clock "
            f"down: `truespin install --{sensor.bus.lower()}-khz {used_hz // 1000}`.",
        )
    if used_hz == limit_hz:
        limit = "the limit set at install" if sensor.slowed else "the top clock"
        return Check(name, "ok", f"{runs}, {limit}, with no wrong bit in {len(tests)} tests")
    if used_hz == clean_hz:
        return Check(name, "warning", f"{runs}, the slowest, with no margin. {_BETTER_LEADS}")
    margin = f"clean up to {format_clock(clean_hz)}, a margin of {clean_hz / used_hz:.2g} times"
    return Check(name, "ok", f"{runs}; {margin}")


def check_samples(board: Board) -> Iterator[Check]:
    """Of a stream of all three axes."""
    recording, health = board.recording(), board.health()
    assert board.plan is not None
    for index, (plan, its_health) in enumerate(
        zip(board.plan.sensors, health.sensors, strict=True)
    ):
        axes = recording.channels[3 * index : 3 * index + 3]
        if _is_misread(plan, axes):
            yield Check(f"Sensor {plan.sensor.name} framing", "failed", MISFRAMED)
            continue  # and the other checks would only mislead
        yield _gravity(plan, axes)
        yield _noise(plan, axes, turning=len(recording.tach_s) > 1)
        yield _rate(plan, axes[0], its_health)


def _is_misread(plan: SensorPlan, axes: tuple[Channel, ...]) -> bool:
    scales = [plan.range.counts_per_g * gain for gain in plan.sensor.gains]
    return any(map(is_misframed, axes)) or any(map(is_byte_swapped, axes, scales))


def _gravity(plan: SensorPlan, axes: tuple[Channel, ...]) -> Check:
    name = f"Sensor {plan.sensor.name} gravity"
    for axis in axes:
        if not np.ptp(axis.values):
            return Check(
                name,
                "failed",
                f"{axis.name} is stuck at {axis.values[0]:.2f} g. "
                "That axis of the chip is dead: replace the module.",
            )
    gravity_g = float(np.linalg.norm([axis.values.mean() for axis in axes]))
    if 0.7 <= gravity_g <= 1.3:
        return Check(name, "ok", f"{gravity_g:.2f} g")
    return Check(
        name,
        "failed",
        f"{gravity_g:.2f} g instead of 1. Check that the supply is 3.3 V, then turn the sensor "
        "over and run again. If the figure changes, the chip has an offset, which does no harm to "
        "balancing. If it stays, its scale is wrong: replace the module.",
    )


def _noise(plan: SensorPlan, axes: tuple[Channel, ...], turning: bool) -> Check:
    name = f"Sensor {plan.sensor.name} noise"
    noise_mg = 1000 * max(float(axis.values.std()) for axis in axes)
    expected_mg = plan.sensor.noise_at(plan.range) / 1000 * plan.rate.bandwidth_hz**0.5
    figures = f"{noise_mg:.1f} mg rms, where the chip's own is about {expected_mg:.1f}"
    if noise_mg <= _NOISE_MARGIN * expected_mg:
        return Check(name, "ok", figures)
    if turning:
        return Check(
            name, "warning", "not judged, for the rotor is turning. Stop it, and run again."
        )
    return Check(
        name,
        "warning",
        f"{figures}. If nothing was moving, check its ground wire, and keep its cable short and "
        "away from motors.",
    )


def _rate(plan: SensorPlan, axis: Channel, health: SensorHealth) -> Check:
    name = f"Sensor {plan.sensor.name} rate"
    if health.faults or not health.ok:
        return Check(
            name,
            "failed",
            "it stopped answering. Check for a loose wire or plug. If it happens only while a "
            f"motor runs, lower the clock with `truespin install --{plan.sensor.bus.lower()}-khz`.",
        )
    rate_hz = 1 / float(np.median(np.diff(axis.time_s)))
    error = rate_hz / plan.rate.rate_hz - 1
    figures = f"{rate_hz:.1f} Hz ({error:+.1%})"
    if abs(error) > RATE_TOLERANCE:
        # The first firmware, which reports no clock, sets a true MPU-6500 up wrongly.
        if not (plan.sensor.clock or plan.sensor.look_alike):
            return Check(name, "warning", f"{figures}. The old firmware may be the cause.")
        return Check(
            name,
            "failed",
            f"{figures}, where {plan.rate.rate_hz} Hz was asked. The chip does not obey its "
            "settings, so its filter and its top speed are not known. Replace the module.",
        )
    if health.overruns:
        return Check(
            name,
            "warning",
            f"the board fell behind it {health.overruns} times. Check that nothing else runs on "
            "the board (boot.py), or choose a lower rate.",
        )
    return Check(name, "ok", f"{figures}; serves up to {plan.max_rpm:.0f} rpm")
