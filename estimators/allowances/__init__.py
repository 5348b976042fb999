"""One file for each doubt that the variance does not hold. Each may widen the interval."""

from estimators.allowances import ends, integration, rounding, smoothness
from estimators.common.arrays import Floats
from estimators.inference.intervals import finite_sample_limits
from estimators.selection.findings import Findings

# Those that reach to another envelope's limits come before those that add a bound.
ALLOWANCES = (
    smoothness.allow_for_unseen_roughness,
    smoothness.allow_for_too_rough,
    ends.allow_for_stray_end,
    rounding.allow_for_rounding,
    integration.allow_for_integration,
)


def honest_limits(found: Findings, level: float) -> Floats:
    """A [low, high] row for each weight, for the lower boundary."""
    limits = finite_sample_limits(found.corrected, level)
    for allow in ALLOWANCES:
        limits = allow(found, limits, level)
    return limits
