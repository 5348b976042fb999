"""When the quotes nearby say more than a window's own, and the answer that they give.

The formula takes a side's distances from the price to be alike from quote to quote. On a thin venue
they flicker between cents and dollars, and then only the tightest quotes say anything.
"""

import math

from estimators.common.records import changed
from estimators.order_book.results import Volatility
from estimators.order_book.windows.combination import Precision, Price
from estimators.order_book.windows.nearby import Nearby
from estimators.results import Caveat

# No band is much narrower than so many ticks and moves. A move is the price's between two quotes.
_NARROWEST_BAND = 3
# Shares of the spread: a band that is a gain, and a distance from the mid that is one.
_NARROW, _APART = 3 / 4, 1 / 20

_FROM_NEARBY = Caveat(
    "wide_spread",
    "For part of the time, quotes stood far from the price or were missing. The estimate and the "
    "interval rest on the tightest ones nearby, and the mid is no guide.",
    "note",
)


def may_gain(price: Price, volatility: Volatility | None, precision: Precision) -> bool:
    """Whether it is worth following the quotes to find out."""
    changes = max(side.n for side in price.sides.values())
    move = volatility.value / math.sqrt(changes) if volatility else 0.0
    return min(_spread(price), _own_width(price)) > _NARROWEST_BAND * (precision.tick + move)


def with_nearby_quotes(price: Price, near: Nearby, precision: Precision) -> Price:
    if not math.isfinite(near.price + near.low + near.high):
        return price
    spread, band = _spread(price), near.high - near.low
    beats_the_mid = band < _NARROW * spread or abs(near.step) > _APART * spread
    if beats_the_mid and not (
        _own_width(price) <= band and near.low <= price.estimate <= near.high
    ):
        return _replaced(price, near.price, near.low, near.high, precision, (_FROM_NEARBY,))
    # The band reaches past the quotes only where they have stood for too long to be believed.
    if band > spread + precision.tick:
        low, high = min(near.low, price.interval.low), max(near.high, price.interval.high)
        return _replaced(price, price.estimate, low, high, precision, price.warnings)
    return price


def _own_width(price: Price) -> float:
    """That of the formula's interval, where its model holds."""
    return math.inf if price.warnings else price.interval.high - price.interval.low


def _spread(price: Price) -> float:
    if len(price.sides) < 2:
        return math.inf
    return price.sides["ask"].quote - price.sides["bid"].quote


def _replaced(
    price: Price,
    estimate: float,
    low: float,
    high: float,
    precision: Precision,
    warnings: tuple[Caveat, ...],
) -> Price:
    """Neither side has an answer of its own any more."""
    low, high = min(low, estimate - precision.tick / 2), max(high, estimate + precision.tick / 2)
    error, interval = (high - low) / (2 * precision.z), precision.interval(low, high)
    sides = {
        name: changed(
            side,
            estimate=estimate,
            variance=error**2,
            standard_error=error,
            confidence_interval=interval,
        )
        for name, side in price.sides.items()
    }
    return Price(estimate, error**2, interval, sides, warnings)
