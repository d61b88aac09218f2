import itertools

import numpy as np
import pytest

from tests.rigs import changed_firmware, leads, with_pins
from truespin.link.doctor import examine
from truespin.link.doctor.tach import TachKind
from truespin.link.pin_profiles import PROFILES
from truespin.sim import Emulator, random_rig


def examine_rig(fault=None, *, tach=None, running=False, wait_s=2.5, **options):
    """A rotor that is not `running` is turned slowly when the doctor asks."""
    rig = random_rig(0, rpm=3000, running=running)
    rig.spin_up_s = 0.3
    with Emulator(rig, **options) as emulator:
        if fault:
            fault(emulator)
        checks = examine(
            emulator.open, tach_wait_s=wait_s, ask=lambda _: rig.switch_on(180), tach=tach
        )
        return {check.name: check for check in checks}


def the_complaint(checks):
    (check,) = (check for check in checks.values() if check.result != "ok")
    return check


def setting(part, **faults):
    return lambda emulator: vars(part(emulator)).update(faults)


def chip_b(emulator):
    return emulator.chips[1]


def hall(emulator):
    return emulator.hall


def lose_packets(every):
    """As Windows' serial driver does: 64 bytes at a time."""

    def fault(emulator):
        count = itertools.count(1)

        def mangle(data):
            packets = (data[at : at + 64] for at in range(0, len(data), 64))
            return b"".join(packet for packet in packets if next(count) % every)

        emulator.link.mangle = mangle

    return fault


@pytest.mark.parametrize("board", ["pico", "esp32"])
def test_a_sound_rig_passes_once_the_rotor_is_turned(board):
    checks = examine_rig(board=board)
    assert {check.result for check in checks.values()} == {"ok"}
    assert len(checks) == 14


@pytest.mark.parametrize(
    ("fault", "name", "result", "remedy"),
    [
        (setting(chip_b, connected=False), "Sensor B", "warning", "3.3 V and ground"),
        (setting(chip_b, bit_error_rate=0.2), "Sensor B", "failed", "ground and data wires"),
        (setting(chip_b, offset_g=np.array([3, 0, 0])), "Sensor B gravity", "failed", "offset"),
        (setting(chip_b, offset_g=np.array([0, 0, 30])), "Sensor B gravity", "failed", "B z"),
        (setting(chip_b, noise_ug=(3000,) * 3), "Sensor B noise", "warning", "ground wire"),
        (setting(chip_b, clock_error=-0.2), "Sensor B rate", "failed", "-20.0%"),
        (setting(hall, connected=False), "Tach", "failed", "magnet's other face"),
        (setting(hall, stuck_low=True), "Tach", "failed", "pull-up"),
        (setting(hall, bounces=(6, 0)), "Tach", "warning", "bounces"),
        (lose_packets(100), "Link", "warning", "USB cable"),
        (lose_packets(18), "Link", "failed", "USB cable"),
        (Emulator.unplug, "Board", "failed", "USB cable"),
    ],
)
def test_each_fault_names_its_wire_or_setting(fault, name, result, remedy):
    check = the_complaint(examine_rig(fault))
    assert (check.name, check.result) == (name, result)
    assert remedy in check.detail


def test_a_frame_or_two_lost_is_no_failure():
    link = examine_rig(lose_packets(1000), running=True)["Link"]
    assert link.result == "ok"
    assert "frames were lost" in link.detail


def test_an_mpu6500_runs_at_its_fast_rate_and_is_not_called_false():
    rate = examine_rig(sensors=["mpu6500"], running=True)["Sensor A rate"]
    assert rate.result == "ok"
    assert float(rate.detail.split()[0]) == pytest.approx(4000, rel=0.06)


@pytest.mark.parametrize(
    "sensor", ["icm42688", "icm42688-i2c", "lsm6ds3", "mpu6050", "mpu6500", "mpu6886"]
)
def test_every_supported_chip_passes(sensor):
    checks = examine_rig(sensors=[sensor] * 2)
    assert [check for check in checks.values() if check.result != "ok"] == []


@pytest.mark.parametrize(
    ("sensor", "file", "right", "wrong", "name"),
    [
        ("mpu6886", "mpu6886.py", b"stride = 8", b"stride = 6", "framing"),
        ("mpu6050", "mpu6050.py", b"big_endian = True", b"big_endian = False", "framing"),
        ("icm42688", "icm42688.py", b"offset = 1", b"offset = 2", "framing"),
        ("icm42688", "icm42688.py", b"32764, 0)", b"32764, 1)", "gravity"),
        ("icm42688", "icm42688.py", b"257, 3)", b"257, 4)", "rate"),
    ],
)
def test_a_chip_that_is_not_what_its_driver_expects_fails(sensor, file, right, wrong, name):
    checks = examine_rig(sensors=[sensor], files=changed_firmware(f"sensors/{file}", right, wrong))
    failed = [check.name for check in checks.values() if check.result == "failed"]
    assert failed == [f"Sensor A {name}"]


def test_a_clone_that_ignores_its_rate_fails():
    assert examine_rig(sensors=["mpu-clone"], running=True)["Sensor A rate"].result == "failed"


def test_long_leads_pass_with_their_margin():
    checks = examine_rig(leads(0.2, 1.5))
    assert {check.result for check in checks.values()} == {"ok"}
    assert "5 MHz, the top clock" in checks["Sensor A leads"].detail
    assert "2 MHz; clean up to 3 MHz, a margin of 1.5" in checks["Sensor B leads"].detail


def test_marginal_leads_are_named_and_the_advice_cures_them():
    check = examine_rig(leads(0.69, 0), running=True)["Sensor A leads"]
    assert check.result == "warning"
    assert "install --spi-khz 2000" in check.detail
    held = examine_rig(leads(0.69, 0), running=True, **with_pins({}, SPI_HZ=2_000_000))
    assert held["Sensor A leads"].result == "ok"
    assert "2 MHz, the limit set at install" in held["Sensor A leads"].detail


def test_noise_that_no_clock_escapes_fails_the_leads():
    checks = examine_rig(setting(chip_b, bit_error_rate=0.001), running=True)
    assert (checks["Sensor A leads"].result, checks["Sensor B leads"].result) == ("ok", "failed")


def test_a_board_with_one_sensor_and_no_tach_pin_passes():
    checks = examine_rig(sensors=["adxl345"], **with_pins(PROFILES["btt-adxl345"].pins))
    assert {check.result for check in checks.values()} == {"ok"}
    assert "amplitudes alone" in checks["Tach"].detail


def test_a_rig_that_is_said_to_have_no_tach_passes():
    assert examine_rig(setting(hall, connected=False), tach=TachKind.NONE)["Tach"].result == "ok"


@pytest.mark.parametrize(
    ("faults", "running", "result", "words"),
    [
        ({"width_deg": 330}, True, "ok", "rpm"),  # a dark line on a bright rotor
        ({"connected": False}, False, "failed", "digital output"),
        ({"stuck_low": True}, False, "failed", "all the way round"),
        ({"active_high": True, "connected": False}, False, "failed", "aim it at the tape"),
        ({"bounces": (0, 1), "width_deg": 90}, True, "failed", "both ends of the tape"),
        ({"marks_deg": (0, 130)}, False, "failed", "2 times a turn"),
        ({"marks_deg": (0, 70, 250)}, True, "failed", "3 times a turn"),
        ({"marks_deg": (0, 180)}, True, "warning", "through blades"),
        ({"flicker_hz": 100}, False, "failed", "flickering lamp"),
        ({"flicker_hz": 730}, False, "warning", "flickering lamp"),
        ({"flicker_hz": 120}, True, "warning", "shade it"),
        ({"missed": 0.1}, True, "warning", "wider strip"),
        ({"bounces": (2, 0), "bounce_us": 8000}, False, "warning", "Schmitt"),
    ],
)
def test_an_optical_tach(faults, running, result, words):
    options = {"tach": TachKind.OPTICAL, "running": running, "sensors": ["mpu6050"]}
    check = examine_rig(setting(hall, **faults), **options)["Tach"]
    assert check.result == result, check.detail
    assert words in check.detail
    assert "magnet" not in check.detail


@pytest.mark.parametrize(("board", "running"), [("pico", True), ("esp32", False)])
def test_a_tach_that_rests_low_and_is_high_over_its_mark_passes(board, running):
    module = setting(hall, active_high=True, width_deg=90)
    check = examine_rig(module, running=running, board=board, sensors=["mpu6050"])["Tach"]
    assert check.result == "ok", check.detail


def test_a_rotor_that_is_flicked_and_coasts_to_rest_gives_its_turns():
    rig = random_rig(0, running=False)
    rig.spin_up_s = 0.2
    with Emulator(rig, sensors=["mpu6050"]) as emulator:

        def flick(request):
            rig.switch_on(300)
            emulator.run(0.5, reading=True)
            rig.switch_off()

        *_, check = examine(emulator.open, tach_wait_s=60, ask=flick)
        assert emulator.time_s < 30
        turns = len(rig.tach_edges(0, emulator.time_s))
    assert check.result == "ok"
    assert check.detail.startswith(f"{turns} pulses")
    assert "one for each turn" in check.detail


def test_the_command_fails_when_a_check_does(cli, tmp_path):
    outcome = cli("doctor", "--port", tmp_path / "no-such-port")
    assert outcome.status == 1
    assert "FAILED Board: Cannot open" in outcome.text
