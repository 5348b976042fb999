"""Spearman's rank autocorrelation of the heights above a curve."""

import math

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel

# The autocorrelation that neither the search for breaks nor the formula minds.
TOLERATED = 0.12
CRITICAL_VALUE = 3.0
_FEWEST_ROWS, _MOST_ROWS = 20, 4096


def autocorrelation(heights: Floats, lags: int) -> float:
    """The mean over the first lags."""
    order = heights[None, : 10 * _MOST_ROWS].argsort()
    return float(sum(of_parts(order, lag).item() for lag in range(1, lags + 1)) / lags)


def is_autocorrelated(heights: Floats) -> bool:
    """Plainly so, as where the boundary swings unseen. A long stretch would show its swings."""
    if not _FEWEST_ROWS <= heights.size <= _MOST_ROWS:
        return False
    return autocorrelation(heights, 1) > max(
        2 * TOLERATED, CRITICAL_VALUE / math.sqrt(heights.size)
    )


@kernel
def of_parts(orders: Indices, lag: int) -> Floats:
    """For each part of a series, given as the order of its rows."""
    parts, length = orders.shape
    ranks, correlations = np.empty(length), np.zeros(parts)
    for part in range(parts):
        for rank in range(length):
            ranks[orders[part, rank]] = 2 * rank / (length - 1) - 1
        total = 0.0
        for i in range(length - lag):
            total += ranks[i] * ranks[i + lag]
        correlations[part] = 3 * total / (length - lag)
    return correlations
