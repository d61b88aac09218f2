"""With no tach: the speed, its changes, and the steady part of a long recording."""

import numpy as np
import pytest
from scipy.signal import butter, sosfilt

from tests.measure.signals import codes, record, response, spin, wave
from truespin import MeasurementError
from truespin.measure import sweep
from truespin.measure.running import find_running

MODE = [(1400 / 60, 0.08)]


def cycle(seconds, rpm, rate_hz=400.0, *, second=0.0, noise=0.004, modes=MODE, hum=0.0):
    """An unbalanced rotor whose speed goes in straight lines through these points."""

    def speed_hz(time_s):
        return np.interp(time_s, seconds, rpm) / 60

    time_s, turns = spin(speed_hz, seconds[-1], rate_hz)
    first = response(modes, speed_hz(time_s))
    values = wave(first, turns) + wave(second * abs(first), turns, 2)
    values += hum * np.sin(2 * np.pi * 50 * time_s)
    return record(time_s, turns, values, tach_s=[], noise=noise)


@pytest.mark.parametrize(
    "recording",
    [
        lambda: cycle([0, 30], [600, 2400]),
        lambda: cycle([0, 3, 20, 25], [2800, 2800, 0, 0], hum=0.004),
        lambda: cycle([0, 6], [2800, 500]),
        lambda: cycle([0, 30], [600, 2400], second=3),
    ],
    ids=["run-up", "coast to rest beside hum", "quick coast", "a taller 2x"],
)
def test_a_resonance_is_found(recording):
    result = sweep(recording())
    (mode,) = result.resonances
    # The lag through a resonance passes for speed: 1 / (2π ζ f²) of it for each Hz a second.
    rate_hz_s = np.median(np.abs(np.gradient(result.rpm, result.time_s))) / 60
    bias = rate_hz_s / (2 * np.pi * 0.08 * (1400 / 60) ** 2)
    assert mode.rpm == pytest.approx(1400, rel=0.005 + bias)
    assert mode.damping_ratio == pytest.approx(0.08, rel=0.15)
    assert not result.has_phase


def test_the_size_is_right_at_each_speed():
    result = sweep(cycle([0, 30], [600, 2400]))
    fast = result.rpm > 1000
    expected = np.abs(response(MODE, result.rpm[fast] / 60))
    assert np.abs(result.channels[0].vectors[fast]) == pytest.approx(expected, rel=0.08)


def test_no_resonance_is_made_up():
    assert sweep(cycle([0, 30], [600, 2400], modes=[(2.0, 0.1)])).resonances == ()


WASHER = [0, 5, 10, 25, 30, 40, 46, 58, 66, 70], [0, 0, 600, 600, 900, 900, 1200, 1200, 0, 0]


@pytest.mark.parametrize(
    ("rough", "rpm", "span_s"), [(None, 1200, (46, 58)), (850, 900, (30, 40)), (640, 600, (10, 25))]
)
def test_a_washers_fastest_spin_is_used_or_the_one_asked_for(rough, rpm, span_s):
    running = find_running(cycle(*WASHER, 100, modes=[(3.0, 0.2)]), rough)
    assert running.rpm == pytest.approx(rpm, rel=0.01)
    assert (running.recording.start_s, running.recording.end_s) == pytest.approx(span_s, abs=1.5)
    assert codes(running.recording) == ["speed-assumed"]


def test_the_stillness_around_a_run_is_left_out():
    part = find_running(cycle([0, 8, 8.1, 20, 20.1, 30], [0, 0, 1800, 1800, 0, 0]), 1750).recording
    assert (part.start_s, part.end_s) == pytest.approx((8, 20), abs=1)


def test_a_steady_run_at_the_speed_given_is_left_whole():
    recording = cycle([0, 10], [1800, 1800])
    part = find_running(recording, 1750).recording
    assert (part.start_s, part.end_s, part.warnings) == (0, recording.end_s, ())


def test_a_blade_line_is_not_taken_for_the_speed():
    time_s, turns = spin(24.3, 6, 1000)
    values = wave(0.005, turns) + wave(0.9, turns, 7)
    running = find_running(record(time_s, turns, values, tach_s=[], noise=0.005))
    assert running.rpm == pytest.approx(60 * 24.3, rel=0.005)
    assert "speed-ambiguous" in codes(running.recording)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("band_hz", [(1, 190), (20, 30)], ids=["noise", "a hump of noise"])
def test_random_vibration_has_no_speed(band_hz, seed):
    time_s, turns = spin(25, 20, 400)
    white = np.random.default_rng(seed).normal(size=len(time_s))
    values = sosfilt(butter(2, band_hz, "band", fs=400, output="sos"), white)
    recording = record(time_s, turns, values, tach_s=[])
    with pytest.raises(MeasurementError, match="give its rough speed"):
        find_running(recording)
    assert find_running(recording, 1500).changing is None


def test_a_ceiling_fan_is_found():
    time_s, turns = spin(130 / 60, 30, 100)
    recording = record(time_s, turns, wave(0.01, turns), tach_s=[], noise=0.003)
    assert find_running(recording).rpm == pytest.approx(130, rel=0.01)
