"""The rows under survey, and one straight piece under some of them."""

from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.checkpoints import checkpoint
from estimators.common.compiled import kernel
from estimators.survey.lines import Line, fill_heights, height_above, heights_above, supporting_line

SHORTEST_PIECE = 6
_FEWEST_X = 4


class Rows(NamedTuple):
    x: Floats
    y: Floats
    margin: float
    """Differences of y under this may be due to rounding."""
    candidates: Indices
    """The rows that may be outliers."""
    tolerances: Floats
    """How far below the other rows' line each candidate still counts."""
    trusted_y: Floats
    """Infinite for candidates."""

    @classmethod
    def of(
        cls, x: Floats, y: Floats, margin: float, candidates: Indices, tolerances: Floats
    ) -> "Rows":
        trusted_y = y.copy()
        trusted_y[candidates] = np.inf
        return cls(x, y, margin, candidates, tolerances, trusted_y)

    @property
    def n(self) -> int:
        return self.x.size

    def first_of_ties(self, row: int) -> int:
        return row if row == self.n else int(self.x.searchsorted(self.x[row]))

    def subset(self, kept: Indices) -> "Rows":
        candidates = np.flatnonzero(self.trusted_y[kept] == np.inf)
        tolerances = self.tolerances[self.candidates.searchsorted(kept[candidates])]
        return Rows.of(self.x[kept], self.y[kept], self.margin, candidates, tolerances)


class Piece(NamedTuple):
    start: int
    stop: int
    line: Line


@kernel
def fit_piece(rows: Rows, start: int, stop: int) -> Piece:
    """A candidate holds the line down only if it lies within its tolerance of the others' line."""
    x, (first, last) = rows.x[start:stop], _candidates_among(rows, start, stop)
    if 2 * (last - first) >= x.size:
        return Piece(start, stop, supporting_line(x, rows.y[start:stop]))
    line, is_crossed = supporting_line(x, rows.trusted_y[start:stop]), False
    for k in range(first, last):
        is_crossed |= -rows.tolerances[k] <= _height_of_candidate(rows, k, line) < 0
    if is_crossed:
        y = rows.trusted_y[start:stop].copy()
        for k in range(first, last):
            if _height_of_candidate(rows, k, line) >= -rows.tolerances[k]:
                y[rows.candidates[k] - start] = rows.y[rows.candidates[k]]
        line = supporting_line(x, y)
    return Piece(start, stop, line)


@kernel
def far_below(rows: Rows, piece: Piece) -> Indices:
    """The candidates that lie beyond their tolerance. The tests of a piece leave them out."""
    first, last = _candidates_among(rows, piece.start, piece.stop)
    found, count = np.empty(last - first, np.intp), 0
    for k in range(first, last):
        found[count] = rows.candidates[k]
        count += _height_of_candidate(rows, k, piece.line) < -rows.tolerances[k]
    return found[:count]


@kernel
def inliers(rows: Rows, piece: Piece) -> tuple[Floats, Floats]:
    """The x and y of the piece's other rows."""
    left_out, own = far_below(rows, piece), slice(piece.start, piece.stop)
    return without(rows.x[own], piece.start, left_out), without(rows.y[own], piece.start, left_out)


@kernel
def inlier_heights(rows: Rows, piece: Piece) -> Floats:
    x, y = inliers(rows, piece)
    return heights_above(piece.line, x, y)


@kernel
def without(values: Floats, first_row: int, left_out: Indices) -> Floats:
    if left_out.size == 0:
        return values
    kept, start = np.empty(values.size - left_out.size), 0
    for k in range(left_out.size + 1):
        stop = left_out[k] - first_row if k < left_out.size else values.size
        source, target = values[start:stop], kept[start - k :]
        for i in range(source.size):
            target[i] = source[i]
        start = stop + 1
    return kept


def all_heights(rows: Rows, pieces: list[Piece]) -> Floats:
    """Of each row of these adjacent pieces, above its own."""
    first = pieces[0].start
    heights = np.empty(pieces[-1].stop - first)
    for start, stop, line in pieces:
        checkpoint()
        own = heights[start - first : stop - first]
        fill_heights(own, line, rows.x[start:stop], rows.y[start:stop])
    return heights


@kernel
def can_cut(x: Floats, start: int, cut: int, stop: int) -> bool:
    return _can_be_piece(x[start:cut]) and _can_be_piece(x[cut:stop])


@kernel
def _can_be_piece(x: Floats) -> bool:
    distinct = 1
    for row in range(1, x.size if x.size >= SHORTEST_PIECE else 0):
        distinct += x[row] > x[row - 1]
        if distinct == _FEWEST_X:
            return True
    return False


@kernel
def _candidates_among(rows: Rows, start: int, stop: int) -> tuple[int, int]:
    return int(np.searchsorted(rows.candidates, start)), int(np.searchsorted(rows.candidates, stop))


@kernel
def _height_of_candidate(rows: Rows, k: int, line: Line) -> float:
    return height_above(line, rows.x[rows.candidates[k]], rows.y[rows.candidates[k]])
