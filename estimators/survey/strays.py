"""Judging the suspects against the floor that the other rows form."""

import numpy as np

from estimators.common.arrays import Flags, Indices
from estimators.survey.rows import Piece, Rows

# A stray row lies farther below the floor than this share of the rows reach above it.
_BODY = 0.35
_FEWEST_SPACINGS = 8
# A short piece's line is itself in doubt.
_SHORT_LEEWAY = 2.5


def stray_rows(rows: Rows, piece: Piece) -> Indices:
    if piece.believed.size == piece.size:
        return np.empty(0, np.intp)
    heights = piece.heights
    rank = int(_BODY * heights.size)
    # A gap of c times the next k spacings has chance (1 + c)^-k, and a short piece has few.
    ratio = max((30 * rows.n) ** (1 / max(rank, _FEWEST_SPACINGS)) - 1, 1.0)
    short = _SHORT_LEEWAY if rank < 2 * _FEWEST_SPACINGS else 1
    suspects = np.setdiff1d(np.arange(piece.start, piece.stop), piece.believed, assume_unique=True)
    far = np.maximum(ratio * np.partition(heights, rank)[rank], rows.leeway[suspects] * short)
    is_far: Flags = piece.line.heights(rows.x[suspects], rows.y[suspects]) < -far
    return suspects.compress(is_far)
