"""One polynomial through a quantile of a stretch of rows."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.checkpoints import checkpoint
from estimators.common.compiled import kernel
from estimators.common.ranks import least
from estimators.common.records import cached_property
from estimators.common.sums import total_offset
from estimators.quantile.regression import quantile_polynomial, residuals_from
from estimators.quantile.residuals import (
    Scaled,
    for_solver,
    gain_in_loss,
    sample_quantile,
    sparsity_of,
)
from estimators.survey.lines import level_at, resistant_line

MOST_TERMS = 4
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
    u: Floats
    residuals: Floats
    _jackknives: dict[int, tuple[float, float]] = field(default_factory=dict, init=False)

    @classmethod
    def near(cls, guess: Floats, x: Floats, y: Floats, tau: float, terms: int) -> Self:
        """`guess` has the coefficients of a curve that runs through the low rows."""
        checkpoint()
        coefficients, u = np.zeros(MOST_TERMS), units(x)
        coefficients[: min(terms, guess.size)] = guess[:terms]
        residuals = residuals_from(coefficients, u, y)
        if terms == 1:
            coefficients[0] += sample_quantile(residuals, tau)
        else:
            heights, level, scale, _ = for_solver(residuals, tau)
            coefficients += _change(u, heights, level, scale, tau, terms)
        return cls(x, y, tau, terms, coefficients, u, residuals_from(coefficients, u, y))

    @cached_property
    def sparsity(self) -> float:
        """One over the errors' density at the curve."""
        if self.x.size < self.terms + 2:
            return self._scaled.scale
        return sparsity_of(self.residuals, self.tau, self.terms)

    def gain_by(self, residuals: Floats) -> float:
        """By how much a curve with these residuals lowers the loss of quantile regression."""
        return gain_in_loss(self._scaled, self.residuals, residuals, self.tau)

    def jackknife(self, cluster_size: int) -> tuple[float, float]:
        """Quenouille's, on two halves that take blocks in turn: the bias, and half their gap.

        The bias is of the order of terms over rows, so a fit to half the rows has twice as much.
        """
        if cluster_size not in self._jackknives:  # a simpler curve keeps some of the pieces
            self._jackknives[cluster_size] = self._jackknife(cluster_size)
        return self._jackknives[cluster_size]

    def _jackknife(self, cluster_size: int) -> tuple[float, float]:
        checkpoint()
        affordable = self.x.size // (_BLOCKS_PER_TERM * self.terms)
        block = max(min(affordable, 1 + _CLUSTERS_IN_BLOCK * (cluster_size - 1)), cluster_size)
        halves = [_every_other(self.x.size, block, first) for first in (0, block)]
        if halves[1].size < 2 * self.terms:
            return 0.0, 0.0
        odd, even = map(self._mean_change, halves)
        return (odd + even) / 2, (odd - even) / 2

    def _mean_change(self, rows: Indices) -> float:
        """Of the curve, if it were fitted to these rows."""
        if self.terms == 1:
            return sample_quantile(self.residuals[rows], self.tau)
        heights, level, scale, _ = self._scaled
        change = _change(self.u[rows], heights[rows], level, scale, self.tau, self.terms)
        return _mean_height(change, self.u)

    @cached_property
    def _scaled(self) -> Scaled:
        return for_solver(self.residuals, self.tau)


def _change(
    u: Floats, heights: Floats, level: float, scale: float, tau: float, terms: int
) -> Floats:
    """To the coefficients, for the best fit to these scaled rows."""
    change = scale * quantile_polynomial(u, heights, tau, terms)
    change[0] += level
    return change


@kernel
def _mean_height(coefficients: Floats, u: Floats) -> float:
    return -total_offset(residuals_from(coefficients, u, np.zeros(u.size)), 0.0) / u.size


@kernel
def _every_other(n: int, block: int, first: int) -> Indices:
    rows, count = np.empty(n // 2 + block, np.intp), 0
    for start in range(first, n, 2 * block):
        for row in range(start, min(start + block, n)):
            rows[count], count = row, count + 1
    return rows[:count]


@kernel
def units(x: Floats) -> Floats:
    u = np.empty(x.size)
    for i in range(x.size):
        u[i] = unit(x[i], x[0], x[-1])
    return u


@kernel
def unit(x: float, first: float, last: float) -> float:
    """From -1 at the first to 1 at the last."""
    u = 2 * (x - first) / (last - first) - 1
    return 0.0 if np.isnan(u) else min(max(u, -1.0), 1.0)


def low_line(x: Floats, y: Floats) -> Floats:
    """A line through the low rows, in powers of u."""
    line, half = resistant_line(x, y), (x[-1] - x[0]) / 2
    return np.array([level_at(line, x[0] + half), line.slope * half])


def straight_piece(x: Floats, y: Floats, tau: float, form: int) -> Piece:
    terms = form if x[-1] > x[0] else 1
    return Piece.near(low_line(x, y) if terms > 1 else np.array([least(y)]), x, y, tau, terms)
