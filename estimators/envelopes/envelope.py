"""What every shape takes and gives."""

from dataclasses import dataclass
from typing import Protocol

from estimators.common.arrays import Floats, Indices


@dataclass(frozen=True)
class Constraint:
    """What is assumed of the lower boundary. Each shape reads the fields that it needs."""

    beta: float = 1.0
    radius: float | None = None
    curvature: float = 0.0
    direction: int = 0
    """1 for increasing, -1 for decreasing, 0 for free."""
    blocks: int = 1
    intercept: float = 0.0
    """How far a block's envelope lies above its lowest observation."""


class Surface(Protocol):
    def at(self, sites: Floats) -> Floats:
        """Heights at ascending x, or at rows of vectors. Infinite where nothing bounds g."""

    def lifted(self, height: float) -> "Surface": ...


@dataclass(frozen=True)
class Envelope:
    """A surface that lies above g if the constraint holds, and the observations not above it."""

    surface: Surface
    edge: Indices
    """Ascending."""
