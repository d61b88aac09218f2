"""What typed answers mean."""

import pytest

from tests.tui.rotors import job_up_to, no_board, quick_rig
from truespin.errors import InputError
from truespin.jobs import PRESETS, Drill, Job, recent_jobs
from truespin.jobs.model.field import AnswerError
from truespin.presenter import run_forms as runs
from truespin.presenter.setup_forms import details_questions, new_job, setup_questions, with_details
from truespin.presenter.workshop import Workshop

NEEDED = {"mass": "2", "rpm": "3000", "radius": "50", "turning": "anticlockwise"}
OWN_ANSWERS = {"motor armature": {"bit": "4"}, "grinding wheel": {"sliding": "3x12"}}


def defaults(questions):
    return {question.key: question.default for question in questions}


def set_up(preset="fan", **answers):
    offered = defaults(setup_questions(PRESETS[preset], "Job"))
    return new_job(PRESETS[preset], offered | NEEDED | answers).setup


@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_needs_only_a_few_answers(preset):
    setup = set_up(preset, **OWN_ANSWERS.get(preset, {}))
    assert (setup.rotor_mass_kg, setup.service_rpm, setup.clockwise) == (2, 3000, False)
    assert [plane.radius_m for plane in setup.planes] == [0.05] * PRESETS[preset].planes
    assert setup.grade == PRESETS[preset].grade


def test_with_no_tach_the_rotor_is_looked_for_at_its_service_speed():
    assert set_up(tach="no").speeds_rpm == (3000,)


def test_only_the_latest_demo_is_kept_unless_another_is_still_open():
    workshop = Workshop(no_board)
    workshop.begin(Job(setup=set_up())).close()
    for _ in range(3):
        workshop.demo(2).close()
    still_open = workshop.demo(1)
    assert sorted(job.name for job in recent_jobs()) == ["Demo fan", "Job"]
    workshop.demo(2).close()
    assert sorted(job.name for job in recent_jobs()) == ["Demo drum", "Demo fan", "Job"]
    still_open.close()


def test_bare_numbers_are_in_the_chosen_units():
    setup = set_up(units="inch", planes="2", radius="2; 30 mm", own="1; 0,5 2 g")
    assert setup.rotor_mass_kg == pytest.approx(0.907185)
    assert [plane.radius_m for plane in setup.planes] == pytest.approx([0.0508, 0.03])
    assert setup.planes[0].owned_kg == pytest.approx([0.0283495, 0.0141748, 0.002], rel=1e-5)


def test_holes_are_numbered_the_way_that_angles_count():
    setup = set_up(blades="4", first="10", angles="with rotation", forbid="2, 3")
    assert setup.planes[0].positions_deg == pytest.approx([350, 260, 170, 80])
    assert setup.planes[0].forbidden == (2, 3)


@pytest.mark.parametrize(
    ("key", "text"),
    [
        ("name", " "),
        ("mass", ""),
        ("mass", "3 mm"),
        ("rpm", "3,000"),
        ("radius", "-5"),
        ("blades", "six"),
        ("blades", "9999"),
        ("turning", ""),
        ("speeds", "900; nan"),
    ],
)
def test_a_bad_answer_is_blamed_on_its_question(key, text):
    with pytest.raises(AnswerError) as refusal:
        set_up(**{key: text})
    assert refusal.value.key == key


def test_a_change_of_units_leaves_the_rotor_as_it_is():
    job = Job(setup=set_up(mass="1.23456"))
    answers = defaults(details_questions(job))
    changed = with_details(job, answers | {"units": "inch"}, simulated=False)
    assert changed.setup == job.setup.changed(units="inch")


def test_a_hole_keeps_its_depth_and_needs_its_minus_sign():
    job = job_up_to("correction", quick_rig(3, 1, running=True))
    plane = job.setup.planes[0].changed(drill=Drill(diameter_m=0.01, max_depth_m=0.05))
    job = job.changed(setup=job.setup.changed(planes=(plane,)))
    answers = defaults(runs.fitted_questions(job))
    assert runs.with_fitted(job, answers).on_rotor == job.step.put_on
    with pytest.raises(AnswerError, match="minus sign"):
        runs.with_fitted(job, answers | {"plane 0": "0.4 @ 90"})
    (added,) = runs.with_fitted(job, answers | {"plane 0": "+0.4 @ 90"}).on_rotor
    assert added.mass_kg == pytest.approx(0.0004)


@pytest.mark.parametrize(("args", "remedy"), [((), "truespin job"), (("demo",), "--headless")])
def test_with_no_terminal_the_error_says_what_to_use(cli, args, remedy):
    outcome = cli(*args)
    assert outcome.status == 2
    assert "needs a terminal" in outcome.text
    assert remedy in outcome.text


def test_a_job_named_on_the_command_line_is_made_there_and_found_again(tmp_path):
    workshop, folder = Workshop(no_board), tmp_path / "fans" / "big"
    assert workshop.named(str(folder)) is None
    assert workshop.new_job_name == "big"
    workshop.begin(Job(setup=set_up())).close()
    again = Workshop(no_board).named(str(folder))
    again.close()
    assert again.path == folder

    (tmp_path / "runs.csv").touch()
    with pytest.raises(InputError, match="truespin solve"):
        workshop.named(str(tmp_path / "runs.csv"))
