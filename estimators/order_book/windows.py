"""Cutting one symbol's clean session into windows, and estimating each."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from estimators.common.arrays import Floats, Integers
from estimators.common.compiled import kernel
from estimators.common.time_units import SECOND
from estimators.order_book.clock import Clock
from estimators.order_book.combination import (
    SIGNS,
    Precision,
    Price,
    price_from_both_sides,
    price_from_one_side,
)
from estimators.order_book.results import Window
from estimators.order_book.side import FEWEST_CHANGES, Changes, changes, step_variance
from estimators.results import Caveat, require_finite

FEWEST_ROWS = 5

_TOO_FEW = Caveat(
    "too_few_quotes",
    f"An estimate needs {FEWEST_ROWS} valid rows at different times, or {FEWEST_CHANGES} changes "
    "of price where there is one side only. Use longer windows.",
)
_PARTIAL = Caveat(
    "partial_window",
    "Valid quotes cover less than nine tenths of this window, and the average is over that part.",
)
_LONG_GAP = Caveat(
    "long_gap",
    "No row came for over a quarter of the time, and the last quote was taken to stand. "
    "Check for a halt or an outage.",
)


@dataclass(frozen=True)
class Frame:
    """What all the windows of a session share."""

    symbol: str | None
    clock: Clock
    precision: Precision

    def window(
        self,
        bounds: tuple[int, int],
        n: int = 0,
        price: Price | None = None,
        warnings: tuple[Caveat, ...] = (),
    ) -> Window:
        sides = price.sides if price else {}
        bid, ask = sides.get("bid"), sides.get("ask")
        return Window(
            symbol=self.symbol,
            start=self.clock.label(bounds[0]),
            end=self.clock.label(bounds[1]),
            n=n,
            estimate=price.estimate if price else None,
            variance=price.variance if price else None,
            standard_error=price.variance**0.5 if price else None,
            confidence_interval=price.interval if price else None,
            block_size=sum(s.block_size for s in sides.values()) / len(sides) if sides else None,
            bid=bid,
            ask=ask,
            mid=(bid.quote + ask.quote) / 2 if bid and ask else None,
            spread=ask.quote - bid.quote if bid and ask else None,
            tick_size=self.precision.tick,
            warnings=(*price.warnings, *warnings) if price else (_TOO_FEW,),
        )


def session_windows(
    frame: Frame, time: Integers, bid: Floats, ask: Floats, edges: list[int], counts: Counter[str]
) -> Iterator[Window]:
    """One window between each two edges. The last also holds rows at its end."""
    rows = [*np.searchsorted(time, edges[:-1]).tolist(), time.size]
    for bounds, (first, stop) in zip(pairwise(edges), pairwise(rows), strict=True):
        # The row before stands into this window, if it is from the one just before.
        carried = int(first > 0 and int(time[first - 1]) >= 2 * bounds[0] - bounds[1])
        span = slice(first - carried, stop)
        valid, n = _count_rows(bid[span], ask[span], carried)
        counts["repeated"] += valid - n
        end = min(bounds[1], int(time[-1]))
        held = (
            _hold(time[span], bid[span], ask[span], bounds[0], end)
            if valid >= FEWEST_ROWS
            else None
        )
        if held is None or held[0] == 0:
            yield frame.window(bounds, n)
            continue
        total, shares, uses, longest, cubes = held
        sides = {
            name: changes(prices[span], shares, SIGNS[name])
            for name, prices, used in zip(SIGNS, (bid, ask), uses, strict=True)
            if used
        }
        warnings = [_PARTIAL] * (total < 0.9 * (bounds[1] - bounds[0])) + [_LONG_GAP] * (
            longest > 0.25
        )
        price = _price(sides, total / SECOND, cubes, frame.precision)
        require_finite(price and (price.estimate, price.variance), "bid" if uses[0] else "ask")
        yield frame.window(bounds, n, price, tuple(warnings))


def _price(
    sides: dict[str, Changes], seconds: float, cubes: float, precision: Precision
) -> Price | None:
    if len(sides) == 2:
        travel = min(step_variance(side.prices) * side.prices.size for side in sides.values())
        return price_from_both_sides(
            sides["bid"], sides["ask"], seconds, travel * cubes / 3, precision
        )
    ((name, side),) = sides.items()
    if side.prices.size < FEWEST_CHANGES:
        return None
    return price_from_one_side(name, side, seconds, precision)


@kernel
def _count_rows(bid: Floats, ask: Floats, carried: int) -> tuple[int, int]:
    """Rows with a price, and those with a new one."""
    valid = fresh = 0
    last_bid = last_ask = np.nan
    for i in range(bid.size):
        has_bid, has_ask, own = bid[i] == bid[i], ask[i] == ask[i], i >= carried
        valid += own & (has_bid | has_ask)
        fresh += own & ((has_bid & (bid[i] != last_bid)) | (has_ask & (ask[i] != last_ask)))
        last_bid, last_ask = bid[i] if has_bid else last_bid, ask[i] if has_ask else last_ask
    return valid, fresh


@kernel
def _hold(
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
