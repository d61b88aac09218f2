"""The one table of fields, and correction methods that are one file each."""

import sys
import textwrap

import pytest

from tools import public_surface
from truespin.cli import main
from truespin.cli.job_setup import flag_of
from truespin.jobs import PRESETS, Wording, methods, read_job
from truespin.jobs.methods.registry import all_methods
from truespin.jobs.setup_answers import current_answers, new_setup
from truespin.jobs.setup_fields import PAPERWORK, setup_fields
from truespin.presenter.setup_forms import setup_questions

ROTOR = ("--mass", 20, "--rpm", 1500, "--radius", 100)


@pytest.fixture
def job(cli, tmp_path):
    def command(name, *args):
        return cli("job", name, tmp_path / "job", *args)

    command.read = lambda: read_job(tmp_path / "job")
    return command


def to_the_correction(job, *flags):
    assert job("new", *ROTOR, "--planes", 1, *flags).status == 0
    job("run", "-r", "A=3.4 mm/s@116")
    job("fit", "-w", "2@0")
    return job("run", "-r", "A=1.8@42")


def test_the_form_asks_all_that_the_flags_can_say():
    asked = {question.key for question in setup_questions(PRESETS["other"], "")}
    flags = public_surface.flags()
    for field in setup_fields():
        assert field.key in asked
        if field.key not in PAPERWORK:
            assert set(flag_of(field).split("/")) <= set(flags["job new"]) & set(flags["job set"])


def test_a_set_up_is_made_again_from_its_own_answers():
    answers = {
        "name": "x", "mass": "3", "rpm": "900", "radius": "40; 55", "holes": "8", "first": "10",
        "angles": "with rotation", "forbid": "2; 3", "bit": "4", "material": "brass",
        "cg-to-a": "-30", "cg-to-b": "130", "from-a": "-50; -10", "fan-category": "BV-4",
        "support": "rigid", "speeds": "600; 900", "runout": "A=0.5 µm@120", "notes": "none",
    }  # fmt: skip
    setup = new_setup(PRESETS["other"], answers)
    assert setup.planes[1].positions_deg[:2] == (350, 305)
    again = new_setup(PRESETS["other"], current_answers(setup))
    assert again.model_dump_json() == setup.model_dump_json()


def test_a_fan_category_sets_the_grade_unless_one_is_given(job, cli, tmp_path):
    fan = (*ROTOR, "--fan-category", "BV-5", "--support", "rigid")
    job("new", *fan)
    assert job.read().setup.grade == 1
    cli("job", "new", tmp_path / "other", *fan, "--grade", 2.5)
    assert read_job(tmp_path / "other").setup.grade == 2.5


def test_blades_are_called_blades(job):
    assert "at blade " in to_the_correction(job, "--blades", 7).text


def test_a_run_fixes_some_fields_and_leaves_the_rest_open(job):
    job("new", *ROTOR)
    assert job("set", "--planes", 1, "--radius", 80).status == 0
    job("run", "-r", "A=3.4@116")
    assert "--planes: This cannot change" in job("set", "--planes", 2).text
    assert job("set", "--mass", "2 lb", "--max-weight", 5).status == 0
    assert job("set", "--max-weight", "none").status == 0
    setup = job.read().setup
    assert setup.rotor_mass_kg == pytest.approx(0.90718474)
    assert [(plane.radius_m, plane.max_mass_kg) for plane in setup.planes] == [(0.08, None)]


def test_renaming_a_simulated_job_keeps_its_rotor(job):
    job("new", "--preset", "fan", "--mass", 4, "--rpm", 2400, "--radius", 60)
    job("run", "--port", "sim")
    job("set", "--name", "another", "--grade", 1)
    job("redo", 1)
    first, again = (
        run["readings"][0] for run in job("run", "--port", "sim", "--json").json["runs"]
    )
    assert again["amplitude"] == pytest.approx(first["amplitude"], rel=0.02)


def test_a_drilling_step_wants_a_minus_sign(job):
    to_the_correction(job, "--bit", 8)
    for flags in (("-w", "2@149"), ("-w", "-1@140 + 1@160"), ("--all", "-w", "2@149")):
        assert "minus sign" in job("fit", *flags).text
    assert job("fit", "-w", "-2@149", "--json").json["on_rotor"][0]["mass_g"] == -2


def test_the_simulator_does_not_join_real_runs(job):
    job("new", *ROTOR)
    job("run", "-r", "A=3.4@116")
    job("fit")
    assert "rests on real readings" in job("run", "--port", "sim").text
    assert len(job.read().runs) == 1


def test_the_unbalance_as_found_is_not_cut_down_by_a_cap_on_weights(job):
    to_the_correction(job, "--max-weight", 1)
    job("fit", "-w", "1@329")
    job("run", "-r", "A=1.71@116")
    outcome = job.read().outcome
    assert abs(outcome.found_kg_m[0]) == pytest.approx(outcome.before.planes[0].residual_kg_m)
    assert abs(outcome.found_kg_m[0]) == pytest.approx(2.01e-3 * 0.1, rel=0.02)


GLUING = """
    from truespin.jobs.methods.method import CorrectionMethod
    from truespin.jobs.model.field import Field, amount
    from truespin.units import Quantity
    from truespin.vectors import angle_deg

    class Gluing(CorrectionMethod):
        name, verb = "gluing", "glue on"
        fields = (
            Field("drop", "A drop", "Its mass.", amount(Quantity.MASS), "plane.settings.drop_kg",
                  selects=True),
        )

        def correct(self, wanted_kg, there):
            drop_kg = self.plane.settings["drop_kg"]
            mass_kg = round(abs(wanted_kg) / drop_kg) * drop_kg
            return (*there, self.weight(mass_kg, round(angle_deg(wanted_kg))))

        def describe(self, alike):
            return f"{alike[0].mass_kg / self.plane.settings['drop_kg']:.0f} drops"
"""


def test_a_new_correction_method_is_one_new_file(job, tmp_path, monkeypatch):
    (tmp_path / "gluing.py").write_text(textwrap.dedent(GLUING))
    monkeypatch.setattr(methods, "__path__", [*methods.__path__, str(tmp_path)])
    all_methods.cache_clear()
    monkeypatch.setattr(main, "_command", main._command.__wrapped__)
    try:
        assert "drop" in {question.key for question in setup_questions(PRESETS["fan"], "")}
        assert "Glue on 8 drops at 329°" in to_the_correction(job, "--drop", 0.25).text
        job("fit")
        assert Wording(job.read().setup).weights(job.read().on_rotor).startswith("8 drops")
    finally:
        all_methods.cache_clear()
        sys.modules.pop(f"{methods.__name__}.gluing")
