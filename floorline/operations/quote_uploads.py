"""What the two operations on quotes share: reading every input, and the scenes of a picture."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from estimators.order_book.options import check_names
from estimators.order_book.results import Snapshot, Window
from floorline.answer import QuoteScene
from floorline.limits import check_size
from floorline.operations.books import Book, join_books, read_book
from floorline.operations.call import Call
from floorline.operations.drawing import Picture, drawn_labels
from floorline.problems import ProblemError, invalid, shorten
from floorline.schemas.files import QuoteFileOptions
from floorline.schemas.order_book import OPTIONS_OF, OrderBookData
from floorline.schemas.responses import Source


def read_uploads(
    call: Call, request: type[OrderBookData]
) -> tuple[Book, tuple[Source, ...] | None]:
    reading, options = call.split_options(QuoteFileOptions, OPTIONS_OF[request])
    books = []
    for files in call.progress(call.uploads):
        try:
            books.append(read_book(files, reading, options, call.limits, request=request))
        except ProblemError as error:
            if len(call.uploads) > 1:
                name = shorten(next(iter(files.values())).name[-60:])
                error.problem = replace(error.problem, detail=f"{name}: {error.problem.detail}")
            raise
    joined = join_books(books)
    check_size(joined.frame.height, 1, call.limits)
    return joined, tuple(book.source for book in books if book.source) or None


def quote_scenes(
    picture: Picture | None, book: Book, answers: Sequence[Window | Snapshot]
) -> list[QuoteScene]:
    if picture is None:
        return []
    if not answers:
        raise invalid("symbol", "none has an answer, so there is nothing to draw")
    frame = book.frame
    if exchanges := book.options.get("exchange"):
        frame = frame.filter(pl.col("venue").is_in(check_names("exchange", exchanges)))
    symbols = list(dict.fromkeys(answer.symbol for answer in answers))
    return [
        QuoteScene(
            frame.filter(pl.col("symbol").eq_missing(symbol)) if "symbol" in frame else frame,
            [answer for answer in answers if answer.symbol == symbol],
        )
        for symbol in drawn_labels(picture, symbols, "symbol")
    ]
