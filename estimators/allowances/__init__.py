"""One file for each source of error that the variance does not hold. Each widens limits."""

import math
from typing import NamedTuple

import numpy as np

from estimators.allowances import (
    breaks,
    edge_shape,
    ends,
    error_law,
    excursions,
    integration,
    rounding,
    smoothness,
)
from estimators.common.arrays import Floats
from estimators.inference.formula import Corrected
from estimators.inference.intervals import WIDTH_IN_ERRORS, finite_sample_limits
from estimators.selection.findings import Findings

# The level whose interval stretches the variance.
VARIANCE_LEVEL = 0.95

# Those that reach to another envelope's limits come before those that add a bound.
ALLOWANCES = (
    edge_shape.allow_for_edge_shape,
    error_law.allow_for_error_law,
    smoothness.allow_for_hidden_curve,
    smoothness.allow_for_unseen_roughness,
    smoothness.allow_for_too_rough,
    ends.allow_for_high_end,
    rounding.allow_for_rounding,
    breaks.allow_for_misplaced_breaks,
    excursions.allow_for_high_stretches,
    integration.allow_for_integration,
)


class Limits(NamedTuple):
    """Each has a [low, high] row for each weight, for the lower boundary."""

    plain: Floats
    honest: Floats
    """With the allowances."""


def limits_at(found: Findings, level: float) -> Limits:
    plain = limits = finite_sample_limits(found.corrected, level)
    for allow in ALLOWANCES:
        limits = allow(found, limits, level)
    return Limits(plain, limits)


def honest_covariance(corrected: Corrected, limits: Limits) -> Floats:
    """The formula's, with each standard error stretched as the allowances stretch its interval."""
    covariance, stretches, floors = corrected.covariance, [], []
    for k, ((low, high), (wide_low, wide_high)) in enumerate(
        zip(limits.plain.tolist(), limits.honest.tolist(), strict=True)
    ):
        plain, honest, error = high - low, wide_high - wide_low, math.sqrt(covariance[k, k])
        # Where the formula has little variance to stretch, the interval says more.
        least = honest / WIDTH_IN_ERRORS if honest > plain or corrected.unsupported[k] else 0.0
        stretch = max(honest / plain, 1.0) if plain > 0 else 1.0
        stretches.append(max(stretch, least / error) if error > 0 else 1.0)
        floors.append(least * least)
    covariance *= np.multiply.outer(stretches, stretches)
    for k, floor in enumerate(floors):
        covariance[k, k] = max(covariance[k, k], floor)
    return covariance
