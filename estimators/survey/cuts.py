"""The best place to cut a stretch of rows into two straight pieces."""

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel

# A long stretch is first searched by the lowest row of each of this many blocks.
_BLOCKS = 128


@kernel
def best_cut(x: Floats, y: Floats, heights: Floats, fewest: int) -> int:
    """Where two supporting lines are highest in sum, with `fewest` rows to each side; else 0.

    `heights` are above any lines that run near the floor.
    """
    if x.size < 2 * fewest:
        return 0
    block = x.size // _BLOCKS
    if block < 4:
        return _best_among(x, y, np.arange(x.size), fewest)
    is_tried = np.zeros(x.size, np.bool_)
    for start in range(0, x.size, block):
        is_tried[start + heights[start : start + block].argmin()] = True
    is_tried[: 2 * fewest] = is_tried[-2 * fewest :] = True
    near = _best_among(x, y, np.flatnonzero(is_tried), fewest)
    is_tried[max(near - 3 * block, 0) : near + 2 * block] = True
    return _best_among(x, y, np.flatnonzero(is_tried), fewest)


@kernel
def _best_among(x: Floats, y: Floats, rows: Indices, fewest: int) -> int:
    """The lines rest on these rows alone, but are summed over all."""
    sums = np.cumsum(x - x[0])
    xs, ys, cuts = x[rows] - x[0], y[rows] - y[rows].min(), rows[1:]
    before = _hull_so_far(xs, ys, sums[cuts - 1] / cuts)
    means_after = (sums[-1] - sums[cuts - 1]) / (x.size - cuts)
    after = _hull_so_far(-xs[::-1], ys[::-1].copy(), -means_after[::-1])[::-1]
    best, largest = 0, -np.inf
    for k, cut in enumerate(cuts):
        area = cut * before[k] + (x.size - cut) * after[k]
        if area > largest and fewest <= cut <= x.size - fewest and x[cut] > x[cut - 1]:
            best, largest = cut, area
    return best


@kernel
def _hull_so_far(x: Floats, y: Floats, at: Floats) -> Floats:
    """The lower hull of the rows up to each, at an x that rises with them."""
    hull, heights = np.empty(x.size, np.intp), np.empty(at.size)
    size = side = 0
    for c in range(at.size):
        is_tied = size > 0 and x[hull[size - 1]] == x[c]
        if not is_tied or y[c] < y[hull[size - 1]]:
            size -= is_tied
            while size > 1:
                a, b = hull[size - 2], hull[size - 1]
                if (y[b] - y[a]) * (x[c] - x[b]) < (y[c] - y[b]) * (x[b] - x[a]):
                    break
                size -= 1
            hull[size] = c
            size += 1
        side = max(min(side, size - 2), 0)
        while side < size - 2 and x[hull[side + 1]] < at[c]:
            side += 1
        a, b = hull[side], hull[min(side + 1, size - 1)]
        share = min(max((at[c] - x[a]) / (x[b] - x[a]), 0.0), 1.0) if b != a else 0.0
        heights[c] = y[a] + share * (y[b] - y[a])
    return heights
