"""The highest cubic under a stretch of rows: a floor that is steep but does not jump."""

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.compiled import kernel

_TERMS = 4
_MOST_EXCHANGES = 60
# On each coefficient, in units of y's range. It only gives the simplex a corner to start from.
_BOUND = 1e3


@kernel
def area_under_cubic(x: Floats, y: Floats) -> float:
    """The greatest sum of p(x_i) with p(x_i) <= y_i for all rows, by the dual simplex method."""
    u = 2 * (x - x[0]) / (x[-1] - x[0]) - 1
    lowest = y.min()
    heights = y - lowest
    totals = np.array([u.size, u.sum(), (u * u).sum(), (u * u * u).sum()])
    # Column j of `inverse` is the cubic that is 1 at the j-th binding constraint, 0 at the others.
    inverse, weights = np.zeros((_TERMS, _TERMS)), np.abs(totals)
    for j in range(_TERMS):
        inverse[j, j] = 1.0 if totals[j] >= 0 else -1.0
    ceiling = np.partition(heights, 9 * heights.size // 10)[9 * heights.size // 10]
    levels, p = np.full(_TERMS, _BOUND * ceiling), np.empty(_TERMS)
    for _ in range(_MOST_EXCHANGES):
        for j in range(_TERMS):
            p[j] = (inverse[j] * levels).sum()
        worst, excess = -1, 1e-9 * ceiling
        for i in range(u.size):
            over = p[0] + u[i] * (p[1] + u[i] * (p[2] + u[i] * p[3])) - heights[i]
            if over > excess:
                worst, excess = i, over
        if worst < 0:
            break
        t = u[worst]
        shares = inverse[0] + t * (inverse[1] + t * (inverse[2] + t * inverse[3]))
        leaving, step = -1, np.inf
        for j in range(_TERMS):
            if shares[j] > 1e-12 and weights[j] / shares[j] < step:
                leaving, step = j, weights[j] / shares[j]
        if leaving < 0:
            break
        pivot = inverse[:, leaving] / shares[leaving]
        for j in range(_TERMS):
            inverse[:, j] -= shares[j] * pivot
        weights -= step * shares
        inverse[:, leaving], weights[leaving], levels[leaving] = pivot, step, heights[worst]
    return float((weights * levels).sum() + lowest * u.size)
