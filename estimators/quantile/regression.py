"""Quantile regression on a few polynomial terms, by the Frisch-Newton interior point method.

It solves the dual: maximise y'a over 0 <= a <= 1 with T'a = (1 - tau) T'1. The multipliers of that
constraint are the coefficients. A general solver takes a hundred times as long on these sizes.

Of many rows, only those near the curve are solved for. The loss is linear in the others for as long
as they stay on their side, so each side is summed into one row, as by Portnoy and Koenker (1997).
"""

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.compiled import kernel
from estimators.common.ranks import at_rank, count_below, least

_MOST_STEPS = 60
# Of the heights' scale, summed over all rows: far below what one row more or less would change.
_GAP = 1e-3
_CENTRING, _DAMPING = 0.15, 0.995
# The rows kept for each term, in standard deviations of the count beyond the curve.
_KEPT = 6


@kernel
def quantile_polynomial(u: Floats, y: Floats, tau: float, terms: int) -> Floats:
    """Four coefficients, lowest power first, of which the first `terms` are free.

    u lies in [-1, 1]. y's scale near the quantile is 1, and the nearer that is to 0 the quicker.
    """
    kept, heights = int(_KEPT * terms * (np.sqrt(tau * (1 - tau) * u.size) + 2)), y
    distances = np.empty(u.size)
    while 3 * kept < u.size:
        for i in range(u.size):
            distances[i] = abs(heights[i])
        band = at_rank(distances, kept)
        table = _rows_within(u, y, heights, band)
        coefficients = _interior_point(table[:terms], table[-1], tau)
        residuals, crossed = residuals_from(coefficients, u, y), 0
        for i in range(u.size):
            crossed += (distances[i] > band) & ((residuals[i] > 0) != (heights[i] > 0))
        if not crossed:
            return coefficients
        # Where the band was far too narrow, the curve has run off, and is no guide.
        if abs(count_below(residuals, 0.0) - tau * u.size) < kept / 2 and crossed < kept:
            heights = residuals
        else:
            kept *= 2
        kept += kept // 2
    table = _rows_within(u, y, y, np.inf)
    return _interior_point(table[:terms], table[-1], tau)


@kernel
def least_squares(u: Floats, y: Floats, terms: int) -> Floats:
    """The same four coefficients for the mean."""
    table, weights = _rows_within(u, y, y, np.inf), np.ones(u.size)
    coefficients = np.zeros(4)
    _add(coefficients[:terms], 1.0, _weighted_fit(table[:terms], table[-1], weights))
    return coefficients


@kernel
def residuals_from(coefficients: Floats, u: Floats, y: Floats) -> Floats:
    a, b, c, d = coefficients[0], coefficients[1], coefficients[2], coefficients[3]
    residuals = np.empty(u.size)
    for i in range(u.size):
        residuals[i] = y[i] - (a + u[i] * (b + u[i] * (c + u[i] * d)))
    return residuals


@kernel
def _rows_within(u: Floats, y: Floats, heights: Floats, band: float) -> Floats:
    """A column of 1, u, u^2, u^3 and y for each row in the band, and for each side its sum."""
    near, count = np.empty(u.size, np.intp), 0
    for i in range(u.size):
        near[np.uintp(count)] = i
        count += abs(heights[i]) <= band
    sides = 2 if count < u.size else 0
    table = np.empty((5, count + sides))
    for k in range(count):
        t = u[near[k]]
        table[0, k], table[1, k], table[2, k] = 1.0, t, t * t
        table[3, k], table[4, k] = t * t * t, y[near[k]]
    for side in range(sides):
        for term, total in enumerate(_sums_beyond(u, y, heights, 2.0 * side - 1, band)):
            table[term, count + side] = total
    return table


@kernel
def _sums_beyond(
    u: Floats, y: Floats, heights: Floats, sign: float, band: float
) -> tuple[float, float, float, float, float]:
    count = first = second = third = total = 0.0
    for i in range(u.size):
        share, t = 1.0 if sign * heights[i] > band else 0.0, u[i]
        count, first, second = count + share, first + share * t, second + share * t * t
        third, total = third + share * t * t * t, total + share * y[i]
    return count, first, second, third, total


@kernel
def _interior_point(powers: Floats, y: Floats, tau: float) -> Floats:
    terms, n = powers.shape
    coefficients = np.zeros(4)
    a, rest, above, below = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    for i in range(n):
        # The residual is split into the parts above and below the curve, both kept positive.
        a[i], rest[i], above[i], below[i] = 1 - tau, tau, max(y[i], 0) + 0.5, max(-y[i], 0) + 0.5
    weights, pulls, downs, ups = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    shares, other_shares = np.empty(n), np.empty(n)
    for _ in range(_MOST_STEPS):
        gap = _dot(a, below) + _dot(rest, above)
        if not gap > _GAP:
            break
        target = _CENTRING * gap / (2 * n)
        for i in range(n):
            weights[i] = a[i] * rest[i] / (below[i] * rest[i] + above[i] * a[i])
        for i in range(n):
            pulls[i] = above[i] - below[i] + target * (rest[i] - a[i]) / (a[i] * rest[i])
        change, moves = _weighted_fit(powers, pulls, weights), pulls
        for j in range(terms):
            _add(moves, -change[j], powers[j])
        for i in range(n):
            moves[i] *= weights[i]
        _follow(downs, shares, a, below, moves, 1.0, target)
        _follow(ups, other_shares, rest, above, moves, -1.0, target)
        primal = _DAMPING / max(1.0, -least(shares), -least(other_shares))
        for i in range(n):
            shares[i] = min(downs[i] / below[i], ups[i] / above[i])
        dual = _DAMPING / max(1.0, -least(shares))
        _add(a, primal, moves)
        _add(rest, -primal, moves)
        _add(below, dual, downs)
        _add(above, dual, ups)
        _add(coefficients[:terms], dual, change)
    return coefficients


@kernel
def _follow(
    steps: Floats,
    shares: Floats,
    a: Floats,
    part: Floats,
    moves: Floats,
    sign: float,
    target: float,
) -> None:
    """As `a` moves by sign * moves: by what share of itself, and the step for its residual's part
    that brings their product to the target."""
    for i in range(a.size):
        inverse = 1 / a[i]
        shares[i] = sign * moves[i] * inverse
        steps[i] = target * inverse - part[i] * (shares[i] + 1)


@kernel
def _add(values: Floats, factor: float, others: Floats) -> None:
    for i in range(values.size):
        values[i] += factor * others[i]


@kernel
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for i in range(first.size):
        total += first[i] * second[i]
    return total


@kernel
def _normal_equation(powers: Floats, term: int, y: Floats, weights: Floats) -> tuple[float, ...]:
    """A term's products with four terms, the last repeated if there are fewer, and with y.

    In one pass, since a single sum would wait for each of its additions.
    """
    own, last = powers[term], len(powers) - 1
    p, q, r, s = powers[0], powers[min(1, last)], powers[min(2, last)], powers[last]
    a = b = c = d = with_y = 0.0
    for i in range(y.size):
        mass = weights[i] * own[i]
        a, b, c, d = a + mass * p[i], b + mass * q[i], c + mass * r[i], d + mass * s[i]
        with_y += mass * y[i]
    return a, b, c, d, with_y


@kernel
def _weighted_fit(powers: Floats, y: Floats, weights: Floats) -> Floats:
    """Least squares, by elimination. A term that the rows cannot tell apart stays zero."""
    size = len(powers)
    equations, diagonal = np.empty((size, size + 1)), np.empty(size)
    for j in range(size):
        products = _normal_equation(powers, j, y, weights)
        for k in range(j + 1):
            equations[j, k] = equations[k, j] = products[k]
        equations[j, size], diagonal[j] = products[-1], products[j]
    for k in range(size):
        pivot = equations[k, k] if equations[k, k] > 1e-14 * diagonal[k] else np.inf
        for column in range(size + 1):
            equations[k, column] /= pivot
        for row in range(size):
            factor = equations[row, k] if row != k else 0.0
            for column in range(size + 1):
                equations[row, column] -= factor * equations[k, column]
    return equations[:, size].copy()
