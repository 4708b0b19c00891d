"""The loss and cut-off that `check` and `design` add at a frequency."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from fem_coax.cli.options import LossOptions, given, option, refuse_without, require_units
from fem_coax.cli.output import Report
from fem_coax.dimensions import Dimensions
from fem_coax.units import parse_frequency
from fem_coax.verdict import worst

if TYPE_CHECKING:
    from fem_coax.compare import CrossCheck

Frequency = Annotated[str | None, option("HZ", "Add loss and cut-off, as in 1296MHz.", "Loss")]


def read_frequency(text: str | None, loss: LossOptions, dimensions: Dimensions) -> float | None:
    """Return the frequency in Hz, if there is one and the other options go with it."""
    if text is None:
        refuse_without("--frequency", **given(loss))
        return None
    require_units(dimensions, "--frequency")
    return parse_frequency(text, "--frequency")


def with_frequency(
    report: Report, check: "CrossCheck", hertz: float | None, loss: LossOptions
) -> Report:
    """Add to a line's report what happens at a frequency."""
    if hertz is None:
        return report
    from fem_coax.report import checks, documents
    from fem_coax.rf.frequency import at_frequency

    rf = at_frequency(check, hertz, **loss.keywords())
    document = report.document | documents.of_frequency(rf)
    document["verdict"] = worst(report.document["verdict"], rf.verdict)
    return replace(report, screen=report.screen + checks.frequency_screen(rf), document=document)
