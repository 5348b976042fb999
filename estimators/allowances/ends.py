"""The envelope passes through a first or last sample that may lie far above the boundary."""

from estimators.allowances.widening import downward, formula_limits, reach
from estimators.common.arrays import Floats
from estimators.selection.findings import Findings


def allow_for_stray_end(found: Findings, limits: Floats, level: float) -> Floats:
    if found.fit.bounded is None:
        return limits
    return reach(limits, formula_limits(found, found.fit.bounded, level), downward(found))
