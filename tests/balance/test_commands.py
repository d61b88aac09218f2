import shlex
import subprocess
import sys

import pytest

from tests.balance.ledgers import EXAMPLES, TRIALS, UNBALANCE, ledger_of
from truespin.formats import write_run_table
from truespin.vectors import polar

TWO_PLANE = EXAMPLES / "two-plane.csv"


def vector(entry):
    return polar(entry["mass"], entry["angle_deg"])


def vectors(entries):
    return [vector(entry) for entry in entries]


@pytest.fixture
def table(tmp_path):
    def write(ledger, name="runs.csv"):
        write_run_table(tmp_path / name, ledger)
        return tmp_path / name

    return write


def test_text_gives_the_sense_the_uncertainty_and_the_trim(cli):
    text = cli("solve", TWO_PLANE).text
    for words in ("against rotation", "2.95 @ 50.2°", "95 % uncertainty", "trim", "couple"):
        assert words in text


def test_mirrored_table_is_repaired_and_saved(cli, table, tmp_path):
    path = table(ledger_of([*TRIALS, -UNBALANCE], [*TRIALS, -UNBALANCE.conj()]))
    (warning,) = cli("solve", path, "--json").json["warnings"]
    assert warning.keys() == {"code", "message"}
    assert warning["code"] == "mirrored-angles"
    text = cli("solve", path, "--holes", 6).text
    assert "--remedy 1" in text
    assert "No weights are shown" in text
    assert "pieces" not in text

    saved = tmp_path / "repaired.csv"
    repaired = cli("solve", path, "--remedy", 1, "--save-table", saved, "--json").json
    again = cli("solve", saved, "--angles", "with-rotation", "--json").json
    for result in (repaired, again):
        assert (result["angles"], result["warnings"]) == ("with-rotation", [])
        assert vectors(result["corrections"]) == pytest.approx(-UNBALANCE.conj())


def test_mass_limits_take_units_and_plane_names(cli):
    result = cli("solve", TWO_PLANE, "--max-weight", "0.1 oz", "--max-weight", "2=1", "--json").json
    first, second = (each["mass"] for each in result["corrections"])
    assert first <= 2.835
    assert second == pytest.approx(1)


def test_runout_option(cli, tmp_path):
    (tmp_path / "t.csv").write_text("plane,A\n,3@0\n1@0,5@0\n")
    result = cli("solve", tmp_path / "t.csv", "--runout", "A=1@0", "--json").json
    assert vectors(result["corrections"]) == pytest.approx([-1])


def test_stored_calibration_balances_the_next_rotor(cli, table, tmp_path):
    stored = tmp_path / "rig.json"
    assert cli("solve", table(ledger_of(TRIALS)), "--save-calibration", stored).status == 0
    one_run = table(ledger_of([(0, 0)], unbalance=[1j, 2]), "next.csv")
    result = cli("solve", one_run, "--calibration", stored, "--json").json
    assert vectors(result["corrections"]) == pytest.approx([-1j, -2])


def test_placed_answer_shows_what_rounding_leaves(cli, tmp_path):
    (tmp_path / "t.csv").write_text("plane,A\n,2.2@180\n1@0,0.2@180\n")
    placed = cli("solve", tmp_path / "t.csv", "--holes", 4, "--step", 0.5, "--json").json["placed"]
    assert vectors(placed["corrections"]["planes"][0]["pieces"]) == [1]
    assert placed["corrections"]["residual"][0]["amplitude"] == pytest.approx(0.2)


def test_least_squares_does_not_import_scipy():
    command = [sys.executable, "-X", "importtime", "-m", "truespin", "solve"]
    done = subprocess.run([*command, EXAMPLES / "foiles.csv"], capture_output=True, check=True)
    assert b"numpy" in done.stderr
    assert b"scipy" not in done.stderr


@pytest.mark.parametrize(
    "flags",
    [
        "--max-weight 0",
        "--max-weight 7=1",
        "--max-weight '2 mm'",
        "--limit A",
        "--limit A=1@30",
        "--runout A=1",
        "--runout Z=1@0",
        "--remedy 1",
        "--angle-error nan",
        "--forbid 1",
        "--calibration nowhere.json",
    ],
)
def test_bad_solve_options(cli, flags):
    outcome = cli("solve", TWO_PLANE, *shlex.split(flags), "--json")
    assert (outcome.status, outcome.out) == (2, "")


def test_the_table_is_never_overwritten(cli, table):
    path = table(ledger_of(TRIALS))
    before = path.read_bytes()
    assert cli("solve", path, "--save-calibration", path).status == 2
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("command", "key", "expected"),
    [
        ("combine '3@0 r=50' '2@90 r=100'", "weight", 3 + 4j),
        ("combine '1 oz@0' 28.349523125g@0", "weight", 2),
        ("radius 2@90 --from 1in --to 12.7", "weight", 4j),
        ("couple 3@0 1@0", "couple_2", -1),
        ("move 3@0 --from 100 --to 0,300", "plane_2", 1),
        ("index 4@0 2@180", "rotor", 3),
        ("split 2@30 --blades 2", "leftover", 1j),
        ("split 2.2@0 --holes 4 --own 2x1,5", "leftover", 0.2),
        ("tape 0.5@90 --sample '1 g / 100 mm'", "wanted", 0.5j),
        ("drill 1@0 --radius 50 --bit 5 --material brass", "wanted", 1),
    ],
)
def test_weights_commands(cli, command, key, expected):
    arguments = ["weights", *shlex.split(command), "--angles", "with-rotation"]
    assert vector(cli(*arguments, "--json").json[key]) == pytest.approx(expected)
    assert "with rotation" in cli(*arguments).text


def test_drill_depth_and_tape_length(cli):
    flags = shlex.split("--radius 50 --bit 10 --material 1 --tip 180 --json")
    (hole,) = cli("weights", "drill", "0.7854@0", *flags).json["holes"]
    assert (hole["angle_deg"], hole["depth_mm"]) == (180, 10)
    assert cli("weights", "tape", "0.4@0", "--sample", "8g/m", "--json").json["length_mm"] == 50


def test_trial_command_converts_the_angle(cli):
    flags = shlex.split("--mass 10 --radius 50 --rpm 3000 --reading 1@30 --angles with-rotation")
    result = cli("weights", "trial", *flags, "--json").json
    assert (result["mass_g"], result["angle_deg"]) == pytest.approx((1.39, 150), rel=0.002)


@pytest.mark.parametrize(
    "command",
    [
        "split 2@0",
        "split 2 --holes 4",
        "split 2@0 --holes 4 --at 0,90",
        "split 2@0 --own ax1",
        "drill 1@0 --radius 50 --bit 5 --material cheese",
        "drill 1@0 --radius 5 --bit 50 --material steel",
        "tape 1@0 --sample 3",
        "move 1@0 1@0 --from 0 --to 1,2",
        "index 1@0",
    ],
)
def test_bad_weights_commands(cli, command):
    outcome = cli("weights", *shlex.split(command))
    assert (outcome.status, outcome.out) == (2, "")
