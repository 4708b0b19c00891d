"""fem-coax gci."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from fem_coax.cli.options import Json, LineOptions, given, option, refuse_without
from fem_coax.cli.output import INCONCLUSIVE, Report


def gci(
    *,
    file: Annotated[
        Path,
        Argument(
            metavar="FILE", help="A table with a value column, and h or cells.", show_default=False
        ),
    ],
    dimension: Annotated[int, option("N", "Of the grids, to turn cells into h. Default 2.")] = 2,
    quantity: Annotated[
        str | None,
        option(
            "NAME",
            "What the values are, given a line: c_over_eps0 (the default), z0_ohm, "
            "capacitance_pf_per_m, ...",
        ),
    ] = None,
    line: LineOptions,
    json: Json = False,
) -> int:
    """Find the order and the grid convergence index of another solver's results.

    Given a line, it shows each level's true error too. Diverging results exit 3.

    Example: fem-coax gci results.csv --ratio 2 --quantity z0_ohm
    """
    from fem_coax.report import studies
    from fem_coax.studies import convergence

    shape = line.dimensions().line() if given(line) else None
    if not shape:
        refuse_without("a line, such as --ratio 2", quantity=quantity)
    study = convergence.gci(
        file, shape, quantity=(quantity or "c_over_eps0").lower(), dimension=dimension
    )
    status = Report(studies.convergence_screen(study), vars(study)).show(json)
    return status or INCONCLUSIVE * (study.behaviour == "diverging")
