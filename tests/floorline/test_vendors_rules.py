"""What vendors' files hold beside good quotes, and data that are no quotes at all."""

import json

import numpy as np
import pytest

from tests.floorline.quotes import ROWS, iso, lines, quotes_in
from tests.floorline.reading import book_of, refusal, warned, zipped
from tests.helpers import ORDER_BOOK, answer, codes


def messages(*writers):
    return lines("", lambda *row: "\n".join(json.dumps(write(*row)) for write in writers))


def book_ticker(t, b, a):
    return {"data": {"e": "bookTicker", "s": "S", "b": str(b), "a": str(a), "T": t}}


def trade(t, b, a):
    return {"data": {"e": "trade", "s": "S", "b": 881, "a": 882, "p": str(a), "T": t}}


def depth_update(t, b, a):
    return {"data": {"e": "depthUpdate", "s": "S", "b": [[b, 1]], "a": [[a, 0]], "T": t}}


def clock(t):
    return iso(t, -5)[11:]


def digits(t):
    return clock(t).replace(":", "").replace(".", "") + "000000"


DATABENTO = "ts_recv,publisher_id,action,flags,bid_px_00,ask_px_00"
MIXED = {
    "binance": (messages(trade, book_ticker, depth_update), {"not_quotes": 800}),
    "a stream with heartbeats": (
        messages(
            lambda t, b, a: {"type": "heartbeat", "time": f"{iso(t)}Z"},
            lambda t, b, a: {"type": "ticker", "time": f"{iso(t)}Z", "best_bid": b, "best_ask": a},
        ),
        {"not_quotes": 400},
    ),
    "refinitiv": (
        lines(
            "#RIC,Date-Time,Type,Price,Bid Price,Ask Price",
            lambda t, b, a: f"S.N,{iso(t)}Z,Trade,{a},,\nS.N,{iso(t)}Z,Quote,,{b},{a}",
        ),
        {"not_quotes": 400},
    ),
    "wrds": (
        lines(
            "date,time_m,ex,bid,ask,qu_cond,qu_cancel,sym_root,sym_suffix",
            lambda t, b, a: "\n".join(
                f"20240102,{clock(t)},N,{quote},S,"
                for quote in (f"{b},{a},R,", f"{a},{a + 1},U,", f"{a},{a + 1},R,B")
            ),
        ),
        {"not_firm": 800},
    ),
    "nyse": (
        lines(
            "Time|Exchange|Symbol|Bid_Price|Offer_Price|Quote_Condition",
            lambda t, b, a: f"{digits(t)}|N|S|{b}|{a}|R\n{digits(t)}|P|S|{a}|{a}|N",
        )
        + "\nEND|20240102|800|||\n",
        {"not_firm": 400},
    ),
    "databento": (
        lines(DATABENTO, lambda t, b, a: f"{t}000000,1,T,0,{a},{a}\n{t}000000,1,C,130,{b},{a}"),
        {"mid_event": 400},
    ),
    "databento without the flag": (lines(DATABENTO, lambda t, b, a: f"{t},1,A,0,{b},{a}"), {}),
    "databento's tbbo": (lines(DATABENTO, lambda t, b, a: f"{t},1,T,{t % 2 * 128},{b},{a}"), {}),
    "databento's json": (
        messages(
            lambda t, b, a: {
                "hd": {"ts_event": f"{t}000000", "publisher_id": 1, "instrument_id": 5},
                "levels": [{"bid_px": str(round(b * 1e9)), "ask_px": str(round(a * 1e9))}, {}],
            }
        ),
        {},
    ),
    "trades with the standing quotes": (
        lines("time,type,trade_id,price,bid,ask", lambda t, b, a: f"{t},trade,1,{a},{b},{a}"),
        {},
    ),
    "quotes that say whether they are snapshots": (
        lines("time,is_snapshot,bid,ask", lambda t, b, a: f"{t},false,{b},{a}"),
        {},
    ),
    "metatrader's table": (
        lines("time,bid,ask,time_msc", lambda t, b, a: f"{t // 1000},{b},{a},{t}"),
        {},
    ),
    "histdata": (lines("", lambda t, b, a: f"20240102 {digits(t + 18 * 10**6)[:9]},{b},{a},0"), {}),
}


@pytest.mark.parametrize("name", MIXED)
def test_only_good_quotes_are_taken_and_the_rest_is_counted(name):
    text, left_out = MIXED[name]
    book = book_of(text)
    assert (quotes_in(book), book.left_out, book.warnings) == (ROWS, left_out, ())


def test_the_response_counts_what_the_reader_left_out(client):
    result = answer(client.post(ORDER_BOOK, content=MIXED["wrds"][0]))
    assert (result["cleaning"]["rows"], result["cleaning"]["not_firm"]) == (1200, 800)
    assert (result["sources"][0]["rows"], result["windows"][0]["start"][-6:]) == (1200, "-05:00")


def test_a_fault_is_named_by_its_row_in_the_file():
    text = MIXED["refinitiv"][0] + "\nS.N,2024-01-02T14:40:00Z,Quote,,oops,1"
    assert "row 801 (line 802), column Bid Price" in refusal(book_of, text)


def test_nyses_day_may_come_from_the_files_name():
    text = MIXED["nyse"][0].partition("\nEND")[0]
    assert quotes_in(book_of(zipped({"SPLITS_US_ALL_BBO_S_20240102": text}))) == ROWS
    assert "not firm" in refusal(book_of, text.replace("|R", "|N"))


def test_databentos_publishers_are_venues_and_its_doubts_are_passed_on():
    book = book_of(lines(DATABENTO, lambda t, b, a: f"{t},39,A,128,{b},{a}\n{t},41,A,132,{b},{a}"))
    assert book.frame["venue"].unique().sort().to_list() == ["39", "41"]
    assert "400 row(s)" in warned(book)["doubtful_book"]


def test_zero_is_a_price_for_databento_alone(client):
    def window(header):
        text = lines(header, lambda t, b, a: f"{t},0.0,{0.05 * (1 + t % 2)}")
        return answer(client.post(ORDER_BOOK, content=text))["windows"][0]

    assert window("ts_recv,bid_px_00,ask_px_00")["bid"]["quote"] == 0
    assert codes(window("time,bid,ask")) == ["one_side_only"]


def test_a_locked_tick_leaves_the_other_side_standing(client):
    rows = [f"2024.01.02\t09:00:{k:02}\t\t{1.5 + k % 2}" for k in range(1, 60)]
    text = "\n".join(["<DATE>\t<TIME>\t<BID>\t<ASK>", "2024.01.02\t09:00:00\t1.5\t1.5", *rows])
    (window,) = answer(client.post(ORDER_BOOK, content=text))["windows"]
    assert (window["bid"]["quote"], window["spread"]) == pytest.approx((1.5, 29 / 59))


BUYS = dict(zip((t for t, _, _ in ROWS), np.random.default_rng(0).random(400) < 0.5, strict=True))
LONG = "time,side,price,size"
OTHER_DATA = {
    "trades by their prices": (
        lines(LONG, lambda t, b, a: f"{t},buy,{a},1" if BUYS[t] else f"{t},sell,{b},1"),
        "trades",
    ),
    "trades by a column": (
        lines("id,price,qty,time,is_buyer_maker", lambda t, b, a: f"1,{a},1,{t},true"),
        "trades",
    ),
    "a few trades": ("timestamp,id,side,price,amount\n1,7,buy,5.1,1\n2,8,sell,5,1", "trades"),
    "a stream of trades": (messages(trade), "trades"),
    "databento's trades": (
        lines("ts_recv,publisher_id,action,side,price", lambda t, b, a: f"{t},1,T,B,{a}"),
        "trades",
    ),
    "databento's orders": (
        lines("ts_recv,publisher_id,action,side,price", lambda t, b, a: f"{t},1,A,B,{a}"),
        "depth",
    ),
    "depth with removals": (
        lines(LONG, lambda t, b, a: f"{t},bid,{b},2\n{t},ask,{a},{t % 9}"),
        "depth",
    ),
    "a ladder of levels": (
        lines(LONG, lambda t, b, a: f"{t},bid,{b},2\n{t},bid,{b - 1},2\n{t},ask,{a},2"),
        "depth",
    ),
    "a stream of both": (messages(trade, depth_update), "trades"),
    "a stream of depth": (messages(depth_update), "depth"),
    "changes of a book": (
        messages(
            lambda t, b, a: {
                "isSnapshot": False,
                "localTimestamp": t,
                "bids": [{"price": b}],
                "asks": [{"price": a}],
            }
        ),
        "depth",
    ),
    "bars": (lines("time,open,high,low,close", lambda t, b, a: f"{t},{b},{a},{b},{a}"), "bars"),
}


@pytest.mark.parametrize("name", OTHER_DATA)
def test_other_data_are_refused_and_the_right_ones_named(name):
    text, kind = OTHER_DATA[name]
    what, _, remedy = refusal(book_of, text).partition("not best quotes")
    assert kind in what
    assert "bookTicker" in remedy


def test_a_price_and_a_size_without_a_header_are_no_bid_and_ask():
    assert "Trades" in refusal(book_of, lines("", lambda t, b, a: f"{t},{a},{200 + t % 997}"))


def test_quotes_whose_sides_are_called_buy_and_sell_are_quotes():
    text = lines(LONG, lambda t, b, a: f"{t},buy,{b},1" if BUYS[t] else f"{t},sell,{a},1")
    assert book_of(text).frame.height == 400


@pytest.mark.parametrize(
    "header",
    [
        "TIME_M,EX,SYM_ROOT,BID,ASK,BIDSIZ,QU_COND,BEST_BID,BEST_ASK,BEST_BIDSIZ",
        "Time,Exchange,Symbol,Bid_Price,Offer_Price,Bid_Size,Quote_Condition,Best_Bid_Price,"
        "Best_Offer_Price,Best_Bid_Size",
    ],
)
def test_an_nbbo_file_is_one_book_of_its_best_prices(header):
    rows = "09:30:00,N,A,9.90,10.30,1,R,10.00,10.10,7\n09:30:01,Z,A,0,0,2,L,10.01,10.10,8\n"
    frame = book_of(f"{header}\n{rows}").frame
    assert frame.select("bid", "ask", "bid_size").rows() == [(10, 10.1, 7), (10.01, 10.1, 8)]
    assert "venue" not in frame.columns


def test_a_quote_that_is_firm_on_one_side_counts():
    rows = "".join(f"09:30:0{k},N,A,10.0{k},0,{code}\n" for k, code in enumerate("RYL"))
    book = book_of(f"TIME_M,EX,SYM_ROOT,BID,ASK,QU_COND\n{rows}")
    assert (book.frame["bid"].to_list(), book.left_out) == ([10, 10.01], {"not_firm": 1})
