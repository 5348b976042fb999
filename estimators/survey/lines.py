"""Straight lines under a stretch of rows."""

from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.compiled import kernel

_RESISTANT_SHARE = 0.15
_MOST_EXCHANGES = 50


class Line(NamedTuple):
    x: float
    y: float
    slope: float

    def at(self, x: float) -> float:
        return self.y + self.slope * (x - self.x)

    def heights(self, x: Floats, y: Floats) -> Floats:
        """Of these rows above the line."""
        return _heights(x, y, self.x, self.y, self.slope)


def supporting_line(x: Floats, y: Floats, leeway: Floats) -> Line:
    """The line under the rows that is highest at their mean x. It is the best on a sharp edge.

    A row with a finite leeway is a suspect, and counts only if it lies within that of the others'.
    """
    return Line(*_supporting_line(x, y, leeway))


def resistant_slope(x: Floats, heights: Floats, rounds: int = 2) -> float:
    """What a low quantile of these heights still rises by. It is the best on a soft edge."""
    third = x.size // 3
    rank, slope = int(_RESISTANT_SHARE * third), 0.0
    first_x, last_x = x[:third] - x[0], x[-third:] - x[0]
    lever = (last_x.sum() - first_x.sum()) / third
    for _ in range(rounds if lever > 0 else 0):
        first, last = heights[:third] - slope * first_x, heights[-third:] - slope * last_x
        first.partition(rank)
        last.partition(rank)
        slope += (last[rank] - first[rank]) / lever
    return slope


@kernel
def _heights(x: Floats, y: Floats, x0: float, y0: float, slope: float) -> Floats:
    return (y - y0) - slope * (x - x0)


@kernel
def _supporting_line(x: Floats, y: Floats, leeway: Floats) -> tuple[float, float, float]:
    offsets, trusted = x - x[0], y.copy()
    suspects = np.flatnonzero(leeway < np.inf)
    if 2 * suspects.size < x.size:
        trusted[suspects] = np.inf
    # The mean of even x is often a row's own, and rounding must not decide its side.
    middle = offsets.mean() * (1 - 1e-5)
    a, slope = _exchange(offsets, trusted, middle)
    is_crossed = False
    for row in suspects:
        height = (y[row] - y[a]) - slope * (x[row] - x[a])
        if height >= -leeway[row]:
            trusted[row], is_crossed = y[row], is_crossed or height < 0
    if is_crossed:
        a, slope = _exchange(offsets, trusted, middle)
    return x[a], y[a], slope


@kernel
def _exchange(x: Floats, y: Floats, middle: float) -> tuple[int, float]:
    """Hold a row on each side of the middle, and swap in the one farthest under their line."""
    split = int(np.searchsorted(x, middle))
    if split == 0 or not max(y[:split].min(), y[split:].min()) < np.inf:
        return int(y.argmin()), 0.0
    a, b = int(y[:split].argmin()), split + int(y[split:].argmin())
    for _ in range(_MOST_EXCHANGES):
        x0, y0, slope = x[a], y[a], (y[b] - y[a]) / (x[b] - x[a])
        worst, depth = -1, -1e-14 * abs(y[b] - y[a])
        for row in range(x.size):
            height = (y[row] - y0) - slope * (x[row] - x0)
            if height < depth:
                worst, depth = row, height
        if worst < 0:
            break
        a, b = (worst, b) if worst < split else (a, worst)
    return a, (y[b] - y[a]) / (x[b] - x[a])
