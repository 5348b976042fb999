"""The first half of split and merge: cut the rows wherever the runs test rejects a line."""

import math
from collections.abc import Iterable
from itertools import pairwise

from estimators.common.checkpoints import checked, checkpoint
from estimators.common.compiled import kernel
from estimators.survey.lines import Line, heights_above, resistant_slope
from estimators.survey.rows import (
    Piece,
    Rows,
    can_cut,
    far_below,
    fit_piece,
    inliers,
)
from estimators.survey.runs_test import highest_run

# The chance that a straight floor is cut, since there are about n runs to choose from.
_FALSE_CUT = 0.05
# Runs are sought row by row in chunks of the first size, or four times that in a long sample.
# Joined pieces are tested on the minima of this many blocks.
CHUNK, BLOCKS = 2048, 512


def split(rows: Rows, start: int, stop: int) -> list[Piece]:
    chunk = CHUNK if rows.n < 128 * CHUNK else 4 * CHUNK
    chunks = -(-(stop - start) // chunk)
    cuts = [start + (stop - start) * k // chunks for k in range(1, chunks)]
    if cuts and _is_level(rows, [start, *cuts, stop]):  # spares a long flat sample the merging
        return [fit_piece(rows, start, stop)]
    pieces, pending = [], list(pairwise(usable_bounds(rows, start, stop, cuts)))[::-1]
    while pending:
        checkpoint()
        start, stop = pending.pop()
        (piece, run), bounds = tested_piece(rows, start, stop, chunk), [start, stop]
        if any(run):
            bounds = usable_bounds(rows, start, stop, run)
            if len(bounds) == 2:  # the run spans nearly all of it
                bounds = usable_bounds(rows, start, stop, [(start + stop) // 2])
        if len(bounds) == 2:
            pieces.append(piece)
        else:
            pending += reversed(list(pairwise(bounds)))
    return pieces


def _is_level(rows: Rows, bounds: list[int]) -> bool:
    """Whether no run stands out: of block minima in all these rows, or of rows in any chunk.

    Only a chunk with a run above a level floor needs its lines fitted.
    """
    least_score = math.log(rows.n / _FALSE_CUT)
    if highest_run(rows.y[bounds[0] : bounds[-1]], rows.margin, least_score, BLOCKS).stop:
        return False
    return not any(
        highest_run(rows.y[start:stop], rows.margin, least_score, stop - start).stop
        and any(tested_piece(rows, start, stop, stop - start)[1])
        for start, stop in checked(pairwise(bounds))
    )


def usable_bounds(rows: Rows, start: int, stop: int, cuts: Iterable[int]) -> list[int]:
    bounds = [start]
    for cut in map(rows.first_of_ties, cuts):
        if can_cut(rows.x, bounds[-1], cut, stop):
            bounds.append(cut)
    return [*bounds, stop]


@kernel
def tested_piece(rows: Rows, start: int, stop: int, blocks: int) -> tuple[Piece, tuple[int, int]]:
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
