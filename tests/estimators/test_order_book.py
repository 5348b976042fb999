import numpy as np
import pytest

from benchmarks import order_books
from estimators import InvalidInputError, estimate_order_book, simulate_quotes
from tests.estimators.helpers import codes

Q = simulate_quotes(windows=3)
PLAIN = estimate_order_book(Q.time, Q.bid, Q.ask, window=300)


def estimates(result):
    return [window.estimate for window in result.windows]


@pytest.mark.parametrize("case", order_books.CASES)
def test_simulated_books_are_covered(case):
    assert order_books.simulated(case, windows=500, seed=0)["coverage"] >= 0.9


def test_unequal_offsets_are_where_it_beats_the_mid():
    score = order_books.simulated("offsets of 2 and 5 ticks", windows=500, seed=0)
    assert score["width"] <= 0.5
    assert score["rmse"] <= score["mid_rmse"] / 3


@pytest.mark.parametrize("side", ["bid", "ask"])
@pytest.mark.parametrize("volatility", [20, 300])
def test_one_side_alone_is_covered(side, volatility):
    q = simulate_quotes(windows=300, volatility=volatility)
    windows = estimate_order_book(q.time, **{side: getattr(q, side)}, window=300).windows
    intervals = [window.confidence_interval for window in windows]
    assert (
        np.mean([i.low <= t <= i.high for i, t in zip(intervals, q.true_values, strict=True)])
        >= 0.9
    )
    assert (windows[0].mid, "one_side_only" in codes(windows[0])) == (None, True)


def test_one_lone_price_says_next_to_nothing():
    interval = estimate_order_book(np.arange(60), ask=[0.05] * 60).windows[0].confidence_interval
    assert interval.low == 0 < 0.05 < interval.high


def test_mid_and_spread_are_averages_over_time_with_the_standing_quote():
    time = [0, 1, 2, 3, 8, 12, 12, 13, 14, 15, 20]
    bid = np.array([10, 10, 10, 10, 20, 99, 30, 30, 30, 30, 30])
    first, second, third = estimate_order_book(time, bid, bid + 2, window=10, tick_size=100).windows
    assert (first.mid, first.spread) == pytest.approx((0.8 * 11 + 0.2 * 21, 2))
    assert second.mid == pytest.approx(0.2 * 21 + 0.8 * 31)
    assert (third.estimate, third.start, third.end) == (31, 20, 30)
    assert "partial_window" in codes(third)


def test_repeating_every_row_changes_nothing_but_the_count():
    result = estimate_order_book(*(np.repeat(a, 5) for a in (Q.time, Q.bid, Q.ask)), window=300)
    assert result.windows == PLAIN.windows
    assert result.cleaning.repeated == PLAIN.cleaning.repeated + 4 * Q.time.size


def test_unsorted_rows_and_mixed_symbols():
    order = np.random.default_rng(0).permutation(2 * Q.time.size)
    columns = (np.tile(Q.time, 2), np.append(Q.bid, Q.bid + 50), np.append(Q.ask, Q.ask + 50))
    symbol = np.repeat(["B", "A"], Q.time.size)[order]
    result = estimate_order_book(*(c[order] for c in columns), symbol=symbol, window="5min")
    assert [window.symbol for window in result.windows] == list("AAABBB")
    assert estimates(result) == pytest.approx([*np.add(estimates(PLAIN), 50), *estimates(PLAIN)])
    assert result.cleaning.unsorted > 0


def test_each_fault_is_counted_and_sets_no_edge():
    bid, ask, halted = Q.bid.copy(), Q.ask.copy(), np.zeros(Q.time.size, bool)
    bid[10], ask[20:22], ask[30:33], bid[40:44] = np.nan, 0, 9_999_999_999, ask[40:44] + 0.01
    bid[500], ask[500] = bid[500] - 5, ask[500] - 5
    ask[900] = 250  # it only backs away, and so is no outlier
    halted[2000:2005] = True
    result = estimate_order_book(Q.time, bid, ask, halted=halted, window=300)
    c = result.cleaning
    assert (c.empty, c.zero, c.sentinel, c.crossed, c.halted, c.outlier) == (1, 2, 3, 4, 5, 1)
    assert estimates(result) == pytest.approx(estimates(PLAIN), abs=PLAIN.windows[0].standard_error)


def test_prices_may_pass_through_zero():
    level = np.round(np.median(Q.bid), 2)
    result = estimate_order_book(
        Q.time, np.round(Q.bid - level, 2), np.round(Q.ask - level, 2), window=300
    )
    assert estimates(result) == pytest.approx(np.subtract(estimates(PLAIN), level))
    assert result.cleaning.zero == 0


def test_an_empty_window_stays_in_the_list_even_overnight():
    time = Q.time + np.where(Q.time >= 600, 86_400, 0)
    windows = estimate_order_book(time, Q.bid, Q.ask, window=300).windows
    assert [window.start for window in windows] == list(range(0, 86_400 + 900, 300))
    assert sum(window.estimate is not None for window in windows) == 3


def hourly(first, hours):
    time = np.datetime64(first, "s").astype(int) + 3600 * np.arange(hours)
    return time, Q.bid[:hours], Q.ask[:hours]


def test_days_start_at_local_midnight_also_where_the_clocks_change():
    options = {"time_zone": "America/New_York"}
    windows = estimate_order_book(*hourly("2024-03-09T05:00", 60), window="day", **options).windows
    edges = [windows[0].start, *(window.end for window in windows)]
    assert edges == [
        *("2024-03-09T00:00:00-05:00", "2024-03-10T00:00:00-05:00"),
        *("2024-03-11T00:00:00-04:00", "2024-03-12T00:00:00-04:00"),
    ]
    by_length = estimate_order_book(*hourly("2024-03-09T05:00", 60), window="24h", **options)
    assert by_length.windows[0].start == "2024-03-08T19:00:00-05:00"


def test_a_trading_day_across_midnight_in_utc_is_one_whole_window():
    options = {"time_zone": "Australia/Sydney", "trading_hours": "10:00-16:00"}
    time = np.datetime64("2025-01-13T23:00", "s").astype(int) + 60 * np.arange(360)
    time = np.append(time, time + 86_400)
    windows = estimate_order_book(time, Q.bid[:720], Q.ask[:720], window="day", **options).windows
    assert [w.start for w in windows] == [f"2025-01-{day}T00:00:00+11:00" for day in (14, 15)]
    assert [w.mid for w in windows] == pytest.approx(
        (Q.bid + Q.ask)[:720].reshape(2, 360)[:, :-1].mean(axis=1) / 2
    )
    assert "partial_window" not in codes(windows[0])


def test_a_one_tick_spread_is_reported_as_a_bracket():
    (window,) = estimate_order_book(np.arange(100), [5.0] * 100, [5.01] * 100).windows
    assert (window.confidence_interval.low, window.confidence_interval.high) == pytest.approx(
        (5, 5.01)
    )
    assert codes(window) == {"price_bracketed"}
    (wide,) = estimate_order_book(np.arange(100), [5.01] * 100, [5.11] * 100).windows
    assert (wide.tick_size, codes(wide)) == (0.01, {"few_price_changes"})


def test_sides_that_keep_their_distance_widen_the_interval():
    result = estimate_order_book(Q.time, Q.bid - 0.2, Q.ask, window=300)
    for window, truth in zip(result.windows, Q.true_values, strict=True):
        assert window.confidence_interval.low < truth < window.confidence_interval.high
        assert "sides_disagree" in codes(window)


def test_exchanges_are_merged_into_the_best_quote_or_filtered():
    time, venue = np.arange(100), ["wide", "tight"] * 50
    bid, ask = np.tile([9.0, 9.9], 50), np.tile([11.0, 10.2], 50)
    assert estimate_order_book(time, bid, ask, venue=venue).windows[0].mid == pytest.approx(
        10.05, abs=0.001
    )
    wide = estimate_order_book(time, bid, ask, venue=venue, exchange="wide")
    assert (wide.windows[0].spread, wide.cleaning.other_exchange) == (2, 50)
    # A quote that was never withdrawn does not cross the book for the rest of the day.
    moved = estimate_order_book(
        time, 10 + time / 100, 10.02 + time / 100, venue=["stale"] + ["live"] * 99
    )
    assert moved.cleaning.crossed == 0


@pytest.mark.parametrize("per_second", [1, 10**3, 10**6, 10**9])
def test_the_unit_of_an_epoch_is_found(per_second):
    time = (1_700_000_100 + np.arange(Q.time.size)) * per_second
    assert (
        estimate_order_book(time, Q.bid, Q.ask, window=300).windows[0].start
        == "2023-11-14T22:15:00Z"
    )


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"time": Q.time[1:]}, "bid"),
        ({"time": np.append(Q.time[1:], np.nan)}, "time[4499]"),
        ({"window": 0.001}, "max_windows"),
        ({"trading_hours": "9 to 5"}, "trading_hours"),
        ({"exchange": "N"}, "exchange"),
    ],
)
def test_refusals(changes, field):
    with pytest.raises(InvalidInputError) as caught:
        estimate_order_book(**{"time": Q.time, "bid": Q.bid, "ask": Q.ask, **changes})
    assert caught.value.field == field


TIME = np.arange(600.0)
BID = 100 + 0.01 * (np.arange(600) % 7)


@pytest.mark.parametrize(("rows", "shift"), [(4, -50), (15, 3), (1, -1)])
def test_a_run_of_far_off_quotes_is_left_out(rows, shift):
    bid = BID + shift * ((TIME >= 300) & (300 + rows > TIME))
    result = estimate_order_book(TIME, bid, bid + 0.05)
    assert result.cleaning.outlier == rows
    assert result.windows[0].mid == pytest.approx(100.055, abs=0.001)


def test_a_move_that_lasts_for_hours_is_kept_however_few_its_rows():
    bid = BID[:28] - ((TIME[:28] >= 12) & (TIME[:28] < 20))
    result = estimate_order_book(900 * TIME[:28], bid, bid + 0.01)
    assert result.cleaning.outlier == 0
    assert result.windows[0].estimate == pytest.approx(bid[:-1].mean() + 0.005)


def test_a_stub_quote_is_left_out_but_a_lasting_move_is_not():
    stub = np.where((TIME >= 300) & (TIME < 330), 199_999.99, BID + 0.05)
    assert estimate_order_book(TIME, BID, stub).windows[0].spread == pytest.approx(0.05)
    moved = BID + 50 * (TIME >= 300)
    assert estimate_order_book(TIME, moved, moved + 0.05).cleaning.outlier == 0


def test_time_in_a_halt_or_without_a_side_is_left_out():
    out, bid = (TIME >= 100) & (TIME < 220), BID + 5 * (TIME >= 220)
    expected = bid[~out][:-1].mean() + 0.025
    for result in (
        estimate_order_book(TIME, bid, bid + 0.05, halted=out),
        estimate_order_book(TIME, bid, np.where(out, np.nan, bid + 0.05)),
    ):
        (window,) = result.windows
        assert (window.mid, window.spread) == pytest.approx((expected, 0.05))
        assert "partial_window" in codes(window)


def test_a_frozen_feed_is_warned_of_and_widens_its_windows():
    q = simulate_quotes(windows=10, window=60, quotes_per_window=120, volatility=10)
    row = np.where((q.time > 180) & (q.time < 420), 359, np.arange(q.time.size))
    result = estimate_order_book(q.time, q.bid[row], q.ask[row], window=60)
    assert codes(result) == {"stale_quotes"}
    assert [k for k, w in enumerate(result.windows) if "stale_quotes" in codes(w)] == [3, 4, 5, 6]
    # For half of the first of these, the quote was still believed.
    for window, truth in zip(result.windows[4:7], q.true_values[4:7], strict=True):
        assert window.confidence_interval.low < truth < window.confidence_interval.high


def test_sides_on_separate_rows_stand_until_they_change_or_are_crossed():
    once = np.where(TIME == 0, 100.1, np.nan)
    windows = estimate_order_book(TIME, BID, once, window=60, missing_side="unchanged").windows
    assert [window.ask.quote for window in windows] == pytest.approx([100.1] * 10)
    even = TIME % 2 == 0
    swapped = estimate_order_book(
        TIME, np.where(even, BID + 0.2, np.nan), np.where(even, np.nan, BID)
    )
    assert (swapped.cleaning.crossed, codes(swapped)) == (599, {"many_faulty_quotes"})
    assert swapped.windows[0].spread is None


def test_the_tick_survives_an_odd_price_and_float32():
    odd = Q.bid.copy()
    odd[::500] += 0.0037
    narrow = [(side + 5300).astype(np.float32) for side in (Q.bid, Q.ask)]
    for bid, ask in ((odd, Q.ask), narrow):
        assert estimate_order_book(Q.time, bid, ask).windows[0].tick_size == 0.01


def test_extreme_scales_give_a_number_or_an_error():
    assert np.isfinite(
        estimate_order_book(Q.time, Q.bid, Q.ask, tick_size=1e-20).windows[0].estimate
    )
    with pytest.raises(InvalidInputError, match="rescale"):
        estimate_order_book(Q.time, Q.bid * 1e-170, Q.ask * 1e-170)


def test_swapped_sides_are_warned_of_on_a_venue_with_few_of_the_rows():
    venue = np.where(np.arange(TIME.size) % 30 == 0, "B", "N")
    result = estimate_order_book(TIME, BID + 0.2, BID, venue=venue, exchange="B")
    assert codes(result) == {"many_faulty_quotes"}
