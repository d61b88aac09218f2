"""What is known before the first run: the rotor, its planes, the rig and the paperwork."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from truespin.errors import InputError
from truespin.jobs.model.schema import (
    Degrees,
    Line,
    Name,
    NotNegative,
    Positive,
    Signed,
    Stored,
    Text,
    with_signature,
)
from truespin.jobs.model.weights import Weight
from truespin.standards import Tolerance, permissible_unbalance
from truespin.units import Units
from truespin.vectors import Angles, gap_deg, polar

MAX_PLANES = 16
MAX_SPEEDS = 32
MAX_POINTS = 64
MAX_POSITIONS = 360
_LEAST_SPEED_RATIO = 1.05  # nearer than this, two speeds cannot be told from one that wanders


class PointReading(Stored):
    """The 1x vibration at one measuring point, peak. With no `phase_deg`, an amplitude alone."""

    name: Name
    unit: Line = ""
    amplitude: NotNegative
    phase_deg: Degrees | None = None
    u95: NotNegative | None = None

    @property
    def vector(self) -> complex:
        return polar(self.amplitude, self.phase_deg or 0.0)


class Drill(Stored):
    """How metal comes out of a plane that is corrected by drilling.

    Holes run along the shaft at the plane's radius, or with `radial` inwards from that radius.
    """

    diameter_m: Positive = 0.005
    density_kg_m3: Positive = 7850.0
    max_depth_m: Positive = 0.005
    tip_angle_deg: Annotated[float, Field(ge=60, le=180)] = 118.0
    radial: bool = False


@with_signature
class Plane(Stored):
    """Where weights go. With no `positions_deg` they go anywhere on the circle.

    Positions are numbered from 1 in the order listed, and `forbidden` holds such numbers.
    `owned_kg` lists the weights to choose from, one entry a piece; empty means any mass.
    `mass_step_kg` is the finest step that the user can weigh, and `from_a_m` the plane's distance
    from bearing A towards B. The plane is corrected by the method that `correction` names, with
    its `settings`; with none named, by drilling if it has a `drill`, or else by adding weight.
    """

    name: Name
    radius_m: Positive
    positions_deg: Annotated[tuple[Degrees, ...], Field(max_length=MAX_POSITIONS)] = ()
    position_name: Literal["hole", "blade"] = "hole"
    forbidden: tuple[int, ...] = ()
    drill: Drill | None = None
    owned_kg: Annotated[tuple[Positive, ...], Field(max_length=200)] = ()
    mass_step_kg: Positive | None = None
    max_mass_kg: Positive | None = None
    from_a_m: Signed | None = None
    correction: Line = ""
    settings: dict[Name, Signed | tuple[Signed, ...] | Line] = Field(default_factory=dict)

    def __hash__(self) -> int:
        return hash((self.name, self.radius_m))

    @model_validator(mode="after")
    def _check(self) -> Self:
        count, kind = len(self.positions_deg), self.position_name
        if len(set(self.positions_deg)) < count:
            raise InputError(f"Two {kind}s of {self.name} are at the same angle.")
        for number in self.forbidden:
            if not 1 <= number <= count:
                raise InputError(f"There is no {kind} {number} to forbid: {self.name} has {count}.")
        if count and not self.allowed_deg:
            raise InputError(f"Every {kind} of {self.name} is forbidden. Leave some to use.")
        if self.drill and self.drill.diameter_m >= self.radius_m:
            raise InputError(f"The bit is as wide as the radius of {self.name}. Check the units.")
        if self.drill and self.drill.max_depth_m < 1e-4:
            raise InputError(f"The depth limit of {self.name} is under 0.1 mm. Check its unit.")
        if self.drill and self.owned_kg:
            raise InputError(f"Choose drilling or your own weights for {self.name}, not both.")
        return self

    @property
    def method_name(self) -> str:
        return self.correction or ("drilling" if self.drill else "adding")

    @property
    def allowed_deg(self) -> tuple[float, ...]:
        numbered = enumerate(self.positions_deg, 1)
        return tuple(angle for number, angle in numbered if number not in self.forbidden)

    def position_at(self, angle_deg: float) -> int | None:
        """The number of the hole or blade at this angle, if there is one."""
        for number, position_deg in enumerate(self.positions_deg, 1):
            if gap_deg(angle_deg, position_deg) < 0.06:
                return number
        return None


def even_positions(
    count: int, *, first_deg: float = 0.0, angles: Angles = Angles.AGAINST_ROTATION
) -> tuple[float, ...]:
    """Evenly spaced holes or blades, numbered the way that the user counts angles."""
    if not 0 <= count <= MAX_POSITIONS:
        raise InputError(f"A plane can have 0 to {MAX_POSITIONS} holes or blades, not {count}.")
    return tuple(angles_to_rotor(first_deg + 360 * k / count, angles) for k in range(count))


def angles_to_rotor(angle_deg: float, angles: Angles) -> float:
    """Between the user's sense and the stored one; the same step goes either way."""
    return (-angle_deg if angles is Angles.WITH_ROTATION else angle_deg) % 360


class Certificate(Stored):
    """The paperwork. None of it changes a result."""

    machine: Line = ""
    serial_number: Line = ""
    customer: Line = ""
    order: Line = ""
    operator: Line = ""
    instrument: Line = ""
    mounting: Line = ""
    duty: Line = ""
    notes: Text = ""


@with_signature
class Setup(Stored):
    """With no `speeds_rpm`, the job is balanced at the speed of its first run.

    `cg_to_a_m` and `cg_to_b_m` run from the centre of mass to the bearings; one is negative when
    the rotor is overhung beyond that bearing. `clockwise` is as seen from `seen_from`. A fan
    `on_site` is held to the broadband start-up limit, and any other to the factory's 1x limit.
    `vibration_limit_m_s` is an agreed limit on the 1x, rms, at every point and speed.
    `magnet_kg` is a tach magnet that comes off after the job, nearest the plane of that number.
    With `coast`, a live run waits for a coast-down even if the speed is steady at first.
    `axial_axis` is the sensors' axis that lies along the shaft: see `points_named`.
    """

    name: Name
    planes: Annotated[tuple[Plane, ...], Field(min_length=1, max_length=MAX_PLANES)]
    rotor_mass_kg: Positive
    service_rpm: Positive
    grade: Positive = 6.3
    speeds_rpm: Annotated[tuple[Positive, ...], Field(max_length=MAX_SPEEDS)] = ()
    preset: Line = ""
    cg_to_a_m: Signed | None = None
    cg_to_b_m: Signed | None = None
    fan_category: Literal["BV-1", "BV-2", "BV-3", "BV-4", "BV-5"] | None = None
    support: Literal["rigid", "flexible"] | None = None
    on_site: bool = False
    vibration_limit_m_s: Positive | None = None
    clockwise: bool = True
    seen_from: Name = "the drive end"
    angles: Angles = Angles.AGAINST_ROTATION
    units: Units = Units.METRIC
    axes: Literal["x", "y", "z", "xy", "xz", "yz", "xyz"] = "x"
    axial_axis: Literal["x", "y", "z", "no axis"] | None = None
    tach: bool = True
    coast: bool = False
    magnet_kg: Positive | None = None
    magnet_radius_m: Positive | None = None
    magnet_plane: Annotated[int, Field(ge=0, le=MAX_PLANES)] = 0
    keep_trials: bool = False
    method: Literal["least-squares", "minimax"] = "least-squares"
    runout: Annotated[tuple[PointReading, ...], Field(max_length=MAX_POINTS)] = ()
    certificate: Certificate = Field(default_factory=Certificate)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len({plane.name.casefold() for plane in self.planes}) < len(self.planes):
            raise InputError("Two planes have the same name. Give each its own.")
        speeds = sorted(self.speeds_rpm)
        for slower, faster in pairwise(speeds):
            if faster < slower * _LEAST_SPEED_RATIO:
                raise InputError(
                    f"The speeds {slower:g} and {faster:g} rpm are too close: keep one."
                )
        if self.fan_category and not self.support:
            raise InputError("A fan's limits depend on its support: say rigid or flexible.")
        if not self.tach and not speeds:
            raise InputError("With no tach, give the balancing speed: within 10 % is enough.")
        if not self.tach and (len(self.planes) > 1 or len(speeds) > 1 or self.runout):
            raise InputError(
                "With no tach a job has one plane, one speed and no runout. Fit a tach for more."
            )
        if self.coast and not self.tach:
            raise InputError("A coast-down needs a tach. Without one, hold a steady speed.")
        if any(reading.phase_deg is None for reading in self.runout):
            raise InputError("Slow-roll runout needs its phase: type it like 0.5 @ 120.")
        if self.cg_to_a_m is None and any(plane.from_a_m is not None for plane in self.planes):
            raise InputError("Plane positions need the centre of mass's distance to both bearings.")
        if self.magnet_plane > len(self.planes):
            raise InputError(f"There is no plane {self.magnet_plane} for the tach magnet.")
        if self.magnet_kg and not (
            self.magnet_radius_m and (self.magnet_plane or not self.planes[1:])
        ):
            raise InputError(
                "Say where the tach magnet is: its radius (--magnet-radius) and, with several "
                "planes, the nearest one (--magnet-plane)."
            )
        _ = self.tolerance  # refuses an unknown grade or an impossible geometry at once
        return self

    @property
    def magnet(self) -> tuple[Weight, ...]:
        """The tach magnet, if it will come off. It is itself the mark that angles run from."""
        if not (self.magnet_kg and self.magnet_radius_m):
            return ()
        plane = max(self.magnet_plane, 1) - 1
        return (
            Weight(plane=plane, mass_kg=self.magnet_kg, angle_deg=0, radius_m=self.magnet_radius_m),
        )

    @property
    def blades(self) -> int | None:
        plane = self.planes[0]
        count = len(plane.positions_deg) if plane.position_name == "blade" else 0
        return count if count > 1 else None

    @property
    def planes_m(self) -> list[float] | None:
        """From bearing A, if there are two planes and both have a position."""
        positions = [plane.from_a_m for plane in self.planes if plane.from_a_m is not None]
        return positions if len(positions) == len(self.planes) == 2 else None

    @property
    def tolerance(self) -> Tolerance:
        """At the bearings if the planes' positions are known, or else in the planes."""
        tolerance = permissible_unbalance(
            self.grade,
            self.rotor_mass_kg,
            self.service_rpm,
            planes=len(self.planes),
            cg_to_a_m=self.cg_to_a_m,
            cg_to_b_m=self.cg_to_b_m,
        )
        return tolerance if self.planes_m else tolerance.in_planes()
