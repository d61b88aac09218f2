"""Following the steps balances the simulator's hidden unbalance."""

import math

import numpy as np
import pytest

from tests.jobs.workshop import Workshop, setup_for
from truespin.errors import InputError
from truespin.jobs import PRESETS, Action, Drill, Job, Weight, Wording, even_positions
from truespin.jobs.wording import parse_reading
from truespin.sim import random_rig
from truespin.sim.flexible import two_critical_rig
from truespin.vectors import Angles, angle_deg, gap_deg, polar


def names(steps):
    return [f"{step.action} {step.kind}" for step in steps]


@pytest.mark.parametrize("planes", [1, 2])
def test_the_steps_come_in_order_and_balance_the_rotor(planes):
    shop = Workshop(planes)
    trials = ["fit trial", "measure trial"] * planes
    needed = ["measure initial", *trials, "fit correction", "measure check"]
    assert names(shop.until()) in (needed, [*needed, "fit trial", "measure trial", "fit trial"])
    assert shop.job.outcome.proved
    assert shop.share_left < 0.03
    assert shop.job.outcome.verdict == "pass"
    assert shop.job.warnings == ()


def test_a_trial_comes_off_before_the_next_weight_and_only_once_the_rotor_has_stopped():
    fits = [step for step in Workshop().until() if step.action is Action.FIT]
    assert [step.plane for step in fits] == [0, 1, None]
    assert [step.take_off for step in fits] == [(), fits[0].put_on, fits[1].put_on]
    for step in fits:
        assert step.instruction.startswith("Switch off")
        assert step.brief.startswith("Switch off")
        assert "against rotation" in step.instruction


def test_trials_can_stay_on():
    shop = Workshop(keep_trials=True)
    assert not any(step.take_off for step in shop.until() if "test weight" not in step.title)
    assert len(shop.job.on_rotor) == 4
    assert shop.share_left < 0.03


@pytest.mark.parametrize("seed", range(8))
def test_a_trial_pulls_with_a_fifth_of_the_rotors_weight_at_most(seed):
    shop = Workshop(rig=random_rig(seed, 2), grade=40)
    shop.until("trial")
    force_n = abs(shop.job.step.put_on[0].unbalance_kg_m) * (shop.rig.rpm * math.tau / 60) ** 2
    least = shop.job.step.put_on[0].mass_kg == 1e-5  # no scale weighs less
    assert 0.06 < force_n / (9.81 * shop.rig.mass_kg) < (1 if least else 0.25)


def test_typed_readings_give_the_published_answer():
    """Brüel & Kjær note 17-227, example 4: 2.93 g at 50.4° and 2.84 g at 278.1°."""
    job = Job(
        setup=PRESETS["other"].setup(name="x", radius_m=0.1, rotor_mass_kg=20, service_rpm=900)
    )
    words = Wording(job.setup)
    job = job.record_typed({"A": "7.2 mm/s @ 238", "B": "13.5 @ 296"})
    job = job.fit(words.parse_weights("2.5 @ 0", 0)).record_typed({"A": "4.9@114", "b": "9.2@347"})
    job = job.fit(words.parse_weights("2.5 @ 0", 1)).record_typed({"A": "4.0@79", "B": "12@292"})
    assert [w.mass_kg for w in job.step.put_on] == pytest.approx([2.93e-3, 2.84e-3], rel=0.01)
    assert [w.angle_deg for w in job.step.put_on] == pytest.approx([50.4, 278.1], abs=0.6)


def test_weights_at_another_radius_count_by_their_unbalance():
    shop = Workshop(1)
    shop.until("trial")
    asked = shop.job.step.put_on[0]
    shop.job = shop.job.fit([asked.changed(mass_kg=3 * asked.mass_kg, radius_m=asked.radius_m / 2)])
    shop.until()
    assert shop.share_left < 0.03


def test_only_allowed_holes_are_used():
    shop = Workshop(plane={"positions_deg": even_positions(8), "forbidden": (1, 4)})
    used = {weight.angle_deg for step in shop.until() for weight in step.put_on}
    assert used <= {45, 90, 180, 225, 270, 315}
    assert shop.share_left < 0.03


def test_owned_weights_are_used_once_and_the_predicted_residual_is_true():
    shop = Workshop(1)
    needed_kg = abs(shop.rig.unbalance_kg_m[0]) / shop.rig.radius_m
    owned = [round(needed_kg * share, 7) for share in (0.45, 0.3)]
    shop = Workshop(1, grade=0.4, plane={"owned_kg": owned, "positions_deg": even_positions(6)})
    shop.until("correction")
    predicted, step = shop.job.answer.planes[0].left_kg_m, shop.job.step
    assert "over the permitted" in step.instruction
    shop.until()
    assert sorted(weight.mass_kg for weight in shop.job.on_rotor) == sorted(owned)
    assert shop.share_left > 0.2
    assert predicted == pytest.approx(shop.rig.true_unbalance_kg_m[0], rel=0.05)
    assert shop.job.outcome.verdict == "fail"


def test_a_mass_limit_holds():
    needed_kg = abs(Workshop(1).rig.unbalance_kg_m[0]) / Workshop(1).rig.radius_m
    shop = Workshop(1, plane={"max_mass_kg": needed_kg / 2})
    shop.until("correction")
    predicted = shop.job.answer.planes[0].left_kg_m
    shop.do_step()
    assert shop.share_left == pytest.approx(0.5, abs=0.02)
    assert predicted == pytest.approx(shop.rig.true_unbalance_kg_m[0], rel=0.05)


def test_drilling_bites_at_the_heavy_spot_and_a_trim_keeps_clear_of_earlier_holes():
    bit = Drill(diameter_m=0.004, max_depth_m=0.02, tip_angle_deg=180)
    shop = Workshop(1, seed=5, grade=0.4, plane={"drill": bit})
    shop.really = lambda ws: [w.changed(mass_kg=0.8 * w.mass_kg) if w.removed else w for w in ws]
    shop.until("correction")
    holes = shop.job.step.put_on
    steel_kg = [7850 * math.pi * 0.002**2 * hole.depth_m for hole in holes]
    metal = sum(polar(kg, hole.angle_deg) for kg, hole in zip(steel_kg, holes, strict=True))
    assert metal * shop.rig.radius_m == pytest.approx(shop.rig.unbalance_kg_m[0], rel=0.04)
    shop.until("trim")
    assert not shop.job.step.take_off
    for new in shop.job.step.put_on:
        apart_deg = min(gap_deg(new.angle_deg, hole.angle_deg) for hole in holes)
        assert math.radians(apart_deg) * new.radius_m > bit.diameter_m
    with pytest.raises(InputError, match="metal was removed"):
        shop.job.redo(1)
    with pytest.raises(InputError, match="cannot be left out"):
        shop.job.fit(shop.job.step.put_on)


def test_a_misplaced_correction_is_trimmed():
    shop = Workshop(1, grade=0.4)
    shop.until("correction")
    first = shop.job.step.put_on
    shop.really = lambda ws: [w.changed(angle_deg=w.angle_deg + 7) if w in first else w for w in ws]
    assert names(shop.until())[:4] == [
        "fit correction",
        "measure check",
        "fit trim",
        "measure check",
    ]
    assert shop.share_left < 0.02
    assert shop.job.outcome.verdict == "pass"


def test_with_no_tach_one_weight_goes_to_three_places():
    shop = Workshop(1, tach=False)
    trials = [step.put_on[0] for step in shop.until("correction") if step.put_on]
    assert sorted(weight.angle_deg for weight in trials) == [0, 120, 240]
    assert len({weight.mass_kg for weight in trials}) == 1
    shop.until()
    assert shop.share_left < 0.05
    assert shop.job.outcome.verdict == "pass"


@pytest.mark.slow
def test_with_no_tach_the_user_is_told_to_make_a_mark_and_to_keep_to_one_weight():
    steps = Workshop(1, tach=False).until("correction")
    first, *later = (step.brief for step in steps if step.action is Action.FIT)
    assert "Paint a 0° mark" in first
    assert ["same weight" in brief for brief in later] == [True, True]


@pytest.mark.parametrize(("grade", "needless"), [(0.4, False), (40, True)])
def test_a_rotor_within_its_grade_can_pass_undrilled(grade, needless):
    shop = Workshop(1, plane={"drill": Drill()}, grade=grade)
    shop.until("correction")
    assert ("undrilled" in shop.job.step.brief) == needless
    shop.job = shop.job.fit(())
    shop.do_step()
    assert (shop.job.outcome.label == "pass") == needless


def test_runs_that_disagree_are_not_blamed_on_a_short_recording():
    shop = Workshop(1)
    shop.until("check")
    shop.really = lambda weights: [w.changed(angle_deg=w.angle_deg + 90) for w in weights]
    shop.until_measured()
    assert shop.job.outcome.summary.startswith("No pass can be given")


def test_a_flexible_rotor_is_measured_at_every_speed_and_judged_by_vibration():
    rig = two_critical_rig(1)
    speeds = tuple(round(rig.rpm * share) for share in (0.15, 0.25, 0.55, 0.8, 1))

    def worst_mm_s():
        sweep = np.linspace(0.1, 1, 40) * rig.rpm
        return max(abs(rig.true_vectors_g(rpm)[:, 0]).max() * 93_650 / rpm for rpm in sweep)

    before = worst_mm_s()
    shop = Workshop(4, rig=rig, speeds_rpm=speeds, vibration_limit_m_s=before / 1e4, noise_g=1e-4)
    shop.until_measured()
    assert [run.rpm for run in shop.job.runs] == [*speeds] * 6
    assert worst_mm_s() < 0.1 * before
    assert shop.job.outcome.by_vibration


def test_only_the_dropped_speed_of_a_trial_is_measured_again():
    shop = Workshop(speeds_rpm=(2000, 2500, 3000))
    shop.until("correction")
    shop.job = shop.job.drop(5)
    steps = shop.until("correction")
    assert [(step.action, step.plane, step.rpm) for step in steps] == [
        ("fit", 0, None),
        ("measure", 0, 2500),
    ]
    shop.until()
    assert shop.share_left < 0.03


@pytest.mark.parametrize("seed", range(4))
def test_with_no_tach_a_trim_has_its_own_round_of_trials(seed):
    shop = Workshop(1, seed, tach=False, grade=0.4)
    shop.rig.unbalance_kg_m *= 0.4 / abs(shop.rig.true_vectors_g()[:, 0]).max()
    shop.until("correction")
    first = shop.job.step.put_on
    shop.really = lambda ws: [w.changed(angle_deg=w.angle_deg + 9) if w in first else w for w in ws]
    shop.until_measured()
    assert shop.job.answer is None
    assert shop.share_left > 0.12
    while shop.job.step.action is not Action.FIT:
        shop.job = shop.job.proceed()
    assert names(shop.until("trim")) == ["fit trial", "measure trial"] * 3
    assert shop.job.step.keep == first
    shop.until_measured()
    assert shop.share_left < 0.03


def test_the_first_run_sets_the_speed_when_none_is_given():
    shop = Workshop(1, speeds_rpm=())
    assert shop.job.step.rpm is None
    shop.job = shop.job.record(shop.reading(2870)).fit()
    assert shop.job.step.rpm == 2870
    assert shop.job.step.rpm_tolerance <= 0.09


def test_a_small_change_of_speed_is_taken_out():
    shop = Workshop(1, seed=5, noise_g=1e-6)
    shop.until("trial", Action.MEASURE)
    shop.job = shop.job.record(shop.reading(3055))
    exact_kg_m = shop.job.answer.planes[0].exact_kg * shop.rig.radius_m
    assert exact_kg_m == pytest.approx(-shop.rig.unbalance_kg_m[0], rel=0.015)


def test_runout_is_subtracted():
    def correction(offset, **fields):
        job = Job(setup=setup_for(random_rig(0, 1), **fields))
        trial = Weight(plane=0, mass_kg=1e-3, angle_deg=0, radius_m=job.setup.planes[0].radius_m)
        first, second = (f"{abs(v + offset)} µm @ {angle_deg(v + offset)}" for v in (8j, 8j + 4))
        job = job.record_typed({"A": first}).fit([trial]).record_typed({"A": second})
        return job.answer.planes[0].exact_kg

    assert correction(3, runout=[parse_reading("A", "0.003 mm @ 0")]) == pytest.approx(-2e-3j)


def test_angles_with_rotation_and_inches_convert_at_the_edge_only():
    setup = PRESETS["fan"].setup(
        name="x",
        radius_m=0.1,
        rotor_mass_kg=5,
        service_rpm=900,
        positions=4,
        angles=Angles.WITH_ROTATION,
        units="inch",
    )
    words = Wording(setup)
    weights = words.parse_weights("1 @ blade 2 + 2 g @ 10 r 2 in + -0.5 @ 30", 0)
    assert [w.mass_kg for w in weights] == pytest.approx([0.0283495, 0.002, -0.0141748], rel=1e-4)
    assert [w.angle_deg for w in weights] == [270, 350, 330]
    assert weights[1].radius_m == pytest.approx(0.0508)
    assert words.weight(weights[0]) == "1 oz at blade 2 (90° with rotation)"
    assert ": clockwise, seen from" in words.counting
    again = words.parse_weights(words.typed(weights), 0)
    assert [w.unbalance_kg_m for w in again] == pytest.approx(
        [w.unbalance_kg_m for w in weights], rel=1e-3
    )
    for text, cause in (("1 @ blade 5", "no blade 5"), ("9 kg @ 0", "outweighs"), ("x", "not a")):
        with pytest.raises(InputError, match=cause):
            words.parse_weights(text, 0)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"rotor_mass_kg": -1}, "rotor_mass_kg.*above zero"),
        ({"service_rpm": math.nan}, "service_rpm"),
        ({"grade": 7}, "grade"),
        ({"name": " "}, "name"),
        ({"speeds_rpm": (3000, 3050)}, "too close"),
        ({"tach": False}, "one plane"),
        ({"fan_category": "BV-3"}, "rigid or flexible"),
        ({"cg_to_a_m": 0.1}, "both bearings"),
        ({"planes": ()}, "planes"),
        ({"colour": "red"}, "colour"),
    ],
)
def test_nonsense_in_a_setup_is_refused_by_name(fields, cause):
    with pytest.raises(InputError, match=cause):
        setup_for(random_rig(0, 2)).changed(**fields)


@pytest.mark.parametrize("preset", PRESETS.values(), ids=PRESETS)
def test_every_preset_balances_a_rotor(preset):
    shop = Workshop(preset.planes)
    rig = shop.rig
    known = {"radius_m": rig.radius_m, "rotor_mass_kg": rig.mass_kg, "service_rpm": rig.rpm}
    shop.job = Job(setup=preset.setup(name="x", **known))
    shop.until()
    assert shop.job.outcome.verdict == "pass"
