"""Quantile regression on a few polynomial terms, by the Frisch-Newton interior point method.

It solves the dual: maximise y'a over 0 <= a <= 1 with T'a = (1 - tau) T'1. The multipliers of that
constraint are the coefficients. A general solver takes a hundred times as long on these sizes.
"""

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.compiled import kernel

_MOST_STEPS = 60
# Of the heights' scale, summed over all rows: far below what one row more or less would change.
_GAP = 1e-3
_CENTRING, _DAMPING = 0.15, 0.995


@kernel
def quantile_polynomial(u: Floats, y: Floats, tau: float, terms: int) -> Floats:
    """Coefficients, lowest power first. u lies in [-1, 1], and y's scale near the quantile is 1."""
    n = u.size
    coefficients = np.zeros(terms)
    a = np.full(n, 1 - tau)
    # The residual is split into the parts above and below the curve, both kept positive.
    above, below = np.maximum(y, 0) + 0.5, np.maximum(-y, 0) + 0.5
    weights, pulls, moves = np.empty(n), np.empty(n), np.empty((3, n))
    for _ in range(_MOST_STEPS):
        gap = 0.0
        for i in range(n):
            gap += a[i] * below[i] + (1 - a[i]) * above[i]
        if not gap > _GAP:
            break
        target = _CENTRING * gap / (2 * n)
        moments, right = np.zeros(2 * terms - 1), np.zeros(terms)
        for i in range(n):
            over_a, over_rest = 1 / a[i], 1 / (1 - a[i])
            weights[i] = 1 / (below[i] * over_a + above[i] * over_rest)
            pulls[i] = above[i] - below[i] + target * (over_a - over_rest)
            term = weights[i]
            for k in range(2 * terms - 1):
                moments[k] += term
                if k < terms:
                    right[k] += term * pulls[i]
                term *= u[i]
        change = _solve(moments, right)
        primal = dual = 1.0  # the inverse of each step's length
        for i in range(n):
            lift = 0.0
            for k in range(terms - 1, -1, -1):
                lift = lift * u[i] + change[k]
            move = weights[i] * (pulls[i] - lift)
            moves[0, i] = move
            moves[1, i] = (target - below[i] * move) / a[i] - below[i]
            moves[2, i] = (target + above[i] * move) / (1 - a[i]) - above[i]
            primal = max(primal, -move / a[i], move / (1 - a[i]))
            dual = max(dual, -moves[1, i] / below[i], -moves[2, i] / above[i])
        a += _DAMPING / primal * moves[0]
        below += _DAMPING / dual * moves[1]
        above += _DAMPING / dual * moves[2]
        coefficients += _DAMPING / dual * change
    return coefficients


@kernel
def _solve(moments: Floats, right: Floats) -> Floats:
    """The normal equations, by elimination. A term that the rows cannot tell apart stays zero."""
    size = right.size
    matrix, solution = np.empty((size, size)), right.copy()
    for row in range(size):
        matrix[row] = moments[row : row + size]
    for k in range(size):
        if not matrix[k, k] > 1e-14 * moments[2 * k]:
            matrix[k], solution[k] = 0.0, 0.0
            continue
        solution[k] /= matrix[k, k]
        matrix[k] /= matrix[k, k]
        for row in range(size):
            if row != k:
                solution[row] -= matrix[row, k] * solution[k]
                matrix[row] -= matrix[row, k] * matrix[k]
    return solution
