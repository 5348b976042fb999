"""The curvature that each stretch of x needs, read off the straight pieces.

A piece ends about where the boundary's bend would begin to show, so a short piece means a rough
stretch. Pieces that only breaks and the domain's ends limit show no bend, and ask for nothing.
"""

from bisect import bisect_left
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from estimators.common.checkpoints import checkpoint
from estimators.common.ranks import at_rank
from estimators.envelopes.envelope import Profile
from estimators.survey.jumps import rise
from estimators.survey.pieces import Joint
from estimators.survey.rows import Piece, Rows, believed_heights

# With the height of a piece's tenth lowest row, this gives it about six edge points.
_LOW_ROWS = 10
_GENEROSITY = 16.0
# Of the shorter piece: the stretch to each side of a bend in which the envelope may turn.
_TURN_SHARE = 1 / 8
_ROOM_FOR_JUMP = 4.0
_LEAST_SHARE = 1 / 8
_STANDING_OUT = 16
# With fewer rows, the one bend that shows may be one of many that do not.
_FEWEST_TO_COMPARE = 400


class LocalCurvature(NamedTuple):
    ample: Profile
    """Enough by itself."""
    least: Profile
    """A start for the ladder, whose own tests add to it. It binds only on a very rough stretch."""


def local_curvature(rows: Rows, pieces: list[Piece], joints: list[Joint]) -> LocalCurvature:
    ends = [True, *(joint == "break" for joint in joints), True]
    own = [
        0.0 if before and after else _for_piece(rows, piece)
        for piece, (before, after) in zip(pieces, pairwise(ends), strict=True)
    ]
    knots, values, shares = [], own[:1], [_LEAST_SHARE]
    for k, (left, right) in enumerate(pairwise(pieces)):
        before, after = rows.x[right.start - 1], rows.x[right.start]
        if joints[k] == "break":
            knots.append(after)
        else:
            reach = _TURN_SHARE * min(_length(rows, left), _length(rows, right))
            knots += [before - reach, after + reach]
            half = reach + (after - before) / 2
            turn = max(left.line.slope - right.line.slope, 0.0) / half
            needed = turn + abs(rise(rows, left, right)) / half**2
            may_jump = joints[k] == "doubtful"
            values.append(max(own[k], own[k + 1], needed * (_ROOM_FOR_JUMP if may_jump else 1)))
            shares.append(1.0 if may_jump else _LEAST_SHARE)
        values.append(own[k + 1])
        shares.append(_LEAST_SHARE)
    # Roughness all over is the ladder's own business, and a start would only blunt its tests.
    high = _STANDING_OUT * _at_median_row(own, pieces) if rows.n >= _FEWEST_TO_COMPARE else np.inf
    least = [
        share * value if share == 1 or value > high else 0.0
        for value, share in zip(values, shares, strict=True)
    ]
    ample = Profile(np.array(knots), np.array(values))
    return LocalCurvature(ample, Profile(ample.knots, np.array(least)))


def _at_median_row(values: list[float], pieces: list[Piece]) -> float:
    ordered, sizes = zip(
        *sorted(zip(values, (piece.size for piece in pieces), strict=True)), strict=True
    )
    return float(ordered[bisect_left(list(accumulate(sizes)), sum(sizes) / 2)])


def _length(rows: Rows, piece: Piece) -> float:
    return float(rows.x[piece.stop - 1] - rows.x[piece.start])


def _for_piece(rows: Rows, piece: Piece) -> float:
    checkpoint()
    heights = believed_heights(rows, piece)
    rank = min(_LOW_ROWS, heights.size // 2)
    height = at_rank(heights, rank) * _LOW_ROWS / max(rank, 1)
    return float(_GENEROSITY * height / np.float64(_length(rows, piece)) ** 2)
