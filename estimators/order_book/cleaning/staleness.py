"""For how long quotes are believed, where the feed falls silent or only repeats itself."""

from collections import Counter

import numpy as np

from estimators.common.arrays import Floats, Integers, Records
from estimators.common.compiled import kernel
from estimators.order_book.cleaning.pace import keep_pace, new_paces, seconds_since
from estimators.order_book.cleaning.rows import Rows

# In usual pauses: between rows for a silent feed, and between changes for a frozen one.
_PATIENCE = 50.0


class Staleness:
    def __init__(self) -> None:
        self._paces, self._last = new_paces(2), np.full(4, np.nan)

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
    for i in range(time.size):
        has_bid, has_ask = bid[i] == bid[i], ask[i] == ask[i]
        if has_bid | has_ask:
            keep_pace(rows, time[i], _PATIENCE)
            is_new = (has_bid & (bid[i] != last[0])) | (has_ask & (ask[i] != last[1]))
            repeated += not is_new
            if sizes.size:
                is_new |= (abs(sizes[i, 0] - last[2]) > 0) | (abs(sizes[i, 1] - last[3]) > 0)
                last[2], last[3] = sizes[i, 0], sizes[i, 1]
            if is_new:
                keep_pace(changes, time[i], _PATIENCE)
        last[0], last[1] = bid[i], ask[i]
        fresh_for[i] = min(
            _PATIENCE * rows.pause - seconds_since(rows, time[i]),
            _PATIENCE * max(changes.pause, rows.pause) - seconds_since(changes, time[i]),
        )
        stale += (has_bid | has_ask) & (fresh_for[i] < 0)
    return repeated, stale
