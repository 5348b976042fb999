"""Sorting by x, with one order for ties whatever order they came in."""

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel


@kernel
def is_ascending(x: Floats) -> bool:
    rises, later = 0, x[1:]
    for i in range(later.size):
        rises += later[i] > x[i]
    return rises == later.size


def sort_order(x: Floats, y: Floats) -> tuple[Indices, int]:
    """The rows in order, and how many distinct x there are.

    Ties are sorted by y and then shuffled in a fixed way. Left sorted, they would look like a
    steep boundary to everything that compares neighbours.
    """
    rows = np.arange(x.size) if (x[1:] >= x[:-1]).all() else np.argsort(x)
    return rows, _order_ties(x, y, rows)


@kernel
def _order_ties(x: Floats, y: Floats, rows: Indices) -> int:
    start = distinct = 0
    state = 1
    while start < rows.size:
        stop = start + 1
        while stop < rows.size and x[rows[stop]] == x[rows[start]]:
            stop += 1
        tied = rows[start:stop]
        if tied.size > 32:
            unsorted = tied.copy()
            for i, place in enumerate(np.argsort(y[unsorted], kind="mergesort")):
                tied[i] = unsorted[place]
        for i in range(1, tied.size):
            while i and y[tied[i - 1]] > y[tied[i]]:
                tied[i - 1], tied[i] = tied[i], tied[i - 1]
                i -= 1
        for i in range(1, tied.size):
            state = state * 48271 % 2147483647
            other = state % (i + 1)
            tied[i], tied[other] = tied[other], tied[i]
        start, distinct = stop, distinct + 1
    return distinct
