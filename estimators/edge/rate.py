"""The inverse rate or intensity v: what one edge point is worth, stretch by stretch along x."""

from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Floats, Indices

RATE_NAMES = {"regression": "rate", "points": "intensity"}


class InverseRate(NamedTuple):
    cuts: Floats
    """The x at which one stretch ends and the next begins."""
    values: Floats
    spacings: Floats
    """How many spacings each value rests on: its own relative variance is one over this."""
    shared_error: Floats
    """The relative standard error that all stretches have in common."""
    typical: float
    """The mean of v over the edge points."""
    trend: float = 0.0
    """The slope of log v against the cumulative hazard: zero for exponential errors."""
    scales: Floats | None = None
    """Where v also varies within the stretches: each row's factor."""

    @classmethod
    def constant(cls, value: float, spacings: float = np.inf) -> "InverseRate":
        return cls(np.empty(0), np.array([value]), np.array([float(spacings)]), np.zeros(1), value)

    def stretch_of(self, x: Floats) -> Indices:
        return self.cuts.searchsorted(x, side="right")

    def at(self, rows: Indices, stretches: Indices) -> Floats:
        values = self.values[stretches]
        return values if self.scales is None else values * self.scales[rows]
