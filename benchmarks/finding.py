"""How long a search takes among many jobs: `python -m benchmarks.finding [JOBS]`.

The jobs are copies of one simulated two-plane job, each with its own paperwork.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from unittest import mock

from truespin.demo import DemoRotor, run_unattended
from truespin.jobs import Certificate, JobFolder, find_jobs
from truespin.jobs.store.home import JOB_FILE, home
from truespin.jobs.store.stored_file import write_stored

CUSTOMERS = ("Müller", "Вентилятор", "Łódź Motors", "Acme")


def timed(label: str, task: Callable[[], object], repeats: int = 1) -> None:
    """CPU time too, since the clock's depends on what else the machine is doing."""
    clock_s, cpu_s = [], []
    for _ in range(repeats):
        clock, cpu = time.perf_counter(), sum(os.times()[:4])
        task()
        clock_s.append(time.perf_counter() - clock)
        cpu_s.append(sum(os.times()[:4]) - cpu)
    print(f"{label:<44}{statistics.median(clock_s):6.2f} s, CPU {statistics.median(cpu_s):.2f} s")


def main(count: int) -> None:
    with DemoRotor(realtime=False) as demo:
        job = run_unattended(demo).job
    with mock.patch("os.fsync"):
        for number in range(count):
            paper = Certificate(serial_number=f"SN-{number:05d}", customer=CUSTOMERS[number % 4])
            copy = job.model_copy(update={"setup": job.setup.changed(certificate=paper)})
            write_stored(home() / "jobs" / str(number) / JOB_FILE, "job", copy)
    print(f"{count} jobs of {len(job.runs)} runs")
    timed("Building the index", lambda: find_jobs("no such job"))
    timed("20 verdicts that the index lacks", lambda: find_jobs("muller", limit=20))
    assert find_jobs("lodz sn-00002").total == 1
    timed("A search with one match", lambda: find_jobs("lodz sn-00002"), 5)
    timed("A search that matches a quarter, 20 shown", lambda: find_jobs("muller", limit=20), 5)
    timed("Opening and closing a job", lambda: JobFolder.open("1").close(), 3)
    command = [sys.executable, "-m", "truespin", "job", "list", "--find", "muller"]
    timed("The whole command", lambda: subprocess.run(command, check=True, capture_output=True), 3)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["TRUESPIN_HOME"] = folder
        main(int(sys.argv[1]) if sys.argv[1:] else 5000)
