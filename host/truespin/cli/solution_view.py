"""A solution, as text and as JSON."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from truespin.cli.output import print_table, say
from truespin.units import Quantity, Units, weight_kind
from truespin.vectors import Angles, angle_deg, format_amount, format_vector
from truespin.words import with_unit

if TYPE_CHECKING:
    from truespin.arrays import Complexes, Floats
    from truespin.balance import Correction, Remedy, Solution


def solution_json(solution: "Solution", angles: Angles) -> dict[str, object]:
    from truespin.balance.solution import numbered_remedies

    numbers = {id(remedy): number for number, remedy in numbered_remedies(solution).items()}
    return {
        **_answer_json(solution, angles),
        "unit": solution.weight_unit,
        "point_units": _point_units(solution),
        "method": solution.method,
        "rpm": solution.rpm,
        "rig": rig_json(solution),
        "dropped_planes": solution.dropped,
        "remaining": _corrections_json(solution.remaining, angles),
        "static_couple": {
            name: {"mass": abs(weight), "angle_deg": angle_deg(angles.convert(weight))}
            for name, weight in _static_couple(solution).items()
        }
        or None,
        "residual": _residual_json(solution, solution.residual, solution.residual_u95),
        "trim_residual": _residual_json(
            solution, solution.trim_residual, solution.trim_residual_u95
        ),
        "influence": [
            {"point": point, "plane": plane, **vector_json(solution, value)}
            for point, row in zip(solution.points, solution.influence, strict=True)
            for plane, value in zip(solution.planes, row, strict=True)
        ],
        "warnings": [{"code": each.code, "message": each.message} for each in solution.warnings],
        "remedies": [
            {"number": numbers.get(id(remedy)), "code": each.code, **_remedy_json(remedy, angles)}
            for each in solution.warnings
            for remedy in each.remedies
        ],
    }


def rig_json(solution: "Solution | None") -> dict[str, object] | None:
    if solution is None or solution.rig is None:
        return None
    rig = solution.rig
    points = {name: rig.repeats_within(channel=k) for name, k in rig.channels.items()}
    return {
        "summary": rig.summary,
        "repeats_within": rig.repeats_within() if rig.tested else None,
        "points": points if rig.tested else None,
    }


def _point_units(solution: "Solution") -> dict[str, str]:
    units = solution.point_units or ("",) * len(solution.points)
    return dict(zip(solution.points, units, strict=True))


def _answer_json(solution: "Solution", angles: Angles) -> dict[str, object]:
    return {
        "angles": angles,
        "corrections": _corrections_json(solution.corrections, angles),
        "trim": _corrections_json(solution.trim, angles),
    }


def _corrections_json(corrections: Sequence["Correction"], angles: Angles) -> list[object]:
    return [
        {
            "plane": each.plane,
            "mass": each.mass,
            "angle_deg": angle_deg(angles.convert(each.weight)),
            "u95": each.u95,
            "mass_u95": each.mass_u95,
            "angle_u95_deg": each.angle_u95_deg,
            "at_limit": each.at_limit,
        }
        for each in corrections
    ]


def vector_json(solution: "Solution", vector: complex) -> dict[str, float | None]:
    return {
        "amplitude": abs(vector),
        "phase_deg": angle_deg(vector) if solution.has_phase else None,
    }


def _residual_json(solution: "Solution", vectors: "Complexes", u95: "Floats") -> list[object]:
    return [
        {"point": point, **vector_json(solution, vector), "u95": radius}
        for point, vector, radius in zip(solution.points, vectors, u95, strict=True)
    ]


def _remedy_json(remedy: "Remedy", angles: Angles) -> dict[str, object]:
    from truespin.balance import DropPlanes, HeavierTrial
    from truespin.balance.solution import sense_after

    if isinstance(remedy, HeavierTrial):
        return {"summary": remedy.summary, "plane": remedy.plane, "trial_mass": remedy.mass}
    planes = {"planes": remedy.planes} if isinstance(remedy, DropPlanes) else {}
    answer = _answer_json(remedy.solution, sense_after(remedy, angles))
    return {"summary": remedy.summary, **planes, **answer}


def _static_couple(solution: "Solution") -> dict[str, complex]:
    """Of a two-plane correction, at the first plane's radius."""
    from truespin.balance import static_couple

    if len(solution.planes) != 2 or solution.dropped:
        return {}
    first, second = (each.weight for each in solution.corrections)
    first_m, second_m = solution.radii_m or (None, None)
    if first_m and second_m and weight_kind(solution.weight_unit) != "unbalance":
        second *= second_m / first_m
    return dict(zip(("static", "couple"), static_couple(first, second), strict=True))


def awaits_repair(solution: "Solution") -> bool:
    from truespin.balance import Repair

    return any(isinstance(r, Repair) for warning in solution.warnings for r in warning.remedies)


def print_solution(solution: "Solution", angles: Angles, units: Units) -> None:
    """Warnings come first, so that nobody has acted on a number before they meet them."""
    for warning in solution.warnings:
        say(f"Warning ({warning.code}): {warning.message}\n")
    if awaits_repair(solution):
        say("No weights are shown for the runs as they are written: they would be wrong.")
        return
    if solution.warnings:
        say("The answer below takes the runs as they are written.\n")
    say(f"Correction: add to the bare rotor. Angles run {angles.label} from the mark.")
    _print_weights(solution, solution.corrections, angles, units)
    if parts := _static_couple(solution):
        static, couple = (
            format_vector(angles.convert(part), solution.weight_unit) for part in parts.values()
        )
        say(f"That is a static {static} and a couple of {couple} in {solution.planes[0]}.")
    pairs = zip(solution.corrections, solution.trim, strict=True)
    trims = any(abs(total.weight - trim.weight) > 1e-9 * total.mass for total, trim in pairs)
    if trims:
        say("\nOr trim: leave the last run's weights on, and add these.")
        _print_weights(solution, solution.trim, angles, units)
        if all(each.mass < each.u95 for each in solution.trim):
            say("This trim is smaller than its own uncertainty, and may not help.")

    say("\nVibration: the ± allows for fitting the weights by hand.")
    columns = [
        ("Point", [with_unit(*each) for each in _point_units(solution).items()]),
        ("Bare rotor", [format_amount(abs(value)) for value in solution.baseline]),
        ("After correction", _expected(solution.residual, solution.residual_u95)),
    ]
    if trims:
        columns += [
            ("Last run", [format_amount(abs(value)) for value in solution.latest]),
            ("After trim", _expected(solution.trim_residual, solution.trim_residual_u95)),
        ]
    print_table([title for title, _ in columns], zip(*(c for _, c in columns), strict=True))
    if solution.rig and solution.rig.tested:
        say(f"\n{solution.rig.summary}")


def _print_weights(
    solution: "Solution", corrections: Sequence["Correction"], angles: Angles, units: Units
) -> None:
    rows = []
    radii_m = solution.radii_m or (None,) * len(corrections)
    for each, radius_m in zip(corrections, radii_m, strict=True):
        radius = radius_m and units.show(radius_m, Quantity.LENGTH, digits=4, zeros=False)
        plane = f"{each.plane} (r = {radius})" if radius else each.plane
        weight = format_vector(angles.convert(each.weight), solution.weight_unit)
        if each.plane in solution.dropped:
            rows.append((plane, weight if each.mass else "nothing", "dropped"))
            continue
        doubt = f"± {format_amount(each.mass_u95, 2)} {solution.weight_unit}".rstrip()
        doubt += ", any angle" if each.angle_u95_deg == 180 else f", ± {each.angle_u95_deg:.1f}°"
        doubt = doubt if math.isfinite(each.u95) else "unbounded"
        rows.append((plane, weight + " (at its limit)" * each.at_limit, doubt))
    print_table(("Plane", "Weight", "95 % uncertainty"), rows)


def _expected(vectors: "Complexes", u95: "Floats") -> list[str]:
    """A residual far below its uncertainty is shown as none."""
    return [
        f"{format_amount(abs(value) if abs(value) > radius / 1000 else 0)} ± "
        f"{format_amount(radius, 2)}"
        for value, radius in zip(vectors, u95, strict=True)
    ]
