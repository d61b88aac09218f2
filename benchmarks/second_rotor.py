"""Guided jobs on a rotor model that shares no code or settings with `truespin.sim`.

The rotor bounces and rocks in one direction, on supports with structural damping. Its faults have
other forms than the simulator's and the prior's. It is read in mm/s, through the public API alone.
"""

import argparse
import math
import time
from dataclasses import dataclass, field

import numpy as np

from truespin.jobs import PRESETS, Action, Job
from truespin.measure import ChannelReading, Reading

CONDITIONS = (
    "sound",
    "heavy-tailed scatter",
    "hardening mounts",
    "warming",
    "near a resonance",
    "overhung",
    "overhung, rough",
    "one noisy sensor",
    "loose part",
    "part with two seats",
)
MISTAKES = {
    "mirrored-angles",
    "weight-opposite",
    "planes-swapped",
    "trial-left-on",
    "wrong-mass",
    "weight-missing",
}
_NOISE_MM_S = 0.012


class Rotor:
    """Bearing A is at 0 and bearing B at `span`. Unbalance is in kg·m."""

    def __init__(self, condition: str, seed: int) -> None:
        self.condition, self.rng = condition, np.random.default_rng([seed, 41])
        uniform = self.rng.uniform
        planes = 2 if condition.startswith("overhung") else 1 + seed % 2
        self.mass, self.rpm = 10 ** uniform(0, 1), round(uniform(1200, 4500))
        self.span, self.gyration = uniform(0.15, 0.4), uniform(0.3, 0.5)
        self.centre = self.span * uniform(0.4, 0.6)
        self.places = self.centre + self.span * np.array([-uniform(0.2, 0.35), uniform(0.2, 0.35)])
        if planes == 1:
            self.places = np.array([self.centre])
        if condition.startswith("overhung"):
            self.centre = self.span * uniform(1.2, 1.6)
            self.places = self.centre + self.span * uniform(0.04, 0.15) * np.array([-1, 1])
        ratio = uniform(0.15, 0.35)
        if condition == "near a resonance":
            ratio = 1 + self.rng.choice([-1, 1]) * uniform(0.02, 0.1)
        self.stiffness = (
            self.mass * (ratio * self.rpm * math.tau / 60) ** 2 / 2 * uniform(0.8, 1.2, 2)
        )
        self.loss, self.tach = uniform(0.03, 0.12), self.turn()
        self.setup = self._setup(planes)
        self.found = self.turn(planes) * uniform(0.5, 1, planes)
        self.found *= uniform(8, 25) / self.share(self.found)
        self.extra = abs(self.found) * self.turn(planes) * uniform(0.7, 1.3)
        self.weights, self.starts, self.moved = 0 * self.found, 0, 0 * self.found

    def turn(self, count: int | None = None):
        return np.exp(1j * self.rng.uniform(0, math.tau, count))

    def _setup(self, planes: int):
        setup = PRESETS["other"].setup(
            name="rotor", planes=planes, radius_m=0.06, rotor_mass_kg=self.mass,
            service_rpm=self.rpm, speeds_rpm=(self.rpm,), grade=2.5,
        )  # fmt: skip
        if not self.condition.startswith("overhung"):
            return setup
        placed = [p.changed(from_a_m=at) for p, at in zip(setup.planes, self.places, strict=True)]
        return setup.changed(
            planes=placed, cg_to_a_m=self.centre, cg_to_b_m=self.span - self.centre
        )

    def share(self, unbalance) -> float:
        """Of the limit, in the worst plane or at the worst bearing."""
        if self.condition.startswith("overhung"):
            at_b = self.places / self.span
            unbalance = np.array([(1 - at_b) @ unbalance, at_b @ unbalance])
        return float(max(abs(unbalance) / self.setup.tolerance.planes_kg_m))

    @property
    def in_service(self):
        return (
            self.found
            + self.weights
            + self.moved
            + 0.15 * self.extra * (self.condition == "warming")
        )

    def influence(self, rpm: float):
        omega = rpm * math.tau / 60
        bearings = np.array([[1, -self.centre], [1, self.span - self.centre]])
        inertia = self.mass * np.diag([1, (self.gyration * self.span) ** 2])
        springs = bearings.T @ np.diag(self.stiffness * (1 - 1j * self.loss)) @ bearings
        force = omega**2 * np.array([np.ones(len(self.places)), self.places - self.centre])
        motion = np.linalg.solve(springs - omega**2 * inertia, force)
        return -1j * omega * 1e3 * self.tach * bearings @ motion

    def spin(self) -> Reading:
        rng, condition = self.rng, self.condition
        rpm = self.rpm * (1 + rng.uniform(-1, 1) * (0.02 if "resonance" in condition else 0.004))
        if condition == "loose part":
            self.moved = 0.15 * self.extra * self.turn(len(self.found))
        if condition == "part with two seats":
            self.moved = 0.15 * self.extra * rng.choice([-1, 1])
        warmth = 0.15 * math.tanh(self.starts / 2.5) * (condition == "warming")
        self.starts += 1
        self.spun = self.found + self.weights + self.moved + warmth * self.extra
        vectors, found = (self.influence(rpm) @ each for each in (self.spun, self.found))
        if condition == "hardening mounts":
            vectors = vectors * (1 + (0.3 + 0.15j) * np.tanh(abs(vectors / found)))
        scatter = 0.03 if condition in ("heavy-tailed scatter", "overhung, rough") else 0.003
        vectors = vectors * (1 + scatter * rng.standard_t(4, (2, 2)) @ [1, 1j] / math.sqrt(2))
        vectors = vectors + _NOISE_MM_S * rng.normal(size=(2, 2)) @ [1, 1j] / math.sqrt(2)
        if condition == "one noisy sensor" and len(self.found) == 1:
            vectors[0] += 0.15 * abs(found[0]) * complex(*rng.normal(size=2)) / math.sqrt(2)
        elif condition == "one noisy sensor":
            vectors[0] *= 1 + 0.15 * complex(*rng.normal(size=2)) / math.sqrt(2)
        channels = (
            ChannelReading(name, "mm/s", complex(vector), 1.73 * _NOISE_MM_S, np.empty(0))
            for name, vector in zip("AB", vectors, strict=True)
        )
        return Reading(rpm, tuple(channels))


@dataclass
class Result:
    job: Job
    verdict: str = ""
    share: float = 0.0
    worst: float = 0.0
    slowest_s: float = 0.0
    codes: set[str] = field(default_factory=set)


def guided(rotor: Rotor) -> Result:
    """The user places weights within 3° and 3 %, and takes the first remedy."""
    result, errors = Result(Job(setup=rotor.setup)), {}
    for _ in range(80):
        job, start = result.job, time.process_time()
        step = job.step
        result.slowest_s = max(result.slowest_s, time.process_time() - start)
        result.codes |= {str(warning.code) for warning in job.warnings}
        if step.action is Action.DONE:
            result.verdict = job.outcome.label if job.outcome else "no verdict"
            break
        if step.action is Action.FIT:
            result.job = job.fit()
            rng, on = rotor.rng, result.job.on_rotor
            by_hand = 1 + rng.uniform(-0.03, 0.03, len(on)) + 0.052j * rng.uniform(-1, 1, len(on))
            errors = {w: errors.get(w, new) for w, new in zip(on, by_hand, strict=True)}
            rotor.weights = 0 * rotor.found
            for weight in on:
                rotor.weights[weight.plane] += weight.unbalance_kg_m * errors[weight]
        elif step.action is Action.REVIEW:
            warning = next(w for w in job.warnings if w.serious and w.code not in job.accepted)
            result.job = warning.remedies[0].apply(job) if warning.remedies else job.proceed()
        else:
            result.job = job.record(rotor.spin())
            result.worst = max(result.worst, rotor.share(rotor.spun) / rotor.share(rotor.found))
    result.share = rotor.share(rotor.in_service)
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=96)
    parser.add_argument("--first-seed", type=int, default=50_000)
    parser.add_argument("--rows", nargs="*", default=[], help="Words of the rows' names.")
    options = parser.parse_args()
    print("| The rig | Right | False | Blamed | Runs | Worst spun | Slowest step, s |")
    print("|---" * 7 + "|")
    for condition in CONDITIONS:
        if options.rows and not any(word in condition for word in options.rows):
            continue
        seeds = range(options.first_seed, options.first_seed + options.jobs)
        results = [guided(Rotor(condition, seed)) for seed in seeds]
        cells = [
            sum(each.verdict == "pass" and each.share <= 1 for each in results),
            sum(each.verdict == "pass" and each.share > 1 for each in results),
            sum(bool(each.codes & MISTAKES) for each in results),
            f"{np.mean([len(each.job.runs) for each in results]):.1f}",
            f"{max(each.worst for each in results):.1f}",
            f"{max(each.slowest_s for each in results):.2f}",
        ]
        print(f"| {condition} | {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main()
