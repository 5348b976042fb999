"""Refusing rows of several instruments that were sent as one.

One instrument's price can jump, and its quotes can back away from it. But only several instruments
hop to and fro between levels, each of which is steady, with no quote in between.
"""

from collections import Counter
from itertools import product

import numpy as np

from estimators.common.arrays import Floats
from estimators.errors import InvalidInputError
from estimators.order_book.cleaning.marks import Marks
from estimators.order_book.feed.quotes import Quotes

# The short one sees levels that are closer than the price drifts in the long one.
_STRETCH_ROWS = (400, 60)
_MOST_STRETCHES = 32
_FEWEST_HOPS = 10
# A rarer level is left to the cleaning, which counts its rows as outliers.
_LEAST_SHARE = 0.1
# The least gap between two levels: in spreads, and in moves or steps between their own prices.
_SPREADS_APART = 2
_MOVES_APART = 5
_STEPS_APART = 50
# One side alone may be a thin venue's that backs away, so its levels must differ by this share.
_ONE_SIDE_APART = 1 / 3
# Hundreds of instruments leave no gap, but a typical move is this share of the price.
_CROWD_MOVE = 0.25
_CROWD_SPREADS = 10
_CROWD_ROWS = 50


def refuse_pooled_instruments(book: Quotes) -> None:
    """`book` must be sorted."""
    if book.time.size <= _FEWEST_HOPS:
        return
    stride = max(*_STRETCH_ROWS, book.time.size // _MOST_STRETCHES)
    for start, rows in product(range(0, book.time.size, stride), _STRETCH_ROWS):
        if _holds_several(book.take(slice(start, start + rows))):
            raise InvalidInputError(
                "symbol",
                "the rows hop between price levels as only several instruments do; give each "
                "row's symbol (in a file, name symbol_column), or send them apart",
            )


def _holds_several(stretch: Quotes) -> bool:
    if stretch.halted is not None:
        stretch = stretch.take(~stretch.halted)
    bid, ask = stretch.bid.copy(), stretch.ask.copy()
    Marks({"zero_is_price": False}, has_hindsight=True).drop(bid, ask, Counter())
    both = (bid <= ask) & np.isfinite(ask - bid)
    if 4 * np.count_nonzero(both) > both.size:
        mids, spreads = (bid[both] + ask[both]) / 2, ask[both] - bid[both]
        return _hops(mids, spreads) or _is_crowd(mids, spreads)
    return any(_hops(side[np.isfinite(side)], None) for side in (bid, ask))


def _is_crowd(mids: Floats, spreads: Floats) -> bool:
    if mids.size < _CROWD_ROWS or mids.min() <= 0:
        return False
    least_move = np.maximum(_CROWD_MOVE * mids, _CROWD_SPREADS * spreads)[1:]
    return bool(np.mean(np.abs(np.diff(mids)) > least_move) > 0.5)


def _hops(prices: Floats, spreads: Floats | None) -> bool:
    if prices.size <= _FEWEST_HOPS:
        return False
    ordered, margin = np.sort(prices), int(_LEAST_SHARE * prices.size)
    below = margin - 1 + int(np.argmax(np.diff(ordered)[margin - 1 : prices.size - margin]))
    gap = ordered[below + 1] - ordered[below]
    is_high = prices > ordered[below]
    if np.count_nonzero(np.diff(is_high)) < _FEWEST_HOPS:
        return False
    levels = (is_high, ~is_high)
    if spreads is None:
        least_gap = _ONE_SIDE_APART * np.abs(ordered[below : below + 2]).max()
    else:
        least_gap = _SPREADS_APART * max(np.median(spreads[level]) for level in levels)
    moves = [_median_positive(np.abs(np.diff(prices[level]))) for level in levels]
    steps = [_median_positive(np.diff(np.unique(prices[level]))) for level in levels]
    # A level with neither a spread nor a move could be a tick away, or be a stub.
    if not all(moves) and (spreads is None or least_gap == 0):
        return False
    # Where a level is itself several instruments, its moves are wide but its steps are not.
    return bool(gap > max(least_gap, min(_MOVES_APART * max(moves), _STEPS_APART * max(steps))))


def _median_positive(values: Floats) -> float:
    """Zero if there are none."""
    values = np.sort(values[values > 0])
    return float(values[values.size // 2]) if values.size else 0.0
