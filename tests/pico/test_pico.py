"""The real host and firmware, on MicroPython's rp2 port in an emulator.

The tests share one board, since installing on it takes a while. CI sets up the Pico alone.
"""

import os
import subprocess
import sys

import numpy as np
import pytest

from tests.pico.harness import (
    BOARDS,
    CLOCK_ERRORS,
    VIBRATION,
    Pico,
    core_load,
    missing_tools,
    ratios_to_truth,
    stream_for,
)
from truespin.cli.main import main
from truespin.jobs import PRESETS, Action, Bench, Job, unbalances
from truespin.link import connect
from truespin.link.ports import SerialPort
from truespin.measure import analyze

pytestmark = pytest.mark.slow

OWN_MAIN = "import time\nwhile True:\n    time.sleep(1)\n"
CONFIG = "PINS = {}\n"


def mpremote(url, *arguments):
    command = [sys.executable, "-m", "mpremote", "connect", url, *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=300).stdout


@pytest.fixture(scope="module", params=BOARDS)
def installed(request):
    """A board that had its owner's files on it, and then `truespin install`."""
    if reason := missing_tools(request.param):
        required = os.environ.get("CI") and request.param == "pico"
        (pytest.fail if required else pytest.skip)(reason)
    with Pico(request.param) as pico, pytest.MonkeyPatch.context() as patch:
        # The commands time the board out by the emulator's clock, however slowly that runs.
        patch.setattr(SerialPort, "now", lambda port: pico.time_s())
        with pico.running_free() as url:
            for name, text in (("main.py", OWN_MAIN), ("truespin_config.py", CONFIG)):
                mpremote(url, "exec", f"with open({name!r}, 'w') as file: file.write({text!r})")
            with pytest.raises(SystemExit, match="0"):
                main(["install", "--port", url, "--yes"])
        yield pico


@pytest.fixture
def pico(installed):
    installed.spin(3000)
    yield installed
    installed.model_flash_cache(False)
    assert installed.counters()["violations"] == []


def assert_true_within_1_percent_and_half_a_degree(recording):
    ratios = ratios_to_truth(recording)
    assert len(ratios) >= 2
    assert abs(ratios) == pytest.approx(1, abs=0.01)
    assert np.angle(ratios, deg=True) == pytest.approx(0, abs=0.5)


@pytest.fixture
def icm_pico(pico):
    pico.fit("icm42688")
    pico.spin(100_000)
    pico.model_flash_cache(True)
    yield pico
    violations = pico.counters()["violations"]
    pico.fit("adxl345")
    assert violations == []


def test_two_icm42688_lose_nothing_at_100000_rpm_and_repeat_within_2_degrees(icm_pico):
    runs = []
    with connect(icm_pico.open) as board:
        for _ in range(3):
            board.start(axes="xyz", rpm=100_000)
            stream_for(board, 0.1)
            before = icm_pico.counters()
            stream_for(board, 2.9)
            after, health, recording = icm_pico.counters(), board.health(), board.recording()
            assert (after["lost"], after["allocations"]) == (before["lost"], before["allocations"])
            assert (health.lost_frames, health.lost_edges, health.ignored_edges) == (0, 0, 0)
            assert recording.warnings == ()
            for sensor, made in icm_pico.samples_made().items():
                axes = [each.values for each in recording.channels if each.name[0] == sensor]
                received = (2048 * np.stack(axes, axis=1)).round().astype("<i2")
                assert received.tobytes() in np.array(made, "<i2").tobytes()
            runs.append(ratios_to_truth(recording))
    assert np.ptp(np.angle(runs, deg=True), axis=0).max() < 2
    assert np.abs(runs) == pytest.approx(1, abs=0.01)


def test_no_sample_is_lost_in_ten_seconds_and_nothing_is_allocated(pico):
    pico.spin(30_000)
    pico.model_flash_cache(True)
    with connect(pico.open) as board:
        board.start(axes="xyz", rate_hz=3200)
        stream_for(board, 0.1)
        before = pico.counters()
        stream_for(board, 10.1)
        after, health, recording = pico.counters(), board.health(), board.recording()
        made = pico.samples_made()

    assert after["lost"] == before["lost"]
    assert core_load(before, after) < 0.4  # in emulated time, so it is the same on any computer
    assert after["allocations"] == before["allocations"]
    assert (health.lost_frames, health.lost_edges, health.restarts) == (0, 0, 0)
    assert recording.warnings == ()
    assert np.diff(recording.tach_s) == pytest.approx(0.002, abs=1e-4)
    for sensor, clock_error in CLOCK_ERRORS.items():
        axes = [each for each in recording.channels if each.name.startswith(sensor)]
        received = np.stack([each.values for each in axes], axis=1) * [265, 265, 256]
        # What the host has is an unbroken run of what the chip made, count for count.
        assert received.round().astype("<i2").tobytes() in np.array(made[sensor], "<i2").tobytes()
        time_s = axes[0].time_s
        assert time_s[-1] - time_s[0] >= 10
        assert 1 / np.diff(time_s).mean() == pytest.approx(3200 * (1 + clock_error), rel=1e-4)


@pytest.mark.parametrize("flash_cache", [False, True])
def test_a_known_vibration_comes_back_at_3000_rpm(pico, flash_cache):
    pico.model_flash_cache(flash_cache)
    with connect(pico.open) as board:
        recording = board.record(2, axes="xyz", rate_hz=3200)
    assert analyze(recording).rpm == pytest.approx(3000, rel=1e-5)
    assert_true_within_1_percent_and_half_a_degree(recording)


def test_a_whole_job_is_done_from_coast_downs(pico):
    hidden_kg_m = 3e-4 * np.exp(2j)
    setup = PRESETS["other"].setup(
        name="disc", planes=1, radius_m=0.05, rotor_mass_kg=2, service_rpm=3000, coast=True
    )
    job = Job(setup=setup)

    def let_go(snapshot):
        if snapshot.coasting and snapshot.coasting.let_go and driven:
            pico.coast(1.5)
            driven.clear()

    with Bench(pico.open, rate_hz=800) as bench:
        while (step := job.step).action is not Action.DONE:
            if step.action is Action.FIT:
                job = job.fit()
                continue
            left_kg_m = hidden_kg_m + unbalances(job.on_rotor, 1)[0]
            pico.shake(left_kg_m / hidden_kg_m)
            pico.spin(3000)
            driven = [True]
            run = bench.capture(3000, step=step, on_progress=let_go)
            job = job.record(run.reading, recording=run.recording)
    pico.shake(1)
    assert all(run.curve for run in job.runs)
    assert job.outcome.verdict == "pass"
    # Not the last run's unbalance, which may include a test weight.
    assert abs(hidden_kg_m + unbalances(job.on_rotor, 1)[0]) < job.tolerance.unbalance_kg_m


def test_phase_repeats_within_a_degree_at_30000_rpm(pico):
    pico.spin(30_000)
    pico.model_flash_cache(True)
    with connect(pico.open) as board:
        runs = [ratios_to_truth(board.record(2.8, axes="xyz", rate_hz=3200)) for _ in range(3)]
    assert np.ptp(np.angle(runs, deg=True), axis=0).max() < 1
    assert np.abs(runs) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("stall_s", [0.7, 3.0])
def test_a_stalled_host_is_survived_and_the_loss_is_reported(pico, stall_s):
    with connect(pico.open) as board:
        board.start(axes="xyz")
        stream_for(board, 0.3)
        with pico.stalled_host():
            pico.run(stall_s)
        stream_for(board, stall_s + 1.5)
        health, recording = board.health(), board.recording()
    assert health.restarts or "samples-lost" in [each.code for each in recording.warnings]
    assert_true_within_1_percent_and_half_a_degree(recording)


def test_a_new_host_takes_over_from_one_that_vanished(pico):
    port = pico.open()
    board = connect(lambda: port)
    board.start(axes="xyz")
    stream_for(board, 0.2)
    port.close()
    pico.run(0.3)

    with connect(pico.open) as board:
        recording = board.record(1.5)
    assert recording.warnings == ()
    assert_true_within_1_percent_and_half_a_degree(recording)


def test_ctrl_c_stops_a_stream_and_gives_the_prompt(pico):
    port = pico.open()
    board = connect(lambda: port)
    board.start(axes="xyz")
    stream_for(board, 0.2)
    port.write(b"\x03")
    heard = b"".join(port.read() for _ in range(8))
    assert b"KeyboardInterrupt" in heard
    assert heard.endswith(b">>> ")
    port.close()

    with connect(pico.open) as board:
        assert [sensor.chip for sensor in board.info.sensors] == ["ADXL345", "ADXL345"]


def test_mpremote_gets_into_a_streaming_board_and_finds_the_owners_files(pico):
    port = pico.open()
    connect(lambda: port).start(axes="xyz")
    port.close()
    with pico.running_free() as url:
        printed = mpremote(url, "cat", "main_backup.py", "+", "cat", "truespin_config.py")
    assert printed.endswith(OWN_MAIN + CONFIG)


def test_installing_again_repairs_a_file_and_leaves_the_firmware_running(pico, cli):
    damaged = "truespin_fw/tach.py"
    with pico.running_free() as url:
        mpremote(url, "exec", f"open({damaged!r}, 'w').close()")
        result = cli("install", "--port", url, "--json").json
    assert (result["written"], result["main_backup"]) == ([damaged], None)
    assert (result["board"], result["micropython"]) == (pico.board, "1.25.0")

    # The traceback shows that main.py started it, rather than the host from the prompt.
    port = pico.open()
    port.write(b"\x03")
    heard = b"".join(port.read() for _ in range(8))
    port.close()
    assert b'File "main.py"' in heard


def test_the_measure_command(pico, cli):
    with pico.running_free() as url:
        result = cli("measure", "--port", url, "--seconds", 1.5, "--json").json
    assert result["rpm"] == pytest.approx(3000, rel=1e-4)
    assert [channel["name"] for channel in result["channels"]] == ["A x", "B x"]
    for channel in result["channels"]:
        peak_g, lag_deg = VIBRATION[channel["name"][0]][0]
        assert channel["amplitude"] == pytest.approx(peak_g, rel=0.01)
        assert channel["phase_deg"] == pytest.approx(lag_deg, abs=0.5)


def test_the_doctor_finds_nothing_wrong(pico, cli):
    with pico.running_free() as url:
        outcome = cli("doctor", "--port", url)
    assert outcome.status == 0, outcome.text
    assert outcome.text.count("ADXL345") >= 2
