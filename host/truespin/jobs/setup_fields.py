"""Every field of a set-up. The flags, the forms and the manual's table are all made from this."""

from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import replace
from functools import partial
from itertools import cycle

from truespin.errors import InputError
from truespin.jobs.methods.registry import all_methods
from truespin.jobs.model.field import (
    COUNT,
    NO,
    NONE,
    TEXT,
    YES,
    YES_OR_NO,
    Answers,
    Draft,
    Field,
    Kind,
    amount,
    choice,
    one_of,
    several,
)
from truespin.jobs.model.presets import PRESETS
from truespin.jobs.model.setup import MAX_PLANES, PointReading, angles_to_rotor, even_positions
from truespin.jobs.wording import parse_reading
from truespin.standards import GRADES, FanCategory, parse_grade
from truespin.units import Quantity, Units
from truespin.vectors import Angles, format_vector
from truespin.words import named_values

_LENGTH, _DISTANCE = amount(Quantity.LENGTH), amount(Quantity.LENGTH, signed=True)
_MASS, _ANGLE = amount(Quantity.MASS), amount(Quantity.ANGLE, signed=True)
_GRADE = Kind(
    lambda text, _: parse_grade(text),
    lambda grade, _: f"G{grade:g}",
    options=tuple(f"G{grade:g}" for grade in GRADES),
)
_PLANES = replace(COUNT, options=tuple(str(count) for count in range(1, MAX_PLANES + 1)))
_AXES = replace(
    one_of("x", "y", "z", "xy", "xz", "yz", "xyz"),
    parse=lambda text, _: "".join(sorted(text.lower())),
)
PAPERWORK = {
    "machine": "Machine",
    "serial-number": "Serial number",
    "customer": "Customer",
    "order": "Order",
    "operator": "Balanced by",
    "instrument": "Instrument",
    "mounting": "Sensor mounting",
    "duty": "Duty",
    "notes": "Notes",
}


def _parse_runout(text: str, _: Units) -> list[Draft]:
    readings = named_values(filter(str.strip, text.split(";")), "A=0.5@120")
    return [parse_reading(point, typed).model_dump() for point, typed in readings.items()]


def _show_runout(readings: list[Draft], _: Units) -> str:
    read = (PointReading(**each) for each in readings)
    return "; ".join(f"{each.name}={format_vector(each.vector, each.unit)}" for each in read)


PLACES = replace(
    several(_ANGLE),
    parse=lambda text, units: tuple(several(_ANGLE).parse(its, units) for its in text.split("|")),
)
RUNOUT = Kind(_parse_runout, _show_runout, ())


def _write_planes(draft: Draft, count: int) -> None:
    if not 1 <= count <= MAX_PLANES:
        raise InputError(f"A job has 1 to {MAX_PLANES} planes, not {count}.")
    planes = list(draft["planes"][:count])
    more = range(len(planes) + 1, count + 1)
    draft["planes"] = planes + [deepcopy(planes[-1]) | {"name": f"plane {n}"} for n in more]


def _write_angles(draft: Draft, angles: Angles) -> None:
    """The holes keep their numbers, so they too run the other way round."""
    for plane in draft["planes"] if angles != draft["angles"] else ():
        plane["positions_deg"] = [-angle for angle in plane["positions_deg"]]
    draft["angles"] = angles


def _read_count(name: str, draft: Draft) -> int:
    plane = draft["planes"][0]
    return len(plane["positions_deg"]) if plane["position_name"] == name else 0


def _write_count(name: str, draft: Draft, count: int) -> None:
    spaced = even_positions(count, first_deg=_read_first(draft), angles=draft["angles"])
    for plane in draft["planes"]:
        plane["positions_deg"] = spaced
        plane["position_name"] = name if count else plane["position_name"]


def _read_first(draft: Draft) -> float:
    return angles_to_rotor(next(iter(draft["planes"][0]["positions_deg"]), 0), draft["angles"])


def _write_first(draft: Draft, first_deg: float | None) -> None:
    turn_deg = angles_to_rotor((first_deg or 0) - _read_first(draft), draft["angles"])
    for plane in draft["planes"]:
        if first_deg and not plane["positions_deg"]:
            raise InputError("This needs the number of holes or blades: --holes or --blades.")
        plane["positions_deg"] = [angle + turn_deg for angle in plane["positions_deg"]]


def _write_at(draft: Draft, lists: tuple[tuple[float, ...], ...]) -> None:
    if len(lists) not in (0, 1, len(draft["planes"])):
        raise InputError(f"Give this once, or once for each of the {len(draft['planes'])} planes.")
    for plane, angles_deg in zip(draft["planes"], cycle(lists or [()])):
        plane["positions_deg"] = [angles_to_rotor(angle, draft["angles"]) for angle in angles_deg]


def _read_method(draft: Draft) -> str:
    plane = draft["planes"][0]
    return str(plane["correction"] or ("drilling" if plane["drill"] else "adding"))


def _write_method(draft: Draft, name: str) -> None:
    for plane in draft["planes"]:
        all_methods()[name].select(plane)


def _given(*keys: str) -> Callable[[Answers], bool]:
    return lambda answers: any(answers.get(key, "").strip() not in ("", "0", NONE) for key in keys)


def _has_blades(answers: Answers) -> bool:
    return PRESETS.get(answers.get("preset", ""), PRESETS["other"]).position_name == "blade"


def _corrects_by(name: str, answers: Answers) -> bool:
    return answers.get("correct-by") == name


def _methods_fields() -> Iterator[Field]:
    for name, method in all_methods().items():
        yield from (replace(each, applies=partial(_corrects_by, name)) for each in method.fields)


def setup_fields() -> tuple[Field, ...]:
    """In the order in which they are asked and applied."""
    return (
        Field(
            "name", "Job name", "The job is saved under this name after every step.",
            TEXT, "name", required=True, basic=True,
        ),
        Field(
            "units", "Units", "For bare numbers and text. Any number can name its unit: 450 g.",
            choice({units.value: units for units in Units}), "units", basic=True,
            switches={"--inch": "inch", "--metric": "metric"},
        ),
        Field(
            "mass", "Rotor mass", "All that turns. It sets the tolerance and the trial weight.",
            amount(Quantity.ROTOR_MASS), "rotor_mass_kg", required=True, basic=True,
        ),
        Field(
            "rpm", "Service speed", "The fastest that it runs in use. You may balance slower.",
            amount(Quantity.SPEED), "service_rpm", required=True, basic=True,
        ),
        Field(
            "grade", "Balance grade",
            "Lower is finer (ISO 21940-11): G1 for grinders, G2.5 for spindles and turbines, "
            "G6.3 for fans and small motors, G16 for farm machines, G40 for car wheels.",
            _GRADE, "grade", basic=True,
        ),
        Field(
            "planes", "Planes",
            "A plane is a ring where weights can go. One serves a thin disc. A rotor longer than "
            "half its diameter needs two, near its ends: call the one by sensor A plane 1.",
            _PLANES, write=_write_planes, read=lambda draft: len(draft["planes"]),
            basic=True, fixed=True,
        ),
        Field(
            "radius", "Radius", "From the shaft's centre to the weights: one, or one a plane.",
            _LENGTH, "plane.radius_m", required=True, per_plane=True, basic=True, shapes=True,
        ),
        Field(
            "angles", "Angles count", "The direction of weight angles from the tach mark.",
            choice({angles.label: angles for angles in Angles}),
            write=_write_angles, read=lambda draft: draft["angles"], shapes=True,
        ),
        Field(
            "holes", "Number of holes", "Evenly spaced holes that take the weights.",
            COUNT, write=partial(_write_count, "hole"), read=partial(_read_count, "hole"),
            placeholder="none: weights go anywhere", shapes=True,
            basic=lambda answers: not _has_blades(answers),
        ),
        Field(
            "blades", "Number of blades", "Evenly spaced blades that take the weights.",
            COUNT, write=partial(_write_count, "blade"), read=partial(_read_count, "blade"),
            placeholder="none: weights go anywhere", basic=_has_blades, shapes=True,
        ),
        Field(
            "first", "Mark to the first",
            "The angle of hole or blade 1. It is easiest to put the tach mark in line with it.",
            _ANGLE, write=_write_first, read=_read_first, basic=True, shapes=True,
            applies=_given("holes", "blades"),
        ),
        Field(
            "at", "Uneven places",
            "The angles of holes or blades that are not evenly spaced. Put | between the planes' "
            "lists if they differ.",
            PLACES, write=_write_at, read=lambda _: (), placeholder="none", shapes=True,
        ),
        Field(
            "forbid", "Unusable places", "The numbers of holes or blades that take no weight.",
            several(COUNT), "plane.forbidden", placeholder="none",
        ),
        Field(
            "correct-by", "Correct by", "How the rotor is corrected, once the trials are made.",
            one_of(*all_methods()), write=_write_method, read=_read_method, basic=True, shapes=True,
        ),
        *_methods_fields(),
        Field(
            "step", "Finest weight step", "The smallest step that your scale can weigh.",
            _MASS, "plane.mass_step_kg", placeholder="any",
        ),
        Field(
            "max-weight", "Most weight a plane", "The most that one plane may carry.",
            _MASS, "plane.max_mass_kg", placeholder="no limit",
        ),
        Field(
            "seen-from", "You look from",
            "The end of the shaft that you will face. The pictures are drawn from there.",
            TEXT, "seen_from", required=True, basic=True,
        ),
        Field(
            "turning", "From there it turns",
            "Watch it coast to be sure. Corrected later, the weights stay where you put them.",
            choice({"clockwise": True, "anticlockwise": False}), "clockwise",
            basic=True, shapes=True,
        ),
        Field(
            "speeds", "Balancing speeds", "One, or for a flexible rotor several, 5 % apart.",
            several(amount(Quantity.SPEED)), "speeds_rpm", placeholder="as in run 1", shapes=True,
        ),
        Field(
            "coast", "Wait for a coast-down",
            "A coast-down is always recognised. This waits for one even if the speed holds.",
            YES_OR_NO, "coast", switches={"--coast": YES, "--no-coast": NO},
        ),
        Field(
            "keep-trials", "Trials stay on", "Trial weights stay on, as when they are welded.",
            YES_OR_NO, "keep_trials", switches={"--keep-trials": YES, "--no-keep-trials": NO},
        ),
        Field(
            "cg-to-a", "Centre of mass to A",
            "Along the shaft to bearing A; negative if the rotor is overhung beyond that bearing. "
            "It shares out the tolerance.",
            _DISTANCE, "cg_to_a_m", placeholder="midway",
        ),
        Field(
            "cg-to-b", "Centre of mass to B", "The same, to bearing B.",
            _DISTANCE, "cg_to_b_m", placeholder="midway",
        ),
        Field(
            "from-a", "Bearing A to planes",
            "To each plane in turn, towards B; negative beyond A. The rotor is then judged at its "
            "bearings. An overhung rotor is allowed less without it.",
            _DISTANCE, "plane.from_a_m", per_plane=True, placeholder="like -140; -60",
            applies=_given("cg-to-a", "cg-to-b"),
        ),
        Field(
            "fan-category", "Fan category",
            "Adds the vibration limit of ISO 14694, and sets the grade unless you chose one.",
            one_of(NONE, *map(str, FanCategory)), "fan_category",
        ),
        Field(
            "support", "Fan support", "Rigid if it resonates only above the running speed.",
            one_of(NONE, "rigid", "flexible"), "support", applies=_given("fan-category"),
        ),
        Field(
            "on-site", "Fan on site", "Use the broadband limit on site, not the factory's.",
            YES_OR_NO, "on_site", switches={"--on-site": YES, "--in-factory": NO},
            applies=_given("fan-category"),
        ),
        Field(
            "vibration-limit", "Vibration limit", "An agreed limit on the 1x, rms.",
            amount(Quantity.VELOCITY), "vibration_limit_m_s", placeholder="none",
        ),
        Field(
            "axes", "Sensor axes", "x lies across the shaft; xy also reads at right angles to it.",
            _AXES, "axes", fixed=True,
        ),
        Field(
            "axial-axis", "Axis along the shaft",
            "Its readings are not used for the weights. Usually z, when it is read with x or y.",
            choice({"usual": None, "x": "x", "y": "y", "z": "z", NONE: "no axis"}), "axial_axis",
        ),
        Field(
            "tach", "Tach fitted", "With no tach: one plane, one speed and more trial runs.",
            choice({YES: True, NO: False}), "tach", switches={"--no-tach": NO, "--tach": YES},
            fixed=True,
        ),
        Field(
            "magnet", "Magnet that comes off",
            "The mass of the tach magnet, if you will take it off afterwards. The job then "
            "balances the rotor as it will be without it.",
            _MASS, "magnet_kg", placeholder="none, or it stays on",
        ),
        Field(
            "magnet-radius", "Magnet's radius", "From the shaft's centre to the magnet.",
            _LENGTH, "magnet_radius_m", applies=_given("magnet"),
        ),
        Field(
            "magnet-plane", "Magnet's plane", "The number of the plane that is nearest to it.",
            COUNT, "magnet_plane", applies=_given("magnet"),
        ),
        Field(
            "method", "Minimise", "Least squares lowers the mean vibration; minimax the worst.",
            one_of("least-squares", "minimax"), "method",
        ),
        Field(
            "runout", "Slow-roll runout", "Readings to subtract from every run, like A=0.5@120.",
            RUNOUT, "runout", placeholder="none",
        ),
        *(
            Field(
                key, label, "For the report only.",
                TEXT, f"certificate.{key.replace('-', '_')}", placeholder="optional",
            )
            for key, label in PAPERWORK.items()
        ),
    )  # fmt: skip
