"""The highest cubic under a stretch of rows: a floor that is steep but does not jump."""

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.compiled import kernel
from estimators.common.ranks import at_rank, least, lowest_place

_TERMS = 4
_MOST_EXCHANGES = 60
# On each coefficient, in units of y's range. It only gives the simplex a corner to start from.
_BOUND = 1e3


@kernel
def area_under_cubic(x: Floats, y: Floats) -> float:
    """The greatest sum of p(x_i) with p(x_i) <= y_i for all rows, by the dual simplex method."""
    lowest, u, room, weights = least(y), np.empty(x.size), np.empty(x.size), np.zeros(_TERMS)
    for i in range(x.size):
        u[i] = t = 2 * (x[i] - x[0]) / (x[-1] - x[0]) - 1
        weights[0], weights[1] = weights[0] + 1, weights[1] + t
        weights[2], weights[3] = weights[2] + t * t, weights[3] + t * t * t
    ceiling = at_rank(y, 9 * y.size // 10) - lowest
    # Row j of `cubics` is the one that is 1 at the j-th binding constraint, and 0 at the others.
    cubics, levels, shares = np.zeros((_TERMS, _TERMS)), np.empty(_TERMS), np.empty(_TERMS)
    for j in range(_TERMS):
        cubics[j, j] = 1.0 if weights[j] >= 0 else -1.0
        weights[j], levels[j] = abs(weights[j]), _BOUND * ceiling
    for _ in range(_MOST_EXCHANGES):
        a = b = c = d = 0.0
        for j in range(_TERMS):
            a, b = a + cubics[j, 0] * levels[j], b + cubics[j, 1] * levels[j]
            c, d = c + cubics[j, 2] * levels[j], d + cubics[j, 3] * levels[j]
        for i in range(u.size):
            room[i] = (y[i] - lowest) - (a + u[i] * (b + u[i] * (c + u[i] * d)))
        worst = lowest_place(room)
        if not room[worst] < -1e-9 * ceiling:
            break
        t, leaving, step = u[worst], -1, np.inf
        for j in range(_TERMS):
            shares[j] = cubics[j, 0] + t * (cubics[j, 1] + t * (cubics[j, 2] + t * cubics[j, 3]))
            if shares[j] > 1e-12 and weights[j] / shares[j] < step:
                leaving, step = j, weights[j] / shares[j]
        if leaving < 0:
            break
        for k in range(_TERMS):
            pivot = cubics[leaving, k] / shares[leaving]
            for j in range(_TERMS):
                cubics[j, k] -= shares[j] * pivot
            cubics[leaving, k] = pivot
            weights[k] -= step * shares[k]
        weights[leaving], levels[leaving] = step, y[worst] - lowest
    area = 0.0
    for j in range(_TERMS):
        area += weights[j] * levels[j]
    return area + lowest * u.size
