"""Straight lines under rows: the supporting line, and Tukey's resistant line for a low quantile."""

from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.compiled import kernel
from estimators.common.ranks import at_rank, lowest_place
from estimators.common.sums import total_offset

_RESISTANT_SHARE = 0.15
_MOST_EXCHANGES = 50
_RUN = 64


class Line(NamedTuple):
    x: float
    y: float
    slope: float


@kernel
def level_at(line: Line, x: float) -> float:
    return line.y + line.slope * (x - line.x)


@kernel
def height_above(line: Line, x: float, y: float) -> float:
    return (y - line.y) - line.slope * (x - line.x)


@kernel
def heights_above(line: Line, x: Floats, y: Floats) -> Floats:
    heights = np.empty(x.size)
    fill_heights(heights, line, x, y)
    return heights


@kernel
def fill_heights(heights: Floats, line: Line, x: Floats, y: Floats) -> None:
    for i in range(x.size):
        heights[i] = height_above(line, x[i], y[i])


@kernel
def supporting_line(x: Floats, y: Floats) -> Line:
    """The line under the rows that is highest at their mean x. It is the best on a sharp edge.

    Hold a row on each side of the middle, and swap in the one farthest under their line.
    """
    # The mean of even x is often a row's own, and rounding must not decide its side.
    middle = total_offset(x, x[0]) / x.size * (1 - 1e-5)
    split, beyond = 0, x.size
    while split < beyond:
        half = (split + beyond) // 2
        split, beyond = (half + 1, beyond) if x[half] - x[0] < middle else (split, half)
    a, b = lowest_place(y[:split]), split + lowest_place(y[split:])
    if split == 0 or not max(y[a], y[b]) < np.inf:
        lowest = lowest_place(y)
        return Line(x[lowest], y[lowest], 0.0)
    for _ in range(_MOST_EXCHANGES):
        line = Line(x[a], y[a], (y[b] - y[a]) / (x[b] - x[a]))
        worst = _farthest_under(line, x, y, -1e-14 * abs(y[b] - y[a]))
        if worst < 0:
            break
        a, b = (worst, b) if worst < split else (a, worst)
    return Line(x[a], y[a], (y[b] - y[a]) / (x[b] - x[a]))


@kernel
def _farthest_under(line: Line, x: Floats, y: Floats, depth: float) -> int:
    """Of the rows that are deeper than this; else -1. Counting a run is quicker than searching."""
    worst = -1
    for start in range(0, x.size, _RUN):
        xs, ys, deeper = x[start : start + _RUN], y[start : start + _RUN], 0
        for i in range(xs.size):
            deeper += height_above(line, xs[i], ys[i]) < depth
        for i in range(xs.size if deeper else 0):
            height = height_above(line, xs[i], ys[i])
            if height < depth:
                worst, depth = start + i, height
    return worst


@kernel
def resistant_slope(x: Floats, heights: Floats, rounds: int) -> float:
    """What a low quantile of these heights still rises by. It is the best on a soft edge."""
    third = x.size // 3
    first, last = slice(0, third), slice(x.size - third, x.size)
    rank, slope = int(_RESISTANT_SHARE * third), 0.0
    lever = (total_offset(x[last], x[0]) - total_offset(x[first], x[0])) / third
    for _ in range(rounds if lever > 0 else 0):
        tilt = Line(x[0], 0.0, slope)
        before = at_rank(heights_above(tilt, x[first], heights[first]), rank)
        after = at_rank(heights_above(tilt, x[last], heights[last]), rank)
        slope += (after - before) / lever
    return slope


def resistant_line(x: Floats, y: Floats) -> Line:
    """The supporting line, turned to the slope of a low quantile."""
    line = supporting_line(x, y)
    if x.size < 6:
        return line
    return line._replace(slope=line.slope + resistant_slope(x, heights_above(line, x, y), 4))
