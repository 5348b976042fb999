"""Confidence limits for a lower boundary's functionals."""

import math
from typing import Protocol

import numpy as np
from scipy import special

from estimators.common.arrays import Floats
from estimators.inference.formula import Corrected

# Of a 95% interval.
WIDTH_IN_ERRORS = 3.92
# Beyond this shape a Gamma law is normal for every purpose, and its quantiles lose digits.
_LARGEST_SHAPE = 1e7


class WithVariance(Protocol):
    @property
    def estimate(self) -> Floats: ...

    @property
    def variance(self) -> Floats: ...


def one_sided_level(level: float) -> float:
    """For an error with a known sign: the level whose limits each leave out all of 1 - level."""
    return max(2 * level - 1, level / 2)


def normal_limits(corrected: WithVariance, level: float) -> Floats:
    """The paper's interval. Like the next, it returns a [low, high] row for each weight."""
    reach = -special.ndtri((1 - level) / 2) * np.sqrt(corrected.variance)
    return np.column_stack((corrected.estimate - reach, corrected.estimate + reach))


def finite_sample_limits(corrected: Corrected, level: float) -> Floats:
    tail = (1 - level) / 2
    limits, estimates = [], corrected.estimate.tolist()
    moments = corrected.edge_variance, corrected.third_moment, corrected.rate_variance
    # As numpy's floats, an overflow becomes a NaN, which the answer's last check reports.
    table = zip(*moments, corrected.unsupported, strict=True)
    for k, (squares, cubes, rate_variance, peak) in enumerate(table):
        candidates = [*_error_quantiles(squares, cubes, rate_variance, tail)]
        if peak > 0:
            # No edge point where the weight is large: allow for one that was just missed.
            for mass in (corrected.plug_in.highest_mass[k], corrected.plug_in.lowest_mass[k]):
                c = mass * corrected.inverse_rate
                errors = _error_quantiles(squares + c * c, cubes + c * c * c, rate_variance, tail)
                candidates += [c + error for error in errors]
        limits.append((estimates[k] - max(candidates), estimates[k] - min(candidates)))
    return np.array(limits)


def _error_quantiles(
    squares: float, cubes: float, rate_variance: float, tail: float
) -> tuple[float, float]:
    """Both tails of estimate - truth, taken as mean * (F(2 K, 2 k) - 1).

    K and the mean match the sums of c^2 and c^3, and k matches the rate's variance. For a constant
    weight K is the number of edge points, and k that of the spacings behind the rate.
    """
    if not squares > 0:
        return 0.0, 0.0
    deviation = math.sqrt(squares)
    skew = cubes / deviation / squares
    shape = 1 / max(skew * skew, 1 / _LARGEST_SHAPE)
    mean = math.copysign(deviation * math.sqrt(shape), skew)
    if rate_variance * 100 * _LARGEST_SHAPE <= mean * mean:
        low, high = special.gammaincinv(shape, tail), special.gammainccinv(shape, tail)
        return mean * (float(low) / shape - 1), mean * (float(high) / shape - 1)
    spacings = max(mean * mean / rate_variance, 1.0)
    low = special.fdtri(2 * shape, 2 * spacings, tail)
    high = 1 / special.fdtri(2 * spacings, 2 * shape, tail)
    return mean * (float(low) - 1), mean * (float(high) - 1)
