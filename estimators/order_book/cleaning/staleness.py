"""For how long quotes are believed, where the feed falls silent or only repeats itself."""

from collections import Counter

import numpy as np

from estimators.common.arrays import Floats, Integers, Records
from estimators.common.compiled import kernel
from estimators.order_book.cleaning.pace import keep_pace, new_paces, seconds_since
from estimators.order_book.cleaning.rows import Rows

# In usual pauses: between rows for a silent feed, and between new prices for a frozen one.
_PATIENCE = 50.0


class Staleness:
    def __init__(self) -> None:
        self._paces, self._last = new_paces(2), np.full(2, np.nan)

    def find(self, rows: Rows, counts: Counter[str]) -> None:
        repeated, stale = _find(
            self._paces, self._last, rows.time, rows.bid, rows.ask, rows.fresh_for
        )
        counts["repeated"] += repeated
        counts["stale"] += stale


@kernel
def _find(
    paces: Records, last: Floats, time: Integers, bid: Floats, ask: Floats, fresh_for: Floats
) -> tuple[int, int]:
    """Counts the valid rows with no new price, and those of them that are stale as they come."""
    rows, changes, repeated, stale = paces[0], paces[1], 0, 0
    for i in range(time.size):
        has_bid, has_ask = bid[i] == bid[i], ask[i] == ask[i]
        if has_bid | has_ask:
            keep_pace(rows, time[i], _PATIENCE)
            if (has_bid & (bid[i] != last[0])) | (has_ask & (ask[i] != last[1])):
                keep_pace(changes, time[i], _PATIENCE)
            else:
                repeated += 1
        last[0], last[1] = bid[i], ask[i]
        fresh_for[i] = min(
            _PATIENCE * rows.pause - seconds_since(rows, time[i]),
            _PATIENCE * max(changes.pause, rows.pause) - seconds_since(changes, time[i]),
        )
        stale += (has_bid | has_ask) & (fresh_for[i] < 0)
    return repeated, stale
