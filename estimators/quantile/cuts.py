"""Further cuts for a quantile curve, from the body of the data.

The survey looks at the lowest rows, which on a soft edge are too few to show a small step. Least
squares on heights that are clipped to their middle sees it, and a change of spread as well.
"""

import math
from itertools import pairwise

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.checkpoints import checkpoint
from estimators.common.compiled import kernel
from estimators.common.ranks import quantile
from estimators.quantile.piece import units
from estimators.quantile.regression import least_squares, residuals_from

_CLIPPED = (0.02, 0.8)
# Times log n: what two lines must gain over one cubic, in squared errors' variances.
_PENALTY = 1.5


def body_cuts(x: Floats, heights: Floats, fewest: int, n: int, cluster_size: int) -> list[int]:
    """The first row of each part, and the number of rows. `heights` are above one line."""
    low, high = (
        [quantile(heights, share) for share in _CLIPPED] if x.size >= 2 * fewest else (0.0, 0.0)
    )
    if not high > low:
        return [0, x.size]
    clipped, least_gain = np.clip(heights, low, high), _PENALTY * math.log(n) * cluster_size
    bounds, pending = {0, x.size}, [(0, x.size)]
    while pending:
        checkpoint()
        start, stop = pending.pop()
        cut = start + _best_cut(x[start:stop], clipped[start:stop], fewest, least_gain)
        if cut > start:
            bounds.add(cut)
            pending += pairwise((start, cut, stop))
    return sorted(bounds)


@kernel
def _best_cut(x: Floats, heights: Floats, fewest: int, least_gain: float) -> int:
    n, spread = x.size, heights.max() - heights.min()
    if n < 2 * fewest or x[0] == x[-1] or spread == 0:
        return 0
    u, y, total, squares = units(x), np.empty(n), 0.0, 0.0
    for height in heights:  # numpy adds in pairs and numba in order, and rounding settles ties here
        total += height
    mean = total / n
    for i in range(n):
        y[i] = (heights[i] - mean) / spread
        squares += y[i] * y[i]
    from_first, from_last = _explained_by_line(u, y, 1), _explained_by_line(u, y, -1)
    cut, by_two = fewest, -np.inf
    for row in range(fewest, n - fewest + 1):
        explained = from_first[row - 1] + from_last[n - 1 - row]
        if explained > by_two and x[row] > x[row - 1]:
            cut, by_two = row, explained
    # A stretch with several steps is far from straight, even where a cubic does as well as a cut.
    gain = max(by_two - _explained_by_cubic(u, y), (by_two - from_first[-1]) / 4)
    return cut if gain > least_gain * (squares - by_two) / n else 0


@kernel
def _explained_by_cubic(u: Floats, y: Floats) -> float:
    residuals, explained = residuals_from(least_squares(u, y, 4), u, y), 0.0
    for i in range(y.size):
        explained += (y[i] - residuals[i]) ** 2
    return explained


@kernel
def _explained_by_line(u: Floats, y: Floats, direction: int) -> Floats:
    """For the rows up to each in this direction, the sum of squares of their least-squares line."""
    u, y, explained = u[::direction], y[::direction], np.empty(u.size)
    su = sy = suu = suy = 0.0
    for i in range(u.size):
        t = u[i] - u[0]
        su, sy, suu, suy = su + t, sy + y[i], suu + t * t, suy + t * y[i]
        spread, tilt = suu - su * su / (i + 1), suy - su * sy / (i + 1)
        explained[i] = sy * sy / (i + 1) + (tilt * tilt / spread if spread > 0 else 0.0)
    return explained
