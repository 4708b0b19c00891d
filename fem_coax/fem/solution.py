"""One solve on one grid: the potential, its conjugate flux function, and their bounds."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from skfem.assembly import Dofs

from fem_coax.arrays import ComplexArray, FloatArray, IntArray
from fem_coax.fem import energy
from fem_coax.fem.assembly import ASSEMBLY_POINTS, stiffness
from fem_coax.fem.condense import condense
from fem_coax.fem.element import Samples, element, factors, gauss
from fem_coax.fem.grid import Grid

ENERGY_POINTS = 8  # Gauss points beyond the order, for the energies that are reported


@dataclass(frozen=True)
class Solution:
    """The potential (0 on the rod, 1 on the wall) and the flux function (rising by 1)."""

    grid: Grid
    order: int
    unknowns: int
    coefficients: FloatArray  # [potential or flux, column, row, factor in s, factor in theta]

    def values(self, x: Samples, y: Samples) -> FloatArray:
        """Evaluate both functions: [function, column, row, x, y]."""
        return x.value.T @ self.coefficients @ y.value

    def gradients(self, x: Samples, y: Samples) -> ComplexArray:
        """Evaluate their gradients, as d/d rho + i d/d theta, in the same layout."""
        grid = self.grid
        depth, slope = (a[:, :, None, :] for a in grid.layer(y.points))
        by_s = x.slope.T @ self.coefficients @ y.value / np.diff(grid.s)[:, None, None]
        by_theta = x.value.T @ self.coefficients @ y.slope
        by_theta /= np.diff(grid.theta)[:, None, None, None]
        by_rho = by_s / depth
        return by_rho + 1j * (by_theta - grid.s_at(x.points)[:, :, None] * slope * by_rho)

    def integrals(self, extra: int = ENERGY_POINTS) -> FloatArray:
        """Integrate each cell's energies with `extra` Gauss points beyond the order."""
        shapes, weights = gauss(self.order, extra)
        dx = cell_weights(self.grid, shapes.points, weights).reshape(-1, len(weights) ** 2)
        gradients = self.gradients(shapes, shapes).reshape(2, *dx.shape)
        return energy.integrals(gradients, np.tile(self.grid.ep_r, self.grid.shape[0]), dx)

    @cached_property
    def bounds(self) -> energy.Bounds:
        """The bounds on C/eps0 of the whole cross-section."""
        fine, coarse = self.integrals(), self.integrals(ASSEMBLY_POINTS)
        return energy.bounds(fine, coarse, self.grid.copies, self._rounding())

    def _rounding(self) -> float:
        """Return the relative change in C that rounding in the dimensions and map can cause."""
        # A surface misplaced by d changes C by at most about d / gap, or that times the contrast
        # where it parts two dielectrics. Here d is two roundings of the longest radius.
        grid, ep_r = self.grid, self.grid.ep_r
        depth, _ = grid.layer(np.linspace(0, 1, 5))
        reach = np.exp(depth[:, -1])
        contrast = ep_r.max() / ep_r.min()
        return float(2 * energy.EPS * contrast * reach.max() / (reach.min() - 1))


def cell_weights(grid: Grid, points: FloatArray, weights: FloatArray) -> FloatArray:
    """Return d rho d theta at the tensor product of a rule with itself: [column, row, x, y]."""
    depth, _ = grid.layer(points)
    in_s = np.diff(grid.s)[:, None] * weights
    in_theta = depth * np.diff(grid.theta)[:, None, None] * weights
    return in_s[:, :, None] * in_theta[:, :, None, :]


def solve_on(grid: Grid, order: int) -> Solution:
    """Solve both problems from one assembly."""
    (columns, rows), n = grid.shape, 4 * order
    dofs = Dofs(grid.mesh, element(order))
    system = condense(stiffness(grid, order), dofs.element_dofs[:n].T, _cell_sequence(grid))

    i, j = factors(order)
    column, row = np.divmod(np.arange(columns * rows)[:, None], rows)
    rod, wall = (row == 0) & (i[:n] == 0), (row == rows - 1) & (i[:n] == 1)
    first, last = (column == 0) & (j[:n] == 0), (column == columns - 1) & (j[:n] == 1)
    # The coefficients are not nodal values: the constant 1 is 1 at vertices and 0 elsewhere.
    one = (np.arange(n) < 4).astype(float)
    ep_r = np.tile(grid.ep_r, columns)
    potential = system.minimise(ep_r, one * wall, rod | wall)
    # On a ring the lift is a unit step across the first spoke, and only a constant is held.
    held = first | last if grid.copies > 1 else first & rod
    flux = system.minimise(1 / ep_r, one * last, held)

    coefficients = np.empty((2, columns * rows, order + 1, order + 1))
    coefficients[:, :, i, j] = potential, flux
    return Solution(grid, order, int(dofs.N), coefficients.reshape(2, columns, rows, order + 1, -1))


def _cell_sequence(grid: Grid) -> IntArray:
    columns, rows = grid.shape
    sequence = np.arange(columns)
    if grid.copies == 1:  # Fold the ring, so that its two ends are neighbours.
        sequence = np.argsort(np.minimum(sequence, columns - 0.5 - sequence))
    return (sequence[:, None] * rows + np.arange(rows)).ravel()
