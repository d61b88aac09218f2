"""What the screen shows of the live bench."""

import math
import re
import threading

import pytest

from tests.tui.rotors import RPM, job_up_to, measured, quick_rig, setup_for, share_left
from tests.tui.user import VirtualWorkshop, in_event_loop, sitting_at
from truespin.jobs import Bench, Job, JobFolder, unbalances
from truespin.jobs.flow import solved
from truespin.presenter import live
from truespin.presenter.workshop import Workshop
from truespin.sim import Emulator


@pytest.mark.slow
@in_event_loop
async def test_the_tabs_show_the_rig_and_a_dead_tach_still_warns():
    rig = quick_rig(3, 1, running=True)
    job = job_up_to("trial", rig)
    with Emulator(rig) as emulator:
        workshop = VirtualWorkshop(emulator.open)
        async with sitting_at(workshop, workshop.begin(job)) as user:
            await user.run_for(3.5)
            await user.press("2")
            await user.see("° lag", "✓ tach")
            shown_mm_s = float(user.text().split("±")[0].split()[-1])
            peak_mm_s = abs(rig.true_vectors_g()[0, 0]) * 9806.65 / (math.tau * RPM / 60)
            assert shown_mm_s == pytest.approx(peak_mm_s / math.sqrt(2), rel=0.1)
            assert not re.search(r"\d g\b", " ".join(user.rows()[:-6]))
            for key, text in (("4", "degrees from the tach"), ("5", "at 1x"), ("7", "unbalance")):
                await user.press(key)
                await user.see(text)

            emulator.hall.connected = False
            await user.run_for(2)
            await user.see("✗ tach", "STILL TURNING")


@pytest.mark.slow
@in_event_loop
async def test_the_bode_plot_holds_the_latest_spell_of_turning_alone():
    rig = quick_rig(3, 1, running=True)
    job = job_up_to("trial", rig)
    rig.spin_up_s = rig.coast_down_s = 3
    with Emulator(rig) as emulator:
        workshop = VirtualWorkshop(emulator.open)
        async with sitting_at(workshop, workshop.begin(job)) as user:
            await user.run_for(1)
            rig.switch_off()
            await user.run_for(5)
            rig.switch_on(2000)
            await user.run_for(5)
            await user.press("6")
            await user.see("lag in degrees, by rpm")
            assert 1800 < user.bench.page.result.rpm.max() < 2050


@pytest.mark.slow
@in_event_loop
async def test_a_dead_tach_is_named_while_a_run_is_awaited():
    rig = quick_rig(3, 1, running=True)
    with Emulator(rig) as emulator:
        emulator.hall.connected = False
        workshop = VirtualWorkshop(emulator.open)
        async with sitting_at(workshop, workshop.begin(Job(setup=setup_for(rig)))) as user:
            await user.run_for(3)
            await user.see("the tach is silent", "switch off and see it stop")


@pytest.mark.slow
@in_event_loop
async def test_with_no_tach_enter_alone_never_takes_a_stopped_rotor_for_a_run():
    rig = quick_rig(3, 1)
    job = Job(setup=setup_for(rig, tach=False, speeds_rpm=(RPM,)))
    with Emulator(rig) as emulator:
        workshop = VirtualWorkshop(emulator.open)
        async with sitting_at(workshop, workshop.begin(job)) as user:
            await user.run_for(23)
            await user.see("Enter: Take it anyway")
            await user.press("enter")
            await user.see("Is it running?")
            await user.press("enter")  # which is "Wait"
            await user.run_for(6)
            assert not user.job.runs

            await user.run_until(lambda: user.snapshot.settling.state == "cannot-settle")
            await user.press("enter")
            await user.see("I can see it running at 2400 rpm")
            await user.press("down", "enter")
            await user.run_for(6)
            assert len(user.job.runs) == 1


@pytest.mark.slow
@in_event_loop
async def test_a_weight_in_the_wrong_place_can_be_entered_where_it_is():
    rig = quick_rig(3, 1, running=True)
    job = job_up_to("correction", rig, grade=1).fit()
    (weight,) = job.on_rotor
    really = weight.changed(angle_deg=(weight.angle_deg + 90) % 360)
    rig.set_weights([really.unbalance_kg_m])
    with Emulator(rig) as emulator:
        workshop = VirtualWorkshop(emulator.open)
        async with sitting_at(workshop, workshop.begin(measured(job, rig))) as user:
            await user.run_for(1)
            await user.see("STILL TURNING", "Switch off and see it stop")
            await user.wait_for(lambda: user.app.focused)
            await user.press("up", "up", "enter")
            await user.submit(plane_0=f"{1000 * really.mass_kg} @ {really.angle_deg}")
            await user.see("Correction")
            rig.set_weights(unbalances(user.job.step.weights, 1))
    assert share_left(rig) < 0.05


@pytest.mark.slow
@in_event_loop
async def test_no_run_is_taken_behind_a_dialog():
    rig = quick_rig(3, 1, running=True)
    with Emulator(rig) as emulator:
        workshop = VirtualWorkshop(emulator.open)
        async with sitting_at(workshop, workshop.begin(Job(setup=setup_for(rig)))) as user:
            await user.press("w")
            await user.see("What is on the rotor now?")
            for _ in range(80):
                user.bench.follow_bench()
                user.bench.station.step()
            assert user.snapshot.reading
            assert not user.snapshot.armed
            assert not user.job.runs


@pytest.mark.slow
@in_event_loop
async def test_reading_maths_and_saving_stay_off_the_interfaces_thread(monkeypatch):
    threads = {}

    def watch(owner, name):
        real = getattr(owner, name)

        def spy(*args, **kwargs):
            threads.setdefault(name, set()).add(threading.current_thread())
            return real(*args, **kwargs)

        monkeypatch.setattr(owner, name, spy)

    rig = quick_rig(3, 1, running=True)
    job = job_up_to("trial", rig).fit()
    rig.set_weights([job.on_rotor[0].unbalance_kg_m])
    with Emulator(rig) as emulator:
        workshop = Workshop(emulator.open)
        opened = workshop.begin(job)
        watched = {Bench: "step", JobFolder: "save", solved: "solution_of", live: "spectrum"}
        for owner, name in watched.items():
            watch(owner, name)
        async with sitting_at(workshop, opened) as user:
            await user.press("5")
            await user.see("Correction", "at 1x")
    assert set(threads) == set(watched.values())
    assert threading.current_thread() not in set().union(*threads.values())
    assert "bench" not in [thread.name for thread in threading.enumerate()]


@pytest.mark.slow
@in_event_loop
async def test_a_terminal_far_too_small_still_runs():
    rig = quick_rig(4, 2, running=True)
    job = job_up_to("correction", rig)
    with Emulator(rig) as emulator:
        workshop = VirtualWorkshop(emulator.open)
        async with sitting_at(workshop, workshop.begin(job), (24, 9)) as user:
            await user.run_for(3)
            for key in "12345678":
                await user.press(key)
                await user.wait_for(lambda: not getattr(user.bench.page, "_studying", False))
                await user.laid_out()
            await user.pilot.resize_terminal(80, 24)
            await user.press("1")
            await user.see("tach mark ▽", "● fit")


@pytest.mark.slow
@in_event_loop
async def test_a_speed_beyond_the_sensors_is_explained():
    rig = quick_rig(3, 1)
    with Emulator(rig) as emulator:
        workshop = VirtualWorkshop(emulator.open)
        job = Job(setup=setup_for(rig, speeds_rpm=(200_000,)))
        async with sitting_at(workshop, workshop.begin(job)) as user:
            await user.run_until(lambda: user.snapshot is not None)
            assert "rpm" in user.snapshot.message
            await user.see(user.snapshot.message[:30])


def test_the_board_is_found_and_named():
    with Emulator(quick_rig(3, 1)) as emulator:
        assert "a adxl345, b adxl345" in Workshop(emulator.open).find_board().lower()
