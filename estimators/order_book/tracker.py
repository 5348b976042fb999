"""The price now: the entry point for quotes that arrive one after another."""

from collections import Counter
from typing import Any, NamedTuple, Unpack

import numpy as np
from numpy.typing import ArrayLike

from estimators.common.checkpoints import checkpoint
from estimators.common.checks import check_keywords
from estimators.errors import InvalidInputError
from estimators.order_book.cleaning.counts import Cleaning
from estimators.order_book.cleaning.instruments import refuse_pooled_instruments
from estimators.order_book.cleaning.strays import Timekeeper
from estimators.order_book.feed.books import Columns, read_books
from estimators.order_book.feed.clock import Clock, read_times
from estimators.order_book.feed.quotes import Quotes, earliest
from estimators.order_book.now.symbol import Symbol
from estimators.order_book.options import MAX_PRICES, MAX_SYMBOLS, PriceOptions, check_duration
from estimators.order_book.results import Snapshot


class _Step(NamedTuple):
    """What a call will do to a symbol, once nothing can fail any more."""

    symbol: Symbol
    book: Quotes | None
    timekeeper: Timekeeper
    until: int


class PriceTracker:
    """The efficient price at each multiple of `every`, from the quotes up to then.

    The snapshots do not depend on how the quotes are cut into calls, and memory does not grow with
    them. A call that raises has changed nothing. docs/price-now.md describes the options.
    """

    def __init__(self, every: float | str, **options: Unpack[PriceOptions]) -> None:
        self._every = check_duration("every", every)
        self._options = check_keywords(PriceOptions, options)
        self.max_prices: int = self._options.get("max_prices", MAX_PRICES)
        self._symbols: dict[str | None, Symbol] = {}
        self._venues: dict[str | None, int] = {}
        self._clock: Clock | None = None
        self._was_contradicted = False
        self._counts = Counter[str]()
        self._left_waiting: set[str | None] = set()
        """The symbols whose last row was too far off for the end of the data."""

    @property
    def cleaning(self) -> Cleaning:
        """What was left out so far, and why."""
        strays = self._counts["stray"] + len(self._left_waiting)
        return Cleaning.of({**self._counts, "stray": strays})

    def update(
        self,
        time: ArrayLike,
        bid: ArrayLike | None = None,
        ask: ArrayLike | None = None,
        *,
        symbol: ArrayLike | None = None,
        venue: ArrayLike | None = None,
        halted: ArrayLike | None = None,
        bid_size: ArrayLike | None = None,
        ask_size: ArrayLike | None = None,
    ) -> tuple[Snapshot, ...]:
        """Take in quotes, as for `estimate_order_book`, and return the snapshots now due.

        A snapshot is due once its symbol has a later row, since more may come at its own time.
        After an unusually long gap, it takes two.
        """
        venues, known = dict(self._venues), self._symbols
        columns = Columns(time, bid, ask, symbol, venue, halted, bid_size, ask_size)
        books, clock, counts = read_books(columns, self._options, venues, self._clock)
        if self._clock and clock.is_epoch == self._clock.is_epoch:
            clock = self._clock
        elif self._clock:
            counts["stray"] += self._give_up_the_first_rows()
            known = {}
        steps = {}
        for name, book in books:
            own = known.get(name) or Symbol(name, self._every, self._options)
            if (in_time := self._in_time(own, book, counts)) is not None:
                rows, timekeeper = own.timekeeper.admit(in_time, counts)
                until = own.answered
                if rows is not None:
                    refuse_pooled_instruments(rows)
                    until = int(rows.time[-1]) - 1
                steps[name] = _Step(own, rows, timekeeper, until)
        most = self._options.get("max_symbols", MAX_SYMBOLS)
        if len(known) + sum(name not in known for name in steps) > most:
            raise InvalidInputError("max_symbols", f"is {most:,}, and there are more")
        self._check_count(steps)

        self._clock, self._venues, self._symbols = clock, venues, known
        self._left_waiting.difference_update(steps)
        return self._take(steps, clock, counts)

    def flush(self, until: Any = None) -> tuple[Snapshot, ...]:
        """Promise that no row up to `until` is still to come, and return the snapshots up to it.

        By default that is each symbol's last row, as at the end of a file.
        """
        end = None if until is None else self._time_of(until)
        counts, steps = Counter[str](), {}
        for name in sorted(self._symbols, key=lambda name: (name is None, name)):
            own = self._symbols[name]
            rows, timekeeper = own.timekeeper.release(end, counts)
            last = own.latest if rows is None else int(rows.time[-1])
            if (own_end := last if end is None else end) is not None:
                steps[name] = _Step(own, rows, timekeeper, own_end)
        self._check_count(steps)

        waiting = {name for name, step in steps.items() if step.timekeeper.waiting}
        self._left_waiting = waiting if end is None else waiting & self._left_waiting
        return self._take(steps, self._clock, counts) if self._clock else ()

    def _give_up_the_first_rows(self) -> int:
        """They alone have set the clock. Unless their time is 0, it takes two calls to undo it."""
        symbols, counts = self._symbols.values(), self._counts
        if any(own.latest for own in symbols):
            raise _two_clocks()
        waiting = (own.timekeeper.waiting for own in symbols)
        if any(rows and rows.time.any() for rows in waiting) and not self._was_contradicted:
            self._was_contradicted = True
            raise _two_clocks()
        return counts["rows"] - counts["other_exchange"] - counts["late"] - counts["stray"]

    def _time_of(self, until: Any) -> int:
        given = self._options
        times, clock = read_times(
            until if np.ndim(until) else [until], given.get("time_unit"), given.get("time_zone")
        )
        if self._clock and clock.is_epoch != self._clock.is_epoch:
            raise _two_clocks()
        return int(times[0])

    def _in_time(self, symbol: Symbol, book: Quotes, counts: Counter[str]) -> Quotes | None:
        """Less the rows that come after a later one was taken in."""
        if symbol.latest is not None and earliest(book.time) > symbol.answered:
            return book
        is_late = (book.time <= symbol.answered) | symbol.timekeeper.are_late(book.time)
        if not (late := int(np.count_nonzero(is_late))):
            return book
        if self._options.get("late_rows", "refuse") == "refuse":
            raise InvalidInputError(
                "time",
                f"{late:,} row(s) are earlier than one that was already taken in for their symbol, "
                "or than a flush; send each symbol's rows in order of time",
            )
        counts["late"] += late
        return book.take(~is_late) if late < book.time.size else None

    def _check_count(self, steps: dict[str | None, _Step]) -> None:
        if sum(len(s.symbol.due(s.book, s.until)) for s in steps.values()) > self.max_prices:
            raise InvalidInputError(
                "max_prices",
                f"is {self.max_prices:,}, and these times make more; raise it, lengthen "
                "every, or look for a stray time",
            )

    def _take(
        self, steps: dict[str | None, _Step], clock: Clock, counts: Counter[str]
    ) -> tuple[Snapshot, ...]:
        for kind, count in counts.items():
            self._counts[kind] += count
        snapshots = []
        for name, (symbol, book, timekeeper, until) in steps.items():
            checkpoint()
            self._symbols[name], symbol.timekeeper = symbol, timekeeper
            snapshots += symbol.advance(book, until, clock, self._counts)
        return tuple(snapshots)


def _two_clocks() -> InvalidInputError:
    return InvalidInputError(
        "time", "must stay on one clock, but dates or epochs are mixed with plain seconds"
    )
