"""Slips are caught and repaired, and no pass is given that was not measured."""

import pytest

from tests.jobs.workshop import Workshop
from truespin.errors import InputError, MeasurementError
from truespin.jobs import Action, Job, even_positions, read_calibration, save_calibration
from truespin.measure import analyze
from truespin.notice import Notice
from truespin.sim import faults, random_rig
from truespin.vectors import Angles

CLIPPING = (Notice("clipping", "The sensor clipped."),)


def mirrored(weights):
    return [weight.changed(angle_deg=-weight.angle_deg) for weight in weights]


def test_there_is_no_verdict_from_a_prediction():
    shop = Workshop()
    while shop.job.step.action is not Action.DONE:
        assert shop.job.outcome is None
        shop.do_step()
    assert shop.job.outcome.verdict == "pass"
    assert shop.job.fit(shop.job.on_rotor[1:]).outcome is None
    dropped = shop.job.drop(4)
    assert dropped.outcome is None
    assert (dropped.step.action, dropped.step.keep) == (Action.MEASURE, shop.job.on_rotor)
    assert dropped.restore(4).outcome.verdict == "pass"


def test_a_correction_that_was_never_fitted_does_not_pass():
    shop = Workshop()
    shop.until("check")
    shop.really = lambda weights: ()
    shop.do_step()
    assert shop.job.outcome.verdict != "pass"
    assert shop.job.step.action is Action.REVIEW


def test_the_measured_residual_is_the_true_one_within_its_uncertainty():
    held = 0
    for seed in range(20):
        shop = Workshop(seed=seed, noise_g=1e-3)
        shop.until_measured()
        pairs = zip(shop.job.outcome.balance.planes, shop.rig.true_unbalance_kg_m, strict=True)
        held += sum(abs(plane.residual_kg_m - abs(true)) <= plane.u95_kg_m for plane, true in pairs)
    assert held >= 36


def test_a_noisy_check_is_too_close_to_call():
    shop = Workshop(1, grade=0.4)
    shop.until("check")
    shop.noise_g = 0.03
    shop.do_step()
    assert shop.job.outcome.verdict == "too-close-to-call"


def test_a_serious_warning_stops_the_job_and_bars_a_pass_until_the_run_is_redone():
    shop = Workshop(1)
    shop.job = shop.job.record(shop.reading(warnings=CLIPPING))
    assert shop.job.step.action is Action.REVIEW
    shop.job = shop.job.proceed()
    shop.until()
    assert shop.job.outcome.balance.verdict == "pass"
    assert (shop.job.outcome.verdict, shop.job.outcome.label) == ("too-close-to-call", "no verdict")
    with pytest.raises(MeasurementError, match="clipped"):
        shop.job.to_calibration()

    correction = shop.job.on_rotor
    shop.job = shop.warning("clipping").remedies[0].apply(shop.job)
    assert shop.job.step.take_off == correction
    assert not shop.job.run(1).dropped
    shop.until()
    assert shop.job.run(1).dropped
    assert shop.job.outcome.verdict == "pass"


def test_a_couple_is_not_passed_by_a_one_plane_job():
    rig = random_rig(2, 2, rpm=3000)
    shop = Workshop(1, rig=rig)
    shop.until_measured()
    assert shop.job.outcome.verdict != "pass"
    assert "two planes" in shop.job.outcome.summary


@pytest.mark.parametrize("holes", [0, 12])
def test_counting_the_wrong_way_is_repaired_with_no_run_wasted(holes):
    shop = Workshop(plane={"positions_deg": even_positions(holes)})
    shop.really = mirrored
    shop.until("warning")
    really = mirrored(shop.job.on_rotor)
    assert shop.job.outcome.verdict != "pass"
    same, turned = (remedy.apply(shop.job) for remedy in shop.warning("mirrored-angles").remedies)
    assert (same.setup.angles, same.setup.clockwise) == (Angles.WITH_ROTATION, True)
    assert (turned.setup.angles, turned.setup.clockwise) == (Angles.WITH_ROTATION, False)
    assert list(same.on_rotor) == really
    assert same.setup.planes[0].positions_deg[1:2] in ((), (330,))
    shop.job, shop.really = same, list
    shop.until()
    assert shop.share_left < 0.05
    assert (len(shop.job.kept_runs), shop.job.outcome.verdict) == (5, "pass")


def test_a_trial_left_on_is_found_as_the_piece_that_it_is():
    shop = Workshop()
    shop.until("correction")
    forgotten = shop.job.on_rotor
    shop.really = lambda weights: (*weights, *forgotten)
    shop.until("warning")
    really = shop.really(shop.job.on_rotor)
    repairs = [each.apply(shop.job) for each in shop.warning("trial-left-on").remedies]
    shop.job, shop.really = next(job for job in repairs if set(job.on_rotor) == set(really)), list
    shop.until()
    assert shop.share_left < 0.05


def test_a_weak_trial_is_repeated_with_a_heavier_weight():
    shop = Workshop(1)
    shop.until("trial")
    asked = shop.job.step.put_on[0]
    shop.job = shop.job.fit([asked.changed(mass_kg=asked.mass_kg / 20)])
    shop.until("warning")
    shop.job = shop.warning("weak-trial").remedies[0].apply(shop.job)
    assert shop.job.step.put_on[0].mass_kg > asked.mass_kg / 5
    assert shop.job.cancel().step.action is Action.REVIEW
    shop.until()
    assert shop.job.outcome.verdict == "pass"


def test_a_trial_that_changed_nothing_gives_no_answer():
    job = Workshop(1).job.record_typed({"A": "3@40"}).fit().record_typed({"A": "3@40"})
    assert job.answer is None
    assert "changed no reading" in job.step.instruction
    with pytest.raises(InputError, match="cannot go on"):
        job.proceed().proceed()
    assert job.warnings[0].remedies[0].apply(job).step.action is Action.MEASURE


def test_dropping_a_plane_that_cannot_be_told_apart_never_passes_for_two():
    shop = Workshop(2, rig=random_rig(2, 1, rpm=3000))
    shop.really = lambda weights: [weight.changed(plane=0) for weight in weights]
    shop.until("warning")
    shop.job = shop.warning("dependent-planes").remedies[0].apply(shop.job)
    assert len({weight.plane for weight in shop.job.step.put_on}) == 1
    shop.until()
    assert shop.share_left < 0.05
    assert shop.job.outcome.label == "no verdict"


def test_another_speed_or_sensor_setting_is_noticed_at_once():
    shop = Workshop()
    shop.job = shop.job.record(shop.reading(), sensors="ADXL345").fit()
    assert shop.job.record(shop.reading(2850), sensors="ADXL345").warnings == ()
    slow = shop.job.record(shop.reading(2700), sensors="ADXL345")
    assert [warning.code for warning in slow.warnings] == ["speed-changed"]
    assert slow.warnings[0].remedies[0].apply(slow).step.rpm == 3000
    other = shop.job.record(shop.reading(), sensors="MPU-6050")
    assert [(each.code, each.serious) for each in other.warnings] == [("setup-changed", True)]


def test_the_first_run_warns_when_balancing_will_not_help():
    shop = Workshop()

    def codes():
        recording = shop.rig.recording(3)
        return [w.code for w in shop.job.record(analyze(recording), recording=recording).warnings]

    assert codes() == []
    shop.rig.disturbances = (faults.misalignment(3.0),)
    assert codes() == ["balancing-will-not-help"]


def test_an_edit_changes_the_answer_and_what_is_on_the_rotor():
    shop = Workshop(1)
    shop.until("correction")
    trial = shop.job.on_rotor[0]
    edited = shop.job.edit(2, weights=[trial.changed(mass_kg=2 * trial.mass_kg)])
    assert edited.step.take_off[0].mass_kg == 2 * trial.mass_kg
    assert edited.answer.planes[0].exact_kg == pytest.approx(2 * shop.job.answer.planes[0].exact_kg)
    edited = shop.job.edit(1, readings={"a": "0.5@10"})
    assert edited.run(1).readings[0].amplitude == pytest.approx(0.5)


def test_dropping_any_run_leaves_a_way_to_finish():
    for number in range(1, 5):
        shop = Workshop()
        shop.until()
        shop.job = shop.job.drop(number)
        shop.until()
        assert shop.share_left < 0.03
        assert shop.job.outcome.verdict == "pass"


@pytest.mark.parametrize(
    ("readings", "cause"),
    [
        ({"C": "1@2"}, "no point 'C'"),
        ({"A": "1", "B": "2"}, "phase"),
        ({"A": "1@2", "B": "2"}, "phase"),
        ({"A": "1 kg@2"}, "cannot be converted"),
        ({"A": "loud"}, "not a reading"),
        ({}, "readings"),
    ],
)
def test_readings_that_cannot_be_compared_are_refused(readings, cause):
    job = Workshop().job.record_typed({"A": "1 g@0", "B": "2 g@0"}).fit()
    with pytest.raises(InputError, match=cause):
        job.record_typed(readings)


def test_steps_cannot_be_taken_out_of_turn():
    shop = Workshop()
    with pytest.raises(InputError, match="nothing to fit"):
        shop.job.fit()
    shop.do_step()
    with pytest.raises(InputError, match="No run is due"):
        shop.job.record(shop.reading())


def test_a_fan_that_meets_its_grade_but_shakes_too_much_fails():
    """BV-5 on a rigid support allows 1.4 mm/s rms, and 3 mm/s peak is 2.1."""
    job = Workshop(1, grade=40, fan_category="BV-5", support="rigid").job
    job = job.record_typed({"A": "30 mm/s @ 0"}).fit().record_typed({"A": "30 @ 90"}).fit()
    outcome = job.record_typed({"A": "3 @ 10"}).outcome
    assert (outcome.balance.verdict, outcome.verdict) == ("pass", "fail")
    assert outcome.vibration[0].velocity_m_s == pytest.approx(3e-3 / 2**0.5)
    assert job.record_typed({"A": "1 @ 10"}).outcome.verdict == "pass"


def test_the_next_rotor_of_a_kind_needs_no_trial(tmp_path):
    shop = Workshop()
    shop.until()
    save_calibration(tmp_path / "kind.json", shop.job.to_calibration())
    shop.job = like = Job.like(read_calibration(tmp_path / "kind.json"), name="second")
    shop.rig.unbalance_kg_m = shop.rig.unbalance_kg_m[::-1] * [1.5j, -1]
    assert [step.kind for step in shop.until()] == ["initial", "correction", "check"]
    assert shop.share_left < 0.03
    assert shop.job.outcome.verdict == "pass"

    shop.job = like
    assert like.record(shop.reading(2700)).step.action is Action.REVIEW
    shop.rig.unbalance_kg_m /= 1000
    quiet = like.record(shop.reading())  # as a rig with no sensors on it would be
    assert (quiet.step.title, quiet.outcome.label) == ("Test weight", "no verdict")
    assert quiet.skip_test().step.title == "Verdict: pass"
