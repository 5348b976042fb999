"""Bounding the boundary at the first and the last sample of a regression's segments.

A hull or a staircase passes through its outermost sample however far off that lies, so one draw
from a heavy tail would move the estimate by many standard errors. A steep cone from the next few
samples bounds g there, as the cap does for points.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from estimators.common.arrays import Floats
from estimators.sample.sample import Sample

_NEIGHBOURS = 8
_FEWEST_NEIGHBOURS = 4


def with_bounded_ends(sample: Sample, scale: float, may_be_steep: bool = True) -> Sample:
    """`scale` is a first guess of one over the rate."""
    if sample.corners is not None or sample.dimensions > 1 or sample.n <= 2 * _NEIGHBOURS:
        return sample
    corners, heights = [], sample.y if sample.tops is None else sample.tops
    for start, stop in pairwise(sample.segment_rows.tolist()):
        x, y = sample.x[start:stop], heights[start:stop]
        first = _corner(x, y, scale, may_be_steep and start == 0)
        corners.append((first, _corner(x[::-1], y[::-1], scale, may_be_steep and stop == sample.n)))
    return replace(sample, corners=np.array(corners))


def largest_cut(sample: Sample) -> float:
    """How far a segment's first or last sample lies above its corner."""
    if sample.corners is None:
        return 0.0
    x, y = sample.corners.reshape(-1, 2).T
    ties = zip(np.searchsorted(sample.x, x), np.searchsorted(sample.x, x, "right"), strict=True)
    return float((np.array([sample.y[start:stop].min() for start, stop in ties]) - y).max())


def _corner(x: Floats, y: Floats, scale: float, may_be_steep: bool) -> tuple[float, float]:
    count = min(_NEIGHBOURS, (x.size - 1) // 2 * 2)
    distances, heights = np.abs(x[1 : count + 1] - x[0]), y[1 : count + 1]
    # Ties have no order, so take the lowest and bound nothing.
    if count < _FEWEST_NEIGHBOURS or distances[0] in (0, distances[-1]):
        return float(x[0]), float(y[: _count_first(x)].min())
    if may_be_steep and y[0] > heights[:2].max() and heights[:2].min() > heights[2:].max():
        return float(x[0]), float(y[0])  # three in a row are a steep boundary, not a stray
    nearer, farther = heights.reshape(2, -1).min(axis=1)
    slope = (scale + 2 * max(nearer - farther, 0)) / (distances[-1] - distances[0])
    return float(x[0]), float(min(y[0], (heights + slope * distances).min()))


def _count_first(x: Floats) -> int:
    return 1 if x.size == 1 or x[1] != x[0] else int(np.count_nonzero(x == x[0]))
