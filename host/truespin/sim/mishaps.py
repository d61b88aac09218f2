"""What happens in a workshop that no model of a rig expects. A user can put each right."""

import math
from dataclasses import replace

import numpy as np

from truespin.codes import Code
from truespin.notice import Notice
from truespin.sim.chain import Chain, Mount
from truespin.sim.imperfections import Fault
from truespin.sim.rig import Rig
from truespin.sim.rotor import RigidRotor
from truespin.units import STANDARD_GRAVITY

MISHAPS = tuple(Fault)[list(Fault).index(Fault.SENSORS_FALL) :]
_SENSOR = (Code.SENSOR_MOVED, Code.TEST_UNSEEN)
NAMED_BY: dict[Fault, tuple[Code, ...]] = {
    Fault.SENSORS_FALL: _SENSOR,
    Fault.SENSOR_FALLS: _SENSOR,
    Fault.SENSOR_REVERSED: _SENSOR,
    Fault.SENSOR_SLIDES: _SENSOR,
    Fault.TAPE_PEELS: _SENSOR,
    Fault.LEADS_SWAPPED: (Code.SENSOR_MOVED, Code.RIG_CHANGED),
    Fault.BACKWARDS: (Code.RIG_CHANGED,),
    Fault.TACH_KNOCKED: (Code.TACH_MOVED,),
    Fault.CLAMP_SLACKENS: (Code.RIG_CHANGED,),
    Fault.RUB: (Code.NON_LINEAR, Code.BALANCING_WILL_NOT_HELP),
    Fault.FRICTION: (Code.FRICTION, Code.TEST_UNSEEN),
    Fault.DRIVE: (Code.OTHER_FORCE,),
    Fault.BOW: (Code.OTHER_FORCE, Code.BOW),
}
"""The warnings whose advice leads a user to each."""
_FROM_THE_START = (Fault.RUB, Fault.FRICTION, Fault.DRIVE)
_SHAFT, _UP = np.array([0.0, 0.0, 1.0]), np.array([0.0, 1.0, 0.0])


class Mishap:
    """It strikes at one of the rig's starts, and stays until it is put right."""

    def __init__(self, fault: Fault, rig: Rig, rng: np.random.Generator) -> None:
        self.fault, self._rig, self._rng, self._rotor = fault, rig, rng, rig.rotor
        last = rig.rotor.plane_count + 2  # the first check run
        self.at_start = 1 if fault in _FROM_THE_START else int(rng.integers(2, last + 1))
        self.sensor = int(rng.integers(2))
        self.struck, self._starts = False, 0
        self._found = float(abs(rig.true_vectors_g()).max()) * STANDARD_GRAVITY

    def attend_to(self, warning: Notice) -> None:
        if warning.code in NAMED_BY[self.fault]:
            self.put_right()

    def put_right(self) -> None:
        """A sensor ends up a degree or two from where it was. The drive cannot be changed, and a
        tach is tightened where it now is."""
        rig, rng = self._rig, self._rng
        if not self.struck or self.fault in (Fault.DRIVE, Fault.TACH_KNOCKED):
            return
        a, b = (
            Mount(k).turned(rng.normal(size=3), rng.normal(0, 1.5)) if self._moved(k) else Mount(k)
            for k in (0, 1)
        )
        rig.chain, rig.rotor, self.struck = Chain((a, b)), self._rotor, False

    def _moved(self, sensor: int) -> bool:
        mount = self._rig.chain.mounts[sensor]
        return mount.coupling != 1 or not np.allclose(mount.axes, np.eye(3))

    def start(self) -> None:
        self._starts += 1
        if self._starts == self.at_start:
            self.struck = True
            self._strike(self._rig, self._rig.chain, self._rng)

    def _strike(self, rig: Rig, chain: Chain, rng: np.random.Generator) -> None:
        mounts, one, size = list(chain.mounts), self.sensor, rng.uniform(0.7, 1.25)
        either_way = rng.choice([-1, 1])
        match self.fault:
            case Fault.SENSORS_FALL | Fault.SENSOR_FALLS:
                for k in (0, 1) if self.fault is Fault.SENSORS_FALL else (one,):
                    hanging = mounts[k].turned(rng.normal(size=3), rng.uniform(20, 180))
                    mounts[k] = replace(hanging, coupling=10 ** rng.uniform(-2.3, -1.1))
            case Fault.SENSOR_REVERSED:
                mounts[one] = mounts[one].turned(_UP if either_way > 0 else _SHAFT, 180)
            case Fault.SENSOR_SLIDES:
                mounts[one] = mounts[one].turned(_SHAFT, 25 * size * either_way)
            case Fault.TAPE_PEELS:
                mounts[one] = replace(mounts[one], coupling=0.35 * size)
            case Fault.LEADS_SWAPPED:
                mounts.reverse()
            case Fault.BACKWARDS:
                chain.backwards = True
            case Fault.TACH_KNOCKED:
                chain.tach_deg = 25 * size * either_way
            case Fault.CLAMP_SLACKENS if isinstance(rig.rotor, RigidRotor):
                bearings, softer = list(rig.rotor.bearings), 1 - 0.6 * size
                bearings[one] = replace(
                    bearings[one],
                    stiffness_x_n_m=softer * bearings[one].stiffness_x_n_m,
                    stiffness_y_n_m=softer * bearings[one].stiffness_y_n_m,
                )
                rig.rotor = replace(rig.rotor, bearings=(bearings[0], bearings[1]))
            case Fault.RUB:
                chain.stop = 0.6 * size * self._found
            case Fault.FRICTION:
                chain.friction = 0.12 * size * self._found
            case Fault.DRIVE:
                turns = np.exp(1j * rng.uniform(0, math.tau, len(rig.unbalance_kg_m)))
                chain.drive_kg_m = 0.15 * size * abs(rig.unbalance_kg_m) * turns
        chain.mounts = mounts[0], mounts[1]
