"""Clean rows, as the filter and the windows take them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from estimators.common.arrays import Floats, Integers

States = NDArray[np.int8]
VALID, DOUBTED, CROSSED, HALTED, STALE = range(5)
"""A row has one of the first four. With time it goes stale."""


class Rows(NamedTuple):
    time: Integers
    bid: Floats
    ask: Floats
    """The best that stand. NaN where a side has none."""
    state: States
    fresh_for: Floats
    """The seconds after the row's time until its quotes are stale. Negative if they already are."""

    def take(self, rows: slice) -> "Rows":
        return Rows._make(column[rows] for column in self)

    def backward(self) -> "Rows":
        """A copy."""
        return Rows._make(column[::-1].copy() for column in self)


NO_ROWS = Rows(np.empty(0, np.int64), np.empty(0), np.empty(0), np.empty(0, np.int8), np.empty(0))
NO_SIZES = np.empty((0, 2))
