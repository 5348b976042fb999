"""A price and its band: the mid, unless the quotes give a reason to leave it.

The reason is a thin book, whose spread is much wider than its near quotes and their age explain.
"""

import math

import numpy as np

from estimators.common.arrays import Floats, Record, Records
from estimators.common.checks import SMALLEST
from estimators.common.compiled import kernel
from estimators.order_book.now.tightest import REACH

# The spread over the stretch in which near quotes lie: the mid serves up to the first of these,
# and the filter from the second on.
_TIGHT, _WIDE = 3.0, 6.0
# A venue lags the market: by this share of its usual pause and of the time since its last change.
_LAG = 1 / 4
_ROOT_2 = math.sqrt(2)


@kernel
def looking_back(beliefs: Records) -> Floats:
    """A row for each belief: the price, low and high. A limit is infinite until it has a quote."""
    bands = np.empty((beliefs.size, 3))
    for k in range(beliefs.size):
        belief = beliefs[k]
        low, high = _bounds(belief, REACH)
        price, low, high = _from_the_mid(belief, low, high)
        lag = belief.tick / 2 + np.sqrt(belief.rate * _LAG * (belief.pause + belief.age))
        low, high = np.fmin(low - lag, belief.doubted_low), np.fmax(high + lag, belief.doubted_high)
        bands[k] = _within_the_market(belief, price, low, high)
    return bands


@kernel
def looking_both_ways(pasts: Records, futures: Records, reach: float) -> Floats:
    """`futures` come from the same rows in reverse, last first. They are merged into `pasts`.

    The band reaches so many deviations.
    """
    bands = np.empty((pasts.size, 3))
    for k in range(pasts.size):
        past, future = pasts[k], futures[pasts.size - 1 - k]
        # A calm afternoon must not make the pass that comes from there sure of a wild morning.
        rate = np.fmax(past.rate, future.rate)
        past_low, past_high = _bounds(past, reach * np.sqrt(_stretch(past, rate)))
        low, high = _bounds(future, reach * np.sqrt(_stretch(future, rate)))
        low, high = np.fmax(low, past_low), np.fmin(high, past_high)
        # Bounds that cross show a larger move than was allowed for. The price lies between them.
        low, high = min(low, high), max(low, high)
        precision = total = weighted = 0.0
        for belief in (past, future):
            if belief.price == belief.price:
                variance = belief.variance * _stretch(belief, rate)
                # No number of quotes averages out an error in their usual distance.
                weight = 1 / (variance + belief.distance**2)
                precision, total = precision + 1 / variance, total + weight
                weighted += weight * belief.price
        past.price, past.variance = weighted / total, 1 / precision
        past.distance = (past.distance + future.distance) / 2
        past.is_thin |= future.is_thin
        price, low, high = _from_the_mid(past, low, high)
        bands[k] = _within_the_market(future, price, low, high)
    return bands


@kernel
def _stretch(belief: Record, rate: float) -> float:
    return float(rate / belief.rate) if belief.rate > 0 else 1.0


@kernel
def _bounds(belief: Record, reach: float) -> tuple[float, float]:
    silence = reach * np.sqrt(belief.silence)
    low = max(belief.bid - silence, belief.tightest_bid - reach * np.sqrt(belief.bid_age))
    high = min(belief.ask + silence, belief.tightest_ask + reach * np.sqrt(belief.ask_age))
    return low, high


@kernel
def _from_the_mid(belief: Record, low: float, high: float) -> tuple[float, float, float]:
    """Where nothing speaks against the mid, the spread is its band."""
    bid, ask = belief.bid, belief.ask
    mean = _truncated_mean(belief.price, np.sqrt(belief.variance), low, high)
    if ask - bid == np.inf:
        return mean, low, high
    near = 2 * belief.distance + 2 * np.sqrt(min(belief.variance, (high - low) ** 2 / 12))
    share = min(max(((ask - bid) / near - _TIGHT) / (_WIDE - _TIGHT), 0.0), 1.0) * belief.is_thin
    mid = (bid + ask) / 2
    return (
        mid + share * (mean - mid),
        low - (1 - share) * max(low - bid, 0.0),
        high + (1 - share) * max(ask - high, 0.0),
    )


@kernel
def _truncated_mean(mean: float, deviation: float, low: float, high: float) -> float:
    """A quote that stands shows that the price has not gone that way."""
    mean = min(max(mean, low), high)
    a, b = (low - mean) / (deviation * _ROOT_2), (high - mean) / (deviation * _ROOT_2)
    shift = (np.exp(-a * a) - np.exp(-b * b)) / (math.erf(b) - math.erf(a) + SMALLEST)
    return float(mean + deviation * _ROOT_2 / np.sqrt(np.pi) * shift) if shift == shift else mean


@kernel
def _within_the_market(
    belief: Record, price: float, low: float, high: float
) -> tuple[float, float, float]:
    """All that is known to be allowed has been quoted, as for a probability near 0 or 1."""
    if belief.lowest > 0 and low > -np.inf:
        low = max(low, 0.0)
    return min(max(price, belief.lowest), belief.highest), low, high
