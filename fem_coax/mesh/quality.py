"""How well a mesh's cells are shaped."""

from dataclasses import dataclass

import numpy as np

from fem_coax.mesh.section import Section


@dataclass(frozen=True)
class Quality:
    """Counts, and the worst cell by each measure. Angles are between corners, in degrees."""

    cells: int
    rod_edges: int
    geometry_order: int
    min_angle: float
    max_angle: float
    max_aspect: float  # longest edge over shortest


def quality(section: Section) -> Quality:
    """Measure the cells as they are meshed; `rod_edges` counts around the whole rod."""
    worst = []
    for block in section.blocks:
        corners = block.nodes[:, : block.kind.sides]
        runs = np.roll(corners, -1, axis=1) - corners
        angles = 180 - np.angle(runs / np.roll(runs, 1, axis=1), deg=True)
        lengths = np.abs(runs)
        worst.append([-angles.min(), angles.max(), (lengths.max(1) / lengths.min(1)).max()])
    sharpest, bluntest, aspect = np.max(worst, axis=0).tolist()
    degree = max(block.kind.degree for block in section.blocks)
    return Quality(section.cells, section.rod_edges, degree, -sharpest, bluntest, aspect)
