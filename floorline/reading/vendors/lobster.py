"""LOBSTER's pair of files: messages with the times, and the book after each."""

import re

import polars as pl

from estimators.common.time_units import DAY, SECOND
from floorline.problems import invalid
from floorline.reading.cells.columns import first_row
from floorline.reading.cells.numbers import read_numbers
from floorline.reading.roles.quotes import QuoteTable, scaled
from floorline.reading.table import Table

_PRICE_SCALE = 10_000
_HALT = 7
_TRADING_RESUMES = 1
_FILE_NAME = re.compile(r"([A-Za-z0-9.]+)_(\d{4}-\d\d-\d\d)_")


def partner_name(name: str) -> str | None:
    """The orderbook file's name that goes with a message file's."""
    head, word, tail = name.rpartition("message")
    return f"{head}orderbook{tail}" if word and "/" not in tail else None


def read_lobster(messages: Table, book: Table, file_name: str) -> QuoteTable:
    """The symbol and the date are in the file's name alone."""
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

    def numbers(table: Table, position: int) -> pl.Series:
        return read_numbers(table, table.frame.columns[position], "point")

    time = numbers(messages, 0).cast(pl.Float64)
    if (row := first_row((time < 0) | (time * SECOND > DAY))) is not None:
        raise messages.bad_cell(row, messages.frame.columns[0], "must be seconds after midnight")
    halt = (numbers(messages, 4) != _TRADING_RESUMES).set(numbers(messages, 1) != _HALT, None)
    frame = pl.DataFrame(
        {
            "time": time,
            "bid": scaled(numbers(book, 2), _PRICE_SCALE),
            "ask": scaled(numbers(book, 0), _PRICE_SCALE),
            "halted": halt.fill_null(strategy="forward").fill_null(False),
        }
    )
    used = {"time": "message 1", "bid": "orderbook 3", "ask": "orderbook 1"}
    source = messages.source(used, layout="lobster")
    named = _FILE_NAME.match(re.split(r"[/\\]", file_name)[-1])
    day = named and pl.Series([named[2]]).str.to_date("%Y-%m-%d", strict=False).cast(pl.Int64)[0]
    if not (named and day and 0 < day < 100_000):
        return QuoteTable(frame, source, offsets=None)
    nanoseconds = (pl.col("time") * SECOND).round().cast(pl.Int64) + day * DAY
    frame = frame.with_columns(time=nanoseconds.cast(pl.Datetime("ns")), symbol=pl.lit(named[1]))
    return QuoteTable(frame, source, frozenset(), time_zone="America/New_York")
