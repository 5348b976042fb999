"""Reading a pipe's lines behind its first ones, so that all are read alike."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from estimators.common.time_units import SECOND
from estimators.results import Caveat
from floorline.operations.books import Book, join_books, read_book
from floorline.operations.call import Call
from floorline.operations.pipe_head import NOT_JSON, TORN, find_head, is_record
from floorline.operations.pipe_lines import Lot
from floorline.problems import unreadable
from floorline.reading.files import Upload
from floorline.schemas.files import QuoteFileOptions
from floorline.schemas.order_book import PriceOptions, PriceRequest

_DIGITS_AFTER_ALL = Caveat(
    "clock_guessed",
    "The times were read as seconds, but later ones look like HHMMSS. If they are, name the file. "
    "If not, give `time_unit`.",
)


class PipeReader:
    def __init__(self, call: Call, lots: Iterator[Lot]) -> None:
        """It takes from `lots` until it knows the layout."""
        self._reading, self._options = call.split_options(QuoteFileOptions, PriceOptions)
        self._limits, self._may_be_digits = call.limits, True
        self.head = find_head(lots, self._read)
        self.first = join_books([self.head.book])

    def read(self, lot: Lot, so_far: Book) -> Book:
        """Its new rows only, but with the counts of all that the reader has left out so far."""
        lines = lot.data.splitlines()
        if is_record(self.head.text) and not all(map(is_record, filter(bytes.strip, lines))):
            raise unreadable(NOT_JSON)
        book, first = self._behind_the_head(lot), self.first
        frame = _on_clock_of(first.frame, book.frame)[first.frame.height :]
        if frame.height and self.head.torn(lines):
            raise unreadable(TORN)
        return replace(
            book,
            frame=frame,
            untimed=so_far.untimed + book.untimed - first.untimed,
            left_out=so_far.left_out + (book.left_out - first.left_out),
            doubts=tuple({doubt.code: doubt for doubt in so_far.doubts + book.doubts}.values()),
        )

    def _behind_the_head(self, lot: Lot) -> Book:
        """Numbers that skip from 60 to 99 pass for HHMMSS, as the head and a later lot can."""
        book = join_books([self._read(self.head.text + lot.data)])
        before, now = self.first.frame["time"], book.frame["time"]
        are_dates = now.dtype.is_temporal()
        if before.dtype.is_temporal() != are_dates or before[0] == now[0]:
            self._may_be_digits &= are_dates or (now % 100 < 60).all()
            return book
        is_guess = any(doubt.code == _DIGITS_AFTER_ALL.code for doubt in book.doubts)
        if "time_unit" in self._options or not is_guess:
            raise unreadable("its time is not written as those before it")
        self._options = {**self._options, "time_unit": "s"}
        doubts = (_DIGITS_AFTER_ALL,) * self._may_be_digits
        book = self._behind_the_head(lot)
        return replace(book, doubts=book.doubts + doubts)

    def _read(self, data: bytes) -> Book:
        files = {"file": Upload(data)}
        return read_book(files, self._reading, self._options, self._limits, request=PriceRequest)


def _on_clock_of(head: pl.DataFrame, frame: pl.DataFrame) -> pl.DataFrame:
    """A trailer can date the rows, but the snapshots before it have gone out in plain seconds."""
    if head["time"].dtype.is_temporal() or not frame["time"].dtype.is_temporal():
        return frame
    since = (frame["time"] - frame["time"].head(1)).dt.total_nanoseconds().to_numpy()
    return frame.with_columns(time=pl.Series((since + round(head["time"][0] * SECOND)) / SECOND))
