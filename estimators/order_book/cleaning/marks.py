"""Finding the numbers that a feed writes for no quote, such as -1, 999999 or 9e16.

A mark is one value far from all prices. That is judged among the distinct values, so it does not
matter how long a mark lasts, or where.
"""

import re

import numpy as np

from estimators.common.arrays import Flags, Floats
from estimators.order_book.cleaning.outliers import median_positive

# LOBSTER's and Databento's marks for an empty side.
SENTINEL = 9_999_999_999
LARGEST_INTEGER = 9.2e18
_MOST_MARKS = 3
# Over the typical price. A row of nines needs less, since it speaks for itself.
HUGE = 100
HUGE_FOR_NINES = 1.5
_NINES = re.compile(r"9{4,}")
# A spread between futures can dip below zero, but not from this far above it.
_STEPS_BELOW = 20
_SPREADS_BELOW = 3


def find_marks(bid: Floats, ask: Floats) -> Floats:
    low = min(np.fmin.reduce(side, initial=np.inf) for side in (bid, ask))
    high = max(np.fmax.reduce(side, initial=-np.inf) for side in (bid, ask))
    if high < HUGE_FOR_NINES * low and high < SENTINEL:
        return np.empty(0)
    values = np.union1d(bid, ask)
    values = values[~np.isnan(values) & (values != 0)]
    is_known = (np.abs(values) == SENTINEL) | (np.abs(values) > LARGEST_INTEGER)
    known, values = values[is_known], values[~is_known]
    if values.size == 1 and np.any(bid == ask) and not 0 < values[0] < SENTINEL:
        return np.append(known, values)  # nothing was quoted all day
    is_huge = _is_huge(values)
    below = _far_below_zero(values[~is_huge], bid, ask)
    return np.concatenate((known, values[is_huge], below, _tiny(values, ask)))


def _tiny(values: Floats, ask: Floats) -> Floats:
    """A bid of a cent may be a stub, but nobody asks a hundredth of the lowest other price."""
    positive = values[values > 0]
    is_apart = positive.size > 2 and positive[1] >= HUGE * positive[0]
    return positive[:1] if is_apart and positive[0] in ask else np.empty(0)


def _is_huge(values: Floats) -> Flags:
    """`values` are distinct and sorted."""
    huge = np.zeros(values.size, bool)
    if values.size < 2:
        return huge
    typical = np.quantile(np.abs(values), 0.5, method="lower")
    gaps = np.diff(values, prepend=-np.inf, append=np.inf)
    is_alone = np.minimum(gaps[:-1], gaps[1:]) > np.abs(values) / 3
    for k in np.flatnonzero(is_alone):
        size = abs(values[k])
        is_nines = _NINES.fullmatch(f"{size:.12g}".replace(".", ""))
        huge[k] = size >= typical * (HUGE_FOR_NINES if is_nines else HUGE)
    return huge


def _far_below_zero(values: Floats, bid: Floats, ask: Floats) -> Floats:
    negative, positive = values[values < 0], values[values > 0]
    if not (0 < negative.size <= _MOST_MARKS and positive.size):
        return np.empty(0)
    spreads = (ask - bid)[(bid >= positive[0]) & (ask <= positive[-1])]
    room = max(
        _STEPS_BELOW * median_positive(np.diff(positive)), _SPREADS_BELOW * median_positive(spreads)
    )
    ever_make_a_quote = np.any(np.isin(bid, negative) & np.isin(ask, negative) & (bid < ask))
    are_marks = positive[0] - negative[-1] > room and not ever_make_a_quote
    return negative if are_marks else np.empty(0)
