"""Each sensor on each board balances a rotor, with the host seeing only bytes."""

import dataclasses

import numpy as np
import pytest

from tests.rigs import assert_true_reading, codes, connected, x_vectors
from truespin.balance import Ledger, Run, solve
from truespin.bundle import firmware_files
from truespin.errors import BoardError, MeasurementError
from truespin.sim import random_rig
from truespin.sim.chips import chip_models
from truespin.sim.chips.chip import DriverError


@pytest.mark.parametrize("board_name", ["pico", "pico2", "esp32", "esp32-s3"])
@pytest.mark.parametrize("sensor", chip_models())
def test_it_balances_a_rotor(board_name, sensor):
    rig = random_rig(2, rpm=4200)
    size = np.abs(rig.unbalance_kg_m).max()
    runs = []
    with connected(rig, board=board_name, sensors=[sensor] * 2) as (emulator, board):
        for weights in [(0, 0), (size, 0), (0, size)]:
            rig.set_weights(weights)
            recording = board.record(1.0, axes="x", rpm=rig.rpm)
            assert not recording.warnings
            runs.append(Run("run", weights, tuple(x_vectors(recording))))
        assert getattr(emulator.link, "stalls", 0) == 0

    solution = solve(Ledger(("1", "2"), ("A", "B"), tuple(runs)))
    rig.set_weights([correction.weight for correction in solution.corrections])
    assert np.linalg.norm(rig.true_unbalance_kg_m) < 0.05 * np.linalg.norm(rig.unbalance_kg_m)


@pytest.mark.parametrize(
    "sensor", ["adxl345", "icm42688", "lsm6ds3", "mpu6050", "mpu6500", "mpu6886"]
)
def test_every_rate_and_range_reads_gravity_on_the_right_axis(sensor):
    with connected(random_rig(0, running=False), sensors=[sensor]) as (emulator, board):
        emulator.chips[0].offset_g = np.array([0.25, 0.0, -0.5])
        (found,) = board.info.sensors
        settings = [(rate.rate_hz, None) for rate in found.rates]
        settings += [(None, choice.range_g) for choice in found.ranges]
        for rate_hz, range_g in settings:
            channels = board.record(0.4, axes="zy", rate_hz=rate_hz, range_g=range_g).channels
            assert [channel.name for channel in channels] == ["A y", "A z"]
            assert [c.values.mean() for c in channels] == pytest.approx([1, -0.5], abs=0.01)
            true_hz = board.plan.sensors[0].rate.rate_hz * (1 + emulator.chips[0].clock_error)
            assert 1 / np.diff(channels[0].time_s).mean() == pytest.approx(true_hz, rel=0.01)


def test_the_adxl345_reads_one_g_on_every_axis_although_their_scales_differ():
    rig = random_rig(0, running=False)
    rig.acceleration_g = lambda bearing, time_s, bandwidth_hz: np.ones((len(time_s), 3))
    with connected(rig, sensors=["adxl345"]) as (emulator, board):
        emulator.chips[0].offset_g = 0
        channels = board.record(0.4, axes="xyz").channels
    assert [channel.values.mean() for channel in channels] == pytest.approx([1, 1, 1], abs=0.003)


@pytest.mark.parametrize(
    ("sensor", "name"),
    [("mpu6886", "MPU-6886"), ("icm42688", "ICM-42688-P"), ("icm42688-i2c", "ICM-42688-P")],
)
def test_a_chip_at_an_mpus_address_is_known_and_read_truly(sensor, name):
    with connected(sensors=[sensor]) as (emulator, board):
        assert [(each.chip, each.look_alike) for each in board.info.sensors] == [(name, False)]
        assert_true_reading(board.record(1.5), emulator.rig)


def test_a_look_alike_with_longer_records_gives_no_reading():
    def disguise(emulator):
        emulator.chips[0].chip_id = 0x99
        emulator.chips[0].power_on()

    with (
        connected(sensors=["mpu6886"], before=disguise) as (_, board),
        pytest.raises(MeasurementError, match="not laid out as the driver expects"),
    ):
        board.record(1)


@pytest.mark.parametrize("board_name", ["pico", "esp32-s3"])
def test_two_icm42688_serve_100000_rpm(board_name):
    rig = random_rig(1, rpm=100_000)
    with connected(rig, board=board_name, sensors=["icm42688"] * 2) as (_, board):
        recording = board.record(1.5, rpm=rig.rpm)
        assert (recording.warnings, board.health().lost_edges) == ((), 0)
    assert_true_reading(recording, rig, within=0.05)


def test_two_different_sensors_work_together():
    with connected(sensors=["mpu6050", "adxl345"]) as (emulator, board):
        recording = board.record(1.5)
        assert not recording.warnings
        assert_true_reading(recording, emulator.rig)


def test_the_config_file_moves_pins():
    pins = {"spi_a": (0, 6, 7, 0, 1), "tach": 22}
    config = {"truespin_config.py": f"PINS = {pins}".encode()}
    with connected(wiring=pins, files=config) as (emulator, board):
        assert_true_reading(board.record(1), emulator.rig)


def test_two_sensors_share_one_i2c_bus_and_one_is_not_found_twice():
    pins = {"i2c_b": (0, 16, 17)}
    options = {"wiring": pins, "files": {"truespin_config.py": f"PINS = {pins}".encode()}}
    with connected(sensors=["mpu6050"], **options) as (_, board):
        assert [sensor.name for sensor in board.info.sensors] == ["A"]

    def raise_ad0(emulator):
        emulator.chips[1].i2c_address = 0x69

    with connected(sensors=["mpu6050"] * 2, before=raise_ad0, **options) as (emulator, board):
        assert_true_reading(board.record(1.5), emulator.rig)


@pytest.mark.parametrize(
    ("config", "cause"),
    [
        (b"PINS = {'tacho': 3}", "tacho"),
        (b"PINS = {'spi_a': (0, 1, 2, 3, 4)}", "bad SPI pin"),
        (b"PINS = {", "SyntaxError"),
    ],
)
def test_a_bad_config_file_is_named(config, cause):
    with (
        pytest.raises(BoardError, match=f"{cause}.*truespin_config.py"),
        connected(files={"truespin_config.py": config}),
    ):
        pass


@pytest.mark.parametrize(
    ("sensor", "file", "right", "wrong"),
    [
        ("adxl345", "bus.py", b"phase=1", b"phase=0"),
        ("adxl345", "bus.py", b"5_000_000", b"8_000_000"),
        ("adxl345", "sensors/adxl345.py", b'b"\\xf2', b'b"\\xb2'),  # no multi-byte bit
        ("adxl345", "sensors/adxl345.py", b"const(0x08)\n_BYPASS", b"const(0)\n_BYPASS"),
        ("lsm6ds3", "sensors/lsm6ds3.py", b"const(0x44)", b"const(0x84)"),
        ("lsm6ds3", "sensors/lsm6ds3.py", b"32764, 3)", b"32764, 2)"),  # ranges in order
        ("icm42688", "sensors/icm42688.py", b"sleep_ms(2)", b"sleep_ms(0)"),
        ("icm42688", "sensors/icm42688.py", b"delt << 1", b"delt"),
        ("icm42688", "sensors/icm42688.py", b"_REG_BANK_SEL, 0)", b"_REG_BANK_SEL, 2)"),
        ("mpu6886", "sensors/mpu6886.py", b"stride = 8", b"stride = 6"),
        ("mpu6500", "sensors/mpu6050.py", b"rate_hz <= _GYRO_HZ", b"True"),
        ("mpu6050", "sensors/mpu6050.py", b"_SMPLRT_DIV, 7", b"_SMPLRT_DIV, 1"),
        ("mpu6050", "sensors/mpu6050.py", b"sleep_ms(100)", b"sleep_ms(1)"),
        ("mpu6050", "sensors/mpu6050.py", b"big_endian = True", b"big_endian = False"),
    ],
)
def test_the_chip_models_fail_a_wrong_driver(sensor, file, right, wrong):
    source = firmware_files()[f"truespin_fw/{file}"]
    assert right in source
    files = {f"truespin_fw/{file}": source.replace(right, wrong)}

    def measure():
        with connected(sensors=[sensor], files=files) as (emulator, board):
            assert_true_reading(board.record(0.6), emulator.rig, within=0.1)

    with pytest.raises((DriverError, BoardError, MeasurementError, AssertionError)):
        measure()


def test_an_s3_whose_build_leaves_the_uart_alone_streams_as_usb():
    with connected(board="xiao-s3") as (emulator, board):
        recording = board.record(1, axes="xyz", rate_hz=3200)
        assert (board.info.baud, recording.warnings) == (0, ())
        assert_true_reading(recording, emulator.rig)


@pytest.mark.parametrize("lack", ["capture_works", "has_capture"])
def test_esp32_falls_back_to_a_soft_interrupt_and_says_so(lack):
    def break_capture(emulator):
        setattr(emulator.hardware, lack, False)

    with connected(board="esp32", before=break_capture) as (emulator, board):
        assert board.info.tach_mode == "soft-irq"
        recording = board.record(1.5)
        assert codes(recording) == {"tach-timing"}
        assert_true_reading(recording, emulator.rig, within=0.05)


@pytest.mark.parametrize("board_name", ["esp32", "esp32-s3"])
def test_esp32_captures_every_edge_at_30000_rpm(board_name):
    rig = random_rig(1, rpm=30_000)
    with connected(rig, board=board_name) as (_, board):
        edges_s = board.record(1, axes="xyz", rpm=rig.rpm).tach_s
        assert board.info.tach_mode == "capture"
    assert len(edges_s) > 480
    assert np.abs(np.diff(edges_s, 2)).max() < 4e-6


@pytest.mark.parametrize(
    ("board_name", "chip"),
    [
        ("pico2", "RP2350-RISCV"),
        ("esp32", "ESP32-D2WD"),
        ("esp32", "ESP32-PICO-D4"),
        ("esp32", "ESP32-UNICORE"),
        ("esp32-s3", "ESP32-S3"),
        ("esp32-s3", "ESP32-S3-PICO-1-N8R2"),
    ],
)
def test_a_board_is_known_by_any_of_its_chips_names(board_name, chip):
    with connected(board=board_name, before=rename(chip)) as (_, board):
        assert (board.info.board, board.info.machine) == (board_name, f"A board with {chip}")
        assert board.info.tach_mode != "soft-irq"


@pytest.mark.parametrize("chip", ["ESP32-S2FN4R2", "ESP32C3", "ESP32-P4", "ESP32C6", "STM32F405RG"])
def test_another_microcontroller_is_refused(chip):
    with pytest.raises(BoardError, match="not supported"), connected(before=rename(chip)):
        pass


def rename(chip):
    def set_name(emulator):
        hardware = emulator.hardware
        hardware.profile = dataclasses.replace(hardware.profile, machine=f"A board with {chip}")

    return set_name
