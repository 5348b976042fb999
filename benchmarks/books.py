"""Simulated books beyond those of `simulate_quotes`, and what they are scored against."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import signal, special

from estimators.common.arrays import Floats

DAY_SECONDS = 23_400


class Book(NamedTuple):
    time: Floats
    bid: Floats
    ask: Floats

    def mid_at(self, times: Floats) -> Floats:
        return ((self.bid + self.ask) / 2)[np.searchsorted(self.time, times, side="right") - 1]

    def mean_mid(self, starts: Floats, ends: Floats) -> Floats:
        mids = (self.bid + self.ask) / 2
        knots = np.append(self.time, max(self.time[-1], ends.max()) + 1)
        area = np.append(0, np.cumsum((mids - mids[0]) * np.diff(knots)))
        return mids[0] + (np.interp(ends, knots, area) - np.interp(starts, knots, area)) / (
            ends - starts
        )


@dataclass(frozen=True)
class Flickering:
    """A thin venue, in cents. A side is quoted anew at random, or when the price reaches it."""

    quotes_per_second: float = 0.08
    near: float = 3.0
    near_share: float = 0.4
    far: float = 500.0
    lasting_bid: float = 0.0
    lasting_ask: float = 0.0
    stub_seconds: int = 0
    """If set, the bid is a stub, put $10 under the price this often."""

    def draw(self, rng: np.random.Generator) -> tuple[Book, Book]:
        """The venue, and the efficient price each second as a book without a spread."""
        seconds = np.arange(DAY_SECONDS + 1.0)
        pace = 0.7 + 1.8 * np.exp(-8 * seconds / DAY_SECONDS)  # a wild opening
        cents = 15_000 + np.cumsum(pace * rng.normal(size=seconds.size))
        shape = (seconds.size, 2)
        is_due = rng.random(shape) < self.quotes_per_second / 2
        away = (rng.random(shape) > self.near_share) * self.far * rng.uniform(0.5, 1.5, shape)
        offsets = rng.exponential(self.near, shape) + away + (self.lasting_bid, self.lasting_ask)
        bids, asks = np.floor(cents - offsets[:, 0]), np.ceil(cents + offsets[:, 1])
        if self.stub_seconds:
            bids = np.floor(cents - 1_000)[
                np.arange(cents.size) // self.stub_seconds * self.stub_seconds
            ]
        rows, bid, ask = [], np.inf, -np.inf
        each_second = zip(*(own.tolist() for own in (cents, bids, asks, *is_due.T)), strict=True)
        for k, (price, next_bid, next_ask, is_bid_due, is_ask_due) in enumerate(each_second):
            new_bid = next_bid if is_bid_due or bid >= price else bid
            new_ask = next_ask if is_ask_due or ask <= price else ask
            if (new_bid, new_ask) != (bid, ask):
                bid, ask = new_bid, new_ask
                rows.append((seconds[k], bid / 100, ask / 100))
        return Book(*np.array(rows).T), Book(seconds, cents / 100, cents / 100)


FLICKERING = {
    "2 in 5 quotes near, the rest $5 away": Flickering(),
    "a quarter as many quotes": Flickering(quotes_per_second=0.02),
    "a quote each second": Flickering(quotes_per_second=1.0),
    "1 in 7 quotes near": Flickering(near_share=0.15),
    "the rest 40 cents away": Flickering(far=40),
    "both sides keep 20 cents more": Flickering(lasting_bid=20, lasting_ask=20),
    "the same, a quote each second and none far": Flickering(
        1.0, near_share=1, lasting_bid=20, lasting_ask=20
    ),
    "the bid is a stub all day": Flickering(stub_seconds=2 * DAY_SECONDS),
    "that stub is moved each half hour": Flickering(stub_seconds=1_800),
    "the bid keeps 50 cents more": Flickering(lasting_bid=50),
}


def noisy_walk(rng: np.random.Generator, offset: float, lasting: float = 0.0) -> Book:
    """A quote each second, in which the price's variance is 1. `lasting` is the offsets' AR(1)."""
    price = 10_000 + np.cumsum(rng.normal(size=DAY_SECONDS))
    shocks = rng.normal(size=(2, DAY_SECONDS + 500))
    normal = signal.lfilter([np.sqrt(1 - lasting**2)], [1, -lasting], shocks)[:, 500:]
    below, above = -offset * special.log_ndtr(normal)
    return Book(np.arange(float(DAY_SECONDS)), price - below, price + above)


def realised_kernel(book: Book) -> float:
    """The root of Parzen's on the mids, with the bandwidth of Barndorff-Nielsen et al. (2009)."""
    returns = np.diff((book.bid + book.ask) / 2)
    returns = returns[returns != 0]
    n, path = returns.size, np.cumsum(returns)
    lag = max(n // 20, 1)  # their twenty minutes
    pilot = ((path[lag:] - path[:-lag]) ** 2).sum() / lag
    noise = returns @ returns / (2 * n)
    bandwidth = min(int(np.ceil(3.5134 * (noise / pilot) ** 0.4 * n**0.6)), n - 1)
    u = np.arange(1, bandwidth + 1) / (bandwidth + 1)
    weights = np.where(u <= 0.5, 1 - 6 * u**2 + 6 * u**3, 2 * (1 - u) ** 3)
    covariances = [returns[h:] @ returns[:-h] for h in range(1, bandwidth + 1)]
    return float(np.sqrt(returns @ returns + 2 * weights @ covariances))
