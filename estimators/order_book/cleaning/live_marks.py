"""Telling marks for no quote from prices by the past alone, where marks.py sees a session."""

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.compiled import kernel
from estimators.order_book.cleaning.marks import HUGE, HUGE_FOR_NINES, SENTINEL
from estimators.order_book.now.following import Record, Records

_NO_PRICE = 1e15
_NINES = (999.0, 9_999.0, 99_999.0, 999_999.0, 9_999_999.0, 99_999_999.0, 999_999_999.0)

MARKS_STATE = np.dtype(
    [
        ("size", "f8"),  # of the last price
        ("has_negatives", "?"),
        ("has_pairs", "?"),
    ]
)


@kernel
def drop_marks(
    states: Records, bid: Floats, ask: Floats, unchanged: bool, zero_is_price: int
) -> tuple[int, int, int, bool]:
    """A side that is withdrawn becomes infinitely far, and one that is unchanged NaN.

    `zero_is_price` is 1, 0, or -1 for "once a price has been negative". Returns the rows with an
    empty side, a zero and a mark, and whether any side is unchanged.
    """
    state, empty, zeros, marks, any_unchanged = states[0], 0, 0, 0, False
    for i in range(bid.size):
        low, high = bid[i], ask[i]
        if 0 < low < high < min(2 * low, SENTINEL):
            state.size, state.has_pairs = high, True
            continue
        has_bid, has_ask = low == low, high == high
        state.has_pairs = state.has_pairs or (has_bid and has_ask)
        # Sides that have never shared a row can only mean that the other one is unchanged.
        stands = unchanged or not state.has_pairs
        empty += not (stands or (has_bid and has_ask))
        bid_is_mark, ask_is_mark = _is_mark(state, low, high), _is_mark(state, high, low)
        marks += bid_is_mark or ask_is_mark
        low, high = -np.inf if bid_is_mark else low, np.inf if ask_is_mark else high
        state.has_negatives = state.has_negatives or -np.inf < low < 0 or high < 0
        keeps_zero = zero_is_price == 1 or (zero_is_price == -1 and state.has_negatives)
        if not keeps_zero and (low == 0 or high == 0):
            zeros += 1
            low, high = low or np.nan, high or np.nan
        if np.isfinite(low) or np.isfinite(high):
            state.size = max(_size(low), _size(high))
        if not stands:
            low, high = low if low == low else -np.inf, high if high == high else np.inf
        any_unchanged = any_unchanged or low != low or high != high
        bid[i], ask[i] = low, high
    return empty, zeros, marks, any_unchanged


@kernel
def _size(price: float) -> float:
    return abs(price) if np.isfinite(price) else 0.0


@kernel
def _is_mark(state: Record, price: float, other: float) -> bool:
    size = abs(price)
    if size == SENTINEL or size >= _NO_PRICE:
        return True
    if price < 0 and not state.has_negatives and (price == -1 or price == other):
        return True
    if price == other and 0 < HUGE * price < state.size and not state.has_negatives:
        return True
    if np.floor(size) in _NINES:
        return bool(size > HUGE_FOR_NINES * state.size)
    return bool(size > _NINES[0] and size > HUGE * state.size > 0)
