import meshio
import numpy as np
import pytest
from support import circle, ring, saved, square

from fem_coax import InputError, check_mesh

Z, CELLS = ring(circle(16), square(16), 5)
INNER = int(np.flatnonzero((CELLS % 6 == [2, 3, 3]).all(axis=1))[0])  # touches no boundary


def moved(node, place):
    z = Z.copy()
    z[node] = place
    return z, CELLS


def hanging():
    a, b, c = CELLS[INNER]
    halves = [[a, len(Z), c], [len(Z), b, c]]
    return np.append(Z, (Z[a] + Z[b]) / 2), np.vstack([np.delete(CELLS, INNER, axis=0), halves])


def gaping():
    return ring(np.append(circle(16), 1 - 1e-4j), np.append(square(16), 2 - 1e-4j), 5, closed=False)


def cracked():
    """A ring cut open along one spoke, whose two sides have their nodes in different places."""
    z, cells = ring(np.append(circle(16), 1), np.append(square(16), 2), 5, closed=False)
    z[-5:-1] += 0.05
    return z, cells


FAULTS = {
    "is inverted or overlaps": moved(2, Z[2] + 0.5),
    "cell 3 near .* is degenerate": moved(2, Z[3]),
    "node 4 has a NaN": moved(3, np.nan),
    "hanging node or a crack at \\(1.5, 0\\)": hanging(),
    "hanging node or a crack": cracked(),
    "crack at .* almost coincide": gaping(),
    "2 holes": (Z, np.delete(CELLS, INNER, axis=0)),
    "2 disconnected pieces": (np.append(Z, Z + 10), np.vstack([CELLS, CELLS + len(Z)])),
    "touches itself": (Z, CELLS[1:]),
    "node that does not exist": (Z[:-1], CELLS),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_broken_mesh_is_refused_with_its_cause(tmp_path, cause):
    with pytest.raises(InputError, match=cause):
        check_mesh(saved(tmp_path / "a.vtu", *FAULTS[cause]))


def test_a_warped_mesh_is_refused(tmp_path):
    meshio.Mesh(np.column_stack([Z.real, Z.imag, Z.real**2 / 100]), [("triangle", CELLS)]).write(
        tmp_path / "a.vtu"
    )
    with pytest.raises(InputError, match="not planar"):
        check_mesh(tmp_path / "a.vtu")


def test_cells_that_curve_a_shared_edge_differently_are_a_crack(tmp_path):
    nodes = np.hstack([Z[CELLS], (Z[CELLS] + np.roll(Z[CELLS], -1, axis=1)) / 2])
    cells = np.arange(nodes.size).reshape(-1, 6)
    assert (
        "merged"
        in check_mesh(saved(tmp_path / "a.vtu", nodes.ravel(), cells, "triangle6")).notes[0]
    )
    nodes[INNER, 3] += 0.001j
    with pytest.raises(InputError, match="curve their edge differently"):
        check_mesh(saved(tmp_path / "a.vtu", nodes.ravel(), cells, "triangle6"))
