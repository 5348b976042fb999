"""From the caller's columns to each symbol's quotes."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from estimators.common.arrays import Flags, Indices
from estimators.errors import InsufficientDataError, InvalidInputError
from estimators.options import Options
from estimators.order_book.feed.clock import Clock, read_times
from estimators.order_book.feed.quotes import Quotes, flags, labels, prices, sizes

_MOST_VENUES = 256


class Columns(NamedTuple):
    """As the caller gave them."""

    time: ArrayLike
    bid: ArrayLike | None = None
    ask: ArrayLike | None = None
    symbol: ArrayLike | None = None
    venue: ArrayLike | None = None
    halted: ArrayLike | None = None
    bid_size: ArrayLike | None = None
    ask_size: ArrayLike | None = None


def read_books(
    columns: Columns,
    given: Options,
    known_venues: dict[str | None, int] | None = None,
    known_clock: Clock | None = None,
) -> tuple[Iterable[tuple[str | None, Quotes]], Clock, Counter[str]]:
    """A feed that comes in parts gives what it knows. `known_venues` gains each new name."""
    if columns.bid is None and columns.ask is None:
        raise InvalidInputError("bid", "give bid, ask or both")
    times, clock = read_times(columns.time, given.get("time_unit"), given.get("time_zone"))
    if "trading_hours" in given:
        clock.require_zone("trading_hours")
    n = times.size
    venues, kept = _venues(columns.venue, given.get("exchange"), n, known_venues)
    quotes = Quotes(
        times,
        prices("bid", columns.bid, n),
        prices("ask", columns.ask, n),
        sizes(columns.bid_size, columns.ask_size, n),
        venues,
        flags("halted", columns.halted, n),
    )
    counts: Counter[str] = Counter()
    counts["rows"] = n
    if kept is not None:
        counts["other_exchange"] = n - int(kept.sum())
    if known_clock and known_clock.is_epoch > clock.is_epoch and not times.any():
        clock = known_clock
    if (is_unset := clock.unset(times)) is not None:
        counts["stray"] = int(np.count_nonzero(is_unset if kept is None else is_unset & kept))
        kept = ~is_unset if kept is None else kept & ~is_unset
    if kept is None and (columns.symbol is None or isinstance(columns.symbol, str)):
        return [(columns.symbol, quotes)], clock, counts
    return _books(quotes, *labels("symbol", columns.symbol, n), kept), clock, counts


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
) -> Iterator[tuple[str | None, Quotes]]:
    """Each symbol's quotes, in the order in which they came."""
    if kept is not None:
        quotes, codes = quotes.take(kept), codes[kept]
    bounds = [0, codes.size]
    if len(names) > 1:
        quotes = quotes.take(np.argsort(codes, kind="stable"))
        bounds = [0, *np.cumsum(np.bincount(codes, minlength=len(names))).tolist()]
    for k, name in enumerate(names):
        book = quotes.take(slice(bounds[k], bounds[k + 1]))
        if book.time.size:
            yield name, book
