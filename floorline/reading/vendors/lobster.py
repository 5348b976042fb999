"""LOBSTER's pair of files: messages with the times, and the book after each."""

import re

import polars as pl

from estimators.common.time_units import DAY, SECOND
from estimators.order_book.cleaning.marks import LOBSTER_MARK
from floorline.problems import invalid
from floorline.reading.cells.columns import first_row
from floorline.reading.cells.numbers import read_numbers
from floorline.reading.quote_table import QuoteTable
from floorline.reading.table import Table
from floorline.reading.vendors.layout import PairLayout, scaled, sizes_in

_PRICE_SCALE = 10_000
_HALT = 7
_TRADING_RESUMES = 1
_FILE_NAME = re.compile(r"([A-Za-z0-9.]+)_(\d{4}-\d\d-\d\d)_")


class Lobster(PairLayout):
    title = "LOBSTER"
    fields = ("message", "orderbook")

    def read(self, first: Table, second: Table, first_name: str) -> QuoteTable:
        frame = _quotes(messages=first, book=second)
        used = {"time": "message 1", "bid": "orderbook 3", "ask": "orderbook 1"}
        used |= {"bid_size": "orderbook 4", "ask_size": "orderbook 2"}
        source = first.source(used, layout="lobster")
        if (named := _symbol_and_day(first_name)) is None:
            return QuoteTable(frame, source, offsets=None)
        symbol, day = named
        nanoseconds = (pl.col("time") * SECOND).round().cast(pl.Int64) + day * DAY
        frame = frame.with_columns(time=nanoseconds.cast(pl.Datetime("ns")), symbol=pl.lit(symbol))
        return QuoteTable(frame, source, frozenset(), time_zone="America/New_York")


def _quotes(messages: Table, book: Table) -> pl.DataFrame:
    if messages.frame.width not in (6, 7):
        raise invalid("message", "must have LOBSTER's 6 or 7 columns; are the two files swapped?")
    if book.frame.width % 4:
        raise invalid("orderbook", "must have LOBSTER's 4 columns for each level")
    if messages.frame.height != book.frame.height:
        raise invalid(
            "orderbook",
            f"has {book.frame.height:,} rows and message has {messages.frame.height:,}, but row k "
            "of one goes with row k of the other; send both files of one export, whole",
        )
    time = _numbers(messages, 0).cast(pl.Float64)
    if (row := first_row((time < 0) | (time * SECOND > DAY))) is not None:
        raise messages.bad_cell(row, messages.frame.columns[0], "must be seconds after midnight")
    halt = (_numbers(messages, 4) != _TRADING_RESUMES).set(_numbers(messages, 1) != _HALT, None)
    return pl.DataFrame(
        {
            "time": time,
            "bid": _prices(book, 2),
            "ask": _prices(book, 0),
            "bid_size": sizes_in(book, book.frame.columns[3], "point"),
            "ask_size": sizes_in(book, book.frame.columns[1], "point"),
            "halted": halt.fill_null(strategy="forward").fill_null(False),
        }
    )


def _numbers(table: Table, position: int) -> pl.Series:
    return read_numbers(table, table.frame.columns[position], "point")


def _prices(book: Table, position: int) -> pl.Series:
    numbers = _numbers(book, position)
    return scaled(numbers, _PRICE_SCALE, is_mark=lambda value: abs(value) == LOBSTER_MARK)


def _symbol_and_day(file_name: str) -> tuple[str, int] | None:
    """They are in the file's name alone. Days count from 1970."""
    if not (named := _FILE_NAME.match(re.split(r"[/\\]", file_name)[-1])):
        return None
    day = pl.Series([named[2]]).str.to_date("%Y-%m-%d", strict=False).cast(pl.Int64)[0]
    return (named[1], day) if day is not None and 0 < day < 100_000 else None
