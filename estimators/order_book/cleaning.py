"""Leaving out what is not a quote. A price that is left out becomes NaN."""

from collections import Counter

import numpy as np

from estimators.arrays import Flags, Floats, Indices
from estimators.compiled import kernel
from estimators.order_book.quotes import Quotes

# LOBSTER's and Databento's marks for an empty side.
_SENTINEL = 9_999_999_999
_LARGEST_INTEGER = 9.2e18
_PROBE_SIZE = 4096
# In typical spreads or moves. A quote that jumps into the book can set the edge, and one that
# backs away cannot, so the first gets less room.
_INWARD_LIMIT = 4
_OUTWARD_LIMIT = 10
_NEIGHBOURS = 3
_LONGEST_OUTLIER = 20
# A longer run of bad prices has to be farther off, from the prices both before and after it.
_RUN_LIMIT = 25
_RUN_NEIGHBOURS = 20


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
        overtaken = _consolidate(bid, ask, venue, unchanged)
        counts["crossed"] += overtaken if quotes.venue is None else 0
    for kind, rows in (("outside_hours", closed), ("halted", quotes.halted)):
        if rows is not None:
            counts[kind] += int(rows.sum())
            bid[rows] = ask[rows] = np.nan
    crossed = np.flatnonzero(bid > ask)
    bid[crossed] = ask[crossed] = np.nan
    counts["crossed"] += crossed.size
    spread = _quantile(_probe(ask) - _probe(bid), 0.5)
    outliers = [
        _isolated(side, sign, max(spread, _move(side))) for side, sign in ((bid, -1.0), (ask, 1.0))
    ]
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


def _quantile(values: Floats, level: float) -> float:
    values = np.sort(values[values > 0])
    return float(values[int(level * values.size)]) if values.size else 0.0


def _move(prices: Floats) -> float:
    """A large but ordinary change of price."""
    if prices.size > 64 * _PROBE_SIZE:  # whole runs of rows, spread over the session
        whole = prices.size // 64 * 64
        prices = prices[:whole].reshape(64, -1)[:, :_PROBE_SIZE].ravel()
    moves = np.abs(np.diff(prices[np.isfinite(prices)]))
    # In a quiet book the outliers themselves could make up the top tenth.
    return _quantile(moves, 0.9 if np.count_nonzero(moves) > 100 else 0.5)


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
            if size == _SENTINEL or size > _LARGEST_INTEGER:
                side[i], has_sentinel = np.nan, True
            elif size == 0 and not zero_is_price:
                side[i], has_zero = np.nan, True
        zero, sentinel = zero + has_zero, sentinel + has_sentinel
    return empty, zero, sentinel


@kernel
def _consolidate(bid: Floats, ask: Floats, venue: Indices, unchanged: bool) -> int:
    """Replace each row with the best quotes that stand on any exchange.

    Feeds miss withdrawals, so a standing quote that a newer one meets is taken to be gone.
    Returns the number of rows that crossed one.
    """
    bids, asks = np.full(venue.max() + 1, -np.inf), np.full(venue.max() + 1, np.inf)
    overtaken = 0
    for i in range(bid.size):
        if bid[i] > ask[i]:
            continue
        overtaken += (bids.max() > ask[i] and np.isnan(bid[i])) or (
            asks.min() < bid[i] and np.isnan(ask[i])
        )
        for other in range(bids.size):
            bids[other] = -np.inf if bids[other] >= ask[i] else bids[other]
            asks[other] = np.inf if asks[other] <= bid[i] else asks[other]
        if not (unchanged and np.isnan(bid[i])):
            bids[venue[i]] = -np.inf if np.isnan(bid[i]) else bid[i]
        if not (unchanged and np.isnan(ask[i])):
            asks[venue[i]] = np.inf if np.isnan(ask[i]) else ask[i]
        bid[i] = bids.max() if bids.max() > -np.inf else np.nan
        ask[i] = asks.min() if asks.min() < np.inf else np.nan
    return overtaken


@kernel
def _isolated(prices: Floats, sign: float, scale: float) -> Indices:
    """Rows of a price that lies far from most of the distinct prices around it."""
    starts, distinct = np.empty(prices.size + 1, np.intp), np.empty(prices.size)
    count, last = 0, np.nan
    for i in range(prices.size):
        starts[count], distinct[count] = i, prices[i]
        is_new = (prices[i] != last) & (prices[i] == prices[i])
        last = prices[i] if is_new else last
        count += is_new
    starts[count] = prices.size
    rows, found, since_jump = np.empty(prices.size, np.intp), 0, 0
    width = min(2 * _NEIGHBOURS + 1, count)
    for k in range(count if count >= 3 else 0):
        jump = k == 0 or abs(distinct[k] - distinct[k - 1]) > _INWARD_LIMIT * scale / 2
        since_jump = 0 if jump else since_jump + 1
        if since_jump >= _RUN_NEIGHBOURS:
            continue
        first = min(max(k - _NEIGHBOURS, 0), count - width)
        heights = sign * (distinct[first : first + width] - distinct[k])
        far = max(
            (heights > _INWARD_LIMIT * scale).sum(), (heights < -_OUTWARD_LIMIT * scale).sum()
        )
        brief = starts[k + 1] - starts[k] <= _LONGEST_OUTLIER
        if (brief and 2 * far > width) or _in_far_run(distinct[:count], k, _RUN_LIMIT * scale):
            for i in range(starts[k], starts[k + 1]):
                if prices[i] == distinct[k]:
                    rows[found] = i
                    found += 1
    return rows[:found].copy()


@kernel
def _in_far_run(distinct: Floats, k: int, limit: float) -> bool:
    """Whether the price jumped away before this one, and comes back to where it was after it."""
    before = after = k
    while (
        before >= 0
        and abs(distinct[before] - distinct[k]) <= limit
        and k - before <= _RUN_NEIGHBOURS
    ):
        before -= 1
    while (
        after < distinct.size
        and abs(distinct[after] - distinct[k]) <= limit
        and after - before <= _RUN_NEIGHBOURS
    ):
        after += 1
    if before < 0 or after == distinct.size or after - before > _RUN_NEIGHBOURS:
        return False
    jumps = abs(distinct[before + 1] - distinct[before]), abs(distinct[after] - distinct[after - 1])
    # The good prices between two bad ones look the same, so those around must be the many.
    around = distinct[max(k - _RUN_NEIGHBOURS, 0) : k + _RUN_NEIGHBOURS + 1]
    agreeing = int((np.abs(around - distinct[before]) <= limit).sum())
    return bool(
        min(jumps) > limit
        and abs(distinct[after] - distinct[before]) <= limit
        and 2 * agreeing > around.size
    )
