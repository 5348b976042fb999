"""Leaving out what is not a quote, by the past alone. cleaning.py may look at a whole session."""

from collections import Counter

import numpy as np

from estimators.common.arrays import Flags, Floats
from estimators.common.compiled import kernel
from estimators.order_book.cleaning.consolidation import consolidate, no_standing_quotes
from estimators.order_book.cleaning.live_marks import MARKS_STATE, drop_marks
from estimators.order_book.cleaning.session import drop_untraded
from estimators.order_book.feed.quotes import Quotes
from estimators.order_book.now.following import Records

# A row that jumps this many typical spreads or moves is doubted, until so many in a row do.
_JUMP, _CONFIRMING_ROWS = 10.0, 3
_FEWEST_CHANGES, _MOST_CHANGES = 10, 50

_JUMPS_STATE = np.dtype(
    [("bid", "f8"), ("ask", "f8"), ("scale", "f8"), ("changes", "i8"), ("doubted", "i8")]
)


class LiveCleaner:
    """One symbol's state. It is the same however the rows are cut into calls."""

    def __init__(self) -> None:
        self._marks, self._jumps = np.zeros(1, MARKS_STATE), np.zeros(1, _JUMPS_STATE)
        self._jumps["bid"] = self._jumps["ask"] = np.nan
        self._standing = no_standing_quotes(0)

    def clean(
        self, quotes: Quotes, closed: Flags | None, unchanged: bool, counts: Counter[str]
    ) -> tuple[Floats, Floats, Flags]:
        """The bids and asks, with NaN for none, and the rows whose jump is not yet believed."""
        n = quotes.time.size
        bid, ask = (np.full(n, np.nan) if s is None else s for s in (quotes.bid, quotes.ask))
        zero_is_price = -1 if quotes.zero_is_price is None else int(quotes.zero_is_price)
        empty, zero, sentinel, has_gaps = drop_marks(
            self._marks, bid, ask, unchanged, zero_is_price
        )
        counts.update(empty=empty, zero=zero, sentinel=sentinel)
        if quotes.venue is not None or unchanged or has_gaps:
            venue = np.zeros(n, np.intp) if quotes.venue is None else quotes.venue
            if (more := venue.max() + 1 - self._standing.shape[1]) > 0:
                self._standing = np.hstack((self._standing, no_standing_quotes(more)))
            overtaken = consolidate(bid, ask, venue, True, self._standing)
            counts["crossed"] += overtaken if quotes.venue is None else 0
        drop_untraded(bid, ask, closed, quotes.halted, counts)
        doubted = np.zeros(n, bool)
        crossed, outlier, repeated = _judge(self._jumps, bid, ask, doubted)
        counts.update(crossed=crossed, outlier=outlier, repeated=repeated)
        return bid, ask, doubted


@kernel
def _judge(states: Records, bid: Floats, ask: Floats, doubted: Flags) -> tuple[int, int, int]:
    """Counts the crossed, doubted and repeated rows. A quote that backs away is no outlier."""
    last, crossed, outliers, repeated = states[0], 0, 0, 0
    for i in range(bid.size):
        is_crossed = bid[i] > ask[i]
        crossed += is_crossed
        low = bid[i] = bid[i] if bid[i] > -np.inf and not is_crossed else np.nan
        high = ask[i] = ask[i] if ask[i] < np.inf and not is_crossed else np.nan
        if low != low and high != high:
            continue
        jump = np.fmax(low - last.ask, last.bid - high)
        is_far = last.changes >= _FEWEST_CHANGES and jump > _JUMP * last.scale
        last.doubted = last.doubted + 1 if is_far else 0
        if 0 < last.doubted < _CONFIRMING_ROWS:
            doubted[i], outliers = True, outliers + 1
            continue
        # Without a branch, since repeats come at random.
        is_new = ((low == low) & (low != last.bid)) | ((high == high) & (high != last.ask))
        repeated += not is_new
        size = np.fmax(high - low, jump)
        teaches = is_new & (size >= 0)
        last.changes = min(last.changes + teaches, _MOST_CHANGES)
        weight = teaches / max(last.changes, 1)
        last.scale += (max(0.0, size) - last.scale) * weight
        last.bid, last.ask, last.doubted = low, high, 0
    return crossed, outliers, repeated
