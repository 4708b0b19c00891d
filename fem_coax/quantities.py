"""What follows from a line's capacitance, filled and in air."""

import math
from collections.abc import Callable

from fem_coax.constants import C0, EPS0, ETA0
from fem_coax.errors import InputError
from fem_coax.estimate import Estimate

# Each takes C/eps0, C_air/eps0 and the ratio, and is monotonic in the first two.
FORMULAS: dict[str, Callable[[float, float, float], float]] = {
    "c_over_eps0": lambda c, air, ratio: c,
    "c_air_over_eps0": lambda c, air, ratio: air,
    "z0_ohm": lambda c, air, ratio: ETA0 / math.sqrt(c * air),
    "z0_60_ohm": lambda c, air, ratio: 60 * math.tau / math.sqrt(c * air),
    "capacitance_f_per_m": lambda c, air, ratio: EPS0 * c,
    "capacitance_pf_per_m": lambda c, air, ratio: 1e12 * EPS0 * c,
    "inductance_h_per_m": lambda c, air, ratio: ETA0 / C0 / air,
    "alpha": lambda c, air, ratio: math.exp(math.tau / air) / ratio,
    "ep_r_eff": lambda c, air, ratio: c / air,
    "velocity_factor": lambda c, air, ratio: math.sqrt(air / c),
}


def derive(name: str, c: Estimate, air: Estimate, ratio: float) -> Estimate:
    """Carry the bounds on both capacitances over to one of the `FORMULAS`."""
    if name not in FORMULAS:
        raise InputError(f"unknown quantity '{name}': choose from {', '.join(FORMULAS)}")

    if not (c.value > 0 and air.value > 0):  # A series has diverged.
        return Estimate(math.nan, 0.0, math.inf)

    def at(filled: float, empty: float) -> float:
        try:
            return FORMULAS[name](filled, empty, ratio)
        except OverflowError:
            return math.inf

    # Bounds of 0 and infinity pass through as extreme numbers, and are restored below.
    filled, empty = ((max(e.lower, 1e-150), min(e.upper, 1e150)) for e in (c, air))
    corners = [at(x, y) for x in filled for y in empty]
    lower, upper = min(corners) * (1 - 1e-15), max(corners) * (1 + 1e-15)
    value = at(c.value, air.value)
    return Estimate(value, lower * (lower > 1e-50), upper if upper < 1e50 else math.inf)


def scaled(estimate: Estimate, factor: float) -> Estimate:
    """Multiply an estimate by a positive number."""
    return Estimate(estimate.value * factor, estimate.lower * factor, estimate.upper * factor)
