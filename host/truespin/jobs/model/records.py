"""What a job stores: facts only. Whatever can be worked out from them is worked out afresh."""

import math
from datetime import datetime
from typing import Annotated, Any, Self

from pydantic import AwareDatetime, Field, model_validator

from truespin.balance.policy import POLICY
from truespin.balance.speeds import SAME_SPEED, speed_gap, usual_speed
from truespin.errors import InputError
from truespin.jobs.model.calibration import StoredCalibration
from truespin.jobs.model.curve import StoredResonance
from truespin.jobs.model.runs import MAX_RUNS, JobRun, Plan, Proof, RunKind, Weights
from truespin.jobs.model.schema import Line, Stored, now
from truespin.jobs.model.setup import Setup
from truespin.jobs.model.weights import same_weights, without
from truespin.standards import Tolerance

_FEWEST_CLEAR = 3  # speeds


class JobRecord(Stored):
    """`on_rotor` is what the user last confirmed as fitted, whether or not it has been measured.

    `accepted` holds the codes of serious warnings that the user chose to go on in spite of.
    `cleared` is the one set of weights that the user chose to run although it was questioned.
    `trim_wanted` is set when the user asks for another trim although the job could end.
    `simulated_as` is the set-up that a simulated rotor was made from, if it has changed since.
    Each of the `test_runs` was made with a test weight, and has the number of the run before it.
    `unproved_at` is the number of the run after which the user did without one.
    """

    setup: Setup
    started: AwareDatetime = Field(default_factory=now)
    calibration: StoredCalibration | None = None
    runs: Annotated[tuple[JobRun, ...], Field(max_length=MAX_RUNS)] = ()
    on_rotor: Weights = ()
    plan: Plan | None = None
    unused_planes: tuple[int, ...] = ()
    accepted: tuple[Line, ...] = ()
    trim_wanted: bool = False
    simulated_as: Setup | None = None
    proof: Proof | None = None
    cleared: Weights | None = None
    test_runs: Annotated[tuple[JobRun, ...], Field(max_length=MAX_RUNS)] = ()
    unproved_at: int | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        planes = range(len(self.setup.planes))
        if [run.number for run in self.runs] != list(range(1, len(self.runs) + 1)):
            raise InputError("The runs are not numbered 1, 2, 3 and so on.")
        weights = [*self.on_rotor, *(self.plan.weights if self.plan else ())]
        weights += [weight for run in self.runs + self.test_runs for weight in run.weights]
        for plane in (*(weight.plane for weight in weights), *self.unused_planes):
            if plane not in planes:
                raise InputError(f"There is no plane {plane + 1}: this job has {len(planes)}.")
        if set(self.unused_planes) == set(planes):
            raise InputError("At least one plane must stay in use.")
        for number in self.plan.replaces if self.plan else ():
            self.run(number)
        phased = {run.has_phase for run in self.kept_runs}
        if len(phased) > 1:
            raise InputError(
                "Some runs have a phase and some have none. Give every reading its phase, like "
                "7.2 @ 238, or drop the runs of the other kind."
            )
        if False in phased and (len(planes) > 1 or len(self.setup.speeds_rpm) > 1):
            raise InputError(
                "Amplitudes alone serve one plane at one speed. Give each reading its phase, "
                "like 7.2 @ 238, or check the tach."
            )
        if self.calibration and len(self.calibration.planes) != len(planes):
            raise InputError("The calibration is for another number of planes than this job's.")
        if self.calibration and len(self.setup.speeds_rpm) > 1:
            raise InputError("A calibration holds at one speed only. Give one, or make trials.")
        return self

    @property
    def kept_runs(self) -> tuple[JobRun, ...]:
        return tuple(run for run in self.runs if not run.dropped)

    @property
    def last_measured(self) -> datetime:
        return max((run.made for run in self.kept_runs), default=self.started)

    @property
    def initial_runs(self) -> tuple[JobRun, ...]:
        return tuple(run for run in self.kept_runs if run.kind is RunKind.INITIAL)

    @property
    def came_with(self) -> Weights:
        """What was on the rotor when it was first measured."""
        initial = self.initial_runs or [run for run in self.runs if run.kind is RunKind.INITIAL]
        return initial[-1].weights if initial else ()

    @property
    def planes_in_use(self) -> tuple[int, ...]:
        return tuple(k for k in range(len(self.setup.planes)) if k not in self.unused_planes)

    @property
    def setup_in_use(self) -> Setup:
        """Without the planes that were left out."""
        if not self.unused_planes:
            return self.setup
        return self.setup.changed(planes=[self.setup.planes[k] for k in self.planes_in_use])

    @property
    def tolerance(self) -> Tolerance:
        """Shared between the planes in use."""
        return self.setup_in_use.tolerance

    @property
    def permitted_kg_m(self) -> tuple[float, ...]:
        """What each plane in use may keep, at any angle."""
        planes_m = self.setup_in_use.planes_m
        return (self.tolerance.in_planes(planes_m) if planes_m else self.tolerance).planes_kg_m

    @property
    def proving(self) -> bool:
        return self.proof is not None and not self.proof.done

    @property
    def test_run(self) -> JobRun | None:
        """The one that followed the last run, if any did."""
        return next((r for r in self.test_runs[-1:] if r.number == len(self.runs)), None)

    @property
    def test_weight_is_on(self) -> bool:
        """Whether it has been run, or given up, and is yet to come off."""
        return self.test_run is not None and same_weights(self.test_run.weights, self.on_rotor)

    @property
    def can_cancel(self) -> bool:
        return (
            self.trim_wanted or self.proving or (self.plan is not None and bool(self.plan.replaces))
        )

    def require_no_real_runs(self) -> None:
        """Call this before the simulator makes a run for the job."""
        if not self.simulated and (self.kept_runs or self.calibration):
            raise InputError(
                f"'{self.setup.name}' rests on real readings, which the simulator's must not "
                "join. Open it without --port sim, or practise on a new job."
            )

    @property
    def simulated(self) -> bool:
        """Whether any of the data came from the simulator."""
        inherited = self.calibration is not None and self.calibration.simulated
        return inherited or any(run.simulated for run in self.kept_runs)

    @property
    def speeds_rpm(self) -> tuple[float, ...]:
        """The balancing speeds: the set-up's, or else the calibration's or the first run's."""
        if self.setup.speeds_rpm:
            return tuple(sorted(self.setup.speeds_rpm))
        known = [self.calibration.rpm] if self.calibration else []
        known += [run.rpm for run in self.kept_runs]
        return tuple(rpm for rpm in known if rpm)[:1]

    def nearest_speed(self, rpm: float | None) -> float | None:
        """The balancing speed that a run at `rpm` counts for."""
        return min(self.speeds_rpm, key=lambda s: abs(math.log(s / (rpm or s))), default=None)

    def runs_at(self, speed_rpm: float | None) -> tuple[JobRun, ...]:
        return tuple(run for run in self.kept_runs if self.nearest_speed(run.rpm) == speed_rpm)

    def held_rpm(self, speed_rpm: float, *, leaving_out: tuple[int, ...] = ()) -> float:
        """The speed that runs must match: the one that the rig really held for this setting."""
        stored = self.calibration
        if stored and stored.rpm and not stored.curve:
            return stored.rpm
        runs = [run for run in self.runs_at(speed_rpm) if run.number not in leaving_out]
        speeds = [run.rpm for run in runs if run.rpm and not run.curve]
        if not speeds and self.overlap_rpm:
            return self.overlap_rpm[-1]
        speeds = speeds or [run.rpm for run in runs if run.rpm]
        # A motor may run well below its nameplate speed, so that only breaks a tie.
        return usual_speed([*speeds, speed_rpm] if len(speeds) in (0, 2) else speeds)

    @property
    def coasts(self) -> bool:
        """Whether the next run is to be a coast-down. The first may be of either kind."""
        if self.kept_runs:
            return self.kept_runs[-1].curve is not None or self.setup.coast
        return self.setup.coast or bool(self.calibration and self.calibration.curve)

    @property
    def resonances(self) -> tuple[StoredResonance, ...]:
        """Those that the coast-downs showed, each once. A balanced rotor hides them."""
        curves = [
            run.curve for run in self.kept_runs if run.curve and run.kind is not RunKind.CHECK
        ]
        found = [each for curve in curves for each in curve.resonances]
        found += (
            self.calibration.curve.resonances if self.calibration and self.calibration.curve else ()
        )
        distinct: list[StoredResonance] = []
        for each in found:
            if all(speed_gap(each.rpm, other.rpm) > SAME_SPEED for other in distinct):
                distinct.append(each)
        return tuple(sorted(distinct, key=lambda each: each.rpm))

    @property
    def overlap_rpm(self) -> tuple[float, ...]:
        """The speeds that every coast-down has, less those near a resonance if enough are left."""
        ladders = [set(run.curve.speeds_rpm) for run in self.kept_runs if run.curve]
        if self.calibration and self.calibration.curve:
            ladders.append(set(self.calibration.curve.speeds_rpm))
        shared = sorted(set.intersection(*ladders)) if ladders else []
        spoilt = [(each.low_rpm, each.high_rpm) for each in self.resonances]
        clear = [rpm for rpm in shared if not any(low <= rpm <= high for low, high in spoilt)]
        return tuple(clear if len(clear) >= _FEWEST_CLEAR else shared)

    @property
    def uses_overlap(self) -> bool:
        """Whether runs are compared over a range of speeds. One steady run narrows it to one."""
        steady = self.calibration is not None and self.calibration.curve is None
        return not steady and all(run.curve for run in self.kept_runs) and len(self.overlap_rpm) > 1

    def compared(self, run: JobRun) -> JobRun:
        """The run at the one speed at which it stands beside the others."""
        speed = self.nearest_speed(run.rpm) if run.curve else None
        return run.near(self.held_rpm(speed)) if speed else run

    @property
    def most_runs(self) -> int:
        """After so many, more are not likely to settle it. A trim with no tach takes four."""
        no_phase = bool(self.runs) and not self.runs[-1].has_phase
        each_speed = POLICY.most_runs + max(0, len(self.setup.planes) - 2)
        each_speed = POLICY.most_runs_without_phase if no_phase else each_speed
        return each_speed * max(1, len(self.speeds_rpm))

    @property
    def has_repeat(self) -> bool:
        states = [(frozenset(run.weights), self.nearest_speed(run.rpm)) for run in self.kept_runs]
        return len(set(states)) < len(states)

    @property
    def repeated_last(self) -> bool:
        """Whether the last run had the very weights of the one before it at its speed."""
        runs = self.runs_at(self.nearest_speed(self.kept_runs[-1].rpm)) if self.kept_runs else ()
        return len(runs) > 1 and same_weights(runs[-1].weights, runs[-2].weights)

    def run(self, number: int) -> JobRun:
        if not 1 <= number <= len(self.runs):
            raise InputError(f"There is no run {number}: this job has {len(self.runs)}.")
        return self.runs[number - 1]

    def can_redo(self, number: int) -> bool:
        """Not once metal has been removed or welded on since that run."""
        return not any(w.permanent for w in without(self.on_rotor, self.run(number).weights))

    def redo(self, number: int) -> Self:
        """Measure a run again. It stays in the job until the new one is made."""
        run = self.run(number)
        if not self.can_redo(number):
            raise InputError(
                f"Run {number} cannot be repeated: metal was removed or welded on since. Drop it."
            )
        speed = self.nearest_speed(run.rpm)
        speeds = (speed,) if speed else ()
        return self.changed(
            plan=Plan(kind=run.kind, weights=run.weights, speeds_rpm=speeds, replaces=(number,))
        )

    def drop(self, *numbers: int) -> Self:
        """Leave runs out. They stay in the file, and `restore` brings one back."""
        dropped = [self.run(number).changed(dropped=True) for number in numbers]
        return self._replacing(dropped, plan=self._plan_in_hand())

    def restore(self, number: int) -> Self:
        return self._replacing([self.run(number).changed(dropped=False)], plan=self._plan_in_hand())

    def cancel(self) -> Self:
        """Give up a redo, a repeated trial or a trim that was asked for and is not yet fitted.

        A proof that is under way is given up too, and its test weight then comes off.
        """
        if self.proof and self.proving:
            plan = Plan(kind=RunKind.CHECK, weights=self.proof.base, speeds_rpm=self.speeds_rpm)
            return self.changed(
                proof=None, plan=None if same_weights(plan.weights, self.on_rotor) else plan
            )
        return self.changed(plan=self._plan_in_hand(), trim_wanted=False)

    def _plan_in_hand(self) -> Plan | None:
        """The plan, if its weights are on the rotor and waiting to be measured."""
        plan = self.plan
        waiting = plan and not plan.replaces and same_weights(plan.weights, self.on_rotor)
        return plan if waiting else None

    def _replacing(self, changed: list[JobRun], **fields: Any) -> Self:
        by_number = {run.number: run for run in changed}
        return self.changed(runs=tuple(by_number.get(r.number, r) for r in self.runs), **fields)
