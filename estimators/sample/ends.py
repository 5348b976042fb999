"""Bounding the boundary at the first and the last sample of a regression.

A hull or a staircase passes through its outermost sample however far off that lies, so one draw
from a heavy tail would move the estimate by many standard errors. A steep cone from the next few
samples bounds g there, as the cap does for points.
"""

from dataclasses import replace

import numpy as np

from estimators.common.arrays import Floats
from estimators.sample.sample import Sample

_NEIGHBOURS = 8


def with_bounded_ends(sample: Sample, scale: float) -> Sample:
    """`scale` is a first guess of one over the rate."""
    if sample.corners is not None or sample.dimensions > 1 or sample.n <= 2 * _NEIGHBOURS:
        return sample
    x, y = sample.x, sample.y if sample.tops is None else sample.tops
    return replace(sample, corners=(_corner(x, y, scale), _corner(x[::-1], y[::-1], scale)))


def largest_cut(sample: Sample) -> float:
    """How far the first or the last sample lies above its corner."""
    if sample.corners is None:
        return 0.0
    (first, left), (last, right) = sample.corners
    lowest = (
        sample.y[: np.searchsorted(sample.x, first, "right")].min(),
        sample.y[np.searchsorted(sample.x, last) :].min(),
    )
    return float(max(lowest[0] - left, lowest[1] - right))


def _corner(x: Floats, y: Floats, scale: float) -> tuple[float, float]:
    distances, heights = np.abs(x[1 : _NEIGHBOURS + 1] - x[0]), y[1 : _NEIGHBOURS + 1]
    span = distances[-1] - distances[0]
    if distances[0] == 0 or span == 0:  # ties have no order, so take the lowest and bound nothing
        return float(x[0]), float(y[: _count_first(x)].min())
    if y[0] > heights[:2].max() and heights[:2].min() > heights[2:].max():
        return float(x[0]), float(y[0])  # three in a row are a steep boundary, not a stray
    nearer, farther = heights.reshape(2, -1).min(axis=1)
    slope = (scale + 2 * max(nearer - farther, 0)) / span
    return float(x[0]), float(min(y[0], (heights + slope * distances).min()))


def _count_first(x: Floats) -> int:
    return 1 if x[1] != x[0] else int(np.count_nonzero(x == x[0]))
