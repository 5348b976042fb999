"""Whether the floor jumps between two pieces, or only bends."""

import math
from itertools import compress, pairwise
from typing import Literal

import numpy as np

from estimators.survey.cubic import area_under_cubic
from estimators.survey.lines import Line
from estimators.survey.rows import Piece, Rows
from estimators.survey.voids import SHORTEST_RUN, step_score

_EDGE_ROWS = 25
# The scores that a break needs. The first is added to log n, since any row could start one.
_COUNT_SCORE = 5.0
_OWN_EDGE_SCORE = 11.0
_CUBIC_SCORE = 11.0
_NEAR_CUBIC_SCORE = 3.0
# A floor that jumps once is likely to jump again, so then this share of each score earns a cut.
SECOND_LOOK = 0.5
# And the claim that it jumps at all needs this much more.
_FIRST_BREAK = 1.25
_BODY_SHARE, _BODY_ROWS = 0.4, 100
_NEAR_ROWS = 12
_MOST_ROWS = 2048


Joint = Literal["break", "doubtful", "bend"]


def classify(rows: Rows, pieces: list[Piece]) -> list[Joint]:
    pairs = list(pairwise(pieces))
    is_sure = [is_break(rows, *pair) for pair in pairs]
    if not any(is_break(rows, *pair, _FIRST_BREAK) for pair in compress(pairs, is_sure)):
        return ["doubtful" if sure else "bend" for sure in is_sure]
    return [
        "break" if sure else "doubtful" if is_break(rows, *pair, SECOND_LOOK) else "bend"
        for pair, sure in zip(pairs, is_sure, strict=True)
    ]


def is_break(rows: Rows, left: Piece, right: Piece, strictness: float = 1.0) -> bool:
    """Chance, a burst, a few low rows and a steep bend must each fail to explain it."""
    shorter = min(left.size, right.size)
    return (
        _count_score(rows, left, right) > strictness * (rows.log_n + _COUNT_SCORE)
        and _own_edge_score(rows, left, right) > strictness * _OWN_EDGE_SCORE
        and _share_in_body(rows, left, right) > strictness * _BODY_SHARE
        and _gain_over_cubic(rows, left, right, 3 * shorter) > strictness * _CUBIC_SCORE
        and _gain_over_cubic(rows, left, right, shorter // 2) > strictness * _NEAR_CUBIC_SCORE
    )


def rise(rows: Rows, left: Piece, right: Piece) -> float:
    cut = rows.x[right.start]
    return right.line.at(cut) - left.line.at(cut)


def _count_score(rows: Rows, left: Piece, right: Piece) -> float:
    """Of the two slopes, the one that explains more of the jump is taken off."""
    before, after = left.believed[: -_MOST_ROWS - 1 : -1], right.believed[:_MOST_ROWS]
    rises = rise(rows, left, right) > 0
    slope = (max if rises else min)(left.line.slope, right.line.slope)
    line = Line(rows.x[right.start], right.line.y, slope)
    low, high = (before, after) if rises else (after, before)
    return step_score(
        line.heights(rows.x[low], rows.y[low]),
        line.heights(rows.x[high], rows.y[high]),
        rows.margin,
    )


def _own_edge_score(rows: Rows, left: Piece, right: Piece) -> float:
    """A gap of c times the next k spacings has chance (1 + c)^-k. Two rows hold the line."""
    jump = rise(rows, left, right)
    low, high = (left, right) if jump > 0 else (right, left)
    near = high.believed[:_NEAR_ROWS] if jump > 0 else high.believed[-_NEAR_ROWS:]
    gap = max(min(abs(jump), low.line.heights(rows.x[near], rows.y[near]).min()), 0.0)
    heights = high.heights
    k = min(heights.size // 2, _EDGE_ROWS)
    return (k - 1) * math.log1p(gap / max(np.partition(heights, k)[k], 1e-300))


def _share_in_body(rows: Rows, left: Piece, right: Piece) -> float:
    """How much of the jump a low quantile shows too. The lowest rows of a soft edge wander."""
    count = min(max(min(left.size, right.size) // 2, SHORTEST_RUN), _BODY_ROWS)
    slope = np.average([left.line.slope, right.line.slope], weights=[left.size, right.size])
    line = Line(rows.x[right.start], right.line.y, slope)
    before, after = (
        np.sort(line.heights(rows.x[near], rows.y[near]))[near.size // 6]
        for near in (left.believed[-count:], right.believed[:count])
    )
    return float((after - before) / rise(rows, left, right))


def _gain_over_cubic(rows: Rows, left: Piece, right: Piece, reach: int) -> float:
    """The rows to be expected between two lines and the best cubic, if the floor were the cubic."""
    reach = min(max(reach, 40), 4 * _MOST_ROWS)
    cut = right.start
    pair = (
        rows.piece(max(left.start, cut - reach), cut),
        rows.piece(cut, min(right.stop, cut + reach)),
    )
    both = np.concatenate([piece.believed for piece in pair])
    heights = np.concatenate([piece.heights for piece in pair])
    x, y = rows.x[both], pair[0].line.heights(rows.x[both], rows.y[both])
    area = (y - heights).sum() - area_under_cubic(x, y)
    k = min(heights.size // 2, 2 * _EDGE_ROWS)
    return float(area / heights.size * (k - 3) / max(np.partition(heights, k)[k], 1e-300))
