"""Hand meshio a Gmsh file that it can read, and keep the groups that it would lose.

meshio fails on parametric nodes, and on MSH 4.1 where only some entities have groups. It keeps
one group for each entity and one for each name. So it gets only the nodes and the elements.
The layout is that of the Gmsh reference manual, "MSH file format".
"""

import re
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

import meshio
import numpy as np
from numpy.typing import NDArray

from fem_coax.arrays import BoolArray
from fem_coax.errors import InputError
from fem_coax.meshfile.tags import Tag

_HEADER = re.compile(rb"\$MeshFormat\s+(\S+)\s+([01])\s+(\d+)")


class _Numbers:
    """The numbers of one section, in text or in binary, read in turn."""

    def __init__(self, data: bytes, binary: bool, size_bytes: int) -> None:
        self.binary, self.size, self.at = binary, f"u{size_bytes}", 0
        self.data: Any = data if binary else np.fromstring(data, sep=" ")

    def take(self, dtype: str, count: int = 1) -> NDArray[Any]:
        if self.binary:
            values = np.frombuffer(self.data, dtype, int(count), self.at)
        else:
            values = self.data[self.at : self.at + int(count)].astype(dtype).reshape(int(count))
        self.at += values.nbytes if self.binary else len(values)
        return values

    def counted(self, dtype: str) -> NDArray[Any]:
        return self.take(dtype, self.take(self.size)[0])


def read_gmsh(path: Path) -> tuple[meshio.Mesh, list[Tag]]:
    """Read MSH 2.2, 4.0 or 4.1, in text or binary."""
    data = path.read_bytes()
    if not (header := _HEADER.search(data)):
        raise InputError("it has no valid $MeshFormat header")
    version, binary, size = float(header[1]), header[2] == b"1", int(header[3])
    names = {
        (int(dim), int(number)): _decoded(name)
        for dim, number, name in re.findall(
            rb'(\d+)\s+(\d+)\s+"(.*)"', _section(data, "PhysicalNames")
        )
    }
    sections = {
        name: _section(data, name) for name in ("MeshFormat", "Entities", "Nodes", "Elements")
    }
    entities = None
    if parametric := _section(data, "ParametricNodes"):
        sections["Nodes"] = _plain_nodes_2(parametric, binary)
    if not sections["Nodes"] or not sections["Elements"]:
        raise InputError("it has no nodes or no elements: the file is cut short, or was not meshed")
    if version > 4:
        entities = _entities(_Numbers(sections.pop("Entities"), binary, size))
        # meshio reads binary much faster than text, so it gets binary either way.
        sections["MeshFormat"] = b"4.1 1 8\n" + np.int32(1).tobytes() + b"\n"
        sections["Nodes"] = _plain_nodes_4(_Numbers(sections["Nodes"], binary, size))
        sections["Elements"] = _elements_4(_Numbers(sections["Elements"], binary, size))
    elif version == 4:  # meshio takes a bare "4" for 4.1, but Gmsh means 4.0.
        sections["MeshFormat"] = b"4.0 " + sections["MeshFormat"].split(maxsplit=1)[1]

    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, "plain.msh")
        with plain.open("wb") as file:
            for name, body in sections.items():
                file.writelines(
                    [f"${name}\n".encode(), body, f"$End{name}\n".encode()] if body else []
                )
        mesh = meshio.gmsh.read(plain)
    return mesh, _tags(mesh, names, entities)


def _decoded(name: bytes) -> str:
    try:
        return name.decode()
    except UnicodeDecodeError:
        return name.decode("cp1252", errors="replace")


def _section(data: bytes, name: str) -> bytes:
    if not (start := re.search(rb"\$%b[ \t\r]*\n" % name.encode(), data)):
        return b""
    if (end := data.find(b"$End" + name.encode(), start.end())) < 0:
        raise InputError(f"the file is cut short (truncated): ${name} has no $End{name}")
    return data[start.end() : end]


def _entities(numbers: _Numbers) -> dict[tuple[int, int], list[int]]:
    """Return the physical groups of each entity, by its dimension and number."""
    groups = {}
    for dim, count in enumerate(numbers.take(numbers.size, 4) if len(numbers.data) else []):
        for _ in range(count):
            (entity,) = numbers.take("i4")
            numbers.take("f8", 6 if dim else 3)
            groups[dim, int(entity)] = np.abs(numbers.counted("i4")).tolist()
            if dim:
                numbers.counted("i4")
    return groups


def _plain_nodes_4(numbers: _Numbers) -> bytes:
    parts = [head := numbers.take(numbers.size, 4).astype("u8")]
    for _ in range(head[0]):
        dim, entity, parametric = numbers.take("i4", 3)
        tags = numbers.counted(numbers.size).astype("u8")
        width = 3 + int(dim) * bool(parametric)
        places = numbers.take("f8", len(tags) * width).reshape(-1, width)[:, :3]
        parts += [np.array([dim, entity, 0], "i4"), np.array([len(tags)], "u8"), tags, places]
    if sum(map(len, parts[3::4])) != head[1]:
        raise InputError("the file is damaged: it does not have the nodes that it announces")
    return b"".join(part.tobytes() for part in parts) + b"\n"


def _elements_4(numbers: _Numbers) -> bytes:
    parts = [head := numbers.take(numbers.size, 4).astype("u8")]
    for _ in range(head[0]):
        block, count = numbers.take("i4", 3), numbers.take(numbers.size).astype("u8")
        nodes = meshio._common.num_nodes_per_cell[meshio.gmsh.gmsh_to_meshio_type[block[2]]]
        parts += [
            block,
            count,
            numbers.take(numbers.size, int(count[0]) * (1 + nodes)).astype("u8"),
        ]
    return b"".join(part.tobytes() for part in parts) + b"\n"


def _plain_nodes_2(section: bytes, binary: bool) -> bytes:
    count, _, body = section.partition(b"\n")
    if not binary:
        rows = [b" ".join(row.split()[:4]) for row in body.splitlines()]
        return b"\n".join([count, *rows, b""])
    numbers, rows = _Numbers(body, binary, 8), []
    for _ in range(int(count)):
        rows.append(numbers.take("u1", 4 + 3 * 8).tobytes())
        dim, _entity = numbers.take("i4", 2)
        numbers.take("f8", dim % 3)
    return b"".join([count, b"\n", *rows, b"\n"])


def _tags(
    mesh: meshio.Mesh,
    names: dict[tuple[int, int], str],
    entities: dict[tuple[int, int], list[int]] | None,
) -> list[Tag]:
    """Collect the physical groups. A number means a different group in each dimension."""
    members: dict[tuple[int, int], dict[int, BoolArray]] = defaultdict(dict)
    labels = mesh.cell_data.get("gmsh:physical" if entities is None else "gmsh:geometrical", [])
    for k, (block, label) in enumerate(zip(mesh.cells, labels)):
        for value in np.unique(label).tolist():
            for number in [value] if entities is None else entities.get((block.dim, value), []):
                if number:
                    members[block.dim, number][k] = label == value
    return [Tag(names.get(key), key[1], cells) for key, cells in sorted(members.items())]
