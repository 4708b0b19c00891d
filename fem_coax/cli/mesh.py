"""fem-coax mesh."""

from pathlib import Path
from typing import Annotated

from fem_coax.cli.options import Json, LineOptions, option
from fem_coax.cli.output import Report
from fem_coax.report.text import describe


def mesh(
    *,
    output: Annotated[
        Path,
        option(
            "FILE", "The file to write: .msh, .vtu, .xdmf, .inp and others.", None, "-o", "--output"
        ),
    ],
    order: Annotated[int, option("N", "1 for straight cells (the default), 2 for curved.")] = 1,
    cells: Annotated[str, option("SHAPE", "triangle (the default) or quad.")] = "triangle",
    size: Annotated[
        str | None,
        option("LENGTH", "Of edges; finer at the rod and in gaps. Default: short side / 12."),
    ] = None,
    file_format: Annotated[
        str | None,
        option(
            "NAME",
            "meshio's name. Default: by the ending; .msh is gmsh22, and gmsh is 4.1.",
            None,
            "--format",
        ),
    ] = None,
    line: LineOptions,
    json: Json = False,
) -> int:
    """Write a mesh of a line, with the groups inner, outer, dielectric and sleeve.

    Coordinates are in metres if the lengths have units.

    Example: fem-coax mesh --ratio 2 --order 2 -o coax.msh
    """
    from fem_coax.meshfile.write import write_mesh

    dimensions = line.dimensions(size=size)
    edge = dimensions.values.pop("size", None)
    shape = dimensions.line()
    cells = {"tri": "triangle", "quadrilateral": "quad"}.get(
        name := cells.lower().removesuffix("s"), name
    )
    quality = write_mesh(
        shape, output, size=edge, order=order, cells=cells, file_format=file_format
    )
    screen = [
        describe(shape, dimensions.unit),
        f"Wrote {output}{', in metres' * bool(dimensions.unit)}: {quality.cells:,} {cells}s of "
        f"order {order}, "
        f"angles {quality.min_angle:.0f} to {quality.max_angle:.0f} degrees",
    ]
    return Report(screen, {"file": str(output), "line": shape, "quality": quality}).show(json)
