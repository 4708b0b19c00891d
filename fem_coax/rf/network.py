"""A line in scikit-rf: a medium, and a Touchstone file of a length of it."""

import math
import warnings
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fem_coax.errors import InputError, missing_extra, require_positive
from fem_coax.files import PathLike, writable, writing
from fem_coax.line import Line
from fem_coax.rf.frequency import AtFrequency, at_frequency, skin_notes
from fem_coax.verdict import Verdict

if TYPE_CHECKING:
    from skrf import Frequency
    from skrf.media import DistributedCircuit


def medium(
    line: Line,
    frequency: "Frequency | ArrayLike",
    *,
    z0_port: float | None = None,
    **materials: Any,
) -> "DistributedCircuit":
    """Return the line as a scikit-rf medium. What `at_frequency` would note is a warning here.

    Parameters
    ----------
    frequency
        A scikit-rf `Frequency`, or rising frequencies in Hz.
    z0_port
        The impedance that networks are referred to. Left out, it is the line's own.
    **materials
        The keywords of `at_frequency`.
    """
    result, top = _medium(line, frequency, z0_port, materials)
    for note in top.check.notes + top.notes:
        warnings.warn(note, stacklevel=2)
    return result


def write_touchstone(
    line: Line,
    path: PathLike,
    length: float,
    frequency: "Frequency | ArrayLike",
    *,
    z0_port: float = 50.0,
    **materials: Any,
) -> AtFrequency:
    """Have scikit-rf write the .s2p file of `length` metres of line, unless the solvers disagree.

    The other arguments are those of `medium`. Returns the line at the highest frequency.
    """
    length = require_positive("the length", length)
    writable(path, [".s2p"])
    result, top = _medium(line, frequency, z0_port, materials)
    if top.verdict != Verdict.DISAGREE:
        network = result.line(length, unit="m")
        network.comments = f" fem-coax: {length:.10g} m of {line}; verdict {top.verdict}"
        with writing(path) as scratch:
            network.write_touchstone(str(scratch), skrf_comment=False)
    return top


def _medium(
    line: Line, frequency: "Frequency | ArrayLike", z0_port: float | None, materials: dict[str, Any]
) -> tuple["DistributedCircuit", AtFrequency]:
    try:
        import skrf
    except ImportError as error:
        raise missing_extra("a network", "scikit-rf", "rf") from error
    if z0_port is not None:
        require_positive("the port impedance", z0_port)
    is_band = isinstance(frequency, skrf.Frequency)
    hertz = np.atleast_1d(np.asarray(getattr(frequency, "f", frequency), dtype=float))
    if not (hertz.ndim == 1 and hertz.size and hertz[0] > 0 and (np.diff(hertz) > 0).all()):
        raise InputError("the frequencies must be positive and rising")

    top = at_frequency(line, float(hertz[-1]), **materials)
    at_bottom = skin_notes(line, float(hertz[0]), top.conductivity[0])
    top = replace(top, notes=tuple(dict.fromkeys([*at_bottom, *top.notes])))
    resistance = top.resistance * np.sqrt(hertz / top.frequency)
    result = skrf.media.DistributedCircuit(
        frequency if is_band else skrf.Frequency.from_f(hertz, unit="Hz"),
        z0_port=z0_port,
        R=resistance,
        # A skin's reactance equals its resistance.
        L=top.check.inductance + resistance / (math.tau * hertz),
        G=top.conductance * hertz / top.frequency,
        C=top.check.capacitance,
    )
    return result, top
