"""The entry point for order books."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from estimators.common.arrays import Flags
from estimators.common.checkpoints import checkpoint
from estimators.common.checks import check_keywords
from estimators.errors import InvalidInputError
from estimators.options import Options
from estimators.order_book.cleaning.cleaner import Cleaner
from estimators.order_book.cleaning.counts import Cleaning, overall_warnings
from estimators.order_book.cleaning.instruments import refuse_pooled_instruments
from estimators.order_book.cleaning.rows import Rows
from estimators.order_book.cleaning.strays import in_order, without_strays
from estimators.order_book.feed.books import Columns, read_books
from estimators.order_book.feed.clock import Clock
from estimators.order_book.feed.quotes import Quotes
from estimators.order_book.options import MAX_WINDOWS, OrderBookOptions
from estimators.order_book.results import OrderBookEstimate, Window
from estimators.order_book.windows.combination import Precision
from estimators.order_book.windows.grid import Grid
from estimators.order_book.windows.session import Frame, session_windows
from estimators.order_book.windows.tick import detect_tick


def estimate_order_book(
    time: ArrayLike,
    bid: ArrayLike | None = None,
    ask: ArrayLike | None = None,
    *,
    symbol: ArrayLike | None = None,
    venue: ArrayLike | None = None,
    halted: ArrayLike | None = None,
    bid_size: ArrayLike | None = None,
    ask_size: ArrayLike | None = None,
    **options: Unpack[OrderBookOptions],
) -> OrderBookEstimate:
    """Estimate the time-averaged efficient price for each symbol and window.

    `time` holds numbers or dates; dates without a zone are local to `time_zone`. NaN or None marks
    an empty side. `symbol` and `venue` are one name or a name for each row; quotes from several
    venues are merged into the best of them.
    `halted` is true for rows during a halt. Sizes that change show that the feed is alive.
    docs/order-books.md describes the options.
    """
    return estimate_windows(
        Columns(time, bid, ask, symbol, venue, halted, bid_size, ask_size), options
    )


def estimate_windows(
    columns: Columns, options: Mapping[str, Any], may_have_strays: bool = True
) -> OrderBookEstimate:
    """A part of a batch has lost its strays already, and its own ends are not those of the data."""
    given = check_keywords(OrderBookOptions, options)
    books, clock, counts = read_books(columns, given)
    windows = []
    with np.errstate(all="ignore"):
        for name, sent in books:
            book = (without_strays if may_have_strays else in_order)(sent, counts)
            refuse_pooled_instruments(book)
            for window in _windows(name, book, clock, given, counts):
                checkpoint()
                windows.append(window)
    del counts["windows"]
    cleaning = Cleaning.of(counts)
    return OrderBookEstimate(
        windows=tuple(windows), cleaning=cleaning, warnings=overall_warnings(cleaning)
    )


def stray_rows(time: ArrayLike, symbol: ArrayLike | None, options: Mapping[str, Any]) -> Flags:
    """Those that `estimate_order_book` would leave out for their times."""
    is_stray, given = np.ones(np.shape(time), bool), {"time_unit": options.get("time_unit")}
    # The rows' numbers travel as their bids.
    books, _, counts = read_books(Columns(time, np.arange(is_stray.size), symbol=symbol), given)
    for _, book in books:
        is_stray[without_strays(book, counts).bid.astype(np.intp)] = False
    return is_stray


def _count_windows(more: int, options: Options, counts: Counter[str]) -> None:
    counts["windows"] += more
    if counts["windows"] > (most := options.get("max_windows", MAX_WINDOWS)):
        raise InvalidInputError(
            "max_windows",
            f"is {most:,}, and the data make more; raise it, use longer windows, or look for a "
            "stray time",
        )


def _windows(
    symbol: str | None, book: Quotes, clock: Clock, options: Options, counts: Counter[str]
) -> Iterator[Window]:
    grid = Grid.of(options["window"], clock) if "window" in options else None
    hours, listed_until = options.get("trading_hours"), None
    for session in grid.sessions(book) if grid else [book]:
        closed = None if hours is None else ~clock.within(session.time, hours)
        checkpoint()
        rows, _ = Cleaner(options, has_hindsight=True).clean(session, closed, counts)
        inside = session.time if closed is None else session.time[~closed]
        if inside.size == 0:
            continue
        checkpoint()
        frame = Frame(symbol, clock, _precision(rows, options), hours)
        if grid is None:
            _count_windows(1, options, counts)
            yield from session_windows(frame, rows, inside[[0, -1]].tolist())
            continue
        first, last = grid.numbers(inside[[0, -1]]).tolist()
        # Nights are listed as empty, unless the caller has said that they are no trading time.
        empty = range(first if listed_until is None or hours else listed_until, first)
        listed_until = last + 1
        _count_windows(len(empty) + listed_until - first, options, counts)
        yield from (frame.window((grid.start(k), grid.start(k + 1))) for k in empty)
        yield from session_windows(frame, rows, list(map(grid.start, range(first, last + 2))))


def _precision(rows: Rows, options: Options) -> Precision:
    level = options.get("confidence_level", 0.95)
    are_positive = np.fmin(np.fmin.reduce(rows.bid), np.fmin.reduce(rows.ask)) > 0
    return Precision(
        tick=options["tick_size"] if "tick_size" in options else detect_tick(rows.bid, rows.ask),
        level=level,
        z=-float(special.ndtri((1 - level) / 2)),
        lowest=0.0 if are_positive else -np.inf,
    )
