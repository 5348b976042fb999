"""The slope that the segments of a quantile curve share, each with a level of its own.

It is the curve's least-squares slope within the segments, plus the slope that quantile regression
still finds in the residuals. So a curve that was taken as flat hides none.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from estimators.common.arrays import Floats
from estimators.quantile.curve import QuantileCurve
from estimators.quantile.fit import QuantileFit
from estimators.quantile.regression import quantile_polynomial
from estimators.quantile.residuals import for_solver
from estimators.sample.sample import Sample


class Slope(NamedTuple):
    """For the lower side."""

    estimate: float
    low: float
    high: float


def common_slope(fit: QuantileFit, sample: Sample, level: float) -> Slope | None:
    """None if x varies in no segment."""
    x, bounds, curve = sample.x, sample.segment_rows, fit.curve
    rows = np.diff(bounds)
    offsets = x - np.repeat(x[bounds[:-1]], rows)
    offsets -= np.repeat(np.add.reduceat(offsets, bounds[:-1]) / rows, rows)
    reach = float(np.abs(offsets).max())
    if not reach:
        return None
    u, heights = offsets / reach, sample.y - fit.residuals
    squares = float(u @ u)
    scaled = for_solver(fit.residuals, fit.tau)
    left = scaled.scale * quantile_polynomial(u, scaled.heights, fit.tau, 2)[1]
    estimate = float(u @ (heights - heights[0]) / squares + left) / reach

    by_piece = np.add.reduceat(u * u, np.append(0, x.searchsorted(curve.surface.cuts)))
    error = math.sqrt(by_piece @ fit.variances) / squares / reach
    half = -float(special.stdtrit(fit.degrees_of_freedom, (1 - level) / 2)) * error
    # Whether the floor jumps where two pieces do is not known, so the interval holds both slopes.
    without = estimate - float(u @ _jumps_at_knots(curve, sample)) / squares / reach
    return Slope(estimate, min(estimate, without) - half, max(estimate, without) + half)


def _jumps_at_knots(curve: QuantileCurve, sample: Sample) -> Floats:
    """At each row, the sum of the curve's jumps so far, other than at breaks."""
    x, surface, jumps = sample.x, curve.surface, np.zeros(sample.n)
    firsts = x.searchsorted(np.setdiff1d(surface.cuts, sample.breaks))
    jumps[firsts] = surface.at(x[firsts]) - surface.at(x[firsts - 1])
    return jumps.cumsum()
