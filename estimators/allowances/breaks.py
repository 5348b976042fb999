"""A break that was found may lie a few rows off, which moves those rows by the whole jump."""

import numpy as np

from estimators.allowances.widening import in_quadrature
from estimators.common.arrays import Floats
from estimators.selection.findings import Findings
from estimators.selection.misplacement import misplacement
from estimators.targets.stand_ins import StandIns


def allow_for_misplaced_breaks(found: Findings, limits: Floats, level: float) -> Floats:
    jumps, sample = found.rows.jumps, found.fit.sample
    # Between two points nothing is misplaced: the envelope there allows for the higher side.
    if not jumps or sample.model == "points":
        return limits
    functionals = found.functionals
    by_row = functionals.whole if isinstance(functionals, StandIns) else functionals
    return in_quadrature(
        found, limits, np.hypot.reduce(misplacement(by_row, jumps)[1], axis=1, initial=0.0), level
    )
