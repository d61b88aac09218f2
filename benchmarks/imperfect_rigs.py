"""Whole guided jobs on rigs with a workshop's faults, beside the textbook method.

The user follows each step, places every weight within 3° and 3 %, and takes the first remedy. A
pass is false if the true unbalance in service is over the limit. Seeds under 20,000 were used for
tuning; the manual's figures are from the default ones.
"""

import argparse
import math
import time
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from truespin.arrays import Complexes
from truespin.demo import told_of
from truespin.jobs import PRESETS, Action, Job, JobWarning, Setup, Weight
from truespin.measure import ChannelReading, Reading, analyze
from truespin.sim import Rig
from truespin.sim.imperfections import Fault
from truespin.sim.workshop import GRADE, workshop_rig
from truespin.standards import Verdict, judge_balance

ROWS = {
    "Perfect": (),
    "Gain scatters 4 % and phase 3°": (Fault.SCATTER,),
    "Response goes as unbalance^0.8": (Fault.SOFTENING,),
    "Response goes as unbalance^1.2": (Fault.STIFFENING,),
    "Warming adds 20 %": (Fault.DRIFT,),
    "A loose part of 5 %": (Fault.LOOSE,),
    "A loose part of 20 %": (Fault.VERY_LOOSE,),
    "Speed ±5 %, soft supports": (Fault.SPEED,),
    "Speed ±5 %, stiff supports": (Fault.SPEED, Fault.STIFF),
    "Speed ±2 %, near a resonance": (Fault.RESONANCE,),
    "Planes 6 to 15 % of the span apart": (Fault.CLOSE_PLANES,),
    "The same, overhung": (Fault.OVERHUNG,),
    "A neighbour 1 to 3 % off the speed": (Fault.NEIGHBOUR,),
    "A tach 1 ms late, speed ±5 %": (Fault.TACH_DELAY, Fault.SPEED),
    "A tach magnet that comes off": (Fault.MAGNET,),
    "A little of each": (Fault.MILD,),
}
UNSEEN = {"A bow of 20 %": (Fault.BOW,), "Uneven blade pitch of 20 %": (Fault.PITCH,)}
SLIPS = (
    "mirrored-angles",
    "weight-opposite",
    "planes-swapped",
    "trial-left-on",
    "wrong-mass",
    "weight-missing",
)
_NOISE_G = 3e-4  # an ADXL345's 1x after a few seconds
_MOST_RUNS = 10


def setup_of(rig: Rig, faults: Collection[Fault]) -> Setup:
    setup = PRESETS["other"].setup(
        name="rotor",
        planes=rig.rotor.plane_count,
        radius_m=rig.radius_m,
        rotor_mass_kg=rig.mass_kg,
        service_rpm=rig.rpm,
        speeds_rpm=(rig.rpm,),
        clockwise=rig.clockwise,
        grade=GRADE,
    )
    return told_of(setup, rig, faults)


@dataclass
class Result:
    verdict: str = ""
    within: bool = False
    runs: int = 0
    worst: float = 1.0
    codes: set[str] = field(default_factory=set)
    loose_named_at: float = math.inf
    slowest_s: float = 0.0
    job: Job | None = None
    left: float = 0.0

    @property
    def right(self) -> bool:
        return self.verdict == "pass" and self.within

    @property
    def false(self) -> bool:
        return self.verdict == "pass" and not self.within


class User:
    def __init__(self, rig: Rig, setup: Setup, seed: int) -> None:
        self.rig, self.setup, self.result = rig, setup, Result()
        self.rng = np.random.default_rng([seed, 3])
        self.noise_g, self.most_runs = _NOISE_G, _MOST_RUNS
        self._on: list[tuple[Weight, Weight, complex]] = []
        self._found = self.share(rig.unbalance_kg_m)

    @classmethod
    def at(cls, seed: int, planes: int, faults: Collection[Fault]) -> "User":
        rig = workshop_rig(seed, planes, faults)
        return cls(rig, setup_of(rig, faults), seed)

    def share(self, unbalance_kg_m: Complexes) -> float:
        setup = self.setup
        judged = judge_balance(setup.tolerance, list(unbalance_kg_m), planes_m=setup.planes_m)
        return max(plane.residual_kg_m / plane.permitted_kg_m for plane in judged.planes)

    def by_hand(self, weight: Weight | None = None) -> complex:
        return (1 + self.rng.uniform(-0.03, 0.03)) * np.exp(
            1j * math.radians(self.rng.uniform(-3, 3))
        )

    def fitted(self, job: Job, weight: Weight) -> Weight:
        """What is really fitted when this weight is asked for."""
        return weight

    def mount(self, job: Job) -> None:
        """A piece keeps its error for as long as it stays on."""
        before, self._on = self._on, []
        for weight in job.on_rotor:
            same = next((each for each in before if weight in each[:2]), None)
            if same:
                before.remove(same)
            self._on.append(same or (weight, self.fitted(job, weight), self.by_hand(weight)))
        totals = np.zeros(len(self.setup.planes), complex)
        for _, really, error in self._on:
            totals[really.plane] += really.unbalance_kg_m * error
        self.rig.set_weights(totals)

    def spin(self, rpm: float | None = None) -> None:
        rig = self.rig
        rig.running = False
        rig.switch_on(rpm)
        self.result.runs += 1
        spun = rig.unbalance_kg_m + rig.weights_kg_m
        spun = rig.imperfections.spinning(spun) if rig.imperfections else spun
        self.result.worst = max(self.result.worst, self.share(spun) / self._found)

    def read(self, rpm: float | None = None) -> Reading:
        """A neighbour has to be told apart by the real analysis. Otherwise that adds only time."""
        self.spin(rpm)
        rig = self.rig
        if rig.disturbances:
            rig.time_s += rig.spin_up_s + self.rng.uniform(0, 5)
            return analyze(rig.recording(6.0, rate_hz=800))
        noise = self.rng.normal(0, self.noise_g / math.sqrt(2), (2, 2)) @ [1, 1j]
        vectors = rig.true_vectors_g()[:, 0] + noise
        channels = (
            ChannelReading(name, "g", complex(vector), 1.73 * self.noise_g, np.empty(0))
            for name, vector in zip(("A x", "B x"), vectors, strict=True)
        )
        return Reading(rig.actual_rpm, tuple(channels))

    def measure(self, job: Job) -> Job:
        return job.record(self.read(job.step.rpm))

    def look_into(self, warning: JobWarning) -> None:
        """Put right whatever a warning names."""

    def guided(self, job: Job | None = None) -> Result:
        job, result = job or Job(setup=self.setup), self.result
        for _ in range(8 * self.most_runs):
            start = time.process_time()
            step = job.step
            result.slowest_s = max(result.slowest_s, time.process_time() - start)
            result.codes |= {warning.code for warning in job.warnings}
            if "loose-part" in result.codes or step.instruction.count("Something is loose"):
                result.loose_named_at = min(result.loose_named_at, result.runs)
            if step.action is Action.DONE:
                result.verdict = job.outcome.label if job.outcome else "no verdict"
                break
            if step.action is Action.FIT:
                job = job.fit()
                self.mount(job)
            elif step.action is Action.REVIEW:
                warning = next(w for w in job.warnings if w.serious and w.code not in job.accepted)
                self.look_into(warning)
                job = warning.remedies[0].apply(job) if warning.remedies else job.proceed()
            elif result.runs - len(job.test_runs) - step.plan.test >= self.most_runs:
                break
            else:
                job = self.measure(job)
        result.job, result.left = job, self.share(self.rig.true_unbalance_kg_m)
        result.within = result.left <= 1
        return result

    def textbook(self) -> Result:
        """One trial a plane, then trims with the same coefficients until a reading is within."""
        rig, planes = self.rig, len(self.setup.planes)

        def read(weights: Complexes) -> Complexes:
            rig.set_weights(weights)
            return np.array([channel.vector for channel in self.read().channels])

        found = read(np.zeros(planes))
        trial = 0.6 * abs(rig.unbalance_kg_m).max()  # a better guess than a user could make
        effects = [(read(trial * self.by_hand() * each) - found) / trial for each in np.eye(planes)]
        left = np.linalg.lstsq(np.transpose(effects), found)[0]
        weights = np.zeros(planes, complex)
        while self.result.runs < _MOST_RUNS and self.result.verdict != Verdict.PASS:
            weights = weights - left * [self.by_hand() for _ in left]
            left = np.linalg.lstsq(np.transpose(effects), read(weights))[0]
            self.result.verdict = "pass" if self.share(left) <= 1 else ""
        self.result.within = self.share(rig.true_unbalance_kg_m) <= 1
        return self.result


def jobs(faults: Collection[Fault], seeds: range, way=User.guided, user=User) -> list[Result]:
    return [way(user.at(seed, 1 + seed % 2, faults)) for seed in seeds]


HEADER = (
    "| The rig | Jobs | Right passes | False passes | Ended with a reason | No verdict | Runs "
    "| Worst spun | Blamed | Textbook: right | false |\n" + "|---" * 11 + "|"
)


def row(name: str, ours: list[Result], theirs: list[Result]) -> str:
    cells = [
        name,
        len(ours),
        sum(each.right for each in ours),
        sum(each.false for each in ours),
        sum(each.verdict not in ("", "pass") for each in ours),
        sum(not each.verdict for each in ours),
        f"{np.mean([each.runs for each in ours]):.1f}",
        f"{max(each.worst for each in ours):.1f}",
        sum(bool(each.codes & set(SLIPS)) for each in ours),
        sum(each.right for each in theirs),
        sum(each.false for each in theirs),
    ]
    return f"| {' | '.join(map(str, cells))} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=60)
    parser.add_argument("--first-seed", type=int, default=70_000)
    parser.add_argument("--rows", nargs="*", default=[], help="Words of the rows' names.")
    options = parser.parse_args()
    print(HEADER)
    ours, theirs = [], []
    for place, (name, faults) in enumerate((ROWS | UNSEEN).items()):
        if not options.rows or any(word in name for word in options.rows):
            first = options.first_seed + place * options.jobs
            seeds = range(first, first + options.jobs)
            these, those = jobs(faults, seeds), jobs(faults, seeds, User.textbook)
            print(row(name, these, those), flush=True)
            if name in ROWS:
                ours, theirs = ours + these, theirs + those
            if Fault.VERY_LOOSE in faults:
                named = sum(each.loose_named_at <= 7 for each in these)
                print(f"| (named as loose within 7 runs) | {len(these)} | {named} |")
    print(row("All but bow and pitch", ours, theirs))
    slowest = [each.slowest_s for each in ours]
    print(f"\nA job's slowest step: median {np.median(slowest):.2f} s, most {max(slowest):.2f} s.")


if __name__ == "__main__":
    main()
