"""All that lies between a rotor's motion and what is recorded of it, and that can go wrong."""

import math
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from truespin.arrays import Complexes, Floats
from truespin.notice import Notice


class Happening(Protocol):
    """Something that strikes a rig at one of its starts, and that a user may put right."""

    def start(self) -> None: ...

    def attend_to(self, warning: Notice) -> None: ...

    def put_right(self) -> None: ...


@dataclass
class Mount:
    """A sensor on the bearing that it feels. The rows of `axes` are its own x, y and z, and
    `coupling` is the share of the bearing's vibration that reaches it."""

    bearing: int
    axes: Floats = field(default_factory=lambda: np.eye(3))
    coupling: float = 1.0

    def turned(self, axis: Floats, angle_deg: float) -> "Mount":
        """Rodrigues' rotation formula."""
        cross, angle = np.cross(np.eye(3), axis / np.linalg.norm(axis)), math.radians(angle_deg)
        turn = np.eye(3) + math.sin(angle) * cross + (1 - math.cos(angle)) * cross @ cross
        return Mount(self.bearing, self.axes @ turn.T, self.coupling)


@dataclass
class Chain:
    """The tach has been knocked by `tach_deg`, and the motor may run `backwards`.

    Friction holds the supports still until a bearing's 1x would pass `friction`, and a stop limits
    their travel along x to what gives `stop`; both are in m/s². `drive_kg_m` acts as an unbalance
    for as long as the motor is powered.
    """

    mounts: tuple[Mount, Mount] = field(default_factory=lambda: (Mount(0), Mount(1)))
    tach_deg: float = 0.0
    backwards: bool = False
    friction: float = 0.0
    stop: float = math.inf
    drive_kg_m: Complexes | None = None

    def after_stop(self, felt: Floats, pace: Floats) -> Floats:
        """`pace` is the speed over the usual one. The stop yields a little."""
        return felt - 0.7 * np.maximum(felt - self.stop * pace**2, 0)

    def after_friction(self, vectors: Complexes) -> Complexes:
        """`vectors` are [speed, bearing, x or y]."""
        level = abs(vectors).max(axis=2, keepdims=True) + 1e-30
        return np.asarray(vectors * np.maximum(0, 1 - self.friction / level))
