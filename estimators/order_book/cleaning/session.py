"""Leaving out what is not a quote. A price that is left out becomes NaN."""

from collections import Counter

import numpy as np

from estimators.common.arrays import Flags, Floats, Indices
from estimators.common.compiled import kernel
from estimators.order_book.cleaning.consolidation import consolidate, no_standing_quotes
from estimators.order_book.cleaning.marks import find_marks
from estimators.order_book.cleaning.outliers import far_off_rows
from estimators.order_book.feed.quotes import Quotes

_PROBE_SIZE = 4096


def clean(
    quotes: Quotes, closed: Flags | None, unchanged: bool, counts: Counter[str]
) -> tuple[Floats, Floats]:
    """One session's bids and asks. `unchanged` says that an empty side keeps its last quote."""
    absent = np.full(quotes.time.size if quotes.bid is None or quotes.ask is None else 0, np.nan)
    bid = absent if quotes.bid is None else quotes.bid
    ask = absent if quotes.ask is None else quotes.ask
    marked = _marked_rows(bid, ask)
    empty = _count_empty(bid, ask, 1 if absent.size else 0)
    bid[marked[0]] = ask[marked[1]] = np.nan
    zero = 0 if _zero_is_price(quotes, bid, ask) else _drop_zeros(bid, ask)
    # Sides that never share a row can only mean that the other one is unchanged.
    unchanged = unchanged or (not absent.size and _never_together(bid, ask))
    counts.update(empty=0 if unchanged else empty, zero=zero, sentinel=np.union1d(*marked).size)
    if unchanged:  # a mark withdraws the standing quote, which an empty side does not
        bid[marked[0]], ask[marked[1]] = -np.inf, np.inf
    if quotes.venue is not None or unchanged:
        venue = np.zeros(bid.size, np.intp) if quotes.venue is None else quotes.venue
        standing = no_standing_quotes(int(venue.max()) + 1)
        overtaken = consolidate(bid, ask, venue, unchanged, standing)
        counts["crossed"] += overtaken if quotes.venue is None else 0
    drop_untraded(bid, ask, closed, quotes.halted, counts)
    crossed = np.flatnonzero(bid > ask)
    bid[crossed] = ask[crossed] = np.nan
    counts["crossed"] += crossed.size
    outliers = _without_wide_quotes(bid, ask, *far_off_rows(bid, ask))
    bid[outliers[0]] = ask[outliers[1]] = np.nan
    counts["outlier"] += np.union1d(*outliers).size
    return bid, ask


def drop_untraded(
    bid: Floats, ask: Floats, closed: Flags | None, halted: Flags | None, counts: Counter[str]
) -> None:
    for kind, rows in (("outside_hours", closed), ("halted", halted)):
        if rows is not None:
            counts[kind] += int(rows.sum())
            bid[rows] = ask[rows] = np.nan


@kernel
def _never_together(bid: Floats, ask: Floats) -> bool:
    for i in range(bid.size):
        if bid[i] == bid[i] and ask[i] == ask[i]:
            return False
    return not (np.isnan(bid).all() or np.isnan(ask).all())


def _without_wide_quotes(
    bid: Floats, ask: Floats, bids: Indices, asks: Indices
) -> tuple[Indices, Indices]:
    """A row that backs away on both sides still holds the price, and may be all a window has."""
    both = np.intersect1d(bids, asks)
    if not both.size:
        return bids, asks
    good = np.setdiff1d(np.flatnonzero(bid <= ask), np.union1d(bids, asks))
    near = good[np.maximum(np.searchsorted(good, both) - 1, 0)] if good.size else both
    wide = both[(bid[both] < bid[near]) & (ask[both] > ask[near])]
    return np.setdiff1d(bids, wide), np.setdiff1d(asks, wide)


def _marked_rows(bid: Floats, ask: Floats) -> tuple[Indices, Indices]:
    if not (marks := find_marks(bid, ask)).size:
        return np.empty(0, np.intp), np.empty(0, np.intp)
    return np.flatnonzero(np.isin(bid, marks)), np.flatnonzero(np.isin(ask, marks))


def _zero_is_price(quotes: Quotes, bid: Floats, ask: Floats) -> bool:
    """A spread between futures trades at zero and below."""
    if quotes.zero_is_price is not None:
        return quotes.zero_is_price
    stride = max(1, bid.size // _PROBE_SIZE)
    return any(np.mean(side[::stride] < 0) > 0.01 for side in (bid, ask))


@kernel
def _count_empty(bid: Floats, ask: Floats, absent: int) -> int:
    """Rows with more empty sides than the `absent` ones that no row has."""
    empty = 0
    for i in range(bid.size):
        empty += int(np.isnan(bid[i])) + int(np.isnan(ask[i])) > absent
    return empty


@kernel
def _drop_zeros(bid: Floats, ask: Floats) -> int:
    rows = 0
    for i in range(bid.size):
        if bid[i] == 0 or ask[i] == 0:
            bid[i] = np.nan if bid[i] == 0 else bid[i]
            ask[i] = np.nan if ask[i] == 0 else ask[i]
            rows += 1
    return rows
