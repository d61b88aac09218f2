"""An emulated Pico or Pico 2 that runs MicroPython's real rp2 port, with two sensors and a tach.

The emulator is a Node process (emulator/serve.mjs) and is slower than real time. A `SteppedPort`
therefore advances it only while the host waits for bytes, and gives the host the simulated clock.
"""

import contextlib
import json
import os
import runpy
import shutil
import socket
import subprocess
from pathlib import Path

import numpy as np

from truespin.measure import analyze

CHECKOUT = Path(__file__).parents[2]
CACHE = Path(os.environ.get("TRUESPIN_PICO_CACHE") or CHECKOUT / ".cache" / "pico")
# Each board's chip, and its folder.
BOARDS = {"pico": ("rp2040", CACHE), "pico2": ("rp2350", CACHE / "pico2")}
PINS = runpy.run_path(str(CHECKOUT / "firmware/truespin_fw/boards/pins.py"))["PICO"]

CLOCK_ERRORS = {"A": +0.031, "B": -0.042}
# The 1x at each sensor's X, Y and Z: peak in g, and lag from the tach's falling edge in degrees.
VIBRATION = {
    "A": [(0.80, 40.0), (0.50, 130.0), (0.30, 285.0)],
    "B": [(0.60, 215.0), (0.90, 305.0), (0.40, 10.0)],
}
# A miss fetches 8 bytes over quad SPI at half the core's clock: about 50 cycles with the address.
FLASH_MISS_CYCLES = 50


def missing_tools(board="pico"):
    """Why the emulator cannot run here, or None if it can."""
    chip, cache = BOARDS[board]
    needed = ["micropython.bin", "micropython.symbols", f"node_modules/{chip}js"]
    if shutil.which("node") and all((cache / name).exists() for name in needed):
        return None
    return f"the emulated {board} is not set up: run `bash tests/pico/setup.sh {board}`"


class Pico(contextlib.AbstractContextManager):
    """Starts as a new board does: stock MicroPython, an empty file system, and two ADXL345."""

    def __init__(self, board="pico"):
        self.board = board
        chip, cache = BOARDS[board]
        sensors = [
            {
                "spi": PINS[f"spi_{name.lower()}"],
                "clockError": CLOCK_ERRORS[name],
                "vibration": VIBRATION[name],
                "seed": 1234567 + index,
            }
            for index, name in enumerate("AB")
        ]
        rig = json.dumps({"chip": chip, "tach": PINS["tach"], "sensors": sensors})
        self._process = subprocess.Popen(
            ["node", Path(__file__).parent / "emulator" / "serve.mjs", cache, rig],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.address = ("127.0.0.1", self._reply()["port"])
        self.url = "socket://{}:{}".format(*self.address)

    def __exit__(self, *exception):
        self._process.kill()
        self._process.communicate()

    def request(self, do, **arguments):
        print(json.dumps({"do": do, **arguments}), file=self._process.stdin, flush=True)
        return self._reply()

    def _reply(self):
        line = self._process.stdout.readline()
        if not line:
            raise RuntimeError("The emulator stopped; its error is on standard error.")
        return json.loads(line)

    def run(self, seconds):
        self.request("run", seconds=seconds)

    def time_s(self):
        return self.request("run", seconds=0)["time_s"]

    def fit(self, model):
        """Change both sensors for new ones: "adxl345" or "icm42688"."""
        self.request("fit", model=model)

    def profile(self, seconds):
        """Run on, and give the share of the time that each of MicroPython's functions took."""
        spent_s = self.request("profile", seconds=seconds)
        return {name: spent_s[name] / seconds for name in sorted(spent_s, key=spent_s.get)[::-1]}

    def spin(self, rpm):
        self.request("spin", rpm=rpm)

    def coast(self, halving_s):
        self.request("coast", halving_s=halving_s)

    def shake(self, times):
        """Make the vibration this complex number of times the usual one."""
        turn_deg = float(np.angle(times, deg=True))
        scaled = [[(abs(times) * g, lag + turn_deg) for g, lag in VIBRATION[name]] for name in "AB"]
        self.request("shake", vibration=scaled)

    def model_flash_cache(self, on):
        self.request("flash_cache", miss_cycles=FLASH_MISS_CYCLES if on else 0)

    def counters(self):
        return self.request("counters")

    def samples_made(self):
        """Each sensor's (x, y, z) counts since it was last started, whether read or not."""
        return dict(zip("AB", self.request("samples")["made"], strict=True))

    def stalled_host(self):
        """The port stays open, but the computer takes no USB packets."""
        return self._switched_on("stall")

    @contextlib.contextmanager
    def running_free(self):
        """Let time run by itself, for programs that open `url` and keep the wall's time."""
        with self._switched_on("run_free"):
            yield self.url

    @contextlib.contextmanager
    def _switched_on(self, do):
        self.request(do, on=True)
        try:
            yield
        finally:
            self.request(do, on=False)

    def open(self):
        """For `truespin.link.connect`."""
        return SteppedPort(self)


class SteppedPort:
    """A `truespin.link.Port` over the emulator's TCP socket, on simulated time."""

    def __init__(self, pico):
        self.name = pico.url
        self._pico = pico
        pico.request("await_port", is_open=False)
        self._socket = socket.create_connection(pico.address)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        pico.request("await_port", is_open=True)
        self._written = self._read = 0

    def now(self):
        return self._pico.time_s()

    def read(self):
        sent = self._pico.request("run", seconds=0.025, written=self._written)["sent"]
        data = b""
        while self._read + len(data) < sent:
            data += self._socket.recv(1 << 16)
        self._read = sent
        return data

    def write(self, data):
        self._socket.sendall(data)
        self._written += len(data)

    def set_baud(self, baud):
        """USB has no baud rate."""

    def close(self):
        self._socket.close()
        self._pico.request("await_port", is_open=False)


def stream_for(board, seconds):
    end_s = board.time_s + seconds
    while board.time_s < end_s:
        board.poll()


def ratios_to_truth(recording):
    """Each channel's measured 1x vector over the one that shook its sensor."""
    ratios = []
    for channel in analyze(recording).channels:
        sensor, axis = channel.name.split()
        peak_g, lag_deg = VIBRATION[sensor]["xyz".index(axis)]
        ratios.append(channel.vector / (peak_g * np.exp(1j * np.radians(lag_deg))))
    return np.array(ratios)


def core_load(before, after):
    """The share of the time between two readings of the counters for which the core worked."""
    return 1 - (after["idle_s"] - before["idle_s"]) / (after["time_s"] - before["time_s"])
