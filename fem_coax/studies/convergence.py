"""Grid convergence of another solver's results."""

import os
from collections.abc import Iterable
from dataclasses import fields
from itertools import pairwise

from fem_coax.compare import cross_check
from fem_coax.errors import InputError, require_count, require_positive, require_within
from fem_coax.files import PathLike, naming
from fem_coax.line import Line
from fem_coax.studies.causes import likely_cause
from fem_coax.studies.levels import Convergence, Level, analyse
from fem_coax.tables.table import Columns, Row, read_tables
from fem_coax.units import in_metres

_OURS = [f.name for f in fields(Level) if f.name not in ("h", "value")]  # as `refine -o` writes
_COLUMNS = Columns(numbers=("value", "cells"), lengths=("h",), texts=("name", "level", *_OURS))


def gci(
    results: PathLike | Iterable[tuple[float, float]],
    line: Line | None = None,
    *,
    quantity: str = "c_over_eps0",
    dimension: int = 2,
) -> Convergence:
    """Find the observed order, the extrapolated value and the grid convergence index.

    Parameters
    ----------
    results
        A table with a `value` column and `h` or `cells`, or (h, value) pairs, in any order.
    line, quantity
        What the values are of, for their true errors.
    dimension
        Of the grids, which turns a count of cells into h.

    Examples
    --------
    >>> round(gci([(1, 0.970500), (2, 0.968540), (4, 0.961780)]).observed_order, 6)
    1.78617
    """
    require_count("the dimension", dimension, 1, 3)
    notes: list[str] = []
    if isinstance(results, str | os.PathLike):
        with naming(results):
            pairs, notes = _read(results, dimension)
            levels = _levels(pairs)
    else:
        levels = _levels([_checked(h, value) for h, value in results])
    true = None
    if line:
        check = cross_check(line)
        true, notes = check.estimate(quantity), [*notes, *check.notes]
        if cause := likely_cause(quantity, levels[-1].value, check, 1e-4):
            notes.append(f"The finest value is far from the true one. Likely cause: {cause}.")
    return analyse(levels, true, notes)


def _read(path: PathLike, dimension: int) -> tuple[list[tuple[float, float]], list[str]]:
    table, *others = read_tables(path, _COLUMNS)
    if others:
        raise InputError(f"the sheets '{table.sheet}' and '{others[0].sheet}' both have results")
    size = "h" if "h" in table.columns else "cells"
    if not {"value", size} <= set(table.columns):
        raise InputError(
            "; ".join(["it needs a 'value' column, and 'h' or 'cells'", *table.warnings])
        )

    def pair(row: Row) -> tuple[float, float]:
        with naming(f"line {row.line}"):
            if row.fault or not {"value", size} <= row.cells.keys():
                raise InputError(row.fault or f"the row needs both {size} and a value")
            if size == "h":
                return _checked(in_metres(row.quantity("h"), "h"), row.number("value"))
            if not require_positive("cells", cells := row.number("cells")).is_integer():
                raise InputError(f"cells must be a whole number, not '{row.cells['cells']}'")
            return _checked(cells ** (-1 / dimension), row.number("value"))

    pairs = [pair(row) for row in table.rows if row.cells.get("at_rounding", "").lower() != "true"]
    if len({bool(row.quantity(size).unit) for row in table.rows if size in row.cells}) > 1:
        raise InputError("some values of h have a unit and some have none")
    return pairs, table.warnings


def _checked(h: float, value: float) -> tuple[float, float]:
    h = require_within("h", require_positive("h", h), 1e-100, 1e100)
    return h, require_within("the value", value, -1e100, 1e100)


def _levels(pairs: list[tuple[float, float]]) -> list[Level]:
    if len(pairs) < 3:
        raise InputError(f"grid convergence needs three levels or more, not {len(pairs)}")
    levels = [Level(h=h, value=value) for h, value in sorted(pairs, reverse=True)]
    for coarse, fine in pairwise(levels):
        if coarse.h <= fine.h * (1 + 1e-9):
            raise InputError(f"two levels have the same size, h = {fine.h:.6g}")
    return levels
