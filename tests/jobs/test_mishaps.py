"""A pass must be earned, whatever has happened to the rig. The truth is the simulator's."""

import numpy as np
import pytest

from benchmarks.imperfect_rigs import SLIPS, User
from benchmarks.mishaps import ALARMS, Victim
from truespin.bench.bench import Bench
from truespin.demo import DemoRotor, demo_setup, run_unattended
from truespin.jobs import Action, Job, StepKind
from truespin.measure import Channel, Recording, analyze
from truespin.sim.chain import Mount
from truespin.sim.imperfections import Fault


def victim(seed, fault=None, **habits):
    user = Victim.of(seed, fault)
    vars(user).update({"coasts": False} | habits)
    return user


def follow(user, job, until):
    while not until(job):
        assert job.step.action in (Action.FIT, Action.MEASURE), job.step.instruction
        job = job.fit() if job.step.action is Action.FIT else user.measure(job)
        user.mount(job)
    return job


def is_review(job):
    return job.step.action is Action.REVIEW


def is_done(job):
    return job.step.action is Action.DONE


def awaits_test(job):
    return job.can_skip_test


@pytest.mark.parametrize("fault", [Fault.SENSOR_FALLS, Fault.SENSOR_REVERSED])
def test_a_sensor_that_moved_is_named_and_the_earlier_runs_are_kept(fault):
    user = victim(1, fault)
    (mishap,) = user.rig.mishaps
    job = follow(user, Job(setup=user.setup), is_review)
    assert len(job.runs) == mishap.at_start
    assert job.step.instruction.startswith(f"Sensor {'AB'[mishap.sensor]} has")
    assert f"since run {mishap.at_start - 1}" in job.step.instruction
    result = user.guided(job)
    assert result.right
    assert not result.codes & set(SLIPS)
    assert [run.number for run in result.job.runs if run.dropped] == [mishap.at_start]


def test_a_sensor_that_is_put_back_is_not_blamed_again():
    result = victim(90_016, Fault.SENSOR_FALLS).guided()
    assert result.right
    assert sum(run.dropped for run in result.job.runs) == 1


def test_a_knocked_tach_is_measured_and_allowed_for_with_no_run_lost():
    user = victim(3, Fault.TACH_KNOCKED)
    result = user.guided()
    assert result.right
    assert not any(run.dropped for run in result.job.runs)
    # A tach that fires later makes every peak seem to come sooner.
    assert result.job.runs[0].tach_deg == pytest.approx(-user.rig.chain.tach_deg, abs=3)


@pytest.mark.parametrize("axes", ["x", "xyz"])
def test_sensors_that_nobody_fixes_give_no_pass_and_the_job_still_ends(axes):
    result = victim(2, Fault.SENSORS_FALL, attentive=False, axes=axes).guided()
    assert result.verdict == "no verdict"


def test_readings_alone_need_a_test_weight_to_show_that_the_sensors_fell_off():
    user = User.at(2, 1, ())
    job = follow(user, Job(setup=user.setup), lambda job: job.step.kind is StepKind.CHECK)
    user.rig.chain.friction = np.inf
    job = follow(user, job, is_review)
    assert (len(job.test_runs), job.outcome.label) == (1, "no verdict")
    assert job.proceed().outcome.label == "no verdict"


def test_friction_is_named_with_the_grade_that_can_be_proved():
    user = victim(4, Fault.FRICTION, attentive=False)
    result = user.guided()
    assert result.verdict == "no verdict"
    assert "Friction" in result.job.step.instruction
    grade = float(result.job.step.instruction.split("only G")[1].rstrip("."))
    assert result.left * user.setup.grade <= grade


@pytest.mark.parametrize("fault", [Fault.BOW, Fault.DRIVE])
def test_the_run_downs_of_steady_runs_take_out_what_is_not_unbalance(fault):
    result = victim(6, fault, coasts=True).guided()
    assert result.right
    assert "other-force" in result.codes
    fooled = victim(6, fault).guided()
    assert fooled.false
    assert "bent shaft" in fooled.job.outcome.caveat


def test_a_sound_rig_raises_no_alarm_and_its_run_downs_exclude_a_bow():
    result = victim(8, coasts=True).guided()
    assert result.right
    assert not result.codes & {*ALARMS, "other-force", "turning-doubtful"}
    assert (result.job.outcome.proved, result.job.outcome.caveat) == (True, "")


def test_the_test_weight_comes_off_again_or_can_be_skipped():
    user = User.at(4, 1, ())
    user.by_hand = lambda weight: 1.0  # so that no trim is needed, which would prove the rig
    job = follow(user, Job(setup=user.setup), awaits_test)
    assert not job.outcome.proved
    for skipped in (job.skip_test(), job.fit(job.on_rotor)):
        assert (skipped.outcome.label, skipped.outcome.proved) == ("pass", False)
        assert is_done(skipped)
    proved = follow(user, job, is_done)
    assert (proved.outcome.label, proved.outcome.proved) == ("pass", True)
    assert (proved.on_rotor, proved.runs) == (job.on_rotor, job.runs)


def test_a_calibration_vouches_for_its_rig_but_not_for_noise():
    user = victim(8)
    calibration = user.guided().job.to_calibration().changed(proved=None)
    user.rig.unbalance_kg_m *= 1j
    job = Job.like(calibration, name="next")
    user.mount(job)
    result = user.guided(job)
    assert (result.right, result.job.test_runs) == (True, ())

    rng, time_s = np.random.default_rng(0), np.arange(3000) / 800
    channels = [Channel(n, "g", time_s, rng.normal(0, 0.007, 3000)) for n in ("A x", "B x")]
    noise = Recording(tuple(channels), np.arange(0, 3.75, 60 / user.setup.service_rpm))
    deaf = job.record(analyze(noise), recording=noise)
    assert deaf.outcome.label != "pass"
    assert not is_done(deaf)


def test_the_first_run_shows_a_wrong_direction_and_an_axis_along_the_shaft():
    user = victim(8)
    wrong = user.measure(Job(setup=user.setup.changed(clockwise=not user.setup.clockwise)))
    assert "turning-doubtful" in {warning.code for warning in wrong.warnings}
    user.rig.chain.mounts = Mount(0), Mount(1).turned(np.array([0.0, 1.0, 0.0]), 90)
    job = user.measure(Job(setup=user.setup))
    assert is_review(job)
    assert "B x seems to lie along the shaft" in job.step.instruction


def test_the_bench_streams_every_axis_and_hands_over_the_run_down():
    with DemoRotor(1, realtime=False) as demo, Bench.for_setup(demo.port, demo.setup) as bench:
        demo.rig.coast_down_s = 6.0
        demo.switch_on()
        run = bench.capture(2400)
        assert [each.name for each in run.reading.channels] == ["A x", "B x"]
        assert (len(run.recording.channels), run.sensors[-6:]) == (6, "axes x")
        assert bench.run_down(patience_s=1.0) is None  # nobody has switched off
        demo.switch_off()
        job = Job(setup=demo.setup).record(run.reading, recording=run.recording)
        curve = job.with_run_down(bench.run_down()).runs[0].run_down
    true_g = demo.rig.true_vectors_g(curve.speeds_rpm[-3])[0, 0]
    assert curve.readings[-3][0].amplitude == pytest.approx(abs(true_g), rel=0.1)
    assert job.runs[0].fingerprint.axes[1].mean_g == pytest.approx(1, abs=0.15)


@pytest.mark.slow
@pytest.mark.parametrize("fault", [Fault.BOW, Fault.SENSORS_FALL])
def test_the_demo_ends_within_its_limit(fault):
    with DemoRotor(setup=demo_setup(1, faults=[fault]), realtime=False) as demo:
        result = run_unattended(demo)
    assert result.job.outcome.label == "pass"
    assert abs(result.final_kg_m[0]) < demo.setup.tolerance.unbalance_kg_m
