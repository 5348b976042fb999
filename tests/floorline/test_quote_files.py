"""Each vendor's layout, filled with simulated quotes."""

import gzip
import json

import numpy as np
import polars as pl
import pytest

from estimators import estimate_order_book, simulate_quotes
from tests.floorline.quotes import ASK, BID, MS, OPENING, ROWS, iso, lines
from tests.helpers import ORDER_BOOK, answer, problem

EXPECTED = estimate_order_book(MS, BID, ASK, window=60).windows
LAYOUTS = {
    "plain": lines("Time,Ask,Bid", lambda t, b, a: f"{iso(t)},{a},{b}"),
    "plain without a header": lines("", lambda t, b, a: f"{t},{b},{a}"),
    "databento raw": lines(
        "ts_recv,ts_event,price,bid_px_00,ask_px_00",
        lambda t, b, a: f"{t}000000,0,1,{round(b * 1e9)},{round(a * 1e9)}",
    ),
    "databento dates with integer prices": lines(
        "ts_event,bid_px_00,ask_px_00",
        lambda t, b, a: f"{iso(t)}Z,{round(b * 1e9)},{round(a * 1e9)}",
    ),
    "databento epochs with decimals": lines(
        "ts_recv,bid_px_00,ask_px_00", lambda t, b, a: f"{t}000000,{b:.9f},{a:.9f}"
    ),
    "tardis": lines(
        "exchange,symbol,timestamp,local_timestamp,ask_price,bid_price",
        lambda t, b, a: f"x,S,0,{t}000,{a},{b}",
    ),
    "tardis snapshot": lines(
        "local_timestamp,asks[0].price,bids[0].price", lambda t, b, a: f"{t}000,{a},{b}"
    ),
    "binance archive": lines(
        "update_id,best_bid_price,best_bid_qty,best_ask_price,best_ask_qty,transaction_time,event_time",
        lambda t, b, a: f"1,{b},5,{a},5,{t},{t + 9}",
    ),
    "binance archive without a header": lines("", lambda t, b, a: f"1,{b},5,{a},5,{t},{t + 9}"),
    "binance stream": lines(
        "",
        lambda t, b, a: json.dumps(
            {"data": {"s": "S", "B": "1", "b": str(b), "A": "1", "a": str(a), "T": t}}
        ),
    ),
    "taq": lines(
        "DT,EX,BID,BIDSIZ,OFR,OFRSIZ,SYMBOL", lambda t, b, a: f"{iso(t, -5)}-05:00,N,{b},1,{a},1,S"
    ),
    "dukascopy": lines("timestamp,askPrice,bidPrice,askVolume", lambda t, b, a: f"{t},{a},{b},1"),
    "metatrader": lines(
        "<DATE>\t<TIME>\t<BID>\t<ASK>\t<LAST>",
        lambda t, b, a: f"2024.01.02\t{iso(t)[11:]}\t{b}\t\t\n2024.01.02\t{iso(t)[11:]}\t\t{a}\t",
    ),
    "a date beside seconds": lines(
        "date,time,bid,ask", lambda t, b, a: f"20240102,{t % 86_400_000 / 1000},{b},{a}"
    ),
    "databento through pandas": lines(
        "ts_recv,bid_px_00,ask_px_00", lambda t, b, a: f"{t}000000,{b * 1e9:.0f}.0,{a * 1e9:.0f}.0"
    ),
    "long": lines("time,price,side", lambda t, b, a: f"{t},{b},BUY\n{t},{a},ask"),
    "json": json.dumps({"time": MS.tolist(), "bid": BID.tolist(), "ask": ASK.tolist()}),
}


def post(client, body, **options):
    return client.post(ORDER_BOOK, content=body, params={"window": "1min", **options})


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_is_read_without_options(client, layout):
    result = answer(post(client, LAYOUTS[layout]))
    assert [w["estimate"] for w in result["windows"]] == pytest.approx(
        [w.estimate for w in EXPECTED], abs=1e-9
    )
    assert result["windows"][0]["start"] in ("2024-01-02T14:30:00Z", "2024-01-02T09:30:00-05:00")
    assert (result["cleaning"]["empty"], result["warnings"]) == (0, [])


def lobster(rows, name="SIM_2024-01-02_34200000_57600000_message_1.csv.gz"):
    """Rows of time, type, message price, bid and ask."""
    message = "".join(
        f"{34_200 + (t - OPENING) / 1000:.3f},{kind},1,1,{price},1,null\n"
        for t, kind, price, _, _ in rows
    )
    book = "".join(f"{ask},1,{bid},1\n" for *_, bid, ask in rows)
    return {"message": (name, gzip.compress(message.encode())), "orderbook": ("book.csv", book)}


LOBSTER = [(t, 1, 1, round(b * 1e4), round(a * 1e4)) for t, b, a in ROWS]


def test_a_lobster_pair(client, cli, tmp_path):
    files = lobster(LOBSTER)
    first, _ = answer(client.post(f"{ORDER_BOOK}?window=60", files=files))["windows"]
    assert (first["symbol"], first["start"]) == ("SIM", "2024-01-02T09:30:00-05:00")
    assert first["estimate"] == pytest.approx(EXPECTED[0].estimate, abs=1e-9)
    name, content = files["message"]
    (tmp_path / name).write_bytes(content)
    (tmp_path / name.replace("message", "orderbook")).write_text(files["orderbook"][1])
    assert (
        json.loads(cli("order-book", tmp_path / name, "--window", 60, "--json")[1])["windows"][0]
        == first
    )


def test_lobsters_halts_and_sentinels(client):
    rows = list(LOBSTER)
    rows[5] = (*rows[5][:4], 9_999_999_999)
    for row, mark in ((100, -1), (105, 0), (110, 1)):
        rows[row] = (rows[row][0], 7, mark, *rows[row][3:])
    result = answer(client.post(ORDER_BOOK, files=lobster(rows, "message.csv")))
    assert (result["cleaning"]["halted"], result["cleaning"]["sentinel"]) == (10, 1)
    assert 34_200 <= result["windows"][0]["start"] < 34_210


def test_databentos_mark_for_no_quote(client):
    text = LAYOUTS["databento raw"] + f"\n{MS[-1]}000000,0,1,9223372036854775807,100000000000"
    assert answer(post(client, text))["cleaning"]["sentinel"] == 1


def test_trading_hours_go_by_the_files_own_clock_or_the_given_zone(client):
    for layout, zone in (("taq", {}), ("dukascopy", {"time_zone": "America/New_York"})):
        (window,) = answer(post(client, LAYOUTS[layout], trading_hours="09:31-16:00", **zone))[
            "windows"
        ]
        assert window["start"] == "2024-01-02T09:31:00-05:00"
    local = answer(post(client, LAYOUTS["plain"], time_zone="Europe/Oslo"))
    assert local["windows"][0]["start"] == "2024-01-02T14:30:00+01:00"


def test_clear_errors(client):
    files = lobster(LOBSTER) | {"orderbook": lobster(LOBSTER[1:])["orderbook"]}
    assert "399 rows and message has 400" in problem(client.post(ORDER_BOOK, files=files))["detail"]
    assert "LOBSTER" in problem(post(client, files["message"][1]))["detail"]
    spot = lines("", lambda t, b, a: json.dumps({"u": 1, "s": "S", "b": str(b), "a": str(a)}))
    assert "no time" in problem(post(client, spot))["detail"]
    for request, field in (
        ({"time": [1, 2], "bid": [1]}, "bid"),
        ({"time": [1, 2]}, "bid"),
        ({"time": [1], "ask": [True]}, "ask[0]"),
        ({"time": [1], "ask": [1], "windwo": 5}, "windwo"),
        ({"time": [1], "ask": [1], "window": "soon"}, "window"),
        ({"time": [1], "ask": [1], "time_zone": "../../etc/passwd"}, "time_zone"),
    ):
        assert problem(client.post(ORDER_BOOK, json=request))["field"] == field


def test_a_long_json_request_keeps_its_nanoseconds_and_its_symbol(client):
    quotes = simulate_quotes(windows=1, quotes_per_window=20_000)
    time = OPENING * 10**6 + 1 + np.arange(20_000)
    request = {
        "symbol": "S",
        "time": time.tolist(),
        "bid": quotes.bid.tolist(),
        "ask": quotes.ask.tolist(),
    }
    (window,) = answer(client.post(ORDER_BOOK, json=request))["windows"]
    assert (window["symbol"], window["start"]) == ("S", "2024-01-02T14:30:00.000000001Z")
    assert (
        window["estimate"] == estimate_order_book(time, quotes.bid, quotes.ask).windows[0].estimate
    )


def test_several_files_are_joined_whatever_their_units(cli, tmp_path):
    frame = pl.DataFrame(ROWS, ["time", "bid", "ask"], orient="row")
    frame[:150].write_csv(tmp_path / "a.csv")
    frame[150:].with_columns(pl.col("time") * 1000).write_parquet(tmp_path / "b.parquet")
    _, out, _ = cli(
        "order-book", tmp_path / "a.csv", tmp_path / "b.parquet", "--window", "1min", "--json"
    )
    assert [w["estimate"] for w in json.loads(out)["windows"]] == [w.estimate for w in EXPECTED]
