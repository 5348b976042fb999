"""The price now, from the bytes of a file that is still being written."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from estimators import EstimationError
from estimators.order_book.cleaning.counts import overall_warnings
from estimators.order_book.results import Snapshot
from estimators.results import Caveat
from floorline.operations.books import library_columns
from floorline.operations.call import Call
from floorline.operations.pipe_lines import Lot, is_about_a_line, left_out, problem_of, whole_lines
from floorline.operations.pipe_reader import PipeReader
from floorline.operations.prices import limit_named, new_tracker
from floorline.problems import ProblemError
from floorline.schemas.prices import PriceResponse


def price_pipe(call: Call, chunks: Iterable[bytes]) -> Iterator[PriceResponse]:
    """A response for each lot of whole lines.

    Its counts and warnings are those so far, but a bad line is warned of only in its own.
    """
    with limit_named(call.limits.max_prices):
        yield from _Pipe(call, chunks).responses()


class _Pipe:
    def __init__(self, call: Call, chunks: Iterable[bytes]) -> None:
        self._lots = whole_lines(chunks, call.limits)
        self._reader = PipeReader(call, self._lots)
        self._book, self._bad_lines = self._reader.first, 0
        most = call.limits.max_prices
        self._tracker = new_tracker(self._book.options, max_prices=most, late_rows="drop")

    def responses(self) -> Iterator[PriceResponse]:
        first = self._tracker.update(**library_columns(self._book.frame))
        yield self._response(first, *self._reader.head.bad_lines)
        for lot in self._lots:
            yield from self._take(lot)
        yield self._response(self._tracker.flush())

    def _take(self, lot: Lot) -> Iterator[PriceResponse]:
        """A lot that fails has changed nothing, so it is halved until the bad lines are alone."""
        try:
            book = self._reader.read(lot, self._book)
            prices = (
                self._tracker.update(**library_columns(book.frame)) if book.frame.height else ()
            )
        except (ProblemError, EstimationError) as error:
            if not is_about_a_line(problem := problem_of(error)):
                raise
            for half in (halves := lot.halves()):
                yield from self._take(half)
            if not halves:
                yield self._response((), left_out(lot, problem.detail))
        else:
            self._book = book
            yield self._response(prices)

    def _response(self, prices: tuple[Snapshot, ...], *bad_lines: Caveat) -> PriceResponse:
        self._bad_lines += len(bad_lines)
        counted = self._tracker.cleaning
        cleaning = self._book.with_left_out(counted)
        warnings = self._book.warnings + overall_warnings(counted) + _late_warnings(counted.late)
        return PriceResponse(
            prices=prices,
            cleaning=replace(
                cleaning, rows=cleaning.rows + self._bad_lines, bad_line=self._bad_lines
            ),
            warnings=warnings + bad_lines,
        )


def _late_warnings(count: int) -> tuple[Caveat, ...]:
    message = (
        f"{count:,} row(s) came after a later one, and were dropped. Name the file to sort it."
    )
    return (Caveat("late_rows", message),) if count else ()
