"""Cutting one symbol's clean session into windows, and estimating each."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from estimators.arrays import Floats, Integers
from estimators.compiled import kernel
from estimators.order_book.clock import Clock
from estimators.order_book.combination import (
    SIGNS,
    Precision,
    Price,
    price_from_both_sides,
    price_from_one_side,
)
from estimators.order_book.options import SECOND
from estimators.order_book.results import Window
from estimators.order_book.side import FEWEST_CHANGES, Changes, changes, step_variance
from estimators.results import Caveat

FEWEST_ROWS = 5

_TOO_FEW = Caveat(
    "too_few_quotes",
    f"An estimate needs {FEWEST_ROWS} valid rows at different times, or {FEWEST_CHANGES} changes "
    "of price where there is one side only. Use longer windows.",
)
_PARTIAL = Caveat(
    "partial_window",
    "The quotes cover less than nine tenths of this window, and the average is over that part.",
)
_LONG_GAP = Caveat(
    "long_gap",
    "No valid row came for over a quarter of the time, and the last quote was taken to stand. "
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
    prices = {"bid": bid, "ask": ask}
    standing: dict[str, int] = {}
    data_end = _last_valid_time(time, bid, ask)
    for k in range(len(edges) - 1):
        first, stop, bounds = rows[k], rows[k + 1], (edges[k], edges[k + 1])
        valid, n, longest, cubes, ends = _survey(
            time, bid, ask, first, stop, standing.get("bid", -1), standing.get("ask", -1)
        )
        counts["repeated"] += valid - n
        # A quote stands into the next window, but no further.
        own = {name: ends[j] for j, name in enumerate(prices) if ends[j] >= 0}
        firsts = {name: standing.get(name, row) for name, row in own.items()}
        standing = {name: ends[j + 2] for j, name in enumerate(prices) if name in own}
        start = max([bounds[0], *(int(time[row]) for row in firsts.values())])
        end = min(bounds[1], data_end)
        if valid < FEWEST_ROWS or not longest > 0 or end <= start:
            yield frame.window(bounds, n)
            continue
        sides = {
            name: changes(time[row:stop], prices[name][row:stop], SIGNS[name], start, end)
            for name, row in firsts.items()
        }
        warnings = [_PARTIAL] * (end - start < 0.9 * (bounds[1] - bounds[0]))
        if max(longest, end - int(time[max(standing.values())])) > (end - start) / 4:
            warnings.append(_LONG_GAP)
        price = _price(
            sides, (end - start) / SECOND, cubes / float(end - start) ** 3, frame.precision
        )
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
def _last_valid_time(time: Integers, bid: Floats, ask: Floats) -> int:
    last = time.size - 1
    while last and np.isnan(bid[last]) and np.isnan(ask[last]):
        last -= 1
    return int(time[last])


@kernel
def _survey(
    time: Integers, bid: Floats, ask: Floats, first: int, stop: int, last_bid: int, last_ask: int
) -> tuple[int, int, int, float, tuple[int, int, int, int]]:
    """Valid rows, those with a new price, the longest pause, the pauses' summed cubes, and each
    side's first and last valid row. `last_bid` and `last_ask` are the rows that stand, or -1.
    """
    valid = fresh = longest = 0
    first_bid = first_ask = -1
    cubes, previous = 0.0, -1
    for i in range(first, stop):
        has_bid, has_ask = bid[i] == bid[i], ask[i] == ask[i]
        if not (has_bid or has_ask):
            continue
        new_bid = has_bid & ((last_bid < 0) | (bid[i] != bid[last_bid]))
        new_ask = has_ask & ((last_ask < 0) | (ask[i] != ask[last_ask]))
        valid, fresh = valid + 1, fresh + (new_bid | new_ask)
        if has_bid:
            first_bid, last_bid = i if first_bid < 0 else first_bid, i
        if has_ask:
            first_ask, last_ask = i if first_ask < 0 else first_ask, i
        pause = time[i] - time[previous] if previous >= 0 else 0
        longest, cubes, previous = max(longest, pause), cubes + float(pause) ** 3, i
    return valid, fresh, longest, cubes, (first_bid, first_ask, last_bid, last_ask)
