import pytest

from truespin.formats import write_recording
from truespin.jobs import read_job
from truespin.sim import random_rig

ROTOR = ("--mass", 20, "--rpm", 1500, "--radius", 100)


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def job(cli):
    return lambda *args: cli("job", *args, "--json").json


@pytest.fixture
def solved(job):
    """Brüel & Kjær note 17-227, example 4: 2.93 g at 50.4° and 2.84 g at 278.1°."""
    job("new", "fan", *ROTOR, "--speeds", 1500)
    job("run", "fan", "-r", "A=7.2 mm/s@238", "-r", "B=13.5@296")
    job("fit", "fan", "-w", "2.5@0")
    job("run", "fan", "-r", "A=4.9@114", "-r", "B=9.2@347")
    job("fit", "fan", "-w", "plane 2: 2.5@0")
    return job("run", "fan", "-r", "A=4.0@79", "-r", "B=12@292")


def test_a_typed_job_from_start_to_report(cli, job, solved, tmp_path):
    assert [each["mass_g"] for each in solved["answer"]] == pytest.approx([2.93, 2.84], rel=0.01)
    assert solved["verdict"] is None
    assert "Say what you fitted in plane 2" in cli("job", "fit", "fan", "-w", "1: 3@50").text
    job("fit", "fan")
    assert job("run", "fan", "-r", "A=0.3@10", "-r", "B=0.2@99")["verdict"]["verdict"] == "pass"
    job("set", "fan", "--field", "serial-number=X-77")
    assert "truespin job skip fan" in cli("job", "show", "fan").text
    assert job("skip", "fan")["verdict"]["proved"] is False
    assert "Verdict: pass" in cli("job", "show", "fan").text
    assert cli("report", "fan", "-o", "out.html").status == 0
    report = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert all(each in report for each in ("X-77", "Not proved", "No run-down was seen"))


def test_the_exported_table_solves_the_same(cli, solved):
    assert cli("job", "export", "fan", "-o", "runs.csv").status == 0
    corrections = cli("solve", "runs.csv", "--json").json["corrections"]
    assert [each["angle_deg"] for each in corrections] == pytest.approx([50.4, 278.1], abs=0.3)


def test_a_calibration_serves_the_next_job_and_solve(cli, job, solved, tmp_path):
    job("calibrate", "fan")
    assert job("list")["calibrations"] == ["fan"]
    assert "no effect" in cli("job", "new", "next", "--like", "fan", "--holes", 4).text
    job("new", "next", "--like", "fan")
    halved = job("run", "next", "-r", "A=3.6@238", "-r", "B=6.75@296")
    assert [each["mass_g"] for each in halved["answer"]] == pytest.approx([1.47, 1.42], rel=0.01)
    (tmp_path / "one.csv").write_text("plane 1,plane 2,A,B\n,,7.2@238,13.5@296\n")
    corrections = cli("solve", "one.csv", "--calibration", "fan", "--json").json["corrections"]
    assert corrections[1]["mass"] == pytest.approx(2.84, rel=0.01)


def test_edit_drop_restore_redo_and_repair(job, solved):
    doubled = job("edit", "fan", 2, "-w", "1: 5@0")["answer"]
    assert [each["mass_g"] for each in doubled] == pytest.approx([5.9, 2.84], rel=0.01)
    assert job("drop", "fan", 2)["step"]["title"] == "Trial weight in plane 1"
    assert job("restore", "fan", 2)["step"]["kind"] == "correction"
    assert job("redo", "fan", 1)["step"]["take_off"][0]["plane"] == "plane 2"
    assert job("cancel", "fan")["step"]["kind"] == "correction"
    (warning,) = job("edit", "fan", 3, "--rpm", 1300)["warnings"]
    assert (warning["code"], warning["remedies"][0]["number"]) == ("speed-changed", 1)
    assert job("proceed", "fan")["step"]["kind"] == "correction"
    assert job("repair", "fan", 1)["step"]["rpm"] == 1500


@pytest.mark.slow
def test_a_live_job_on_the_simulator(job):
    state = job("new", "fan", *ROTOR, "--preset", "fan", "--forbid", 2, "--angles", "with-rotation")
    for _ in range(2):
        job("run", "fan", "--port", "sim")
        state = job("fit", "fan")
    assert {piece["position"] for piece in state["on_rotor"]} <= {1, 3, 4, 5, 6}
    state = job("run", "fan", "--port", "sim")
    assert (state["verdict"]["verdict"], state["simulated"]) == ("pass", True)


def test_a_run_from_a_recording(job):
    rig = random_rig(1, rpm=1500)
    write_recording("first.npz", rig.recording(2))
    job("new", "fan", *ROTOR)
    reading = job("run", "fan", "--recording", "first.npz")["runs"][0]["readings"][0]
    assert reading["amplitude"] == pytest.approx(abs(rig.true_vectors_g()[0, 0]), rel=0.02)


def test_the_options_reach_the_setup(job):
    job(
        *("new", "inches", "--inch", "--mass", 10, "--rpm", "30 Hz", "--radius", 2, "--radius"),
        *("60 mm", "--at", "10,100,200", "--own", "2x0.5,1 g", "--turning", "anticlockwise"),
        *("--cg-to-a", -1, "--cg-to-b", 9, "--angles", "with-rotation", "--grade", "G2.5"),
    )
    setup = read_job("inches").setup
    assert (setup.rotor_mass_kg, setup.service_rpm) == pytest.approx((4.5359, 1800), rel=1e-4)
    assert [plane.radius_m for plane in setup.planes] == pytest.approx([0.0508, 0.06])
    assert setup.planes[1].positions_deg == (350, 260, 160)
    assert setup.planes[1].owned_kg == pytest.approx([0.014175, 0.014175, 0.001], rel=1e-4)
    assert (setup.tolerance.overhung, setup.clockwise, setup.grade) == (True, False, 2.5)
    job("new", "motor", *ROTOR, "--preset", "motor-armature", "--material", "aluminium")
    assert read_job("motor").setup.planes[0].drill.density_kg_m3 == 2700


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (("job", "new", "x", "--mass", 1), "--rpm"),
        (("job", "new", "x", *ROTOR, "--preset", "boat"), "no preset"),
        (("job", "new", "x", *ROTOR, "--planes", 0), "planes"),
        (("job", "new", "x", *ROTOR, "--field", "colour=red"), "no field"),
        (("job", "new", "x", *ROTOR, "--speeds", "0"), "above zero"),
        (("job", "new", "fan", *ROTOR), "already a job"),
        (("job", "show", "x"), "no job at"),
        (("job", "run", "fan", "-r", "A=1@2"), "No run is due"),
        (("job", "fit", "fan", "-w", "3: 1@0"), "which plane"),
        (("job", "drop", "fan", 9), "no run 9"),
        (("job", "repair", "fan", 1), "no remedy"),
        (("job", "export", "fan", "-o", "fan/job.json"), "belongs to a job"),
        (("report", "fan", "-o", "fan/job.json"), "belongs to a job"),
        (("job", "paper", "fan", "-o", "x.pdf"), "print it from a browser"),
    ],
)
def test_a_mistake_gets_a_message_and_changes_nothing(cli, solved, tmp_path, args, cause):
    before = (tmp_path / "fan" / "job.json").read_bytes()
    outcome = cli(*args)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.text
    assert (tmp_path / "fan" / "job.json").read_bytes() == before
    assert not (tmp_path / "x").exists()
