"""Putting a symbol's rows in order of time, so that no single row can move its clock.

A row that leaps ahead waits for the next. If that one goes back to the old time, the leap was
astray. If it goes on from the new time, the gap was real, as a night is.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Flags, Integers, Records
from estimators.common.compiled import kernel
from estimators.common.time_units import SECOND
from estimators.order_book.cleaning.pace import FIRST_PAUSE, keep_pace, new_paces
from estimators.order_book.feed.quotes import Quotes

# In mean pauses.
_LEAP = 20.0
# The least error of a wrong time zone. No row contradicts a lone first or last one, so that must be
# this far off.
_WRONG_ZONE = 1800.0 * SECOND
# Where a larger share of the rows go back in time, their order says nothing.
_SHUFFLED = 0.1


class Timekeeper(NamedTuple):
    """One symbol's clock. Each step returns a new one, so a call that fails can be forgotten."""

    paces: Records = new_paces(1, _LEAP, _WRONG_ZONE)
    waiting: Quotes | None = None
    """One row, or the first two, in the order in which they came."""

    @property
    def waiting_rows(self) -> int:
        return 0 if self.waiting is None else self.waiting.time.size

    def are_late(self, time: Integers) -> Flags | bool:
        """Just before a first row that waits alone. What is much earlier contradicts it instead."""
        if self.waiting is None or self.waiting_rows > 1 or self.paces["pauses"][0]:
            return False
        first = int(self.waiting.time[0])
        return (time < first) & (time >= first - FIRST_PAUSE)

    def admit(self, book: Quotes, counts: Counter[str]) -> tuple[Quotes | None, "Timekeeper"]:
        """The rows whose times are now believed, in order. Rows with one time keep their order."""
        book = book if self.waiting is None else self.waiting.followed_by(book)
        paces, is_stray = self.paces.copy(), np.zeros(book.time.size, bool)
        judged, strays, unsorted = _judge(paces, book.time, is_stray)
        if unsorted and judged:
            if unsorted <= 1 + _SHUFFLED * book.time.size:
                book, counts["stray"] = book.take(~is_stray), counts["stray"] + strays
            book = in_order(book, counts)
            paces, is_stray = self.paces.copy(), np.zeros(book.time.size, bool)
            judged, strays, _ = _judge(paces, book.time, is_stray)
        waiting = None
        if judged < book.time.size:
            book, waiting = book.take(slice(judged)), book.take(slice(judged, None))
        if strays:
            book, counts["stray"] = book.take(~is_stray[:judged]), counts["stray"] + strays
        return book if book.time.size else None, Timekeeper(paces, waiting)

    def release(
        self, until: int | None, counts: Counter[str]
    ) -> tuple[Quotes | None, "Timekeeper"]:
        """The waiting rows up to a time that the caller vouches for, or at the end of the data."""
        if self.waiting is None or (until is None and self._is_lone(int(self.waiting.time[0]))):
            return None, self
        is_due = self.waiting.time <= (np.inf if until is None else until)
        if not is_due.any():
            return None, self
        due, paces = in_order(self.waiting.take(is_due), counts), self.paces.copy()
        _follow(paces, due.time)
        return due, Timekeeper(paces, None if is_due.all() else self.waiting.take(~is_due))

    def _is_lone(self, time: int) -> bool:
        """A few rows show no pace by which their last could be too late."""
        pace = self.paces[0]
        return bool(pace["pauses"] > _LEAP and time - pace["last"] > _WRONG_ZONE)


def without_strays(book: Quotes, counts: Counter[str]) -> Quotes:
    """All of a symbol's rows, in order of time."""
    most, timekeeper = Timekeeper().admit(book, counts)
    last, timekeeper = timekeeper.release(None, counts)
    counts["stray"] += timekeeper.waiting_rows
    return most.followed_by(last) if most and last else most or last or book


def in_order(book: Quotes, counts: Counter[str]) -> Quotes:
    unsorted = int(np.count_nonzero(book.time[1:] < book.time[:-1]))
    counts["unsorted"] += unsorted
    return book.take(np.argsort(book.time, kind="stable")) if unsorted else book


@kernel
def _judge(paces: Records, time: Integers, is_stray: Flags) -> tuple[int, int, int]:
    """Counts the rows that could be judged, those astray, and those before the row above them."""
    pace, strays, unsorted = paces[0], 0, 0
    for i in range(time.size):
        unsorted += i > 0 and time[i] < time[i - 1]
        later = time.size - 1 - i
        leap = pace.patience
        if pace.pauses == 0:
            gap = time[i + 1] - time[i] if later else np.inf
            if not -FIRST_PAUSE <= gap <= _WRONG_ZONE:
                if later < 2:
                    return i, strays, unsorted
                is_stray[i] = abs(gap) > _LEAP * abs(time[i + 2] - time[i + 1])
        elif time[i] - pace.last > leap:
            if not later:
                return i, strays, unsorted
            is_stray[i] = -leap < time[i + 1] - pace.last < time[i] - time[i + 1]
        if is_stray[i]:
            strays += 1
        else:
            keep_pace(pace, time[i], True)
    return time.size, strays, unsorted


@kernel
def _follow(paces: Records, time: Integers) -> None:
    for own in time:
        keep_pace(paces[0], own, True)
