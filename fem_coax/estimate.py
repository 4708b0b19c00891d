"""A value with its bounds."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """A value, and an interval that holds the true one. `upper` may be infinite.

    >>> Estimate(2.0, 1.5, 2.5).width
    0.5
    """

    value: float
    lower: float
    upper: float

    @property
    def width(self) -> float:
        """The interval's length as a fraction of the value."""
        return (self.upper - self.lower) / self.value if self.value > 0 else math.inf

    def overlaps(self, other: "Estimate") -> bool:
        """Whether both intervals can hold the same number."""
        return self.lower <= other.upper and other.lower <= self.upper
