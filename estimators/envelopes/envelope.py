"""What every shape takes and gives."""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from estimators.common.arrays import Floats, Indices

# What a segment's boundary is taken to be. Each is the number of terms that describe it, and 0
# where none do.
CURVED, FLAT, LINE = range(3)
FORMS = {"flat": FLAT, "line": LINE}


class Profile(NamedTuple):
    """A function of x that is constant between knots. It has one more value than knots."""

    knots: Floats
    values: Floats

    def times(self, factor: float) -> "Profile":
        return Profile(self.knots, factor * self.values)

    def raised(self, window: tuple[float, float], value: float) -> "Profile":
        """To at least this value in the window."""
        knots = np.union1d(self.knots, window)
        starts = np.append(-np.inf, knots)
        values = self.values[np.searchsorted(self.knots, starts, side="right")]
        inside = (starts >= window[0]) & (starts < window[1])
        return Profile(knots, np.where(inside, np.maximum(values, value), values))


@dataclass(frozen=True)
class Constraint:
    """What is assumed of the lower boundary. Each shape reads the fields that it needs."""

    beta: float = 1.0
    radius: float | None = None
    curvature: float = 0.0
    local_curvature: Profile | None = field(default=None, compare=False)
    """Where this is the greater, it takes the place of `curvature`."""
    direction: int = 0
    """1 for increasing, -1 for decreasing, 0 for free."""
    blocks: int = 1
    intercept: float = 0.0
    """How far a block's envelope lies above its lowest observation."""
    forms: tuple[int, ...] = ()
    """For each segment, where the data chose it."""


class Surface(Protocol):
    def at(self, sites: Floats) -> Floats:
        """Heights at ascending x, or at rows of vectors. Infinite where nothing bounds g."""

    def lifted(self, height: float) -> "Surface": ...


class Straights(NamedTuple):
    """Where an envelope is flat or a line. All but the last have an entry for each segment."""

    exposures: Floats
    """Zero for a segment that is curved or empty."""
    centres: Floats
    vertex_stops: Indices
    vertices: Floats
    """Of the lower hull of each line's rows: x less the centre, and the height above the line."""


class Envelope(NamedTuple):
    """A surface that lies above g if the constraint holds, and the observations not above it."""

    surface: Surface
    edge: Indices
    """Ascending."""
    straights: Straights | None = None
