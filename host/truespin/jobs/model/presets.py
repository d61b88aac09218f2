"""Starting points for the common kinds of rotor."""

from dataclasses import dataclass
from typing import Any, Literal

from truespin.errors import InputError
from truespin.jobs.model.setup import MAX_PLANES, Drill, Plane, Setup, even_positions
from truespin.phones import CAMERA
from truespin.vectors import Angles
from truespin.words import listed, spelling

BLADE_BREAKS = "A drilled blade can crack and fly off. Add weight instead, or give --holes."


@dataclass(frozen=True, kw_only=True)
class Preset:
    """`positions` is the usual number of holes or blades; 0 means that weights go anywhere.

    A mass over `heavy_kg` is questioned, unless the rotor is large enough for it.
    `correction` names its method, and `never_drill` is why it must not be drilled. A form starts
    from the `usual` answers, which the command line leaves to its flags.
    """

    name: str
    description: str
    grade: float
    planes: int
    positions: int = 0
    position_name: Literal["hole", "blade"] = "hole"
    drill: bool = False
    heavy_kg: float = 40.0
    correction: str = ""
    never_drill: str = ""
    tach: bool = True
    seen_from: str = "the drive end"
    to_start: str = "Close the guard, and stand clear"
    to_stop: str = "Switch off, and see for yourself that the rotor has stopped."
    to_record: str = ""
    usual: tuple[tuple[str, str], ...] = ()

    def setup(
        self,
        *,
        radius_m: float,
        planes: int | None = None,
        positions: int | None = None,
        angles: Angles = Angles.AGAINST_ROTATION,
        **fields: Any,
    ) -> Setup:
        """A set-up with planes that are all alike. `fields` are those of `Setup`."""
        count = self.planes if planes is None else planes
        if not 1 <= count <= MAX_PLANES:
            raise InputError(f"A job has 1 to {MAX_PLANES} planes, not {count}.")
        spaced = even_positions(self.positions if positions is None else positions, angles=angles)
        alike = tuple(
            Plane(
                name=f"plane {number}",
                radius_m=radius_m,
                positions_deg=spaced,
                position_name=self.position_name,
                drill=Drill() if self.drill else None,
                correction=self.correction,
            )
            for number in range(1, count + 1)
        )
        fields.setdefault("grade", self.grade)
        fields.setdefault("seen_from", self.seen_from)
        if not fields.setdefault("tach", self.tach) and not self.tach:
            fields.setdefault("speeds_rpm", (fields.get("service_rpm", 1),))
        return Setup(planes=alike, angles=angles, preset=self.name, **fields)


PRESETS = {
    preset.name: preset
    for preset in (
        Preset(
            name="fan",
            description="A fan or blower wheel: clips or screws on its blades",
            grade=6.3,
            planes=1,
            positions=6,
            position_name="blade",
        ),
        Preset(
            name="propeller",
            description="A propeller: tape on its blades and hub",
            heavy_kg=1.5,
            positions=2,
            correction="taping",
            never_drill=BLADE_BREAKS,
            grade=6.3,
            planes=1,
            position_name="blade",
        ),
        Preset(
            name="motor armature",
            description="An armature or other long rotor: drilled or milled at both ends",
            grade=6.3,
            planes=2,
            drill=True,
        ),
        Preset(
            name="grinding wheel",
            description="A grinding wheel: sliding weights in its flange",
            never_drill="A drilled grinding wheel can burst. Use the flange's weights: --sliding.",
            usual=(("correct-by", "sliding"),),
            grade=1.0,
            planes=1,
        ),
        Preset(
            name="wheel",
            description="A road wheel: weights on its inner and outer rims",
            grade=40.0,
            planes=2,
        ),
        Preset(
            name="ceiling fan",
            description="A ceiling fan: a clip or coin along a blade",
            grade=6.3,
            planes=1,
            positions=5,
            position_name="blade",
            correction="clipping",
            seen_from="below",
            to_start="Move the ladder away, and stand clear",
            never_drill=BLADE_BREAKS,
        ),
        Preset(
            name="mower",
            description="A flail mower's or mulcher's drum: welded plates, on the machine",
            grade=16.0,
            planes=2,
            heavy_kg=1000.0,
            correction="welding",
            to_start="Check that the sensors are plugged in, and clear everyone away",
            to_stop="Stop the engine, take out the key, and see that the drum has stopped.",
        ),
        Preset(
            name="phone",
            description="Any small machine: only a phone, with no board and no tach",
            grade=6.3,
            planes=1,
            tach=False,
            to_start="Fix the phone in its place, and stand clear",
            to_record=f"For a file, record ten seconds of steady running only. {CAMERA}",
        ),
        Preset(name="other", description="Any other rigid rotor", grade=6.3, planes=2),
    )
}

_ALSO_CALLED = {"armature": "motor armature", "mulcher": "mower"}


PRESET_NAMES = listed((name.replace(" ", "-") for name in PRESETS), "or")


def find_preset(name: str) -> Preset | None:
    name = _ALSO_CALLED.get(spelling(name), name)
    return next((each for each in PRESETS.values() if spelling(each.name) == spelling(name)), None)


def preset_named(name: str) -> Preset:
    if preset := find_preset(name):
        return preset
    raise InputError(f"There is no preset '{name}'. Use {PRESET_NAMES}.")


def preset_of(setup: Setup) -> Preset:
    return PRESETS.get(setup.preset, PRESETS["other"])


def why_not_drill(setup: Setup) -> str:
    """Empty unless the set-up drills something that must never be."""
    if not any(plane.drill for plane in setup.planes):
        return ""
    blades = any(p.drill and p.positions_deg and p.position_name == "blade" for p in setup.planes)
    return preset_of(setup).never_drill or (BLADE_BREAKS if blades else "")
