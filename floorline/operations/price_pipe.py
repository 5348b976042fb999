"""The price now, from the bytes of a file that is still being written."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain

import polars as pl

from estimators import EstimationError
from estimators.common.time_units import SECOND
from estimators.order_book.cleaning.counts import overall_warnings
from estimators.order_book.results import Snapshot
from estimators.results import Caveat
from floorline.limits import Limits, check_decoded
from floorline.operations.books import Book, join_books, library_columns, read_book
from floorline.operations.call import Call
from floorline.operations.prices import limit_named, new_tracker
from floorline.problems import ProblemError
from floorline.reading.files import Upload
from floorline.schemas.files import QuoteFileOptions
from floorline.schemas.order_book import PriceOptions, PriceRequest
from floorline.schemas.prices import PriceResponse

# The lines that are usually enough to tell a layout, and the most that are waited for.
_HEAD_LINES, _MOST_HEAD_LINES = 40, 200
# Binary formats, UTF-16, and JSON that is not one object a line.
_NOT_LINES = re.compile(rb"[\x00-\x08\x0e-\x1f]|\A\s*(\[|\{[^}\n]*\n)")


def price_pipe(call: Call, chunks: Iterable[bytes]) -> Iterator[PriceResponse]:
    """A response for each lot of whole lines. Its counts and warnings are those so far."""
    most, books = call.limits.max_prices, _books(call, chunks)
    first = next(books)
    tracker = new_tracker(first.options, max_prices=most, late_rows="drop")

    def response(prices: tuple[Snapshot, ...], read: Book) -> PriceResponse:
        cleaning = tracker.cleaning
        warnings = read.warnings + overall_warnings(cleaning) + _late_warnings(cleaning.late)
        return PriceResponse(
            prices=prices, cleaning=read.with_left_out(cleaning), warnings=warnings
        )

    with limit_named(most):
        for book in chain([first], books):
            has_rows = book.frame.height > 0
            yield response(tracker.update(**library_columns(book.frame)) if has_rows else (), book)
        yield response(tracker.flush(), book)


def _late_warnings(count: int) -> tuple[Caveat, ...]:
    message = (
        f"{count:,} row(s) came after a later one, and were dropped. Name the file to sort it."
    )
    return (Caveat("late_rows", message),) if count else ()


def _books(call: Call, chunks: Iterable[bytes]) -> Iterator[Book]:
    """Each holds new rows only, but counts all that the reader has left out so far.

    New lines are read behind the file's first ones, so that all are read alike.
    """
    reading, options = call.split_options(QuoteFileOptions, PriceOptions)

    def read(data: bytes) -> Book:
        files = {"file": Upload(data)}
        return join_books([read_book(files, reading, options, call.limits, request=PriceRequest)])

    lots = _whole_lines(chunks, call.limits)
    head, first = _head(lots, read)
    yield (total := first)
    lines = head.count(b"\n")
    for lot in lots:
        try:
            book = read(head + lot)
        except ProblemError as error:
            raise _placed(error, lines - head.count(b"\n")) from None
        total = replace(
            book,
            frame=_on_clock_of(first.frame, book.frame)[first.frame.height :],
            untimed=total.untimed + book.untimed - first.untimed,
            left_out=total.left_out + (book.left_out - first.left_out),
            doubts=tuple({doubt.code: doubt for doubt in total.doubts + book.doubts}.values()),
        )
        lines += lot.count(b"\n")
        yield total


def _whole_lines(chunks: Iterable[bytes], limits: Limits) -> Iterator[bytes]:
    """The first few come apart from the rest. What is not made of lines comes whole, at its end."""
    pending, lines = bytearray(), 0
    for chunk in chunks:
        pending += chunk
        check_decoded(len(pending), limits)
        if lines == 0 and _NOT_LINES.search(pending[:4096]):
            continue
        while whole := pending.rfind(b"\n") + 1:
            if lines < _MOST_HEAD_LINES:
                whole -= len(pending[:whole].split(b"\n", _HEAD_LINES)[-1])
            lot = bytes(pending[:whole])
            del pending[:whole]
            lines += lot.count(b"\n")
            yield lot
    if pending:
        yield bytes(pending)


def _head(lots: Iterator[bytes], read: Callable[[bytes], Book]) -> tuple[bytes, Book]:
    """The first lines that can be read by themselves."""
    head = b""
    for lot in lots:
        head += lot
        try:
            return head, read(head)
        except (ProblemError, EstimationError):
            if head.count(b"\n") >= _MOST_HEAD_LINES:
                raise
    return head, read(head)


def _on_clock_of(head: pl.DataFrame, frame: pl.DataFrame) -> pl.DataFrame:
    """A trailer can date the rows, but the snapshots before it have gone out in plain seconds."""
    if head["time"].dtype.is_temporal() or not frame["time"].dtype.is_temporal():
        return frame
    since = (frame["time"] - frame["time"].head(1)).dt.total_nanoseconds().to_numpy()
    return frame.with_columns(time=pl.Series((since + round(head["time"][0] * SECOND)) / SECOND))


def _placed(error: ProblemError, skipped: int) -> ProblemError:
    """The reader counted rows without those between the head and this lot."""
    if (row := error.problem.row) is not None:
        detail = re.sub(
            rf"\b([Rr]ow) ({row:,}|{row})\b", rf"\1 {row + skipped:,}", error.problem.detail
        )
        error.problem = replace(error.problem, row=row + skipped, detail=detail)
    return error
