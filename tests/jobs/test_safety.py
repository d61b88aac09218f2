"""Every weight states its pull, and nothing rough is spun twice."""

import math

import pytest

from tests.jobs.workshop import Workshop
from truespin.demo import DemoRotor
from truespin.jobs import PRESETS, Action, Bench, Job


@pytest.fixture(autouse=True)
def in_a_spare_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_each_weight_states_its_pull(cli):
    cli(
        "job", "new", "drum", "--preset", "mower", "--mass", "60", "--rpm", "2000", "--radius", "80"
    )
    step = cli(
        "job", "run", "drum", "-r", "A=20 mm/s@10", "-r", "B=15@70", "--rpm", "2000", "--json"
    ).json["step"]
    (weight,) = step["put_on"]
    force_n = weight["mass_g"] * 1e-3 * 0.08 * (2000 * math.tau / 60) ** 2
    assert weight["force_n"] == pytest.approx(force_n)
    assert f"{force_n:.0f} N" in step["instruction"]
    assert "a load of" in step["instruction"]
    assert force_n <= 0.21 * 60 * 9.81


def after_a_misplaced_decimal_point():
    shop = Workshop(1)
    shop.until("trial")
    (asked,) = shop.job.step.put_on
    typed = asked.changed(mass_kg=10 * asked.mass_kg)
    shop.job = shop.job.fit([typed])
    shop.really = lambda weights: [asked if each == typed else each for each in weights]
    assert (shop.job.step.action, shop.job.question.code) == (Action.REVIEW, "heavy-trial")
    shop.job = shop.job.proceed()
    shop.until("correction")
    assert "Check its decimal point" in shop.job.step.instruction
    shop.until("check")
    shop.do_step()
    assert shop.share_left > 7
    return shop


def test_a_weight_that_made_it_much_worse_comes_off_first():
    shop = after_a_misplaced_decimal_point()
    step = shop.job.step
    assert (step.action, step.take_off, step.put_on) == (Action.FIT, shop.job.on_rotor, ())
    shop.do_step()
    assert shop.job.step.action is Action.REVIEW
    assert any("a tenth of" in each.summary for each in shop.warning("wrong-mass").remedies)
    while (step := shop.job.step).action is not Action.DONE:
        if step.action is Action.REVIEW:
            shop.job = shop.job.warnings[0].remedies[0].apply(shop.job)
            shop.really = list
        else:
            assert step.action is Action.FIT or shop.share_left < 3
            shop.do_step()
    assert (shop.job.outcome.verdict, shop.share_left < 0.05) == ("pass", True)


def test_the_rough_run_is_not_simply_made_again():
    job = after_a_misplaced_decimal_point().job.redo(3)
    assert (job.step.action, job.warnings[0].code) == (Action.REVIEW, "unsafe-weights")
    assert job.warnings[0].remedies[0].apply(job).step.take_off == job.on_rotor


def test_weights_that_the_runs_show_to_be_unsafe_are_questioned_before_the_spin():
    shop = Workshop(1)
    shop.until("correction")
    job = shop.job.fit([each.changed(mass_kg=10 * each.mass_kg) for each in shop.job.step.put_on])
    assert (job.step.action, job.warnings[0].code) == (Action.REVIEW, "unsafe-weights")


def test_a_live_run_that_is_far_too_rough_sounds_the_alarm_at_once():
    with DemoRotor(1, realtime=False) as rotor, Bench.for_setup(rotor.port, rotor.setup) as bench:
        rotor.switch_on()
        job = Job(setup=rotor.setup).record(bench.capture(2400).reading).fit()
        assert not bench.snapshot.alarm
        rotor.rig.set_weights(5 * rotor.rig.unbalance_kg_m)
        started_s = bench.snapshot.time_s
        job = job.record(bench.capture(2400, step=job.step).reading)
        assert "SWITCH OFF" in bench.snapshot.alarm
        assert bench.snapshot.time_s - started_s < 1.5
    assert job.step.take_off == job.on_rotor


def test_grams_typed_as_kilograms_are_questioned_before_any_weight():
    setup = PRESETS["fan"].setup(name="fan", radius_m=0.1, rotor_mass_kg=450, service_rpm=1400)
    job = Job(setup=setup).record_typed({"A": "5 mm/s@30"}, rpm=1400)
    assert (job.step.action, job.step.put_on) == (Action.REVIEW, ())
    lighter, confirmed = (each.apply(job) for each in job.warnings[0].remedies)
    assert lighter.setup.rotor_mass_kg == pytest.approx(0.45)
    assert lighter.step.put_on[0].mass_kg < 1e-3
    assert (confirmed.step.action, confirmed.warnings) == (Action.FIT, ())


def test_a_large_fan_is_not_questioned():
    setup = PRESETS["fan"].setup(name="fan", radius_m=0.6, rotor_mass_kg=450, service_rpm=980)
    assert Job(setup=setup).warnings == ()


def test_the_second_trial_goes_up_from_what_the_first_did():
    shop = Workshop(2)
    shop.rig.unbalance_kg_m *= 3 / abs(shop.rig.true_vectors_g()[:, 0]).max()
    trials = [step.put_on[0] for step in shop.until("correction") if step.put_on]
    pulls = [
        abs(each.unbalance_kg_m) * (100 * math.pi) ** 2 / (9.81 * shop.rig.mass_kg)
        for each in trials
    ]
    assert pulls[0] <= 0.21
    assert 1.5 * pulls[0] < pulls[1] <= 4.2 * pulls[0]
