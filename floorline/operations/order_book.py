"""The efficient price, for a JSON request or for files of quotes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import polars as pl

import estimators
from estimators import EstimationError, OrderBookEstimate
from floorline.answer import MOST_SCENES, Answer, QuoteScene
from floorline.limits import Limits, check_size
from floorline.operations.books import join_books, library_columns, read_book
from floorline.operations.call import Call
from floorline.problems import ProblemError, invalid, over_limit, shorten
from floorline.schemas.files import QuoteFileOptions
from floorline.schemas.order_book import OrderBookOptions
from floorline.schemas.responses import OrderBookResponse


def estimate(call: Call) -> Answer:
    reading, options = call.split_options(QuoteFileOptions, OrderBookOptions)
    books = []
    for files in call.progress(call.uploads):
        try:
            books.append(read_book(files, reading, options, call.limits))
        except ProblemError as error:
            if len(call.uploads) > 1:
                name = shorten(next(iter(files.values())).name[-60:])
                error.problem = replace(error.problem, detail=f"{name}: {error.problem.detail}")
            raise
    joined = join_books(books)
    frame = joined.frame
    check_size(frame.height, 1, call.limits)
    result = run(frame, joined.options, call.limits)
    document = OrderBookResponse(
        windows=result.windows,
        cleaning=joined.with_left_out(result.cleaning),
        warnings=joined.warnings + result.warnings,
        sources=tuple(book.source for book in books if book.source) or None,
    )
    return Answer(document, "order_book", _scenes(frame, result) if call.wants_picture else [])


def run(frame: pl.DataFrame, options: Mapping[str, Any], limits: Limits) -> OrderBookEstimate:
    columns = library_columns(frame)
    try:
        return estimators.estimate_order_book(**columns, **options, max_windows=limits.max_windows)
    except EstimationError as error:
        if error.field == "max_windows":
            raise over_limit(
                "Too many windows (is window too short, or a time astray?)",
                "max_windows",
                limits.max_windows,
            ) from None
        raise


def _scenes(frame: pl.DataFrame, result: OrderBookEstimate) -> list[QuoteScene]:
    symbols = list(dict.fromkeys(window.symbol for window in result.windows))
    if len(symbols) > MOST_SCENES:
        raise invalid("symbol", f"a picture holds at most {MOST_SCENES} symbols; send fewer")
    return [
        QuoteScene(
            frame.filter(pl.col("symbol").eq_missing(symbol))
            if "symbol" in frame.columns
            else frame,
            [window for window in result.windows if window.symbol == symbol],
        )
        for symbol in symbols
    ]
