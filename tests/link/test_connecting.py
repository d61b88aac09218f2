import errno
import sys
from types import SimpleNamespace

import pytest
import serial
from serial.urlhandler import protocol_loop

from tests.rigs import (
    assert_true_reading,
    changed_firmware,
    connected,
    plug_in,
    served_on,
    stream_for,
)
from truespin.bundle import firmware_files
from truespin.errors import BoardError, InputError
from truespin.link import connect, ports
from truespin.sim import Emulator, random_rig
from truespin.sim.server import Pty, Tcp


@pytest.fixture(params=["tcp", "pty"])
def served(request):
    if request.param == "pty" and sys.platform == "win32":
        pytest.skip("Windows has no pty")
    endpoint = Pty() if request.param == "pty" else Tcp("127.0.0.1:0")
    with Emulator(random_rig(1, rpm=3000)) as emulator, served_on(emulator, endpoint) as name:
        yield emulator, name


def test_an_emulated_board_is_found_and_used_through_pyserial(served, monkeypatch, tmp_path):
    emulator, name = served
    plug_in(monkeypatch, (str(tmp_path / "gone"), 0x2E8A), (name, 0x10C4))
    for port in (None, name):
        with connect(port) as board:
            assert_true_reading(board.record(0.6), emulator.rig, within=0.04)


def test_no_board(cli, monkeypatch):
    plug_in(monkeypatch, ("/dev/ttyS0", None))
    outcome = cli("measure", "--json")
    assert (outcome.status, outcome.out) == (1, "")
    assert "USB cable" in outcome.err
    assert "--port sim" in outcome.err


@pytest.mark.parametrize(
    ("code", "remedy"),
    [(errno.EACCES, "dialout"), (errno.EBUSY, "another program"), (errno.ENOENT, "no such port")],
)
def test_a_port_that_will_not_open(monkeypatch, code, remedy):
    def refuse(*_, **__):
        raise serial.SerialException(code, "could not open port")

    monkeypatch.setattr(serial, "serial_for_url", refuse)
    with pytest.raises(BoardError, match=remedy):
        connect("a port")


@pytest.mark.parametrize(
    ("cause", "remedy"),
    [
        ("PermissionError(13, 'Zugriff verweigert', None, 5)", "another program"),
        ("FileNotFoundError(2, 'Le fichier spécifié est introuvable.', None, 2)", "no such port"),
    ],
)
def test_windows_refusals_are_understood_in_any_language(cause, remedy):
    error = serial.SerialException(f"could not open port 'COM3': {cause}")
    assert remedy in str(ports.explain_open_failure("COM3", error))


def test_other_makers_boards_are_found_after_the_likely_ones(monkeypatch):
    makers = [0x2341, 0x1B4F, 0x16D0, 0x1FFB, 0x1209, 0x2E8A, 0x046D]
    found = plug_in(monkeypatch, *((f"{vendor:04X}", vendor) for vendor in makers), ("own", 7))
    found[-1].manufacturer = "MicroPython"
    assert ports.find_ports() == ["2E8A", "2341", "1B4F", "16D0", "1FFB", "1209", "own"]


def test_what_was_passed_over_is_named(monkeypatch):
    (port,) = plug_in(monkeypatch, ("COM7", 0x1D50))
    with pytest.raises(BoardError, match=r"COM7 \(1D50"):
        connect()
    port.pid = 0x614E
    with pytest.raises(BoardError, match="COM7 runs Klipper"):
        connect()


class Cp210xOnWindows(protocol_loop.Serial):
    """Opening sets RTS before DTR, and closing clears DTR before RTS."""

    states = ()

    def _drive(self, **lines):
        self.states += ((self.states[-1] if self.states else {"dtr": False}) | lines,)

    def _update_rts_state(self):
        self._drive(rts=self._rts_state)

    def _update_dtr_state(self):
        self._drive(dtr=self._dtr_state)

    def open(self):
        self._update_rts_state()
        super().open()

    def close(self):
        self._drive(dtr=False)
        self._drive(rts=False)
        super().close()


def test_opening_and_closing_on_windows_never_resets_an_esp32(monkeypatch):
    bridge = Cp210xOnWindows(timeout=0.01)
    bridge.port = "loop://"
    plug_in(monkeypatch, ("COM3", 0x10C4))
    monkeypatch.setattr(serial, "serial_for_url", lambda *_, **__: bridge)
    monkeypatch.setattr(ports, "sys", SimpleNamespace(platform="win32"))
    port = ports.SerialPort("com3")
    assert bridge.states[-1] == {"dtr": True, "rts": True}
    port.close()
    assert {"dtr": False, "rts": True} not in bridge.states


def test_a_port_name_that_is_nonsense():
    with pytest.raises(BoardError, match="Check the port's name"):
        connect("nonsense://here")


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        (dict.fromkeys(firmware_files()), "runs MicroPython, but not truespin's firmware"),
        ({"main.py": b"import time\nwhile True: time.sleep_ms(9)"}, "Nothing on sim answers"),
        (changed_firmware("wire.py", b"PROTOCOL = 1", b"PROTOCOL = 2"), "speaks protocol 2"),
    ],
)
def test_other_firmware_is_told_to_install(files, cause):
    with pytest.raises(BoardError, match=f"{cause}.*truespin install"), connected(files=files):
        pass


def test_the_firmware_is_started_from_the_prompt_without_its_main_py():
    with connected(files={"main.py": None}) as (_, board):
        assert len(board.info.sensors) == 2


def test_a_pulled_cable():
    with connected() as (emulator, board):
        board.start()
        emulator.unplug()
        with pytest.raises(BoardError, match="USB cable"):
            stream_for(board, 1)
        emulator.plug_in()
        with connect(emulator.open) as again:
            assert_true_reading(again.record(1), emulator.rig)


def test_a_sensor_that_is_gone_after_a_reset_is_missed():
    with connected() as (emulator, board):
        board.start()
        emulator.chips[1].unplug()
        emulator.reset()
        with pytest.raises(BoardError, match="Sensor B does not answer"):
            stream_for(board, 3)


@pytest.mark.parametrize(
    ("sensor", "settings", "error", "cause"),
    [
        ("mpu6050", {"rpm": 30_000}, BoardError, "260 Hz.*up to 15600 rpm.*fit an ADXL345"),
        ("mpu6500", {"rpm": 30_000}, BoardError, "up to 20000 rpm.*one sensor"),
        ("adxl345", {"rpm": 30_000, "rate_hz": 800}, BoardError, "needs a faster rate"),
        ("adxl345", {"rate_hz": 1000}, InputError, "200, 400, 800, 1600, 3200"),
        ("adxl345", {"range_g": 3}, InputError, "2, 4, 8, 16"),
        ("adxl345", {"axes": "xq"}, InputError, "x, y and z"),
    ],
)
def test_settings_that_cannot_work_are_refused(sensor, settings, error, cause):
    with connected(sensors=[sensor] * 2) as (_, board), pytest.raises(error, match=cause):
        board.start(**settings)


@pytest.mark.parametrize("address", ["0.0.0.0:5555", "127.0.0.1:x", "127.0.0.1:70000"])
def test_the_emulator_listens_on_loopback_only(cli, address):
    outcome = cli("emulate", "--listen", address)
    assert outcome.status == 2
    assert "127.0.0.1:5555" in outcome.err


@pytest.mark.parametrize("board_name", ["pico", "esp32"])
@pytest.mark.parametrize("doing", ["poll", "stop", "start"])
def test_a_frozen_board_is_reported_within_five_seconds(board_name, doing):
    with Emulator(random_rig(1), board=board_name) as emulator:
        board = connect(emulator.open)
        board.start(axes="xyz")
        board.stream_unbroken(0.5)
        emulator.pause(1000)
        frozen_s = emulator.time_s
        act = {"poll": lambda: board.stream_unbroken(60), "stop": board.stop, "start": board.start}
        with pytest.raises(BoardError, match=r"stopped answering\. Unplug") as raised, board:
            act[doing]()
        assert emulator.time_s - frozen_s < 5
    assert "install" not in str(raised.value)


def test_a_board_that_resets_and_is_slow_to_start_is_not_called_frozen():
    slow = b"import time\ntime.sleep_ms(6000)\n" + firmware_files()["main.py"]
    with connected(board="esp32", files={"main.py": slow}) as (emulator, board):
        board.start()
        emulator.reset()
        board.stream_unbroken(1)
        assert board.health().restarts == 1
