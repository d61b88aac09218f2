"""Whole jobs on rigs with a workshop's faults. The truth is the simulator's."""

import numpy as np
import pytest

from benchmarks import slips
from benchmarks.imperfect_rigs import ROWS, SLIPS, User, jobs
from truespin.balance import solve
from truespin.formats import read_run_table
from truespin.jobs import Action, Job
from truespin.report import render_report
from truespin.sim.imperfections import Fault


@pytest.mark.parametrize(
    ("fault", "code"),
    [(Fault.SOFTENING, "non-linear"), (Fault.DRIFT, "drift"), (Fault.STIFFENING, None)],
)
def test_a_fault_is_overcome_and_named(fault, code):
    results = jobs([fault], range(501, 504))
    assert all(each.right for each in results)
    assert code is None or any(code in each.codes for each in results)


def test_a_loose_part_ends_the_job_early_with_the_grade_that_it_can_prove():
    user = User.at(3, 2, [Fault.VERY_LOOSE])
    result = user.guided()
    outcome = result.job.outcome
    assert (result.runs <= 7, outcome.verdict != "pass") == (True, True)
    assert "loose" in result.job.step.instruction
    assert f"proven to meet G{outcome.balance.grade_achieved:g}" in outcome.summary
    assert 2.5 * user.share(user.rig.true_unbalance_kg_m) <= outcome.balance.grade_achieved
    assert not any(run.dropped for run in result.job.runs)


WITH_A_LOOSE_PART = """rpm,plane 1,plane 2,A,B
3298.8,,,0.32099@88.02 ± 0.001,0.63965@198.12 ± 0.001
3297.3,0.52@270,,0.35954@90.22 ± 0.001,0.6254@200.11 ± 0.001
3297.5,,2.1@180,0.32955@77.94 ± 0.001,0.34207@216.17 ± 0.001
3299,3.07@51,2.9@179,0.16786@181.58 ± 0.001,0.33782@230.32 ± 0.001
3298.3,2.944@72.14,4.487@201.47,0.06948@21.01 ± 0.001,0.07765@53.63 ± 0.001
3298.9,3.068@67.14,4.238@199.04,0.031@272.7 ± 0.001,0.04162@311.8 ± 0.001
3298.6,2.979@67.39,4.221@200.65,0.03297@73.96 ± 0.001,0.0361@111.96 ± 0.001
3300.4,2.979@67.39,4.221@200.65,0.01452@247.29 ± 0.001,0.01989@295.61 ± 0.001
3297.7,3.008@67.27,4.222@200.24,0.02593@12.12 ± 0.001,0.02945@47.1 ± 0.001
"""


def test_a_bent_response_cannot_explain_a_loose_part_away(tmp_path):
    """From a separate, linear rotor model, in which 5 % of the unbalance moves at each start."""
    (tmp_path / "runs.csv").write_text(WITH_A_LOOSE_PART, encoding="utf-8")
    assert solve(read_run_table(tmp_path / "runs.csv")).rig.loose > 0.9


def test_the_rig_is_reported_in_a_line():
    good, bad = (User.at(5, 2, faults).guided().job for faults in ([], [Fault.VERY_LOOSE]))
    assert good.solution.rig.repeats_within() < 0.05 < 0.15 < bad.solution.rig.repeats_within()
    assert "The rig repeats within" in good.outcome.rig
    assert good.outcome.rig in render_report(good)


def test_a_magnet_that_comes_off_counts():
    told = User.at(4, 1, [Fault.MAGNET])
    assert told.guided().right
    untold = User.at(4, 1, [Fault.MAGNET])
    assert untold.guided(Job(setup=untold.setup.changed(magnet_kg=None))).false


def test_readings_too_noisy_for_the_grade_end_the_job():
    user = User.at(2, 1, [])
    user.noise_g = 0.15 * abs(user.rig.true_vectors_g()[:, 0]).max()
    result = user.guided()
    assert result.job.step.action is Action.DONE
    assert result.job.outcome.ending
    assert result.verdict != "pass"


def test_a_warning_that_every_run_repeats_ends_the_job():
    from tests.jobs.test_mistakes import CLIPPING
    from tests.jobs.workshop import Workshop

    shop = Workshop(1)
    while (step := shop.job.step).action is not Action.DONE:
        assert len(shop.job.runs) < 12
        if step.action is Action.REVIEW:
            shop.job = shop.job.warnings[0].remedies[0].apply(shop.job)
        else:
            shop.job = shop.job.record(shop.reading(warnings=CLIPPING))
    assert "clipped" in step.instruction


@pytest.mark.slow
@pytest.mark.parametrize("slip", ["Angles mirrored", "A correction opposite"])
def test_the_first_remedy_gets_a_user_who_slips_to_a_right_pass(slip):
    results = slips.slipping(slip, [], range(600, 616))
    assert sum(each.right for each in results) >= 14
    assert not any(each.false for each in results)
    assert max(each.worst for each in results) < 3.5


@pytest.mark.slow
def test_the_first_remedy_gets_a_user_who_slips_on_a_rough_rig_to_a_right_pass():
    rows = {slip: slips.slipping(slip, [Fault.SCATTER], range(600, 608)) for slip in slips.SLIPS}
    every = [each for results in rows.values() for each in results]
    assert np.mean([each.right for each in every]) >= 0.85
    assert not any(each.false for each in every)
    assert max(each.worst for each in every) < 3
    for slip in ("Angles mirrored", "A correction opposite", "Planes swapped"):
        assert sum(slips.SLIPS[slip] in each.codes for each in rows[slip]) >= 7


def test_scatter_does_not_hide_mirrored_angles_in_one_plane():
    for result in slips.slipping("Angles mirrored", [Fault.SCATTER], range(200, 206, 2)):
        assert ("mirrored-angles" in result.codes, result.right) == (True, True)


def test_a_trim_that_would_cancel_the_trial_weight_asks_whether_it_is_still_on():
    user = slips.SlippingUser.at(104, 1, []).make("A trial left on")
    job = Job(setup=user.setup)
    while len(job.runs) < 3:
        if job.step.action is Action.FIT:
            job = job.fit()
            user.mount(job)
        job = user.measure(job)
    assert not job.warnings
    assert "Look whether that is still on the rotor" in job.step.instruction
    job = job.edit(3, weights=job.run(2).weights + job.run(3).weights)
    assert "still on" not in job.step.instruction
    assert user.guided(job).right


@pytest.mark.slow
def test_the_targets_hold_over_every_fault():
    rows = {
        name: jobs(faults, range(40_000 + 8 * k, 40_008 + 8 * k))
        for k, (name, faults) in enumerate(ROWS.items())
    }
    every = [each for results in rows.values() for each in results]
    curable = [each for name, results in rows.items() for each in results if "loose" not in name]
    assert np.mean([each.right for each in curable]) >= 0.95
    assert sum(each.false for each in every) <= 0.02 * sum(each.verdict == "pass" for each in every)
    assert all(each.verdict for each in every)
    assert np.mean([each.runs for each in every]) <= 6
    assert np.mean([each.runs for each in rows["Perfect"]]) <= 5.5
    assert np.mean([bool(each.codes & set(SLIPS)) for each in every]) < 0.02
    assert max(each.worst for each in every) <= 3
