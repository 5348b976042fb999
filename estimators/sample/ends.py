"""Bounding the boundary at the first and the last sample of a regression's segments.

A hull or a staircase passes through its outermost sample however far off that lies, so one draw
from a heavy tail would move the estimate by many standard errors. A steep cone from the next few
samples bounds g there, as the cap does for points.
"""

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.common.ranks import least
from estimators.common.records import changed
from estimators.sample.sample import Sample

_NEIGHBOURS = 8
_FEWEST_NEIGHBOURS = 4


def with_bounded_ends(sample: Sample, scale: float, may_be_steep: bool = True) -> Sample:
    """`scale` is a first guess of one over the rate."""
    if sample.corners is not None or sample.dimensions > 1 or sample.n <= _FEWEST_NEIGHBOURS:
        return sample
    heights = sample.y if sample.tops is None else sample.tops
    corners = _corners(sample.x, heights, sample.segment_rows, scale, may_be_steep)
    return changed(sample, corners=corners)


def with_level_end(sample: Sample, end: int) -> Sample:
    """At its first (0) or last (1) row, the boundary is no higher than the rows beside that."""
    if sample.corners is None:
        return sample
    heights, bounds = sample.y if sample.tops is None else sample.tops, sample.segment_rows
    own = heights[bounds[-2] :][::-1] if end else heights[: bounds[1]]
    corners = sample.corners.copy()
    corners[-end, end, 1] = own[:_NEIGHBOURS].min()
    return changed(sample, corners=corners)


def largest_cut(sample: Sample) -> float:
    """How far a segment's first or last sample lies above its corner."""
    return 0.0 if sample.corners is None else _largest_cut(sample.x, sample.y, sample.corners)


@kernel
def _largest_cut(x: Floats, y: Floats, corners: Floats) -> float:
    largest = -np.inf
    for k in range(len(corners)):
        for end in range(2):
            at, height = corners[k, end, 0], corners[k, end, 1]
            ties = y[np.searchsorted(x, at) : np.searchsorted(x, at, side="right")]
            largest = max(largest, least(ties) - height)
    return largest


@kernel
def _corners(x: Floats, y: Floats, bounds: Indices, scale: float, may_be_steep: bool) -> Floats:
    corners = np.empty((bounds.size - 1, 2, 2))
    for k in range(len(corners)):
        start, stop = bounds[k], bounds[k + 1]
        for end in range(2):
            inward, is_outermost = 1 - 2 * end, stop == x.size if end else start == 0
            xs, ys = x[start:stop][::inward], y[start:stop][::inward]
            corners[k, end, 0] = xs[0]
            corners[k, end, 1] = _bound(xs, ys, scale, may_be_steep and is_outermost)
    return corners


@kernel
def _bound(x: Floats, y: Floats, scale: float, may_be_steep: bool) -> float:
    """On the boundary at the first of these rows."""
    count, bound = min(_NEIGHBOURS, (x.size - 1) // 2 * 2), y[0]
    # Ties have no order, so take the lowest and bound nothing.
    if count < _FEWEST_NEIGHBOURS or x[1] == x[0] or x[1] == x[count]:
        for i in range(1, x.size):
            if x[i] != x[0]:
                break
            bound = min(bound, y[i])
        return float(bound)
    nearer, farther, beyond_third = np.inf, np.inf, -np.inf
    for i in range(1, count // 2 + 1):
        nearer, farther = min(nearer, y[i]), min(farther, y[i + count // 2])
    for i in range(3, count + 1):
        beyond_third = max(beyond_third, y[i])
    if may_be_steep and y[0] > max(y[1], y[2]) and min(y[1], y[2]) > beyond_third:
        return float(bound)  # three in a row are a steep boundary, and no large error
    slope = (scale + 2 * max(nearer - farther, 0)) / (abs(x[count] - x[0]) - abs(x[1] - x[0]))
    for i in range(1, count + 1):
        bound = min(bound, y[i] + slope * abs(x[i] - x[0]))
    return float(bound)
