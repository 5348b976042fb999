"""The mid, unless the quotes give a reason to leave it."""

import numpy as np
import pytest

from benchmarks import hard_books
from benchmarks.books import Book, Flickering
from benchmarks.thin_venues import snapshots
from estimators import PriceTracker, estimate_order_book
from tests.estimators.helpers import assert_at_least, codes

HALF_A_TICK = 0.5


def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize("name", hard_books.HARD)
def test_hard_books_get_about_the_mid(name):
    errors = hard_books.median_errors(name, rng(), 10)
    for ours, mids in (errors[:2], errors[2:]):
        assert ours <= max(1.15 * mids, mids + HALF_A_TICK)


def test_news_soon_after_the_first_row_gets_the_mid():
    trial = hard_books.news(rng())
    book = Book(*(column[int(trial.judged[0]) - 60 :] for column in trial.book))
    errors = hard_books.errors(trial._replace(book=book))
    assert errors.now == errors.mid_now


def test_rare_rows_are_covered_and_their_spread_is_not_called_wide():
    assert_at_least(hard_books.rare_rows_coverage(rng(), 100), 0.95, 100)
    assert codes(estimate_order_book(*hard_books.rare_rows(rng()).book).windows[0]) == set()


@pytest.mark.parametrize("near", [0, 1])
def test_a_probability_stays_between_0_and_1(near):
    time, bid, ask = hard_books.only_asks_remain(rng()).book
    book = Book(time, 1 - ask, 1 - bid) if near else Book(time, bid, ask)
    _, price, low, _ = snapshots(book)
    windows = estimate_order_book(*book, window=300).windows
    estimates = np.append(price, [window.estimate for window in windows])
    assert 0 < estimates.min() < estimates.max() < 1
    assert min(low.min(), *(window.confidence_interval.low for window in windows)) >= 0
    assert np.abs(price[-100:] - abs(near - 0.01)).mean() < np.mean(ask[-100:] - 0.01)


@pytest.mark.parametrize(("factor", "shift"), [(1, 2.0**17), (2.0**-10, 0), (1, -1024)])
def test_the_prices_level_and_unit_change_nothing(factor, shift):
    time, *sides = Flickering().draw(rng())[0]
    cents = np.round(100 * np.array(sides))
    wanted = snapshots(Book(time, *cents))[1]
    found = snapshots(Book(time, *(cents * factor + shift)))[1]
    assert (found - shift) / factor == pytest.approx(wanted, abs=1e-3)


def test_a_price_that_leaves_a_stub_behind_is_found_again():
    """Nothing pushes the price up, so only the want of near asks shows that it has gone."""
    time, generator = np.arange(0.0, 20_000, 10), rng()
    truth = 100 + np.clip(time - 5_000, 0, 5_000) / 2_500
    away = generator.exponential(0.03, time.size) + 5 * (generator.random(time.size) < 0.6)
    at, price, _, _ = snapshots(Book(time, np.full(time.size, 90.0), np.round(truth + away, 2)))
    assert np.abs(price - np.interp(at, time, truth))[at > 1_000].max() < 0.5


def test_the_band_holds_a_market_that_the_venue_lags():
    generator, seconds = rng(), np.arange(20_000.0)
    market = 100 + np.cumsum(generator.normal(0, 0.01, seconds.size))
    rows = np.flatnonzero(generator.random(seconds.size) < 0.1)
    bid, ask = np.floor(100 * market[rows] - 2) / 100, np.ceil(100 * market[rows] + 2) / 100
    found = PriceTracker(5).update(seconds[rows], bid, ask)
    time, low, high, bid, ask = np.array([(s.time, s.low, s.high, s.bid, s.ask) for s in found]).T
    now = market[time.astype(int)]
    assert np.mean((bid <= now) & (now <= ask)) < 0.75
    assert np.mean((low <= now) & (now <= high)) > 0.9
