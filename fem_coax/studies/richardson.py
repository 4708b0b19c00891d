"""Richardson extrapolation and the grid convergence index, after Celik et al. (2008).

"Procedure for estimation and reporting of uncertainty due to discretization in CFD
applications", Journal of Fluids Engineering 130(7), 078001.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

SAFETY = 1.25


@dataclass(frozen=True)
class Extrapolation:
    """What three levels say. `gci` is a fraction of the finest value."""

    behaviour: str | None = None  # monotone, oscillating, diverging or converged
    observed_order: float | None = None
    extrapolated: float | None = None
    gci: float | None = None


def extrapolate(h: Sequence[float], values: Sequence[float]) -> Extrapolation:
    """Analyse three levels, the finest first."""
    from scipy.optimize import brentq  # slow to load, and every report imports this module

    f1, f2, f3 = values
    e21, e32 = f2 - f1, f3 - f2
    if abs(e21) <= 4 * math.ulp(f1):
        return Extrapolation("converged", None, f1, 0.0)
    if not e32:
        return Extrapolation("diverging")
    log_r21, log_r32 = math.log(h[1] / h[0]), math.log(h[2] / h[1])
    s = 1 if (e32 > 0) == (e21 > 0) else -1

    def misfit(p: float) -> float:
        # Celik's equation for p, |e32 / e21| = r21^p (r32^p - s) / (r21^p - s), in logarithms.
        # It rises with p. His takes an absolute value, which gives diverging data an order too.
        coarse, fine = (1 - s - s * math.expm1(-p * log_r) for log_r in (log_r32, log_r21))
        return p * log_r32 + math.log(coarse / fine) - math.log(abs(e32)) + math.log(abs(e21))

    if misfit(least := 1e-6) >= 0:
        return Extrapolation("diverging")
    order = brentq(misfit, least, 4000 / min(log_r21, log_r32), xtol=1e-14, maxiter=500)
    remaining = e21 / math.expm1(min(order * log_r21, 700))
    index = SAFETY * abs(remaining / f1) if f1 else math.inf
    behaviour = "monotone" if s > 0 else "oscillating"
    return Extrapolation(behaviour, order, f1 - remaining, index if index < math.inf else None)
