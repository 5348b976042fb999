"""Cutting the rows into pieces whose floor is straight, as far as counting can tell."""

from collections.abc import Iterable
from itertools import compress, pairwise
from typing import Literal

from estimators.common.checkpoints import checkpoint
from estimators.common.joining import joined_in_rounds
from estimators.common.ranks import least, quantile
from estimators.survey.cuts import new_cut
from estimators.survey.jumps import is_break
from estimators.survey.lines import heights_above
from estimators.survey.rows import Piece, Rows, believed_heights, can_cut, fit_piece, void_under

# Voids are sought row by row in chunks of the first size. Joined pieces are tested in blocks.
_CHUNK, _BLOCKS = 2048, 512
_LONGEST_CHANCE_RUN = 32
# A floor that jumps once is likely to jump again, so then this share of each score earns a cut.
_SECOND_LOOK = 0.5
# And the claim that it jumps at all needs this much more.
_FIRST_BREAK = 1.25

Joint = Literal["break", "doubtful", "bend"]


def split_at_voids(rows: Rows, start: int, stop: int) -> list[Piece]:
    n = stop - start
    chunks = -(-n // _CHUNK)
    bounds = _usable(rows, start, stop, [start + n * k // chunks for k in range(1, chunks)])
    return [piece for span in pairwise(bounds) for piece in _split(rows, *span)]


def tidied(rows: Rows, pieces: list[Piece]) -> tuple[list[Piece], list[Joint]]:
    """Undo the cuts that are not needed, move the rest into place, and look for small steps."""
    tidier = _Tidier(rows)
    pieces = tidier.recut(tidier.merged(pieces))
    pieces = [part for piece in pieces for part in tidier.at_hidden_break(piece)]
    pieces = tidier.without_chance_runs(tidier.recut(tidier.merged(pieces)))
    if any(tidier.breaks(*pair) for pair in pairwise(pieces)):
        for _ in range(2):
            pieces = [part for p in pieces for part in tidier.at_hidden_break(p, _SECOND_LOOK)]
    return pieces, tidier.joints(pieces)


def _usable(rows: Rows, start: int, stop: int, cuts: Iterable[int]) -> list[int]:
    bounds = [start]
    for cut in map(rows.first_of_ties, cuts):
        if can_cut(rows.x, bounds[-1], cut, stop):
            bounds.append(cut)
    return [*bounds, stop]


def _split(rows: Rows, start: int, stop: int) -> list[Piece]:
    pieces, pending = [], [(start, stop)]
    while pending:
        checkpoint()
        start, stop = pending.pop()
        piece, bounds = fit_piece(rows, start, stop), [start, stop]
        if any(void := void_under(rows, piece, _CHUNK)):
            bounds = _usable(rows, start, stop, void)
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
        self._pieces: dict[tuple[int, int], Piece] = {}
        self._is_straight: dict[tuple[int, int], bool] = {}
        self._is_break: dict[tuple[int, int, int, float], bool] = {}
        self._best_cuts: dict[tuple[int, int], int] = {}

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
                result[-3:-1] = [self._piece(result[-3].start, right.start)]
        return result

    def _is_chance_run(self, left: Piece, run: Piece, right: Piece) -> bool:
        if run.size > _LONGEST_CHANCE_RUN or self.breaks(left, run) or self.breaks(run, right):
            return False
        x, y = self._rows.x[run.start : run.stop], self._rows.y[run.start : run.stop]
        return all(
            least(heights_above(side.line, x, y))
            > 3 * quantile(believed_heights(self._rows, side), 0.15)
            for side in (left, right)
        )

    def at_hidden_break(self, piece: Piece, strictness: float = 1.0) -> list[Piece]:
        """A tilted line can pass under a small step and leave no void that counts."""
        if not (cut := self._best_cut([piece])):
            return [piece]
        left, right = self._piece(piece.start, cut), self._piece(cut, piece.stop)
        return [left, right] if self.breaks(left, right, strictness) else [piece]

    def joints(self, pieces: list[Piece]) -> list[Joint]:
        pairs = list(pairwise(pieces))
        is_sure = [self.breaks(*pair) for pair in pairs]
        if not any(self.breaks(*pair, _FIRST_BREAK) for pair in compress(pairs, is_sure)):
            return ["doubtful" if sure else "bend" for sure in is_sure]
        return [
            "break" if sure else "doubtful" if self.breaks(*pair, _SECOND_LOOK) else "bend"
            for pair, sure in zip(pairs, is_sure, strict=True)
        ]

    def _piece(self, start: int, stop: int) -> Piece:
        if (start, stop) not in self._pieces:
            checkpoint()
            self._pieces[start, stop] = fit_piece(self._rows, start, stop)
        return self._pieces[start, stop]

    def _straight(self, start: int, stop: int) -> Piece | None:
        piece = self._piece(start, stop)
        if (start, stop) not in self._is_straight:
            self._is_straight[start, stop] = not any(void_under(self._rows, piece, _BLOCKS))
        return piece if self._is_straight[start, stop] else None

    def _straight_pair(self, pieces: list[Piece]) -> list[Piece] | None:
        if not (cut := self._best_cut(pieces)):
            return None
        left = self._straight(pieces[0].start, cut)
        right = left and self._straight(cut, pieces[-1].stop)
        return [left, right] if left and right else None

    def breaks(self, left: Piece, right: Piece, strictness: float = 1.0) -> bool:
        key = (left.start, right.start, right.stop, strictness)
        if key not in self._is_break:
            checkpoint()
            self._is_break[key] = is_break(self._rows, left, right, strictness)
        return self._is_break[key]

    def _best_cut(self, pieces: list[Piece]) -> int:
        key = (pieces[0].start, pieces[-1].stop)
        if key not in self._best_cuts:
            checkpoint()
            self._best_cuts[key] = new_cut(self._rows, pieces)
        return self._best_cuts[key]
