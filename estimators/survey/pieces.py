"""Straight pieces by split and merge: cut wherever the runs test rejects a line, and join again."""

import math
from collections.abc import Iterable
from itertools import pairwise, starmap

from estimators.common.checkpoints import checked, checkpoint
from estimators.common.compiled import kernel
from estimators.common.joining import joined_in_rounds
from estimators.common.ranks import least, quantile
from estimators.survey.best_cut import best_cut_of
from estimators.survey.break_test import (
    FALSE_BREAK,
    FIRST_BREAK,
    evidence_of_break,
    for_possible_break,
)
from estimators.survey.lines import Line, heights_above, resistant_slope
from estimators.survey.rows import (
    Piece,
    Rows,
    can_cut,
    far_below,
    fit_piece,
    inlier_heights,
    inliers,
)
from estimators.survey.runs_test import highest_run

# The chance that a straight floor is cut, since there are about n runs to choose from.
_FALSE_CUT = 0.05
# Runs are sought row by row in chunks of the first size, or four times that in a long sample.
# Joined pieces are tested on the minima of this many blocks.
_CHUNK, _BLOCKS = 2048, 512
_LONGEST_CHANCE_RUN = 32


def split(rows: Rows, start: int, stop: int) -> list[Piece]:
    chunk = _CHUNK if rows.n < _BLOCKS * _BLOCKS else 4 * _CHUNK
    chunks = -(-(stop - start) // chunk)
    cuts = [start + (stop - start) * k // chunks for k in range(1, chunks)]
    if cuts and _is_level(rows, [start, *cuts, stop]):  # spares a long flat sample the merging
        return [fit_piece(rows, start, stop)]
    pieces, pending = [], list(pairwise(_usable(rows, start, stop, cuts)))[::-1]
    while pending:
        checkpoint()
        start, stop = pending.pop()
        (piece, run), bounds = _tested_piece(rows, start, stop, chunk), [start, stop]
        if any(run):
            bounds = _usable(rows, start, stop, run)
            if len(bounds) == 2:  # the run spans nearly all of it
                bounds = _usable(rows, start, stop, [(start + stop) // 2])
        if len(bounds) == 2:
            pieces.append(piece)
        else:
            pending += reversed(list(pairwise(bounds)))
    return pieces


def _is_level(rows: Rows, bounds: list[int]) -> bool:
    """Whether no run of block minima stands out, and no run of rows enough to be a first break."""
    whole = rows.y[bounds[0] : bounds[-1]]
    if highest_run(whole, rows.margin, math.log(rows.n / _FALSE_CUT), _BLOCKS).stop:
        return False
    needed = FIRST_BREAK * math.log(rows.n / FALSE_BREAK)
    chunks = (rows.y[start:stop] for start, stop in checked(pairwise(bounds)))
    return not any(highest_run(chunk, rows.margin, needed, chunk.size).stop for chunk in chunks)


def merged(rows: Rows, pieces: list[Piece]) -> tuple[list[Piece], list[float]]:
    """Undo the cuts that are not needed, and move the rest into place.

    Also the evidence for a break at each knot.
    """
    spans = _Spans(rows)
    pieces = joined_in_rounds(pieces, spans.joined)
    recut = pieces[:1]
    for right in pieces[1:]:
        recut.append(right)
        if len(recut) > 2 and (pair := spans.as_two(recut[-3:])):
            recut[-3:] = pair
        elif pair := spans.as_two(recut[-2:]):
            recut[-2:] = pair
        if len(recut) > 2 and spans.is_chance_run(*recut[-3:]):
            recut[-3:-1] = [fit_piece(rows, recut[-3].start, recut[-1].start)]

    # A tilted line can pass under a small step and leave no run that counts.
    halves = [spans.halves(piece) for piece in recut]
    hidden = [spans.evidence(*pair) if pair else 0.0 for pair in halves]
    needed = for_possible_break([*hidden, *starmap(spans.evidence, pairwise(recut))])
    pieces = [
        part
        for piece, pair, evidence in zip(recut, halves, hidden, strict=True)
        for part in (pair if pair and evidence > needed else [piece])
    ]
    return pieces, [*starmap(spans.evidence, pairwise(pieces))]


class _Spans:
    """Tests of spans of rows. The passes come back to the same ones, so they are remembered."""

    def __init__(self, rows: Rows) -> None:
        self._rows = rows
        self._pieces: dict[tuple[int, int], Piece | None] = {}
        self._evidence: dict[tuple[Piece, Piece], float] = {}

    def evidence(self, left: Piece, right: Piece) -> float:
        if (left, right) not in self._evidence:
            self._evidence[left, right] = evidence_of_break(self._rows, left, right)
        return self._evidence[left, right]

    def _straight(self, start: int, stop: int) -> Piece | None:
        if (start, stop) not in self._pieces:
            checkpoint()
            piece, run = _tested_piece(self._rows, start, stop, _BLOCKS)
            self._pieces[start, stop] = None if any(run) else piece
        return self._pieces[start, stop]

    def joined(self, left: Piece, right: Piece) -> Piece | None:
        whole = self._straight(left.start, right.stop)
        return whole if whole and self.evidence(left, right) <= 1 else None

    def as_two(self, pieces: list[Piece]) -> list[Piece] | None:
        """Two straight pieces with the best cut, in place of two or three."""
        evidence = [*starmap(self.evidence, pairwise(pieces))]
        if len(pieces) > 2 and min(evidence) > 1:
            return None
        if not any(evidence) and min(piece.stop - piece.start for piece in pieces) > _CHUNK:
            return None  # a bend between long pieces needs no exact place
        cut = best_cut_of(self._rows, pieces)
        left = self._straight(pieces[0].start, cut) if cut else None
        right = left and self._straight(cut, pieces[-1].stop)
        return [left, right] if left and right else None

    def is_chance_run(self, left: Piece, run: Piece, right: Piece) -> bool:
        """A few rows far above both neighbours, with no break to show for it, are large errors."""
        rows, own = self._rows, slice(run.start, run.stop)
        if (
            run.stop - run.start > _LONGEST_CHANCE_RUN
            or max(self.evidence(left, run), self.evidence(run, right)) > 1
        ):
            return False
        return all(
            least(heights_above(side.line, rows.x[own], rows.y[own]))
            > 3 * quantile(inlier_heights(rows, side), 0.15)
            for side in (left, right)
        )

    def halves(self, piece: Piece) -> tuple[Piece, Piece] | None:
        if not (cut := best_cut_of(self._rows, [piece])):
            return None
        return fit_piece(self._rows, piece.start, cut), fit_piece(self._rows, cut, piece.stop)


def _usable(rows: Rows, start: int, stop: int, cuts: Iterable[int]) -> list[int]:
    bounds = [start]
    for cut in map(rows.first_of_ties, cuts):
        if can_cut(rows.x, bounds[-1], cut, stop):
            bounds.append(cut)
    return [*bounds, stop]


@kernel
def _tested_piece(rows: Rows, start: int, stop: int, blocks: int) -> tuple[Piece, tuple[int, int]]:
    """With the start and stop of a run that rejects it, or else zeros.

    The supporting line wanders on a soft edge, so a resistant line must be rejected too.
    """
    piece, least_score = fit_piece(rows, start, stop), math.log(rows.x.size / _FALSE_CUT)
    x, y = inliers(rows, piece)
    heights = heights_above(piece.line, x, y)
    run = highest_run(heights, rows.margin, least_score, blocks)
    if not run.stop:
        return piece, (0, 0)
    tilted = heights_above(Line(x[0], 0.0, resistant_slope(x, heights, 2)), x, heights)
    if not highest_run(tilted, rows.margin, least_score, blocks).stop:
        return piece, (0, 0)
    first, last = start + run.start, start + run.stop
    for row in far_below(rows, piece):
        first, last = first + (row <= first and run.start > 0), last + (row <= last)
    return piece, (first, last)
