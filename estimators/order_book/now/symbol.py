"""All that is kept of one symbol, from its clean rows to its snapshots."""

from collections import Counter
from collections.abc import Iterable
from itertools import repeat

import numpy as np

from estimators.common.arrays import Floats, chunks
from estimators.common.checkpoints import checked
from estimators.common.records import from_columns
from estimators.options import Options
from estimators.order_book.cleaning.cleaner import Cleaner
from estimators.order_book.cleaning.rows import CROSSED, HALTED, NO_ROWS, NO_SIZES, STALE, VALID
from estimators.order_book.cleaning.strays import Timekeeper
from estimators.order_book.feed.clock import Clock
from estimators.order_book.feed.quotes import Quotes
from estimators.order_book.now.bands import looking_back
from estimators.order_book.now.follower import Follower
from estimators.order_book.now.forecast import Forecaster
from estimators.order_book.results import Snapshot, Status

_STATUS: dict[int, Status] = {VALID: "ok", STALE: "stale", CROSSED: "crossed", HALTED: "halted"}
_NEVER = -(2**63)


class Symbol:
    def __init__(self, name: str | None, every: int, options: Options) -> None:
        self._name, self._every, self._hours = name, every, options.get("trading_hours")
        self._cleaner, self._follower = Cleaner(options), Follower(options.get("tick_size"))
        self._forecaster = Forecaster(options["horizon"]) if "horizon" in options else None
        self.timekeeper = Timekeeper()
        self.latest: int | None = None
        """The time of the last row that was taken in."""
        self.answered = _NEVER
        """No snapshot up to this time is still to come."""

    def due(self, book: Quotes | None, until: int) -> range:
        """The times of the snapshots up to `until`, once these rows are taken in too."""
        after = self.answered
        if self.latest is None:
            after = until if book is None else max(after, int(book.time[0]) - 1)
        return range((after // self._every + 1) * self._every, until + 1, self._every)

    def advance(
        self, book: Quotes | None, until: int, clock: Clock, counts: Counter[str]
    ) -> list[Snapshot]:
        """A long book goes in pieces, which stay in the processor's cache from step to step."""
        snapshots = []
        if book is not None and book.time.size > 1:
            *pieces, book = map(book.take, chunks(book.time.size))
            for piece in checked(pieces):
                snapshots += self._advance(piece, int(piece.time[-1]) - 1, clock, counts)
        return snapshots + self._advance(book, until, clock, counts)

    def _advance(
        self, book: Quotes | None, until: int, clock: Clock, counts: Counter[str]
    ) -> list[Snapshot]:
        due, rows, sizes = self.due(book, until), NO_ROWS, NO_SIZES
        at = np.arange(len(due)) * self._every + due.start if due else NO_ROWS.time
        if due and self._hours:
            at = at[clock.within(at, self._hours)]
        self.answered = max(self.answered, until)
        if book is not None:
            self.latest = int(book.time[-1])
            closed = ~clock.within(book.time, self._hours) if self._hours else None
            rows, sizes = self._cleaner.clean(book, closed, counts)
        beliefs = self._follower.follow(rows, at)
        mids = self._forecaster.follow(rows, sizes, at, counts) if self._forecaster else None
        if not at.size:
            return []
        price, low, high = looking_back(beliefs).T
        forecasts: Iterable[float | None] = repeat(None)
        if mids is not None:
            mids = np.clip(mids, beliefs["lowest"], beliefs["highest"])
            forecasts = _finite_or_none(np.where(np.isnan(mids), price, mids))
        columns = map(_finite_or_none, (price, low, high, beliefs["bid"], beliefs["ask"]))
        labels = clock.labels(at)
        statuses = map(_STATUS.__getitem__, beliefs["state"].tolist())
        return from_columns(
            Snapshot, at.size, repeat(self._name), labels, *columns, statuses, forecasts
        )


def _finite_or_none(values: Floats) -> list[float | None]:
    numbers: list[float | None] = values.tolist()
    for row in np.flatnonzero(~np.isfinite(values)).tolist():
        numbers[row] = None
    return numbers
