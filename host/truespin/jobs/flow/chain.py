"""Whether the rig is still the one that made the earlier runs, and what to do if it is not."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from truespin.balance.fit.chain import Change, Kind, SensorPair, changes
from truespin.balance.policy import POLICY
from truespin.codes import Code
from truespin.jobs.flow.fingerprinting import by_sensor, whirl, x_and_y
from truespin.jobs.flow.warnings import JobWarning, Remedy
from truespin.jobs.model.fingerprint import AxisPrint, Fingerprint
from truespin.jobs.model.records import JobRecord
from truespin.jobs.model.runs import JobRun, Plan
from truespin.vectors import U95_PER_RMS
from truespin.words import listed

_SHOWS_GRAVITY_G = 0.3
_LEAST_DOUBT = 0.003  # the model of the fingerprint may itself be wrong
_ORDER_NOISE = 1.5  # times that of the 1x, from which it is taken


@dataclass(frozen=True)
class Interval:
    """From `before` (None: the calibration) to the next kept run at its speed."""

    before: JobRun | None
    after: JobRun
    changes: list[Change]

    @property
    def probability(self) -> float:
        return sum(each.probability for each in self.changes)

    @property
    def let_go(self) -> float:
        """The Bayes factor for a sensor having let go. It is small if that would have shown."""
        return max(each.bayes_factor for each in self.changes if each.kind is Kind.LET_GO)


def _pair(name: str, before: list[AxisPrint], after: list[AxisPrint], gap: float) -> SensorPair:
    """`gap` is the logarithm of the speeds' ratio."""
    both = list(zip(before, after, strict=True))
    orders = [
        (
            k,
            then * math.exp(2 * gap),
            now,
            (a.u95**2 + b.u95**2) * (_ORDER_NOISE / U95_PER_RMS) ** 2,
        )
        for a, b in both
        for k, (then, now) in enumerate(zip(a.vectors, b.vectors, strict=False), 1)
    ]
    order, then, now, variance = np.array(orders, np.complex128).reshape(-1, 4).T
    first, noise = order == 1, variance.real + 1e-24
    levels = [math.sqrt((abs(each) ** 2 + noise)[first].sum()) or 1.0 for each in (then, now)]
    means = np.array([(a.mean_g, b.mean_g) for a, b in both if None not in (a.mean_g, b.mean_g)])
    # A level axis reads the same as one whose gravity was filtered out.
    shows_gravity = means.size and np.linalg.norm(means, axis=0).max() > _SHOWS_GRAVITY_G
    floors = [math.log(b.floor / a.floor) for a, b in both if a.floor and b.floor]
    return SensorPair(
        name=name,
        before=then[~first],
        after=now[~first],
        orders=order[~first].real.astype(int),
        noise=noise[~first],
        swing=float(abs(now - then)[first].max(initial=0)),
        level=abs(math.log(levels[1] / levels[0])) if first.any() else 1.0,
        tilt_g=means[:, 1] - means[:, 0] if shows_gravity else np.zeros(0),
        floor=float(np.mean(floors)) if floors else None,
        speed_gap=abs(gap),
        whirl=whirl(x_and_y(before)) * whirl(x_and_y(after)),
    )


def _pairs(before: Fingerprint, after: Fingerprint) -> Iterator[SensorPair]:
    earlier = {(axis.name, axis.unit): axis for axis in before.axes}
    for name, axes in by_sensor(after).items():
        if shared := [axis for axis in axes if (axis.name, axis.unit) in earlier]:
            then = [earlier[axis.name, axis.unit] for axis in shared]
            yield _pair(name, then, shared, math.log(after.rpm / before.rpm))


@lru_cache(maxsize=4)
def _changes(
    prints: tuple[tuple[Fingerprint, Fingerprint], ...], odds: float
) -> list[list[Change]]:
    pairs = [list(_pairs(*each)) for each in prints]
    found = iter(changes([each for each in pairs if each], odds))
    return [next(found) if each else [] for each in pairs]


def intervals(job: JobRecord, *, disagree: bool = False) -> list[Interval]:
    """With `disagree`, the 1x does not fit the weights, which makes a change more likely."""
    stored = job.calibration.fingerprint if job.calibration else None
    kept: list[tuple[JobRun | None, JobRun]] = []
    for speed in job.speeds_rpm:
        runs = [run for run in job.runs_at(speed) if run.fingerprint]
        kept += [(None, runs[0])] if stored and runs else []
        kept += pairwise(runs)
    # Runs that were left out still show how well this rig repeats. Each is taken as coming after
    # its successor, so that a repair reads as the change that it undid.
    dropped = [
        (b, a) for a, b in pairwise(job.runs) if a.dropped and a.fingerprint and b.fingerprint
    ]
    prints = [(a.turned_print if a else stored, b.turned_print) for a, b in (*kept, *dropped)]
    found = _changes(tuple(prints), POLICY.disagreement if disagree else 1.0)
    return [Interval(*runs, its) for runs, its in zip(kept, found, strict=False) if its]


def doubt_of_sensors(job: JobRecord) -> float:
    """What the fingerprints leave of the odds that a sensor has let go: 1 unless they link the last
    run to the first, or to the calibration."""
    factors = [each.let_go for each in intervals(job)]
    linked = len(factors) >= len(job.kept_runs) - (0 if job.calibration else len(job.speeds_rpm))
    return float(np.clip(max(factors), _LEAST_DOUBT, 1)) if linked and factors else 1.0


def _in_words(change: Change, since: str) -> tuple[Code, str]:
    several = len(change.sensors) > 1
    sensors = (
        f"Sensors {listed(change.sensors)} have"
        if several
        else f"Sensor {listed(change.sensors)} has"
    )
    match change.kind:
        case Kind.LET_GO:
            return Code.SENSOR_MOVED, (
                f"{sensors} come loose or fallen off since {since}. A loose sensor reads low, "
                "however rough the rotor is. Switch off, and fix it firmly, just as it was."
            )
        case Kind.TURNED:
            return Code.SENSOR_MOVED, (
                f"{sensors} moved or been turned round since {since}. Switch off, and fix it "
                "firmly, just as it was."
            )
        case Kind.TACH:
            return Code.TACH_MOVED, (
                f"The tach or its mark has moved by about {abs(change.angle_deg):.0f}° since "
                f"{since}. Switch off, and make sure that it cannot move again."
            )
        case Kind.BACKWARDS:
            return Code.RIG_CHANGED, (
                f"The rotor seems to have turned in the other direction since {since}. Check the "
                "direction of rotation, and that the sensors have not been turned round."
            )
        case _:
            return Code.RIG_CHANGED, (
                f"The rig has changed since {since}. Check the direction of rotation, the clamps "
                "and bolts, the tach, and that each sensor is where it was."
            )


def measure_again_from(job: JobRecord, first: JobRun, summary: str) -> Remedy:
    """The runs before `first` are kept."""
    spoilt = tuple(run.number for run in job.kept_runs if run.number >= first.number)
    last = job.kept_runs[-1]
    plan = Plan(kind=last.kind, weights=last.weights, speeds_rpm=job.speeds_rpm, replaces=spoilt)
    if not job.can_redo(last.number):
        plan = plan.changed(weights=job.on_rotor)
    return Remedy(summary, lambda job: job.changed(plan=plan), "put-back")


def _start_again(job: JobRecord, first: JobRun) -> Remedy:
    earlier = [run.number for run in job.kept_runs if run.number < first.number]
    summary = "It stays as it is now: leave out the earlier runs, and make them again"
    if job.calibration:
        summary = "It stays as it is now: give up the calibration, and make trial runs"
    return Remedy(summary, lambda job: job.drop(*earlier).changed(calibration=None), "stays-so")


def _allow_for(first: JobRun, angle_deg: float) -> Remedy:
    def allowed(job: JobRecord) -> JobRecord:
        earlier = job.runs[: first.number - 1]
        turned = [run.changed(tach_deg=run.tach_deg + angle_deg) for run in earlier]
        return job.changed(runs=(*turned, *job.runs[len(earlier) :]))

    return Remedy("The tach stays where it is now: allow for it", allowed, "allow-for-tach")


def chain_warning(job: JobRecord, *, disagree: bool) -> JobWarning | None:
    changed = [
        each for each in intervals(job, disagree=disagree) if each.probability > POLICY.blame
    ]
    if not changed:
        return None
    interval = min(changed, key=lambda each: each.after.number)
    change, first = max(interval.changes, key=lambda each: each.probability), interval.after
    since = f"run {interval.before.number}" if interval.before else "the calibration"
    code, message = _in_words(change, since)
    remedies = [measure_again_from(job, first, "It is back as it was: measure again")]
    # If it reads the same after one try, it cannot be put back. A loose sensor must be, though.
    tried = (
        first.number > 1 and job.run(first.number - 1).dropped and change.kind is not Kind.LET_GO
    )
    remedies.insert(0 if tried else 1, _start_again(job, first))
    if change.kind is Kind.TACH and not job.calibration:
        remedies.insert(0, _allow_for(first, change.angle_deg))
    return JobWarning(code, message, True, tuple(remedies))
