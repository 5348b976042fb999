"""The one cleaning, for windows and for the price now. Each step takes the rows in order."""

from collections import Counter

import numpy as np

from estimators.common.arrays import Flags, Floats
from estimators.options import Options
from estimators.order_book.cleaning.consolidation import Venues
from estimators.order_book.cleaning.jumps import Jumps
from estimators.order_book.cleaning.marks import Marks
from estimators.order_book.cleaning.rows import HALTED, NO_SIZES, VALID, Rows
from estimators.order_book.cleaning.staleness import Staleness
from estimators.order_book.feed.quotes import Quotes


class Cleaner:
    """One symbol's state. It is the same however the rows are cut into calls.

    With hindsight, one call has all the rows, and the later ones help to judge marks and jumps.
    """

    def __init__(self, options: Options, has_hindsight: bool = False) -> None:
        self._marks = Marks(options, has_hindsight)
        self._venues, self._staleness = Venues(), Staleness()
        self._jumps = Jumps(has_hindsight)
        self._has_sizes = False

    def clean(
        self, quotes: Quotes, closed: Flags | None, counts: Counter[str]
    ) -> tuple[Rows, Floats]:
        """The rows and their sizes, which are empty until some have come.

        It overwrites the quotes. `closed` are the rows outside trading hours.
        """
        n = quotes.time.size
        rows = Rows(quotes.time, quotes.bid, quotes.ask, np.zeros(n, np.int8), np.empty(n))
        sizes = quotes.sizes
        self._has_sizes |= sizes is not None
        if sizes is None:
            sizes = np.zeros((n, 2)) if self._has_sizes else NO_SIZES
        self._marks.drop(rows.bid, rows.ask, counts)
        self._venues.merge(rows, sizes, quotes.venue, counts)
        for kind, state, is_out in (
            ("outside_hours", VALID, closed),
            ("halted", HALTED, quotes.halted),
        ):
            if is_out is not None:
                counts[kind] += int(np.count_nonzero(is_out))
                rows.bid[is_out] = rows.ask[is_out] = np.nan
                rows.state[is_out] = state
        self._staleness.find(rows, sizes, counts)
        self._jumps.doubt(rows, counts)
        return rows, sizes
