"""The efficient price, for a JSON request or for files of quotes."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from estimators import EstimationError, OrderBookEstimate
from estimators.order_book.estimate import estimate_windows
from estimators.order_book.feed.books import Columns
from floorline.answer import Answer
from floorline.limits import Limits
from floorline.operations.books import library_columns
from floorline.operations.call import Call
from floorline.operations.quote_uploads import quote_scenes, read_uploads
from floorline.problems import over_limit
from floorline.schemas.order_book import OrderBookRequest
from floorline.schemas.responses import OrderBookResponse


def estimate(call: Call) -> Answer:
    book, sources = read_uploads(call, OrderBookRequest)
    result = run(book.frame, book.options, call.limits)
    document = OrderBookResponse(
        windows=result.windows,
        cleaning=book.with_left_out(result.cleaning),
        warnings=book.warnings + result.warnings,
        sources=sources,
    )
    return Answer(document, "order_book", quote_scenes(call.picture, book, result.windows))


def run(
    frame: pl.DataFrame, options: Mapping[str, Any], limits: Limits, may_have_strays: bool = True
) -> OrderBookEstimate:
    columns = Columns(**library_columns(frame))
    options = {**options, "max_windows": limits.max_windows}
    try:
        return estimate_windows(columns, options, may_have_strays)
    except EstimationError as error:
        if error.field == "max_windows":
            raise over_limit(
                "Too many windows (is window too short, or a time astray?)",
                "max_windows",
                limits.max_windows,
            ) from None
        raise
