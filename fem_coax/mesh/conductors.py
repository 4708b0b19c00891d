"""Tell the rod from the wall and from symmetry lines, by topology or by the user's groups."""

import math

import numpy as np
from scipy.spatial import KDTree

from fem_coax.arrays import BoolArray, ComplexArray, IntArray
from fem_coax.errors import InputError
from fem_coax.mesh.cells import cross
from fem_coax.mesh.section import Mark, Section, position

SECTORS = {2: "a half", 4: "a quarter", 8: "an eighth"}
_CORNER = math.radians(30)
# Symmetry lines may be this far from straight, and from their angle: coordinates have few digits.
_SLACK = 1e-4


def mark_conductors(
    section: Section, loops: list[IntArray], named: dict[Mark, BoolArray], symmetry: int
) -> IntArray:
    """Return the marks of all edges. `named` says which edges the user's groups hold."""
    marks = section.marks
    traces = [section.edge_points(loop, np.linspace(0, 1, 5)) for loop in loops]
    if len(loops) == 1:
        given = {mark: held[loops[0]] for mark, held in named.items()}
        marks[loops[0]] = _sector(traces[0], given, symmetry)
    else:
        # The cells are on the left of the boundary, so a hole's area is negative.
        local = [trace - trace[0, 0] for trace in traces]
        wall = int(np.argmax([cross(z[:, :-1], z[:, 1:]).sum() for z in local]))
        if len(loops) > 2:
            holes = [position(t.mean()) for k, t in enumerate(traces) if k != wall]
            raise InputError(
                f"the mesh has {len(holes)} holes, near {', '.join(holes[:4])}; a coaxial line "
                "has one. A hole that is no conductor is a crack or a missing cell"
            )
        if symmetry != 1:
            raise InputError(
                f"the mesh has a hole near {position(traces[1 - wall].mean())}, which a sector "
                "cannot: "
                f"if it is a whole ring, leave out --symmetry {symmetry}"
            )
        marks[loops[wall]], marks[loops[1 - wall]] = Mark.WALL, Mark.ROD

    boundary = np.concatenate(loops)
    for mark, held in named.items():
        if not np.array_equal(held[boundary], marks[boundary] == mark):
            option, part = ("inner", "hole") if mark == Mark.ROD else ("outer", "outer wall")
            raise InputError(
                f"the --{option} group must hold the edges of the {part}, all and no others; "
                "leave it out to find the conductors from the mesh's shape"
            )
    return marks


def _sector(trace: ComplexArray, named: dict[Mark, BoolArray], symmetry: int) -> IntArray:
    """Mark one loop as rod, symmetry line, wall, symmetry line."""
    readings = [_from_groups(named)] if len(named) == 2 else _from_corners(trace)
    found = [(marks, copies) for marks in readings if (copies := _copies(trace, marks))]
    for marks, copies in found:
        if copies == symmetry:
            return marks
    if found:
        copies = found[0][1]
        raise InputError(
            f"the mesh has no hole, and looks like {SECTORS[copies]} of a line: "
            f"give --symmetry {copies}"
        )
    start, length = trace[:, 0], np.abs(trace[:, -1] - trace[:, 0])
    places = np.column_stack([start.real, start.imag])
    apart = KDTree(places).query(places, 2)[0][:, 1] / np.minimum(length, np.roll(length, 1))
    if apart.min() < 0.02:
        raise InputError(
            f"there is a crack at {position(start[apart.argmin()])}: two nodes there almost "
            "coincide"
        )
    if symmetry == 1:
        raise InputError(
            "the mesh has no hole for the inner conductor: mesh only the space between the "
            "conductors, or give --symmetry for a half, quarter or eighth"
        )
    raise InputError(
        f"the mesh is not {SECTORS[symmetry]} of a line: it needs the rod and the wall, joined by "
        f"two straight symmetry lines at {360 // symmetry} degrees. Check or give --inner and "
        "--outer"
    )


def _from_groups(named: dict[Mark, BoolArray]) -> IntArray:
    rod, wall = named[Mark.ROD], named[Mark.WALL]
    marks = np.select([rod, wall], [Mark.ROD, Mark.WALL])
    # Going round with the cells on the left, the first cut follows the rod.
    for k in np.roll(np.arange(len(marks)), -int((rod | wall).argmax())):
        if not marks[k]:
            after_rod = marks[k - 1] in (Mark.ROD, Mark.FIRST_CUT)
            marks[k] = Mark.FIRST_CUT if after_rod else Mark.LAST_CUT
    return marks


def _from_corners(trace: ComplexArray) -> list[IntArray]:
    """Take each run between convex corners as the rod in turn, the most hollow run first."""
    steps = np.diff(trace)
    at_start = np.angle(steps[:, 0] / np.roll(steps[:, -1], 1))
    corner = at_start > _CORNER
    count = int(corner.sum())
    if not 4 <= count <= 64:
        return []
    run = np.cumsum(corner) % count
    turning = np.bincount(run, np.angle(steps[:, -1] / steps[:, 0]) + at_start * ~corner)
    roles = np.array([Mark.ROD, Mark.FIRST_CUT, *[Mark.WALL] * (count - 3), Mark.LAST_CUT])
    return [roles[(run - rod) % count] for rod in np.argsort(turning) if turning[rod] < 0.01]


def _copies(trace: ComplexArray, marks: IntArray) -> int | None:
    """Return how many such sectors make a whole, if the marks describe a sector at all."""
    if len(set(marks.tolist())) != 4 or np.count_nonzero(marks != np.roll(marks, 1)) != 4:
        return None
    first, last = trace[marks == Mark.FIRST_CUT], trace[marks == Mark.LAST_CUT]
    outward, inward = np.diff(first).sum(), np.diff(last).sum()
    for copies in SECTORS:
        turn = -inward / outward / np.exp(1j * math.tau / copies)
        lines = [np.vstack([first, last])] if copies == 2 else [first, last]
        if abs(np.angle(turn)) < _SLACK and all(_is_straight(z.ravel()) for z in lines):
            return copies
    return None


def _is_straight(z: ComplexArray) -> bool:
    local = z - z[0]
    return bool(np.abs((local / local[np.abs(local).argmax()]).imag).max() < _SLACK)
