"""Doubting a row that lies far from the last one, until enough rows agree with it.

A quote that backs away is no jump, since the price may still be where it was.
"""

from collections import Counter

import numpy as np

from estimators.common.arrays import Floats, Integers, Record, Records
from estimators.common.compiled import kernel
from estimators.common.time_units import SECOND
from estimators.order_book.cleaning.rows import DOUBTED, HALTED, VALID, Rows, States

# In typical spreads or moves, which are the mean over so many changes.
_JUMP = 10.0
_FEWEST_CHANGES, _MOST_CHANGES = 10, 50
# With hindsight, a jump is doubted for longer: a bad print is taken back within a minute.
_AGREEING_ROWS, _MOST_ROWS, _MOST_TIME = 3, 20, 60 * SECOND

_STATE = np.dtype(
    [
        ("bid", "f8"),
        ("ask", "f8"),
        ("time", "i8"),
        ("fresh_for", "f8"),
        ("scale", "f8"),
        ("changes", "i8"),
        ("doubted", "i8"),
    ]
)


class Jumps:
    def __init__(self, has_hindsight: bool) -> None:
        self._last, self._has_hindsight = np.zeros(1, _STATE), has_hindsight
        self._last["bid"] = self._last["ask"] = np.nan

    def doubt(self, rows: Rows, counts: Counter[str]) -> None:
        """With hindsight no doubt remains: a row is valid, or its prices are gone."""
        if self._has_hindsight:  # so that the very first rows have something to jump from
            head = rows.take(slice(_FEWEST_CHANGES * _MOST_CHANGES))
            _doubt(self._last, *head.backward(), False)
            self._last["doubted"] = 0
        counts["outlier"] += _doubt(self._last, *rows, self._has_hindsight)


@kernel
def _doubt(
    states: Records,
    time: Integers,
    bid: Floats,
    ask: Floats,
    state: States,
    fresh_for: Floats,
    has_hindsight: bool,
) -> int:
    last, outliers, first, latest = states[0], 0, 0, 0
    for i in range(time.size):
        if state[i] == HALTED:
            last.fresh_for = -1.0
        if bid[i] != bid[i] and ask[i] != ask[i]:
            continue
        # After a night or a halt, any price may come.
        is_fresh = abs(time[i] - last.time) <= last.fresh_for * SECOND
        limit = _JUMP * last.scale if is_fresh and last.changes >= _FEWEST_CHANGES else np.inf
        is_far = _jumps(last.bid, last.ask, bid[i], ask[i], limit)
        if is_far and (
            last.doubted + 1 < _AGREEING_ROWS
            or (
                has_hindsight
                and last.doubted + 1 < _MOST_ROWS
                and time[i] - time[first] < _MOST_TIME
            )
        ):
            first, latest = first if last.doubted else i, i
            state[i], last.doubted, outliers = DOUBTED, last.doubted + 1, outliers + 1
            continue
        if has_hindsight and last.doubted:
            jumps_back = not is_far and _jumps(bid[latest], ask[latest], bid[i], ask[i], limit)
            outliers -= _settle(bid[first:i], ask[first:i], state[first:i], jumps_back)
        _believe(last, bid[i], ask[i], limit)
        last.time, last.fresh_for, last.doubted = time[i], fresh_for[i], 0
    if has_hindsight and last.doubted:
        outliers -= _settle(bid[first:], ask[first:], state[first:], last.doubted < _AGREEING_ROWS)
    return outliers


@kernel
def _jumps(old_bid: float, old_ask: float, bid: float, ask: float, limit: float) -> bool:
    """Whether the new quotes lie so far beyond both of the old, of which one may be NaN."""
    one = old_bid if old_bid == old_bid else old_ask
    other = old_ask if old_ask == old_ask else old_bid
    return (bid - max(one, other) > limit) | (min(one, other) - ask > limit)


@kernel
def _believe(last: Record, bid: float, ask: float, limit: float) -> None:
    # Without a branch, since repeats come at random. A comparison with NaN is false.
    bid_move, ask_move = abs(bid - last.bid), abs(ask - last.ask)
    size = max(bid_move if bid_move > 0 else 0.0, ask_move if ask_move > 0 else 0.0)
    is_change = size > 0
    size = ask - bid if ask - bid > size else size
    last.changes = min(last.changes + is_change, _MOST_CHANGES)
    weight = is_change / max(last.changes, 1)
    last.scale = (1 - weight) * last.scale + weight * min(size, limit)
    last.bid = bid if bid == bid else last.bid
    last.ask = ask if ask == ask else last.ask


@kernel
def _settle(bid: Floats, ask: Floats, state: States, are_outliers: bool) -> int:
    """Returns the number of rows that were doubted wrongly."""
    cleared = 0
    for i in range(state.size):
        if state[i] == DOUBTED:
            state[i] = VALID
            if are_outliers:
                bid[i] = ask[i] = np.nan
            else:
                cleared += 1
    return cleared
