"""Turn a file's mesh into a section with conductors and permittivities."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fem_coax.arrays import FloatArray
from fem_coax.errors import InputError, require_within
from fem_coax.line import MAX_EP_R
from fem_coax.mesh.clean import Plane, clean
from fem_coax.mesh.conductors import SECTORS, mark_conductors
from fem_coax.mesh.mirrors import trued
from fem_coax.mesh.raw import RawMesh, find_group
from fem_coax.mesh.section import Mark, Section
from fem_coax.mesh.topology import boundary_loops, edges_of

# A permittivity for the whole mesh, or for regions by name or number; "*" is all other cells.
Permittivity = float | Mapping[str, float]
_AIR = re.compile(r"air|vacuum|free.?space", re.IGNORECASE)
_NO_MATERIAL = re.compile(r"dielectric|domain|surface.?\d*|all|\d*", re.IGNORECASE)


@dataclass(frozen=True)
class Built:
    """A section, its place in the file's space, and what the user should know about it."""

    section: Section
    plane: Plane
    notes: list[str]


def build(
    raw: RawMesh,
    *,
    ep_r: Permittivity | None = None,
    inner: str | int | None = None,
    outer: str | int | None = None,
    symmetry: int = 1,
) -> Built:
    """Check a mesh, and find its conductors."""
    if symmetry not in (1, *SECTORS):
        raise InputError(f"the symmetry must be 2, 4 or 8 (or 1 for none), not {symmetry}")
    permittivity, notes = _permittivity(raw, ep_r)
    cleaned = clean(raw)
    if cleaned.merged:
        notes.append(f"{cleaned.merged:,} coincident nodes were merged.")
    section, edges = cleaned.section, edges_of(cleaned.section)
    loops = boundary_loops(section, edges)

    named = {}
    for mark, name in ((Mark.ROD, inner), (Mark.WALL, outer)):
        if name is not None:
            vertices = cleaned.vertex_of[find_group(raw.curves, name, "boundary group").members]
            named[mark] = np.isin(edges.start, vertices) & np.isin(edges.end, vertices)
    marks = section.by_block(mark_conductors(section, loops, named, symmetry))
    blocks = [replace(block, marks=m) for block, m in zip(section.blocks, marks)]
    section = filled(Section(blocks, symmetry), permittivity)
    section, moves = trued(section) if symmetry > 1 else (section, [])
    return Built(section, cleaned.plane, notes + moves)


def filled(section: Section, ep_r: FloatArray) -> Section:
    """Give each cell its permittivity, and mark the edges where it changes."""
    marks = section.marks
    marks[marks == Mark.INTERFACE] = Mark.NOTHING
    if np.ptp(ep_r):
        edges = edges_of(section)
        left = ep_r[edges.cell]
        marks[(edges.twin >= 0) & (left != left[edges.twin])] = Mark.INTERFACE
    values = np.split(ep_r, np.cumsum([len(block.corners) for block in section.blocks]))
    parts = zip(section.blocks, section.by_block(marks), values)
    return replace(section, blocks=[replace(block, marks=m, ep_r=e) for block, m, e in parts])


def _permittivity(raw: RawMesh, given: Permittivity | None) -> tuple[FloatArray, list[str]]:
    values = dict(given) if isinstance(given, Mapping) else {} if given is None else {"*": given}
    values = {name: require_within("ep_r", value, 1, MAX_EP_R) for name, value in values.items()}
    rest = values.pop("*", None)
    ep_r = np.zeros(sum(len(cells) for _, cells in raw.cells))
    for name, value in values.items():
        members = find_group(raw.regions, name, "region").members
        if not np.isin(ep_r[members], (0, value)).all():
            raise InputError(f"region '{name}' overlaps one that was given another ep_r")
        ep_r[members] = value

    doubtful = [
        region.name or str(region.number)
        for region in raw.regions
        if not ep_r[region.members].any()
        and not _AIR.fullmatch(region.name or "")
        and not (len(region.members) == len(ep_r) and _NO_MATERIAL.fullmatch(region.name or ""))
        and not (values and region.name == "dielectric")
    ]
    notes = []
    if doubtful and rest is None:
        notes.append(
            f"Regions taken as air: {', '.join(doubtful[:12])}. "
            f"If that is wrong, give --ep-r {doubtful[0]}=VALUE."
        )
    return np.where(ep_r > 0, ep_r, rest or 1.0), notes
