"""Straight lines under rows: the supporting line, and Tukey's resistant line for a low quantile."""

from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.compiled import kernel
from estimators.common.ranks import at_rank
from estimators.common.sums import total_offset
from estimators.envelopes.geometry.support import supporting_rows

_RESISTANT_SHARE = 0.15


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
    """The line under the rows that is highest at their mean x. It is the best on a sharp edge."""
    row, _, slope = supporting_rows(x, y, total_offset(x, x[0]) / x.size)
    return Line(x[row], y[row], slope)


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
