"""fem-coax design."""

from typing import Annotated

from fem_coax.cli.frequency import Frequency, read_frequency, with_frequency
from fem_coax.cli.options import (
    Json,
    LineOptions,
    LossOptions,
    Rtol,
    option,
    read_rtol,
)
from fem_coax.cli.output import Report
from fem_coax.errors import InputError
from fem_coax.units import parse_impedance


def design(
    *,
    z0: Annotated[str, option("OHMS", "The impedance wanted.", None, "--z0")],
    known: LineOptions,
    rtol: Rtol = None,
    frequency: Frequency = None,
    loss: LossOptions,
    json: Json = False,
) -> int:
    """Find the rod for a tube, or the tube for a rod, and cross-check the result.

    Example: fem-coax design --z0 50 --side 20mm
    """
    from fem_coax.report import checks, documents
    from fem_coax.rf import synthesis

    if known.ratio:
        raise InputError(
            "--ratio fixes the impedance: give --side to find the rod, or --diameter to find the "
            "tube"
        )
    dimensions = known.dimensions()
    missing = [name for name in ("diameter", "width", "height") if name not in dimensions.values]
    if missing[:1] == ["diameter"] and len(missing) == 2:
        raise InputError("to find the rod, give both the width and the height, or the side")
    hertz = read_frequency(frequency, loss, dimensions)
    with dimensions.wording():
        step = 1e-4 if dimensions.unit else None
        result = synthesis.design(
            parse_impedance(z0, "--z0"),
            rtol=read_rtol(rtol),
            step=step,
            **dimensions.values,
        )

    screen = checks.design_screen(
        result, missing[0] if len(missing) == 1 else "side", dimensions.unit
    )
    report = Report(screen, documents.of_design(result))
    return with_frequency(report, result.check, hertz, loss).show(json)
