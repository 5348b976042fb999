"""Following the efficient price from quote to quote, in constant time and memory.

Two things are kept. The tightest recent quote of each side bounds the price: it is the apex of the
paper's envelope for beta = 1/2, in a clock that counts the price's variance. And a Kalman filter
says where between those bounds the price lies, giving little weight to a quote that is far from it.

Bids are negated, so that both sides lie above. docs/price-now.md describes the method.
"""

import numpy as np

from estimators.common.arrays import Flags, Floats, Integers, Record, Records
from estimators.common.checks import SMALLEST
from estimators.common.compiled import kernel
from estimators.common.time_units import SECOND

BID, ASK = 0, 1
# The standard deviations by which the price may have moved since a quote stood.
REACH = 2.5
# A quote takes over from a tighter, older one if it will still be the better at twice that age.
_TAKEOVER = (np.sqrt(2) - 1) * REACH
# What one quote teaches of the usual gap between near quotes, and the most it can claim.
_GAP_STEP, _LARGEST_CLAIM, _GAP_OVER_BAND = 0.2, 4.0, 2.0
_ACTIVITY_DECAY = 0.995
# The variance comes from blocks of so many pushes.
_PUSHES, _BLOCK_DECAY, _LARGEST_BLOCK = 3, 0.93, 25.0
# In usual distances and deviations: how far the pushed price may trail the filter.
_SLACK = 4.0
# The first guess is 1% in a trading day, with the weight of five minutes. For a bond or a peg it is
# a hundredfold too high, so it fades faster than a block does.
_FIRST_VARIANCE, _FIRST_SECONDS, _GUESS_DECAY = 0.01**2 / 23_400, 300.0, 0.5
# The first guess of the tick is this share of the price.
_FIRST_TICK, _FEWEST_STEPS = 1e-4, 20
# Quotes are believed for this many usual pauses without a row. After that they age.
_PATIENCE, _FEWEST_PAUSES, _MOST_PAUSES = 50.0, 20, 500

_SIDE = np.dtype([("quote", "f8"), ("tightest", "f8"), ("stood_at", "f8"), ("changes", "f8")])
_BOOK = np.dtype(
    [
        ("time", "i8"),
        ("has_price", "?"),
        ("price", "f8"),
        ("variance", "f8"),
        ("gap", "f8"),
        ("distance", "f8"),
        ("tick", "f8"),
        ("finds_tick", "?"),
        ("least_step", "f8"),
        ("steps", "i8"),
        ("rate", "f8"),  # the price's variance in a second
        ("clock", "f8"),  # and all of it so far
        ("pushed", "f8"),  # a price that moves only when a quote pushes it
        ("pushes", "i8"),
        ("block_price", "f8"),
        ("block_seconds", "f8"),
        ("squares", "f8"),
        ("seconds", "f8"),
        ("guessed_rate", "f8"),
        ("guess_seconds", "f8"),
        ("pause", "f8"),
        ("pauses", "i8"),
        ("doubted_low", "f8"),
        ("doubted_high", "f8"),
    ]
)
_BELIEF = np.dtype(
    [
        (name, "f8")
        for name in (
            *("price", "variance", "rate", "distance", "silence", "doubted_low", "doubted_high"),
            *("bid", "tightest_bid", "bid_age", "ask", "tightest_ask", "ask_age"),
        )
    ]
)


class Follower:
    """One symbol's state. It is the same however the rows are cut into calls."""

    def __init__(self, tick: float | None) -> None:
        self._book, self._sides = np.zeros(1, _BOOK), np.zeros(2, _SIDE)
        self._book["tick"], self._book["finds_tick"] = tick or 0.0, not tick
        self._book["doubted_low"] = self._book["doubted_high"] = np.nan
        self._book["least_step"] = np.inf
        self._sides["quote"] = self._sides["tightest"] = np.inf

    def follow(
        self, time: Integers, bid: Floats, ask: Floats, doubted: Flags, at: Integers
    ) -> Records:
        """Take in clean rows, and say what is believed at each of `at` from the rows up to it.

        Ages and silence are in the clock of variance. Before the first quote, the price is NaN.
        """
        beliefs = np.empty(at.size, _BELIEF)
        _follow(self._book, self._sides, time, bid, ask, doubted, at, beliefs)
        return beliefs


@kernel
def _follow(
    books: Records,
    sides: Records,
    time: Integers,
    bid: Floats,
    ask: Floats,
    doubted: Flags,
    at: Integers,
    beliefs: Records,
) -> None:
    book, due = books[0], 0
    for i in range(time.size):
        while due < at.size and at[due] < time[i]:
            _believe(book, sides[BID], sides[ASK], at[due], beliefs[due])
            due += 1
        if doubted[i]:
            book.doubted_low, book.doubted_high = np.fmin(bid[i], ask[i]), np.fmax(bid[i], ask[i])
            continue
        book.doubted_low = book.doubted_high = np.nan
        low = bid[i] if bid[i] == bid[i] else -np.inf
        high = ask[i] if ask[i] == ask[i] else np.inf
        if book.has_price:
            _wait(book, sides[BID], sides[ASK], time[i])
            _take(book, sides[BID], sides[ASK], low, high)
        elif low > -np.inf or high < np.inf:
            _start(book, sides[BID], sides[ASK], low, high)
        book.time = time[i]
    for k in range(due, at.size):
        _believe(book, sides[BID], sides[ASK], at[k], beliefs[k])


@kernel
def _start(book: Record, bids: Record, asks: Record, bid: float, ask: float) -> None:
    price = ask if bid == -np.inf else bid if ask == np.inf else (bid + ask) / 2
    spread = ask - bid if ask - bid < np.inf else 0.0
    size = max(abs(price), spread, SMALLEST) if price or spread else 1.0
    book.has_price, book.price, book.pushed, book.block_price = True, price, price, np.nan
    if book.finds_tick:
        book.tick = min(_FIRST_TICK * size, spread or np.inf)
    book.gap = book.distance = max(spread, book.tick)
    book.rate = book.guessed_rate = _FIRST_VARIANCE * size**2
    book.guess_seconds = _FIRST_SECONDS
    book.variance = book.gap**2 / 12 if ask - bid < np.inf else book.rate * _FIRST_SECONDS
    bids.quote = bids.tightest = -bid
    asks.quote = asks.tightest = ask
    bids.changes = asks.changes = 0.01


@kernel
def _patience(book: Record) -> float:
    return _PATIENCE * book.pause if book.pauses >= _FEWEST_PAUSES else np.inf


@kernel
def _wait(book: Record, bids: Record, asks: Record, time: int) -> None:
    """Let the time pass for which the last quotes stood."""
    if time == book.time:
        return
    seconds = (time - book.time) * (1 / SECOND)
    believed = min(seconds, _patience(book))
    for side in (bids, asks):
        _stand(side, book.clock + book.rate * believed)
    book.clock += book.rate * seconds
    width = asks.quote + bids.quote
    held = min(book.variance + book.rate * believed, (width**2 + book.tick**2) / 4)
    book.variance = held + book.rate * (seconds - believed)
    book.block_seconds += believed
    if believed < seconds:  # what the price did overnight says nothing of its usual pace
        book.block_price = np.nan
    book.pauses = min(book.pauses + 1, _MOST_PAUSES)
    book.pause += (believed - book.pause) / book.pauses


@kernel
def _stand(side: Record, clock: float) -> None:
    behind = side.quote - side.tightest
    # Without a branch, since tight quotes come at random.
    is_better = max(behind, 0.0) ** 2 <= _TAKEOVER**2 * (clock - side.stood_at)
    takes_over = is_better & (side.quote < np.inf)
    side.tightest = side.quote if takes_over else side.tightest
    side.stood_at = clock if takes_over else side.stood_at


@kernel
def _take(book: Record, bids: Record, asks: Record, bid: float, ask: float) -> None:
    new_bid, new_ask = -bid != bids.quote, ask != asks.quote
    if not (new_bid or new_ask):
        return
    if book.finds_tick:
        _learn_tick(book, abs(bid + bids.quote), abs(ask - asks.quote), ask - bid)
    bids.quote, asks.quote = -bid, ask
    _lift(bids, -ask)
    _lift(asks, bid)
    _update(book, bids, asks, new_bid and bid > -np.inf, new_ask and ask < np.inf)
    _push(book, bid, ask)


@kernel
def _learn_tick(book: Record, bid_step: float, ask_step: float, spread: float) -> None:
    """The least step so far. The first few may be flickers, so they only lower the guess."""
    noise = 1e-12 * abs(book.price)
    for step in (bid_step, ask_step, spread):
        book.least_step = min(book.least_step, step if step > noise else np.inf)
    book.steps += 1
    is_known = book.steps >= _FEWEST_STEPS and book.least_step < np.inf
    book.tick = book.least_step if is_known else min(book.tick, book.least_step)


@kernel
def _lift(side: Record, opposite: float) -> None:
    """An old quote that a new one has crossed still bounds the price, but ages by that move."""
    if opposite > side.tightest:
        side.stood_at -= (opposite - side.tightest) ** 2
        side.tightest = opposite


@kernel
def _bound(side: Record, clock: float) -> float:
    return float(min(side.quote, side.tightest + REACH * np.sqrt(clock - side.stood_at)))


@kernel
def _update(book: Record, bids: Record, asks: Record, new_bid: bool, new_ask: bool) -> None:
    bid, ask, tick = -bids.quote, asks.quote, book.tick
    low, high = -_bound(bids, book.clock), _bound(asks, book.clock)
    gap = max(min(book.gap, _GAP_OVER_BAND * (high - low)), tick)
    # The price reaches a far quote less often, so the busier side is taken to be the nearer.
    bids.changes = max(bids.changes * _ACTIVITY_DECAY + new_bid, 1e-3)
    asks.changes = max(asks.changes * _ACTIVITY_DECAY + new_ask, 1e-3)
    share = bids.changes / (bids.changes + asks.changes)
    below, above = max(gap * (1 - share), tick / 2), max(gap * share, tick / 2)

    price = book.price
    variance = book.variance + max(bid - price, price - ask, 0.0) ** 2
    deviation, precision, pull = np.sqrt(variance), 1 / variance, 0.0
    if new_bid:
        weight = _weight(price - bid, below, deviation)
        precision, pull = precision + weight, pull + weight * (bid + below - price)
    if new_ask:
        weight = _weight(ask - price, above, deviation)
        precision, pull = precision + weight, pull + weight * (ask - above - price)
    book.variance = 1 / precision
    book.price = price = min(max(price + pull * book.variance, bid), ask)

    if new_bid and bid >= low:
        gap += _GAP_STEP * (min(price - bid, _LARGEST_CLAIM * below + deviation) - below)
    if new_ask and ask <= high:
        gap += _GAP_STEP * (min(ask - price, _LARGEST_CLAIM * above + deviation) - above)
    book.gap, book.distance = gap, min(below, above)


@kernel
def _weight(distance: float, usual: float, deviation: float) -> float:
    """One over a quote's variance, which includes any distance that nothing else explains."""
    return 1 / (usual**2 + max(distance - usual - deviation, 0.0) ** 2)


@kernel
def _push(book: Record, bid: float, ask: float) -> None:
    """A quote that flickers away pushes nothing, so it cannot pass for a move of the price."""
    # Beside a stub, nothing would push it that way, so it trails the filter at a distance.
    slack = _SLACK * (book.distance + np.sqrt(book.variance))
    pushed = min(max(book.pushed, bid, book.price - slack), ask, book.price + slack)
    book.pushes += pushed != book.pushed
    book.pushed = pushed
    if book.pushes < _PUSHES or book.block_seconds == 0:
        return
    # To push it by d the other way, the price must first cross the gap g. That takes d (d + g).
    move = abs(pushed - book.block_price)
    square = move * (move + 2 * book.distance)
    if square == square:
        most = max(_LARGEST_BLOCK * book.rate * book.block_seconds, book.squares)
        book.squares = _BLOCK_DECAY * book.squares + min(square, most)
        book.seconds = _BLOCK_DECAY * book.seconds + book.block_seconds
        book.guess_seconds *= _GUESS_DECAY
        squares = book.squares + book.guessed_rate * book.guess_seconds
        book.rate = max(squares / (book.seconds + book.guess_seconds), book.rate / 2)
    book.block_price, book.block_seconds, book.pushes = pushed, 0.0, 0


@kernel
def _believe(book: Record, bids: Record, asks: Record, time: int, belief: Record) -> None:
    seconds = (time - book.time) * (1 / SECOND)
    clock = book.clock + book.rate * seconds
    belief.price = book.price if book.has_price else np.nan
    belief.variance = book.variance + book.rate * seconds
    belief.rate, belief.distance = book.rate, book.distance
    belief.silence = book.rate * max(seconds - _patience(book), 0.0)
    belief.doubted_low, belief.doubted_high = book.doubted_low, book.doubted_high
    belief.bid, belief.tightest_bid = -bids.quote, -bids.tightest
    belief.ask, belief.tightest_ask = asks.quote, asks.tightest
    belief.bid_age, belief.ask_age = clock - bids.stood_at, clock - asks.stood_at
