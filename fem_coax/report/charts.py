"""Charts of sweeps, of convergence and of regression runs."""

import io
import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fem_coax.compare import CrossCheck
from fem_coax.report.documents import sweep_values
from fem_coax.report.figures import BLUE, GREY, ORANGE, RED
from fem_coax.studies.levels import Convergence
from fem_coax.studies.regression import Validation
from fem_coax.verdict import Verdict

_MANY = 2000  # Beyond this many points, a vector file holds them as an image.


def sweep_figure(checks: Sequence[CrossCheck], impedance: str) -> Figure:
    """Draw Z0, alpha and both intervals' widths against the ratio."""
    figure = Figure(figsize=(12, 3.8), layout="constrained")
    z0, alpha, widths = figure.subplots(1, 3)
    ratios = np.array([check.line.ratio for check in checks])
    values = [sweep_values(check, impedance) for check in checks]
    doubtful = np.array([check.verdict != Verdict.AGREE for check in checks])
    for axes, name, label in ((z0, impedance, "$Z_0$ (ohm)"), (alpha, "alpha", r"$\alpha$")):
        y = np.array([row[name] for row in values])
        axes.plot(ratios, y, color=BLUE, marker="." if len(y) < 40 else "")
        axes.set_ylabel(label)
        axes.ticklabel_format(axis="y", useOffset=False)
        if doubtful.any():
            axes.plot(
                ratios[doubtful], y[doubtful], "x", color=RED, ms=4, label="verdict is not agree"
            )
            axes.legend()
    widths.semilogy(
        ratios, [c.fem.width for c in checks], ".", color=BLUE, ms=3, label="finite elements"
    )
    widths.semilogy(
        ratios, [c.series.width for c in checks], ".", color=ORANGE, ms=3, label="series"
    )
    widths.axhline(checks[0].rtol, color=GREY, linestyle="--", label="rtol")
    widths.set_ylabel("relative width of the interval")
    widths.legend()
    for axes in (z0, alpha, widths):
        axes.set(
            xlabel="side / diameter", xscale="log" if ratios[-1] > 30 * ratios[0] else "linear"
        )
        axes.grid(alpha=0.3)
    return figure


def convergence_figure(study: Convergence, theory: int | None) -> Figure:
    """Draw the true error and the gap between the bounds, against h or against the order."""
    figure = Figure(figsize=(6.4, 4.6), layout="constrained")
    axes, levels = figure.subplots(), study.levels
    by_h = levels[0].h != levels[-1].h
    x = np.array([level.h if by_h else level.order for level in levels])
    gaps = np.array([((level.upper or 0) - (level.lower or 0)) / level.value for level in levels])
    errors = np.array([abs(level.error or math.nan) for level in levels])
    usable = np.array([not level.at_rounding for level in levels])
    axes.plot(x, gaps, "s-", color=ORANGE, ms=4, label="gap between the bounds")
    if study.true_value:
        axes.plot(x[usable], errors[usable], "o-", color=BLUE, label="true error")
        if not usable.all():
            axes.plot(
                x[~usable], errors[~usable], "o", color=BLUE, mfc="none", label="at rounding error"
            )
    if theory and usable.any():
        slope = errors[usable][-1] / 3 * (x / x[usable][-1]) ** theory
        axes.plot(x, slope, "--", color=GREY, label=f"theory: slope {theory}")
    axes.set(xscale="log" if by_h else "linear", yscale="log", ylabel="relative error in C")
    axes.set_xlabel("cell size h" if by_h else "element order")
    axes.set_xticks(x, [f"{tick:.3g}" for tick in x])
    axes.set_xticks([], minor=True)
    if study.observed_order:
        axes.set_title(f"Observed order {study.observed_order:.2f}")
    axes.grid(alpha=0.3)
    axes.legend()
    return figure


def usage_svg(validation: Validation) -> str:
    """Draw each case's error as a fraction of what is allowed, as an element for a web page."""
    figure = Figure(figsize=(11, 3.2), layout="constrained")
    axes, cases = figure.subplots(), validation.cases
    usage = np.clip(
        [max((c.usage for c in case.comparisons), default=math.nan) for case in cases], 1e-4, 1e16
    )
    numbers, passed = np.arange(1, len(cases) + 1), np.array([case.passed for case in cases])
    for chosen, style, colour, label in (
        (passed, "o", BLUE, "passed"),
        (~passed, "X", RED, "did not pass"),
    ):
        if (chosen := chosen & np.isfinite(usage)).any():
            axes.plot(
                numbers[chosen],
                usage[chosen],
                style,
                color=colour,
                ms=4 if style == "o" else 8,
                label=label,
                rasterized=len(cases) > _MANY,
            )
    axes.axhline(1, color=GREY, linestyle="--", label="limit")
    axes.set(yscale="log", xlim=(0, len(cases) + 1), ylim=(5e-5, 10 * np.nanmax([1, *usage])))
    axes.set(xlabel="case number", ylabel="error / allowed (from $10^{-4}$ up)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper")
    text = io.StringIO()
    figure.savefig(
        text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
    )
    label = '<svg role="img" aria-label="Error of each case against its tolerance"'
    return label + text.getvalue().partition("<svg")[2]
