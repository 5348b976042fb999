"""From the caller's columns to each symbol's quotes, in order of time."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from estimators.common.arrays import Flags, Indices
from estimators.errors import InsufficientDataError, InvalidInputError
from estimators.options import Options
from estimators.order_book.feed.clock import Clock, read_times
from estimators.order_book.feed.instruments import refuse_pooled_instruments
from estimators.order_book.feed.quotes import Quotes, flags, labels, prices

_MOST_VENUES = 256


def read_books(
    time: ArrayLike,
    bid: ArrayLike | None,
    ask: ArrayLike | None,
    symbol: ArrayLike | None,
    venue: ArrayLike | None,
    halted: ArrayLike | None,
    given: Options,
    known_venues: dict[str | None, int] | None = None,
) -> tuple[Iterator[tuple[str | None, Quotes]], Clock, Counter[str]]:
    """The counts go on growing as the books are taken.

    A feed that comes in parts gives `known_venues`, which gains a code for each new name.
    """
    if bid is None and ask is None:
        raise InvalidInputError("bid", "give bid, ask or both")
    times, clock = read_times(time, given.get("time_unit"), given.get("time_zone"))
    n = times.size
    venues, kept = _venues(venue, given.get("exchange"), n, known_venues)
    quotes = Quotes(
        times,
        prices("bid", bid, n),
        prices("ask", ask, n),
        venues,
        flags("halted", halted, n),
    )
    counts = Counter(rows=n, other_exchange=0 if kept is None else n - int(kept.sum()))
    books = _books(quotes, *labels("symbol", symbol, n), kept, counts)
    return books, clock, counts


def no_such_exchange() -> InsufficientDataError:
    return InsufficientDataError("exchange", "no quote is from there; check its spelling and case")


def _venues(
    venue: ArrayLike | None, wanted: list[str] | None, n: int, known: dict[str | None, int] | None
) -> tuple[Indices | None, Flags | None]:
    if venue is None:
        if wanted:
            raise InvalidInputError("exchange", "the quotes name no exchange; omit it")
        return None, None
    codes, names = labels("venue", venue, n)
    if len({*names, *(known or ())}) > _MOST_VENUES:
        raise InvalidInputError("venue", f"names more than {_MOST_VENUES} exchanges; omit it")
    kept = None if wanted is None else np.array([name in wanted for name in names])[codes]
    if known is not None:
        return np.array([known.setdefault(name, len(known)) for name in names])[codes], kept
    if kept is not None and not kept.any():
        raise no_such_exchange()
    return codes if len(names) > 1 else None, kept


def _books(
    quotes: Quotes,
    codes: Indices,
    names: list[str | None],
    kept: Flags | None,
    counts: Counter[str],
) -> Iterator[tuple[str | None, Quotes]]:
    """Each symbol's quotes, in order of time. Rows with one time keep their order."""
    if kept is not None:
        quotes, codes = quotes.take(kept), codes[kept]
    bounds = [0, codes.size]
    if len(names) > 1:
        quotes = quotes.take(np.argsort(codes, kind="stable"))
        bounds = [0, *np.cumsum(np.bincount(codes, minlength=len(names))).tolist()]
    for k, name in enumerate(names):
        book = quotes.take(slice(bounds[k], bounds[k + 1]))
        if unsorted := int(np.count_nonzero(book.time[1:] < book.time[:-1])):
            counts["unsorted"] += unsorted
            book = book.take(np.argsort(book.time, kind="stable"))
        if book.time.size:
            refuse_pooled_instruments(book)
            yield name, book
