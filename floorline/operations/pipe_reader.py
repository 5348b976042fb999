"""Reading a pipe's lines behind its first ones, so that all are read alike."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from estimators import EstimationError
from estimators.common.time_units import SECOND
from estimators.results import Caveat
from floorline.operations.books import Book, join_books, read_book
from floorline.operations.call import Call
from floorline.operations.pipe_lines import (
    MOST_HEAD_LINES,
    Lot,
    is_about_a_line,
    is_made_of_lines,
    left_out,
    line_in,
    problem_of,
)
from floorline.problems import Problem, ProblemError, unreadable
from floorline.reading.files import Upload
from floorline.schemas.files import QuoteFileOptions
from floorline.schemas.order_book import PriceOptions, PriceRequest

_MOST_BAD_IN_HEAD = 20
_NOT_JSON = "it is not a JSON object"
_DELIMITERS = (b",", b";", b"\t", b"|")


class PipeReader:
    def __init__(self, call: Call, lots: Iterator[Lot]) -> None:
        """It takes from `lots` until it knows the layout."""
        self._reading, self._options = call.split_options(QuoteFileOptions, PriceOptions)
        self._limits = call.limits
        found, self._head, self.first_bad_lines = self._find_head(lots)
        self.first, self._whole_row = join_books([found]), _whole_row(found, self._head)

    def read(self, lot: Lot, so_far: Book) -> Book:
        """Its new rows only, but with the counts of all that the reader has left out so far."""
        if _is_record(self._head) and not all(
            map(_is_record, filter(bytes.strip, lot.data.splitlines()))
        ):
            raise unreadable(_NOT_JSON)
        book, first = join_books([self._read(self._head + lot.data)]), self.first
        frame = _on_clock_of(first.frame, book.frame)[first.frame.height :]
        if frame.height and self._has_torn_line(lot):
            raise unreadable("it ends before its prices")
        return replace(
            book,
            frame=frame,
            untimed=so_far.untimed + book.untimed - first.untimed,
            left_out=so_far.left_out + (book.left_out - first.left_out),
            doubts=tuple({doubt.code: doubt for doubt in so_far.doubts + book.doubts}.values()),
        )

    def _has_torn_line(self, lot: Lot) -> bool:
        if self._whole_row is None:
            return False
        delimiter, count = self._whole_row
        return any(line.count(delimiter) < count for line in lot.data.splitlines() if line)

    def _read(self, data: bytes) -> Book:
        files = {"file": Upload(data)}
        return read_book(files, self._reading, self._options, self._limits, request=PriceRequest)

    def _find_head(self, lots: Iterator[Lot]) -> tuple[Book, bytes, list[Caveat]]:
        """The first lines that can be read by themselves, and the bad ones among them."""
        start = b""
        for lot in lots:
            start += lot.data
            if not is_made_of_lines(start):
                break
            if (found := self._sifted(Lot(1, start).lines())) and _has_a_time(found[0]):
                return found
            if start.count(b"\n") >= MOST_HEAD_LINES:
                break
        return self._read(start), start, []

    def _sifted(self, lines: list[Lot]) -> tuple[Book, bytes, list[Caveat]] | None:
        """None unless they can be read without a few of them."""
        bad = {}
        if 2 * sum(_is_record(line.data) for line in lines) > len(lines):
            bad = {
                line: _NOT_JSON for line in lines if line.data.strip() and not _is_record(line.data)
            }
        while 2 * len(bad) < len(lines) and len(bad) <= _MOST_BAD_IN_HEAD:
            kept = [line for line in lines if line not in bad]
            if isinstance(found := self._try(kept), Book):
                return found, _joined(kept), [left_out(line, bad[line]) for line in sorted(bad)]
            if not is_about_a_line(found):
                break
            # If the error names no line, it is the first that fails behind those before it.
            failing = (k for k in range(1, len(kept)) if self._try(kept[:k]) == found)
            position = line_in(found) or next(failing, len(kept))
            bad[kept[min(position, len(kept)) - 1]] = found.detail
        return None

    def _try(self, lines: list[Lot]) -> Book | Problem:
        try:
            return self._read(_joined(lines))
        except (ProblemError, EstimationError) as error:
            return problem_of(error)


def _is_record(text: bytes) -> bool:
    return text[:80].lstrip(b" \t\r\n\xef\xbb\xbf").startswith(b"{")


def _joined(lines: list[Lot]) -> bytes:
    return b"".join(line.data for line in lines)


def _has_a_time(book: Book) -> bool:
    """A time of 0 does not show whether the others are epochs."""
    return bool((book.frame["time"].to_physical() != 0).any())


def _whole_row(book: Book, head: bytes) -> tuple[bytes, int] | None:
    """The delimiter, and how many a line needs to reach its prices.

    A file may leave out a row's last fields, but in a pipe such a line was torn.
    """
    source, last = book.source, head.rstrip().rpartition(b"\n")[2]
    if source is None or book.options.get("missing_side") == "unchanged" or _is_record(last):
        return None
    names = [source.used.get(side) for side in ("bid", "ask")]
    places = [place for place, name in enumerate(source.columns) if name in names]
    fitting = [mark for mark in _DELIMITERS if last.count(mark) == len(source.columns) - 1]
    return (fitting[0], max(places)) if fitting and places else None


def _on_clock_of(head: pl.DataFrame, frame: pl.DataFrame) -> pl.DataFrame:
    """A trailer can date the rows, but the snapshots before it have gone out in plain seconds."""
    if head["time"].dtype.is_temporal() or not frame["time"].dtype.is_temporal():
        return frame
    since = (frame["time"] - frame["time"].head(1)).dt.total_nanoseconds().to_numpy()
    return frame.with_columns(time=pl.Series((since + round(head["time"][0] * SECOND)) / SECOND))
