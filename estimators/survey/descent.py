"""Where an excursion that dies away, as warm-up or a queue does, is back on the floor."""

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.ranks import quantile

# In rows: the shortest wait for a new low, and those beside the excursion that show a slope.
_SHORTEST_PAUSE, _BESIDE = 8, 5
# Those rows must still have this share of the excursion's height.
_STILL_HIGH = 1 / 8
# Of the threshold for a high row: how near to the last low the descent ends.
_BACK = 1 / 20


def descent(y: Floats, excursion: Floats, threshold: float) -> int:
    """How many of these rows, which lead away from it, pass until no new low follows."""
    # The more of its own rows are low, the slower it comes down.
    low_rows = int(np.count_nonzero(excursion < excursion.min() + 2 * threshold))
    pause = max(2 * low_rows, _SHORTEST_PAUSE)
    lows = np.minimum.accumulate(y[: 3 * max(pause, excursion.size)])
    is_step_down = -np.diff(lows) > threshold + quantile(np.abs(np.diff(excursion)), 0.5)
    lows = lows[: np.append(is_step_down, True).argmax() + 1]
    if lows.size < 2:
        return 0
    pause = min(pause, lows.size - 1)
    bottom = int(np.append(lows[pause:] == lows[:-pause], True).argmax())
    floor = quantile(y[bottom : bottom + pause].copy(), 0.5)
    if quantile(y[:_BESIDE].copy(), 0.5) - floor <= _STILL_HIGH * (
        quantile(excursion, 0.25) - floor
    ):
        return 0
    return int(np.argmax(lows <= lows[min(bottom + pause, lows.size - 1)] + _BACK * threshold))
