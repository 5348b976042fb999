"""The supporting line: of all lines under some rows, the one that is highest at a given x."""

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.compiled import kernel
from estimators.common.ranks import lowest_place

_MOST_EXCHANGES = 50
_RUN = 64


@kernel
def supporting_rows(x: Floats, y: Floats, middle: float) -> tuple[int, int, float]:
    """The two rows that hold it, and its slope. `middle` is measured from the first x.

    Hold a row on each side of the middle, and swap in the one farthest under their line. With no
    row on one side, the line is level.
    """
    split, beyond = 0, x.size
    while split < beyond:
        half = (split + beyond) // 2
        # The mean of even x is often a row's own, and rounding must not decide its side.
        is_before = x[half] - x[0] < middle * (1 - 1e-5)
        split, beyond = (half + 1, beyond) if is_before else (split, half)
    a, b = lowest_place(y[:split]), split + lowest_place(y[split:])
    if split == 0 or not max(y[a], y[b]) < np.inf:
        lowest = lowest_place(y)
        return lowest, lowest, 0.0
    for _ in range(_MOST_EXCHANGES):
        worst = _farthest_under(x, y, a, b)
        if worst < 0:
            break
        a, b = (worst, b) if worst < split else (a, worst)
    return a, b, (y[b] - y[a]) / (x[b] - x[a])


@kernel
def _farthest_under(x: Floats, y: Floats, a: int, b: int) -> int:
    """The line through these two rows; -1 if none is. Counting a run is quicker than searching."""
    at, level, slope = x[a], y[a], (y[b] - y[a]) / (x[b] - x[a])
    worst, depth = -1, -1e-14 * abs(y[b] - y[a])
    for start in range(0, x.size, _RUN):
        xs, ys, deeper = x[start : start + _RUN], y[start : start + _RUN], 0
        for i in range(xs.size):
            deeper += (ys[i] - level) - slope * (xs[i] - at) < depth
        for i in range(xs.size if deeper else 0):
            height = (ys[i] - level) - slope * (xs[i] - at)
            if height < depth:
                worst, depth = start + i, height
    return worst
