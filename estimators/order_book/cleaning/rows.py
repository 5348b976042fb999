"""Clean rows, as the filter and the windows take them."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from estimators.common.arrays import Floats, Integers

States = NDArray[np.int8]
VALID, DOUBTED, CROSSED, HALTED = range(4)


class Rows(NamedTuple):
    time: Integers
    bid: Floats
    ask: Floats
    """The best that stand. NaN where a side has none."""
    state: States
    fresh_for: Floats
    """The seconds after the row's time until its quotes are stale. Negative if they already are."""

    def take(self, rows: slice) -> Self:
        return self._make(column[rows] for column in self)
