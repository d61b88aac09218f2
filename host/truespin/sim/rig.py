"""A machine on the bench: a rotor, its motor, its hidden unbalance and the weights put on it."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from truespin.arrays import Complexes, Floats
from truespin.errors import InputError
from truespin.measure import Channel, Recording
from truespin.sim.chain import Chain, Happening
from truespin.sim.imperfections import Imperfections
from truespin.sim.ringing import Ringing
from truespin.sim.rotor import RigidRotor, Rotor
from truespin.sim.shaft import Shaft
from truespin.units import STANDARD_GRAVITY

Disturbance = Callable[[Floats, Floats, Floats], Floats]
"""(time, shaft angle, shaft speed) -> acceleration in m/s², as [sample, bearing, axis]."""

_SPEED_STEP = 5e-4  # the rotor's response is solved at speeds this close, and interpolated
_RAD_S_PER_RPM = math.tau / 60


class Rig:
    """Seen from end A, x points right and y up; z runs along the shaft.

    The tach sits `tach_angle_deg` anticlockwise from x. Unbalances and weights are in kg·m, at
    angles from the tach mark against rotation. `harmonics_g` gives the 2x, 3x and so on at `rpm`.
    """

    def __init__(
        self,
        rotor: Rotor,
        unbalance_kg_m: Sequence[complex],
        *,
        rpm: float = 3000.0,
        radius_m: float = 0.05,
        seed: int = 0,
        running: bool = True,
        clockwise: bool = True,
        tach_angle_deg: float = 0.0,
        wander: float = 0.001,
        harmonics_g: Sequence[float] = (),
        spin_up_s: float = 2.0,
        coast_down_s: float = 3.0,
        disturbances: Sequence[Disturbance] = (),
    ) -> None:
        self.rotor = rotor
        self.unbalance_kg_m = self._per_plane(unbalance_kg_m)
        self.weights_kg_m = np.zeros_like(self.unbalance_kg_m)
        self.rpm = rpm
        self.radius_m = radius_m
        self.running = running
        self.clockwise = clockwise
        self.tach_angle_deg = tach_angle_deg
        self.spin_up_s = spin_up_s
        self.coast_down_s = coast_down_s
        self.disturbances = tuple(disturbances)
        self.imperfections: Imperfections | None = None
        self.chain = Chain()
        self.bearing_noise_g = 0.0
        """The rms at `rpm`. It is broadband, and reaches each sensor through its mount."""
        self.mishaps: list[Happening] = []
        self.rings = False
        """Whether a coast-down has its transient. That takes a moment to work out."""
        self._coast_s: tuple[float, float] | None = None
        self._ringing: Ringing | None = None
        self.time_s = 0.0
        """How far the motion has been worked out. The motor obeys from here on."""

        self._rng = np.random.default_rng(seed)
        self._shaft = Shaft(rpm * _RAD_S_PER_RPM if running else 0.0, wander, self._rng)
        self.set_harmonics(harmonics_g)

    def set_harmonics(self, harmonics_g: Sequence[float]) -> None:
        phases = np.exp(1j * self._rng.uniform(0, math.tau, (len(harmonics_g), 2, 2)))
        size = np.array(harmonics_g) * STANDARD_GRAVITY / (self.rpm * _RAD_S_PER_RPM) ** 2
        self._harmonics_m = size[:, None, None] * phases

    @property
    def mass_kg(self) -> float:
        return self.rotor.mass_kg

    @property
    def true_unbalance_kg_m(self) -> Complexes:
        """As it will be in service."""
        total = self.unbalance_kg_m + self.weights_kg_m
        return self.imperfections.in_service(total) if self.imperfections else total

    @property
    def actual_rpm(self) -> float:
        return self.rpm * (self.imperfections.speed_ratio if self.imperfections else 1.0)

    def start(self) -> None:
        """What changes from one start to the next."""
        if self.imperfections:
            self.imperfections.start()
        for mishap in self.mishaps:
            mishap.start()

    def switch_on(self, rpm: float | None = None) -> None:
        self.rpm = rpm or self.rpm
        if not self.running:
            self.start()
        self.running, self._coast_s, self._ringing = True, None, None
        self._shaft.ramp_to(self.actual_rpm * _RAD_S_PER_RPM, self.time_s, self.spin_up_s)

    def switch_off(self, *, after_s: float = 0.0) -> None:
        turned, self.running, at_s = self.running, False, self.time_s + after_s
        self._shaft.ramp_to(0.0, at_s, self.coast_down_s)
        self._coast_s = (at_s, at_s + self.coast_down_s) if turned else None

    def set_weights(self, weights_kg_m: Sequence[complex] | Complexes) -> None:
        """Replace all the fitted weights."""
        self.weights_kg_m = self._per_plane(weights_kg_m)

    def add_mass(self, plane: int, mass_kg: float, x_m: float, y_m: float) -> None:
        """Stick a mass on the rotor, seen from end A with the tach mark pointing right."""
        # Against a clockwise rotation is anticlockwise, the way that x turns into y.
        self.weights_kg_m[plane] += mass_kg * complex(x_m, y_m if self.clockwise else -y_m)

    def true_vectors_g(self, rpm: float | None = None) -> Complexes:
        """The exact 1x as lag vectors, [bearing, x or y]."""
        omega = np.array([(rpm or self.actual_rpm) * _RAD_S_PER_RPM])
        return np.asarray(self._vectors(omega)[0] / STANDARD_GRAVITY)

    def tach_edges(self, start_s: float, end_s: float, angle_deg: float = 0.0) -> Floats:
        """When the shaft has turned `angle_deg` past the tach."""
        self.time_s = max(self.time_s, end_s)
        return self._shaft.passes(start_s, end_s, math.radians(angle_deg + self.chain.tach_deg))

    def acceleration_g(
        self, bearing: int, time_s: Floats, bandwidth_hz: float = math.inf
    ) -> Floats:
        """What a sensor feels, gravity included, as [sample, axis].

        Each order is scaled as by a second-order Butterworth filter at `bandwidth_hz`.
        """
        self.time_s = max(self.time_s, float(time_s[-1]))
        chain, mount = self.chain, self.chain.mounts[bearing]
        bearing, (angle, omega) = mount.bearing, self._shaft.at(time_s)
        count = min(len(omega), 2 + int(np.ptp(omega) / (_SPEED_STEP * omega.max() + 1e-9)))
        speeds = np.linspace(omega.min(), omega.max(), count)
        solved = self._vectors(np.maximum(speeds, 1e-3))[:, bearing]
        orders = [np.stack([np.interp(omega, speeds, axis) for axis in solved.T], axis=1)]
        orders[0] = orders[0] + self._lagging(bearing, time_s) + self._driven(bearing, time_s)
        harmonics_m = self._harmonics_m.conj() if chain.backwards else self._harmonics_m
        orders += [omega[:, None] ** 2 * harmonic[bearing] for harmonic in harmonics_m]

        felt, pace = np.zeros((len(time_s), 3)), omega / (self.rpm * _RAD_S_PER_RPM) + 1e-9
        for order, vectors in enumerate(orders, start=1):
            gain = (1 + (order * omega / (math.tau * bandwidth_hz)) ** 4) ** -0.5
            felt[:, :2] += (vectors * (gain * np.exp(-1j * order * angle))[:, None]).real
        for disturbance in self.disturbances:
            felt += disturbance(time_s, angle, omega)[:, bearing]
        felt[:, 0] = chain.after_stop(felt[:, 0], pace)
        felt /= STANDARD_GRAVITY
        if self.bearing_noise_g:
            felt += self._rng.normal(0, self.bearing_noise_g, felt.shape) * pace[:, None]
        return np.asarray((mount.coupling * felt + [0, 1, 0]) @ mount.axes.T)

    def recording(
        self, seconds: float, *, rate_hz: float = 3200.0, noise_g: float = 0.01, axes: str = "x"
    ) -> Recording:
        """The next `seconds` through ideal sensors: far quicker than the emulator."""
        start_s = self.time_s
        time_s = np.arange(round(seconds * rate_hz)) / rate_hz
        channels = []
        for bearing, name in enumerate("AB"):
            felt = self.acceleration_g(bearing, start_s + time_s)
            for axis in axes:
                values = felt[:, "xyz".index(axis)] + self._rng.normal(0, noise_g, len(time_s))
                channels.append(Channel(f"{name} {axis}", "g", time_s, values))
        return Recording(tuple(channels), self.tach_edges(start_s, start_s + seconds) - start_s)

    def _vectors(self, omega: Floats) -> Complexes:
        influence, total = self.rotor.influence(omega), self.unbalance_kg_m + self.weights_kg_m
        total, flaws = total.conj() if self.chain.backwards else total, self.imperfections
        vectors = flaws.response(influence, omega, total) if flaws else influence @ total
        return self._as_seen(self.chain.after_friction(vectors))

    def _driven(self, bearing: int, time_s: Floats) -> Complexes | float:
        if self.chain.drive_kg_m is None:
            return 0.0
        influence = self.rotor.influence(np.array([self.actual_rpm * _RAD_S_PER_RPM]))[0, bearing]
        powered = time_s < self._coast_s[0] if self._coast_s else np.full(len(time_s), self.running)
        return powered[:, None] * self._as_seen(influence @ self.chain.drive_kg_m)

    def _lagging(self, bearing: int, time_s: Floats) -> Complexes | float:
        if not (self._coast_s and self.rings) or not isinstance(self.rotor, RigidRotor):
            return 0.0
        self._ringing = self._ringing or Ringing(self.rotor, self._shaft, *self._coast_s)
        total = self.unbalance_kg_m + self.weights_kg_m
        total = self.imperfections.spinning(total) if self.imperfections else total
        return self._as_seen(self._ringing.vectors(bearing, time_s, total))

    def _as_seen(self, vectors: Complexes) -> Complexes:
        spin = -1 if self.clockwise != self.chain.backwards else 1
        # With the tach further round, every heavy spot reaches x that much sooner.
        from_tach = np.exp(-1j * spin * math.radians(self.tach_angle_deg))
        return np.asarray(vectors * from_tach * [1, spin])

    def _per_plane(self, values: Sequence[complex] | Complexes) -> Complexes:
        if len(values) != self.rotor.plane_count:
            raise InputError(
                f"The simulated rotor has {self.rotor.plane_count} planes, not {len(values)}."
            )
        return np.array(values, dtype=complex)
