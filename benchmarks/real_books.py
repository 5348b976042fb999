"""The real quotes that benchmarks read. docs/order-book-accuracy.md gives their sources."""

from pathlib import Path
from typing import Any

import polars as pl

from benchmarks.books import Book
from floorline.limits import Limits
from floorline.operations import books
from floorline.reading.paths import load, pair_up
from floorline.schemas.files import QuoteFileOptions

LIQUID = {
    "LOBSTER, AMZN": "AMZN*message*",
    "Binance, BTCUSDT": "binance*",
    "Dukascopy, EURUSD": "dukascopy*",
    "Databento, ES": "databento_mbp1_raw*",
}
WIDE, TIGHT, REFERENCE = "BJVXY", "KPTZ", "N"
OPENS, CLOSES = 34_200, 57_600


def read(folder: Path | None, pattern: str, options: dict[str, Any]) -> books.Book | None:
    if not (path := next(folder.glob(pattern), None) if folder else None):
        print(f"Skipped: no folder with {pattern} was given.")
        return None
    files = load(pair_up([path], quotes=True)[0], Limits())
    return books.read_book(files, QuoteFileOptions(), options, Limits())


def as_book(frame: pl.DataFrame) -> Book:
    return Book(*(frame[column].to_numpy() for column in Book._fields))


def liquid_frames(folder: Path | None) -> dict[str, pl.DataFrame]:
    """In seconds from the first row."""
    found = {}
    for name, pattern in LIQUID.items():
        if book := read(folder, pattern, {}):
            frame = book.frame.drop_nulls(["bid", "ask"]).sort("time", maintain_order=True)
            since = (pl.col("time") - pl.col("time").first()).dt.total_nanoseconds()
            found[name] = frame.with_columns(time=since / 1e9)
    return found


def venue_frames(folder: Path | None) -> list[dict[str, pl.DataFrame]]:
    """Each day's quotes by exchange, in trading hours, in seconds after midnight in New York."""
    if not (book := read(folder, "taq_raw*", {})):
        return []
    local = pl.col("time").dt.replace_time_zone("UTC").dt.convert_time_zone("America/New_York")
    seconds = (local - local.dt.truncate("1d")).dt.total_microseconds() / 1e6
    frame = book.frame.with_columns(day=local.dt.date(), time=seconds)
    frame = frame.filter(pl.col("time").is_between(OPENS, CLOSES, closed="left"))
    return [
        {venue: own for (venue,), own in day.partition_by("venue", as_dict=True).items()}
        for day in frame.partition_by("day")
    ]


def liquid_books(folder: Path | None) -> dict[str, Book]:
    return {name: as_book(frame) for name, frame in liquid_frames(folder).items()}


def venue_days(folder: Path | None) -> list[dict[str, Book]]:
    return [{name: as_book(own) for name, own in day.items()} for day in venue_frames(folder)]
