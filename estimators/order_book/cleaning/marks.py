"""The ways in which a feed writes no quote: an empty side, 0, and marks such as -1 or 999999."""

from collections import Counter

import numpy as np

from estimators.common.arrays import Floats, Record, Records
from estimators.common.compiled import kernel
from estimators.options import Options

LOBSTER_MARK = 9_999_999_999
_KNOWN_MARKS = (float(LOBSTER_MARK), 2.0**31 - 1)
_NO_PRICE = 1e15
# Times the last price. A row of nines needs less, since it speaks for itself.
_HUGE, _HUGE_FOR_NINES = 100, 1.5
_NINES = tuple(10.0**digits - 1 for digits in range(3, 10))
_ROWS_SEEN_AHEAD = 4096

_STATE = np.dtype(
    [
        ("size", "f8"),  # of the last price
        ("mark", "f8"),  # the last one
        ("is_sparse", "?"),
        ("zero_is_price", "?"),
        ("zero_is_mark", "?"),
        ("has_negatives", "?"),
        ("has_bids", "?"),
        ("has_asks", "?"),
        ("has_pairs", "?"),
    ]
)


class Marks:
    def __init__(self, options: Options, has_hindsight: bool) -> None:
        self._state, self._has_hindsight = np.zeros(1, _STATE), has_hindsight
        self._state["is_sparse"] = options.get("missing_side") == "unchanged"
        self._state["zero_is_price"] = options.get("zero_is_price") is True
        self._state["zero_is_mark"] = options.get("zero_is_price") is False

    def drop(self, bid: Floats, ask: Floats, counts: Counter[str]) -> None:
        """A side that is withdrawn becomes infinitely far, and one that is unchanged NaN."""
        if self._has_hindsight:
            backward = slice(None, None, -(bid.size // _ROWS_SEEN_AHEAD | 1))
            _drop(self._state, bid[backward].copy(), ask[backward].copy())
        empty, zeros, marks = _drop(self._state, bid, ask)
        counts["empty"] += empty
        counts["zero"] += zeros
        counts["sentinel"] += marks


@kernel
def _drop(states: Records, bid: Floats, ask: Floats) -> tuple[int, int, int]:
    """Counts the rows with an empty side, with a zero and with a mark."""
    state, empty, zeros, marks = states[0], 0, 0, 0
    for i in range(bid.size):
        low, high = bid[i], ask[i]
        if 0 < low < high < min(2 * low, _KNOWN_MARKS[1]):
            state.size, state.has_pairs = high, True
            state.has_bids = state.has_asks = True
            continue
        has_bid, has_ask = low == low, high == high
        state.has_bids, state.has_asks = state.has_bids or has_bid, state.has_asks or has_ask
        state.has_pairs = state.has_pairs or (has_bid and has_ask)
        # Sides that have never shared a row can only mean that the other one is unchanged.
        stands = state.is_sparse or (state.has_bids and state.has_asks and not state.has_pairs)
        is_whole = (has_bid and has_ask) if state.has_pairs else (has_bid or has_ask)
        empty += not (stands or is_whole)

        bid_is_mark, ask_is_mark = _is_mark(state, low, high), _is_mark(state, high, low)
        marks += bid_is_mark or ask_is_mark
        low, high = -np.inf if bid_is_mark else low, np.inf if ask_is_mark else high
        # A spread between futures trades at zero and below.
        state.has_negatives = state.has_negatives or -np.inf < low < 0 or high < 0
        keeps_zero = state.zero_is_price or (state.has_negatives and not state.zero_is_mark)
        if not keeps_zero and (low == 0 or high == 0):
            zeros += 1
            low, high = low or np.nan, high or np.nan
        if np.isfinite(low) or np.isfinite(high):
            state.size = max(_size(low), _size(high))
        bid[i] = low if stands or low == low else -np.inf
        ask[i] = high if stands or high == high else np.inf
    return empty, zeros, marks


@kernel
def _size(price: float) -> float:
    return abs(price) if np.isfinite(price) else 0.0


@kernel
def _is_mark(state: Record, price: float, other: float) -> bool:
    size = abs(price)
    if size in _KNOWN_MARKS or size >= _NO_PRICE:
        return True
    # A mark is one value, so a neighbour of the last shows that both were prices.
    has_moved = 0 < abs(price - state.mark) <= max(size, abs(state.mark)) / 2
    if has_moved or not _looks_like_a_mark(state, price, other):
        return False
    state.mark = price
    return True


@kernel
def _looks_like_a_mark(state: Record, price: float, other: float) -> bool:
    size = abs(price)
    if not state.has_negatives:
        if price == other and (price < 0 or 0 < _HUGE * price < state.size):
            return True
        if (
            price < 0
            and price == np.floor(price)
            and not (other < 0 or (other == 0 and state.zero_is_price))
        ):
            return True
    if np.floor(size) in _NINES:
        return bool(size > _HUGE_FOR_NINES * state.size)
    return bool(size > _NINES[0] and size > _HUGE * state.size > 0)
