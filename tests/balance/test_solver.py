import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from tests.balance.ledgers import (
    EXAMPLES,
    INFLUENCE,
    TRIALS,
    UNBALANCE,
    codes,
    ledger_of,
    one_plane,
    weights,
)
from truespin import InputError, MeasurementError
from truespin.balance import Ledger, Misplacement, Run, calibrate, can_solve, solve
from truespin.formats import read_run_table
from truespin.vectors import polar

FOUR_RUN = [0, 2, polar(2, 120), polar(2, 240)]


def edited(ledger, run, **fields):
    runs = list(ledger.runs)
    runs[run] = replace(runs[run], **fields)
    return replace(ledger, runs=tuple(runs))


@pytest.mark.parametrize(
    "written",
    [
        pytest.param(TRIALS, id="taken off"),
        pytest.param([(0, 0), (2, 0), (2, 2j)], id="left on"),
        pytest.param([(0, 0), (2, 2), (2, -2)], id="weight sets"),
        pytest.param([(0, 0), (0, 0), (2, 0), (2, 0), (0, 2)], id="repeats"),
        pytest.param([(1j, 1), (3, 1), (1j, -2)], id="never bare"),
        pytest.param([*TRIALS, -UNBALANCE], id="check run reads zero"),
    ],
)
def test_any_pattern_of_trials_finds_the_unbalance(written):
    solution = solve(ledger_of(written))
    assert_allclose(weights(solution.corrections), -UNBALANCE)
    assert_allclose(weights(solution.trim), -UNBALANCE - written[-1], atol=1e-9)
    assert_allclose(weights(solution.remaining), UNBALANCE + written[-1], atol=1e-9)
    assert_allclose(solution.influence, INFLUENCE)
    assert codes(solution) == []


def test_small_trial_on_top_of_a_large_old_weight():
    ledger = ledger_of([30, 31], influence=[[1j]], unbalance=np.array([-29 + 1j]))
    solution = solve(ledger)
    assert_allclose(weights(solution.trim), [-2 - 1j])
    assert solution.trim[0].u95 < 0.5
    assert codes(solution) == []


def test_trim_starts_from_the_latest_reading():
    fitted = -UNBALANCE * [polar(1.06, 3), polar(0.95, -4)]
    solution = solve(ledger_of([*TRIALS, -UNBALANCE], [*TRIALS, fitted], u95=(0.001, 0.001)))
    error = UNBALANCE + fitted
    assert (abs(error + weights(solution.trim)) < 0.07 * abs(error)).all()
    assert codes(solution) == []


def test_uncertainty_of_one_plane_is_that_of_its_trial_weight():
    (correction,) = solve(one_plane([0, 20], u95=(1e-6,))).corrections
    assert correction.mass_u95 == pytest.approx(1.96 * 0.05 * correction.mass, rel=0.12)
    assert correction.angle_u95_deg == pytest.approx(1.96 * 3, rel=0.12)
    exact = solve(one_plane([0, 20], u95=(1e-6,)), misplacement=Misplacement(0, 0))
    assert exact.corrections[0].u95 < correction.u95 / 2.5


def test_points_count_by_their_uncertainty():
    # A wants a correction of -1 and B one of -3; A is known three times as well.
    runs = (Run("a", (0,), (1, 3), (0.01, 0.03)), Run("b", (1,), (2, 4), (0.01, 0.03)))
    solution = solve(Ledger(("p",), ("A", "B"), runs))
    assert_allclose(weights(solution.corrections), [-(9 * 1 + 3) / 10])


def test_runout_is_subtracted():
    ledger, runout = ledger_of(TRIALS), (1j, -2)
    runs = tuple(replace(r, readings=tuple(np.add(r.readings, runout))) for r in ledger.runs)
    solution = solve(replace(ledger, runs=runs, runout=runout))
    assert_allclose(weights(solution.corrections), -UNBALANCE)


def test_a_blank_reading_is_left_out():
    ledger = ledger_of([*TRIALS, (1, 1)])
    ledger = edited(ledger, 3, readings=(complex(math.nan, math.nan), ledger.runs[3].readings[1]))
    assert_allclose(weights(solve(ledger).corrections), -UNBALANCE)


def test_each_speed_with_a_full_set_is_more_points():
    slow = ledger_of(TRIALS, influence=INFLUENCE[:1], rpm=[1000, 1002, 999])
    fast = ledger_of(TRIALS, influence=INFLUENCE[1:], rpm=[2000, 1995, 2001])
    solution = solve(replace(slow, runs=slow.runs + fast.runs))
    assert solution.points == ("A at 1000 rpm", "A at 2000 rpm")
    assert_allclose(weights(solution.corrections), -UNBALANCE)
    assert codes(solution) == []


@pytest.mark.parametrize("method", ["least-squares", "minimax"])
def test_limits_reach_the_optimum_that_scipy_finds(method):
    ledger = read_run_table(EXAMPLES / "foiles.csv")
    solution = solve(ledger, method=method, max_weight=3.0, point_limits={"C": 60})

    def left(x):
        return abs(solution.predict(x[:4] + 1j * x[4:8])) / 100

    def room(x):
        bound = x[8] - left(x) if method == "minimax" else [x[8] - np.linalg.norm(left(x))]
        return [*bound, *(9 - x[:4] ** 2 - x[4:8] ** 2), 0.6 - left(x)[2]]

    constraints = {"type": "ineq", "fun": room}
    best = minimize(lambda x: x[8], np.ones(9), constraints=constraints, tol=1e-10, method="SLSQP")
    size = np.linalg.norm(solution.residual, np.inf if method == "minimax" else 2)
    assert size == pytest.approx(100 * best.fun, rel=1e-5)
    assert max(each.mass for each in solution.corrections) <= 3
    assert solution.corrections[0].at_limit
    assert abs(solution.residual[2]) <= 60


def test_mass_limit_covers_what_is_already_on():
    solution = solve(one_plane([0, 1]), max_weight={"plane 1": 1.5})
    assert_allclose(weights(solution.corrections), -0.75 * UNBALANCE[:1], rtol=1e-5)
    assert_allclose(1 + weights(solution.trim), -0.75 * UNBALANCE[:1], rtol=1e-5)


def test_limits_that_cannot_be_met_are_reported():
    solution = solve(one_plane([0, 1]), max_weight=1, point_limits={"A": 0.1})
    assert codes(solution) == ["limits-unmet"]
    assert abs(solution.residual[0]) == pytest.approx(3, rel=1e-5)


def test_amplitudes_alone_in_two_planes():
    written = [(w, 0) for w in FOUR_RUN] + [(0, w) for w in FOUR_RUN[1:]]
    solution = solve(ledger_of(written, has_phase=False))
    assert_allclose(weights(solution.corrections), -UNBALANCE, rtol=1e-6)
    assert not solution.has_phase
    assert codes(solution) == []


def test_amplitude_of_a_check_run_gives_the_size_of_what_is_left():
    fitted = -UNBALANCE[0] * polar(1, 5)
    ledger = one_plane([*FOUR_RUN, -UNBALANCE[0]], [*FOUR_RUN, fitted], has_phase=False)
    (left,) = solve(ledger).remaining
    assert abs(left.mass - abs(UNBALANCE[0] + fitted)) < left.u95 < left.mass


def test_amplitudes_from_trials_nearly_in_line_are_ambiguous():
    ledger = one_plane([0, 2, polar(2, 178), polar(1, 1)], has_phase=False)
    assert "ambiguous-amplitudes" in codes(solve(ledger))


def test_a_run_without_phase_is_left_out_and_named():
    ledger = edited(one_plane([0, 2, 1j]), 2, readings=(99,), has_phase=False)
    solution = solve(ledger)
    assert_allclose(weights(solution.corrections), -UNBALANCE[:1])
    assert codes(solution) == ["phase-missing"]


@pytest.mark.parametrize(
    ("ledger", "words"),
    [
        (ledger_of(TRIALS[:2]), "'plane 2' is the same in every run"),
        (ledger_of([(0, 0), (1, 1), (2, 2)]), "takes 3 runs"),
        (ledger_of(TRIALS[1:]), "takes 3 runs"),
        (one_plane(FOUR_RUN[:3], has_phase=False), "120°"),
        (one_plane([0, 1, 2, -1], has_phase=False), "120°"),
        (Ledger(("p",), ("A",), ()), "no runs"),
    ],
)
def test_too_few_runs(ledger, words):
    assert not can_solve(ledger)
    with pytest.raises(MeasurementError, match=words):
        solve(ledger)


@pytest.mark.parametrize(
    ("ledger", "options"),
    [
        (edited(one_plane([0, 1]), 1, weights=(1, 2)), {}),
        (edited(one_plane([0, 1]), 1, weights=(math.nan,)), {}),
        (edited(one_plane([0, 1]), 1, readings=(math.inf,)), {}),
        (edited(one_plane([0, 1]), 1, rpm=0), {}),
        (one_plane([0, 1]), {"method": "best"}),
        (one_plane([0, 1]), {"max_weight": -1}),
        (one_plane([0, 1]), {"drop": ["plane 1"]}),
        (one_plane([0, 1]), {"point_limits": {"Z": 1}}),
    ],
)
def test_malformed_input(ledger, options):
    with pytest.raises(InputError):
        solve(ledger, **options)


def rough_ledger(seed, misplaced=0.02):
    rng = np.random.default_rng(seed)

    def normal(*shape):
        return rng.normal(size=shape) + 1j * rng.normal(size=shape)

    written = np.vstack([TRIALS, normal(2, 2)])
    ledger = ledger_of(written, written * (1 + misplaced * normal(5, 2)), influence=normal(4, 2))
    runs = [replace(r, readings=tuple(r.readings * (1 + 0.005 * normal(4)))) for r in ledger.runs]
    return replace(ledger, runs=tuple(runs))


METHODS = st.sampled_from(["least-squares", "minimax"])


@given(st.integers(0, 999), st.floats(0, 360), st.floats(0, 360), st.floats(-6, 6), METHODS)
def test_turning_and_scaling_the_weights_does_the_same_to_the_answer(
    seed, turn_deg, phase_deg, decades, method
):
    ledger, factor = rough_ledger(seed), polar(10**decades, turn_deg)
    runs = tuple(
        replace(
            run,
            weights=tuple(factor * weight for weight in run.weights),
            readings=tuple(polar(1, phase_deg) * reading for reading in run.readings),
        )
        for run in ledger.runs
    )
    before, after = (solve(each, method=method) for each in (ledger, replace(ledger, runs=runs)))
    assert_allclose(weights(after.corrections), factor * weights(before.corrections), rtol=1e-4)
    assert after.corrections[0].u95 == pytest.approx(abs(factor) * before.corrections[0].u95, 0.1)
    assert codes(after) == codes(before)


@given(st.integers(0, 999), st.permutations(range(5)), METHODS)
def test_runs_in_another_order_agree_within_their_uncertainty(seed, order, method):
    ledger = rough_ledger(seed, misplaced=0.1)
    shuffled = replace(ledger, runs=tuple(ledger.runs[run] for run in order))
    before, after = (solve(each, method=method) for each in (ledger, shuffled))
    assume(not before.warnings and not after.warnings)  # a drift does have an order
    # The order says which weights may have been added to which, and when a part may have shifted.
    for now, then in zip(after.corrections, before.corrections, strict=True):
        assert abs(now.weight - then.weight) < now.u95 + then.u95


class TestCalibration:
    stored = calibrate(ledger_of(TRIALS, rpm=[3000] * 3), setup={"mount": "foam"})
    unbalance = np.array([1j, -2])

    def next_rotor(self, written=((0, 0),), fitted=None, rpm=3000):
        return ledger_of(written, fitted, unbalance=self.unbalance, rpm=[rpm] * len(written))

    def test_one_run_is_enough(self):
        solution = solve(self.next_rotor(), calibration=self.stored, setup={"mount": "foam"})
        assert_allclose(weights(solution.corrections), -self.unbalance)
        assert codes(solution) == []

    def test_units_and_radii_are_converted(self):
        stored = replace(self.stored, radii_m=(0.05, 0.05))
        ledger = replace(self.next_rotor(), weight_unit="mg", radii_m=(0.05, 0.1))
        expected = -self.unbalance * [1000, 500]
        assert_allclose(weights(solve(ledger, calibration=stored).corrections), expected)

    def test_other_speed_and_setup_are_noticed(self):
        ledger = self.next_rotor(rpm=3300)
        solution = solve(ledger, calibration=self.stored, setup={"mount": "steel"})
        assert codes(solution) == ["speed-changed", "setup-changed"]

    def test_a_check_run_shows_a_changed_rig(self):
        ledger = self.next_rotor([(0, 0), -self.unbalance], [(0, 0), -0.4 * self.unbalance])
        assert codes(solve(ledger, calibration=self.stored)) == ["inconsistent-runs"]

    def test_other_sensors_are_refused(self):
        with pytest.raises(InputError, match="measuring points"):
            solve(replace(self.next_rotor(), points=("A", "C")), calibration=self.stored)

    def test_doubtful_runs_are_not_stored(self):
        with pytest.raises(MeasurementError, match="trial weight"):
            calibrate(one_plane([0, 0.05]))
