"""Two estimates of one number, and what they say of each other."""

from dataclasses import dataclass
from enum import StrEnum

from fem_coax.errors import InputError
from fem_coax.estimate import Estimate
from fem_coax.line import Line
from fem_coax.quantities import derive


class Verdict(StrEnum):
    """The outcome of a cross-check, from best to worst."""

    AGREE = "agree"
    UNCHECKED = "unchecked"
    INCONCLUSIVE = "inconclusive"
    DISAGREE = "disagree"


def judge(one: Estimate, other: Estimate, rtol: float) -> Verdict:
    """Two correct solvers give overlapping intervals, so no tolerance decides a disagreement."""
    if not one.overlaps(other):
        return Verdict.DISAGREE
    return Verdict.AGREE if max(one.width, other.width) <= rtol else Verdict.INCONCLUSIVE


def worst(*verdicts: Verdict) -> Verdict:
    """Return the worst of several verdicts."""
    return max(verdicts, key=list(Verdict).index)


def hull(value: float, *estimates: Estimate) -> Estimate:
    """Return the least interval that holds them all."""
    return Estimate(value, min(e.lower for e in estimates), max(e.upper for e in estimates))


def common(one: Estimate, other: Estimate) -> Estimate:
    """Return the part that two overlapping intervals share."""
    lower, upper = max(one.lower, other.lower), min(one.upper, other.upper)
    return Estimate((lower + upper) / 2, lower, upper)


@dataclass(frozen=True, kw_only=True)
class Checked:
    """What the check of a line and of a mesh have in common. Estimates are of C/eps0."""

    verdict: Verdict
    line: Line | None
    fem: Estimate
    fem_air: Estimate  # with every dielectric removed
    series: Estimate | None
    series_air: Estimate | None
    notes: tuple[str, ...]

    def estimate(self, quantity: str = "c_over_eps0") -> Estimate:
        """Return a quantity, named as in the JSON output, with its bounds."""
        if quantity == "alpha" and self.line is None:
            raise InputError("alpha needs a round rod in a tube, and this shape is not one")
        return derive(quantity, *self._capacitances(), self.line.ratio if self.line else 1.0)

    def _capacitances(self) -> tuple[Estimate, Estimate]:
        return self.fem, self.fem_air

    @property
    def c_over_eps0(self) -> float:
        """The capacitance per length over eps0."""
        return self.estimate().value

    @property
    def z0(self) -> float:
        """The characteristic impedance, in ohms."""
        return self.estimate("z0_ohm").value

    @property
    def capacitance(self) -> float:
        """The capacitance, in F/m."""
        return self.estimate("capacitance_f_per_m").value

    @property
    def inductance(self) -> float:
        """The inductance with perfect conductors, in H/m."""
        return self.estimate("inductance_h_per_m").value

    @property
    def alpha(self) -> float:
        """The factor in Z0 = eta0 / (2 pi) log(alpha ratio) for the line in air."""
        return self.estimate("alpha").value

    @property
    def ep_r_eff(self) -> float:
        """The effective permittivity, C / C_air."""
        return self.estimate("ep_r_eff").value

    @property
    def velocity_factor(self) -> float:
        """The wave's speed over the speed of light."""
        return self.estimate("velocity_factor").value
