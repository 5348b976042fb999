"""Under a frontier, the firms on the edge may fall short by another law than those off it show."""

import numpy as np
from scipy import special

from estimators.allowances.widening import OUTWARD
from estimators.common.arrays import Floats
from estimators.inference.formula import Corrected
from estimators.selection.findings import Findings

# With all rows on the edge, the logarithm of the correction's factor at the ends of a 95% interval.
# Half-normal inefficiency needs more correction, and a mixture of scales less.
_MORE, _LESS, _IN_ERRORS = 0.65, -0.35, 1.96


def allow_for_error_law(found: Findings, limits: Floats, level: float) -> Floats:
    fit = found.fit
    if not (fit.knowledge.by_size and fit.knowledge.is_empty):
        return limits
    return for_other_laws(limits, found.corrected, fit.edge_share, fit.rate.trend, level)


def for_other_laws(
    limits: Floats, corrected: Corrected, edge_share: float, trend: float, level: float
) -> Floats:
    # A hazard that rises with depth may be the tail of a soft edge, however few rows are on it.
    more = max(_MORE * edge_share, -trend)
    log_factors = np.array([more, _LESS * edge_share])
    stretch = -special.ndtri((1 - level) / 2) / _IN_ERRORS
    shifts = np.outer(corrected.correction, np.expm1(stretch * log_factors))
    shifts = np.sort(shifts)[:, ::-1]  # a negative weight turns them round
    centre = corrected.estimate[:, None]
    return np.asarray(centre + np.hypot(limits - centre, shifts) * OUTWARD)
