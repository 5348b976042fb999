"""What the floor's pointwise limits allow for beyond the fit: unseen rows and misplaced breaks."""

import numpy as np

from estimators.common.arrays import Floats
from estimators.quantile.curve import Polynomials
from estimators.quantile.pointwise import Heights
from estimators.selection.screening import Screened
from estimators.selection.under_excursions import moves_under_stretches

# In the root mean square of the error in a break's place.
_REACH = 2


def under_stretches(
    heights: Heights, sites: Floats, curve: Polynomials, rows: Screened, until: float
) -> Heights:
    """The floor under an excursion is unseen, and a high stretch may be a step or not.

    From `until` on, a provisional change is taken to be real.
    """
    x, (estimate, low, high) = rows.whole.x, heights
    for own, *moves in moves_under_stretches(curve, rows):
        at_rows = np.zeros((2, x.size))
        at_rows[:, own] = moves
        lower, higher = at_rows[:, x.searchsorted(sites)] * (sites < until)
        low, high = low + lower, high + higher
    return Heights(estimate, low, high)


def across_breaks(heights: Heights, sites: Floats, sides: Heights, rows: Screened) -> Heights:
    """Between the rows among which a break may lie, the floor may be at either level."""
    whole, low, high = rows.whole, heights.low.copy(), heights.high.copy()
    errors = {own.x: own.error.root_mean_square for own in rows.found_breaks}
    for k, (place, first) in enumerate(zip(whole.breaks, whole.segment_rows[1:-1], strict=True)):
        reach = round(_REACH * errors.get(place, 0.0))
        start, end = whole.x[np.clip((first - 1 - reach, first + reach), 0, whole.n - 1)]
        near = slice(sites.searchsorted(start, side="right"), sites.searchsorted(end))
        low[near] = np.minimum(low[near], sides.low[2 * k : 2 * k + 2].min())
        high[near] = np.maximum(high[near], sides.high[2 * k : 2 * k + 2].max())
    return Heights(heights.estimate, low, high)
