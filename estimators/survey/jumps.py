"""Whether the floor jumps between two pieces, or only bends."""

import math

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.compiled import kernel
from estimators.common.ranks import at_rank, least
from estimators.survey.cubic import area_under_cubic
from estimators.survey.lines import Line, height_above, heights_above, level_at
from estimators.survey.rows import Believed, Piece, Rows, believed, fit_piece
from estimators.survey.voids import SHORTEST_RUN, step_score

_EDGE_ROWS = 25
# The scores that a break needs. The first is added to log n, since any row could start one.
_COUNT_SCORE = 5.0
_OWN_EDGE_SCORE = 11.0
_CUBIC_SCORE = 11.0
_NEAR_CUBIC_SCORE = 3.0
_BODY_SHARE, _BODY_ROWS = 0.4, 100
_NEAR_ROWS = 12
_MOST_ROWS = 2048


@kernel
def is_break(rows: Rows, left: Piece, right: Piece, strictness: float) -> bool:
    """Chance, a burst, a few low rows and a steep bend must each fail to explain it."""
    before, after, jump = believed(rows, left), believed(rows, right), rise(rows, left, right)
    shorter = min(left.stop - left.start, right.stop - right.start)
    # Of the two slopes, the one that explains more of the jump is taken off.
    slopes = (left.line.slope, right.line.slope)
    line = Line(rows.x[right.start], right.line.y, max(slopes) if jump > 0 else min(slopes))
    backward, forward = (
        _from_cut(line, before, _MOST_ROWS, -1),
        _from_cut(line, after, _MOST_ROWS, 1),
    )
    low, high = (backward, forward) if jump > 0 else (forward, backward)
    needed = strictness * (math.log(rows.x.size) + _COUNT_SCORE)
    if not step_score(low, high, rows.margin, needed) > needed:
        return False
    if jump > 0:
        own_edge = _own_edge_score(left.line, right.line, after, jump)
    else:
        own_edge = _own_edge_score(right.line, left.line, before, jump)
    return (
        own_edge > strictness * _OWN_EDGE_SCORE
        and _jump_in_body(left, right, before, after) / jump > strictness * _BODY_SHARE
        and _gain_over_cubic(rows, left, right, 3 * shorter) > strictness * _CUBIC_SCORE
        and _gain_over_cubic(rows, left, right, shorter // 2) > strictness * _NEAR_CUBIC_SCORE
    )


@kernel
def rise(rows: Rows, left: Piece, right: Piece) -> float:
    cut = rows.x[right.start]
    return level_at(right.line, cut) - level_at(left.line, cut)


@kernel
def _from_cut(line: Line, side: Believed, most: int, direction: int) -> Floats:
    """The heights of the nearest rows after the cut, or with direction -1 before it."""
    heights, first = np.empty(min(most, side.x.size)), 0 if direction > 0 else side.x.size - 1
    for k in range(heights.size):
        row = first + direction * k
        heights[k] = height_above(line, side.x[row], side.y[row])
    return heights


@kernel
def _own_edge_score(low: Line, high: Line, on_high: Believed, jump: float) -> float:
    """A gap of c times the next k spacings has chance (1 + c)^-k. Two rows hold the line."""
    near = _from_cut(low, on_high, _NEAR_ROWS, 1 if jump > 0 else -1)
    gap = max(min(abs(jump), least(near)), 0.0)
    heights = heights_above(high, on_high.x, on_high.y)
    k = min(heights.size // 2, _EDGE_ROWS)
    return (k - 1) * math.log1p(gap / max(at_rank(heights, k), 1e-300))


@kernel
def _jump_in_body(left: Piece, right: Piece, before: Believed, after: Believed) -> float:
    """What a low quantile shows of the jump. The lowest rows of a soft edge wander."""
    left_size, right_size = left.stop - left.start, right.stop - right.start
    count = min(max(min(left_size, right_size) // 2, SHORTEST_RUN), _BODY_ROWS)
    slope = (left_size * left.line.slope + right_size * right.line.slope) / (
        right.stop - left.start
    )
    line = Line(right.line.x, right.line.y, slope)
    backward, forward = _from_cut(line, before, count, -1), _from_cut(line, after, count, 1)
    return at_rank(forward, forward.size // 6) - at_rank(backward, backward.size // 6)


@kernel
def _gain_over_cubic(rows: Rows, left: Piece, right: Piece, reach: int) -> float:
    """The rows to be expected between two lines and the best cubic, if the floor were the cubic."""
    reach = min(max(reach, 40), 4 * _MOST_ROWS)
    start, stop = max(left.start, right.start - reach), min(right.stop, right.start + reach)
    pair = (fit_piece(rows, start, right.start), fit_piece(rows, right.start, stop))
    x, y, heights = np.empty(stop - start), np.empty(stop - start), np.empty(stop - start)
    count, under_lines = 0, 0.0
    for piece in pair:
        own = believed(rows, piece)
        for i in range(own.x.size):
            x[count], y[count] = own.x[i], height_above(pair[0].line, own.x[i], own.y[i])
            heights[count] = height_above(piece.line, own.x[i], own.y[i])
            under_lines += y[count] - heights[count]
            count += 1
    area = under_lines - area_under_cubic(x[:count], y[:count])
    k = min(count // 2, 2 * _EDGE_ROWS)
    return area / count * (k - 3) / max(at_rank(heights[:count], k), 1e-300)
