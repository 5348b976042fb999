"""The second half of split and merge: join the pieces that one line fits, and place the knots."""

from itertools import pairwise, starmap

from estimators.common.checkpoints import checkpoint
from estimators.common.joining import joined_in_rounds
from estimators.common.ranks import least, quantile
from estimators.survey.best_cut import best_cut_of
from estimators.survey.break_test import (
    evidence_of_break,
    for_possible_break,
)
from estimators.survey.lines import heights_above
from estimators.survey.rows import (
    Piece,
    Rows,
    fit_piece,
    inlier_heights,
)
from estimators.survey.splitting import BLOCKS, CHUNK, tested_piece

_LONGEST_CHANCE_RUN = 32


def merged(rows: Rows, pieces: list[Piece]) -> tuple[list[Piece], list[float]]:
    """Undo the cuts that are not needed, and move the rest into place.

    Also the evidence for a break at each knot.
    """
    spans = _Spans(rows)
    recut = _recut(spans, joined_in_rounds(pieces, spans.joined))
    pieces = _with_hidden_breaks(spans, recut)
    if len(pieces) > len(recut):  # one piece can hide several
        pieces = _with_hidden_breaks(spans, _with_hidden_breaks(spans, pieces))
    return pieces, [*starmap(spans.evidence, pairwise(pieces))]


def _recut(spans: "_Spans", pieces: list[Piece]) -> list[Piece]:
    """Make three pieces two where two will do, and else give each two their best cut."""
    recut = pieces[:1]
    for right in pieces[1:]:
        recut.append(right)
        if len(recut) > 2 and (pair := spans.as_two(recut[-3:])):
            recut[-3:] = pair
        elif pair := spans.as_two(recut[-2:]):
            recut[-2:] = pair
        if len(recut) > 2 and spans.is_chance_run(*recut[-3:]):
            recut[-3:-1] = [fit_piece(spans.rows, recut[-3].start, recut[-1].start)]
    return recut


def _with_hidden_breaks(spans: "_Spans", pieces: list[Piece]) -> list[Piece]:
    """A tilted line can pass under a small step and leave no run that counts."""
    halves = [spans.halves(piece) for piece in pieces]
    hidden = [spans.evidence(*pair) if pair else 0.0 for pair in halves]
    needed = for_possible_break([*hidden, *starmap(spans.evidence, pairwise(pieces))])
    return [
        part
        for piece, pair, evidence in zip(pieces, halves, hidden, strict=True)
        for part in (pair if pair and evidence > needed else [piece])
    ]


class _Spans:
    """Tests of spans of rows. The passes come back to the same ones, so they are remembered."""

    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self._pieces: dict[tuple[int, int], Piece | None] = {}
        self._evidence: dict[tuple[Piece, Piece], float] = {}
        self._halves: dict[Piece, tuple[Piece, Piece] | None] = {}

    def evidence(self, left: Piece, right: Piece) -> float:
        if (left, right) not in self._evidence:
            self._evidence[left, right] = evidence_of_break(self.rows, left, right)
        return self._evidence[left, right]

    def _straight(self, start: int, stop: int) -> Piece | None:
        if (start, stop) not in self._pieces:
            checkpoint()
            piece, run = tested_piece(self.rows, start, stop, BLOCKS)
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
        if not any(evidence) and min(piece.stop - piece.start for piece in pieces) > CHUNK:
            return None  # a bend between long pieces needs no exact place
        cut = best_cut_of(self.rows, pieces)
        left = self._straight(pieces[0].start, cut) if cut else None
        right = left and self._straight(cut, pieces[-1].stop)
        return [left, right] if left and right else None

    def is_chance_run(self, left: Piece, run: Piece, right: Piece) -> bool:
        """A few rows far above both neighbours, with no break to show for it, are large errors."""
        rows, own = self.rows, slice(run.start, run.stop)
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
        if piece not in self._halves:
            rows, cut = self.rows, best_cut_of(self.rows, [piece])
            self._halves[piece] = (
                (fit_piece(rows, piece.start, cut), fit_piece(rows, cut, piece.stop))
                if cut
                else None
            )
        return self._halves[piece]
