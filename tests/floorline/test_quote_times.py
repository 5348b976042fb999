"""The clock of a file of quotes."""

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.floorline.quotes import ASK, BID, MS, ROWS, iso, lines, quotes_in
from tests.floorline.reading import book_of, refusal, warned
from tests.helpers import ORDER_BOOK, answer, written

DAY = 86_400_000


def clock(t):
    return iso(t)[11:]


def digits(t):
    return clock(t).replace(":", "").replace(".", "")


@pytest.mark.parametrize(
    ("header", "cells", "options"),
    [
        ("date,Uhrzeit", lambda t: f"2024-01-02,{clock(t)}", {}),
        ("trade_date,expiry,time", lambda t: f"20240102,2024-03-15,{clock(t)}", {}),
        ("day,time", lambda t: f"2024-01-02,{t % DAY / 1000}", {}),
        ("date,time", lambda t: f"{iso(t)},{clock(t)}", {}),
        ("date,time", lambda t: f"2024.01.02,0D{clock(t)}000000", {}),
        ("date,time", lambda t: f"20240102,{digits(t)}", {}),
        ("date,time", lambda t: f"20240102,{digits(t)}000", {}),
        ("date,time", lambda t: f"20240102,{t % DAY}", {"time_unit": "ms"}),
        ("a,b,c", lambda t: f"2023-01-01,2024-01-02,{clock(t)}", {"time_column": "b,c"}),
        ("time", lambda t: f"{iso(t, -6)} CST", {"time_zone": "America/Chicago"}),
        ("time", lambda t: f"{iso(t, -5)} EST", {}),
    ],
)
def test_the_whole_time_is_found(header, cells, options):
    book = book_of(lines(f"{header},bid,ask", lambda t, b, a: f"{cells(t)},{b},{a}"), **options)
    assert quotes_in(book) == ROWS
    assert "time_unit" not in book.options


def test_digits_without_a_date_are_seconds_after_midnight_unless_a_unit_is_given():
    text = lines("time,bid,ask", lambda t, b, a: f"{digits(t)},{b},{a}")
    assert book_of(text).frame["time"].to_list() == pytest.approx(MS % DAY / 1000, abs=1e-6)
    assert "clock_guessed" in warned(book_of(text))
    assert book_of(text, time_unit="ms").frame["time"][0] == int(digits(ROWS[0][0]))


@pytest.mark.parametrize(
    ("header", "cells", "cause"),
    [
        ("date,sent,seen", lambda t: f"2024-01-02,{clock(t)},{clock(t)}", "among sent, seen"),
        ("date,event_ns", lambda t: f"2024-01-02,{t}000000", "among event_ns"),
        ("a,b,time", lambda t: f"2023-01-01,2024-01-02,{clock(t)}", "DATE,TIME"),
        ("time", lambda t: t * (1000 if t > MS[299] else 1), "row 301 (line 302)"),
        ("time", lambda t: f"{iso(t)} CST", "time_zone"),
    ],
)
def test_a_doubtful_clock_is_refused(header, cells, cause):
    text = lines(f"{header},bid,ask", lambda t, b, a: f"{cells(t)},{b},{a}")
    assert cause in refusal(book_of, text)


def zoned(zone):
    table = pa.table({"time": pa.array(MS, pa.timestamp("ms", zone)), "bid": BID, "ask": ASK})
    return written(lambda file: pq.write_table(table, file))


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "+05:30"])
def test_a_column_keeps_its_own_zone(zone):
    book = book_of(zoned(zone))
    assert (quotes_in(book), book.options) == (ROWS, {"time_zone": zone})
    assert quotes_in(book_of(zoned(zone), time_zone="Europe/Oslo")) == ROWS


def test_an_unknown_zone_matters_only_for_trading_hours():
    assert quotes_in(book_of(zoned("tzlocal()"))) == ROWS
    assert "name the zone" in refusal(book_of, zoned("tzlocal()"), trading_hours="09:30-16:00")


def test_days_alone_are_warned_of_only_where_quotes_share_them():
    text = "date,month,symbol,bid,ask\n2024-01-02,1,A,5,6\n2024-01-02,1,B,7,8\n2024-01-03,1,A,5,6"
    assert book_of(text).warnings == ()
    assert "no_time_of_day" in warned(book_of(text.replace("B", "A").replace("month", "ms")))


@pytest.mark.parametrize(
    ("cells", "seconds"),
    [
        ([140_000_250, 140_001_500], [50_400.25, 50_401.5]),
        ([f"{h}{m:02}00" for h in (9, 10) for m in range(60)], range(32_400, 39_600, 60)),
        ([f"{h}{m:02}" for h in (9, 10) for m in range(60)], range(32_400, 39_600, 60)),
    ],
    ids=["two rows", "whole minutes", "no seconds"],
)
def test_short_and_coarse_clocks_of_digits(cells, seconds):
    book = book_of("time,bid,ask\n" + "".join(f"{cell},1,2\n" for cell in cells))
    assert book.frame["time"].to_list() == list(seconds)
    assert "clock_guessed" in warned(book)


@pytest.mark.parametrize(
    ("first", "step", "words"),
    [
        (45_356.6, 1e-5, "spreadsheet"),
        (52_200_000, 817, "milliseconds"),
        (638_452_458 * 10**9, 10**7, ".NET"),
    ],
)
def test_numbers_that_another_clock_would_write_are_warned_of(client, first, step, words):
    text = "time,bid,ask\n" + "".join(f"{first + k * step},9.9{k % 3},10.01\n" for k in range(200))
    (warning,) = answer(client.post(ORDER_BOOK, content=text))["warnings"]
    assert (warning["code"], words in warning["message"]) == ("clock_guessed", True)
    unit = "ns" if words == ".NET" else "s"
    assert answer(client.post(f"{ORDER_BOOK}?time_unit={unit}", content=text))["warnings"] == []


@pytest.mark.parametrize(
    ("time", "options", "is_doubtful"),
    [
        (str, {}, True),
        (lambda t: f"{iso(t)}Z", {}, True),
        (str, {"time_zone": "UTC"}, False),
        (lambda t: f"{iso(t, -5)}-05:00", {}, False),
        (lambda t: iso(t, -5), {}, False),
        (clock, {}, False),
    ],
)
def test_trading_hours_are_not_put_in_utc_without_a_word(time, options, is_doubtful):
    text = lines("time,bid,ask", lambda t, b, a: f"{time(t)},{b},{a}")
    book = book_of(text, trading_hours="09:30-16:00", **options)
    assert ("hours_in_utc" in warned(book)) == is_doubtful
