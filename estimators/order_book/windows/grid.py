"""Where windows start: at each multiple of their length, or at each local midnight."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from typing import Self

import numpy as np

from estimators.common.arrays import Integers
from estimators.common.time_units import DAY, SECOND
from estimators.order_book.feed.clock import Clock
from estimators.order_book.feed.dates import to_local
from estimators.order_book.feed.quotes import Quotes
from estimators.order_book.options import CALENDAR_DAY


@dataclass(frozen=True)
class Grid:
    """Windows are numbered from the epoch."""

    length: int
    zone: tzinfo | None = None
    """That of calendar days, which a change of clocks makes longer or shorter."""

    @classmethod
    def of(cls, window: int | str, clock: Clock) -> Self:
        if window != CALENDAR_DAY:
            return cls(int(window))
        clock.require_zone("window")
        return cls(DAY, clock.zone if clock.is_epoch else None)

    @property
    def in_session(self) -> int:
        """Whole windows up to about a day. Nothing carries over, so sessions can run apart."""
        return max(1, DAY // self.length)

    def numbers(self, times: Integers) -> Integers:
        return (times if self.zone is None else to_local(times, self.zone)) // self.length

    def start(self, number: int) -> int:
        if self.zone is None:
            return number * self.length
        return (
            int((datetime(1970, 1, 1, tzinfo=self.zone) + timedelta(number)).timestamp()) * SECOND
        )

    def sessions(self, quotes: Quotes) -> Iterator[Quotes]:
        """`quotes` must be sorted."""
        first = 0
        while first < quotes.time.size:
            session = int(self.numbers(quotes.time[first : first + 1])[0]) // self.in_session
            end = self.start((session + 1) * self.in_session)
            stop = max(int(np.searchsorted(quotes.time, end)), first + 1)
            yield quotes.take(slice(first, stop))
            first = stop
