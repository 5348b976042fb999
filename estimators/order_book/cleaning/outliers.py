"""Finding prices that lie far from those around them."""

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel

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


def far_off_rows(bid: Floats, ask: Floats) -> tuple[Indices, Indices]:
    """Those of the bids, and those of the asks."""
    stride = max(1, bid.size // _PROBE_SIZE)
    spread = median_positive(ask[::stride] - bid[::stride])
    return _isolated(bid, -1.0, max(spread, _move(bid))), _isolated(
        ask, 1.0, max(spread, _move(ask))
    )


def median_positive(values: Floats) -> float:
    """Zero if there are none."""
    return _quantile(values, 0.5)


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
