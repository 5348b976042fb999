"""Leaving out what is not a quote. A price that is left out becomes NaN."""

from collections import Counter

import numpy as np

from estimators.common.arrays import Flags, Floats
from estimators.common.compiled import kernel
from estimators.order_book.consolidation import consolidate
from estimators.order_book.outliers import far_off_rows
from estimators.order_book.quotes import Quotes

# LOBSTER's and Databento's marks for an empty side.
SENTINEL = 9_999_999_999
LARGEST_INTEGER = 9.2e18
_PROBE_SIZE = 4096


def clean(
    quotes: Quotes, closed: Flags | None, unchanged: bool, counts: Counter[str]
) -> tuple[Floats, Floats]:
    """One session's bids and asks. `unchanged` says that an empty side keeps its last quote."""
    absent = np.full(quotes.time.size if quotes.bid is None or quotes.ask is None else 0, np.nan)
    bid = absent if quotes.bid is None else quotes.bid
    ask = absent if quotes.ask is None else quotes.ask
    # A spread between futures trades at zero and below.
    zero_is_price = bool(np.mean(_probe(bid) < 0) > 0.01 or np.mean(_probe(ask) < 0) > 0.01)
    empty, zero, sentinel = _screen(bid, ask, zero_is_price, 1 if absent.size else 0)
    # Sides that never share a row can only mean that the other one is unchanged.
    unchanged = unchanged or (not absent.size and _never_together(bid, ask))
    counts.update(empty=0 if unchanged else empty, zero=zero, sentinel=sentinel)
    if quotes.venue is not None or unchanged:
        venue = np.zeros(bid.size, np.intp) if quotes.venue is None else quotes.venue
        overtaken = consolidate(bid, ask, venue, unchanged)
        counts["crossed"] += overtaken if quotes.venue is None else 0
    for kind, rows in (("outside_hours", closed), ("halted", quotes.halted)):
        if rows is not None:
            counts[kind] += int(rows.sum())
            bid[rows] = ask[rows] = np.nan
    crossed = np.flatnonzero(bid > ask)
    bid[crossed] = ask[crossed] = np.nan
    counts["crossed"] += crossed.size
    outliers = far_off_rows(bid, ask)
    bid[outliers[0]] = ask[outliers[1]] = np.nan
    counts["outlier"] += np.union1d(*outliers).size
    return bid, ask


@kernel
def _never_together(bid: Floats, ask: Floats) -> bool:
    for i in range(bid.size):
        if bid[i] == bid[i] and ask[i] == ask[i]:
            return False
    return not (np.isnan(bid).all() or np.isnan(ask).all())


def _probe(prices: Floats) -> Floats:
    return prices[:: max(1, prices.size // _PROBE_SIZE)]


@kernel
def _screen(bid: Floats, ask: Floats, zero_is_price: bool, absent: int) -> tuple[int, int, int]:
    empty = zero = sentinel = 0
    for i in range(bid.size):
        if 0 < bid[i] < 1e9 and 0 < ask[i] < 1e9:
            continue
        empty += int(np.isnan(bid[i])) + int(np.isnan(ask[i])) > absent
        has_zero = has_sentinel = False
        for side in (bid, ask):
            size = abs(side[i])
            if size == SENTINEL or size > LARGEST_INTEGER:
                side[i], has_sentinel = np.nan, True
            elif size == 0 and not zero_is_price:
                side[i], has_zero = np.nan, True
        zero, sentinel = zero + has_zero, sentinel + has_sentinel
    return empty, zero, sentinel
