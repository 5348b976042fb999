"""The maximum-likelihood row of a break, and its error under a flat prior.

Each row near the cut is scored under both lines, by a histogram of that piece's own heights with a
heavy tail, so that no single spike decides.
"""

from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Flags, Floats
from estimators.common.checkpoints import checkpoint
from estimators.common.compiled import kernel
from estimators.common.ranks import at_rank, quantile
from estimators.survey.break_test import rise
from estimators.survey.lines import heights_above
from estimators.survey.rows import Piece, Rows, can_cut, fit_piece, inlier_heights

_MOST_MOVED = 512
_MOST_BINS, _ROWS_IN_BIN = 6, 12
# The log odds against a candidate being an outlier.
_OUTLIER_COST = 6.0
# A cluster is twice as long as rows are alike, so it has two that are as good as independent.
# Counted whole, a burst beside the cut would outvote the step that crosses it.
_FREE_ROWS = 2
# The tail index of the steps between neighbours.
_STEP_TAIL = 3.0


class RowError(NamedTuple):
    """The rows by which the true cut may lie after the one that was taken."""

    mean: float = 0.0
    root_mean_square: float = 0.0


def located(
    rows: Rows, pieces: list[Piece], fixed: set[int], cluster_size: int
) -> tuple[list[Piece], list[RowError]]:
    """Each cut at its likeliest row, unless it is fixed; and its error."""
    result, errors = pieces[:1], []
    for right in pieces[1:]:
        left, error = result[-1], RowError()
        if right.start not in fixed:
            checkpoint()
            start, scores = _cut_scores(rows, left, right, cluster_size)
            cut = start + int(scores.argmax())
            if cut != right.start and can_cut(rows.x, left.start, cut, right.stop):
                left, right = fit_piece(rows, left.start, cut), fit_piece(rows, cut, right.stop)
            error = _row_error(scores, right.start - start)
        result[-1:] = [left, right]
        errors.append(error)
    return result, errors


def _cut_scores(rows: Rows, left: Piece, right: Piece, cluster_size: int) -> tuple[int, Floats]:
    """A first row, and the log likelihood of a cut before it and before each that follows."""
    start = max(right.start - _MOST_MOVED, left.start)
    near = slice(start, min(right.start + _MOST_MOVED, right.stop))
    x, y, is_candidate = rows.x[near], rows.y[near], rows.trusted_y[near] == np.inf
    weight = min(_FREE_ROWS / cluster_size, 1.0)
    under_left, under_right = (
        _log_density(
            heights_above(piece.line, x, y),
            inlier_heights(rows, piece),
            is_candidate,
            cluster_size,
            weight,
        )
        for piece in (left, right)
    )
    scores = np.cumsum(under_left - under_right)[:-1]
    if cluster_size > 1:
        # Neighbours are alike, so the jump shows most in the one step that crosses it.
        steps = np.diff(y)
        usual = max(quantile(np.abs(steps), 0.75), 1e-300)
        across = steps - rise(rows, left, right)
        scores += _STEP_TAIL * (np.log1p(np.abs(steps) / usual) - np.log1p(np.abs(across) / usual))
    scores[x[1:] == x[:-1]] = -np.inf
    return start + 1, scores


def _row_error(scores: Floats, taken: int) -> RowError:
    if not np.isfinite(scores.max()):
        return RowError()
    odds, shifts = np.exp(scores - scores.max()), np.arange(scores.size) - taken
    odds /= odds.sum()
    return RowError(float(odds @ shifts), float(np.sqrt(odds @ shifts**2)))


@kernel
def _log_density(
    heights: Floats, own: Floats, is_candidate: Flags, cluster_size: int, weight: float
) -> Floats:
    """`own` has the heights of the line's own rows. The last bin is the tail.

    `weight` discounts a row that says little more than its neighbours, unless it is below the line.
    """
    bins = min(max(own.size // _ROWS_IN_BIN, 2), _MOST_BINS)
    nearest = np.inf
    for height in heights:
        nearest = min(nearest, abs(height))
    scale = max(at_rank(own, own.size // 2), 1e-9 * nearest, 1e-150)
    edges, in_bins = np.zeros(bins), np.empty(bins - 1)
    for k in range(1, bins):
        edges[k] = max(at_rank(own, k * own.size // bins), edges[k - 1] + 1e-6 * scale)
        in_bins[k - 1] = -np.log(bins * (edges[k] - edges[k - 1]))
    far = at_rank(own, own.size - 1 - own.size // (2 * bins))
    tail = max(far - edges[-1], edges[-1] - edges[-2])
    # The line itself is uncertain by about the height of its lowest few clusters.
    blur = max(at_rank(own, min(3 * cluster_size, own.size // 2)), 1e-9 * scale)
    scores = np.empty(heights.size)
    for i, height in enumerate(heights):
        if height < 0:
            beyond = min(-height / blur, _OUTLIER_COST if is_candidate[i] else 1e3)
            scores[i] = weight * (in_bins[0] - 2 * np.log1p(-height / scale)) - beyond
        elif height < edges[-1]:
            scores[i] = weight * in_bins[np.searchsorted(edges, height, side="right") - 1]
        else:
            scores[i] = -weight * (np.log(bins * tail) + 2 * np.log1p((height - edges[-1]) / tail))
    return scores
