"""The envelope passes through a first or last sample that may lie far above the boundary."""

from estimators.allowances.widening import downward, reach
from estimators.common.arrays import Floats
from estimators.inference.intervals import finite_sample_limits
from estimators.selection.findings import Findings


def allow_for_high_end(found: Findings, limits: Floats, level: float) -> Floats:
    if not (bounded := found.fit.alternatives.bounded):
        return limits
    return reach(limits, finite_sample_limits(found.under(bounded), level), downward(found))
