"""Whether the floor jumps at a knot between two pieces, or only bends.

A break must not be explained by chance (a runs test across the knot), by a burst (the higher side
needs an edge of its own), by a few low rows (a low quantile must jump too), or by a steep curve (a
likelihood ratio against a cubic).
"""

import math
from typing import Literal

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.compiled import kernel
from estimators.common.ranks import at_rank, least
from estimators.survey.cubic import area_under_cubic
from estimators.survey.lines import Line, height_above, heights_above, level_at
from estimators.survey.rows import SHORTEST_PIECE, Piece, Rows, fit_piece, inliers
from estimators.survey.runs_test import step_score

Knot = Literal["break", "possible_break", "bend"]

# The chance that a sample's rows make a step anywhere by themselves.
_FALSE_BREAK = 0.007
# The share of the jump that a low quantile of this many rows must show.
_BODY_SHARE, _BODY_ROWS = 0.4, 100
# The log likelihood ratio over a burst and over a cubic, and over one on the pieces' nearer halves.
_LOG_ODDS, _NEAR_LOG_ODDS = 11.0, 3.0
_EDGE_ROWS, _MOST_ROWS = 25, 2048
# Of all those: the claim that a floor jumps at all needs more. One that does is likely to jump
# again, so then the envelope is left free to jump on less.
_FIRST_BREAK, _POSSIBLE_BREAK = 1.25, 0.5


def classified(evidence: list[float], may_break: bool) -> list[Knot]:
    for_break = 1.0 if may_break and max(evidence, default=0) > _FIRST_BREAK else np.inf
    for_possible = for_possible_break(evidence)
    return [
        "break" if own > for_break else "possible_break" if own > for_possible else "bend"
        for own in evidence
    ]


def for_possible_break(evidence: list[float]) -> float:
    return _POSSIBLE_BREAK if max(evidence, default=0) > _FIRST_BREAK else 1.0


@kernel
def evidence_of_break(rows: Rows, left: Piece, right: Piece) -> float:
    """The least of the tests' scores, each over what a break needs."""
    jump, needed = rise(rows, left, right), math.log(rows.x.size / _FALSE_BREAK)
    before = inliers(rows, Piece(max(left.start, left.stop - _MOST_ROWS), left.stop, left.line))
    after = inliers(rows, Piece(right.start, min(right.stop, right.start + _MOST_ROWS), right.line))
    # Of the two slopes, the one that explains more of the jump is taken off.
    slopes = (left.line.slope, right.line.slope)
    line = Line(rows.x[right.start], right.line.y, max(slopes) if jump > 0 else min(slopes))
    backward = _from_knot(line, before, _MOST_ROWS, -1)
    forward = _from_knot(line, after, _MOST_ROWS, 1)
    low, high = (backward, forward) if jump > 0 else (forward, backward)
    by_chance = step_score(low, high, rows.margin, _POSSIBLE_BREAK * needed) / needed
    if not (jump and by_chance > _POSSIBLE_BREAK):
        return 0.0
    shorter = min(left.stop - left.start, right.stop - right.start)
    return min(
        by_chance,
        _own_edge_score(left.line, right.line, after, jump)
        if jump > 0
        else _own_edge_score(right.line, left.line, before, jump),
        _jump_in_body(left, right, before, after) / jump / _BODY_SHARE,
        _gain_over_cubic(rows, left, right, 3 * shorter) / _LOG_ODDS,
        _gain_over_cubic(rows, left, right, shorter // 2) / _NEAR_LOG_ODDS,
    )


@kernel
def rise(rows: Rows, left: Piece, right: Piece) -> float:
    knot = rows.x[right.start]
    return level_at(right.line, knot) - level_at(left.line, knot)


@kernel
def _from_knot(line: Line, side: tuple[Floats, Floats], most: int, direction: int) -> Floats:
    """The heights of the nearest rows after the knot, or with direction -1 before it."""
    x, y = side
    heights, first = np.empty(min(most, x.size)), 0 if direction > 0 else x.size - 1
    for k in range(heights.size):
        heights[k] = height_above(line, x[first + direction * k], y[first + direction * k])
    return heights


@kernel
def _own_edge_score(low: Line, high: Line, on_high: tuple[Floats, Floats], jump: float) -> float:
    """A gap of c times the next k spacings has chance (1 + c)^-k. Two rows hold the line."""
    gap = max(
        min(abs(jump), least(_from_knot(low, on_high, 2 * SHORTEST_PIECE, 1 if jump > 0 else -1))),
        0.0,
    )
    heights = heights_above(high, on_high[0], on_high[1])
    k = min(heights.size // 2, _EDGE_ROWS)
    return (k - 1) * math.log1p(gap / max(at_rank(heights, k), 1e-300)) / _LOG_ODDS


@kernel
def _jump_in_body(
    left: Piece, right: Piece, before: tuple[Floats, Floats], after: tuple[Floats, Floats]
) -> float:
    """What a low quantile shows of the jump. The lowest rows of a soft edge wander."""
    left_size, right_size = left.stop - left.start, right.stop - right.start
    count = min(max(min(left_size, right_size) // 2, SHORTEST_PIECE), _BODY_ROWS)
    slope = (left_size * left.line.slope + right_size * right.line.slope) / (left_size + right_size)
    line = Line(right.line.x, right.line.y, slope)
    backward, forward = _from_knot(line, before, count, -1), _from_knot(line, after, count, 1)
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
        own_x, own_y = inliers(rows, piece)
        for i in range(own_x.size):
            x[count], y[count] = own_x[i], height_above(pair[0].line, own_x[i], own_y[i])
            heights[count] = height_above(piece.line, own_x[i], own_y[i])
            under_lines += y[count] - heights[count]
            count += 1
    area = under_lines - area_under_cubic(x[:count], y[:count])
    # The lowest rows give the rate, and three of them hold the lines.
    k = min(count // 2, 2 * _EDGE_ROWS)
    return area / count * (k - 3) / max(at_rank(heights[:count], k), 1e-300)
