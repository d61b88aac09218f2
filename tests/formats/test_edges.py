"""Tach signals built around edges whose times are known."""

import numpy as np
import pytest

from truespin.measure.edges import TachEdge, find_pulses

RATE_HZ = 8000
TIME_S = np.arange(2 * RATE_HZ) / RATE_HZ
PERIOD_S = 0.02037
FIRST_S = 0.0101


def pulses(duty, rise_s=3 / RATE_HZ):
    """From 0 to 1, half-way up at FIRST_S and every PERIOD_S after."""
    since_s = (TIME_S - FIRST_S + 2 * rise_s) % PERIOD_S - 2 * rise_s
    up, down = since_s / rise_s, (duty * PERIOD_S - since_s) / rise_s
    return np.clip(np.minimum(up, down) + 0.5, 0, 1)


def coupled(values, corner_hz):
    """Through the series capacitor of a sound card."""
    level, out = values.mean(), np.empty_like(values)
    for at, value in enumerate(values):
        out[at] = value - level
        level += out[at] * (1 - np.exp(-2 * np.pi * corner_hz / RATE_HZ))
    return out


def noise(size):
    return np.random.default_rng(1).normal(0, size, len(TIME_S))


def errors_in_samples(edges_s, offset_s=0.0):
    assert len(edges_s) in (97, 98)
    turns = (edges_s - FIRST_S - offset_s) / PERIOD_S
    assert (np.diff(np.round(turns)) == 1).all()
    return (turns - np.round(turns)) * PERIOD_S * RATE_HZ


SIGNALS = {
    "digital": (0.501, lambda duty: 1.0 * (pulses(duty) > 0.5)),
    "clean": (0.02, pulses),
    "offset volts": (0.02, lambda duty: 3.1 * pulses(duty) + 0.2),
    "noisy": (0.7, lambda duty: pulses(duty) + noise(0.05)),
    "very noisy": (4.5, lambda duty: pulses(duty) + noise(0.25)),
    "slow and noisy": (1.5, lambda duty: pulses(duty, 12 / RATE_HZ) + noise(0.03)),
    "drifting": (0.5, lambda duty: pulses(duty) + 1.5 * np.sin(4 * TIME_S) + noise(0.01)),
    "hum": (1.2, lambda duty: pulses(duty) + 0.2 * np.sin(377 * TIME_S)),
    "fading": (1.2, lambda duty: pulses(duty) * (1 - 0.25 * TIME_S)),
    "drooping": (0.3, lambda duty: coupled(pulses(duty), 10) + noise(0.005)),
    "sagging": (0.3, lambda duty: coupled(pulses(duty), 40) + noise(0.005)),
    "spikes": (0.5, lambda duty: coupled(pulses(duty), 300) + noise(0.005)),
}


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("duty", [0.1, 0.3])
@pytest.mark.parametrize("kind", SIGNALS)
def test_the_leading_edge_is_found_in_either_polarity(kind, duty, sign):
    allowed, signal = SIGNALS[kind]
    found = find_pulses(TIME_S, sign * signal(duty))
    leading_s, warnings = found.choose(None)
    trailing_s, _ = found.choose(TachEdge.FALLING if sign > 0 else TachEdge.RISING)
    assert not warnings
    assert np.abs(errors_in_samples(leading_s)).max() <= allowed
    assert np.abs(errors_in_samples(trailing_s, duty * PERIOD_S)).max() <= allowed


@pytest.mark.parametrize(
    "values",
    [pulses(0.5), coupled(pulses(0.5), 30), np.sin(2 * np.pi * (TIME_S - FIRST_S) / PERIOD_S)],
    ids=["square", "coupled square", "sine"],
)
def test_with_no_short_pulse_the_rising_edge_is_the_mark(values):
    edges_s, _ = find_pulses(TIME_S, values).choose(None)
    assert np.abs(errors_in_samples(edges_s)).max() < 0.5


def test_pulses_a_sample_wide_are_not_widened():
    since = ((TIME_S - FIRST_S + 0.001) % PERIOD_S - 0.001) * RATE_HZ
    values = np.exp(-0.5 * ((since - 0.565) / 0.48) ** 2)  # half-way up at 0
    edges_s, _ = find_pulses(TIME_S, values).choose(None)
    assert abs(errors_in_samples(edges_s).mean()) < 0.25


def test_a_duty_near_the_dividing_line_is_pointed_out():
    _, warnings = find_pulses(TIME_S, pulses(0.61)).choose(None)
    assert [warning.code for warning in warnings] == ["tach-edge"]


def test_noise_before_the_rotor_turns_and_one_spike_set_no_levels():
    values = pulses(0.1) * (TIME_S > 1.2) + noise(0.02)
    values[15_000] = 20
    edges_s, _ = find_pulses(TIME_S, values).choose(None)
    assert edges_s[0] > 1.2
    assert len(edges_s) in (39, 40)


def test_an_edge_inside_a_gap_is_left_out():
    keep = np.abs(TIME_S - FIRST_S - 5 * PERIOD_S) > 0.001
    edges_s, _ = find_pulses(TIME_S[keep], 1.0 * (pulses(0.2)[keep] > 0.5)).choose(None)
    assert np.round((edges_s[:7] - FIRST_S) / PERIOD_S).tolist() == [0, 1, 2, 3, 4, 6, 7]
