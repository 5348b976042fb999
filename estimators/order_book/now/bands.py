"""From what the filter believes to a price, and a band that holds it."""

from typing import NamedTuple

import numpy as np
from scipy import special

from estimators.common.arrays import Floats, Records
from estimators.order_book.now.following import REACH

# The spread over the stretch in which near quotes lie: the mid serves up to the first of these,
# and the filter from the second on.
_TIGHT, _WIDE = 3.0, 6.0


class Band(NamedTuple):
    price: Floats
    low: Floats
    high: Floats
    """Infinite where a side has never had a quote."""


def looking_back(beliefs: Records) -> Band:
    low, high = _bounds(beliefs, REACH)
    price, low, high = _band(
        beliefs["price"], beliefs["variance"], beliefs["distance"], low, high, beliefs
    )
    return Band(price, np.fmin(low, beliefs["doubted_low"]), np.fmax(high, beliefs["doubted_high"]))


def looking_both_ways(past: Records, future: Records, reach: float) -> Band:
    """The second comes from the same rows in reverse. The band reaches so many deviations."""
    # A calm afternoon must not make the pass that comes from there sure of a wild morning.
    rate = np.fmax(past["rate"], future["rate"])
    lows, highs, weights, prices = [], [], [], []
    for beliefs in (past, future):
        stretch = rate / beliefs["rate"]
        low, high = _bounds(beliefs, reach * np.sqrt(stretch))
        lows.append(low)
        highs.append(high)
        weights.append(1 / (beliefs["variance"] * stretch))
        prices.append(beliefs["price"])
    # Bounds that cross show a larger move than was allowed for, and the price lies between them.
    low, high = np.sort([np.fmax(*lows), np.fmin(*highs)], axis=0)
    variance = 1 / np.nansum(weights, axis=0)
    mean = variance * np.nansum(np.multiply(weights, prices), axis=0)
    distance = np.fmin(past["distance"], future["distance"])
    return _band(mean, variance, distance, low, high, past)


def _bounds(beliefs: Records, reach: float | Floats) -> tuple[Floats, Floats]:
    silence, bid_age, ask_age = (
        reach * np.sqrt(beliefs[k]) for k in ("silence", "bid_age", "ask_age")
    )
    low = np.maximum(beliefs["bid"] - silence, beliefs["tightest_bid"] - bid_age)
    high = np.minimum(beliefs["ask"] + silence, beliefs["tightest_ask"] + ask_age)
    return low, high


def _band(
    mean: Floats, variance: Floats, distance: Floats, low: Floats, high: Floats, standing: Records
) -> Band:
    """The filter's answer inside a wide spread. A tight one is its own band, around the mid."""
    bid, ask = standing["bid"], standing["ask"]
    near = 2 * distance + 2 * np.sqrt(np.minimum(variance, (high - low) ** 2 / 12))
    share = np.clip(((ask - bid) / near - _TIGHT) / (_WIDE - _TIGHT), 0, 1)
    wide = (_truncated_mean(mean, np.sqrt(variance), low, high), low, high)
    tight = ((bid + ask) / 2, np.minimum(bid, low), np.maximum(ask, high))
    pairs = zip(tight, wide, strict=True)
    return Band(*(np.where(share < 1, own + share * (other - own), other) for own, other in pairs))


def _truncated_mean(mean: Floats, deviation: Floats, low: Floats, high: Floats) -> Floats:
    mean = np.clip(mean, low, high)
    a, b = (low - mean) / deviation, (high - mean) / deviation
    mass = special.ndtr(b) - special.ndtr(a)
    shift = (np.exp(-a * a / 2) - np.exp(-b * b / 2)) / (np.sqrt(2 * np.pi) * mass)
    return np.where(mass > 1e-6, mean + deviation * shift, (low + high) / 2)
