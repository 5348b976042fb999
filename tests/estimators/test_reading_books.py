"""Marks, pooled instruments and dates, as the library meets them."""

from collections import Counter
from datetime import datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimators import InvalidInputError, estimate_order_book, simulate_quotes
from estimators.order_book.cleaning.cleaner import Cleaner
from estimators.order_book.feed.books import Columns, read_books
from estimators.order_book.feed.clock import read_times

Q = simulate_quotes(windows=1, quotes_per_window=1000)
ROW = np.arange(1000)


def cleaned(bid, ask, unchanged=False):
    books, _, _ = read_books(Columns(np.arange(len(bid)), bid, ask), {})
    ((_, book),) = books
    counts = Counter()
    cleaner = Cleaner({"missing_side": "unchanged" if unchanged else "absent"}, has_hindsight=True)
    rows, _ = cleaner.clean(book, None, counts)
    return rows.bid, rows.ask, counts


@pytest.mark.parametrize(
    "marks", [(-1, -1), (-999, -999), (-9e16, 9e16), (-1, 999.99), (2**31 - 1, 2**31 - 1)]
)
@pytest.mark.parametrize("rows", [ROW < 700, ROW >= 700, ROW % 3 == 0, ROW == 999], ids=np.sum)
def test_marks_are_left_out_wherever_they_stand(marks, rows):
    bid, ask, counts = cleaned(np.where(rows, marks[0], Q.bid), np.where(rows, marks[1], Q.ask))
    np.testing.assert_array_equal(bid, np.where(rows, np.nan, Q.bid))
    np.testing.assert_array_equal(ask, np.where(rows, np.nan, Q.ask))
    assert counts["sentinel"] == rows.sum()


def test_a_day_of_marks_has_no_price():
    assert estimate_order_book(ROW, [-1] * 1000, [-1] * 1000).windows[0].estimate is None


def test_marks_do_not_make_zero_a_price():
    counts = cleaned(np.select([ROW < 100, ROW < 200], [-1, 0], Q.bid), Q.ask)[2]
    assert (counts["sentinel"], counts["zero"]) == (100, 100)


def test_a_mark_withdraws_a_standing_quote():
    bid, _, _ = cleaned(np.select([ROW < 5, ROW == 8], [Q.bid, -1], np.nan), Q.ask + 1, True)
    assert np.isnan(bid).tolist() == (ROW >= 8).tolist()


RNG = np.random.default_rng(0)
TICKS = np.cumsum(RNG.integers(-1, 2, 1000)) / 4
FAR = RNG.random((2, 1000)) < 0.5
DAILY = 100 * np.exp(np.cumsum(0.02 * RNG.standard_t(3, 1000)))
ONE_INSTRUMENT = {
    "a spread that touches -1": (TICKS - TICKS.min() - 1, TICKS - TICKS.min() - 0.75),
    "a spread below zero": (Q.bid - 130, Q.ask - 130),
    "a spread that jumps below zero and stays": (
        np.where(ROW < 500, Q.bid - 90, -3),
        np.where(ROW < 500, Q.ask - 90, -2.9),
    ),
    "a reverse split": (Q.bid * np.where(ROW < 900, 1, 200), Q.ask * np.where(ROW < 900, 1, 200)),
    "asks below zero, in whole ticks": (np.full(1000, np.nan), 4 * TICKS - 500),
    "a locked book below zero": (TICKS - 90, TICKS - 90),
    "asks that look like nines": (np.full(1000, np.nan), 999.5 + TICKS / 100),
    "a thin venue": (Q.bid - 6 * FAR[0], Q.ask + 4 * FAR[1]),
    "a thin venue's asks": (np.full(1000, np.nan), Q.ask + 8 * FAR[1]),
    "a price that flips by a tick": (5 + FAR[0] / 100, 5 + FAR[0] / 100),
    "daily quotes": (DAILY, DAILY + 0.01),
    "a noisy peg": (1 + RNG.normal(0, 0.01, 1000) + np.array([[0], [1e-5]])),
}


@pytest.mark.parametrize("name", ONE_INSTRUMENT)
def test_one_instrument_has_neither_marks_nor_hops(name):
    assert cleaned(*ONE_INSTRUMENT[name])[2]["sentinel"] == 0


@pytest.mark.parametrize(
    "shifts",
    [[0, 0.7], [0, 0, 0, 0, 0, 50], [-99.5, -95], 10 * np.arange(5), np.geomspace(1, 900, 60)],
    ids=len,
)
def test_rows_of_several_instruments_are_refused(shifts):
    shift = np.random.default_rng(1).choice(shifts, 1000)
    with pytest.raises(InvalidInputError, match="symbol_column"):
        estimate_order_book(Q.time, Q.bid + shift, Q.ask + shift)


def test_a_whole_market_is_refused():
    scale = np.random.default_rng(1).lognormal(size=1000)
    with pytest.raises(InvalidInputError, match="several instruments"):
        estimate_order_book(Q.time, Q.bid * scale, Q.ask * scale)


def test_one_side_of_two_instruments_is_refused():
    with pytest.raises(InvalidInputError, match="several instruments"):
        estimate_order_book(Q.time, ask=Q.ask * np.where(FAR[0], 1, 2.4))


@given(
    time=st.integers(-(10**19), 10**19) | st.floats() | st.floats(0, 2e9),
    unit=st.sampled_from([None, "s", "ms", "ns"]),
)
def test_one_time_reads_as_in_a_column(time, unit):
    def read(times):
        try:
            nanoseconds, clock = read_times(times, unit, None)
        except InvalidInputError as error:
            return error.field
        return nanoseconds[0], clock

    assert read([time]) == read([time, time])


NEW_YORK = ZoneInfo("America/New_York")
WALL = [datetime(2024, 7, 1, 9, 20) + timedelta(seconds=k) for k in range(1000)]
AWARE = [time.replace(tzinfo=NEW_YORK) for time in WALL]


@pytest.mark.parametrize(
    ("time", "zone"),
    [
        (np.array(WALL, "datetime64[s]"), "America/New_York"),
        (WALL, "-04:00"),
        (pl.Series(WALL), "America/New_York"),
        (AWARE, None),
        (pl.Series(WALL).dt.replace_time_zone("America/New_York"), None),
        (pa.array(AWARE), None),
        ([time.astimezone(ZoneInfo("Asia/Tokyo")) for time in AWARE], "America/New_York"),
    ],
    ids=["numpy", "naive", "polars", "aware", "polars zoned", "arrow zoned", "another zone"],
)
def test_local_and_zoned_dates_mean_the_same(time, zone):
    result = estimate_order_book(time, Q.bid, Q.ask, time_zone=zone, trading_hours="09:30-16:00")
    assert result.windows[0].start == "2024-07-01T09:30:00-04:00"
    assert result.cleaning.outside_hours == 600


@pytest.mark.parametrize(
    ("time", "options", "field"),
    [
        ([datetime(2024, 11, 3, 1, 30)] * 2, {"time_zone": "America/New_York"}, "time_zone"),
        ([datetime(2024, 3, 10, 2, 30)] * 2, {"time_zone": "America/New_York"}, "time_zone"),
        ([WALL[0], AWARE[1]], {}, "time[1]"),
        (
            [AWARE[0], AWARE[1].astimezone(timezone(timedelta(hours=1)))],
            {"trading_hours": "09:30-16:00"},
            "time_zone",
        ),
        ([17 * 10**11, 17 * 10**14], {}, "time[1]"),
    ],
    ids=["twice", "skipped", "half zoned", "two zones", "two units"],
)
def test_times_that_read_in_two_ways_are_refused(time, options, field):
    with pytest.raises(InvalidInputError) as caught:
        estimate_order_book(time, [1, 1], [2, 2], **options)
    assert caught.value.field == field
