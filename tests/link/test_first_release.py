"""The first release's firmware with this host, and its host with this firmware."""

import io
import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.rigs import assert_true_reading, connected, leads, served_on, with_pins
from truespin.bundle import firmware_files
from truespin.errors import MeasurementError
from truespin.link.pin_profiles import PROFILES
from truespin.sim import Emulator, random_rig
from truespin.sim.server import Tcp

RELEASE = "1748ca1"


@pytest.fixture(scope="module")
def release():
    command = ["git", "archive", "--format=zip", RELEASE, "firmware", "host"]
    try:
        done = subprocess.run(
            command, cwd=Path(__file__).parents[2], capture_output=True, check=True
        )
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("the first release is not in this checkout's history, or there is no git")
    return zipfile.ZipFile(io.BytesIO(done.stdout))


def its_firmware(release):
    paths = [
        path for path in release.namelist() if path.startswith("firmware/") and path[-1] != "/"
    ]
    files = {path.removeprefix("firmware/"): release.read(path) for path in paths}
    return dict.fromkeys(firmware_files()) | files


def test_an_mpu6886_that_its_firmware_misreads_gives_no_reading(release):
    with (
        connected(sensors=["mpu6886"], files=its_firmware(release)) as (_, board),
        pytest.raises(MeasurementError, match="truespin install"),
    ):
        board.record(1, rate_hz=1000)


@pytest.mark.parametrize("board_name", ["pico", "esp32"])
def test_its_firmware_serves_this_host(release, board_name):
    options = {"sensors": ["adxl345", "lsm6ds3"], "files": its_firmware(release)}
    with connected(board=board_name, **options) as (emulator, board):
        assert (board.info.machine, board.info.has_tach) == ("", True)
        # It does not know that an ADXL345's X reads 3.5 % high.
        assert_true_reading(board.record(1), emulator.rig, within=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "lead_m", "flags"),
    [
        ({"board": "pico2"}, 0, []),
        ({"board": "esp32"}, 2, []),
        (with_pins(PROFILES["kusba"].pins), 0, ["--no-tach", "--rpm", "3000"]),
    ],
)
def test_its_host_reads_this_firmware(release, tmp_path, options, lead_m, flags):
    release.extractall(tmp_path)
    with Emulator(random_rig(1, rpm=3000), sensors=["adxl345"], **options) as emulator:
        leads(lead_m)(emulator)
        with served_on(emulator, Tcp("127.0.0.1:0")) as url:
            measure = ["measure", "--port", url, "--seconds", "1", "--json", *flags]
            printed = subprocess.check_output(
                [sys.executable, "-m", "truespin", *measure],
                env=os.environ | {"PYTHONPATH": str(tmp_path / "host")},
                timeout=120,
            )
    (channel,) = json.loads(printed)["channels"]
    true_g = abs(emulator.rig.true_vectors_g()[0, 0])
    assert channel["amplitude"] == pytest.approx(true_g * 265 / 256, rel=0.015)
