"""Instruments are kept apart, or refused: within a file, between files and in batches."""

import json

import polars as pl
import pytest

from floorline.operations.books import join_books
from tests.floorline.quotes import ROWS, iso, lines
from tests.floorline.reading import book_of, refusal, warned
from tests.helpers import ORDER_BOOK, problem


def two(header, first, second):
    return lines(
        f"{header},time,bid,ask",
        lambda t, b, a: f"{first},{t},{b},{a}\n{second},{t},{b + 9:.2f},{a + 9:.2f}",
    )


def one(shift=0, first=0, last=399):
    rows = lines("", lambda t, b, a: f"{t},{b + shift:.2f},{a + shift:.2f}").split("\n")
    return "\n".join(["time,bid,ask", *rows[first : last + 1]])


def tardis(exchange):
    header = "exchange,symbol,local_timestamp,bid_price,ask_price"
    return lines(header, lambda t, b, a: f"{exchange},S,{t}000,{b},{a}")


def symbols(book):
    return book.frame["symbol"].unique(maintain_order=True).to_list()


@pytest.mark.parametrize(
    ("header", "first", "second", "expected"),
    [
        *((name, "A", "B", ["A", "B"]) for name in ("instId", "ISIN", "Currency Pair", "contract")),
        ("sym_root,sym_suffix", "BRK,NA", "BRK,B", ["BRK", "BRK.B"]),
        ("symbol,expiry", "ES,2024-03", "ES,2024-06", ["ES 2024-03", "ES 2024-06"]),
        ("symbol,expiry", "ES,2024-03", "NQ,2024-03", ["ES", "NQ"]),
        ("symbol,market_type", "S,spot", "S,swap", ["S spot", "S swap"]),
    ],
)
def test_columns_that_name_the_instrument(header, first, second, expected):
    assert symbols(book_of(two(header, first, second))) == expected


def test_columns_of_measurements_name_none():
    text = lines("stock,maturity,time,bid,ask", lambda t, b, a: f"{2 * b},{t},{t},{b},{a}")
    assert "symbol" not in book_of(text).frame


@pytest.mark.parametrize(
    ("name", "symbol"),
    [
        ("data/MSFT_2024-01-02.csv", "MSFT"),
        ("C:\\ticks\\EURUSD_202401020000_202401022359.csv", "EURUSD"),
        ("DAT_ASCII_GBPJPY_T_202401.csv", "GBPJPY"),
        ("BTC-USD_quotes.csv.gz", "BTC-USD"),
        ("quotes_2024-01-02.csv", None),
        ("QUOTES_20240102.CSV", None),
        ("PART1.csv", None),
    ],
)
def test_a_symbol_in_the_files_name(name, symbol):
    frame = book_of(one(), name).frame
    assert (frame["symbol"][0] if "symbol" in frame else None) == symbol


def test_an_unknown_column_of_symbols_is_asked_for(client):
    text = two("paper", "A", "B")
    assert "symbol_column" in problem(client.post(ORDER_BOOK, content=text))["detail"]
    assert symbols(book_of(text, symbol_column="paper")) == ["A", "B"]


def test_files_without_symbols_must_not_overlap():
    assert "symbol_column" in refusal(join_books, [book_of(one()), book_of(one(0.01, 100))])
    archives = [book_of(one(), f"{market}/ETHUSDT-2024-01-02.csv") for market in ("spot", "um")]
    assert "overlap" in refusal(join_books, archives)
    assert join_books([book_of(one(last=200)), book_of(one(first=198))]).frame.height == 403
    sides = [book_of(one().replace(side, "size")) for side in ("bid", "ask")]
    assert join_books(sides).frame.height == 800


def test_spot_and_futures_are_kept_apart_and_spot_exchanges_merged():
    def joined(*exchanges, **options):
        return symbols(join_books([book_of(tardis(name), **options) for name in exchanges]))

    assert joined("okex", "okex-swap") == ["okex:S", "okex-swap:S"]
    assert joined("kucoin", "bybit") == ["kucoin:S", "bybit:S"]
    assert joined("okex", "kucoin") == joined("okex-swap") == ["S"]
    assert joined("okex", "okex-swap", exchange="okex") == ["S"]


@pytest.fixture
def batch(cli, tmp_path, in_threads):
    def run(files, *options):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        out = tmp_path / "out"
        cli("batch", *(tmp_path / name for name in files), "--output", out, *options)
        report = json.loads((out / "report.json").read_text())
        return pl.read_parquet(out / "results.parquet"), report

    return run


def failed(report):
    return {error["input"].rpartition("/")[2]: error["detail"] for error in report["errors"]}


def test_a_batch_keeps_instruments_apart(batch):
    not_firm = lines(
        "DT,SYMBOL,BID,OFR,QU_COND", lambda t, b, a: f"{t},T,{b},{a},{'RN'[t > ROWS[349][0]]}"
    )
    files = {"AAA_2024-01-02.csv": one(), "BBB_2024-01-02.csv": one(9), "taq.csv": not_firm}
    files |= {"spot.csv": tardis("okex"), "swap.csv": tardis("okex-swap")}
    table, report = batch(files | {"a.csv": one(), "b.csv": one(0.01)}, "--window", "1h")
    assert table["symbol"].to_list() == ["AAA", "BBB", "T", "okex-swap:S", "okex:S"]
    assert table["mid"][1] - table["mid"][0] == pytest.approx(9)
    assert failed(report).keys() == {"a.csv", "b.csv"}
    assert "symbol_column" in failed(report)["a.csv"]
    assert (report["cleaning"]["rows"], report["cleaning"]["not_firm"]) == (2000, 50)


def test_a_batch_takes_symbols_and_dates_from_folders(batch):
    text = lines("time,bid,ask", lambda t, b, a: f"{iso(t)[11:]},{b},{a}")
    names = (f"ticker={symbol}/date=2024-01-0{day}/0.csv" for symbol in "AB" for day in "23")
    table, _ = batch(dict.fromkeys(names, text), "--window", "1h")
    starts = [f"2024-01-0{day}T14:00:00Z" for day in "23"]
    assert table.select("symbol", "start").rows() == [(s, start) for s in "AB" for start in starts]


def test_a_batch_refuses_the_file_whose_epochs_are_in_another_unit(batch):
    def delays(hour, divisor):
        return lines("x,y", lambda t, b, _: f"{(t + hour * 3_600_000) / divisor},{b}")

    _, report = batch({"a.csv": delays(0, 1), "b.csv": delays(1, 1000), "c.csv": delays(2, 1)})
    assert failed(report) == {"b.csv": "its epoch times are not in ms, as the other files' are"}


def test_doubtful_symbols_are_warned_of():
    book = book_of(two("symbol", "Nestlé", "NESTLÉ").encode("cp1252"))
    assert warned(book).keys() == {"encoding_guessed", "similar_groups"}
