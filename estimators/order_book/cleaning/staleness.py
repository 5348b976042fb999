"""For how long quotes are believed, where the feed falls silent or only repeats itself."""

from collections import Counter

import numpy as np

from estimators.common.arrays import Floats, Integers, Records
from estimators.common.compiled import kernel
from estimators.common.time_units import SECOND
from estimators.order_book.cleaning.pace import keep_pace, new_paces
from estimators.order_book.cleaning.rows import Rows

# In mean pauses: between rows for a silent feed, and between changes for a frozen one.
_PATIENCE = 50.0


class Staleness:
    def __init__(self) -> None:
        self._paces, self._last = new_paces(2, _PATIENCE), np.full(4, np.nan)

    def find(self, rows: Rows, sizes: Floats, counts: Counter[str]) -> None:
        repeated, stale = _find(
            self._paces, self._last, rows.time, rows.bid, rows.ask, sizes, rows.fresh_for
        )
        counts["repeated"] += repeated
        counts["stale"] += stale


@kernel
def _find(
    paces: Records,
    last: Floats,
    time: Integers,
    bid: Floats,
    ask: Floats,
    sizes: Floats,
    fresh_for: Floats,
) -> tuple[int, int]:
    """Counts the valid rows with no new price, and those of them that are stale as they come."""
    rows, changes, repeated, stale = paces[0], paces[1], 0, 0
    last_bid, last_ask = last[0], last[1]
    for i in range(time.size):
        has_bid, has_ask = bid[i] == bid[i], ask[i] == ask[i]
        is_valid = has_bid | has_ask
        is_new = (has_bid & (bid[i] != last_bid)) | (has_ask & (ask[i] != last_ask))
        last_bid, last_ask = bid[i], ask[i]
        repeated += is_valid & (not is_new)
        if sizes.size and is_valid:
            is_new |= (abs(sizes[i, 0] - last[2]) > 0) | (abs(sizes[i, 1] - last[3]) > 0)
            last[2], last[3] = sizes[i, 0], sizes[i, 1]
        keep_pace(rows, time[i], is_valid)
        keep_pace(changes, time[i], is_new)
        until_silent = rows.patience - (time[i] - rows.last)
        until_frozen = max(changes.patience, rows.patience) - (time[i] - changes.last)
        fresh_for[i] = min(until_silent, until_frozen) * (1 / SECOND)
        stale += is_valid & (fresh_for[i] < 0)
    last[0], last[1] = last_bid, last_ask
    return repeated, stale
