"""The range follows the signal. An LSM6DS3TR-C is the chip whose noise depends on it."""

import numpy as np
import pytest

from tests.rigs import codes, connected, stream_for
from truespin.jobs import Bench
from truespin.link.ranging import is_running_down
from truespin.measure import analyze
from truespin.sim import Emulator, random_rig


class Shaker:
    """Shakes sensor A along X at 50 Hz by `peak_g`, whatever the rotor does."""

    def __init__(self, peak_g):
        self.peak_g = peak_g
        self.rig = random_rig(1, rpm=3000)
        self.rig.acceleration_g = self._feel

    def _feel(self, bearing, time_s, bandwidth_hz):
        shake_g = (bearing == 0) * self.peak_g * np.cos(2 * np.pi * 50 * time_s)
        return np.stack([shake_g, np.ones_like(time_s), np.zeros_like(time_s)], axis=1)


def ranges_g(board):
    return [each.range.range_g for each in board.plan.sensors]


def test_a_weak_signal_gets_the_quietest_range():
    with connected(Shaker(0).rig, sensors=["lsm6ds3"]) as (_, board):
        chosen, widest = (board.record(1, range_g=g).channels[0] for g in (None, 16))
    assert chosen.values.std() / widest.values.std() == pytest.approx(90 / 130, rel=0.05)


@pytest.mark.parametrize("sensor", ["adxl345", "icm42688", "mpu6050"])
def test_a_chip_that_is_as_quiet_at_any_range_keeps_its_widest(sensor):
    with connected(Shaker(0).rig, sensors=[sensor]) as (_, board):
        board.record(0.7)
        assert ranges_g(board) == [16]


@pytest.mark.parametrize("seconds", [0.2, 1.5])
@pytest.mark.parametrize(("peak_g", "range_g"), [(3, 8), (5, 16), (12, 16)])
def test_the_range_leaves_room_for_twice_the_signal(seconds, peak_g, range_g):
    with connected(Shaker(peak_g).rig, sensors=["lsm6ds3"] * 2) as (_, board):
        recording = board.record(seconds)
        assert ranges_g(board) == [range_g, 8]
    assert recording.warnings == ()
    assert np.ptp(recording.channels[0].values) / 2 == pytest.approx(peak_g, rel=0.01)


def test_a_signal_that_grows_widens_the_range_but_a_knock_does_not():
    shaker = Shaker(1)
    with connected(shaker.rig, sensors=["lsm6ds3"]) as (_, board):
        board.start()
        for shaker.peak_g, seconds in [(1, 2), (12, 0.1), (1, 1)]:
            stream_for(board, seconds)
        assert ranges_g(board) == [8]
        shaker.peak_g = 12
        stream_for(board, 2)
        assert (ranges_g(board), board.health().restarts) == ([16], 0)


def test_a_range_that_was_asked_for_is_kept():
    with connected(Shaker(3).rig, sensors=["lsm6ds3"]) as (_, board):
        assert "clipping" in codes(analyze(board.record(1, range_g=2)))


def test_a_run_down_is_never_cut_to_change_the_range():
    shaker = Shaker(1)
    with connected(shaker.rig, sensors=["lsm6ds3"]) as (_, board):
        board.start()
        stream_for(board, 2)
        shaker.rig.switch_off()
        stream_for(board, 0.5)
        shaker.peak_g = 12  # a resonance
        stream_for(board, 2)
        assert ranges_g(board) == [8]
        assert board.recording().channels[0].time_s[0] < 0.1


@pytest.mark.parametrize(
    ("speeds_hz", "running_down"),
    [
        ((50, 50, 50), False),
        ((3, 3, 3), False),
        ((5, 25, 50), False),
        ((50, 50, 48), True),
        ((50, 10, 0), True),
        ((50, 0, 30), False),
        ((0, 0, 0), False),
    ],
)
def test_a_run_down_is_told_from_the_tach(speeds_hz, running_down):
    time_s = np.linspace(0, 8, 80_001)
    turns = np.cumsum(np.interp(time_s, (0, 4, 8), speeds_hz)) * time_s[1]
    edges_s = np.interp(np.arange(1, turns[-1]), turns, time_s)
    assert is_running_down(edges_s, 8.0) == running_down


def test_the_bench_captures_a_true_run_across_a_change_of_range():
    rig = random_rig(1, rpm=3000)
    rig.set_weights(rig.unbalance_kg_m * 10 / abs(rig.true_vectors_g()[0, 0]))
    assert 8 < abs(rig.true_vectors_g()[0, 0]) < 14
    with Emulator(rig, sensors=["lsm6ds3"]) as emulator, Bench(emulator.open) as bench:
        reading = bench.capture(3000).reading
    assert reading.warnings == ()
    assert reading.channels[0].vector == pytest.approx(rig.true_vectors_g()[0, 0], rel=0.02)
