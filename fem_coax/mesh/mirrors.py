"""Make a sector's symmetry lines exact, so that its mirror images fit together."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from fem_coax.arrays import ComplexArray
from fem_coax.mesh.clean import check_cells
from fem_coax.mesh.section import Mark, Section
from fem_coax.mesh.subdivide import bent


@dataclass(frozen=True)
class _Mirrors:
    apex: complex
    directions: dict[Mark, complex]

    @property
    def curves(self) -> list[Mark]:
        return list(self.directions)

    def step_onto(self, mark: Mark, z: ComplexArray) -> ComplexArray:
        direction = self.directions[mark]
        return np.asarray(-1j * direction * ((z - self.apex) / direction).imag)


def trued(section: Section) -> tuple[Section, list[str]]:
    """Move nodes that few digits have left just off a symmetry line onto it, and say so."""
    apex, first = section.mirror_lines()
    last = first * cmath.rect(1, math.tau / section.copies)
    mirrors = _Mirrors(apex, {Mark.FIRST_CUT: first, Mark.LAST_CUT: last})
    points = {mark: section.curve(mark, np.linspace(0, 1, 5)) for mark in mirrors.curves}
    farthest = max(np.abs(mirrors.step_onto(mark, z)).max() for mark, z in points.items())
    if farthest <= 2e-15 * max(np.abs(z).max() for z in points.values()):
        return section, []
    check_cells(section := bent(section, mirrors))
    note = f"Nodes were moved by up to {farthest:.1g} to lie on exact symmetry lines."
    return section, [note] * bool(farthest > 1e-9 * math.sqrt(section.area))
