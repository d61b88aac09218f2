"""`truespin install` against a fake board. mpremote's own file commands run on it."""

import builtins
import contextlib
import errno
import io
import stat
from types import SimpleNamespace

import pytest
from mpremote.transport import Transport, TransportError, TransportExecError

from tests.rigs import plug_in
from truespin.bundle import firmware_files
from truespin.errors import BoardError, InputError
from truespin.link import install as installer, repl
from truespin.link.board_config import ConfigChange
from truespin.link.install import install

BLOCK = 4096


class FakeBoard(Transport):
    """Executes mpremote's snippets in CPython, on a folder that stands for the flash."""

    def __init__(self, flash):
        self.flash = flash
        self.free_blocks = 300
        self.deaf_tries = 0
        self.on_write = lambda path, data: data
        self.running = True
        self.serial = SimpleNamespace(write=self._type)
        self.sys = SimpleNamespace(
            implementation=SimpleNamespace(
                name="micropython", version=(1, 25, 0, ""), _machine="Raspberry Pi Pico with RP2040"
            ),
            platform="rp2",
        )
        os = SimpleNamespace(
            chdir=lambda path: None,
            statvfs=lambda path: (BLOCK, BLOCK, 352, self.free_blocks, 0),
            ilistdir=lambda path="": [
                (each.name, stat.S_IFMT(each.stat().st_mode), 0)
                for each in (flash / path).iterdir()
            ],
            mkdir=lambda path: (flash / path).mkdir(),
            remove=lambda path: (flash / path).unlink(),
            rename=lambda old, new: (flash / old).replace(flash / new),
        )
        self.gpios = 30
        self.rename_s = 0
        modules = {"os": os, "sys": self.sys, "machine": SimpleNamespace(Pin=self._pin)}
        self._builtins = vars(builtins) | {
            "__import__": lambda name, *rest: modules.get(name) or __import__(name),
            "open": self._open,
            "print": lambda *words, **how: print(*words, **how, file=self._output),
        }

    def files(self):
        found = (path for path in self.flash.rglob("*") if path.is_file())
        return {path.relative_to(self.flash).as_posix(): path.read_bytes() for path in found}

    def _open(self, path, mode):
        if mode == "rb":
            return io.BytesIO((self.flash / path).read_bytes())
        file = self.flash / path
        file.write_bytes(b"")
        return SimpleNamespace(
            write=lambda data: file.write_bytes(file.read_bytes() + self.on_write(path, data)),
            close=lambda: None,
        )

    def _pin(self, gpio):
        if gpio >= self.gpios:
            raise TransportExecError(b"", "Traceback:\nValueError: invalid pin\n")

    def _type(self, keys):
        self.running = keys == b"\x04" and not self.in_raw_repl

    def enter_raw_repl(self, soft_reset, timeout_overall):
        self.deaf_tries -= 1
        if self.deaf_tries >= 0:
            print(b"boot noise")
            raise TransportError("could not enter raw repl")
        self.running, self.in_raw_repl = False, True
        self._names = {"__builtins__": self._builtins}

    def exit_raw_repl(self):
        self.in_raw_repl = False

    def exec(self, code, data_consumer=lambda data: None):
        self.exec_raw(code, data_consumer=data_consumer)

    def exec_raw(self, code, timeout=10, data_consumer=None):
        if "os.rename" in code and self.rename_s > timeout:
            raise TransportError("timeout waiting for first EOF reception")
        self._output = io.StringIO()
        try:
            exec(code, self._names)
        except OSError as error:
            raise TransportExecError(b"", f"Traceback:\nOSError: {error.errno}\n") from None
        data_consumer(self._output.getvalue().encode())

    def eval(self, expression):
        return eval(expression, self._names)

    def read_until(self, *arguments, **options):
        return b"soft reboot"

    def close(self):
        pass


@pytest.fixture
def board(tmp_path, monkeypatch):
    (tmp_path / "flash").mkdir()
    board = FakeBoard(tmp_path / "flash")
    monkeypatch.setattr(repl, "SerialTransport", lambda device: board)
    return board


@pytest.fixture
def newer_firmware(board, monkeypatch):
    """The board has today's firmware, and the bundle is one in which every file differs."""
    install("fake")
    files = {path: content + b"# newer\n" for path, content in firmware_files().items()}
    monkeypatch.setattr(installer, "firmware_files", lambda: files)
    return files


def test_a_new_board_gets_every_file_and_is_left_running(board):
    result = install("fake")
    assert firmware_files().items() <= board.files().items()
    assert set(result.written) == set(firmware_files())
    assert (result.micropython, result.main_backup) == ("1.25.0", None)
    assert board.running


def test_a_second_install_writes_only_what_is_damaged(board):
    install("fake")
    assert install("fake").written == ()
    (board.flash / "truespin_fw/boards/pins.py").write_text("cut sh")
    assert install("fake").written == ("truespin_fw/boards/pins.py",)


def test_an_update_keeps_the_users_files_and_drops_old_modules(board, newer_firmware):
    own = {"truespin_config.py": b"PINS = {'tach': 7}", "boot.py": b"pass", "log.csv": b"1,2"}
    own["truespin_fw/sensors/my_chip.py"] = b"DRIVER = None"
    for path, content in own.items():
        (board.flash / path).write_bytes(content)
    del newer_firmware["truespin_fw/boards/pins.py"]

    result = install("fake", may_replace_main=pytest.fail)
    assert (newer_firmware | own).items() <= board.files().items()
    assert result.removed == ("truespin_fw/boards/pins.py",)
    assert result.removed[0] not in board.files()
    assert result.has_config


def test_someones_own_main_is_kept_and_so_are_earlier_copies(board):
    (board.flash / "main.py").write_text("first")
    assert install("fake").main_backup == "main_backup.py"
    edited = firmware_files()["main.py"] + b"blink()\n"
    (board.flash / "main.py").write_bytes(edited)
    assert install("fake").main_backup == "main_backup2.py"
    files = board.files()
    assert (files["main_backup.py"], files["main_backup2.py"]) == (b"first", edited)


def test_declining_leaves_the_board_as_it_was(board):
    (board.flash / "main.py").write_text("mine")
    with pytest.raises(BoardError, match="Nothing was installed"):
        install("fake", may_replace_main=lambda backup: False)
    assert board.files() == {"main.py": b"mine"}
    assert board.running


def test_too_little_room_is_found_before_writing(board):
    board.free_blocks = 3
    with pytest.raises(BoardError, match=r"flash is full.* 12 kB are free"):
        install("fake")
    assert list(board.flash.iterdir()) == []


def flash_fills(data):
    raise OSError(errno.ENOSPC, "full")


def cable_is_pulled(data):
    raise TransportError("timeout waiting for first EOF reception")


@pytest.mark.parametrize(
    ("mishap", "words"),
    [(flash_fills, "flash is full"), (cable_is_pulled, "part-way"), (bytes.upper, "damaged")],
)
def test_a_failed_update_leaves_the_old_firmware_whole(board, newer_firmware, mishap, words):
    before = board.files()
    board.on_write = lambda path, data: mishap(data) if "pins" in path else data
    with pytest.raises(BoardError, match=words):
        install("fake")
    assert board.files() == before


def test_leftovers_of_an_interrupted_install_are_cleared(board):
    install("fake")
    before = board.files()
    for name in ("main.py", "truespin_fw/gone.py"):
        (board.flash / f"{name}.truespin-new").write_text("half")
    install("fake")
    assert board.files() == before


def test_a_board_that_is_still_booting_is_tried_again(board, capsys):
    board.deaf_tries = 1
    assert install("fake").written
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("name", "version", "platform", "words"),
    [
        ("micropython", (1, 19, 1), "rp2", r"MicroPython 1\.19\.1.* or later"),
        ("circuitpython", (9, 0, 0), "RP2040", "circuitpython, not MicroPython"),
        ("micropython", (1, 25, 0), "esp8266", r"does not run on this board \(esp8266\)"),
    ],
)
def test_an_unfit_interpreter_is_named(board, name, version, platform, words):
    board.sys.implementation = SimpleNamespace(name=name, version=version)
    board.sys.platform = platform
    with pytest.raises(BoardError, match=words):
        install("fake")
    assert board.files() == {}


@pytest.mark.parametrize("chip", ["ESP32C3", "ESP32-C6", "ESP32-S2FN4R2", "ESP32P4", "RP9999"])
def test_an_unsupported_chip_on_a_supported_port_keeps_its_files(board, chip):
    (board.flash / "main.py").write_text("mine")
    board.sys.implementation._machine = f"A module with {chip}"
    with pytest.raises(BoardError, match=f"{chip}.*nothing was written"):
        install("fake")
    assert board.files() == {"main.py": b"mine"}
    assert board.running


@pytest.mark.parametrize("machine", ["Pico 2 W with RP2350", "Pico2 with RP2350-RISCV"])
def test_a_pico_2_is_installed(board, machine):
    board.sys.implementation._machine = machine
    assert set(install("fake").written) == set(firmware_files())


def test_micropython_1_26_0_is_refused_on_an_s3s_own_usb_only(board, monkeypatch):
    vars(board.sys.implementation).update(version=(1, 26, 0), _machine="A module with ESP32S3")
    plug_in(monkeypatch, ("COM3", 0x303A), ("COM4", 0x10C4))
    with pytest.raises(BoardError, match=r"1\.26\.1 or later"):
        install("COM3")
    assert board.files() == {}
    assert install("COM4").written


def config_on(board):
    names = {}
    exec(board.files()["truespin_config.py"], {}, names)
    return names


@pytest.fixture
def running(monkeypatch):
    """The firmware answers once it is installed."""
    board = SimpleNamespace(info=SimpleNamespace(board="pico", firmware="1.0"))
    monkeypatch.setattr("truespin.link.connect", lambda device: contextlib.nullcontext(board))


def test_pins_are_chosen_altered_and_kept(board, running, cli):
    assert "SCK 2, MOSI 3, MISO 0, CS 1" in cli("install", "--port", "x", "--pins", "kusba").text
    done = cli("install", "--port", "x", "--pin", "tach=GP22", "--spi-khz", 2000, "--json").json
    assert (done["written"], done["config_backup"]) == (["truespin_config.py"], None)
    assert cli("install", "--port", "x", "--json").json["written"] == []
    absent = dict.fromkeys(["spi_b", "i2c_a", "i2c_b"])
    pins = {"spi_a": (0, 2, 3, 0, 1), **absent, "tach": 22}
    assert config_on(board) == {"PINS": pins, "SPI_HZ": 2_000_000}

    assert cli("install", "--port", "x", "--pins", "default").status == 0
    assert config_on(board) == {"PINS": {}}


def test_the_owners_config_file_is_built_on_and_kept(board, running, cli):
    own = b"# my rig\r\nPINS = {'i2c_b': [1, 26, 27]}\r\n"
    (board.flash / "truespin_config.py").write_bytes(own)
    assert "truespin_config_backup.py" in cli("install", "--port", "x", "--pin", "tach=none").text
    assert config_on(board) == {"PINS": {"i2c_b": (1, 26, 27), "tach": None}}
    assert board.files()["truespin_config_backup.py"] == own


def test_a_config_file_with_code_in_it_is_not_guessed_at(board, running, cli):
    (board.flash / "truespin_config.py").write_text("PINS = dict(tach=7)")
    assert "--pins default" in cli("install", "--port", "x", "--pin", "tach=22").text
    assert list(board.files()) == ["truespin_config.py"]


@pytest.mark.parametrize(
    ("chip", "options", "words"),
    [
        ("RP2040", "--pins kusbah", "kusba"),
        ("ESP32", "--pins kusba", "is for an RP2040"),
        ("RP2040", "--pin tacho=3", "spi_a, spi_b"),
        ("RP2040", "--pin tach=x", "tach=GPIO"),
        ("RP2040", "--pin spi_a=2,3,4,5", "bus,SCK,MOSI,MISO,CS"),
        ("RP2040", "--pin spi_a=0,10,3,4,5", "SCK of spi_a on an RP2040. Use one of: 2, 6, 18, 22"),
        ("RP2040", "--pin i2c_a=0,26,27", "Use one of: 0, 4, 8, 12, 16, 20, 24, 28"),
        ("RP2040", "--pin tach=17", "--pin i2c_a=none"),
        ("RP2040", "--pin spi_b=0,6,7,0,1", "different pins"),
        ("RP2040", "--pin spi_a=none --pin i2c_a=none", "Sensor A has no pins"),
        ("RP2040", "--spi-khz 8000", "250 to 5000 kHz"),
        ("ESP32", "--pin tach=7", "GPIO 7 cannot"),
        ("ESP32", "--pin spi_a=1,14,13,27,35", "CS of spi_a"),
        ("ESP32", "--pin spi_a=0,14,13,27,26", "Use 1 or 2"),
        ("ESP32S3", "--pin tach=19", "GPIO 19 cannot"),
    ],
)
def test_pins_that_cannot_work_are_refused_before_writing(board, cli, chip, options, words):
    board.sys.implementation._machine = f"A board with {chip}"
    outcome = cli("install", "--port", "fake", *options.split())
    assert outcome.status == 2
    assert words in outcome.text
    assert board.files() == {}


def test_an_arduino_beside_a_pico_does_not_confuse_the_search(monkeypatch):
    plug_in(monkeypatch, ("COM3", 0x2341), ("COM4", 0x2E8A))
    assert installer.find_board() == "COM4"
    plug_in(monkeypatch, ("COM3", 0x2341))
    assert installer.find_board() == "COM3"


def test_a_board_without_micropython_is_told_to_flash_it(board, cli):
    board.deaf_tries = 99
    outcome = cli("install", "--port", "fake", "--json")
    assert (outcome.status, outcome.out) == (1, "")
    assert "micropython.org/download" in outcome.err


def test_a_windows_device_path_reaches_mpremote_as_a_plain_name(board, monkeypatch):
    monkeypatch.setattr(repl, "SerialTransport", {"COM12": board}.get)
    assert install(r"\\.\COM12").written


def test_a_port_that_is_not_there(cli, tmp_path):
    outcome = cli("install", "--port", tmp_path / "ttyACM9")
    assert outcome.status == 1
    assert "ttyACM9" in outcome.err


@pytest.mark.parametrize(
    ("devices", "words"), [([], "No board was found"), (["COM3", "COM4"], "COM3, COM4. Use --port")]
)
def test_the_search_needs_exactly_one_board(cli, monkeypatch, devices, words):
    plug_in(monkeypatch, *((device, 0x2E8A) for device in devices))
    outcome = cli("install")
    assert outcome.status == 1
    assert words in outcome.text


@pytest.mark.parametrize(
    ("flags", "typed", "installs"), [([], "n\n", False), ([], "y\n", True), (["--yes"], "", True)]
)
def test_a_terminal_is_asked_before_main_is_replaced(
    board, running, cli, monkeypatch, flags, typed, installs
):
    (board.flash / "main.py").write_text("mine")
    keyboard = io.StringIO(typed)
    keyboard.isatty = lambda: True
    monkeypatch.setattr("sys.stdin", keyboard)

    outcome = cli("install", "--port", "fake", *flags)
    assert (outcome.status == 0) == installs
    assert "main_backup.py" in outcome.text
    assert board.files()["main_backup.py" if installs else "main.py"] == b"mine"


def test_firmware_that_does_not_start_is_not_called_installed(board, cli, monkeypatch):
    def silent(device):
        raise BoardError("Nothing answers.")

    monkeypatch.setattr("truespin.link.connect", silent)
    outcome = cli("install", "--port", "fake")
    assert outcome.status == 1
    assert "did not start. Nothing answers." in outcome.text


def test_flash_that_is_slow_to_rename_is_waited_for(board):
    board.rename_s = 30
    install("fake")
    assert board.files().items() >= firmware_files().items()


def test_gpio_35_is_refused_on_a_pico_2_and_taken_on_the_larger_rp2350(board):
    """The Pico SDK gives an RP2350A 30 GPIOs, and an RP2350B 48."""
    board.sys.implementation._machine = "A board with RP2350"
    change = ConfigChange(pins={"tach": 35})
    with pytest.raises(InputError, match=r"GPIO 35 cannot.* 28, 29\.$"):
        install("fake", change=change)
    assert board.files() == {}
    board.gpios = 48
    assert install("fake", change=change).pins["tach"] == 35
