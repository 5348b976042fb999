"""The entry point for order books."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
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
from estimators.order_book.cleaning.strays import in_order, without_strays
from estimators.order_book.feed.books import Columns, read_books
from estimators.order_book.feed.clock import Clock
from estimators.order_book.feed.quotes import Quotes, sessions
from estimators.order_book.options import MAX_WINDOWS, OrderBookOptions
from estimators.order_book.results import OrderBookEstimate, Window
from estimators.order_book.windows.combination import Precision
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
    **options: Unpack[OrderBookOptions],
) -> OrderBookEstimate:
    """Estimate the time-averaged efficient price for each symbol and window.

    `time` holds numbers or dates; dates without a zone are local to `time_zone`. NaN or None marks
    an empty side. `symbol` and `venue` are one name or a name for each row; quotes from several
    venues are merged into the best of them.
    `halted` is true for rows during a halt. docs/order-books.md describes the options.
    """
    return estimate_windows(Columns(time, bid, ask, symbol, venue, halted), options)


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
    length, hours = options.get("window"), options.get("trading_hours")
    level = options.get("confidence_level", 0.95)
    z = -float(special.ndtri((1 - level) / 2))
    listed_until = None
    for session in sessions(book, length):
        closed = None if hours is None else ~clock.within(session.time, hours)
        checkpoint()
        rows = Cleaner(options, has_hindsight=True).clean(session, closed, counts)
        inside = session.time if closed is None else session.time[~closed]
        if inside.size == 0:
            continue
        checkpoint()
        tick = options["tick_size"] if "tick_size" in options else detect_tick(rows.bid, rows.ask)
        has_negatives = np.fmin(np.fmin.reduce(rows.bid), np.fmin.reduce(rows.ask)) < 0
        frame = Frame(symbol, clock, Precision(tick, level, z, -np.inf if has_negatives else 0.0))
        edges: Sequence[int] = [int(inside[0]), int(inside[-1])]
        gap = range(0)
        if length is not None:
            edges = range(edges[0] // length * length, edges[1] + length + 1, length)
            # Nights are listed as empty, unless the caller has said that they are no trading time.
            if listed_until is not None and hours is None:
                gap = range(listed_until, edges[0], length)
            listed_until = edges[-1]
        _count_windows(len(gap) + len(edges) - 1, options, counts)
        yield from (frame.window((start, start + gap.step)) for start in gap)
        yield from session_windows(frame, rows, list(edges))
