"""One side of the book in one window, by the paper's block estimator with beta = 1/2.

Each change of price is an observation, weighted by the time for which it stood. With the rate
estimated from the quotes above the envelope, the paper's formula reduces to

    estimate = time-weighted quote - time-weighted excess of the quotes above the envelope.
"""

from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.compiled import kernel

FEWEST_CHANGES = 20
_FEWEST_ABOVE = 5
# A Brownian path's mean range is 1.6 sigma sqrt(h), and the block's minimum adds to the intercept.
_RADIUS_IN_SIGMAS = 1.5
_CLUSTERS = 12


class Changes(NamedTuple):
    """Turned so that the efficient price is the lower boundary."""

    prices: Floats
    shares: Floats
    """Of the window's time."""
    mean: float


class SideFit(NamedTuple):
    offset: float
    """The mean distance from the efficient price to the quote."""
    variance: float
    """Without the tick."""
    block_share: float
    """Of the window's time."""
    edge_points: int


def changes(prices: Floats, shares: Floats, sign: float) -> Changes:
    """`shares` has each row's share of the time, and NaN for a row that is not used."""
    return Changes(*_changes(prices, shares, sign))


def fit_side(side: Changes, tick: float) -> SideFit:
    return SideFit(*_fit(side.prices, side.shares, tick))


@kernel
def _changes(prices: Floats, row_shares: Floats, sign: float) -> tuple[Floats, Floats, float]:
    y, until = np.empty(prices.size + 1), np.zeros(prices.size + 1)
    count, last, elapsed = 0, np.nan, 0.0
    for i in range(prices.size):
        if row_shares[i] >= 0:
            count += prices[i] != last  # without a branch, since repeats come at random
            last, elapsed = prices[i], elapsed + row_shares[i]
            y[count], until[count] = sign * last, elapsed
    shares, mean = np.empty(count), 0.0
    for j in range(count):
        shares[j] = until[j + 1] - until[j]
        mean += shares[j] * (y[j + 1] - y[1])
    return y[1 : count + 1], shares, y[1] + mean


@kernel
def step_variance(y: Floats) -> float:
    """The efficient price's variance between two changes, from the minima of long blocks."""
    size = max(1, int(np.sqrt(y.size) / 2))
    total, blocks, previous = 0.0, y.size // size, 0.0
    for block in range(blocks):
        lowest = np.inf
        for value in y[block * size : (block + 1) * size]:
            lowest = min(lowest, value)
        total += (lowest - previous) ** 2 if block else 0.0
        previous = lowest
    return total / (max(blocks - 1, 1) * size)


@kernel
def _fit(y: Floats, shares: Floats, tick: float) -> tuple[float, float, float, int]:
    n, drift = y.size, step_variance(y)
    squared_steps = cubes = 0.0
    for j in range(1, n):
        squared_steps += (y[j] - y[j - 1]) ** 2 / (n - 1)
        cubes += shares[j] ** 3
    noise = np.sqrt(max(squared_steps - drift, squared_steps / 4) / 2)
    radius = _RADIUS_IN_SIGMAS * np.sqrt(drift)
    # The paper's h = (2 beta R n)^(-1 / (beta + 1)), counted in changes.
    size = int(max(2.0, min((noise / (radius + 1e-9 * noise)) ** (2 / 3), np.sqrt(n)) + 0.5))
    intercept = radius * np.sqrt(size)
    if tick > 0:
        intercept = tick * np.rint(intercept / tick)

    times, excesses = np.zeros(_CLUSTERS), np.zeros(_CLUSTERS)
    blocks, above, edge_squares = n // size, 0, 0.0
    for block in range(blocks):
        first, last = block * size, n if block == blocks - 1 else (block + 1) * size
        lowest, time, excess = np.inf, 0.0, 0.0
        for j in range(first, last):
            lowest = min(lowest, y[j])
        for j in range(first, last):
            height = y[j] - lowest - intercept
            is_above = height > tick / 2
            above += is_above & (shares[j] > 0)
            time, excess = time + is_above * shares[j], excess + is_above * shares[j] * height
            edge_squares += (1 - is_above) * shares[j] ** 2
        times[block * _CLUSTERS // blocks] += time
        excesses[block * _CLUSTERS // blocks] += excess

    share = times.sum()
    if above < _FEWEST_ABOVE:  # the offset is only known to be of the steps' size
        offset = noise + tick / 2
        variance = offset**2
    else:
        offset = excesses.sum() / share
        # Quotes cluster in time, so the excess gets its variance from stretches of the window.
        clustered = (
            ((excesses - offset * times) ** 2).sum() * _CLUSTERS / (_CLUSTERS - 1) / share**2
        )
        variance = offset**2 * edge_squares + (1 - share) ** 2 * max(clustered, offset**2 / above)
        if tick > 0:  # whole ticks of excess are geometric; rounding outward adds half a tick
            offset = tick * (0.5 - 1 / np.log1p(-min(tick / offset, 1 - 1e-12)))
    # Where the price's own moves make up most of a step, they leak into the offset.
    price_share = min(drift / squared_steps, 1.0)
    variance += offset**2 * price_share**3
    # The price also moves while a quote stands.
    variance += drift * n * (cubes + shares[0] ** 3) / 3
    return offset, variance, size / n, n - above
