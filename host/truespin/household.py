"""Things of known mass that a household has, to use as weights."""

import math

_STEEL_G_MM3 = 7.85e-3


def _washer_g(bore_mm: float, outside_mm: float, thickness_mm: float) -> float:
    return round(_STEEL_G_MM3 * math.pi / 4 * (outside_mm**2 - bore_mm**2) * thickness_mm, 2)


# In grams. Coins are as their mints specify, and washers are plain steel ones to ISO 7089.
KITS = {
    "euro coins": {
        "a 1 euro cent coin": 2.30,
        "a 2 euro cent coin": 3.06,
        "a 5 euro cent coin": 3.92,
        "a 20 euro cent coin": 5.74,
        "a 50 euro cent coin": 7.80,
    },
    "US coins": {"a US dime": 2.268, "a US nickel": 5.0, "a US quarter": 5.67},
    "UK coins": {"a UK 5p coin": 3.25, "a UK 1p coin": 3.56, "a UK 2p coin": 7.12},
    "washers": {
        "an M3 washer": _washer_g(3.2, 7, 0.5),
        "an M4 washer": _washer_g(4.3, 9, 0.8),
        "an M5 washer": _washer_g(5.3, 10, 1),
        "an M6 washer": _washer_g(6.4, 12, 1.6),
        "an M8 washer": _washer_g(8.4, 16, 1.6),
    },
}
_OF_EACH = 2


def kit_kg(name: str) -> list[float]:
    """The pieces of the kit of this name, if there is one."""
    kit = next((kit for key, kit in KITS.items() if key.lower() == name.strip().lower()), {})
    return [grams / 1000 for grams in kit.values() for _ in range(_OF_EACH)]


def piece_name(mass_kg: float, owned_kg: tuple[float, ...]) -> str:
    """What a weight is, if it comes from a kit of which the user has every piece."""
    owned_g = {round(1000 * each, 3) for each in owned_kg}
    kits = (kit for kit in KITS.values() if owned_g >= set(kit.values()))
    pieces = (piece for kit in kits for piece in kit.items())
    return next((name for name, grams in pieces if grams == round(1000 * mass_kg, 3)), "")
