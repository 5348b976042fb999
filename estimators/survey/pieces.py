"""Cutting the rows into pieces whose floor is straight, as far as counting can tell."""

from itertools import pairwise

import numpy as np

from estimators.common.joining import joined_in_rounds
from estimators.survey.cuts import best_cut
from estimators.survey.jumps import SECOND_LOOK, is_break
from estimators.survey.rows import Piece, Rows
from estimators.survey.voids import SHORTEST_RUN

# Voids are sought row by row in chunks of the first size. Joined pieces are tested in blocks.
_CHUNK, _BLOCKS = 2048, 512
_LONGEST_CHANCE_RUN = 32


def split_at_voids(rows: Rows, start: int, stop: int) -> list[Piece]:
    n = stop - start
    chunks = -(-n // _CHUNK)
    bounds = _usable(rows, start, stop, [start + n * k // chunks for k in range(1, chunks)])
    return [piece for span in pairwise(bounds) for piece in _split(rows, *span)]


def tidied(rows: Rows, pieces: list[Piece]) -> list[Piece]:
    """Undo the cuts that are not needed, move the rest into place, and look for small steps."""
    tidier = _Tidier(rows)
    pieces = tidier.recut(tidier.merged(pieces))
    pieces = [part for piece in pieces for part in tidier.at_hidden_break(piece)]
    pieces = tidier.without_chance_runs(tidier.recut(tidier.merged(pieces)))
    if any(tidier.breaks(*pair) for pair in pairwise(pieces)):
        for _ in range(2):
            pieces = [part for p in pieces for part in tidier.at_hidden_break(p, SECOND_LOOK)]
    return pieces


def _usable(rows: Rows, start: int, stop: int, cuts: list[int]) -> list[int]:
    bounds = [start]
    for cut in map(rows.first_of_ties, cuts):
        if rows.can_cut(bounds[-1], cut, stop):
            bounds.append(cut)
    return [*bounds, stop]


def _split(rows: Rows, start: int, stop: int) -> list[Piece]:
    pieces, pending = [], [(start, stop)]
    while pending:
        start, stop = pending.pop()
        piece, bounds = rows.piece(start, stop), [start, stop]
        if void := rows.void(piece, _CHUNK):
            bounds = _usable(rows, start, stop, [void.start, void.stop])
            if len(bounds) == 2:  # the void spans nearly all of it
                bounds = _usable(rows, start, stop, [(start + stop) // 2])
        if len(bounds) == 2:
            pieces.append(piece)
        else:
            pending += reversed(list(pairwise(bounds)))
    return pieces


class _Tidier:
    """The passes come back to the same spans of rows, so it remembers what it found there."""

    def __init__(self, rows: Rows) -> None:
        self._rows = rows
        self._is_straight: dict[tuple[int, int], bool] = {}
        self._is_break: dict[tuple[int, int, int], bool] = {}
        self._best_cuts: dict[tuple[int, int], int | None] = {}

    def merged(self, pieces: list[Piece]) -> list[Piece]:
        def join(left: Piece, right: Piece) -> Piece | None:
            return None if self.breaks(left, right) else self._straight(left.start, right.stop)

        return joined_in_rounds(pieces, join)

    def recut(self, pieces: list[Piece]) -> list[Piece]:
        """Make three pieces two where two will do, and else give each two their best cut."""
        result = pieces[:1]
        for right in pieces[1:]:
            result.append(right)
            three, two = result[-3:], result[-2:]
            may_shed = len(three) == 3 and not all(self.breaks(*pair) for pair in pairwise(three))
            if may_shed and (pair := self._straight_pair(three)):
                result[-3:] = pair
            elif self._best_cut(two) != right.start and (pair := self._straight_pair(two)):
                result[-2:] = pair
        return result

    def without_chance_runs(self, pieces: list[Piece]) -> list[Piece]:
        """A few rows far above both neighbours, with no break to show for it, are large errors."""
        result = pieces[:1]
        for right in pieces[1:]:
            result.append(right)
            if len(result) > 2 and self._is_chance_run(*result[-3:]):
                result[-3:-1] = [self._rows.piece(result[-3].start, right.start)]
        return result

    def _is_chance_run(self, left: Piece, run: Piece, right: Piece) -> bool:
        if run.size > _LONGEST_CHANCE_RUN or self.breaks(left, run) or self.breaks(run, right):
            return False
        x, y = self._rows.x[run.start : run.stop], self._rows.y[run.start : run.stop]
        return all(
            side.line.heights(x, y).min() > 3 * np.quantile(side.heights, 0.15)
            for side in (left, right)
        )

    def at_hidden_break(self, piece: Piece, strictness: float = 1.0) -> list[Piece]:
        """A tilted line can pass under a small step and leave no void that counts."""
        if (cut := self._best_cut([piece])) is None:
            return [piece]
        left, right = self._rows.piece(piece.start, cut), self._rows.piece(cut, piece.stop)
        return [left, right] if is_break(self._rows, left, right, strictness) else [piece]

    def _straight(self, start: int, stop: int) -> Piece | None:
        if self._is_straight.get((start, stop)) is False:
            return None
        piece = self._rows.piece(start, stop)
        if (start, stop) not in self._is_straight:
            self._is_straight[start, stop] = self._rows.void(piece, _BLOCKS) is None
        return piece if self._is_straight[start, stop] else None

    def _straight_pair(self, pieces: list[Piece]) -> list[Piece] | None:
        if (cut := self._best_cut(pieces)) is None:
            return None
        left = self._straight(pieces[0].start, cut)
        right = left and self._straight(cut, pieces[-1].stop)
        return [left, right] if left and right else None

    def breaks(self, left: Piece, right: Piece) -> bool:
        key = (left.start, right.start, right.stop)
        if key not in self._is_break:
            self._is_break[key] = is_break(self._rows, left, right)
        return self._is_break[key]

    def _best_cut(self, pieces: list[Piece]) -> int | None:
        rows, start, stop = self._rows, pieces[0].start, pieces[-1].stop
        if (start, stop) not in self._best_cuts:
            believed = np.concatenate([piece.believed for piece in pieces])
            heights = np.concatenate([piece.heights for piece in pieces])
            best = best_cut(rows.x[believed], rows.y[believed], heights, SHORTEST_RUN)
            cut = rows.first_of_ties(int(believed[best]))
            self._best_cuts[start, stop] = cut if rows.can_cut(start, cut, stop) else None
        return self._best_cuts[start, stop]
