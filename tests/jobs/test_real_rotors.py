"""The rotors that people bring, each with instructions that a person can follow."""

import io
import math
import re
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.real_rotors import KINDS, Maker, jobs
from tests.jobs.workshop import Workshop
from truespin.errors import InputError, MeasurementError
from truespin.jobs import PRESETS, Action, Drill, Job, Wording, unbalances
from truespin.jobs.entry import fit_instead, reading_of
from truespin.jobs.setup_answers import with_answers
from truespin.report.paper import render_paper
from truespin.vectors import gap_deg


@pytest.fixture(autouse=True)
def in_a_spare_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def fitting_steps(kind, seed=1):
    user, steps = Maker.at(seed, kind, ()), []
    job = Job(setup=user.setup)
    while (step := job.step).action is not Action.DONE:
        job = job.fit() if step.action is Action.FIT else user.measure(job)
        user.mount(job)
        steps += [step] * (step.action is Action.FIT)
    return user, job, steps


def test_a_wheel_is_balanced_only_by_moving_its_three_weights():
    user, job, steps = fitting_steps("grinding wheel")
    assert (job.outcome.verdict, user.share(user.rig.true_unbalance_kg_m) < 1) == ("pass", True)
    for step in steps:
        assert [each.mass_kg for each in step.weights] == [0.012] * 3
        a, b, c = (each.angle_deg for each in step.weights)
        assert min(gap_deg(a, b), gap_deg(b, c), gap_deg(a, c)) >= 20
        assert a == round(a)
        assert "Slide" in step.instruction
        assert "Take off" not in step.instruction
    assert len(steps[1].put_on) == 1


def test_sliding_weights_that_cannot_be_are_refused():
    job = Job(setup=Maker.at(1, "grinding wheel", ()).setup)
    for typed, cause in (("12@0 + 12@5 + 12@200", "overlap"), ("12@0 + 12@180", "has 3 weights")):
        with pytest.raises(InputError, match=cause):
            fit_instead(job, {0: typed})


@pytest.mark.parametrize("preset", ["grinding-wheel", "propeller", "ceiling-fan", "fan"])
def test_a_wheel_or_a_blade_is_never_drilled(cli, preset):
    result = cli(
        "job",
        "new",
        "x",
        "--preset",
        preset,
        "--mass",
        "1",
        "--rpm",
        "2000",
        "--radius",
        "60",
        "--bit",
        "4",
    )
    assert result.status == 2
    assert "drilled" in result.err


def test_a_stored_job_that_would_drill_a_wheel_is_halted():
    setup = PRESETS["grinding wheel"].setup(
        name="w", radius_m=0.06, rotor_mass_kg=2, service_rpm=2850
    )
    job = Job(setup=setup.changed(planes=[setup.planes[0].changed(drill=Drill())]))
    job = job.record_typed({"A": "3@40"})
    assert job.step.action is Action.REVIEW
    assert job.warnings[0].remedies[0].apply(job).setup.planes[0].drill is None


def test_a_propeller_takes_tape_on_a_blade_and_the_hub_and_aims_at_what_it_can_reach():
    user, job, steps = fitting_steps("propeller")
    assert "G6.3 is out of reach" in Job(setup=user.setup).warnings[0].message
    for weight in (each for step in steps for each in step.put_on):
        assert weight.mass_kg >= 2 * 1.2e-6 * 0.999
        assert weight.angle_deg in ((0, 180) if weight.radius_m > 0.006 else (90, 270))
    assert re.search(r"\d+ mm of tape .* at blade \d", steps[1].instruction)
    assert (
        6.3 * user.share(user.rig.true_unbalance_kg_m) <= job.outcome.balance.grade_achieved <= 40
    )


def test_tape_is_entered_by_its_length():
    setup = Maker.at(1, "propeller", ()).setup
    blade, hub = Wording(setup).parse_weights("7 mm @ blade 2 + 2cm@90 r 6 mm", 0)
    assert (blade.mass_kg, hub.mass_kg) == pytest.approx((7 * 1.2e-6, 20 * 1.2e-6))
    assert "folded into a pad" in Wording(setup).weight(hub)


def test_the_blade_and_the_hub_share_a_weight_by_their_radii():
    """10 g·mm at 30°, with radii of 100 and 8 mm, is 0.087 g and 0.625 g."""
    from truespin.jobs.methods.registry import method_in

    answers = {"mass": "30 g", "rpm": "8000", "radius": "100", "hub-radius": "8"}
    method = method_in(Job.set_up(PRESETS["propeller"], answers).setup, 0)
    blade, hub = method.correct(1e-4 * np.exp(1j * math.radians(30)), ())
    assert (1e3 * blade.mass_kg, 1e3 * hub.mass_kg) == pytest.approx((0.087, 0.625), abs=0.001)


def test_an_armature_is_sent_to_a_speed_at_which_a_trial_can_be_weighed():
    job = Job.set_up(
        PRESETS["motor armature"], {"mass": "150 g", "rpm": "20000", "radius": "16", "bit": "3"}
    )
    assert "tiny-trial" in [each.code for each in job.warnings]
    rpm = job.step.rpm
    step = job.record_typed({"A": "5 m/s2@40", "B": "4@100"}, rpm=rpm).step
    assert 2000 < rpm < 5000
    assert step.put_on[0].mass_kg >= 1e-4
    assert "Putty" in step.instruction


def test_a_ceiling_fan_takes_whole_clips_at_a_distance_along_a_blade():
    user, _, steps = fitting_steps("ceiling fan")
    assert user.share(user.rig.true_unbalance_kg_m) < 1
    for weight in (each for step in steps for each in step.put_on):
        assert weight.mass_kg / 0.005 == pytest.approx(round(weight.mass_kg / 0.005))
        assert (0.2 <= weight.radius_m <= 0.6, weight.angle_deg % 72) == (True, 0)
    assert "must last at least 4 s" in Job(setup=user.setup).warnings[0].message
    slow = Job(setup=user.setup.changed(speeds_rpm=(50,), grade=1))
    assert any("cannot see" in each.message for each in slow.warnings)


def test_a_mower_is_tried_with_bolts_and_welded_with_the_weld_counted():
    _, job, steps = fitting_steps("mower")
    assert "Bolt it on" in steps[0].instruction
    assert [each.welded for step in steps[:3] for each in step.put_on] == [False, False, True, True]
    total_g = 1e3 * steps[2].put_on[0].mass_kg
    assert f"a {total_g - 5:g} g plate ({total_g:g} g with its weld)" in steps[2].instruction
    assert not job.can_redo(1)


def phyphox_zip(path, rig, rate_hz):
    rig.time_s += 3
    recording = rig.recording(8, rate_hz=rate_hz, noise_g=0.003, axes="xyz")
    axes = np.array([9.81 * each.values for each in recording.channels[:3]])
    table = io.StringIO()
    names = [
        "Time (s)",
        *(f"Acceleration {axis} (m/s^2)" for axis in "xyz"),
        "Absolute acceleration (m/s^2)",
    ]
    rows = np.column_stack([recording.channels[0].time_s, axes.T, np.linalg.norm(axes, axis=0)])
    np.savetxt(
        table, rows, "%.9E", ",", header=",".join(f'"{name}"' for name in names), comments=""
    )
    with zipfile.ZipFile(path, "w") as export:
        export.writestr("Raw Data.csv", table.getvalue())
        export.writestr("meta/device.csv", '"property","value"\n"deviceModel","phone"\n')
    return path


def test_a_job_is_done_from_a_phones_exports(cli, tmp_path):
    from truespin.jobs import read_job

    user = Maker.at(2, "phone", ())
    user.rig.switch_on()
    cli(
        "job", "new", "fan", "--preset", "phone", "--mass", "1.5", "--rpm", "1400", "--radius", "80"
    )
    slow = cli("job", "run", "fan", "--recording", phyphox_zip(tmp_path / "slow.zip", user.rig, 50))
    assert "too slowly" in slow.err
    for number in range(1, 6):
        result = cli(
            "job",
            "run",
            "fan",
            "--recording",
            phyphox_zip(tmp_path / "run.zip", user.rig, 100),
            "--json",
        ).json
        if number < 5:
            cli("job", "fit", "fan")
            user.rig.set_weights(unbalances(read_job("fan").on_rotor, 1))
    assert len(result["runs"][0]["readings"]) == 3
    assert (result["step"]["title"], result["verdict"]["proved"]) == ("Test weight", False)
    assert cli("job", "skip", "fan", "--json").json["step"]["action"] == "done"
    cli("job", "redo", "fan", 5)
    assert "file of run 5" in cli("job", "run", "fan", "--recording", tmp_path / "run.zip").err
    assert result["verdict"]["verdict"] == "pass"
    assert user.share(user.rig.true_unbalance_kg_m) < 1


def test_a_wrong_radius_is_put_right_after_runs():
    shop = Workshop(1)
    shop.until("correction")
    before = shop.job.answer.planes[0]
    job = with_answers(shop.job, {"radius": f"{2e3 * shop.rig.radius_m}"})
    assert job.answer.planes[0].exact_kg == pytest.approx(before.exact_kg)
    assert job.outcome is None
    assert job.runs[1].weights[0].radius_m == pytest.approx(2 * shop.rig.radius_m)


def test_a_wrong_direction_is_put_right_after_runs():
    """The user counted the way that they were told to, which was with the true rotation."""
    shop = Workshop(2)
    shop.really = lambda weights: [each.changed(angle_deg=-each.angle_deg) for each in weights]
    shop.until("correction")
    told = Wording(shop.job.setup).counting.split(":")[1]
    shop.job, shop.really = with_answers(shop.job, {"turning": "anticlockwise"}), list
    assert Wording(shop.job.setup).counting.split(":")[1] == told
    shop.until()
    assert shop.share_left < 0.05


def test_a_spot_is_given_as_a_distance_and_rounded_to_the_scale(cli):
    cli("job", "new", "disc", "--planes", "1", "--mass", "2", "--rpm", "3000", "--radius", "75")
    cli("job", "run", "disc", "-r", "A=0.5 g@40", "--rpm", "3000")
    cli("job", "fit", "disc", "-w", "0.3@0")
    shown = cli("job", "run", "disc", "-r", "A=0.61@101").out
    step = cli("job", "show", "disc", "--json").json["step"]
    (weight,) = step["put_on"]
    assert weight["angle_deg"] == round(weight["angle_deg"])
    assert 100 * weight["mass_g"] == pytest.approx(round(100 * weight["mass_g"]))
    assert (
        f"{math.pi * 150 * weight['angle_deg'] / 360:.0f} mm from the mark" in step["instruction"]
    )
    assert ("4.90 m/s²" in shown, "turn clockwise" in shown) == (True, True)


def test_the_paper_strip_is_one_turn_at_true_size():
    shop = Workshop(1)
    shop.until("correction")
    page = render_paper(shop.job)
    lengths = [float(each) for each in re.findall(r'<rect [^>]*width="([\d.]+)"', page)]
    assert sum(lengths) == pytest.approx(math.tau * 1e3 * shop.rig.radius_m, abs=0.1)
    assert all(
        size == box
        for size, box in re.findall(r'width="([\d.]+)mm"[^>]*viewBox="0 0 ([\d.]+)', page)
    )
    assert page.count('class="weight"') == 2


@pytest.mark.parametrize(
    ("sliding", "expected"), [("2x200", [81.4, 358.6]), ("3x200", [40, 115.5, 324.5])]
)
def test_weights_slide(cli, sliding, expected):
    result = cli("weights", "slide", "300@40", "--sliding", sliding, "--json").json
    assert result["angles_deg"] == pytest.approx(expected, abs=0.05)


def test_weights_slide_says_when_they_cannot_make_it(cli):
    result = cli("weights", "slide", "900@40", "--sliding", "3x200", "--json").json
    assert 900 - result["leftover"]["mass"] == pytest.approx(575.9, abs=0.05)
    assert result["warnings"]


def test_weights_sort(cli):
    result = cli("weights", "sort", "100", "101", "103", "104", "--json").json
    assert result["order"] in ([1, 3, 2, 4], [1, 4, 2, 3])
    assert result["leftover"]["mass"] == pytest.approx(2**0.5)
    masses = np.round(np.random.default_rng(0).normal(1200, 12, 24))
    order = cli("weights", "sort", *map(str, masses), "--json").json["order"]
    assert sorted(order) == list(range(1, 25))
    assert abs(masses[np.subtract(order, 1)] @ np.exp(1j * math.tau * np.arange(24) / 24)) < 0.3


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_each_rotor_comes_to_a_right_verdict_with_mild_faults(kind):
    count = 40 if kind == "grinding wheel" else 10  # its rate is close to the target
    assert sum(right for right, _ in jobs(kind, range(60_000, 60_000 + count))) >= 0.9 * count


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_the_demo_runs_each_rotor(cli, kind):
    result = cli("demo", "--preset", kind, "--json").json
    assert max(result["true_unbalance_final_g_mm"]) < 0.2 * max(
        result["true_unbalance_before_g_mm"]
    )
    assert result["step"]["action"] == "done"


def test_a_phones_file_with_a_start_and_a_stop_in_it_is_refused():
    user = Maker.at(2, "phone", ())
    user.rig.spin_up_s = user.rig.coast_down_s = 5
    user.rig.switch_on()
    user.rig.time_s = 15
    user.rig.switch_off()
    user.rig.time_s = 0
    recording = replace(user.rig.recording(22, rate_hz=100), tach_s=np.empty(0))
    with pytest.raises(MeasurementError, match="cannot be used as a run"):
        reading_of(Job(setup=user.setup), recording)
