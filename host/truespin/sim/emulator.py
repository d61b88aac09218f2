"""The real firmware on an emulated board, with its sensors on a simulated rig."""

import random
import threading
import time
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Self

import numpy as np

from truespin.bundle import board_table, firmware_files
from truespin.errors import BoardError, InputError
from truespin.sim.board import repl
from truespin.sim.board.clock import Clock
from truespin.sim.board.hall import HallSwitch
from truespin.sim.board.machine import Hardware
from truespin.sim.board.profiles import PROFILES
from truespin.sim.board.serial_link import SerialLink, UartLink
from truespin.sim.chips import chip_models
from truespin.sim.rig import Rig

_READ_S = 0.025
_MAX_CATCH_UP_S = 0.2  # on a computer too slow to keep up, the rig's time runs slow instead
_CTRL_C = 0x03


class _PowerOff(BaseException):
    """Unwinds the firmware's thread."""


class Emulator:
    """The firmware runs in a thread of its own, but only while a caller waits in `run` or `read`.

    `sensors` names the chip at bearing A and at B, None for an empty socket. `files` adds to the
    board's flash, or with None deletes from it. `wiring` moves wires from the default pins.
    `ticks_us` is what the board's clock reads at power-up.
    """

    def __init__(
        self,
        rig: Rig,
        *,
        board: str = "pico",
        sensors: Sequence[str | None] = ("adxl345", "adxl345"),
        seed: int = 0,
        realtime: bool = False,
        files: Mapping[str, bytes | None] | None = None,
        wiring: Mapping[str, Any] | None = None,
        ticks_us: int = 0,
    ) -> None:
        profile, models = _choose("board", board, PROFILES), chip_models()
        if len(sensors) > 2:
            raise InputError("The emulated board takes one or two sensors.")
        self.rig = rig
        self.realtime = realtime
        self._ticks_us = ticks_us
        files = {**firmware_files(), **(files or {})}
        self._files = {path: content for path, content in files.items() if content is not None}

        rng = np.random.default_rng([seed, 1])
        self._clock = Clock(rig.time_s * 1e6)
        chips = {
            "ab"[end]: _choose("sensor", name, models)(
                self._clock, partial(rig.acceleration_g, end), rng.spawn(1)[0]
            )
            for end, name in enumerate(sensors)
            if name
        }
        self.chips = list(chips.values())
        self.hall = HallSwitch(self._clock, rig, rng)
        self.link = UartLink(self._clock) if profile.on_uart else SerialLink(self._clock)
        wiring = {**board_table("pins")[profile.pins], **(wiring or {})}
        for end, chip in chips.items():
            if not wiring[f"{chip.bus}_{end}"]:
                raise InputError(f"These pins have no {chip.bus.upper()} for sensor {end.upper()}.")
        self.hardware = Hardware(
            profile, self._clock, wiring, chips, self.hall, self.link, random.Random(seed)
        )

        self.plugs = 0
        """How often the cable has been pulled: a port dies with the plug that it was opened on."""
        self._plugged = True
        self._thread: threading.Thread | None = None
        self._turn = threading.RLock()
        self._resume, self._paused = threading.Semaphore(0), threading.Semaphore(0)
        self._switching_off = False
        self._crash: BaseException | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def time_s(self) -> float:
        return self._clock.now_us * 1e-6

    def open(self) -> "EmulatedPort":
        """Hand this method to `truespin.link.connect`."""
        if not self._plugged:
            raise BoardError("The simulated board is unplugged. Check the USB cable.")
        if self.hardware.profile.on_uart:
            self.reset()  # through its USB bridge's DTR and RTS lines
        return EmulatedPort(self)

    def run(self, seconds: float, *, reading: bool = False) -> None:
        """Let time pass. Unless the host is `reading`, its buffer fills."""
        with self._turn:
            end_us = self._clock.now_us + seconds * 1e6
            if not self._plugged:
                self._clock.now_us = end_us
                self.rig.time_s = max(self.rig.time_s, self.time_s)
                return
            self.link.host_reading = reading
            self._clock.at(end_us, self._hand_back)
            if self._thread is None:
                self._thread = threading.Thread(target=self._live, name="firmware", daemon=True)
                self._thread.start()
            else:
                self._resume.release()
            try:
                self._paused.acquire()
            except KeyboardInterrupt:
                self._paused.acquire(timeout=5)  # the two threads must stay in step
                raise
            if crash := self._crash:
                self.unplug()
                raise crash

    def send(self, data: bytes) -> None:
        """Bytes from the host."""
        with self._turn:
            waiting = self.link.to_board
            self.link.receive(data)
            if _CTRL_C in waiting:
                del waiting[: waiting.rindex(_CTRL_C) + 1]
                self._clock.at(0, partial(self._clock.schedule, _interrupt))

    def pause(self, seconds: float) -> None:
        """Hold up the interpreter as a garbage collection does: only hard interrupts run."""
        hold_up = partial(self._clock.spend, seconds * 1e6)
        self._clock.at(0, partial(self._clock.schedule, hold_up))

    def reset(self) -> None:
        """Restart the microcontroller. The sensors keep their power."""
        with self._turn:
            if self._thread:
                self._switching_off = True
                self._resume.release()
                self._thread.join()
            self._thread, self._crash, self._switching_off = None, None, False
            self._resume, self._paused = threading.Semaphore(0), threading.Semaphore(0)
            self._clock.reset()
            self.link.power_on()

    def unplug(self) -> None:
        with self._turn:
            self.reset()
            self._plugged = False
            self.plugs += 1

    def plug_in(self) -> None:
        with self._turn:
            if not self._plugged:
                self._plugged = True
                self.link.to_host.clear()
                for chip in self.chips:
                    chip.power_on()

    def close(self) -> None:
        self.unplug()

    def _live(self) -> None:
        try:
            self.hall.power_on()
            while True:
                try:
                    repl.boot(self.hardware, self._files, self._ticks_us)
                except KeyboardInterrupt:  # Ctrl-C while booting
                    continue
        except _PowerOff:
            pass
        except BaseException as crash:
            self._crash = crash
            self._paused.release()

    def _hand_back(self) -> None:
        if not self._switching_off:
            self._paused.release()
            self._resume.acquire()
        if self._switching_off:
            self._clock.at(0, self._hand_back)  # a `finally` in the firmware gets no further
            raise _PowerOff


class Pacer:
    """Keeps virtual time in step with the wall's."""

    def __init__(self) -> None:
        self._wall_s = time.perf_counter()  # on Windows, monotonic() moves in steps of 16 ms

    def wait(self, step_s: float) -> float:
        """Sleep until a step is due, and return how much virtual time is owed."""
        time.sleep(max(0.001, self._wall_s + step_s - time.perf_counter()))
        earlier_s, self._wall_s = self._wall_s, time.perf_counter()
        return min(self._wall_s - earlier_s, _MAX_CATCH_UP_S)


class EmulatedPort:
    """What `truespin.link` needs of a serial port, in the emulator's time."""

    name = "sim"

    def __init__(self, emulator: Emulator) -> None:
        self._emulator = emulator
        self._plug = emulator.plugs
        self._pacer = Pacer()
        emulator.link.host_open = True
        self.set_baud(115_200)

    def now(self) -> float:
        return self._emulator.time_s

    def read(self) -> bytes:
        seconds = self._pacer.wait(_READ_S) if self._emulator.realtime else _READ_S
        self._check_cable()
        self._emulator.run(seconds, reading=True)
        arrived = self._emulator.link.to_host
        data = bytes(arrived)
        arrived.clear()
        return data

    def write(self, data: bytes) -> None:
        self._check_cable()
        self._emulator.send(data)

    def set_baud(self, baud: int) -> None:
        self._emulator.link.host_baud = baud

    def close(self) -> None:
        if self._plug == self._emulator.plugs:
            self._emulator.link.host_open = False

    def _check_cable(self) -> None:
        if self._plug != self._emulator.plugs:
            raise OSError("the device was unplugged")


def _interrupt() -> None:
    raise KeyboardInterrupt


def _choose(what: str, name: str, choices: Mapping[str, Any]) -> Any:
    if name not in choices:
        raise InputError(f"There is no emulated {what} '{name}'. Use one of: {', '.join(choices)}.")
    return choices[name]
