"""Opens jobs, each on the bench that it belongs to. Everything here blocks."""

import shutil
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from threading import Lock

from truespin.bench.bench import Bench
from truespin.demo import DemoRotor, demo_setup, is_demo
from truespin.errors import InputError
from truespin.jobs import (
    PRESETS,
    Job,
    JobFolder,
    Preset,
    Setup,
    StorageError,
    find_job,
    new_job_path,
)
from truespin.jobs.store.home import demos_folder, new_demo_path
from truespin.link import PortOpener, connect
from truespin.link.phone import Phone
from truespin.link.phyphox import host_and_ports
from truespin.phones import CAMERA, is_phone
from truespin.presenter.presenter import Presenter
from truespin.presenter.station import Station

SIMULATOR = "sim"
WELCOME = (
    "You run the machine a few times, with a small weight in the place that is shown. truespin "
    "then tells you what to fit where, and checks the result."
)


def _demo_path() -> Path:
    """Practice is kept only until the next demo, so that it never crowds out real jobs."""
    for earlier in demos_folder().glob("*"):
        with suppress(InputError, StorageError, OSError):  # it may be open in another window
            with JobFolder.open(earlier) as folder:
                practice = is_demo(folder.job.setup)
            if practice:
                shutil.rmtree(earlier)
    return new_demo_path()


class Workshop:
    """`port` is as for `link.connect`, or 'sim'."""

    def __init__(self, port: str | PortOpener | None = None) -> None:
        if is_phone(port):
            host_and_ports(str(port))  # a mistyped address is refused before any job is made
        self.port = port
        self.new_job_name = ""
        """Set when the command line names a job that is yet to be made."""
        self._new_job_path: Path | None = None
        self._port_turn = Lock()

    @property
    def presets(self) -> list[Preset]:
        """The kinds of rotor that a new job may be."""
        if not is_phone(self.port):
            return list(PRESETS.values())
        # With no tach, a job has one plane.
        others = (each for each in PRESETS.values() if each.tach and each.planes == 1)
        return [PRESETS["phone"], *(replace(each, tach=False) for each in others)]

    def find_board(self) -> str:
        if self.port == SIMULATOR:
            return "The simulator stands in for the board and the rotor."
        with self._port_turn, connect(self.port) as board:
            if isinstance(board, Phone):
                return f"Found the phone. Strap it firmly beside the bearing. {CAMERA}"
            sensors = ", ".join(f"{each.name} {each.chip}" for each in board.info.sensors)
            tach = "" if board.info.has_tach else " No tach, so choose a job without one."
            found = f"Found {board.info.board} on {board.port_name}."
            return f"{found} Sensors: {sensors or 'none'}.{tach}"

    def named(self, job: str) -> Presenter | None:
        """The job that the command line names, or None if it is still to be set up."""
        try:
            found = find_job(job)
        except InputError:
            path = Path(job)
            if path.is_file():
                raise InputError(
                    f"{job} is not a job. For a recording use `truespin analyze`, and for a run "
                    "table `truespin solve`."
                ) from None
            self.new_job_name = path.absolute().name
            self._new_job_path = path if len(path.parts) > 1 or path.is_dir() else None
            return None
        return self.resume(found)

    def resume(self, path: Path) -> Presenter:
        return self._on_bench(JobFolder.open(path))

    def begin(self, job: Job) -> Presenter:
        station = self._station(job)
        folder = JobFolder.create(self._new_job_path or new_job_path(job.setup.name), job)
        self.new_job_name, self._new_job_path = "", None
        return self._on_bench(folder, station)

    def demo(self, planes: int, seed: int = 0, *, setup: Setup | None = None) -> Presenter:
        job = Job(setup=setup or demo_setup(planes, seed))
        return self._on_bench(JobFolder.create(_demo_path(), job))

    def _on_bench(self, folder: JobFolder, station: Station | None = None) -> Presenter:
        try:
            return Presenter(folder, station or self._station(folder.job))
        except BaseException:
            folder.close()
            raise

    def _station(self, job: Job) -> Station:
        made_up = job.simulated or is_demo(job.simulated_as or job.setup)
        return self.make_station(job, simulated=made_up or self.port == SIMULATOR)

    def make_station(self, job: Job, *, simulated: bool) -> Station:
        if simulated:
            rotor = DemoRotor.for_job(job)
            return Station(Bench.for_setup(rotor.port, job.setup), rotor)
        with self._port_turn:  # a search for the board may still have the port open
            return Station(Bench.for_setup(self.port, job.setup))
