"""Typed runs, second thoughts, a full disk and awkward names. No board is needed."""

import re

import pytest

from tests.tui.rotors import job_up_to, no_board, quick_rig
from tests.tui.user import VirtualWorkshop, in_event_loop, sitting_at
from truespin.jobs import PRESETS, Job, JobFolder, StorageError, Weight, read_job
from truespin.presenter.workshop import Workshop
from truespin.tui.large_type import large

MARKUP = "[b]x[/] [@click=app.quit]y[/nope]"


def at_job(job, size=(80, 24)):
    workshop = VirtualWorkshop(no_board)
    return sitting_at(workshop, workshop.begin(job), size)


@in_event_loop
async def test_typed_readings_give_the_answer_that_vector_sums_do():
    setup = PRESETS["other"].setup(
        name="Pump", planes=1, radius_m=0.1, rotor_mass_kg=10, service_rpm=1500
    )
    async with at_job(Job(setup=setup)) as user:
        await user.run_until(lambda: user.snapshot is not None)
        await user.see("No board was found", "Enter: Type readings")
        await user.press("enter")
        await user.fill(point_A="seven")
        await user.press("ctrl+s")
        await user.see("✗", "seven")
        await user.submit(point_A="4 mm/s @ 0", rpm="1500")
        await user.confirm_fitted(plane_0="2 @ 0")
        await user.press("t")
        await user.submit(point_A=f"{32**0.5} @ 45")
        # The trial added 4 at 90°. Turned on by 90°, the same 2 g gives 4 at 180°.
        await user.see("Correction", "fit 2 g at 90°")


@in_event_loop
async def test_a_long_answer_shows_from_its_start():
    job = job_up_to("trial", quick_rig(3, 1, running=True))
    holes = [Weight(plane=0, mass_kg=-1e-4, angle_deg=10 * k, radius_m=0.05) for k in range(1, 9)]
    async with at_job(job.fit(holes)) as user:
        await user.press("w")
        await user.see("Plane 1 -0.1 g @ 10 ")


@in_event_loop
async def test_one_key_confirms_the_weight_that_is_shown_in_large_type():
    job = job_up_to("trial", quick_rig(3, 1, running=True))
    async with at_job(job) as user:
        await user.see("Enter: Done as drawn")
        await user.laid_out()
        mass = f"{1000 * job.step.put_on[0].mass_kg:g}"
        for row in large(mass, "", 80):
            assert any(row.plain in shown for shown in user.rows())
        await user.press("enter")
        await user.see("Trial run")
        assert user.job.on_rotor == job.step.put_on


@in_event_loop
async def test_a_burst_of_keys_is_taken_in_order():
    async with at_job(job_up_to("trial", quick_rig(3, 1, running=True))) as user:
        await user.press("c")
        await user.fill(plane_0="")
        user.send(*"1.25@135", "enter")
        await user.see("Trial run")
        assert [(each.mass_kg, each.angle_deg) for each in user.job.on_rotor] == [(0.00125, 135)]


@pytest.mark.slow
@in_event_loop
async def test_runs_can_be_dropped_restored_edited_and_redone():
    job = job_up_to("correction", quick_rig(3, 1, running=True))
    async with at_job(job) as user:
        await user.press("3", "d")
        await user.see("DROPPED")
        assert user.job.answer is None
        await user.press("d")
        await user.see("Correction")

        await user.press("e")
        (trial,) = job.runs[1].weights
        await user.submit(plane_0=f"{2000 * trial.mass_kg} @ {trial.angle_deg}")
        assert user.job.runs[1].readings == job.runs[1].readings
        assert user.job.answer.planes[0].exact_kg == pytest.approx(
            2 * job.answer.planes[0].exact_kg, rel=1e-3
        )

        await user.press("up", "r")
        await user.see("Weights for run 1", "take off")
        await user.press("u")
        await user.see("Correction")
        assert read_job(user.bench.presenter.path).step == user.job.step


@pytest.mark.slow
@in_event_loop
async def test_a_full_disk_is_shown_and_stops_a_careless_quit(monkeypatch):
    def refuse(*_):
        raise StorageError("The disk is full.")

    async with at_job(job_up_to("trial", quick_rig(3, 1, running=True))) as user:
        with monkeypatch.context() as disk:
            disk.setattr(JobFolder, "save", refuse)
            await user.confirm_fitted()
            await user.see("NOT SAVED", "Enter: Save again")
            await user.press("q")
            await user.see("Leave, and lose it")
            await user.press("enter")
            await user.at_rest()
        await user.press("enter")
        await user.wait_for(lambda: "NOT SAVED" not in user.text())
        await user.at_rest()
        assert read_job(user.bench.presenter.path).on_rotor


@in_event_loop
async def test_names_stay_text_on_every_screen():
    job = job_up_to("correction", quick_rig(4, 2, running=True))
    planes = [plane.changed(name=f"[/{k}][i]") for k, plane in enumerate(job.setup.planes)]
    setup = job.setup.changed(name=MARKUP + "\x1b[2J", seen_from="[red]z[/b]", planes=planes)
    async with at_job(job.changed(setup=setup), (160, 50)) as user:
        await user.see(MARKUP, "[/0][i], seen from [red]z[/b]", "Trial in [/1][i]")
        assert "\x1b" not in user.text()
        await user.press("c")
        await user.fill(plane_0="[/oops]")
        await user.press("ctrl+s")
        await user.see("✗", "'[/oops]")
        await user.press("escape")
        await user.at_rest()
        await user.press("3")
        await user.see("g in [/0][i] at")
        await user.press("escape")
        await user.see("Resume", MARKUP)
        await user.press("end", "up", "enter")
        await user.see("Like which one?", MARKUP)
        await user.press("enter")
        await user.see(f"Another like {MARKUP}")


@pytest.mark.slow
@in_event_loop
async def test_the_mouse_does_what_the_keys_do():
    job = job_up_to("correction", quick_rig(3, 1, running=True))
    async with at_job(job) as user:
        await user.click_on("3 Runs")
        await user.see("Run 2, trial")
        await user.click_on("Enter: Show it")
        await user.click_on("Other end")
        await user.see("seen from the OTHER end")
        await user.click_on("Change")
        await user.click_on("○ no")
        await user.see("● no")
        await user.click_on("Save")
        await user.see("Check run")
        assert len(user.job.on_rotor) == 2  # the trial weight was said to stay on


@pytest.mark.slow
@in_event_loop
async def test_the_footer_fits_eighty_columns_on_every_tab():
    workshop = VirtualWorkshop("sim")
    job = job_up_to("trial", quick_rig(3, 1, running=True))
    job = job.changed(runs=[run.changed(simulated=True) for run in job.runs])
    async with sitting_at(workshop, workshop.begin(job)) as user:
        await user.confirm_fitted()
        for key, first in (("3", "Redo"), ("2", "Type")):
            await user.press(key)
            await user.see(first)
            assert re.search(r"Undo.*q Quit", user.rows()[-1])


def test_real_runs_are_not_mixed_with_the_simulators():
    job = job_up_to("trial", quick_rig(3, 1, running=True))
    opened = Workshop(no_board).begin(job)
    opened.close()
    with pytest.raises(ValueError, match="without --port sim"):
        Workshop("sim").resume(opened.path)
    Workshop(no_board).resume(opened.path).close()  # the refusal let go of the lock
