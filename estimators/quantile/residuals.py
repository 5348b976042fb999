"""What a quantile curve's residuals say: their scale, their density, and the loss."""

from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.compiled import kernel
from estimators.common.ranks import at_place, at_rank, count_below, least, lowest_few

_LONG, _HEADROOM = 200, 4
# The density is taken between tau times one less this, and one more.
_BAND = 0.6


class Scaled(NamedTuple):
    """Residuals as the solver wants them."""

    heights: Floats
    level: float
    scale: float
    """These two were taken off."""
    highest: float


@kernel
def sample_quantile(residuals: Floats, tau: float) -> float:
    """The one that is unbiased in the median (Hyndman and Fan's type 8), kept among the rows."""
    place = (residuals.size + 1 / 3) * tau - 2 / 3
    return at_place(residuals, min(max(place, 0.0), residuals.size - 1.0))


@kernel
def for_solver(residuals: Floats, tau: float) -> Scaled:
    last, top = residuals.size - 1, -np.inf
    count = min(int((tau + 0.25) * last) + 2, residuals.size)
    low = lowest_few(residuals, count, max(count - 2, 0))
    level, near = at_place(low, tau * last), at_place(low, (tau + 0.1) * last)
    for i in range(residuals.size):
        top = residuals[i] if residuals[i] > top else top
    scale, beyond = 1.0, (tau + 0.25) * last % 1
    body = low[max(count - 2, 0)] + beyond * (low[-1] - low[max(count - 2, 0)])
    for spread in top - least(low), top - level, body - level:
        scale = spread if spread else scale
    # How far a row lies above the curve does not matter. Capping it keeps a long piece's free
    # end from climbing a burst, and spares the solver.
    cap = _HEADROOM * (near - level) / scale if residuals.size >= _LONG and near > level else 1e3
    heights = np.empty(residuals.size)
    for i in range(residuals.size):
        heights[i] = min(max((residuals[i] - level) / scale, -1e3), cap)
    return Scaled(heights, level, scale, min((top - level) / scale, cap))


@kernel
def sparsity_of(residuals: Floats, tau: float, terms: int) -> float:
    """Siddiqui's difference quotient."""
    # The rows that the curve passes through, one for each term, say nothing of it.
    free = np.abs(residuals)
    nearest, size = lowest_few(free, terms, 0), residuals.size - terms
    beyond = tau * size
    band = _BAND * min(tau, 0.25) * min(1.0, (100 / beyond) ** (1 / 3))
    reach = max(band * size, 3.0)
    first, last = max(int(beyond - reach), 0), min(int(beyond + reach), size - 1)
    ties = terms - count_below(nearest, nearest[-1])
    for i in range(residuals.size):
        is_tied = free[i] == nearest[-1] and ties > 0
        free[i] = np.inf if free[i] < nearest[-1] or is_tied else residuals[i]
        ties -= is_tied
    low = lowest_few(free, last + 1, last)
    return float((low[last] - at_rank(low, first)) / (last - first) * (size + 1))


@kernel
def gain_in_loss(scaled: Scaled, residuals: Floats, others: Floats, tau: float) -> float:
    heights, level, scale, highest = scaled
    gain = 0.0
    for i in range(heights.size):
        # The rows and the other curve are capped alike, so that climbing a burst gains little.
        other_curve = min((residuals[i] - others[i] - level) / scale, highest)
        own, other = heights[i] + level / scale, heights[i] - other_curve
        gain += tau * (own - other) - min(own, 0.0) + min(other, 0.0)
    return scale * gain
