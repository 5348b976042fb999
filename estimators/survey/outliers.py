"""Outliers below the floor: candidates by their neighbours, then a gap test against the floor."""

import numpy as np

from estimators.common.arrays import Flags, Floats, Indices
from estimators.common.compiled import kernel
from estimators.common.ranks import at_rank, count_below, least, put_in_order
from estimators.survey.lines import height_above
from estimators.survey.rows import Piece, Rows, far_below, inlier_heights

# The rows whose steps give a local scale, and the most such scales in a sample.
_BLOCK, _MOST_BLOCKS = 128, 1024
# In that scale, a candidate's depth below its neighbours: 0.7 mean errors for exponential ones.
_DEPTH = 2.5
# The share of that depth by which a candidate may lie under a line and still hold it down.
_TOLERATED = 0.6
# Rows to each side, and how many of those may be as low. The near look is for slopes and steps,
# and the far one for a few outliers in a row.
_NEAR, _NEAR_COMPANY = 4, 1
_FAR, _FAR_COMPANY = 20, 6
# An outlier lies farther below the floor than this share of the rows reach above it.
_BODY = 0.35
# The chance that a sample without outliers is given one.
FALSE_OUTLIER = 1 / 30


@kernel
def outlier_candidates(y: Floats, margin: float) -> tuple[Indices, Floats]:
    """The rows far below their neighbours, and how far below a line each may lie and still count.

    Differences under `margin` may be due to rounding.
    """
    rows, tolerances, count = np.empty(y.size, np.intp), np.empty(y.size), 0
    block = max(_BLOCK, y.size // _MOST_BLOCKS)
    for start in range(0, y.size if y.size > 2 * _FAR else 0, block):
        depth = _DEPTH * _scale(y[max(min(start, y.size - 1 - _BLOCK), 0) :]) + 2 * margin
        may_be = _first_look(y, start, min(start + block, y.size), depth)
        for row in range(start, start + may_be.size):
            if may_be[row - start] and _is_far_below(y, row, y[row] + depth):
                rows[count], tolerances[count], count = row, _TOLERATED * depth, count + 1
    is_rare = np.empty(count, np.bool_)
    for k in range(count):
        is_rare[k] = (
            _runs_at_level(y, rows[:count], rows[k], tolerances[k] / _TOLERATED) <= _FAR_COMPANY
        )
    return rows[:count][is_rare], tolerances[:count][is_rare]


@kernel
def _runs_at_level(y: Floats, candidates: Indices, row: int, depth: float) -> int:
    """Many in one block are no outliers, but a floor that few rows reach."""
    first = np.searchsorted(candidates, row - _BLOCK // 2)
    runs, previous = 0, -2
    for other in candidates[first : np.searchsorted(candidates, row + _BLOCK // 2)]:
        if abs(y[other] - y[row]) < depth:
            runs, previous = runs + (other > previous + 1), other
    return runs


@kernel
def _first_look(y: Floats, start: int, stop: int, depth: float) -> Flags:
    """Rules out most of these rows, in loops that the compiler vectorises."""
    may_be = np.ones(stop - start, np.bool_)
    first, last = max(start, _FAR), min(stop, y.size - _FAR)
    near, inner = y[first - _NEAR :], may_be[first - start : max(last, first) - start]
    for i in range(inner.size):
        before = after = np.inf
        for k in range(_NEAR):
            before, after = min(before, near[i + k]), min(after, near[i + k + _NEAR + 1])
        inner[i] = max(before, after) > near[i + _NEAR] + depth
    for group in range(first, last, _FAR // 2):
        end = min(group + _FAR // 2, last)
        around, ceiling = y[end - _FAR : group + _FAR], least(y[group:end]) + depth
        if count_below(around, ceiling) <= _FAR_COMPANY + 1:
            may_be[group - start : end - start] = True
    return may_be


@kernel
def _scale(y: Floats) -> float:
    """Half the width of the middle quarter of the first steps, so that a slope adds nothing."""
    steps = np.empty(min(_BLOCK, y.size - 1))
    for i in range(steps.size):
        steps[i] = y[i + 1] - y[i]
    low, high = 3 * steps.size // 8, 5 * steps.size // 8
    put_in_order(steps, high, high + 1)
    put_in_order(steps[:high], low, low + 1)
    return float(steps[high] - steps[low]) / 2


@kernel
def _is_far_below(y: Floats, row: int, ceiling: float) -> bool:
    if _company(y, row, ceiling, _NEAR) <= _NEAR_COMPANY:
        return True
    # At an end, a slope would look like a few low rows.
    if _FAR <= row < y.size - _FAR and _company(y, row, ceiling, _FAR) <= _FAR_COMPANY:
        return True
    # Beside a step down, only the rows on the other side can show it.
    if not 2 * _NEAR <= row < y.size - 2 * _NEAR or min(y[row - 1], y[row + 1]) <= ceiling:
        return False
    before, after = y[row - 2 * _NEAR : row], y[row + 1 : row + 2 * _NEAR + 1]
    return max(least(before), least(after)) > ceiling


@kernel
def _company(y: Floats, row: int, ceiling: float, reach: int) -> int:
    """The other rows within reach that are as low."""
    first, low = max(min(row - reach, y.size - 2 * reach - 1), 0), 0
    for i in range(2 * reach + 1):
        # In plain Python, adding one of numpy's booleans is slow.
        low += 1 if y[np.uintp(first + i)] <= ceiling else 0
    return low - 1


@kernel
def outliers_of(rows: Rows, piece: Piece) -> Indices:
    found = far_below(rows, piece)
    if found.size == 0:
        return found
    heights = inlier_heights(rows, piece)
    rank = max(int(_BODY * heights.size), 1)
    # A gap of c times the next k spacings has chance (1 + c)^-k, and a short piece has few.
    ratio = max((rows.x.size / FALSE_OUTLIER) ** (1 / rank) - 1, 1.0)
    least_depth, count = ratio * at_rank(heights, rank), 0
    for row in found:
        found[count] = row
        count += height_above(piece.line, rows.x[row], rows.y[row]) < -least_depth
    return found[:count]
