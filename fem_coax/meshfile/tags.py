"""Groups, in the several ways that meshio returns them."""

from dataclasses import dataclass
from typing import Any

import meshio
import numpy as np
from numpy.typing import NDArray

# Cell data that numbers the groups, in order of preference.
_NUMBERINGS = (
    "group",
    "gmsh:physical",
    "cellentityids",
    "material",
    "region",
    "attribute",
    "medit:ref",
    "netgen:index",
    "nastran:ref",
    "avsucd:material",
    "su2:tag",
)
_MOST_GROUPS = 200  # A numbering with more values than this is data of some other kind.


@dataclass(frozen=True)
class Tag:
    """A group: for each of meshio's blocks that it touches, a mask or the indices of its cells."""

    name: str | None
    number: int | None
    cells: dict[int, NDArray[Any]]


def is_indicator(name: str, values: NDArray[Any]) -> bool:
    """Whether an array of 0 and 1 marks a group by its name. meshio's own names have a colon."""
    return values.dtype.kind in "iub" and ":" not in name and bool(np.isin(values, (0, 1)).all())


def tags_of(mesh: meshio.Mesh) -> list[Tag]:
    """Return the groups in cell sets, in arrays of 0 and 1, and in one array of numbers."""
    tags = [
        Tag(
            name,
            None,
            {
                k: np.asarray(cells, dtype=int)
                for k, cells in enumerate(blocks)
                if cells is not None
            },
        )
        for name, blocks in mesh.cell_sets.items()
    ]
    numberings = {}
    for name, blocks in mesh.cell_data.items():
        blocks = [np.ravel(block) for block in blocks]
        values = np.unique(np.concatenate(blocks))
        if [len(b) for b in blocks] != [len(b) for b in mesh.cells] or len(values) > _MOST_GROUPS:
            continue
        if name.lower() in _NUMBERINGS and (values == values.round()).all():
            numberings[_NUMBERINGS.index(name.lower())] = values, blocks
        elif is_indicator(name, values):
            tags.append(Tag(name, None, {k: block == 1 for k, block in enumerate(blocks)}))
        elif values.dtype.kind in "iu":
            numberings.setdefault(len(_NUMBERINGS), (values, blocks))
    if numberings:
        values, blocks = numberings[min(numberings)]
        tags += [Tag(None, int(v), {k: b == v for k, b in enumerate(blocks)}) for v in values]
    return tags
