import csv
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.measure.signals import TRUTH, record, spin
from truespin.vectors import polar

EXAMPLES = Path(__file__).parents[2] / "examples"
COAST = (
    EXAMPLES / "coast-down.csv",
    "--rate",
    200,
    "--tach-times",
    EXAMPLES / "coast-down-tach.txt",
)


@pytest.fixture
def plain(tmp_path):
    """A file of bare numbers with no time or tach, and a list of its tach times."""
    recording = record(*spin(49.3, 2))
    np.savetxt(tmp_path / "plain.csv", recording.channels[0].values, header="A", comments="")
    np.savetxt(tmp_path / "edges.txt", recording.tach_s)
    return tmp_path / "plain.csv", "--rate", 3200, "--tach-times", tmp_path / "edges.txt"


def vector(channel):
    return polar(channel["amplitude"], channel["phase_deg"])


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


def test_analyze_reports_in_the_files_own_unit(cli, plain):
    result = cli("analyze", *plain, "--json").json
    (channel,) = result["channels"]
    assert result["rpm"] == pytest.approx(60 * 49.3)
    assert (channel["name"], channel["unit"], result["warnings"]) == ("A", "", [])
    assert abs(vector(channel) - TRUTH) < channel["u95"] < 0.002


def test_the_meter(cli, plain):
    options = ("--scale", "2 g", "--unit", "mm/s", "--detector", "rms", "--band", 20, 500)
    (channel,) = cli("analyze", *plain, *options, "--json").json["channels"]
    expected = 0.2 * 9806.65 / (2 * np.pi * 49.3) / np.sqrt(2)
    assert vector(channel) == pytest.approx(polar(expected, 70 + 90), rel=0.02)
    assert channel["broadband"] == pytest.approx(
        {"velocity_rms_mm_s": expected, "low_hz": 20, "high_hz": 500}, rel=0.03
    )
    text = cli("analyze", *plain, *options, "--orders").text
    assert all(words in text for words in ("2958.0 rpm", "1x, rms", "8x", "20–500 Hz"))


def test_without_a_tach(cli, plain):
    sought = cli("analyze", *plain[:3], "--json").json
    assert "speed-assumed" in [warning["code"] for warning in sought["warnings"]]
    assert sought["channels"][0]["amplitude"] == pytest.approx(0.1, abs=0.002)
    (channel,) = cli("analyze", *plain[:3], "--rpm", 2800, "--json").json["channels"]
    assert (channel["amplitude"], channel["phase_deg"]) == (pytest.approx(0.1, abs=0.002), None)
    assert "Amplitudes alone" in cli("analyze", *plain[:3], "--rpm", 2800).text


def test_start_and_end_pick_a_part(cli):
    # The example slows evenly from 1800 rpm, by 75 rpm a second.
    result = cli("analyze", *COAST, "--start", 1.5, "--end", 2.5, "--json").json
    assert result["rpm"] == pytest.approx(1650, abs=3)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--unit", "mm/s"), "--scale"),
        (("--band", 10, 100), "--scale"),
        (("--scale", "1 g", "--unit", "volts"), "not a unit of vibration"),
        (("--scale", "3"), "size and a unit"),
        (("--scale", "-3 g"), "above zero"),
        (("--scale", "1 g", "--band", 100, 10), "empty"),
        (("--start", 5), "within the recording"),
        (("--rpm", 0), "above zero"),
    ],
)
def test_bad_options_name_the_remedy(cli, plain, options, words):
    outcome = cli("analyze", *plain, *options)
    assert outcome.status == 2
    assert words in outcome.text


@pytest.mark.parametrize("command", ["analyze", "spectrum", "sweep"])
def test_csv_is_written_but_never_over_the_input(cli, tmp_path, command):
    source = Path(shutil.copy(COAST[0], tmp_path))
    assert cli(command, source, *COAST[1:], "--csv", source).status == 2
    assert source.read_bytes() == COAST[0].read_bytes()
    assert cli(command, source, *COAST[1:], "--csv", tmp_path / "out.csv").status == 0
    header, *rows = csv.reader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines())
    assert {len(row) for row in rows} == {len(header)}


def test_spectrum_with_and_without_a_speed(cli, plain):
    (peak,) = cli("spectrum", *plain, "--json").json["channels"][0]["peaks"]
    assert (peak["label"], peak["frequency_hz"]) == ("1x", pytest.approx(49.3, abs=0.02))
    assert "speed is unknown" in cli("spectrum", *plain[:3]).text


def test_sweep_finds_the_examples_resonance_and_draws_it(cli, tmp_path):
    (mode,) = cli("sweep", *COAST, "--json").json["resonances"]
    assert mode["rpm"] == pytest.approx(900, rel=0.01)
    assert mode["damping_ratio"] == pytest.approx(0.08, rel=0.1)
    assert "Balance at about" in cli("sweep", *COAST, "--plot", tmp_path / "bode.svg").text
    assert "Phase lag" in (tmp_path / "bode.svg").read_text("utf-8")


def test_help_does_not_import_numpy():
    run = [sys.executable, "-X", "importtime", "-m", "truespin", "--help"]
    assert "numpy" not in subprocess.run(run, capture_output=True, text=True, check=True).stderr


def prism(cli, outside, name):
    path = outside(f"recordings/prism_{name}.csv")
    return cli("analyze", path, "--tach-edge", "falling", "--json").json


@pytest.mark.parametrize(
    ("name", "plain_fit", "standard_error"),
    [("without_weight", polar(176, 37), 19), ("with_weight", polar(36, 1), 14)],
)
def test_real_recordings_agree_with_a_plain_fit(cli, outside, name, plain_fit, standard_error):
    """By hstarmans (rotorbalancer). The plain fit keeps the drive's knocks, which we reject."""
    result = prism(cli, outside, name)
    assert result["rpm"] == pytest.approx(3136, abs=2)
    difference = vector(result["channels"][0]) - plain_fit
    assert abs(difference) < 1.5 * standard_error
    assert codes(result) == []


def test_real_recordings_that_must_warn(cli, outside):
    buried = prism(cli, outside, "buried_1x")
    assert (buried["rpm"], codes(buried)) == (pytest.approx(1896, abs=2), ["below-noise"])
    assert codes(prism(cli, outside, "coasting")) == ["speed-changed"]
