"""A Kalman filter that takes each new quote as the price plus its side's usual distance."""

import numpy as np

from estimators.common.arrays import Record
from estimators.common.checks import SMALLEST
from estimators.common.compiled import inlined_kernel, kernel
from estimators.order_book.now.habits import is_new
from estimators.order_book.now.tightest import bound

# What one quote teaches of the usual gap between near quotes, and the most that it can be in bands.
_GAP_STEP, _GAP_OVER_BAND = 0.2, 2.0
# After so many misses in a row, the price is taken to have twice its usual variance.
_MISSES = 10

FILTER = np.dtype(
    [
        ("price", "f8"),
        ("variance", "f8"),
        ("gap", "f8"),
        ("distance", "f8"),  # the nearer side's usual one
        ("misses", "i8"),  # changes since one came within the bounds
    ]
)


@inlined_kernel
def update(state: Record, bids: Record, asks: Record, clock: float, tick: float) -> None:
    bid, ask, tick = -bids.quote, asks.quote, max(tick, SMALLEST)
    low, high = -bound(bids, clock), bound(asks, clock)
    gap = max(min(state.gap, _GAP_OVER_BAND * (high - low)), tick)
    # The price reaches a far quote less often, so the busier side is taken to be the nearer.
    share = bids.changes / (bids.changes + asks.changes)
    below, above = max(gap * (1 - share), tick / 2), max(gap * share, tick / 2)

    price = state.price
    variance = max(state.variance + max(bid - price, price - ask, 0.0) ** 2, SMALLEST**2)
    deviation = np.sqrt(variance)
    # Without branches, since the sides change at random.
    bid_error = bid + below - price if is_new(bids) else 0.0
    ask_error = ask - above - price if is_new(asks) else 0.0
    on_bid = _weight(-bid_error - deviation, below, bids.step) if is_new(bids) else 0.0
    on_ask = _weight(ask_error - deviation, above, asks.step) if is_new(asks) else 0.0
    state.variance = 1 / (1 / variance + on_bid + on_ask)
    price += (on_bid * bid_error + on_ask * ask_error) * state.variance
    state.price = price = min(max(price, bid), ask)

    is_bid_near, is_ask_near = is_new(bids) & (bid >= low), is_new(asks) & (ask <= high)
    claim = price - bid - below if is_bid_near else 0.0
    claim += ask - price - above if is_ask_near else 0.0
    # The longer no quote came near, the less the old gap is worth.
    state.gap = gap + min(_GAP_STEP * haste(state), 1.0) * claim
    state.misses = 0 if is_bid_near | is_ask_near else state.misses + 1
    state.distance = min(below, above)


@kernel
def haste(state: Record) -> float:
    """A factor on the price's variance. If no quote comes near, the price may have got away."""
    return float(1 + (state.misses * (1 / _MISSES)) ** 2)


@kernel
def _weight(excess: float, usual: float, step: float) -> float:
    """One over a quote's variance, which includes any distance that nothing else explains.

    A far quote that moves by little only says again what it said, and so counts for less still.
    """
    excess = max(excess, 0.0)
    return 1 / (usual**2 + (excess * max(1.0, excess * (1 / step))) ** 2)
