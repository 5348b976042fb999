"""Errors that come in bands, as where a packet waits for one of several slots."""

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.compiled import kernel

_PROBED = 4096
# The shares of the rows between which the lowest band may end.
_LEAST_SHARE, _MOST_SHARE = 0.08, 0.7
_FEWEST_ROWS = 30
_MOST_AUTOCORRELATION = 0.15


def top_of_lowest_band(heights: Floats) -> float:
    """Infinite without bands. A band ends where a tenth more rows more than double the height."""
    probe = np.sort(heights[:: 1 + heights.size // _PROBED])
    if not (below := _first_doubling(probe)):
        return np.inf
    around = probe[below : below + 2 * (below // 10)]
    widest = int(np.diff(around).argmax())
    top = float(around[widest : widest + 2].mean())
    # Curve that the pieces missed, or a change of spread, puts the low rows together.
    is_low = heights < top
    share = is_low.mean()
    autocorrelation = (np.mean(is_low[1:] & is_low[:-1]) - share**2) / (share * (1 - share))
    return top if autocorrelation < _MOST_AUTOCORRELATION else np.inf


@kernel
def _first_doubling(heights: Floats) -> int:
    first = max(int(_LEAST_SHARE * heights.size), _FEWEST_ROWS)
    for below in range(first, int(_MOST_SHARE * heights.size)):
        if heights[below + below // 10] > 2 * heights[below] > 0:
            return below
    return 0
