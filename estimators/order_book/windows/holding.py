"""Which rows of a window count, and for how long each stands."""

import numpy as np

from estimators.common.arrays import Floats, Integers
from estimators.common.compiled import kernel
from estimators.common.time_units import SECOND


@kernel
def count_changes(bid: Floats, ask: Floats, carried: int) -> int:
    """Rows with a new price."""
    fresh = 0
    last_bid = last_ask = np.nan
    for i in range(bid.size):
        has_bid, has_ask, own = bid[i] == bid[i], ask[i] == ask[i], i >= carried
        fresh += own & ((has_bid & (bid[i] != last_bid)) | (has_ask & (ask[i] != last_ask)))
        last_bid, last_ask = bid[i] if has_bid else last_bid, ask[i] if has_ask else last_ask
    return fresh


@kernel
def stale_time(time: Integers, fresh_for: Floats, start: int, end: int) -> float:
    """In nanoseconds, from `start` to `end`."""
    stale = 0.0
    for i in range(time.size):
        until = min(time[i + 1], end) if i + 1 < time.size else end
        since = max(start - time[i], fresh_for[i] * SECOND, 0.0)
        stale += max(until - time[i] - since, 0.0)
    return stale


@kernel
def hold(
    time: Integers, bid: Floats, ask: Floats, start: int, end: int
) -> tuple[int, Floats, tuple[bool, bool], float, float]:
    """The time that is averaged over: that in which a valid row stands.

    Returns it, each row's share of it, the sides in use, the largest share and the summed cubes.
    Both sides are used if they stand together for half as long as either stands.
    """
    shares = np.empty(time.size)
    with_bid = with_ask = with_both = 0
    for i in range(time.size):
        until = min(time[i + 1], end) if i + 1 < time.size else end
        held = max(until - max(time[i], start), 0)
        has_bid, has_ask = bid[i] == bid[i], ask[i] == ask[i]
        with_bid, with_ask = with_bid + held * has_bid, with_ask + held * has_ask
        with_both, shares[i] = with_both + held * (has_bid & has_ask), held
    both = 2 * with_both >= max(with_bid, with_ask)
    use_bid, use_ask = both or with_bid > with_ask, both or with_bid <= with_ask
    total = with_both if both else max(with_bid, with_ask)
    longest = cubes = 0.0
    for i in range(time.size):
        if (use_bid and bid[i] != bid[i]) or (use_ask and ask[i] != ask[i]):
            shares[i] = np.nan
        else:
            shares[i] *= 1 / total
            longest, cubes = max(longest, shares[i]), cubes + shares[i] ** 3
    return total, shares, (use_bid, use_ask), longest, cubes
