"""One polynomial through a quantile of a stretch of rows."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.polynomial.polynomial import polyval

from estimators.common.arrays import Floats, Indices
from estimators.quantile.regression import quantile_polynomial
from estimators.survey.lines import heights_above, level_at, resistant_slope, supporting_line

MOST_TERMS = 4
_LONG, _HEADROOM = 200, 4
# The density is taken between tau times one less this, and one more.
_BAND = 0.6
# Adjacent clusters share their bursts, and halves that are alike show no bias.
_CLUSTERS_IN_BLOCK, _BLOCKS_PER_TERM = 6, 6


@dataclass(frozen=True, eq=False)
class Piece:
    x: Floats
    y: Floats
    tau: float
    terms: int
    coefficients: Floats
    """Of the powers of u, which runs from -1 at the first row to 1 at the last."""

    @classmethod
    def near(cls, guess: Floats, x: Floats, y: Floats, tau: float, terms: int) -> Self:
        """`guess` has the coefficients of a curve that runs through the low rows."""
        guess = np.pad(guess[:terms], (0, MOST_TERMS - min(terms, guess.size)))
        start = cls(x, y, tau, terms, guess)
        return cls(x, y, tau, terms, guess + start._change(slice(None)))

    @cached_property
    def u(self) -> Floats:
        return unit(self.x, self.x[0], self.x[-1])

    @cached_property
    def residuals(self) -> Floats:
        return np.asarray(self.y - polyval(self.u, self.coefficients))

    @cached_property
    def sparsity(self) -> float:
        """One over the errors' density at the curve."""
        # The rows that the curve passes through, one for each term, say nothing of it.
        free = np.sort(self.residuals[np.argsort(np.abs(self.residuals))[self.terms :]])
        if free.size < 2:
            return self._scaled[2]
        beyond = self.tau * free.size
        band = _BAND * min(self.tau, 0.25) * min(1.0, (100 / beyond) ** (1 / 3))
        reach = max(band * free.size, 3.0)
        first, last = max(int(beyond - reach), 0), min(int(beyond + reach), free.size - 1)
        return float((free[last] - free[first]) / (last - first) * (free.size + 1))

    def gain_by(self, residuals: Floats) -> float:
        """By how much a curve with these residuals lowers the loss of quantile regression."""
        heights, level, scale = self._scaled
        # The rows and the other curve are capped alike, so that climbing a burst gains little.
        other = np.minimum((self.residuals - residuals - level) / scale, heights.max())
        return scale * (self._loss(heights + level / scale) - self._loss(heights - other))

    def halves(self, cluster_size: int) -> tuple[float, float]:
        """The curve's bias, and half the difference between two fits to every other block.

        The bias is of the order of terms over rows, so a fit to half the rows has twice as much.
        """
        affordable = self.x.size // (_BLOCKS_PER_TERM * self.terms)
        block = max(min(affordable, 1 + _CLUSTERS_IN_BLOCK * (cluster_size - 1)), cluster_size)
        half = np.arange(self.x.size) // block % 2
        if min(half.sum(), half.size - half.sum()) < 2 * self.terms:
            return 0.0, 0.0
        changes = (self._change(np.flatnonzero(half == k)) for k in (0, 1))
        odd, even = (float(polyval(self.u, change).mean()) for change in changes)
        return (odd + even) / 2, (odd - even) / 2

    def _loss(self, residuals: Floats) -> float:
        return float(self.tau * residuals.sum() - np.minimum(residuals, 0).sum())

    def _change(self, rows: slice | Indices) -> Floats:
        """To the coefficients, for the best fit to these rows."""
        heights, level, scale = self._scaled
        change = np.zeros(MOST_TERMS)
        if self.terms == 1:
            change[0] = np.quantile(self.residuals[rows], self.tau, method="median_unbiased")
            return change
        fitted = quantile_polynomial(
            self.u[rows].copy(), heights[rows].copy(), self.tau, self.terms
        )
        change[: self.terms] = scale * fitted
        change[0] += level
        return change

    @cached_property
    def _scaled(self) -> tuple[Floats, float, float]:
        """The residuals as the solver wants them, and the level and the scale taken off."""
        tau, residuals = self.tau, self.residuals
        level, near, body, top = np.quantile(residuals, [tau, tau + 0.1, tau + 0.25, 1.0])
        scale = float(body - level or top - level or np.ptp(residuals) or 1.0)
        # How far a row lies above the curve does not matter. Capping it keeps a long piece's free
        # end from climbing a burst, and spares the solver.
        is_long = residuals.size >= _LONG and near > level
        cap = _HEADROOM * (near - level) / scale if is_long else 1e3
        return np.clip((residuals - level) / scale, -1e3, cap), float(level), scale


def unit(x: Floats, first: Floats | float, last: Floats | float) -> Floats:
    return np.clip(np.nan_to_num(2 * (x - first) / (last - first) - 1), -1, 1)


def above_line(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The heights above a line through the low rows, and that line in powers of u."""
    line = supporting_line(x, y)
    if x.size >= 6:
        line = line._replace(slope=line.slope + resistant_slope(x, heights_above(line, x, y), 4))
    half = (x[-1] - x[0]) / 2
    return heights_above(line, x, y), np.array([level_at(line, x[0] + half), line.slope * half])
