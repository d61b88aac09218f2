"""Failures that people have reported with these parts. Each test names its public report."""

import numpy as np
import pytest

from tests.rigs import assert_true_reading, codes, connected, stream_for
from truespin.errors import BoardError, MeasurementError
from truespin.link import connect
from truespin.link.messages import SensorState
from truespin.measure import analyze
from truespin.sim import Emulator, random_rig


def on_chip(index, **faults):
    return lambda emulator: vars(emulator.chips[index]).update(faults)


def test_a_wrong_first_id_read_is_thrown_away():
    """Klipper3d/klipper pull 6466. The emulated SPI always garbles its first transfer."""
    with connected() as (_, board):
        assert [sensor.chip_id for sensor in board.info.sensors] == [0xE5, 0xE5]


@pytest.mark.parametrize(
    ("fault", "state", "remedy"),
    [
        ({"bit_error_rate": 0.2}, SensorState.UNSTABLE, "ground and data wires"),
        ({"stuck_at": 0x00}, SensorState.ABSENT, "3.3 V and ground"),
        ({"stuck_at": 0x8F}, SensorState.UNKNOWN_CHIP, "ID 0x8F"),
        ({"connected": False}, SensorState.ABSENT, "CS, SCK, MOSI and MISO"),
    ],
)
def test_a_junk_id_names_the_wires(fault, state, remedy):
    """Klipper3d/klipper issue 3637."""
    with connected(sensors=["adxl345"], before=on_chip(0, **fault)) as (_, board):
        assert board.info.sockets[0].state == state
        with pytest.raises(BoardError, match=remedy):
            board.start()


def test_bit_errors_mid_run_are_counted_and_do_not_bend_the_reading():
    """Klipper3d/klipper issue 3637."""
    with connected() as (emulator, board):
        board.start()
        emulator.chips[0].bit_error_rate = 1e-4
        stream_for(board, 4)
        recording = board.recording()
        assert "samples-lost" in codes(recording)
        assert_true_reading(recording, emulator.rig)


@pytest.mark.parametrize("stuck_at", [None, 0x00])
@pytest.mark.parametrize("sensor", ["adxl345", "lsm6ds3", "mpu6050"])
def test_a_sensor_unplugged_mid_run_is_reported_and_comes_back(sensor, stuck_at):
    """Klipper3d/klipper issue 3637."""
    with connected(sensors=[sensor] * 2) as (emulator, board):
        chip = emulator.chips[1]
        board.start(axes="xy")
        stream_for(board, 1)
        chip.unplug()
        chip.stuck_at = stuck_at
        stream_for(board, 1)
        a, b = board.health().sensors
        assert (a.ok, a.faults, b.ok, b.faults) == (True, 0, False, 1)
        assert "sensor-fault" in codes(board.recording())
        with pytest.raises(MeasurementError, match="Sensor B"):
            board.recording(since_s=1.2)

        chip.plug_in()
        chip.stuck_at = None
        stream_for(board, 1.5)
        recording = board.recording()
        assert codes(recording) == {"samples-lost"}
        assert recording.channels[3].values.min() > 0.5  # gravity, and no junk from a dead bus
        assert_true_reading(recording, emulator.rig)


def test_a_sensor_that_lost_power_for_a_moment_is_started_again():
    with connected(sensors=["lsm6ds3"]) as (emulator, board):
        board.start()
        emulator.chips[0].power_on()
        stream_for(board, 2)
        assert board.health().sensors[0].faults == 1
        assert_true_reading(board.recording(), emulator.rig)


def test_clocks_five_percent_off_do_not_move_the_phase():
    """Klipper3d/klipper issue 3027."""

    def set_clocks(emulator):
        emulator.chips[0].clock_error, emulator.chips[1].clock_error = 0.05, -0.05

    with connected(random_rig(1, rpm=30_000), before=set_clocks) as (emulator, board):
        recording = board.record(2)
        assert not recording.warnings
        assert_true_reading(recording, emulator.rig, within=0.04)


def test_an_offset_of_several_g_is_harmless_unless_it_clips():
    """wollewald/ADXL345_WE issue 7."""
    with connected(before=on_chip(0, offset_g=np.array([3.0, 0, 0]))) as (emulator, board):
        assert_true_reading(board.record(1), emulator.rig)
        assert "clipping" in codes(analyze(board.record(1, range_g=2)))


def test_a_clone_with_an_odd_id_and_the_wrong_rate_still_measures():
    """ElectronicCats/mpu6050 issue 21."""
    with connected(sensors=["mpu-clone"]) as (emulator, board):
        assert board.info.sensors[0].look_alike
        recording = board.record(1.5, rate_hz=4000)
        assert codes(recording) == {"sensor-rate"}
        channel = analyze(recording).channels[0]
        assert channel.amplitude == pytest.approx(
            abs(emulator.rig.true_vectors_g()[0, 0]), rel=0.03
        )


@pytest.mark.parametrize(
    "sensor", ["adxl345", "icm42688", "lsm6ds3", "mpu6050", "mpu6500", "mpu6886"]
)
def test_a_long_pause_is_a_counted_gap_and_shifts_no_axis(sensor):
    """peterhinch/micropython-micro-gui issue 10 (286 ms); jrowberg/i2cdevlib issue 479."""
    with connected(board="esp32", sensors=[sensor]) as (emulator, board):
        board.start(axes="xyz")
        stream_for(board, 1)
        emulator.pause(0.286)
        stream_for(board, 1.3)
        recording, (health,) = board.recording(), board.health().sensors
    gap_s = np.diff(recording.channels[0].time_s).max()
    assert 0.286 < gap_s < 0.33
    assert health.overruns == 1
    assert health.lost_samples == pytest.approx(gap_s * board.plan.sensors[0].rate.rate_hz, rel=0.1)
    assert "samples-lost" in codes(recording)
    assert recording.channels[1].values.min() > 0.5
    assert np.abs(recording.channels[2].values).max() < 0.3
    assert_true_reading(recording, emulator.rig, within=0.04)


def test_no_pause_loses_a_sample_unnoticed():
    """Collections of every length around the FIFO's, landing anywhere in the loop."""
    rng = np.random.default_rng(0)
    with connected() as (emulator, board):
        board.start()
        for pause_s in rng.uniform(0.001, 0.014, 60):
            overruns = [sensor.overruns for sensor in board.health().sensors]
            lost = [chip.samples_lost for chip in emulator.chips]
            emulator.run(rng.uniform(0, 0.007), reading=True)
            emulator.pause(pause_s)
            stream_for(board, 0.3)
            for i, sensor in enumerate(board.health().sensors):
                assert sensor.overruns > overruns[i] or emulator.chips[i].samples_lost == lost[i]
        assert min(sensor.overruns for sensor in board.health().sensors) > 10
        assert_true_reading(board.recording(), emulator.rig)


@pytest.mark.parametrize("board_name", ["pico", "esp32"])
@pytest.mark.parametrize("bounces", [(5, 0), (5, 5)])
def test_a_bouncing_tach_gives_the_true_speed_and_phase(board_name, bounces):
    """espressif/arduino-esp32 issue 4172."""
    with connected(board=board_name) as (emulator, board):
        emulator.hall.bounces = bounces
        recording = board.record(1.5)
        assert analyze(recording).rpm == pytest.approx(3000, rel=0.01)
        assert_true_reading(recording, emulator.rig, within=0.03)


@pytest.mark.parametrize("capture_works", [True, False])
def test_late_bunched_and_lost_soft_interrupts(capture_works):
    """micropython/micropython issue 3894."""

    def set_capture(emulator):
        emulator.hardware.capture_works = capture_works

    rng = np.random.default_rng(1)
    options = {"board": "esp32", "sensors": ["lsm6ds3"] * 2, "before": set_capture}
    with connected(random_rig(1, rpm=9000), **options) as (emulator, board):
        board.start()
        for pause_s in [*rng.uniform(0, 0.01, 30), 0.09]:
            emulator.pause(pause_s)
            stream_for(board, 0.07)
        stream_for(board, 0.3)
        assert_true_reading(board.recording(), emulator.rig, within=0.05 if capture_works else 0.08)


def test_a_tail_of_slow_hard_interrupts():
    """micropython/micropython issue 6957."""
    with connected(random_rig(1, rpm=30_000)) as (emulator, board):
        emulator.hardware.irq_tail = 0.1
        assert_true_reading(board.record(2), emulator.rig, within=0.04)


@pytest.mark.parametrize("board_name", ["pico", "esp32"])
def test_a_reader_that_stalls_for_a_second_loses_only_counted_samples(board_name):
    """micropython/micropython pull 11850; pyserial/pyserial issue 440."""
    with connected(board=board_name) as (emulator, board):
        board.start(axes="xyz")
        stream_for(board, 1)
        emulator.run(1.0)
        stream_for(board, 2.5)
        assert min(sensor.lost_samples for sensor in board.health().sensors) > 500
        assert "samples-lost" in codes(board.recording())
        assert_true_reading(board.recording(), emulator.rig, within=0.03)


@pytest.mark.parametrize("board_name", ["pico", "esp32"])
@pytest.mark.parametrize("mishap", [lambda board: board.run(5), lambda board: board.reset()])
def test_a_long_stall_or_a_reset_restarts_the_stream(board_name, mishap):
    with connected(board=board_name) as (emulator, board):
        board.start(axes="xyz")
        stream_for(board, 0.5)
        mishap(emulator)
        stream_for(board, 4)
        assert board.health().restarts == 1
        assert_true_reading(board.recording(), emulator.rig)


def test_a_vanished_host_leaves_a_board_that_the_next_one_can_use():
    with Emulator(random_rig(1, rpm=3000)) as emulator:
        port = emulator.open()
        connect(lambda: port).start(axes="xyz")
        port.close()
        emulator.run(0.5)
        with connect(emulator.open) as board:
            recording = board.record(1)
        assert not recording.warnings
        assert_true_reading(recording, emulator.rig)


def test_a_rate_that_the_link_cannot_carry_is_refused():
    """Klipper3d/klipper pull 3143."""
    with connected(board="esp32-s3") as (emulator, board):
        emulator.link.max_baud = 230_400
        with pytest.raises(BoardError, match="cannot carry"):
            board.start(axes="xyz", rate_hz=3200)


@pytest.mark.parametrize(("max_baud", "rate_hz"), [(921_600, 3200), (460_800, 800), (115_200, 200)])
def test_a_slow_link_gets_a_lower_baud_and_rate(max_baud, rate_hz):
    """micropython/micropython pull 15909."""
    with connected(random_rig(1, rpm=1500), board="esp32-s3") as (emulator, board):
        emulator.link.max_baud = max_baud
        recording = board.record(2, axes="xyz")
        assert board.plan.sensors[0].rate.rate_hz >= rate_hz
        assert not recording.warnings
        assert (emulator.link.stalls, board.health().lost_frames) == (0, 0)
        emulator.run(0.1)
        assert emulator.link.baud == 115_200
        assert_true_reading(recording, emulator.rig, within=0.04)


def test_a_board_that_reboots_as_its_port_opens():
    """pyserial/pyserial issue 124. The emulated ESP32 always does."""
    with connected(board="esp32") as (emulator, board):
        assert emulator.time_s > 0.9
        assert board.info.board == "esp32"


@pytest.mark.parametrize("stray", [b"\x01", b"AT\r~\x00x\xf0~#01", b"\x03", b"\x03\x01"])
def test_stray_bytes_before_the_first_command(stray):
    """micropython/micropython issue 7867."""

    def send_stray(emulator):
        emulator.run(0.1)
        emulator.send(stray)
        emulator.run(0.1)

    with connected(before=send_stray) as (_, board):
        assert len(board.info.sensors) == 2


@pytest.mark.parametrize("board_name", ["pico", "esp32"])
def test_the_tick_wrap_leaves_no_trace(board_name):
    with connected(board=board_name, ticks_us=2**30 - 2_000_000) as (emulator, board):
        recording = board.record(2.5)
        assert not recording.warnings
        assert np.diff(recording.tach_s) == pytest.approx(0.02, rel=0.01)
        assert_true_reading(recording, emulator.rig)
