"""y is rounded, and where the boundary lies within a cell cannot be seen."""

import numpy as np

from estimators.common.arrays import Floats
from estimators.sample.rounding import rounding_bias
from estimators.selection.findings import Findings


def allow_for_rounding(found: Findings, limits: Floats, level: float) -> Floats:
    fit = found.fit
    if not fit.sample.resolution:
        return limits
    bias = rounding_bias(fit.sample, fit.rate.typical) * found.functionals.absolute_mass()
    return limits + np.outer(bias, [-1, 1])
