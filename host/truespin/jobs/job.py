"""A job: the facts so far, what follows from them, and the changes that a user can make."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, Self

from truespin.balance import calibrate
from truespin.balance.speeds import SAME_SPEED, speed_gap
from truespin.codes import Code, is_serious
from truespin.errors import InputError, MeasurementError
from truespin.jobs.flow import gate, run_facts
from truespin.jobs.flow.assessment import Assessment
from truespin.jobs.flow.ledger import bands_of, conditions, point_units
from truespin.jobs.flow.proving import new_proof, next_turn
from truespin.jobs.flow.run_downs import by_run_downs, chance_of_other_force
from truespin.jobs.flow.sensitivity import Proved
from truespin.jobs.flow.step import Action, Step, StepKind
from truespin.jobs.flow.steps import proposed_step, review
from truespin.jobs.flow.trials import needed_run
from truespin.jobs.flow.warnings import JobWarning
from truespin.jobs.methods.registry import method_in
from truespin.jobs.model.calibration import StoredCalibration
from truespin.jobs.model.curve import nearest
from truespin.jobs.model.field import Answers
from truespin.jobs.model.presets import Preset
from truespin.jobs.model.runs import JobRun, Plan, RigTest, RunKind
from truespin.jobs.model.setup import PointReading, Setup
from truespin.jobs.model.weights import Weight, in_plane, same_weights, without
from truespin.jobs.setup_answers import new_setup
from truespin.jobs.wording import parse_reading
from truespin.measure import Reading, Recording
from truespin.words import listed


class Job(Assessment):
    """Immutable: every change returns a new job, and a refused change leaves nothing half done."""

    @classmethod
    def like(
        cls,
        calibration: StoredCalibration,
        *,
        name: str,
        serial_number: str = "",
        setup: Setup | None = None,
    ) -> Self:
        """Another rotor of the kind that was calibrated: it needs no trial weights."""
        setup = setup or calibration.setup
        if setup is None:
            raise InputError(
                "This calibration came from a run table and holds no set-up. Give the rotor's "
                "mass, speed and radius as well."
            )
        certificate = setup.certificate.changed(serial_number=serial_number, notes="")
        planes = setup.planes
        if len(planes) == len(calibration.planes):
            named = zip(planes, calibration.planes, strict=True)
            planes = tuple(plane.changed(name=called) for plane, called in named)
        speeds = (calibration.rpm,) if calibration.rpm else setup.speeds_rpm[:1]
        # Runout belongs to the one rotor on which it was measured.
        setup = setup.changed(
            name=name, certificate=certificate, planes=planes, speeds_rpm=speeds, runout=()
        )
        return cls(setup=setup, calibration=calibration)

    @classmethod
    def set_up(
        cls, preset: Preset, answers: Answers, *, like: StoredCalibration | None = None
    ) -> Self:
        """A new job, from what the user answered to the set-up's fields."""
        if like is None:
            return cls(setup=new_setup(preset, answers))
        setup = new_setup(preset, {"planes": str(len(like.planes)), **answers})
        job = cls.like(like, name=setup.name, setup=setup)
        return job.changed(setup=job.setup.changed(certificate=setup.certificate))

    @cached_property
    def _proposed(self) -> Step:
        return proposed_step(self)

    @cached_property
    def question(self) -> JobWarning | None:
        """What the gate asks before the next spin or cut."""
        plan = self._proposed.plan
        return gate.question(self, self.outlook, plan.weights) if plan else None

    @cached_property
    def step(self) -> Step:
        return review(self, self.question) if self.question else self._proposed

    @cached_property
    def warnings(self) -> tuple[JobWarning, ...]:
        """The serious ones first."""
        failed = self.sensitivity.warning if self.sensitivity else None
        return (*filter(None, (self.question, failed)), *self.findings)

    @property
    def can_skip_test(self) -> bool:
        plan = self._proposed.plan
        return plan is not None and plan.test and self._proposed.action is Action.FIT

    def skip_test(self) -> Self:
        """Do without the test weight. The verdict then says that it was not proved."""
        if not self.can_skip_test:
            raise InputError(f"No test weight is due. {self.step.title}: {self.step.instruction}")
        return self.changed(unproved_at=len(self.runs), plan=None)

    def fit(self, weights: Iterable[Weight] | None = None) -> Self:
        """Confirm all that is now on the rotor; with None, just what the step asked for."""
        step = self.step
        if weights is None and step.action is not Action.FIT:
            raise InputError(f"There is nothing to fit now. {step.title}: {step.instruction}")
        fitted = step.weights if weights is None else tuple(weights)
        measured = self.kept_runs[-1].weights if self.kept_runs else ()
        if any(w.removed and w in self.on_rotor for w in without(measured, fitted)):
            raise InputError(
                "Metal that was removed cannot be left out of the weights. List it too, or edit "
                "the run that it was entered in."
            )
        for index in range(len(self.setup.planes)):
            method_in(self.setup, index).check_plane(in_plane(fitted, index))
        if self.proof and self.proving and next_turn(self, self.proof) is None:
            return self.changed(on_rotor=fitted, plan=None, proof=self.proof.changed(done=True))
        step = self._proposed
        only_off = step.plan is None and (step.kind is StepKind.WARNING or self.test_weight_is_on)
        if only_off and same_weights(fitted, step.weights):
            return self.changed(on_rotor=fitted, plan=None)  # they came off, and nothing is due
        if step.plan and step.plan.test and same_weights(fitted, self.runs[-1].weights):
            return self.changed(on_rotor=fitted, plan=None, unproved_at=len(self.runs))
        plan = step.plan or needed_run(self, self.ledger) or Plan(kind=RunKind.CHECK)
        if plan.test and without(self.runs[-1].weights, fitted):
            plan = Plan(kind=RunKind.CHECK)  # the balance itself was changed, so it is no test
        if not (plan.speeds_rpm and same_weights(plan.weights, fitted)):
            plan = plan.changed(
                speeds_rpm=plan.speeds_rpm if plan.replaces or plan.test else self.speeds_rpm
            )
        return self.changed(on_rotor=fitted, plan=plan.changed(weights=fitted), trim_wanted=False)

    def record(
        self,
        reading: Reading,
        *,
        recording: Recording | None = None,
        sensors: str = "",
        simulated: bool = False,
    ) -> Self:
        """Add the run that the step is waiting for. A `recording` is examined, but not kept."""
        as_found = self._awaited().kind is RunKind.INITIAL
        facts = run_facts.facts_of(self.setup, reading, recording, as_found=as_found)
        facts |= {"sensors": sensors, "simulated": simulated}
        curve, job = facts.get("curve"), self
        if curve is None or len(self.speeds_rpm) < 2 or self._awaited().test:
            return self._with_run(**facts)
        # One coast-down serves every speed of a flexible rotor's job that it passed.
        for speed in self._awaited().speeds_rpm:
            index = nearest(curve.speeds_rpm, speed)
            if speed_gap(curve.speeds_rpm[index], speed) < SAME_SPEED / 2:
                at = {
                    "rpm": curve.speeds_rpm[index],
                    "readings": curve.readings[index],
                    "curve": None,
                }
                job = job._with_run(**facts | at)
        return self._with_run(**facts) if job is self else job

    def with_run_down(self, recording: Recording) -> Self:
        """Add the run-down that followed the last run. One that is too short changes nothing."""
        last = self.runs[-1] if self.runs else None
        if last is None or last.curve or last.dropped or not last.has_phase:
            return self
        curve = run_facts.curve_of(recording.only([each.name for each in last.readings]))
        job = self._replacing([last.changed(run_down=curve)]) if curve else self
        return by_run_downs(job) if (chance_of_other_force(job) or 0) > 0.5 else job

    def record_typed(self, readings: Mapping[str, str], *, rpm: float | None = None) -> Self:
        """Add a run read from another instrument, as `{"A": "7.2 mm/s @ 238"}`: peak, and lag."""
        self._awaited()
        rpm = self._proposed.rpm if rpm is None and self.speeds_rpm else rpm
        return self._with_run(readings=self._parsed(readings), rpm=rpm, typed=True)

    def edit(
        self,
        number: int,
        *,
        weights: Iterable[Weight] | None = None,
        readings: Mapping[str, str] | None = None,
        rpm: float | None = None,
    ) -> Self:
        """Put right what was entered for a run. `readings` need hold only the points to change."""
        old = run = self.run(number)
        on_rotor = self.on_rotor
        if readings:
            by_name = {each.name: each for each in (*run.readings, *self._parsed(readings))}
            run = run.changed(
                readings=tuple(by_name.values()), typed=True, curve=None, run_down=None
            )
        if rpm is not None and rpm != run.rpm:
            run = run.changed(rpm=rpm, curve=None, run_down=None)
        if weights is not None:
            run = run.changed(weights=tuple(weights))
            if old is self.runs[-1] and same_weights(old.weights, on_rotor):
                on_rotor = run.weights
        plan = self.plan
        if plan and on_rotor is not self.on_rotor and same_weights(plan.weights, old.weights):
            plan = plan.changed(weights=on_rotor)
        return self._replacing([run], on_rotor=on_rotor, plan=plan)

    def proceed(self) -> Self:
        """Go on in spite of the serious warnings, or, after a verdict, trim once more.

        Going on past the gate's question clears the weights that it asked about, and no others.
        """
        if self.question:
            job = self.changed(cleared=self._proposed.weights)
        elif self.step.action is Action.REVIEW:
            codes = {warning.code for warning in self.warnings if warning.serious}
            job = self.changed(accepted=tuple(sorted({*self.accepted, *codes})))
        else:
            job = self.changed(trim_wanted=self.step.action is Action.DONE)
        if job.step == self.step:
            raise InputError(
                f"The job cannot go on until this is put right. {self.step.instruction}"
            )
        return job

    def prove(self, tests: Sequence[RigTest] = (), *, claim_kg_m: float | None = None) -> Self:
        """Begin to test the rig on the finished rotor. The steps then lead through the tests."""
        return self.changed(
            proof=new_proof(self, self.measured, tests, claim_kg_m), trim_wanted=False
        )

    def to_calibration(self, *, name: str | None = None) -> StoredCalibration:
        """What this job has learnt about the rig, for the next rotor of the same kind."""
        name = self.setup.name if name is None else name
        seen = self.sensitivity and self.sensitivity.proved in (Proved.BY_RUNS, Proved.BY_TEST)
        proved = self.runs[-1].made if seen else None
        if stored := self.calibration:
            return stored.changed(name=name, setup=self.setup, proved=proved or stored.proved)
        for warning in self.findings:
            if warning.serious:
                raise MeasurementError(
                    f"These runs are not good enough for a calibration. {warning.message}"
                )
        if self.uses_overlap:
            speeds = self.overlap_rpm
            each = calibrate(bands_of(self, len(speeds)).ledger, setup=conditions(self))
            learnt = StoredCalibration.of_range(each, self.points, speeds, self.resonances)
        else:
            learnt = StoredCalibration.of(calibrate(self.ledger, setup=conditions(self)))
        found = self.kept_runs[-1].fingerprint
        return learnt.changed(
            name=name, setup=self.setup, simulated=self.simulated, proved=proved,
            fingerprint=found and found.of_the_rig(),
        )  # fmt: skip

    def _parsed(self, readings: Mapping[str, str]) -> tuple[PointReading, ...]:
        units, known = point_units(self), {name.casefold(): name for name in self.points}
        parsed = []
        for typed_name, text in readings.items():
            name = known.get(typed_name.strip().casefold(), typed_name)
            if known and name not in self.points:
                raise InputError(f"There is no point '{name}'. Use {listed(self.points)}.")
            parsed.append(parse_reading(name, text, unit=units.get(name, "")))
        # A unit typed once in a new job stands for every point.
        usual = next((each.unit for each in parsed if each.unit), "")
        return tuple(r if r.unit or r.name in units else r.changed(unit=usual) for r in parsed)

    def _awaited(self) -> Plan:
        # A heavy trial is only a precaution, so a run that was made with it anyway is kept.
        heavy = self.question is not None and self.question.code == Code.HEAVY_TRIAL
        step = self._proposed if heavy else self.step
        if step.action is not Action.MEASURE or step.plan is None:
            raise InputError(f"No run is due yet. {step.title}: {step.instruction}")
        return step.plan

    def _with_run(self, **facts: Any) -> Self:
        plan = self._awaited()
        cleared = self.cleared is not None and same_weights(self.cleared, self.on_rotor)
        facts |= {"weights": self.on_rotor, "overridden": cleared or self.question is not None}
        run = JobRun(number=len(self.runs) + 1, kind=plan.kind, **facts)
        if plan.test or self.proving:
            for warning in (each for each in run.warnings if is_serious(each.code)):
                raise MeasurementError(f"This run cannot count. {warning.message}")
        if plan.test:
            tests = (*self.test_runs, run.changed(number=len(self.runs)))
            return self.changed(test_runs=tests, plan=None, cleared=None)
        if self.proof and self.proving:
            proof = self.proof.changed(runs=(*self.proof.runs, run))
            return self.changed(proof=proof, plan=None, cleared=None)
        done = self.nearest_speed(run.rpm)
        left = tuple(speed for speed in plan.speeds_rpm if self.nearest_speed(speed) != done)
        earlier = (r.changed(dropped=True) if r.number in plan.replaces else r for r in self.runs)
        return self.changed(
            runs=(*earlier, run),
            plan=plan.changed(speeds_rpm=left, replaces=()) if left else None,
            trim_wanted=False,
            cleared=self.cleared if left else None,
        )
