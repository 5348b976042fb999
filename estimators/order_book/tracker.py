"""The price now: the entry point for quotes that arrive one after another."""

from collections import Counter
from collections.abc import Set
from itertools import repeat
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from estimators.common.arrays import Floats, Integers, Records
from estimators.common.checkpoints import checked, checkpoint
from estimators.common.checks import check_keywords
from estimators.errors import InvalidInputError
from estimators.options import Options
from estimators.order_book.cleaning.cleaner import Cleaner
from estimators.order_book.cleaning.counts import Cleaning
from estimators.order_book.cleaning.rows import CROSSED, HALTED, NO_ROWS, STALE, VALID
from estimators.order_book.feed.books import read_books
from estimators.order_book.feed.clock import Clock, read_times
from estimators.order_book.feed.quotes import Quotes
from estimators.order_book.now.bands import looking_back
from estimators.order_book.now.follower import Follower
from estimators.order_book.options import MAX_PRICES, MAX_SYMBOLS, PriceOptions, check_window
from estimators.order_book.results import Snapshot, Status

_STATUS: dict[int, Status] = {VALID: "ok", STALE: "stale", CROSSED: "crossed", HALTED: "halted"}


class _Symbol:
    def __init__(self, options: Options, first: int) -> None:
        self.cleaner, self.follower = Cleaner(options), Follower(options.get("tick_size"))
        self.latest = first
        """The time of the last row."""
        self.answered = first - 1
        """No snapshot up to this time is still to come."""


class PriceTracker:
    """The efficient price at each multiple of `every`, from the quotes up to then.

    The snapshots do not depend on how the quotes are cut into calls, and memory does not grow with
    them. A call that raises has changed nothing. docs/price-now.md describes the options.
    """

    def __init__(self, every: float | str, **options: Unpack[PriceOptions]) -> None:
        self._every = check_window("every", every)
        self._options = check_keywords(PriceOptions, options)
        self._symbols: dict[str | None, _Symbol] = {}
        self._venues: dict[str | None, int] = {}
        self._clock: Clock | None = None
        self._counts = Counter[str]()

    @property
    def cleaning(self) -> Cleaning:
        """What was left out so far, and why."""
        return Cleaning.of(self._counts)

    def update(
        self,
        time: ArrayLike,
        bid: ArrayLike | None = None,
        ask: ArrayLike | None = None,
        *,
        symbol: ArrayLike | None = None,
        venue: ArrayLike | None = None,
        halted: ArrayLike | None = None,
    ) -> tuple[Snapshot, ...]:
        """Take in quotes, as for `estimate_order_book`, and return the snapshots now due.

        A snapshot is due once its symbol has a later row, since more may come at its own time.
        """
        venues = dict(self._venues)
        found, clock, counts = read_books(
            time, bid, ask, symbol, venue, halted, self._options, venues
        )
        with np.errstate(all="ignore"):
            books = {name: b for name, book in found if (b := self._in_time(name, book, counts))}
        self._check_clock(clock)
        self._check_symbols(books.keys())
        states = {
            name: self._symbols.get(name) or _Symbol(self._options, int(book.time[0]))
            for name, book in books.items()
        }
        self._check_count([(states[name], int(book.time[-1]) - 1) for name, book in books.items()])
        hours = self._options.get("trading_hours")
        closed = {
            name: None if hours is None else ~clock.within(book.time, hours)
            for name, book in books.items()
        }

        self._clock, self._venues = self._clock or clock, venues
        self._symbols |= states
        snapshots = []
        for name, book in books.items():
            checkpoint()
            state = states[name]
            state.latest = int(book.time[-1])
            at = self._take_due(state, state.latest - 1)
            rows = state.cleaner.clean(book, closed[name], counts)
            snapshots += self._snapshots(name, at, state.follower.follow(rows, at))
        self._counts.update(counts)
        return tuple(snapshots)

    def flush(self, until: Any = None) -> tuple[Snapshot, ...]:
        """Promise that no row up to `until` is still to come, and return the snapshots up to it.

        By default that is each symbol's last row, as at the end of a file.
        """
        ends = {name: state.latest for name, state in self._symbols.items()}
        if until is not None:
            given = self._options
            times, clock = read_times(
                until if np.ndim(until) else [until], given.get("time_unit"), given.get("time_zone")
            )
            self._check_clock(clock)
            ends = dict.fromkeys(ends, int(times[0]))
        self._check_count([(self._symbols[name], end) for name, end in ends.items()])
        snapshots = []
        for name in sorted(ends, key=lambda name: (name is None, name)):
            state = self._symbols[name]
            at = self._take_due(state, ends[name])
            snapshots += self._snapshots(name, at, state.follower.follow(NO_ROWS, at))
        return tuple(snapshots)

    def _in_time(self, name: str | None, book: Quotes, counts: Counter[str]) -> Quotes | None:
        """Less the rows that come after a later one was taken in."""
        if name not in self._symbols or book.time[0] > self._symbols[name].answered:
            return book
        late = int(np.searchsorted(book.time, self._symbols[name].answered, side="right"))
        if self._options.get("late_rows", "refuse") == "refuse":
            raise InvalidInputError(
                "time",
                f"{late:,} row(s) are earlier than one that was already taken in for their symbol, "
                "or than a flush; send each symbol's rows in order of time",
            )
        counts["late"] += late
        return book.take(slice(late, None)) if late < book.time.size else None

    def _check_clock(self, clock: Clock) -> None:
        if self._clock and clock.is_epoch != self._clock.is_epoch:
            raise InvalidInputError(
                "time", "must stay on one clock, but dates or epochs are mixed with plain seconds"
            )

    def _check_symbols(self, names: Set[str | None]) -> None:
        most = self._options.get("max_symbols", MAX_SYMBOLS)
        if len(self._symbols) + sum(name not in self._symbols for name in names) > most:
            raise InvalidInputError("max_symbols", f"is {most:,}, and there are more")

    def _check_count(self, ends: list[tuple[_Symbol, int]]) -> None:
        count = sum(max(end // self._every - s.answered // self._every, 0) for s, end in ends)
        if count > (most := self._options.get("max_prices", MAX_PRICES)):
            raise InvalidInputError(
                "max_prices",
                f"is {most:,}, and these times make more; raise it, lengthen "
                "every, or look for a stray time",
            )

    def _take_due(self, state: _Symbol, until: int) -> Integers:
        at = np.arange(state.answered // self._every + 1, until // self._every + 1) * self._every
        state.answered = max(state.answered, until)
        if at.size and self._clock and (hours := self._options.get("trading_hours")):
            return at[self._clock.within(at, hours)]
        return at

    def _snapshots(self, name: str | None, at: Integers, beliefs: Records) -> list[Snapshot]:
        if not (at.size and self._clock):
            return []
        columns = map(_finite_or_none, (*looking_back(beliefs).T, beliefs["bid"], beliefs["ask"]))
        labels = map(self._clock.label, checked(at.tolist()))
        statuses = map(_STATUS.__getitem__, beliefs["state"].tolist())
        return list(map(Snapshot, repeat(name), labels, *columns, statuses))


def _finite_or_none(values: Floats) -> list[float | None]:
    numbers: list[float | None] = values.tolist()
    for row in np.flatnonzero(~np.isfinite(values)).tolist():
        numbers[row] = None
    return numbers
