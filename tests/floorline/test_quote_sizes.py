"""The sizes at the best quotes, in each layout that has them."""

import json

import pytest

from floorline.operations.books import read_book
from floorline.reading.files import Upload
from floorline.schemas.files import QuoteFileOptions
from tests.floorline.quotes import ROWS, iso, lines
from tests.floorline.reading import LIMITS, book_of


def with_header(header):
    """It names the time, the ask, its size, the bid and its size."""
    return lines(header, lambda t, b, a: f"{t},{a},7,{b},3")


LAYOUTS = {
    "plain": with_header("time,ask,ask_size,bid,bid_size"),
    "plain, other words": with_header("Time,Offer,Offer Qty,Bid,Bid Qty"),
    "best": with_header("time,best_ask,best_ask_size,best_bid,best_bid_size"),
    "databento": with_header("ts_recv,ask_px_00,ask_sz_00,bid_px_00,bid_sz_00"),
    "tardis": with_header("local_timestamp,ask_price,ask_amount,bid_price,bid_amount"),
    "tardis snapshot": with_header(
        "local_timestamp,asks[0].price,asks[0].amount,bids[0].price,bids[0].amount"
    ),
    "binance": with_header(
        "transaction_time,best_ask_price,best_ask_qty,best_bid_price,best_bid_qty"
    ),
    "taq from R": with_header("DT,OFR,OFRSIZ,BID,BIDSIZ"),
    "dukascopy": with_header("timestamp,askPrice,askVolume,bidPrice,bidVolume"),
    "taq from WRDS": lines(
        "DATE,TIME_M,SYM_ROOT,BID,BIDSIZ,ASK,ASKSIZ",
        lambda t, b, a: f"20240102,{iso(t)[11:]},S,{b},3,{a},7",
    ),
    "refinitiv": lines(
        "#RIC,Date-Time,Bid Price,Bid Size,Ask Price,Ask Size",
        lambda t, b, a: f"S,{iso(t)}Z,{b},3,{a},7",
    ),
    "binance without a header": lines("", lambda t, b, a: f"1,{b},3,{a},7,{t},{t}"),
    "binance stream": lines(
        "", lambda t, b, a: json.dumps({"s": "S", "b": b, "B": "3", "a": a, "A": "7", "T": t})
    ),
    "databento as JSON": lines(
        "",
        lambda t, b, a: json.dumps(
            {"ts_recv": t, "levels": [{"bid_px": b, "ask_px": a, "bid_sz": 3, "ask_sz": 7}]}
        ),
    ),
    "long": lines("time,price,side,size", lambda t, b, a: f"{t},{b},bid,3\n{t},{a},ask,7"),
    "decimal commas": with_header("time,ask,ask_size,bid,bid_size")
    .replace(",7,", ",7.0,")
    .translate({ord(","): ";", ord("."): ","}),
}


def sizes(book):
    return [book.frame[name].drop_nulls().to_list() for name in ("bid_size", "ask_size")]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_sizes_are_read_without_options(layout):
    assert sizes(book_of(LAYOUTS[layout])) == [[3] * len(ROWS), [7] * len(ROWS)]


def test_lobsters_sizes():
    files = {"message": Upload(b"34200,1,1,1,1,1\n"), "orderbook": Upload(b"10100,7,10000,3\n")}
    assert sizes(read_book(files, QuoteFileOptions(), {}, LIMITS)) == [[3], [7]]


def test_sizes_under_other_names_can_be_named():
    book = book_of(with_header("time,ask,sell,bid,buy"), bid_size_column="buy", ask_size_column="3")
    assert sizes(book) == [[3] * len(ROWS), [7] * len(ROWS)]


def test_sizes_that_cannot_be_read_are_no_reason_to_refuse_the_quotes():
    assert sizes(book_of("time,bid,ask,bid_size,ask_size\n1,9,10,3,7\n2,9,10,lots,7\n")) == [
        [3],
        [7, 7],
    ]
    assert "bid_size" not in book_of("time,bid,ask,Bid Size,bid-size\n1,9,10,3,4\n").frame
