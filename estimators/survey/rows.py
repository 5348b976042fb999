"""The rows under survey, and fitting one straight piece to some of them."""

import math
from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.checkpoints import checkpoint
from estimators.common.compiled import kernel
from estimators.survey.lines import (
    Line,
    fill_heights,
    height_above,
    heights_above,
    resistant_slope,
    supporting_line,
)
from estimators.survey.voids import SHORTEST_RUN, deepest_void

# Added to log n, since there are about n runs to choose from.
_VOID_SCORE = 3.0
_FEWEST_X = 4


class Rows(NamedTuple):
    x: Floats
    y: Floats
    margin: float
    """Differences of y under this may be due to rounding."""
    leeway: Floats
    """How far below the others' line each row is still believed. Finite for suspects only."""
    suspects: Indices
    trusted_y: Floats
    """Infinite for suspects."""
    numbers: Indices
    """From 0 to n - 1, so that a piece can list its rows without a copy."""

    @classmethod
    def of(cls, x: Floats, y: Floats, margin: float, leeway: Floats) -> "Rows":
        suspects, trusted_y = (leeway < np.inf).nonzero()[0], y.copy()
        trusted_y[suspects] = np.inf
        return cls(x, y, margin, leeway, suspects, trusted_y, np.arange(x.size))

    @property
    def n(self) -> int:
        return self.x.size

    def first_of_ties(self, row: int) -> int:
        return row if row == self.n else int(self.x.searchsorted(self.x[row]))


class Piece(NamedTuple):
    start: int
    stop: int
    line: Line

    @property
    def size(self) -> int:
        return self.stop - self.start


class Believed(NamedTuple):
    """A piece's rows, less the suspects that lie far below its line."""

    numbers: Indices
    x: Floats
    y: Floats


@kernel
def fit_piece(rows: Rows, start: int, stop: int) -> Piece:
    """A suspect counts only if it lies within its leeway of the others' line."""
    x, suspects = rows.x[start:stop], suspects_among(rows, start, stop)
    if 2 * suspects.size >= x.size:
        return Piece(start, stop, supporting_line(x, rows.y[start:stop]))
    line, is_crossed = supporting_line(x, rows.trusted_y[start:stop]), False
    for row in suspects:
        is_crossed |= -rows.leeway[row] <= height_above(line, rows.x[row], rows.y[row]) < 0
    if is_crossed:
        y = rows.trusted_y[start:stop].copy()
        for row in suspects:
            if height_above(line, rows.x[row], rows.y[row]) >= -rows.leeway[row]:
                y[row - start] = rows.y[row]
        line = supporting_line(x, y)
    return Piece(start, stop, line)


@kernel
def disbelieved(rows: Rows, piece: Piece) -> Indices:
    suspects = suspects_among(rows, piece.start, piece.stop)
    found, count = np.empty(suspects.size, np.intp), 0
    for row in suspects:
        found[count] = row
        count += height_above(piece.line, rows.x[row], rows.y[row]) < -rows.leeway[row]
    return found[:count]


@kernel
def believed(rows: Rows, piece: Piece) -> Believed:
    return without(rows, piece.start, piece.stop, disbelieved(rows, piece))


@kernel
def without(rows: Rows, start: int, stop: int, left_out: Indices) -> Believed:
    if left_out.size == 0:
        return Believed(rows.numbers[start:stop], rows.x[start:stop], rows.y[start:stop])
    size, passed = stop - start - left_out.size, 0
    numbers, x, y = np.empty(size, np.intp), np.empty(size), np.empty(size)
    for k in range(size):
        while passed < left_out.size and left_out[passed] == start + k + passed:
            passed += 1
        row = start + k + passed
        numbers[k], x[k], y[k] = row, rows.x[row], rows.y[row]
    return Believed(numbers, x, y)


@kernel
def believed_heights(rows: Rows, piece: Piece) -> Floats:
    own = believed(rows, piece)
    return heights_above(piece.line, own.x, own.y)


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
def void_under(rows: Rows, piece: Piece, most_tested: int) -> tuple[int, int]:
    """Its start and stop. They are 0 unless both the line and a resistant one leave a void."""
    own, least_score = believed(rows, piece), math.log(rows.x.size) + _VOID_SCORE
    heights = heights_above(piece.line, own.x, own.y)
    void = deepest_void(heights, rows.margin, least_score, most_tested)
    if not void.stop:
        return 0, 0
    tilt = Line(own.x[0], 0.0, resistant_slope(own.x, heights, 2))
    second = deepest_void(
        heights_above(tilt, own.x, heights), rows.margin, least_score, most_tested
    )
    if not second.stop:
        return 0, 0
    start = own.numbers[void.start] if void.start else piece.start
    stop = own.numbers[void.stop] if void.stop < own.x.size else piece.stop
    return start, stop


@kernel
def can_cut(x: Floats, start: int, cut: int, stop: int) -> bool:
    return _can_be_piece(x[start:cut]) and _can_be_piece(x[cut:stop])


@kernel
def _can_be_piece(x: Floats) -> bool:
    distinct = 1
    for row in range(1, x.size if x.size >= SHORTEST_RUN else 0):
        distinct += x[row] > x[row - 1]
        if distinct == _FEWEST_X:
            return True
    return False


@kernel
def suspects_among(rows: Rows, start: int, stop: int) -> Indices:
    suspects = rows.suspects
    return suspects[np.searchsorted(suspects, start) : np.searchsorted(suspects, stop)]
