"""`truespin check`. A sine of a g at f Hz is a × 9807 / (2π f √2) mm/s rms: 4.4 for 0.1 g at 25."""

from dataclasses import replace

import numpy as np
import pytest

from tests.measure.signals import record, spin, wave
from tests.measure.test_running import cycle
from truespin.diagnosis.check import check
from truespin.formats import read_recording, write_recording
from truespin.standards import Cause, diagnose

HZ = 24.3
MM_S_A_G = 9807 / (2 * np.pi * HZ * np.sqrt(2))


def machine(first, second=0.0, other=0.0, *, tach=True, **facts):
    time_s, turns = spin(HZ, 6, 1600)
    values = wave(first, turns) + wave(second, turns, 2) + wave(other, 0.61 * turns)
    values = np.clip(values, -facts.get("full_scale", 9), facts.get("full_scale", 9))
    return record(time_s, turns, values, tach_s=None if tach else [], noise=0.002, **facts)


@pytest.mark.parametrize(
    ("first", "answer", "roughness"),
    [
        (0.02, "no-need", "smooth"),
        (0.05, "no-need", "acceptable"),
        (0.1, "balance", "rough"),
        (0.3, "balance", "very rough"),
    ],
)
def test_the_answer_follows_the_level(first, answer, roughness):
    result = check(machine(first))
    assert (result.answer, result.roughness) == (answer, roughness)
    assert result.level_m_s * 1e3 == pytest.approx(first * MM_S_A_G, rel=0.02)


def test_what_balancing_would_leave_is_the_rest():
    result = check(machine(0.3, second=0.06))
    assert result.balanced_m_s * 1e3 == pytest.approx(0.06 / 2 * MM_S_A_G, rel=0.05)


def test_misalignment_is_not_sent_to_be_balanced():
    result = check(machine(0.02, second=0.5))
    assert result.answer == "other-cause"
    assert "misalignment" in " ".join(result.reasons)


def test_a_speed_that_was_not_given_is_a_condition():
    result = check(machine(0.3, tach=False))
    assert (result.answer, result.headline) == (
        "probably",
        "Yes, if the rotor turns at about 1460 rpm.",
    )
    assert check(machine(0.3, tach=False), rpm=1500).answer == "balance"


@pytest.mark.parametrize("fault", [{"second": 0.8}, {"other": 0.3}], ids=["2x", "belt"])
def test_another_line_that_could_be_the_speed_is_asked_about(fault):
    recording = machine(0.08, tach=False, **fault)
    assert check(recording).answer == "cannot-tell"
    assert check(recording, rpm=1500).answer == "other-cause"


@pytest.mark.parametrize("facts", [{"full_scale": 0.04}, {"unit": "counts"}])
def test_a_level_that_is_not_known_clears_nothing(facts):
    assert check(machine(0.3, **facts)).answer == "cannot-tell"


def test_a_stopped_machine_is_not_cleared():
    assert check(machine(0.0, tach=False), rpm=1500).answer == "cannot-tell"


def test_a_run_up_with_no_tach_is_pure_unbalance():
    recording = cycle([0, 30], [600, 2400], 200)
    found = diagnose(recording, rpm=1500)
    assert [each.cause for each in found.findings] == [Cause.UNBALANCE, Cause.RESONANCE]
    assert found.best_cut > 0.9
    assert found.balancing_helps


def test_a_long_smooth_start_does_not_hide_a_rough_top_speed():
    # The 1x is 0.2 g (f / 50 Hz)²: 4.4 mm/s rms at 3000 rpm, and 2.4 over the run-up.
    assert (
        check(cycle([0, 30], [200, 3000], modes=[(0.5, 0.5)], noise=0.001)).answer == "cannot-tell"
    )


def test_it_explains_why_the_fan_standard_may_pass_it(cli, tmp_path):
    write_recording(path := tmp_path / "fan.csv", machine(0.1))
    told = cli("check", path).text
    assert told.startswith("Yes, it needs balancing.")
    assert "`truespin limits fan` may pass it" in told
    assert "To balance it, run `truespin`" in told
    fan = cli("limits", "fan", "--category", "BV-1", "--support", "rigid", "--recording", path).text
    assert "Verdict: pass" in fan
    assert "truespin check" in fan
    assert cli("check", path, "--limit", 10, "--json").json["answer"] == "no-need"


def test_it_reads_a_board(cli):
    found = cli("check", "--port", "sim", "--seconds", 1, "--json").json
    assert found["rpm"] == pytest.approx(3000, rel=0.02)


def test_a_phone_job_is_told_the_speed_and_can_be_set_to_it(cli, tmp_path):
    write_recording(path := tmp_path / "phone.csv", machine(0.3, tach=False))
    job = tmp_path / "job"
    cli("job", "new", job, "--preset", "phone", "--mass", 2, "--rpm", 2000, "--radius", 50)
    assert "seems to run at 1460 rpm" in cli("job", "run", job, "--recording", path).text
    assert "Run it at 1460 rpm" in cli("job", "set", job, "--rpm", 1460).text
    assert cli("job", "run", job, "--recording", path).status == 0


def test_a_real_rotors_speed_is_found_without_its_tach(outside):
    recording = read_recording(outside("recordings/prism_without_weight.csv"))
    found = check(replace(recording, tach_s=np.empty(0)), rpm=3000)
    assert found.rpm == pytest.approx(3136, rel=0.01)
