"""Simulated books on which the mid is hard to match: python -m benchmarks.hard_books

Prices are drawn in cents.
"""

import argparse
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from benchmarks.books import DAY_SECONDS, Book
from benchmarks.harness import print_table
from benchmarks.thin_venues import snapshots
from estimators import estimate_order_book
from estimators.common.arrays import Floats

_SECONDS = np.arange(DAY_SECONDS + 1.0)
_NOON = 12_000


class Trial(NamedTuple):
    book: Book
    truth: Book
    """The efficient price each second, as a book without a spread."""
    judged: tuple[float, float] = (0, DAY_SECONDS)
    every: int = 5
    window: int = 300


def _walk(rng: np.random.Generator, sigma: float, start: float = 15_000) -> Floats:
    return start + np.cumsum(sigma * rng.normal(size=_SECONDS.size))


def _books(
    cents: Floats, rows: slice, bid: Floats, ask: Floats, seconds: Floats = _SECONDS
) -> tuple[Book, Book]:
    quoted = Book(seconds[rows], np.floor(bid) / 100, np.ceil(ask) / 100)
    return quoted, Book(seconds, cents / 100, cents / 100)


def pegged_far_quote(rng: np.random.Generator) -> Trial:
    """A flickering book, until for 20 minutes the bid follows $3.50 away and the ask rests."""
    cents, rows = _walk(rng, 3), slice(None, None, 6)
    price, time = cents[rows], _SECONDS[rows]
    below, above = rng.exponential(5, (2, time.size)) + 350 * (rng.random((2, time.size)) < 0.5)
    bid, ask = price - below, price + above
    gap = (time >= _NOON) & (time < _NOON + 1200)
    bid[gap], ask[gap] = price[gap] - 350, cents[_NOON] + 350
    return Trial(*_books(cents, rows, bid, ask), (_NOON, _NOON + 1200))


def few_quotes(rng: np.random.Generator) -> Trial:
    cents, rows = _walk(rng, 2), slice(None, None, 4)
    below, above = 2 + rng.exponential(5, (2, cents[rows].size))
    return Trial(*_books(cents, rows, cents[rows] - below, cents[rows] + above), every=4)


def the_open(rng: np.random.Generator) -> Trial:
    """A row each 20 s, and 3% more after the night. The first minute is judged."""
    seconds = np.append(_SECONDS[:_NOON], _SECONDS[_NOON:] - _NOON + 86_400)
    cents, rows = _walk(rng, 0.5) * np.where(seconds < 86_400, 1, 1.03), slice(None, None, 20)
    books = _books(cents, rows, cents[rows] - 1, cents[rows] + 1, seconds)
    return Trial(*books, (86_400, 86_460), every=20, window=60)


def news(rng: np.random.Generator) -> Trial:
    """The price drops 30 ticks as the half-spread goes from 2 to 30, which fades in a minute."""
    is_after = _SECONDS >= _NOON
    cents = _walk(rng, 0.5) - 30 * is_after
    half = 2 + 28 * is_after * np.exp(-np.abs(_SECONDS - _NOON) / 60)
    books = _books(cents, slice(None), cents - half, cents + half)
    return Trial(*books, (_NOON, _NOON + 60), every=1, window=60)


def wide_steady_spread(rng: np.random.Generator) -> Trial:
    """A row a minute. A side is put $1.50 away, and again when it is 50 cents off that."""
    cents, rows = _walk(rng, 2, start=2_600), slice(None, None, 60)
    quotes, standing = [], np.full(2, np.inf)
    for price in cents[rows]:
        wanted = price + np.array([-150, 150])
        standing = np.where(np.abs(standing - wanted) > 50, wanted, standing)
        quotes.append(standing)
    return Trial(*_books(cents, rows, *np.transpose(quotes)), every=60)


def only_asks_remain(rng: np.random.Generator) -> Trial:
    """A probability falls to 0.01, and then nobody bids."""
    cents = np.maximum(50 * np.exp(_walk(rng, 0.01, start=0) - _SECONDS / 1_500), 1)
    rows = slice(None, None, 10)
    below, above = rng.exponential(2, (2, cents[rows].size))
    bid = np.where(cents[rows] - below > 1, cents[rows] - below, np.nan)
    return Trial(*_books(cents, rows, bid, cents[rows] + above), every=10)


def rare_rows(rng: np.random.Generator) -> Trial:
    """A row each 15 minutes."""
    cents, rows = _walk(rng, 1), slice(None, None, 900)
    below, above = rng.exponential(3, (2, cents[rows].size))
    return Trial(*_books(cents, rows, cents[rows] - below, cents[rows] + above), every=900)


HARD: dict[str, Callable[[np.random.Generator], Trial]] = {
    "a far quote follows the price": pegged_far_quote,
    "75 rows in five minutes": few_quotes,
    "the open": the_open,
    "news": news,
    "a wide, steady spread": wide_steady_spread,
}


class Errors(NamedTuple):
    """RMSE in cents."""

    now: float
    mid_now: float
    window: float
    windows_mid: float


def errors(trial: Trial) -> Errors:
    book, truth, (first, last), every, window = trial
    time, price, _, _ = snapshots(book, every)
    price, time = (column[(first <= time) & (time < last)] for column in (price, time))
    windows = estimate_order_book(*book, window=window).windows
    start, end, estimate, mid = np.array(
        [(w.start, w.end, w.estimate, w.mid) for w in windows if first <= w.start < last]
    ).T
    now, mean = truth.mid_at(time), truth.mean_mid(start, end)
    found = (price - now, book.mid_at(time) - now, estimate - mean, mid - mean)
    return Errors(*(100 * float(np.sqrt(np.mean(own**2))) for own in found))


def median_errors(name: str, rng: np.random.Generator, days: int) -> Errors:
    return Errors(*np.median([errors(HARD[name](rng)) for _ in range(days)], axis=0))


def rare_rows_coverage(rng: np.random.Generator, days: int) -> float:
    """Of a day as one window."""
    holds = []
    for book, truth, *_ in (rare_rows(rng) for _ in range(days)):
        interval = estimate_order_book(*book).windows[0].confidence_interval
        holds.append(
            interval.low <= truth.mean_mid(book.time[:1], book.time[-1:])[0] <= interval.high
        )
    return float(np.mean(holds))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=2026, help="tune on any other seed")
    rng = np.random.default_rng(parser.parse_args().seed)
    rows = ([name, *(f"{error:.2f}" for error in median_errors(name, rng, 50))] for name in HARD)
    print_table(["Simulated", "Now", "The mid's", "Windows", "The mid's"], rows)
    print(f"With rows 15 minutes apart, {rare_rows_coverage(rng, 1000):.1%} of intervals cover.")


if __name__ == "__main__":
    main()
