"""Whole guided jobs in which something happens that the rig model does not expect.

Every run is simulated samples and tach edges, through the real analysis. The user puts right what
the job names, or with `--ignore` never does. Seeds under 20,000 were used for tuning. The kinds in
UNSEEN were written before the detection was, and were not run while it was tuned.
"""

import argparse
import time

import numpy as np

from benchmarks.imperfect_rigs import SLIPS, Result, User
from truespin.jobs import Job
from truespin.measure import analyze
from truespin.sim.imperfections import Fault
from truespin.sim.mishaps import NAMED_BY
from truespin.sim.workshop import befall

SEEN = {
    "Both sensors fall off": Fault.SENSORS_FALL,
    "One sensor falls off": Fault.SENSOR_FALLS,
    "A sensor is refitted the other way round": Fault.SENSOR_REVERSED,
    "The rotor is driven the other way": Fault.BACKWARDS,
    "The tach is knocked by 25°": Fault.TACH_KNOCKED,
    "A clamp slackens": Fault.CLAMP_SLACKENS,
    "The rotor rubs a stop while it is rough": Fault.RUB,
    "Friction swallows 12 % of the vibration": Fault.FRICTION,
    "The drive adds a 1x force of 15 %": Fault.DRIVE,
    "The shaft is bent by 20 %": Fault.BOW,
}
UNSEEN = {
    "A sensor slides 25° round its bearing": Fault.SENSOR_SLIDES,
    "A sensor's tape peels, and it reads a third": Fault.TAPE_PEELS,
    "The sensors' leads are swapped": Fault.LEADS_SWAPPED,
}
SOUND = {
    "Perfect": None,
    "Gain scatters 4 % and phase 3°": Fault.SCATTER,
    "Response goes as unbalance^0.8": Fault.SOFTENING,
    "Response goes as unbalance^1.2": Fault.STIFFENING,
    "Warming adds 20 %": Fault.DRIFT,
    "A little of each": Fault.MILD,
}
ALARMS = {
    "sensor-moved",
    "tach-moved",
    "rig-changed",
    "test-unseen",
    "friction",
    "axis-along-shaft",
}
_RATE_HZ, _NOISE_G = 800, 0.007  # an ADXL345's noise


class Victim(User):
    """Reads the x axes, as a job does. The recording holds `axes`."""

    axes, attentive, coasts = "xyz", True, True

    def __init__(self, rig, setup, seed):
        super().__init__(rig, setup, seed)
        self.most_runs = 14
        rig.coast_down_s = np.exp(self.rng.uniform(np.log(6), np.log(30)))

    @classmethod
    def of(cls, seed: int, fault: Fault | None) -> "Victim":
        faults = [fault] if fault else []
        user = cls.at(seed, 1 + seed % 2, faults)
        befall(user.rig, faults, seed)
        return user

    def look_into(self, warning) -> None:
        for mishap in self.rig.mishaps if self.attentive else ():
            mishap.attend_to(warning)

    def measure(self, job: Job) -> Job:
        rig, own, runs = self.rig, ("A x", "B x"), len(job.runs)
        options = {"rate_hz": _RATE_HZ, "noise_g": _NOISE_G, "axes": self.axes}
        self.spin(self.setup.service_rpm)
        rig.time_s += rig.spin_up_s + self.rng.uniform(0, 5)
        if not job.step.coast:
            recording = rig.recording(3.0, **options)
            job = job.record(analyze(recording.only(own)), recording=recording)
            if len(job.runs) == runs or not self.coasts:
                return job
        rig.switch_off(after_s=1.0)
        recording = rig.recording(1 + 0.38 * rig.coast_down_s, **options)
        if len(job.runs) > runs:
            start = time.process_time()
            job = job.with_run_down(recording)
            self.result.slowest_s = max(self.result.slowest_s, time.process_time() - start)
            return job
        return job.record(analyze(recording.only(own)), recording=recording)


def row(name: str, results: list[tuple[Fault | None, Result]]) -> str:
    every = [result for _, result in results]
    cells = [
        name,
        len(every),
        sum(each.right for each in every),
        sum(each.false for each in every),
        f"{max((each.left for each in every if each.false), default=0):.1f}".replace("0.0", ""),
        sum(bool(each.codes & set(NAMED_BY.get(fault, ALARMS))) for fault, each in results),
        sum(bool(each.codes & set(SLIPS)) for each in every),
        sum(not each.verdict for each in every),
        f"{np.mean([each.runs for each in every]):.1f}",
        f"{max(each.worst for each in every):.1f}",
    ]
    return f"| {' | '.join(map(str, cells))} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=16)
    parser.add_argument("--first-seed", type=int, default=92_000)
    parser.add_argument("--tables", nargs="*", default=["seen", "unseen", "sound"])
    parser.add_argument("--rows", nargs="*", default=[], help="Words of the rows' names.")
    parser.add_argument("--axes", default="xyz", help="Those that the recordings hold.")
    parser.add_argument("--ignore", action="store_true", help="Put nothing right.")
    parser.add_argument("--no-run-downs", action="store_true")
    options = parser.parse_args()
    Victim.axes, Victim.attentive = options.axes, not options.ignore
    Victim.coasts = not options.no_run_downs
    print(
        "| What happens | Jobs | Right passes | False passes | The worst, over the limit ", end=""
    )
    print("| Named, or false alarms | User blamed | No verdict | Runs | Worst spun |")
    print("|---" * 10 + "|")
    first, slowest = options.first_seed, []
    for table, rows in {"seen": SEEN, "unseen": UNSEEN, "sound": SOUND}.items():
        together = []
        for name, fault in rows.items():
            seeds, first = range(first, first + options.jobs), first + options.jobs
            if table in options.tables and (
                not options.rows or any(w in name for w in options.rows)
            ):
                results = [(fault, Victim.of(seed, fault).guided()) for seed in seeds]
                print(row(name, results), flush=True)
                together += results
        if together:
            print(row(f"**All {table}**", together))
            slowest += [result.slowest_s for _, result in together]
    print(f"\nA job's slowest step: median {np.median(slowest):.2f} s, most {max(slowest):.2f} s.")


if __name__ == "__main__":
    main()
