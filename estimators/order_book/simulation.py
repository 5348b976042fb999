"""Quotes around a known efficient price."""

from dataclasses import dataclass

import numpy as np

from estimators.common import checks as check
from estimators.common.arrays import Floats

_MOST_QUOTES = 10_000_000


@dataclass(frozen=True)
class SimulatedQuotes:
    time: Floats
    """In seconds from zero."""
    bid: Floats
    ask: Floats
    true_values: Floats
    """The efficient price's time average in each window."""


def simulate_quotes(
    *,
    windows: int = 10,
    window: float = 300.0,
    quotes_per_window: int = 1500,
    volatility: float = 20.0,
    bid_offset: float = 2.0,
    ask_offset: float = 5.0,
    stale_share: float = 0.4,
    tick_size: float = 0.01,
    seed: int = 0,
) -> SimulatedQuotes:
    """A Brownian price from 10,000 ticks, quoted at random times and rounded outward to the tick.

    `volatility` is the standard deviation of its move over one window, and the offsets are the
    means of exponential distances from it, all in ticks. A stale row repeats the one before.
    """
    check.integer(1, _MOST_QUOTES)("windows", windows)
    check.integer(1, _MOST_QUOTES // windows)("quotes_per_window", quotes_per_window)
    check.number(lambda share: 0 <= share < 1, "at least 0 and below 1")("stale_share", stale_share)
    for name, value in (("window", window), ("tick_size", tick_size)):
        check.positive(name, value)
    for name, value in (
        ("volatility", volatility),
        ("bid_offset", bid_offset),
        ("ask_offset", ask_offset),
    ):
        check.non_negative(name, value)
    rng = np.random.default_rng(check.integer(0, 2**63)("seed", seed))

    # Each window's row of times ends with its end, where the price is needed but not quoted.
    fractions = np.sort(rng.random((windows, quotes_per_window)), axis=1)
    pauses = np.diff(fractions, axis=1, prepend=0.0, append=1.0)
    moves = volatility * np.sqrt(pauses) * rng.normal(size=pauses.shape)
    price = 10_000 + rng.random() + np.cumsum(moves).reshape(pauses.shape)
    # Between two times the path is a Brownian bridge, whose mean has variance t / 12.
    bridges = volatility * np.sqrt(pauses / 12) * rng.normal(size=pauses.shape)
    true_values = (pauses * (price - moves / 2 + bridges)).sum(axis=1)

    quoted = price[:, :-1].ravel()
    fresh = np.maximum.accumulate(np.arange(quoted.size) * (rng.random(quoted.size) >= stale_share))
    bid = np.floor(quoted - rng.exponential(bid_offset, quoted.size))[fresh]
    ask = np.ceil(quoted + rng.exponential(ask_offset, quoted.size))[fresh]
    time = ((np.arange(windows)[:, None] + fractions) * window).ravel()
    per_unit = 1 / tick_size
    return SimulatedQuotes(time, bid / per_unit, ask / per_unit, true_values / per_unit)
