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


def _best_cut(x: Floats, y: Floats, fewest: int, least_gain: float) -> int:
    if x.size < 2 * fewest or x[0] == x[-1] or y.min() == y.max():
        return 0
    u, y = 2 * (x - x[0]) / (x[-1] - x[0]) - 1, (y - y.mean()) / np.ptp(y)
    from_first = _explained_by_line(u, y)
    explained = from_first[:-1] + _explained_by_line(u[::-1].copy(), y[::-1].copy())[-2::-1]
    explained[x[1:] == x[:-1]] = -np.inf
    cut = fewest + int(explained[fewest - 1 : x.size - fewest].argmax())
    terms = np.array([np.ones(u.size), u, 1.5 * u * u - 0.5, u * (2.5 * u * u - 1.5)])  # Legendre's
    moments = terms @ y
    by_cubic = moments @ np.linalg.lstsq(terms @ terms.T, moments, rcond=1e-10)[0]
    variance = (y @ y - explained[cut - 1]) / x.size
    # A stretch with several steps is far from straight, even where a cubic does as well as a cut.
    by_line = from_first[-1]
    gain = max(explained[cut - 1] - by_cubic, (explained[cut - 1] - by_line) / 4)
    return cut if gain > least_gain * variance else 0


@kernel
def _explained_by_line(u: Floats, y: Floats) -> Floats:
    """For the rows up to each, the sum of squares of their least-squares line."""
    explained = np.empty(u.size)
    su = sy = suu = suy = 0.0
    for i in range(u.size):
        t = u[i] - u[0]
        su, sy, suu, suy = su + t, sy + y[i], suu + t * t, suy + t * y[i]
        spread, tilt = suu - su * su / (i + 1), suy - su * sy / (i + 1)
        explained[i] = sy * sy / (i + 1) + (tilt * tilt / spread if spread > 0 else 0.0)
    return explained
