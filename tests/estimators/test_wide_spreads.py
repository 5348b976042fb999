import numpy as np
import pytest

from benchmarks import thin_venues
from benchmarks.books import FLICKERING, Flickering
from estimators import estimate_order_book, simulate_quotes
from tests.estimators.helpers import assert_at_least, codes


def drawn(venue):
    return venue.draw(np.random.default_rng(0))


@pytest.mark.parametrize("name", FLICKERING)
def test_flickering_books_are_covered_and_the_mid_is_beaten(name):
    score = thin_venues.score(*drawn(FLICKERING[name]))
    assert_at_least(score.holds, 0.9, 74)
    if FLICKERING[name].near_share < 1:  # where none is far, the next tests ask for the mid
        assert score.window < score.windows_mid


@pytest.mark.parametrize(
    "venue",
    [Flickering(), Flickering(quotes_per_second=1.0), Flickering(stub_seconds=1_800)],
    ids=["thin", "busy", "beside a stub"],
)
def test_the_price_is_found_inside_a_spread_of_dollars(venue):
    score = thin_venues.score(*drawn(venue))
    assert score.window < score.windows_mid / 10
    assert score.now < score.mid_now / 10


@pytest.mark.parametrize(
    "venue",
    [
        Flickering(near=1, near_share=1),
        Flickering(1.0, near_share=1, lasting_bid=20, lasting_ask=20),
    ],
    ids=["tight", "wide"],
)
def test_a_steady_spread_gets_the_mid(venue):
    score = thin_venues.score(*drawn(venue))
    assert score.window <= 1.05 * score.windows_mid
    assert score.now <= 1.05 * score.mid_now


def test_a_side_that_backs_away_for_an_hour_does_not_drag_the_price():
    book, truth = drawn(Flickering(near_share=1))
    is_away = (book.time > 7200) & (book.time < 10_800)
    windows = estimate_order_book(book.time, book.bid - 3 * is_away, book.ask, window=300).windows
    starts = np.arange(7500.0, 10_500, 300)
    inside = [window for window in windows if window.start in starts]
    wanted = truth.mean_mid(starts, starts + 300)
    assert [window.estimate for window in inside] == pytest.approx(wanted, abs=0.1)
    assert [window.mid for window in inside] == pytest.approx(wanted - 1.5, abs=0.1)
    assert all("wide_spread" in codes(window) for window in inside)


def test_tight_quotes_count_across_the_borders_of_a_window():
    """The middle window holds one quote, and it is far away."""
    q = simulate_quotes(windows=3, window=60, quotes_per_window=200, volatility=3)
    kept = (q.time < 59) | (q.time >= 120)
    time, bid, ask = (
        np.append(a[kept], own) for a, own in ((q.time, 60), (q.bid, 98), (q.ask, 110))
    )
    middle = estimate_order_book(time, bid, ask, window=60).windows[1]
    assert middle.mid > 103
    assert middle.estimate == pytest.approx(q.true_values[1], abs=0.05)
    assert middle.confidence_interval.low < q.true_values[1] < middle.confidence_interval.high
    assert (middle.last.bid, middle.last.ask) == (98, 110)
    assert middle.last.price == pytest.approx(q.true_values[1], abs=0.15)


@pytest.mark.parametrize("sides", [("bid", "ask"), ("ask",)])
def test_a_standing_quote_is_enough_for_an_estimate(sides):
    quotes = {"bid": [10.0, 10.01], "ask": [10.02, 10.03]}
    result = estimate_order_book([0, 1000], **{s: quotes[s] for s in sides}, window=100)
    assert [window.estimate for window in result.windows[:10]] == pytest.approx(
        [10.01] * 10, abs=0.01
    )
    assert all(window.standard_error > 0 for window in result.windows)
    assert all(window.warnings and window.volatility is None for window in result.windows)


def test_a_quote_that_outstands_all_others_is_trusted_less_and_less():
    q = simulate_quotes(windows=2, bid_offset=0.5, ask_offset=0.5)
    windows = estimate_order_book(q.time + 3000 * (q.time > 300), q.bid, q.ask, window=300).windows
    widths = [w.confidence_interval.high - w.confidence_interval.low for w in windows[1:6]]
    assert widths == sorted(widths)
    assert widths[0] > 10 * windows[1].spread


def test_the_last_price_of_a_tight_window_is_its_last_mid():
    q = simulate_quotes(windows=2)
    row = np.searchsorted(q.time, 300) - 1
    last = estimate_order_book(q.time, q.bid, q.ask, window=300).windows[0].last
    assert (last.bid, last.ask, last.price) == (
        q.bid[row],
        q.ask[row],
        (q.bid[row] + q.ask[row]) / 2,
    )
