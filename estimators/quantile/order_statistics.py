"""A quantile with only a few rows beyond it, or none, from the lowest of them."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.laguerre import laggauss
from scipy import special

from estimators.common.arrays import Floats
from estimators.quantile.curve import QuantileCurve
from estimators.quantile.residuals import sample_quantile

FEWEST_BEYOND = 5
_EXCESSES, _CHANCES = laggauss(24)
# The row that gives the scale is the median, but no higher than this rank.
_SCALE_RANK = 25


class Tail(NamedTuple):
    """The way down from a curve that was fitted at a higher quantile."""

    residuals: Floats
    """Ascending."""
    tau: float
    cluster_size: int
    misfit: float
    """How far the curve's shape is off, in the root mean square."""

    @property
    def shift(self) -> float:
        return sample_quantile(self.residuals, self.tau)

    def reaches(self, level: float) -> tuple[float, float]:
        """From the shifted curve down and up. An error in the shape lowers a low quantile."""
        low, high = quantile_limits(self.residuals[:: self.cluster_size], self.tau, level)
        return math.hypot(self.shift - low, self.misfit), high - self.shift + self.misfit


def tail_of(
    curve: QuantileCurve, residuals: Floats, tau: float, fitted_tau: float, cluster_size: int
) -> Tail:
    variance = fitted_tau * (1 - fitted_tau) * (curve.kept_terms - 1) @ curve.sparsities**2
    return Tail(np.sort(residuals), tau, cluster_size, math.sqrt(variance / residuals.size))


def quantile_limits(ordered: Floats, tau: float, level: float) -> tuple[float, float]:
    low, high, far, times = limiting_ranks(ordered.size, tau, level)
    return ordered.item(low) - times * (ordered.item(far) - ordered.item(low)), ordered.item(high)


@lru_cache(maxsize=1024)
def limiting_ranks(n: int, tau: float, level: float) -> tuple[int, int, int, float]:
    """The order statistics that hold the quantile for any law, by the binomial count below it.

    Where even the lowest row may lie above it, the limit goes on beyond that row, by a multiple of
    its distance from a third. So these are three ranks from 0, and that multiple.
    """
    tail = (1 - level) / 2
    at_most = special.bdtr(np.arange(n), n, tau)
    low, high = int(at_most.searchsorted(tail, "right")), int(at_most.searchsorted(1 - tail))
    if low:
        return low - 1, min(high, n - 1), low - 1, 0.0
    rank = min(n // 2 + 1, _SCALE_RANK)
    return 0, min(high, n - 1), rank - 1, _extrapolation(n, rank, tau, tail)


def _extrapolation(n: int, rank: int, tau: float, tail: float) -> float:
    """How many times the distance from the lowest row to that of this rank the quantile may lie
    beyond it. This is exact for normal errors, and more than enough for those that have an edge.
    """
    lowest = 1 - (1 - tau) * np.exp(-_EXCESSES / n)  # its share, if it lies above the quantile
    score, wanted = special.ndtri(lowest), special.ndtri(tau)

    def chance_of_miss(times: float) -> float:
        between = (special.ndtr(score + (score - wanted) / times) - lowest) / (1 - lowest)
        within = special.betainc(rank - 1, n - rank + 1, np.clip(np.nan_to_num(between), 0, 1))
        return float((1 - tau) ** n * _CHANCES @ within)

    low, high = 1e-3, 1e6
    while high > 1.01 * low:
        middle = math.sqrt(low * high)
        low, high = (middle, high) if chance_of_miss(middle) > tail else (low, middle)
    return high
