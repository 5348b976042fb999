"""Cutting one symbol's clean session into windows, and estimating each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from estimators.common.checkpoints import checkpoint
from estimators.common.records import changed
from estimators.common.time_units import DAY, SECOND
from estimators.order_book.cleaning.rows import Rows
from estimators.order_book.feed.clock import Clock
from estimators.order_book.results import Last, Volatility, Window
from estimators.order_book.windows.combination import (
    SIGNS,
    Precision,
    Price,
    price_from_both_sides,
    price_from_one_side,
)
from estimators.order_book.windows.holding import count_changes, hold, stale_time
from estimators.order_book.windows.nearby import Nearby, Span, from_nearby_quotes
from estimators.order_book.windows.side import Changes, changes, step_variance
from estimators.order_book.windows.volatility import volatility
from estimators.order_book.windows.wide_spreads import may_gain, with_nearby_quotes
from estimators.results import Caveat, require_finite

# Shares of a window: one that matters if it is missing or stale, and the most for a single row.
_PART, _LONGEST_GAP = 0.1, 0.25

_NO_QUOTE = Caveat("too_few_quotes", "No valid quote stands in this window, so it has no estimate.")
_PARTIAL = Caveat(
    "partial_window",
    "Valid quotes cover less than nine tenths of this window, and the average is over that part.",
    "note",
)
_LONG_GAP = Caveat(
    "long_gap",
    "No row came for over a quarter of the time, so the price may have moved unseen. Check for a "
    "halt or an outage.",
)
_STALE = Caveat(
    "stale_quotes",
    "For over a tenth of the time the quotes had stood for unusually long, so the price may have "
    "moved unseen. Check for a frozen feed.",
)


@dataclass(frozen=True)
class _Found:
    """What a window's quotes say."""

    n: int = 0
    span: Span | None = None
    price: Price | None = None
    volatility: Volatility | None = None
    last: Last | None = None
    warnings: tuple[Caveat, ...] = ()


@dataclass(frozen=True)
class Frame:
    """What all the windows of a session share."""

    symbol: str | None
    clock: Clock
    precision: Precision
    trading_hours: tuple[int, int] | None

    def time_to_cover(self, bounds: tuple[int, int]) -> int:
        """A day's window is whole with its trading hours."""
        length = bounds[1] - bounds[0]
        if self.trading_hours is None:
            return length
        opens, closes = self.trading_hours
        return min(length, max(round(length / DAY), 1) * ((closes - opens - 1) % DAY + 1))

    def window(self, bounds: tuple[int, int], found: _Found | None = None) -> Window:
        found = found or _Found()
        price = found.price
        sides = price.sides if price else {}
        bid, ask = sides.get("bid"), sides.get("ask")
        return Window(
            symbol=self.symbol,
            start=self.clock.label(bounds[0]),
            end=self.clock.label(bounds[1]),
            n=found.n,
            estimate=price.estimate if price else None,
            variance=price.variance if price else None,
            standard_error=price.variance**0.5 if price else None,
            confidence_interval=price.interval if price else None,
            block_size=sum(s.block_size for s in sides.values()) / len(sides) if sides else None,
            bid=bid,
            ask=ask,
            mid=(bid.quote + ask.quote) / 2 if bid and ask else None,
            spread=ask.quote - bid.quote if bid and ask else None,
            volatility=found.volatility,
            last=found.last,
            tick_size=self.precision.tick,
            warnings=(*price.warnings, *found.warnings) if price else (_NO_QUOTE,),
        )


def session_windows(frame: Frame, session: Rows, edges: list[int]) -> Iterator[Window]:
    """One window between each two edges. The last also holds rows at its end."""
    precision, time = frame.precision, session.time
    rows = [*np.searchsorted(time, edges[:-1]).tolist(), time.size]
    found: list[_Found] = []
    for k, (bounds, own_rows) in enumerate(zip(pairwise(edges), pairwise(rows), strict=True)):
        checkpoint()
        if k and rows[k - 1] == rows[k + 1] > 0:  # no row in this window, nor in the one before
            span = found[-1].span
            found.append(changed(found[-1], span=span and Span(span.first, span.stop, *bounds)))
        else:
            found.append(_from_own_rows(session, bounds, own_rows, frame))
    spans = {k: own.span for k, own in enumerate(found) if own.span}
    nearby = from_nearby_quotes(session, list(spans.values()), precision.tick, precision.z)
    for k, near in zip(spans, nearby, strict=True):
        checkpoint()
        found[k] = _with_nearby(found[k], near, precision)
    return map(frame.window, pairwise(edges), found)


def _from_own_rows(
    session: Rows, bounds: tuple[int, int], rows: tuple[int, int], frame: Frame
) -> _Found:
    """It has a span if the quotes nearby may say more."""
    time, bid, ask, _, fresh_for = session
    precision = frame.precision
    carried = min(rows[0], 1)  # the row before stands into this window
    own = slice(rows[0] - carried, rows[1])
    n = count_changes(bid[own], ask[own], carried)
    # Rows that all come at the very end of the data stand for an instant.
    start, end = bounds[0], min(bounds[1], int(time[-1]))
    if end <= max(start, time[own.start]):
        start, end = end, end + 1
    total, shares, uses, longest, cubes = hold(time[own], bid[own], ask[own], start, end)
    if total == 0:
        return _Found(n)
    sides = {
        name: changes(prices[own], shares, SIGNS[name])
        for name, prices, used in zip(SIGNS, (bid, ask), uses, strict=True)
        if used
    }
    price = _price(sides, total / SECOND, cubes, precision)
    require_finite((price.estimate, price.variance), "bid" if uses[0] else "ask")
    is_partial, unseen = total < (1 - _PART) * frame.time_to_cover(bounds), None
    if longest > _LONGEST_GAP:
        unseen = _LONG_GAP
    elif stale_time(time[own], fresh_for[own], start, end) > _PART * (end - start):
        unseen = _STALE
    moves = volatility((side.prices for side in sides.values()), precision.level)
    span = Span(own.start, own.stop, max(start, int(time[own.start])), end)
    return _Found(
        n=n,
        span=span if unseen or may_gain(price, moves, precision) else None,
        price=price,
        volatility=moves,
        last=_last(float(bid[own.stop - 1]), float(ask[own.stop - 1])),
        warnings=(_PARTIAL,) * is_partial + ((unseen,) if unseen else ()),
    )


def _price(sides: dict[str, Changes], seconds: float, cubes: float, precision: Precision) -> Price:
    if len(sides) == 2:
        travel = min(step_variance(side.prices) * side.prices.size for side in sides.values())
        return price_from_both_sides(
            sides["bid"], sides["ask"], seconds, travel * cubes / 3, precision
        )
    ((name, side),) = sides.items()
    return price_from_one_side(name, side, seconds, precision)


def _last(bid: float, ask: float) -> Last:
    return Last(*(None if math.isnan(value) else value for value in (bid, ask, (bid + ask) / 2)))


def _with_nearby(found: _Found, near: Nearby, precision: Precision) -> _Found:
    assert found.price
    assert found.last
    last = changed(found.last, price=near.last if math.isfinite(near.last) else None)
    return changed(found, price=with_nearby_quotes(found.price, near, precision), last=last)
