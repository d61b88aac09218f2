"""Pieces of the solver's messages."""

from truespin.balance.solution import Remedy, Repair, Solution
from truespin.vectors import Angles, format_amount, format_vector
from truespin.words import listed


def mass_text(mass: float, unit: str) -> str:
    return f"{format_amount(mass)} {unit}".rstrip()


def answer_text(solution: Solution, angles: Angles) -> str:
    weights = listed(
        f"{format_vector(angles.convert(each.weight), solution.weight_unit)} in {each.plane}"
        for each in solution.corrections
        if each.plane not in solution.dropped
    )
    return f"{weights} ({angles.label})"


def sense_after(remedy: Remedy, angles: Angles) -> Angles:
    """The way that the user counts angles, if this remedy is the right one."""
    return angles.other if isinstance(remedy, Repair) and remedy.flips_angles else angles
