"""Seeded rigs with a workshop's faults, alone or together, each of a random size."""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from truespin.arrays import Complexes, Floats
from truespin.sim.imperfections import Fault, Imperfections
from truespin.sim.mishaps import MISHAPS, Mishap
from truespin.sim.rig import Rig
from truespin.sim.rotor import Bearing, RigidRotor
from truespin.units import STANDARD_GRAVITY

GRADE = 2.5
_MILD = (Fault.SCATTER, Fault.DRIFT, Fault.LOOSE, Fault.SPEED, Fault.NEIGHBOUR, Fault.TACH_DELAY)


def workshop_rig(seed: int, planes: int, faults: Collection[Fault] = ()) -> Rig:
    """A rigid rotor of 1 to 10 kg at 1,200 to 4,500 rpm, 8 to 25 times over grade G2.5."""
    rng = np.random.default_rng([seed, planes, 7])
    mass_kg, rpm = 10 ** rng.uniform(0, 1), round(rng.uniform(1200, 4500), -1)
    span_m = 0.2 * mass_kg ** (1 / 3) * rng.uniform(0.8, 1.4)
    radius_m, omega = round(span_m * rng.uniform(0.2, 0.35), 3), rpm * math.tau / 60
    natural = omega * rng.uniform(0.12, 0.3)

    def bearing(side: int) -> Bearing:
        stiffness = mass_kg / 2 * natural**2 * rng.uniform(0.8, 1.25)
        return Bearing(
            position_m=side * span_m * rng.uniform(0.42, 0.58),
            stiffness_x_n_m=stiffness,
            stiffness_y_n_m=stiffness * rng.uniform(1.0, 2.0),
            damping_n_s_m=rng.uniform(0.03, 0.1) * mass_kg * natural,
        )

    places = np.array([-1, 1]) * rng.uniform(0.22, 0.4, 2) if planes > 1 else np.zeros(1)
    rotor = RigidRotor(
        mass_kg=mass_kg,
        transverse_inertia_kg_m2=mass_kg * (span_m * rng.uniform(0.33, 0.45)) ** 2,
        polar_inertia_kg_m2=mass_kg * radius_m**2 / 2,
        bearings=(bearing(-1), bearing(1)),
        planes_m=tuple(span_m * places),
    )
    permitted_kg_m = GRADE * 1e-3 / omega * mass_kg / planes
    sizes = rng.uniform(0.5, 1, planes)
    sizes *= rng.uniform(8, 25) * permitted_kg_m / sizes.max()
    rig = Rig(
        rotor,
        list(sizes * np.exp(1j * rng.uniform(0, math.tau, planes))),
        rpm=rpm,
        radius_m=radius_m,
        seed=seed,
        running=False,
        clockwise=bool(rng.random() < 0.5),
        tach_angle_deg=rng.uniform(0, 360),
    )
    spoil(rig, faults, seed)
    return rig


def spoil(rig: Rig, faults: Collection[Fault], seed: int) -> None:
    """Give a rig these faults. Mild is a little of each that balancing can overcome."""
    rng = np.random.default_rng([seed, 11])
    shares = dict.fromkeys(_MILD if Fault.MILD in faults else (), 0.4) | dict.fromkeys(faults, 1.0)
    if Fault.MILD in faults:
        shares.setdefault(Fault.SOFTENING if rng.random() < 0.5 else Fault.STIFFENING, 0.4)
        shares[Fault.LOOSE] = 1.0 if Fault.LOOSE in faults else 0.2
    found = rig.unbalance_kg_m.copy()

    def size(fault: Fault) -> float:
        return shares.get(fault, 0.0) * rng.uniform(0.7, 1.25)

    def unbalance(share: float) -> Complexes:
        return np.asarray(share * abs(found) * np.exp(1j * rng.uniform(0, math.tau, len(found))))

    if isinstance(rig.rotor, RigidRotor):
        rig.rotor = _rebuilt(rig.rotor, rig.rpm * math.tau / 60, faults, rng)
    rig.rings = True
    bend = size(Fault.STIFFENING) - size(Fault.SOFTENING)
    near_resonance = Fault.RESONANCE in faults
    rig.imperfections = Imperfections(
        rng=rng,
        found_kg_m=found,
        rpm=rig.rpm,
        scatter=size(Fault.SCATTER) * complex(0.04, math.radians(3)),
        together=rng.choice([0.0, 0.5, 1.0]),
        power=1 + 0.2 * bend,
        twist=abs(bend) * math.radians(20) * rng.uniform(-1, 1),
        bends_by_bearing=bool(rng.random() < 0.5),
        drift=unbalance(0.2 * size(Fault.DRIFT)),
        warming_runs=rng.uniform(1.2, 3),
        warms_evenly=bool(rng.random() < 0.3),
        loose=unbalance(0.05 * size(Fault.LOOSE) + 0.2 * size(Fault.VERY_LOOSE)),
        speed_spread=0.02 if near_resonance else 0.05 * shares.get(Fault.SPEED, 0),
        bow=unbalance(0.2 * size(Fault.BOW)),
        pitch=unbalance(0.2 * size(Fault.PITCH)),
        magnet=0.3 * size(Fault.MAGNET) * abs(found[0]) * np.eye(len(found), dtype=complex)[0],
        tach_delay_s=1e-3 * size(Fault.TACH_DELAY),
    )
    if share := size(Fault.NEIGHBOUR):
        level_g = 0.3 * share * abs(rig.true_vectors_g()[:, 0]).max()
        off = rng.choice([-1, 1]) * rng.uniform(0.01, 0.03)
        rig.disturbances += (Neighbour(level_g, rig.rpm * (1 + off), rng),)


def befall(rig: Rig, faults: Collection[Fault], seed: int) -> None:
    """Give a rig those of these faults that are mishaps, and bearings that can be heard."""
    rng = np.random.default_rng([seed, 13])
    found_g = float(abs(rig.true_vectors_g()).max())
    rig.bearing_noise_g = 10 ** rng.uniform(-2.5, -1.3)
    rig.set_harmonics(
        (found_g * 10 ** rng.uniform(-2, -0.7), found_g * 10 ** rng.uniform(-2.5, -1.2))
    )
    rig.mishaps = [Mishap(fault, rig, rng) for fault in faults if fault in MISHAPS]


def _rebuilt(
    rotor: RigidRotor, omega: float, faults: Collection[Fault], rng: np.random.Generator
) -> RigidRotor:
    """With other supports, or with its planes elsewhere."""
    a, b = rotor.bearings
    span_m = b.position_m - a.position_m
    if {Fault.STIFF, Fault.RESONANCE, Fault.CRITICAL} & set(faults):
        near = 1 + rng.choice([-1, 1]) * rng.uniform(0.04, 0.12)
        natural = omega * (near if Fault.RESONANCE in faults else rng.uniform(1.8, 3))
        natural = omega * rng.uniform(0.5, 0.7) if Fault.CRITICAL in faults else natural
        times = rotor.mass_kg * natural**2 / (a.stiffness_x_n_m + b.stiffness_x_n_m)
        a, b = (
            replace(
                each,
                stiffness_x_n_m=times * each.stiffness_x_n_m,
                stiffness_y_n_m=times * each.stiffness_y_n_m,
                damping_n_s_m=math.sqrt(times) * each.damping_n_s_m,
            )
            for each in (a, b)
        )
    planes_m = rotor.planes_m
    if Fault.CLOSE_PLANES in faults or Fault.OVERHUNG in faults:
        apart_m = span_m * rng.uniform(0.06, 0.15)
        planes_m = tuple(apart_m * (np.arange(len(planes_m)) - (len(planes_m) - 1) / 2))
    if Fault.OVERHUNG in faults:
        beyond_m = span_m * rng.uniform(0.15, 0.35)
        a, b = replace(a, position_m=-span_m - beyond_m), replace(b, position_m=-beyond_m)
    return replace(rotor, bearings=(a, b), planes_m=planes_m)


class Neighbour:
    """Another machine on the same bench: a Disturbance at a steady speed of its own."""

    def __init__(self, level_g: float, rpm: float, rng: np.random.Generator) -> None:
        self.rpm = rpm
        self.vectors_g = (
            level_g * rng.uniform(0.5, 1, (2, 3)) * np.exp(1j * rng.uniform(0, math.tau, (2, 3)))
        )

    def __call__(self, time_s: Floats, angle: Floats, omega: Floats) -> Floats:
        turn = np.exp(-1j * time_s * self.rpm * math.tau / 60)
        return np.asarray(STANDARD_GRAVITY * (turn[:, None, None] * self.vectors_g).real)
