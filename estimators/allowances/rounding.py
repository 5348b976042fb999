"""y is rounded, and where the boundary lies within a cell cannot be seen."""

import numpy as np

from estimators.allowances.widening import downward, reach
from estimators.common.arrays import Floats
from estimators.inference.intervals import finite_sample_limits
from estimators.sample.rounding import rounding_bias
from estimators.selection.findings import Findings


def allow_for_rounding(found: Findings, limits: Floats, level: float) -> Floats:
    fit = found.fit
    if fit.is_bracketed:
        bottoms = finite_sample_limits(found.at_cell_bottoms, level)
        return reach(np.sort(found.bracket, axis=1), bottoms, downward(found))
    if not fit.sample.resolution:
        return limits
    bias = rounding_bias(fit.sample, fit.rate.typical) * found.functionals.absolute_mass()
    return limits + np.outer(bias, [-1, 1])
