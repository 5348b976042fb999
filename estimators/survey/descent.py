"""Where an excursion that dies away, as warm-up or a queue does, is back on the floor."""

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.compiled import kernel
from estimators.common.ranks import count_below, least, quantile

# In rows: the shortest wait for a new record low, and those beside the excursion that show a slope.
_SHORTEST_PAUSE, _BESIDE = 8, 5
# Those rows must still have this share of the excursion's height.
_STILL_HIGH = 1 / 8
# Of the threshold for a high row: how near to the last record the descent ends.
_BACK = 1 / 20


@kernel
def descent(y: Floats, start: int, stop: int, direction: int, threshold: float) -> int:
    """The rows after these, or with direction -1 before them, until no new record low follows."""
    excursion = y[start:stop]
    # The more of its own rows are low, the slower it comes down.
    pause = max(2 * count_below(excursion, least(excursion) + 2 * threshold), _SHORTEST_PAUSE)
    count = min(3 * max(pause, excursion.size), y.size - stop if direction > 0 else start)
    away, records = np.empty(count), np.empty(count)
    largest_drop = threshold + quantile(np.abs(excursion[1:] - excursion[:-1]), 0.5)
    for k in range(count):
        away[k] = y[stop + k if direction > 0 else start - 1 - k]
        records[k] = min(records[k - 1], away[k]) if k else away[k]
        if k and records[k - 1] - records[k] > largest_drop:  # the floor itself steps down here
            count, away, records = k, away[:k], records[:k]
            break
    if count < 2:
        return 0
    pause, bottom = min(pause, count - 1), 0
    while bottom + pause < count and records[bottom + pause] < records[bottom]:
        bottom += 1
    floor = quantile(away[bottom : bottom + pause], 0.5)
    if quantile(away[:_BESIDE], 0.5) - floor <= _STILL_HIGH * (quantile(excursion, 0.25) - floor):
        return 0
    return count - count_below(
        records, np.nextafter(records[min(bottom + pause, count - 1)] + _BACK * threshold, np.inf)
    )
