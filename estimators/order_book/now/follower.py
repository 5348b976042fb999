"""Following the efficient price from quote to quote, in constant time and memory.

The tightest recent quotes bound the price, and a filter says where between them it lies.
Nothing is assumed of the market's units or pace. docs/price-now.md describes the method.
"""

import numpy as np

from estimators.common.arrays import Floats, Integers, Record, Records
from estimators.common.compiled import inlined_kernel, kernel
from estimators.common.time_units import SECOND
from estimators.order_book.cleaning.rows import DOUBTED, STALE, VALID, Rows, States
from estimators.order_book.now.habits import HABITS, is_thin, learn_habits, usual_pause
from estimators.order_book.now.kalman import FILTER, haste, update
from estimators.order_book.now.pushes import PATH, push
from estimators.order_book.now.tightest import SIDE, lift, requote, stand

_BOOK = np.dtype(
    [
        ("time", "i8"),
        ("fresh_for", "f8"),
        ("state", "i8"),
        ("age", "f8"),  # in seconds since the last change
        ("clock", "f8"),  # all of the price's variance so far
        ("lowest", "f8"),  # of all quotes so far, and NaN before the first
        ("highest", "f8"),
        ("doubted_low", "f8"),
        ("doubted_high", "f8"),
    ]
)
_BELIEF = np.dtype(
    [
        (name, "f8")
        for name in (
            *("price", "variance", "rate", "distance", "tick", "pause", "age", "silence"),
            *("lowest", "highest", "doubted_low", "doubted_high"),
            *("bid", "tightest_bid", "bid_age", "ask", "tightest_ask", "ask_age"),
        )
    ]
    + [("is_thin", "?"), ("state", "i1")],
    align=True,
)


class Follower:
    """One symbol's state. It is the same however the rows are cut into calls."""

    def __init__(self, tick: float | None) -> None:
        book, habits, sides = np.zeros(1, _BOOK), np.zeros(1, HABITS), np.zeros(2, SIDE)
        for name in ("lowest", "highest", "doubted_low", "doubted_high"):
            book[name] = np.nan
        habits["least_step"] = np.inf
        habits["tick"], habits["finds_tick"] = tick or 0.0, not tick
        sides["quote"] = sides["tightest"] = np.inf
        self._state = (book, habits, sides, np.zeros(1, FILTER), np.zeros(1, PATH))

    def follow(self, rows: Rows, at: Integers) -> Records:
        """Take in the rows, and say what is believed at each of `at` from those up to it.

        Ages and silence are in the clock of variance. Before the first quote, the price is NaN.
        """
        beliefs = np.empty(at.size, _BELIEF)
        _follow(*self._state, *rows, at, beliefs)
        return beliefs


@kernel
def _follow(
    books: Records,
    all_habits: Records,
    sides: Records,
    filters: Records,
    paths: Records,
    time: Integers,
    bid: Floats,
    ask: Floats,
    state: States,
    fresh_for: Floats,
    at: Integers,
    beliefs: Records,
) -> None:
    book, due = books[0], 0
    parts = (book, all_habits[0], sides[0], sides[1], filters[0], paths[0])
    for i in range(time.size):
        while due < at.size and at[due] < time[i]:
            _believe(parts, at[due], beliefs[due])
            due += 1
        if state[i] == DOUBTED:
            book.doubted_low, book.doubted_high = np.fmin(bid[i], ask[i]), np.fmax(bid[i], ask[i])
            book.state = STALE
            continue
        book.doubted_low = book.doubted_high = np.nan
        seconds, book.state = (time[i] - book.time) * (1 / SECOND), state[i]
        low, high = bid[i] if bid[i] == bid[i] else -np.inf, ask[i] if ask[i] == ask[i] else np.inf
        is_same = (-low == sides[0].quote) & (high == sides[1].quote)
        if is_same and seconds <= book.fresh_for:
            book.fresh_for = seconds + fresh_for[i]
            continue
        if seconds > 0 and book.lowest == book.lowest:
            _wait(parts, seconds)
        if not is_same:
            _take(parts, low, high)
        book.time, book.fresh_for = time[i], fresh_for[i]
    for k in range(due, at.size):
        _believe(parts, at[k], beliefs[k])


@inlined_kernel
def _wait(parts: tuple[Record, ...], seconds: float) -> None:
    """Let the time pass for which the last quotes stood."""
    book, habits, bids, asks, state, path = parts
    believed = min(max(book.fresh_for, 0.0), seconds)
    habits.seconds += believed
    path.block_seconds += believed
    # The first guess is the least step from one change to the next.
    if path.seconds == 0 < believed and habits.least_step < np.inf:
        path.rate = habits.least_step**2 / usual_pause(habits)
    rate = path.rate * haste(state)
    if believed > 0:
        stand(bids, book.clock + rate * believed)
        stand(asks, book.clock + rate * believed)
        within_spread = ((asks.quote + bids.quote) ** 2 + habits.tick**2) / 4
        state.variance = min(state.variance + rate * believed, within_spread)
    if believed < seconds:  # what the price did overnight says nothing of its usual pace
        state.variance += rate * (seconds - believed)
        path.block_price = np.nan
    book.clock += rate * seconds
    book.age += seconds


@inlined_kernel
def _take(parts: tuple[Record, ...], bid: float, ask: float) -> None:
    """A side that is missing is infinitely far."""
    book, habits, bids, asks, state, path = parts
    for quote in (bid, ask):
        if abs(quote) < np.inf and not book.lowest <= quote <= book.highest:
            if book.lowest != book.lowest:
                spread = ask - bid if ask - bid < np.inf else 0.0
                state.price = path.price = quote + spread / 2
                state.gap, state.variance, path.block_price = spread, spread**2 / 12, np.nan
            book.lowest, book.highest = np.fmin(book.lowest, quote), np.fmax(book.highest, quote)
    book.age = 0.0
    requote(bids, -bid)
    requote(asks, ask)
    learn_habits(habits, bids, asks)
    lift(bids, -ask)
    lift(asks, bid)
    update(state, bids, asks, book.clock, habits.tick)
    push(path, state, bid, ask)


@kernel
def _believe(parts: tuple[Record, ...], time: int, belief: Record) -> None:
    book, habits, bids, asks, state, path = parts
    seconds = (time - book.time) * (1 / SECOND)
    moved = path.rate * haste(state) * seconds
    clock = book.clock + moved
    belief.price = state.price if book.lowest == book.lowest else np.nan
    belief.variance = state.variance + moved
    belief.rate, belief.distance = path.rate, state.distance
    belief.tick, belief.pause, belief.is_thin = habits.tick, usual_pause(habits), is_thin(habits)
    belief.age = book.age + seconds
    belief.silence = path.rate * max(seconds - book.fresh_for, 0.0)
    is_stale = seconds > book.fresh_for or min(bids.quote, asks.quote) == np.inf
    belief.state = STALE if is_stale and book.state == VALID else book.state
    belief.lowest, belief.highest = book.lowest, book.highest
    belief.doubted_low, belief.doubted_high = book.doubted_low, book.doubted_high
    belief.bid, belief.tightest_bid = -bids.quote, -bids.tightest
    belief.ask, belief.tightest_ask = asks.quote, asks.tightest
    belief.bid_age, belief.ask_age = clock - bids.stood_at, clock - asks.stood_at
