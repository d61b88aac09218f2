"""A simulated rotor with a hidden unbalance, and a whole job done on it unattended.

The job sees only the emulated board's bytes. The truth is read only to compare with, afterwards.
"""

import math
import re
import zlib
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from truespin.bench.bench import Bench
from truespin.bench.snapshot import Snapshot
from truespin.errors import InputError, MeasurementError
from truespin.jobs import (
    PRESETS,
    Action,
    Certificate,
    Job,
    Setup,
    StepKind,
    Weight,
    Wording,
    unbalances,
)
from truespin.jobs.flow.reach import advised_rpm
from truespin.jobs.model.presets import preset_named
from truespin.jobs.setup_answers import new_setup
from truespin.link import PortOpener
from truespin.sim import Bearing, Emulator, Rig, RigidRotor
from truespin.sim.imperfections import Fault
from truespin.sim.mishaps import MISHAPS
from truespin.sim.specimens import SPECIMENS, Specimen
from truespin.sim.workshop import befall, spoil
from truespin.units import STANDARD_GRAVITY, Quantity, Units
from truespin.vectors import angle_deg

_SERIAL = re.compile(rf"SIM-(\d{{1,30}})((?: (?:{'|'.join(Fault)}))*)")
_MACHINE = "Simulated rotor"


def demo_setup(
    planes: int = 2,
    seed: int = 0,
    *,
    faults: Sequence[Fault] = (),
    coast: bool = False,
    preset: str = "",
) -> Setup:
    """A fan for one plane, and a drum with a ring of holes at each end for two; or else a rotor
    of the kind that a `preset` names."""
    if planes not in (1, 2):
        raise InputError(f"The demo has 1 or 2 planes, not {planes}.")
    if not 0 <= seed < 10**30:
        raise InputError(f"The seed must be a whole number from 0 up, not {seed}.")
    if preset:
        kind = preset_named(preset)
        answers = SPECIMENS[kind.name].answers
        setup = new_setup(kind, {"name": f"Demo {kind.name}", "speeds": answers["rpm"]} | answers)
    else:
        setup = PRESETS["fan" if planes == 1 else "other"].setup(
            name="Demo fan" if planes == 1 else "Demo drum",
            planes=planes,
            positions=6 if planes == 1 else 12,
            radius_m=0.06,
            rotor_mass_kg=4.0,
            service_rpm=2400,
            speeds_rpm=(2400,),
            grade=6.3 if planes == 1 else 2.5,
        )
    paper = Certificate(machine=_MACHINE, serial_number=" ".join([f"SIM-{seed}", *faults]))
    setup = setup.changed(certificate=paper, coast=coast)
    return told_of(setup, rig_for(setup), faults)


def told_of(setup: Setup, rig: Rig, faults: Collection[Fault]) -> Setup:
    """The set-up, with what a careful user would measure on a rig that has these faults."""
    rotor, placed = rig.rotor, {Fault.CLOSE_PLANES, Fault.OVERHUNG} & set(faults)
    if placed and len(setup.planes) == 2 and isinstance(rotor, RigidRotor):
        a_m, b_m = (bearing.position_m for bearing in rotor.bearings)
        places = zip(setup.planes, rotor.planes_m, strict=True)
        planes = [plane.changed(from_a_m=at_m - a_m) for plane, at_m in places]
        setup = setup.changed(cg_to_a_m=-a_m, cg_to_b_m=b_m, planes=planes)
    if Fault.MAGNET in faults and rig.imperfections:
        magnet_kg = float(f"{np.abs(rig.imperfections.magnet).max() / rig.radius_m:.2g}")
        setup = setup.changed(magnet_kg=magnet_kg, magnet_radius_m=rig.radius_m, magnet_plane=1)
    return setup


def is_demo(setup: Setup) -> bool:
    paper = setup.certificate
    return paper.machine == _MACHINE and bool(_SERIAL.fullmatch(paper.serial_number))


def _specimen_for(setup: Setup) -> tuple[Specimen | None, float]:
    """The rotor that this one is like, and how many times as heavy this is."""
    own_way = setup.planes[0].correction or (
        is_demo(setup) and setup.preset not in ("fan", "other")
    )
    if not own_way or (specimen := SPECIMENS.get(setup.preset)) is None:
        return None, 1.0
    return specimen, setup.rotor_mass_kg / Units.METRIC.parse(
        specimen.answers["mass"], Quantity.ROTOR_MASS
    )


def rig_for(setup: Setup) -> Rig:
    """A rigid rotor on soft supports that fits the set-up, the same one every time."""
    serial = setup.certificate.serial_number
    named = _SERIAL.fullmatch(serial)
    seed = int(named[1]) if named else zlib.crc32(f"{setup.name}\n{serial}".encode())
    faults = [Fault(name) for name in named[2].split()] if named else []
    count, mass_kg = len(setup.planes), setup.rotor_mass_kg
    speeds = setup.speeds_rpm or (advised_rpm(setup) or setup.service_rpm,)
    specimen, like = _specimen_for(setup)
    mass_kg += like * specimen.carried_kg if specimen else 0
    omega = min(speeds) * math.tau / 60
    natural, half_span_m = omega / 5, 0.1 * mass_kg ** (1 / 3)
    # The supports depend on nothing random, so a calibration holds from one rotor to the next.
    bearings = [
        Bearing(
            position_m=side * half_span_m,
            stiffness_x_n_m=mass_kg / 2 * natural**2 * (1 + side / 10),
            stiffness_y_n_m=mass_kg * natural**2,
            damping_n_s_m=0.1 * mass_kg * natural,
        )
        for side in (-1, 1)
    ]
    rotor = RigidRotor(
        mass_kg=mass_kg,
        transverse_inertia_kg_m2=mass_kg * (0.8 * half_span_m) ** 2,
        polar_inertia_kg_m2=mass_kg * (0.3 * half_span_m) ** 2,
        bearings=(bearings[0], bearings[1]),
        planes_m=tuple(np.linspace(-0.7, 0.7, count) * half_span_m) if count > 1 else (0.0,),
    )
    rng = np.random.default_rng([seed, count])
    # Some times over the tolerance, if that is a shake which the sensors can read.
    per_g = mass_kg * STANDARD_GRAVITY / (max(speeds) * math.tau / 60) ** 2 / count
    size_kg_m = np.clip(8 * setup.tolerance.unbalance_kg_m / count, 0.6 * per_g, 3 * per_g)
    if specimen:
        size_kg_m = 1e-6 * specimen.found_g_mm * like
    hidden = size_kg_m * rng.uniform(0.6, 1, count) * np.exp(1j * rng.uniform(0, math.tau, count))
    rig = Rig(
        rotor,
        list(hidden),
        rpm=max(speeds),
        radius_m=setup.planes[0].radius_m,
        seed=seed,
        running=False,
        clockwise=setup.clockwise,
        tach_angle_deg=30.0,
        harmonics_g=np.multiply((0.04, 0.015), min(1, (max(speeds) / 1000) ** 2)).tolist(),
        spin_up_s=1.0,
        coast_down_s=12.0 if setup.coast or {Fault.BOW, Fault.DRIVE} & set(faults) else 2.0,
    )
    if faults:
        spoil(rig, faults, seed)
    if set(faults) & set(MISHAPS):
        befall(rig, faults, seed)
    return rig


class DemoRotor:
    """A rig and its emulated board, with the hands that a user would have on a real one."""

    def __init__(
        self,
        planes: int = 2,
        seed: int = 0,
        *,
        realtime: bool = True,
        setup: Setup | None = None,
        rig: Rig | None = None,
    ) -> None:
        self.setup = setup or demo_setup(planes, seed)
        self.rig = rig or rig_for(self.setup)
        self.emulator = Emulator(self.rig, seed=seed, realtime=realtime)

    @classmethod
    def for_setup(cls, setup: Setup, *, realtime: bool = True) -> Self:
        """The rotor follows from the name and serial number, so a resumed job meets it again."""
        return cls(setup=setup, realtime=realtime)

    @classmethod
    def for_job(cls, job: Job, *, realtime: bool = True) -> Self:
        setup = job.simulated_as or job.setup
        if not is_demo(setup):
            job.require_no_real_runs()
        rotor = cls.for_setup(setup, realtime=realtime)
        for _ in job.runs:  # it is as warm as those made it, and has had their mishaps
            rotor.rig.start()
        for mishap in rotor.rig.mishaps if any(run.dropped for run in job.runs) else ():
            mishap.put_right()
        rotor.attend_to(job)
        return rotor

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.emulator.close()

    @property
    def port(self) -> PortOpener:
        return self.emulator.open

    @property
    def bare_unbalance_kg_m(self) -> tuple[complex, ...]:
        return tuple(self.rig.unbalance_kg_m.tolist())

    @property
    def true_unbalance_kg_m(self) -> tuple[complex, ...]:
        return tuple(self.rig.true_unbalance_kg_m.tolist())

    def fit(self, weights: Iterable[Weight]) -> None:
        """Leave just these weights on the rotor."""
        self.rig.set_weights(unbalances(weights, self.rig.rotor.plane_count))

    def switch_on(self, rpm: float | None = None) -> None:
        self.rig.switch_on(rpm)

    def switch_off(self) -> None:
        self.rig.switch_off()

    def attend_to(self, job: Job) -> None:
        """Once the user has chosen to measure again, put right what the warning named."""
        for warning in job.warnings if job.plan and job.plan.replaces else ():
            for mishap in self.rig.mishaps:
                mishap.attend_to(warning)

    def obey(self, snapshot: Snapshot) -> None:
        """Let go when the bench says so."""
        if snapshot.coasting and snapshot.coasting.let_go and self.rig.running:
            self.switch_off()

    def truth(self) -> list[str]:
        """The closing comparison, a line for each plane."""
        words = Wording(self.setup)
        both = zip(
            self.setup.planes, self.bare_unbalance_kg_m, self.true_unbalance_kg_m, strict=False
        )
        return [
            f"{plane.name}: {words.unbalance(abs(bare))} at {words.angle(angle_deg(bare))} as "
            f"found, {words.unbalance(abs(now))} now ({abs(now / bare):.1%} of it)"
            for plane, bare, now in both
        ]


@dataclass(frozen=True)
class DemoResult:
    """The true unbalance in each plane: as found, after the first correction, and at the end."""

    job: Job
    before_kg_m: tuple[complex, ...]
    after_kg_m: tuple[complex, ...]
    final_kg_m: tuple[complex, ...]

    @property
    def removed(self) -> tuple[float, ...]:
        """The share that the first correction took away, in each plane."""
        pairs = zip(self.before_kg_m, self.after_kg_m, strict=True)
        return tuple(1 - abs(after / before) for before, after in pairs)


def run_unattended(
    demo: DemoRotor, tell: Callable[[str], None] = lambda line: None, *, job: Job | None = None
) -> DemoResult:
    """Do whatever the job says, through the emulated board, and `tell` the story line by line."""
    job, words = job or Job(setup=demo.setup), Wording(demo.setup)
    demo.fit(job.on_rotor)
    after = demo.true_unbalance_kg_m if job.runs else None
    for warning in job.warnings:
        tell(f"\nNote\n  {warning.message}")
    with Bench.for_setup(demo.port, demo.setup) as bench:
        while (step := job.step).action is not Action.DONE:
            offered = [w for w in job.warnings if w.remedies and w.code not in job.accepted]
            if offered and step.action is Action.REVIEW:
                remedy = offered[0].remedies[0]
                tell(f"\nWarning\n  {offered[0].message}\n  Chosen: {remedy.summary}.")
                job = remedy.apply(job)
                demo.attend_to(job)
                continue
            tell(f"\n{step.title}")
            if step.action is Action.FIT:
                tell(f"  {step.instruction}")
                job = job.fit()
                demo.fit(job.on_rotor)
                if step.kind is StepKind.CORRECTION and after is None:
                    after = demo.true_unbalance_kg_m
            elif step.action is Action.MEASURE:
                if demo.rig.imperfections and demo.rig.running:
                    demo.switch_off()
                if not demo.rig.running or len(job.speeds_rpm) > 1:
                    demo.switch_on(step.rpm)
                run = bench.capture(
                    step.rpm, tolerance=step.rpm_tolerance, step=step, on_progress=demo.obey
                )
                job = job.record(
                    run.reading, recording=run.recording, sensors=run.sensors, simulated=True
                )
                last = job.proof.runs[-1] if job.proof and job.proving else job.runs[-1]
                last = job.test_runs[-1] if step.plan and step.plan.test else last
                if last is job.runs[-1] and demo.rig.imperfections and bench.awaits_run_down:
                    demo.switch_off()
                    job = job.with_run_down(down) if (down := bench.run_down()) else job
                if last.curve:
                    tell(f"  From {last.curve.top_rpm:.0f} to {last.curve.speeds_rpm[0]:.0f} rpm")
                for reading in last.readings:
                    tell(f"  {reading.name}: {words.reading(reading)} at {last.rpm:.0f} rpm")
            else:
                tell(f"  {step.instruction}")
                job = job.proceed()
    if after is None or job.outcome is None:
        raise MeasurementError(f"The demo came to no correction. {job.step.instruction}")
    tell(f"\nVerdict: {job.outcome.label}")
    for place, plane in zip(job.outcome.places, job.outcome.balance.planes, strict=True):
        tell(f"  {place}: {words.residual(plane)}")
    notes = [warning.message for warning in job.warnings]
    notes[:0] = job.outcome.rig, job.outcome.proof, job.outcome.caveat
    for line in filter(None, [job.step.instruction, *notes]):
        tell(f"  {line}")
    return DemoResult(job, demo.bare_unbalance_kg_m, after, demo.true_unbalance_kg_m)
