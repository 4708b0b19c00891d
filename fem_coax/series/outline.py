"""The wall as a closed curve x + iy about the rod, in rod radii, cut into short panels."""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fem_coax.arrays import ComplexArray, FloatArray
from fem_coax.line import Line

_MAX_PANELS = 150  # on one stretch


@dataclass(frozen=True)
class Stretch:
    """The points `anchor + t * run + radius * normal`, as the normal turns with t from 0 to 1."""

    anchor: complex
    run: complex
    radius: float
    normal: complex
    turn: float

    @property
    def length(self) -> float:
        """The length along the wall: zero for a sharp corner."""
        return abs(self.run) + self.radius * self.turn

    def at(self, t: FloatArray) -> tuple[ComplexArray, ComplexArray]:
        """Return points and their outward normals."""
        normal = self.normal * np.exp(1j * self.turn * t)
        return self.anchor + t * self.run + self.radius * normal, normal


@dataclass(frozen=True)
class Outline:
    """The corners and the flats between them, anticlockwise, about a core of radius `core`."""

    stretches: list[Stretch]
    core: float  # the sleeve's radius, or else 1

    def joints(self) -> tuple[ComplexArray, ComplexArray]:
        """Return the points where an arc meets a flat, and their normals."""
        ends = [s.at(np.array([0.0, 1.0])) for s in self.stretches if s.run and s.radius]
        points, normals = np.array(ends, dtype=complex).reshape(-1, 2, 2).transpose(1, 0, 2)
        return points.ravel(), normals.ravel()

    def local_length(self, z: ComplexArray) -> FloatArray:
        """Return the distance from wall points to the core's image: the field's finest scale."""
        if any(s.run for s in self.stretches):
            return np.asarray(np.sqrt(np.abs(z) ** 2 - self.core**2))
        # In a round tube the image is the point that has the same inverse in both circles.
        centre, radius, core = self.stretches[0].anchor, self.stretches[0].radius, self.core
        e = max(abs(centre), 1e-9 * radius)
        spread = max((radius - core) ** 2 - e**2, 0.0) * ((radius + core) ** 2 - e**2)
        reach = (radius**2 - core**2 - e**2 + math.sqrt(spread)) / (2 * e)
        image = -cmath.rect(reach, cmath.phase(centre))
        return np.asarray(np.minimum(np.abs(z - image), np.abs(z)))

    def panels(
        self, longest: Callable[[ComplexArray], FloatArray], steps: int
    ) -> tuple[ComplexArray, ComplexArray]:
        """Halve the stretches until no panel is longer than `longest` at its middle.

        Return points and normals in even steps along each panel, ends included: [panel, point].
        """
        parts = []
        for stretch in self.stretches:
            t = np.linspace(0, 1, 3)
            while len(t) <= _MAX_PANELS:
                middles = (t[:-1] + t[1:]) / 2
                long = np.diff(t) * stretch.length > longest(stretch.at(middles)[0])
                if not long.any():
                    break
                t = np.sort(np.concatenate([t, middles[long]]))
            parts.append(stretch.at(np.linspace(t[:-1], t[1:], steps + 1, axis=1)))
        points, normals = np.concatenate(parts, axis=1)
        return points, normals


def outline_of(line: Line) -> Outline:
    """Trace a line's wall."""
    scale = 2 / line.diameter
    x, y = line.width / 2 - line.corner_radius, line.height / 2 - line.corner_radius
    centres = [
        complex(sx * x - line.offset_x, sy * y - line.offset_y) * scale
        for sx, sy in ((1, 1), (-1, 1), (-1, -1), (1, -1))
    ]
    radius, stretches = line.corner_radius * scale, []
    for k, normal in enumerate((1, 1j, -1, -1j)):
        if run := centres[k] - centres[k - 1]:
            stretches.append(Stretch(centres[k - 1], run, radius, normal, 0.0))
        stretches.append(Stretch(centres[k], 0, radius, normal, math.pi / 2))
    return Outline(stretches, (line.sleeve_diameter or line.diameter) / line.diameter)
