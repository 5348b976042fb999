"""A break that was found may lie a few rows off, which moves those rows by the whole jump."""

import numpy as np

from estimators.allowances.widening import in_quadrature
from estimators.common.arrays import Floats
from estimators.selection.findings import Findings
from estimators.selection.misplacement import misplacement


def allow_for_misplaced_breaks(found: Findings, limits: Floats, level: float) -> Floats:
    jumps, sample = found.rows.jumps, found.fit.sample
    # Between two points nothing is misplaced: the envelope there allows for the higher side.
    if not jumps or sample.model == "points":
        return limits
    deviations = misplacement(found.functionals.by_row, jumps)[1]
    return in_quadrature(found, limits, np.hypot.reduce(deviations, axis=1, initial=0.0), level)
