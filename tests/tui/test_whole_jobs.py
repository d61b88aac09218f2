"""Whole jobs by key presses, on the emulated board. The verdict is the rig's hidden truth."""

import re

import pytest

from benchmarks.real_rotors import Maker
from tests.jobs.test_real_rotors import phyphox_zip
from tests.tui.rotors import RPM, follow_legend, quick_rig, setup_for, share_left
from tests.tui.user import VirtualWorkshop, in_event_loop, sitting_at
from truespin.demo import demo_setup
from truespin.jobs import Action, Certificate, Job, LinkState, read_job
from truespin.sim import Emulator


async def make_run(user, rig):
    await user.see("Close the guard")
    rig.switch_on()
    await user.until_run_is_taken()


async def change_weights(user, rig, **counting):
    await user.see("Switch off, and see for yourself", "STILL TURNING")
    rig.switch_off()
    await user.until_still()
    await user.see("Trust your eyes", "▽")
    await user.laid_out()
    assert not re.search("safe|is stopped", user.text())
    follow_legend(user, rig, **counting)
    while "Enter: Next, plane" in user.text():
        await user.press("enter")
        await user.laid_out()
        follow_legend(user, rig, **counting)
    await user.confirm_fitted()


@pytest.mark.parametrize(
    ("planes", "holes", "clockwise", "size"),
    [pytest.param(1, 0, False, (160, 50), marks=pytest.mark.slow), (2, 8, True, (80, 24))],
)
@in_event_loop
async def test_a_new_job_from_the_start_screen_to_a_pass(planes, holes, clockwise, size):
    rig = quick_rig(4, planes, clockwise=clockwise)
    with Emulator(rig) as emulator:
        async with sitting_at(VirtualWorkshop(emulator.open), size=size) as user:
            await user.see("New job")
            await user.press("enter")
            await user.see("What is the rotor?")
            await user.press("end", "enter")
            await user.submit(
                mass=f"{1000 * rig.mass_kg:.0f} g",
                rpm=str(RPM),
                planes=str(planes),
                radius=f"{1000 * rig.radius_m:g}",
                holes=str(holes),
                turning="clockwise" if clockwise else "anticlockwise",
            )
            await make_run(user, rig)
            for _ in range(planes):
                await user.see("Trial weight")
                await change_weights(user, rig, holes=holes)
                await make_run(user, rig)
            await user.see("Correction")
            await change_weights(user, rig, holes=holes)
            assert share_left(rig) < 0.05

            await make_run(user, rig)
            if user.job.can_skip_test:
                await user.see("Test weight", "k Skip")
                await user.press("k")
            await user.see("PASS", "permitted")
            assert user.bells == planes + 2
            assert "hidden truth" not in user.text()
            assert read_job(user.bench.presenter.path).outcome.label == "pass"


@pytest.mark.slow
@in_event_loop
async def test_a_pulled_cable_and_a_restart_lose_nothing():
    rig = quick_rig(5, 1)
    with Emulator(rig) as emulator:
        workshop = VirtualWorkshop(emulator.open)
        async with sitting_at(workshop, workshop.begin(Job(setup=setup_for(rig)))) as user:
            rig.switch_on()
            await user.run_for(1.5)
            emulator.unplug()
            await user.run_until(lambda: user.snapshot.link is LinkState.LOST)
            await user.see("✗ link", "Link lost")
            assert not user.job.runs
            emulator.plug_in()
            await user.until_run_is_taken()
            await user.see("✓ link")
            await change_weights(user, rig)
            # What is on the disk while the program still runs is all that a kill would leave.
            assert read_job(user.bench.presenter.path).step == user.job.step

        async with sitting_at(VirtualWorkshop(emulator.open)) as user:
            await user.see("Resume", "Rotor (1 run,")
            await user.press("down", "enter")
            await user.see("Trial run")
            await make_run(user, rig)
            await change_weights(user, rig)
    assert share_left(rig) < 0.05


@pytest.mark.slow
@in_event_loop
async def test_a_weight_fitted_the_wrong_way_round_is_caught_and_put_right():
    rig = quick_rig(3, 1)
    with Emulator(rig) as emulator:
        workshop = VirtualWorkshop(emulator.open)
        job = Job(setup=setup_for(rig, grade=0.4))
        async with sitting_at(workshop, workshop.begin(job)) as user:
            for _ in ("trial", "correction"):
                await make_run(user, rig)
                await change_weights(user, rig, with_rotation=True)  # the job counts against it
            assert share_left(rig) > 0.5
            await make_run(user, rig)
            await user.see("mirrored-angles", "Enter: Do this")
            assert "PASS" not in user.text()

            await user.press("enter")
            await user.see("Trim")
            assert user.job.setup.angles == "with-rotation"
            await change_weights(user, rig, with_rotation=True)
    assert share_left(rig) < 0.05


@pytest.mark.slow
@in_event_loop
async def test_the_demo_takes_typed_weights_and_ends_with_the_truth():
    workshop = VirtualWorkshop()
    async with sitting_at(workshop, workshop.demo(1, seed=7)) as user:
        rig = user.bench.station.rotor.rig
        await user.do_simulated_step()
        await user.see("SIMULATED", "STILL TURNING")
        await user.press("m")
        await user.run_for(0.2)
        await user.press("enter")
        await user.see("! Still turning")
        await user.press("enter")  # which is "Wait"
        await user.until_still()
        assert not user.job.on_rotor

        await user.confirm_fitted(plane_0="5 g @ blade 2")
        await user.do_simulated_step()
        assert abs(rig.weights_kg_m[0]) == pytest.approx(0.005 * 0.06)
        while user.job.step.action is not Action.DONE:
            await user.do_simulated_step()
        await user.run_for(0.1)  # so that the simulated hand takes the test weight off
        await user.see("PASS")
        await user.press("pagedown")
        await user.see("hidden truth", f"{abs(rig.unbalance_kg_m[0]) * 1e6:.0f} g·mm @")
        assert share_left(rig) < 0.05


@pytest.mark.slow
@in_event_loop
async def test_port_sim_serves_a_job_then_its_report_then_another_rotor_like_it():
    async with sitting_at(VirtualWorkshop("sim")) as user:
        await user.see("New job")
        await user.press("enter")
        await user.see("What is the rotor?")
        await user.press("enter")
        await user.submit(mass="2", rpm="1800", radius="80", turning="anticlockwise")
        await user.at_rest()
        while user.job.step.action is not Action.DONE:
            await user.do_simulated_step()
        await user.see("PASS", "Enter: Write the report")
        await user.press("enter")
        await user.see("The report is written")
        assert "Fan" in (user.bench.presenter.path / "report.html").read_text("utf-8")

        await user.press("end", "enter")
        await user.submit(serial_number="B-2")
        await user.at_rest()
        while user.job.step.action is not Action.DONE:
            await user.do_simulated_step()
        await user.see("Fan 2", "PASS")
        assert not [run for run in user.job.runs if run.kind == "trial"]
        assert share_left(user.bench.station.rotor.rig) < 0.05


@pytest.mark.slow
@in_event_loop
async def test_a_job_of_coast_downs_says_when_to_let_go():
    workshop = VirtualWorkshop()
    async with sitting_at(workshop, workshop.demo(1, setup=demo_setup(1, coast=True))) as user:
        while user.job.step.action is not Action.DONE:
            await user.run_until(lambda: user.snapshot is not None)
            if user.job.step.action is Action.FIT:
                await user.until_still()
                await user.confirm_fitted()
                continue
            await user.see("Enter: Switch on")
            await user.press("enter")
            await user.run_until(lambda: user.snapshot.coasting and user.snapshot.coasting.let_go)
            await user.see("Let go now", "Enter: Let go")
            await user.press("enter")
            await user.run_until(lambda: user.snapshot.coasting.progress)
            await user.see("Coasting at")
            await user.until_run_is_taken()
        await user.see("PASS", "The rig repeats within")
        assert all(run.curve for run in user.job.runs)


@in_event_loop
async def test_a_phones_file_is_loaded_as_a_run(tmp_path):
    maker = Maker.at(2, "phone", ())
    maker.rig.switch_on()
    job = Job(setup=maker.setup.changed(certificate=Certificate()))
    workshop = VirtualWorkshop("no such port")
    async with sitting_at(workshop, workshop.begin(job)) as user:
        await user.see("Enter: Load the file")
        await user.press("enter")
        await user.submit(file=f"'{phyphox_zip(tmp_path / 'a run.zip', maker.rig, 100)}'")
        await user.see("Trial weight")
        assert len(user.job.runs[0].readings) == 3
