"""Conductors by name."""

from fem_coax.errors import InputError, require_within
from fem_coax.units import parse_quantity

# S/m at 20 degrees C. Copper is the annealed standard (IACS); the rest are typical values.
CONDUCTIVITY = {
    "copper": 5.8e7,
    "silver": 6.3e7,
    "gold": 4.1e7,
    "aluminium": 3.77e7,
    "aluminium-6061": 2.5e7,
    "brass": 1.6e7,
    "stainless": 1.4e6,
}


def conductivity(conductor: str | float) -> float:
    """Return the conductivity in S/m of a named metal, or of a number that may be typed."""
    if isinstance(conductor, str):
        name = "-".join(conductor.lower().split()).replace("aluminum", "aluminium")
        if name in CONDUCTIVITY:
            return CONDUCTIVITY[name]
        if name[:1].isalpha():
            raise InputError(
                f"unknown conductor '{conductor}': give a conductivity in S/m, "
                f"or one of {', '.join(CONDUCTIVITY)}"
            )
        typed = parse_quantity(conductor, "the conductivity")
        if typed.unit not in ("", "s/m"):
            raise InputError(f"give the conductivity in S/m, as in 5.8e7, not '{conductor}'")
        conductor = float(typed.number)
    return require_within("the conductivity in S/m", conductor, 1e3, 1e30)
