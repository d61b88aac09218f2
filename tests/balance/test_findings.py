from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.balance.ledgers import INFLUENCE, TRIALS, UNBALANCE, codes, ledger_of, one_plane, weights
from truespin import MeasurementError
from truespin.balance import Calibration, solve
from truespin.formats import read_run_table
from truespin.jobs import PRESETS, Job, Weight
from truespin.vectors import Angles, angle_deg, format_vector, polar

CORRECTION = -UNBALANCE


def test_weak_trial_names_a_mass_that_works():
    (warning,) = solve(ledger_of([(0, 0), (2, 0), (0, 0.1)])).warnings
    (remedy,) = warning.remedies
    assert (warning.code, remedy.plane) == ("weak-trial", "plane 2")
    assert remedy.mass < 3
    assert codes(solve(ledger_of([(0, 0), (2, 0), (0, remedy.mass)]))) == []


def test_stated_uncertainty_decides_whether_a_trial_is_weak():
    assert codes(solve(one_plane([0, 0.25], u95=(0.01,)))) == []
    assert codes(solve(one_plane([0, 1], u95=(1.5,)))) == ["weak-trial"]


def test_trial_that_changed_nothing():
    solution = solve(ledger_of(TRIALS, [(0, 0), (2, 0), (0, 0)]))
    assert codes(solution) == ["weak-trial"]
    assert solution.corrections[1].u95 == np.inf
    with pytest.raises(MeasurementError, match=r"changed no reading.*stayed on.*times as heavy"):
        solve(one_plane([0, 2], [0, 0]))


def test_sensors_on_different_scales_raise_no_alarm():
    assert codes(solve(ledger_of(TRIALS, influence=INFLUENCE * [[1000], [1]]))) == []


def test_more_planes_than_points():
    solution = solve(ledger_of(TRIALS, influence=INFLUENCE[:1]))
    (warning,) = solution.warnings
    (remedy,) = warning.remedies
    assert (warning.code, remedy.planes) == ("dependent-planes", ("plane 2",))
    for each in (solution, remedy.solution):
        assert abs(INFLUENCE[0] @ (UNBALANCE + weights(each.corrections))) < 1e-9
    assert remedy.solution.warnings == ()
    assert remedy.solution.trim[1].weight == -2  # the trial comes off


def test_like_planes_are_kept_where_good_readings_show_that_both_are_needed():
    alike, unbalance = np.array([[1, 1], [1, 1.2], [1, 0.9]]), np.array([2, -1.5])
    exact = ledger_of(TRIALS, influence=alike, unbalance=unbalance, u95=(0.001,) * 3)
    rough = ledger_of(TRIALS, influence=alike, unbalance=unbalance, u95=(0.3,) * 3)
    assert (codes(solve(exact)), codes(solve(rough))) == ([], ["dependent-planes"])


def test_an_untried_plane_can_be_dropped():
    solution = solve(ledger_of(TRIALS[:2], unbalance=np.array([1j, 0])), drop=["plane 2"])
    assert_allclose(weights(solution.corrections), [-1j, 0], atol=1e-12)


def test_a_stray_speed_is_named_and_can_be_left_out():
    written, fitted = [*TRIALS, (1, 1)], [*TRIALS, (1.2, 1.2)]
    (warning,) = solve(ledger_of(written, fitted, rpm=[3000, 3010, 2990, 3400])).warnings
    assert warning.code == "speed-changed"
    assert "'run 3' ran at 3400" in warning.message
    assert warning.remedies[0].runs == (3,)
    assert_allclose(weights(warning.remedies[0].solution.corrections), CORRECTION)


def test_a_needed_run_at_another_speed_widens_the_answer():
    steady, changed = (solve(one_plane([0, 2], rpm=[3000, rpm])) for rpm in (3030, 3400))
    assert (codes(steady), codes(changed)) == ([], ["speed-changed"])
    assert changed.warnings[0].remedies == ()
    assert changed.corrections[0].u95 > 2 * steady.corrections[0].u95


def test_known_resonance():
    ledger = one_plane([0, 2], rpm=[3000, 3000])
    assert codes(solve(ledger, resonances_rpm=[3100])) == ["resonance"]
    assert codes(solve(ledger, resonances_rpm=[1500, 4000])) == []


@pytest.mark.parametrize(("natural_rpm", "expected"), [(3020, True), (1000, False), (6000, False)])
def test_resonance_shows_in_a_repeated_run(natural_rpm, expected):
    runs = []
    for rpm, weight in ((3000, 0), (3045, 0), (3000, 2)):
        ratio = rpm / natural_rpm
        response = ratio**4 / (1 - ratio**2 - 2j * 0.03 * ratio)
        ledger = ledger_of([weight], influence=[[response]], unbalance=1j, rpm=[rpm])
        runs += ledger.runs
    assert ("resonance" in codes(solve(replace(ledger, runs=tuple(runs))))) == expected


@pytest.mark.parametrize(
    ("code", "fitted"),
    [
        ("mirrored-angles", [*TRIALS, CORRECTION.conj()]),
        ("weight-opposite", [*TRIALS, CORRECTION * [1, -1]]),
        ("weight-opposite", [*TRIALS, -CORRECTION]),
        ("planes-swapped", [*TRIALS, CORRECTION[::-1]]),
        ("trial-left-on", [*TRIALS, np.add(CORRECTION, (0, 2))]),
        ("trial-left-on", [(0, 0), (2, 0), (2, 2), np.add(CORRECTION, (2, 2))]),
        ("trial-left-on", [(0, 0), (2, 0), (2, 2), CORRECTION]),
    ],
)
def test_slip_is_named_and_repaired(code, fitted):
    solution = solve(ledger_of([*TRIALS, CORRECTION], fitted))
    assert codes(solution) == [code]
    repair = solution.warnings[0].remedies[0]
    assert_allclose([run.weights for run in repair.ledger.runs], np.array(fitted), atol=1e-12)
    assert_allclose(weights(repair.solution.corrections), CORRECTION)
    assert_allclose(weights(repair.solution.trim), CORRECTION - fitted[-1], atol=1e-9)
    assert codes(solve(repair.ledger)) == []


def test_a_trim_fitted_opposite_is_found():
    short = 0.6 * CORRECTION
    ledger = ledger_of(
        [*TRIALS, short, CORRECTION], [*TRIALS, short, 0.2 * CORRECTION], u95=(0.01, 0.01)
    )
    (warning,) = solve(ledger).warnings
    assert_allclose(weights(warning.remedies[0].solution.corrections), CORRECTION)


def test_mirrored_answer_is_given_as_the_user_counts():
    written = np.array([0, polar(2, 30), polar(2, 100)])
    (warning,) = solve(one_plane(written, written.conj()), angles=Angles.AGAINST_ROTATION).warnings
    assert warning.remedies[0].flips_angles
    assert "2.00 g @ 300.0° in plane 1 (with rotation)" in warning.message


def test_slips_that_fit_alike_are_all_offered():
    # At 90° a mirrored weight is also an opposite one, and an opposite trial looks the same.
    ledger = ledger_of([0, 2, 2j], [0, 2, -2j], influence=[[3]], unbalance=-2j)
    solution = solve(ledger)
    assert codes(solution) == ["mirrored-angles", "weight-opposite"]
    assert "equally well" in solution.warnings[0].message
    answers = {
        complex(np.round(remedy.solution.corrections[0].weight, 6))
        for warning in solution.warnings
        for remedy in warning.remedies
    }
    assert answers == {2j, -2j}


def test_a_loose_rig_is_not_blamed_on_a_slip():
    honest = solve(ledger_of([*TRIALS, (0, 0)]))
    solution = solve(ledger_of([*TRIALS, (0, 0)], [*TRIALS, (1.5j, -1j)]))
    assert codes(solution)[0] == "inconsistent-runs"
    assert solution.corrections[0].u95 > 3 * honest.corrections[0].u95


def test_a_slip_in_one_plane_is_not_stated_as_certain():
    written = np.array([0, polar(2, 30), polar(2, 100)])
    (warning,) = solve(one_plane(written, written.conj())).warnings
    assert "Perhaps" in warning.message
    assert "by chance. Before you drill or cut" in warning.message


def test_like_planes_are_named_when_noise_could_make_their_difference():
    # A fifth of each plane's effect is its own, which 4 % of noise makes out of a tenth.
    ledger = ledger_of(
        TRIALS, influence=[[1, 1 + 0.2j], [1, 1 - 0.2j]], unbalance=np.array([1, 1j])
    )
    for share, expected in ((0.001, []), (0.04, ["dependent-planes"])):
        runs = (replace(r, u95=tuple(1.73 * share * np.abs(r.readings))) for r in ledger.runs)
        assert codes(solve(replace(ledger, runs=tuple(runs)))) == expected


def test_a_nearly_perfect_correction_does_not_make_the_next_trials_weak():
    turns = np.exp(1j * np.radians([0, 120, 240]))
    written = np.array([0, *2 * turns, CORRECTION[0], *(CORRECTION[0] + turns / 4)])
    fitted = written + np.repeat([0, 0.003], 4)
    solution = solve(one_plane(written, fitted, has_phase=False, u95=(0.05,)))
    assert codes(solution) == []
    assert solution.trim[0].u95 < 0.2


def test_each_plane_of_a_calibration_has_its_own_gain_error():
    exact = ((0.0, 0.0), (0.0, 0.0))
    names = ("plane 1", "plane 2")
    stored = Calibration(names, ("A", "B"), ((1, 0), (0, 1)), exact, gain_u95=(0.2, 0.2))
    ledger = ledger_of([(0, 0)], influence=np.eye(2), u95=(0.0, 0.0))
    for each in solve(ledger, calibration=stored).corrections:
        assert each.u95 == pytest.approx(0.2 * each.mass, rel=0.1)


def table(name):
    return read_run_table(Path(__file__).parent / "tables" / f"{name}.csv")


def test_one_noisy_probe_is_not_taken_for_swapped_planes():
    solution = solve(table("false-swap"))
    assert codes(solution) == ["noisy-point", "dependent-planes"]
    assert_allclose(weights(solution.corrections), [polar(1, 200), polar(1, 260)], atol=0.03)


def test_a_poor_point_is_named_and_counts_for_less():
    figures = []
    for name in ("one-point-wanders", "one-point-jumps"):
        solution = solve(table(name))
        (warning,) = solution.warnings
        assert (warning.code, "Point A " in warning.message) == ("noisy-point", True)
        assert_allclose(weights(solution.corrections), [polar(2, 220)], atol=0.01)
        figures.append(solution.rig.repeats_within(channel=0))
        assert solution.rig.repeats_within(channel=1) < 0.05
    assert 0.2 < figures[0] < figures[1] / 2


@pytest.mark.parametrize("points", ["ABCD", "AC"])
def test_a_job_and_a_table_agree_on_the_same_runs(points):
    runs = table("one-point-wanders").runs
    job = Job(
        setup=PRESETS["other"].setup(
            name="kit", planes=1, radius_m=0.03, rotor_mass_kg=1, service_rpm=3000, grade=2.5
        )
    )
    for run in runs:
        if total := run.weights[0]:
            at = {"mass_kg": abs(total) / 1000, "angle_deg": angle_deg(total), "radius_m": 0.03}
            job = job.fit([Weight(plane=0, **at)])
        read = dict(zip("ABCD", run.readings, strict=True))
        job = job.record_typed({name: format_vector(read[name]) for name in points})
    as_table = replace(job.ledger, runs=tuple(replace(r, pieces=None) for r in job.ledger.runs))
    assert [each.code for each in job.warnings] == codes(solve(as_table)) == ["noisy-point"]


def test_repeated_readings_that_scatter_are_no_fault():
    solution = solve(table("repeated-readings"))
    assert not any(warning.serious for warning in solution.warnings)
    assert_allclose(weights(solution.corrections), [-0.1, -0.1j], atol=0.005)


def test_an_axial_column_is_left_out():
    ledger = ledger_of([0, 1], influence=[[2], [1j]], unbalance=np.array([1j]))
    runs = [replace(run, readings=(run.readings[0], 5 + k)) for k, run in enumerate(ledger.runs)]
    solution = solve(replace(ledger, runs=tuple(runs), points=("DE horizontal", "DE axial")))
    assert (solution.points, codes(solution)) == (("DE horizontal",), ["axial-left-out"])
    assert_allclose(weights(solution.corrections), [-1j], atol=1e-9)
