"""Set-ups that look like a wrong unit. A trial weight would be wrong by as much."""

import math

from truespin.balance import DENSITIES_KG_M3
from truespin.jobs.model.presets import preset_of
from truespin.jobs.model.setup import Setup
from truespin.jobs.wording import Wording

# The rotor as a solid steel bar of the weights' radius: its length, in radii.
_LONGEST_DISC, _LONGEST_DRUM, _LONGEST_EVER = 6.0, 15.0, 2000.0
_LONGEST_BLADED = 0.5
_FASTEST_RIM_M_S = 1000.0


def seems_too_heavy(setup: Setup) -> bool:
    preset = preset_of(setup)
    longest = _LONGEST_DISC if len(setup.planes) == 1 else _LONGEST_DRUM
    if preset.position_name == "blade":
        longest = _LONGEST_BLADED
    return setup.rotor_mass_kg > preset.heavy_kg and _length_in_radii(setup) > longest


def _length_in_radii(setup: Setup) -> float:
    radius_m = max(plane.radius_m for plane in setup.planes)
    return setup.rotor_mass_kg / (DENSITIES_KG_M3["steel"] * math.pi * radius_m**3)


def doubt_about(setup: Setup) -> str:
    """Empty if the set-up is believable."""
    words, radius_m = Wording(setup), max(plane.radius_m for plane in setup.planes)
    rim_m_s = radius_m * setup.service_rpm * math.tau / 60
    if seems_too_heavy(setup) or _length_in_radii(setup) > _LONGEST_EVER:
        doubt = (
            f"Does the rotor really weigh {words.rotor_mass()}? That is very heavy for a radius of "
            f"{words.length(radius_m)}."
        )
    elif rim_m_s > _FASTEST_RIM_M_S:
        doubt = (
            f"Is the radius really {words.length(radius_m)}, at {setup.service_rpm:g} rpm? The "
            f"weights would travel at {rim_m_s:.0f} m/s, which no rotor survives."
        )
    else:
        return ""
    return f"{doubt} Check the units: the trial weight is worked out from these figures."
