"""The rows under survey, and fitting one straight piece to some of them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.survey.lines import Line, resistant_slope, supporting_line
from estimators.survey.voids import SHORTEST_RUN, Void, deepest_void

# Added to log n, since there are about n runs to choose from.
_VOID_SCORE = 3.0
_FEWEST_X = 4


@dataclass(frozen=True, eq=False)
class Piece:
    start: int
    stop: int
    line: Line
    believed: Indices
    """Its rows, less the suspects that lie far below the line."""
    heights: Floats
    """Of those above the line."""

    @property
    def size(self) -> int:
        return self.stop - self.start


@dataclass(frozen=True)
class Rows:
    x: Floats
    y: Floats
    margin: float
    """Differences of y under this may be due to rounding."""
    leeway: Floats
    """How far below the others' line each row is still believed. Finite for suspects only."""
    n: int
    """These rows and all others that are searched."""

    @property
    def log_n(self) -> float:
        return math.log(self.n)

    def piece(self, start: int, stop: int) -> Piece:
        x, y, leeway = self.x[start:stop], self.y[start:stop], self.leeway[start:stop]
        line = supporting_line(x, y, leeway)
        heights = line.heights(x, y)
        believed = (heights >= -leeway).nonzero()[0]
        return Piece(start, stop, line, start + believed, heights[believed])

    def void(self, piece: Piece, most_tested: int) -> Void | None:
        """A piece is straight unless both its line and a resistant one leave a void."""
        test = (self.margin, self.log_n + _VOID_SCORE, most_tested)
        if (void := deepest_void(piece.heights, *test)) is None:
            return None
        x = self.x[piece.believed]
        if not deepest_void(piece.heights - resistant_slope(x, piece.heights) * (x - x[0]), *test):
            return None
        start = int(piece.believed[void.start]) if void.start else piece.start
        stop = int(piece.believed[void.stop]) if void.stop < x.size else piece.stop
        return Void(void.score, start, stop)

    def first_of_ties(self, row: int) -> int:
        return row if row == self.x.size else int(np.searchsorted(self.x, self.x[row]))

    def can_cut(self, start: int, cut: int, stop: int) -> bool:
        return self._can_be_piece(start, cut) and self._can_be_piece(cut, stop)

    def _can_be_piece(self, start: int, stop: int) -> bool:
        if stop - start < SHORTEST_RUN:
            return False
        return bool(self._distinct_before[stop - 1] - self._distinct_before[start] >= _FEWEST_X - 1)

    @cached_property
    def _distinct_before(self) -> Indices:
        return np.concatenate(([0], np.cumsum(self.x[1:] > self.x[:-1])))
