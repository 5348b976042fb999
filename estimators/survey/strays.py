"""Judging the suspects against the floor that the other rows form."""

from estimators.common.arrays import Indices
from estimators.common.compiled import kernel
from estimators.common.ranks import at_rank
from estimators.survey.lines import height_above
from estimators.survey.rows import Piece, Rows, believed_heights, disbelieved

# A stray row lies farther below the floor than this share of the rows reach above it.
_BODY = 0.35
_FEWEST_SPACINGS = 8
# A short piece's line is itself in doubt.
_SHORT_LEEWAY = 2.5


@kernel
def stray_rows(rows: Rows, piece: Piece) -> Indices:
    suspects = disbelieved(rows, piece)
    if suspects.size == 0:
        return suspects
    heights = believed_heights(rows, piece)
    rank = int(_BODY * heights.size)
    # A gap of c times the next k spacings has chance (1 + c)^-k, and a short piece has few.
    ratio = max((30 * rows.x.size) ** (1 / max(rank, _FEWEST_SPACINGS)) - 1, 1.0)
    short = _SHORT_LEEWAY if rank < 2 * _FEWEST_SPACINGS else 1.0
    beyond_body, count = ratio * at_rank(heights, rank), 0
    for row in suspects:
        far = max(beyond_body, rows.leeway[row] * short)
        suspects[count] = row
        count += height_above(piece.line, rows.x[row], rows.y[row]) < -far
    return suspects[:count]
