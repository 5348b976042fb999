"""A break that was found may lie a few rows off, which moves those rows by the whole jump."""

import numpy as np

from estimators.allowances.widening import in_quadrature
from estimators.common.arrays import Floats
from estimators.selection.findings import Findings
from estimators.selection.misplacement import misplacement


def allow_for_misplaced_breaks(found: Findings, limits: Floats, level: float) -> Floats:
    # Between two points nothing is misplaced: the envelope there allows for the higher side.
    if not found.rows.found_breaks or found.fit.sample.model == "points":
        return limits
    by_row = found.functionals.by_row
    x, _, deviations = misplacement(by_row, found.rows.found_breaks)
    return in_quadrature(found, limits, np.sqrt(by_row.totals(x, deviations**2)), level)
