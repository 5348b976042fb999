"""One file for each doubt that the variance does not hold. Each may widen the interval."""

import numpy as np

from estimators.allowances import (
    breaks,
    edge_shape,
    ends,
    error_law,
    integration,
    rounding,
    smoothness,
)
from estimators.common.arrays import Floats
from estimators.inference.intervals import finite_sample_limits
from estimators.selection.findings import Findings

_LEVEL, _WIDTH_IN_ERRORS = 0.95, 3.92

# Those that reach to another envelope's limits come before those that add a bound.
ALLOWANCES = (
    edge_shape.allow_for_edge_shape,
    error_law.allow_for_error_law,
    smoothness.allow_for_unseen_roughness,
    smoothness.allow_for_too_rough,
    ends.allow_for_stray_end,
    rounding.allow_for_rounding,
    breaks.allow_for_misplaced_breaks,
    integration.allow_for_integration,
)


def honest_covariance(found: Findings) -> Floats:
    """The formula's, with each standard error stretched as the allowances stretch its interval."""
    plain = np.diff(finite_sample_limits(found.corrected, _LEVEL))[:, 0]
    honest = np.diff(honest_limits(found, _LEVEL))[:, 0]
    covariance = found.corrected.covariance.copy()
    # Where the formula has little variance to stretch, the interval says more.
    least = np.where(
        (honest > plain) | (found.corrected.unsupported > 0), honest / _WIDTH_IN_ERRORS, 0.0
    )
    stretch = np.where(plain > 0, np.maximum(honest / plain, 1.0), 1.0)
    errors = np.sqrt(covariance.diagonal())
    stretch = np.where(errors > 0, np.maximum(stretch, least / errors), 1.0)
    covariance *= np.outer(stretch, stretch)
    np.fill_diagonal(covariance, np.maximum(covariance.diagonal(), least**2))
    return covariance


def honest_limits(found: Findings, level: float) -> Floats:
    """A [low, high] row for each weight, for the lower boundary."""
    limits = finite_sample_limits(found.corrected, level)
    for allow in ALLOWANCES:
        limits = allow(found, limits, level)
    return limits
