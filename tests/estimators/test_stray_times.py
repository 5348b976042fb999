"""No single row can move the clock, but a real gap passes."""

from dataclasses import replace

import numpy as np
import pytest

from estimators import InvalidInputError, PriceTracker, estimate_order_book
from tests.estimators.helpers import codes
from tests.estimators.test_price_tracker import prices

N, EPOCH, HOUR = 300, 1_750_000_000, 3600
RNG = np.random.default_rng(0)
TIME = EPOCH + np.cumsum(RNG.exponential(0.5, N))
BID = 100 + np.cumsum(RNG.integers(-1, 2, N)) / 100


def book(time, rows=slice(None)):
    return {"time": time[rows], "bid": BID[rows], "ask": BID[rows] + 0.02}


def astray(row, time):
    """The rows with one wrong time, and without that row."""
    is_it = np.arange(N) == row
    return book(np.where(is_it, time, TIME)), book(TIME, ~is_it)


STRAYS = {
    "an hour ahead": astray(150, TIME[150] + HOUR),
    "a minute ahead": astray(150, TIME[150] + 60),
    "a year ahead": astray(150, TIME[150] + 9000 * HOUR),
    "zero": astray(150, 0),
    "the first, an hour ahead": astray(0, TIME[0] + HOUR),
    "the first, a minute ahead": astray(0, TIME[0] + 60),
    "the first, an hour behind": astray(0, TIME[0] - HOUR),
    "the first, zero": astray(0, 0),
    "the second, an hour ahead": astray(1, TIME[1] + HOUR),
    "the second, zero": astray(1, 0),
    "the last, an hour ahead": astray(N - 1, TIME[-1] + HOUR),
}


@pytest.mark.parametrize("name", STRAYS)
@pytest.mark.parametrize("rows", [1, 2, 7, N])
def test_a_stray_row_is_left_out_of_the_snapshots(name, rows):
    dirty, clean = STRAYS[name]
    wanted, counts = prices(**clean)
    assert prices(cuts=range(0, N, rows), **dirty) == (wanted, replace(counts, rows=N, stray=1))


@pytest.mark.parametrize("name", STRAYS)
@pytest.mark.parametrize("window", [None, 60])
def test_a_stray_row_is_left_out_of_the_windows(name, window):
    dirty, clean = (estimate_order_book(**columns, window=window) for columns in STRAYS[name])
    assert dirty.windows == clean.windows
    assert (dirty.cleaning.stray, codes(dirty), codes(clean)) == (1, {"stray_times"}, set())


def test_a_row_far_behind_is_sorted_to_the_front_and_left_out_there():
    dirty, clean = astray(150, TIME[150] - HOUR)
    assert prices(**dirty)[0] == prices(**clean)[0]


def test_a_wrong_time_zone_is_found_among_five_minute_bars():
    time = EPOCH + 300 * np.arange(N) + HOUR * (np.arange(N) == 40)
    assert prices(300, cuts=range(N), **book(time))[1].stray == 1


def test_a_night_passes_with_its_second_row():
    time, tracker = TIME + 16 * HOUR * (np.arange(N) >= 150), PriceTracker("1h")
    assert tracker.update(**book(time, slice(151))) == ()
    assert len(tracker.update(**book(time, slice(151, 152)))) == 16
    assert tracker.cleaning.stray == 0


def test_a_flush_vouches_for_the_row_that_waits():
    time, tracker = TIME + HOUR * (np.arange(N) >= 150), PriceTracker(1)
    tracker.update(**book(time, slice(151)))
    assert tracker.flush(time[150] + 1)[-1].status == "ok"
    assert tracker.cleaning.stray == 0


def test_a_feed_that_flushes_after_each_row_gets_past_a_night():
    time, tracker, found = TIME + HOUR * (np.arange(N) >= 150), PriceTracker(60), []
    for row in range(N):
        found += tracker.update(**book(time, slice(row, row + 1))) + tracker.flush()
    assert (found, tracker.cleaning) == prices(60, **book(time))


@pytest.mark.parametrize("pause", [1, 900, 86_400])
@pytest.mark.parametrize("rows", [1, 2, 3, 30])
def test_rare_rows_are_not_astray(pause, rows):
    result = estimate_order_book(**book(EPOCH + pause * np.arange(N), slice(rows)))
    assert (result.cleaning.stray, result.windows[0].n > 0) == (0, True)


def test_several_first_times_of_zero_do_not_set_the_clock():
    columns = book(np.where(np.arange(N) < 3, 0, TIME))
    found, cleaning = prices(cuts=range(N), **columns)
    assert (found, cleaning.stray) == (prices(**columns)[0], 3)


def test_a_first_row_on_another_clock_is_overruled_by_two():
    tracker = PriceTracker(5)
    tracker.update([12_345], [1.0])
    with pytest.raises(InvalidInputError, match="one clock"):
        tracker.update(**book(TIME))
    assert list(tracker.update(**book(TIME)) + tracker.flush()) == prices(**book(TIME))[0]
    assert tracker.cleaning.stray == 1
