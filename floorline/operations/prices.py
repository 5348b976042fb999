"""The price now, for a JSON request or for files of quotes."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from estimators import EstimationError
from estimators.order_book.cleaning.counts import overall_warnings
from estimators.order_book.feed.books import no_such_exchange
from estimators.order_book.results import Snapshot
from estimators.order_book.tracker import PriceTracker
from estimators.order_book.windows.combination import ONE_SIDE
from estimators.results import Caveat
from floorline.answer import Answer
from floorline.operations.books import library_columns
from floorline.operations.call import Call
from floorline.operations.quote_uploads import quote_scenes, read_uploads
from floorline.problems import ProblemError, invalid, over_limit
from floorline.schemas.order_book import PriceRequest
from floorline.schemas.prices import PriceResponse

_NONE_DUE = Caveat(
    "no_snapshots",
    "No multiple of `every` lies between a symbol's first and last row, within any "
    "`trading_hours`, so there is no price to give. Shorten `every`.",
)


def price(call: Call) -> Answer:
    book, sources = read_uploads(call, PriceRequest)
    most = call.limits.max_prices
    tracker = new_tracker(book.options, max_prices=most)
    with limit_named(most):
        snapshots = tracker.update(**library_columns(book.frame)) + tracker.flush()
    cleaning = tracker.cleaning
    if cleaning.other_exchange == cleaning.rows:
        raise no_such_exchange()
    prices = tuple(sorted(snapshots, key=lambda s: (s.symbol is None, s.symbol)))
    document = PriceResponse(
        prices=prices,
        cleaning=book.with_left_out(cleaning),
        warnings=book.warnings + overall_warnings(cleaning) + _warnings(prices),
        sources=sources,
    )
    return Answer(document, "price", quote_scenes(call.picture, book, prices))


def _warnings(prices: tuple[Snapshot, ...]) -> tuple[Caveat, ...]:
    if not prices:
        return (_NONE_DUE,)
    last = {snapshot.symbol: snapshot for snapshot in prices}.values()
    return (ONE_SIDE,) if any((s.low is None) != (s.high is None) for s in last) else ()


def new_tracker(options: Mapping[str, Any], **own: Any) -> PriceTracker:
    if "every" not in options:
        raise invalid("every", 'is required: seconds between snapshots, or text such as "5s"')
    return PriceTracker(**options, **own)


@contextmanager
def limit_named(most_prices: int) -> Iterator[None]:
    """The library names its own option, but here a setting is what has to change."""
    try:
        yield
    except EstimationError as error:
        if error.field != "max_prices":
            raise
        raise too_many_prices("max_prices", most_prices) from None


def too_many_prices(setting: str, most: int) -> ProblemError:
    what = "Too many snapshots at once (is every too short, or a time astray?)"
    return over_limit(what, setting, most)
