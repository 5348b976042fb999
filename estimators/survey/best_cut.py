"""The maximum-likelihood place to cut rows into two straight pieces, for exponential errors."""

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.common.ranks import lowest_place
from estimators.common.sums import total_offset
from estimators.survey.rows import (
    SHORTEST_PIECE,
    Piece,
    Rows,
    all_heights,
    can_cut,
    far_below,
    without,
)

# A long stretch is first searched by the lowest row of each of this many blocks.
_BLOCKS = 128


def best_cut_of(rows: Rows, pieces: list[Piece]) -> int:
    """For the rows of these adjacent pieces; 0 if they cannot be cut."""
    left_out = np.concatenate([far_below(rows, piece) for piece in pieces])
    return _cut_of_inliers(rows.x, rows.y, pieces[0].start, all_heights(rows, pieces), left_out)


@kernel
def _cut_of_inliers(x: Floats, y: Floats, start: int, heights: Floats, left_out: Indices) -> int:
    stop = start + heights.size
    own_x, own_y = without(x[start:stop], start, left_out), without(y[start:stop], start, left_out)
    best = best_cut(own_x, own_y, without(heights, start, left_out), SHORTEST_PIECE)
    cut = int(np.searchsorted(x, own_x[best]))
    return cut if can_cut(x, start, cut, stop) else 0


@kernel
def best_cut(x: Floats, y: Floats, heights: Floats, fewest: int) -> int:
    """Where two supporting lines are highest in sum, with `fewest` rows to each side; else 0.

    `heights` are above any lines that run near the floor.
    """
    n, block = x.size, x.size // _BLOCKS
    if n < 2 * fewest:
        return 0
    if block < 4:
        return _best_among(x, y, np.arange(n), fewest)
    lows = np.empty(-(-n // block), np.intp)
    for k in range(lows.size):
        lows[k] = k * block + lowest_place(heights[k * block : (k + 1) * block])
    tried = _with_run(_with_run(lows, 0, 2 * fewest), n - 2 * fewest, n)
    near = _best_among(x, y, tried, fewest)
    tried = _with_run(tried, max(near - 3 * block, 0), min(near + 2 * block, n))
    return _best_among(x, y, tried, fewest)


@kernel
def _with_run(rows: Indices, start: int, stop: int) -> Indices:
    """These ascending rows, and all from start to stop."""
    before, after = np.searchsorted(rows, start), rows[np.searchsorted(rows, stop) :]
    united = np.empty(before + stop - start + after.size, np.intp)
    for k in range(united.size - after.size):
        united[k] = rows[k] if k < before else start + k - before
    for k in range(after.size):
        united[united.size - after.size + k] = after[k]
    return united


@kernel
def _best_among(x: Floats, y: Floats, rows: Indices, fewest: int) -> int:
    """The lines rest on these rows alone, the first and the last among them, but are summed over
    all. The second is found as the first is, in a mirror."""
    n, cuts, lowest, sums = x.size, rows[1:], y[rows[0]], np.zeros(rows.size)
    for k, cut in enumerate(cuts):
        lowest, sums[k + 1] = min(lowest, y[cut]), sums[k] + total_offset(x[rows[k] : cut], x[0])
    total = sums[-1] + (x[-1] - x[0])
    xs, ys, means = np.empty((2, rows.size)), np.empty((2, rows.size)), np.empty((2, cuts.size))
    for k, row in enumerate(rows):
        xs[0, k], xs[1, -1 - k] = x[row] - x[0], x[0] - x[row]
        ys[0, k] = ys[1, -1 - k] = y[row] - lowest
    for k, cut in enumerate(cuts):
        means[0, k], means[1, -1 - k] = sums[k + 1] / cut, (sums[k + 1] - total) / (n - cut)
    before, after = _hull_so_far(xs[0], ys[0], means[0]), _hull_so_far(xs[1], ys[1], means[1])
    best, largest = 0, -np.inf
    for k, cut in enumerate(cuts):
        area = cut * before[k] + (n - cut) * after[-1 - k]
        if area > largest and fewest <= cut <= n - fewest and x[cut] > x[cut - 1]:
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
