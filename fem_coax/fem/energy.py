"""Both bounds on C/eps0 from two energies, on any mesh.

Dirichlet's principle: a potential that is 0 on one conductor and 1 on the other has an energy
of at least C. Thomson's principle: a flux function that rises by 1 around the rod has an energy,
weighted by 1 / ep_r, of at least 1 / C. Neither needs the function to solve anything, so an
error in the linear algebra can only widen the interval.
"""

from dataclasses import dataclass

import numpy as np

from fem_coax.arrays import ComplexArray, FloatArray
from fem_coax.estimate import Estimate

EPS = float(np.finfo(float).eps)
# For forming gradients and summing their squares, which involves no cancellation between cells.
ARITHMETIC = 256 * EPS


@dataclass(frozen=True)
class Bounds:
    """The two bounds as computed, and the fractions by which they may be off."""

    lower: float
    upper: float
    rounding: float
    quadrature: float
    shares: FloatArray  # of the relative gap between the bounds, by cell

    @property
    def estimate(self) -> Estimate:
        """The bounds, each moved out by the allowance."""
        allowance = self.rounding + self.quadrature
        lower, upper = self.lower * (1 - allowance), self.upper * (1 + allowance)
        return Estimate((self.lower + self.upper) / 2, max(lower, 0.0), upper)


def integrals(gradients: ComplexArray, ep_r: FloatArray, dx: FloatArray) -> FloatArray:
    """Integrate over each cell the two energies, and the product of the two fields.

    `gradients` is [potential or flux, cell, point], each as x + iy; `dx` is [cell, point].
    """
    x, y = gradients.real, gradients.imag
    x_dx, y_dx = x * dx, y * dx
    potential, flux = np.vecdot(x, x_dx) + np.vecdot(y, y_dx)
    product = np.vecdot(x[0], y_dx[1]) - np.vecdot(y[0], x_dx[1])
    return np.array([potential * ep_r, flux / ep_r, product])


def bounds(fine: FloatArray, coarse: FloatArray, copies: int, rounding: float) -> Bounds:
    """Bound C from the `integrals` over one of `copies` sectors, by two quadrature rules."""
    potential, flux, product = fine.sum(axis=1)
    # The coarse rule's distance from the fine one stands for the fine one's error.
    quadrature = np.abs(coarse[:2].sum(axis=1) / (potential, flux) - 1).max()
    # Prager and Synge: the gap is the energy of the difference between the two fields.
    charge = product / flux
    mismatch = np.maximum(fine[0] - 2 * charge * fine[2] + charge**2 * fine[1], 0)
    lower, upper = float(copies / flux), float(copies * potential)
    return Bounds(lower, upper, ARITHMETIC + rounding, float(quadrature), mismatch / potential)
