"""A quantile curve's averages and their errors.

With f the errors' density at the curve and m a row's mass, the variance is the sum over the rows of
tau (1 - tau) (m / f)^2, times what dependence adds.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from estimators.common.arrays import Floats, chunks
from estimators.common.ranks import quantile
from estimators.inference.intervals import WIDTH_IN_ERRORS, one_sided_level
from estimators.quantile.curve import Polynomials, QuantileCurve
from estimators.quantile.dependence import variance_inflation
from estimators.quantile.order_statistics import Tail
from estimators.sample.sample import Sample
from estimators.selection.misplacement import misplacement
from estimators.selection.passing_under import other_readings
from estimators.selection.screening import Screened
from estimators.survey.clusters import neighbours_likeness
from estimators.targets.functionals import Functionals

# The halves that find a piece's bias find only its leading term. The rest may be this share of it.
_DOUBT_OF_BIAS = 0.5
_LAGS, _CRITICAL_VALUE, _BATCH_IF_ALIKE = 3, 2.0, 16


@dataclass(frozen=True)
class Doubts:
    """What holds for the whole sample, whatever is averaged."""

    curve: QuantileCurve
    variances: Floats
    """For each piece: what one row adds, per squared mass."""
    degrees_of_freedom: float
    rounding: float
    """A bound on the bias from it."""
    missed_curve: float
    """How much higher the curve may lie, if what makes neighbours alike is curve that it missed."""
    without_strays: float
    """How much higher the curve would lie if the stray rows did not count."""
    tail: Tail | None
    """Where too few rows lie beyond the quantile to fit the curve there."""
    without_excursions: float = 0.0
    """The change, never upward, if the rows of short excursions did not count."""

    @property
    def surface(self) -> Polynomials:
        return self.curve.surface.lifted(self.tail.shift) if self.tail else self.curve.surface


@dataclass(frozen=True)
class QuantileAverages:
    """For the lower side, with an entry or a row for each weight."""

    plug_in: Floats
    estimate: Floats
    covariance: Floats
    limits: Floats


def doubts_of(
    curve: QuantileCurve,
    sample: Sample,
    residuals: Floats,
    tau: float,
    cluster_size: int,
    strays: int,
    tail: Tail | None,
) -> Doubts:
    rows = np.diff(curve.bounds)
    missed_curve = _missed_curve(residuals, tau) if cluster_size == 1 else 0.0
    batch = _BATCH_IF_ALIKE if missed_curve else cluster_size
    dependence, batches = variance_inflation(residuals <= 0, tau, batch, int(curve.terms.sum()))
    # The halves have noise of their own, which fades only as the root of the rows beyond each term.
    crowding = curve.terms / np.maximum(tau * rows / dependence, 1)
    few_beyond = 1 + np.maximum(crowding, np.sqrt(crowding))
    variances = tau * (1 - tau) * curve.sparsities**2 * dependence * few_beyond
    # The halves show what the formula does not know, such as a piece whose end is ill held.
    seen = rows * curve.disagreements**2
    if rows @ seen > rows @ variances:
        variances = (
            np.maximum(variances, seen) * (rows @ seen) / (rows @ np.maximum(variances, seen))
        )
    sparsity = float(np.average(curve.sparsities, weights=rows))
    # Within the cell that holds the quantile, the rows were only taken to be spread evenly.
    coarseness = sample.resolution / sparsity / tau if sample.resolution else 0.0
    return Doubts(
        curve=curve,
        variances=variances,
        degrees_of_freedom=max(min(batches, 2 * tau * sample.n / dependence), 2.0),
        rounding=sample.resolution * min(coarseness / 4, 1.0),
        missed_curve=missed_curve,
        without_strays=sparsity * (1 - tau) * strays / sample.n,
        tail=tail,
    )


def quantile_averages(
    curves: tuple[Doubts, ...], functionals: Functionals, rows: Screened, level: float
) -> QuantileAverages:
    """Of the first curve. The limits reach to the one-sided ones of any other."""
    own = _averages(curves[0], functionals, rows, level)
    limits = own.limits
    for hidden in curves[1:]:
        other = _averages(hidden, functionals, rows, one_sided_level(level)).limits
        if functionals.is_plain_mean:  # curve that was missed can only lower a low quantile
            other[:, 0] = limits[:, 0]
        limits = np.column_stack((np.minimum(limits, other)[:, 0], np.maximum(limits, other)[:, 1]))
    stretch = np.nan_to_num(np.diff(limits) / np.diff(own.limits), nan=1.0, posinf=1.0)
    return replace(own, covariance=own.covariance * (stretch @ stretch.T), limits=limits)


def _averages(
    doubts: Doubts, functionals: Functionals, rows: Screened, level: float
) -> QuantileAverages:
    sample, curve, size = functionals.sample, doubts.curve, functionals.size
    surface, tail = doubts.surface, doubts.tail
    plug_in, bias, covariance = np.zeros(size), np.zeros(size), np.zeros((size, size))
    total, absolute, unsure = np.zeros((3, size))
    for part in chunks(sample.n, size):
        x, masses = sample.x[part], functionals.masses(part)
        piece = np.searchsorted(curve.surface.cuts, x, side="right")
        plug_in += masses @ (surface.at(x) - sample.y_min)
        bias += masses @ curve.biases[piece]
        # A term that was dropped may have been needed, and then leaves as much bias as it makes.
        unsure += masses @ (curve.biases * curve.terms / curve.kept_terms)[piece]
        covariance += (masses * doubts.variances[piece]) @ masses.T
        total, absolute = total + masses.sum(axis=1), absolute + np.abs(masses).sum(axis=1)
    plug_in += sample.y_min * total
    covariance += np.outer(unsure, unsure) * _DOUBT_OF_BIAS**2
    # A row that repeats another, or lies in an excursion, adds its mass and no news.
    covariance *= rows.whole.n / rows.surveyed.n
    in_tail = np.zeros((size, 2))
    pattern = covariance.copy()
    if tail:
        down, up = tail.reaches(level)
        in_tail = np.outer((absolute + total) / 2, [-down, up])
        in_tail += np.outer((absolute - total) / 2, [-up, down])
        # Its order statistics hold all the error of a plain mean, but not that of a part of it.
        bias, covariance = 0 * bias, covariance * (not functionals.is_plain_mean)
    if rows.jumps:
        misplaced, deviations = misplacement(functionals, rows.jumps)
        bias += misplaced.sum(axis=1)
        covariance += deviations @ deviations.T

    estimate, errors = plug_in - bias, np.sqrt(covariance.diagonal())
    higher = doubts.without_strays + doubts.missed_curve
    biases = in_tail + np.outer(doubts.rounding * absolute, [-1, 1])
    biases += np.sort(np.outer(total, [doubts.without_excursions, higher]))
    biases += other_readings(functionals, surface, rows)
    reach = -special.stdtrit(doubts.degrees_of_freedom, (1 - level) / 2) * errors
    limits = estimate[:, None] + np.outer(reach, [-1, 1]) + biases
    widened = errors + np.diff(biases)[:, 0] / WIDTH_IN_ERRORS
    if tail:
        covariance, errors = pattern, np.sqrt(pattern.diagonal())
    stretch = np.where(errors > 0, widened / errors, 1.0)
    covariance *= np.outer(stretch, stretch)
    np.fill_diagonal(covariance, widened**2)
    return QuantileAverages(plug_in, estimate, covariance, limits)


def _missed_curve(residuals: Floats, tau: float) -> float:
    """Missed curve adds its share of the variance to the errors', which lowers a low quantile."""
    likeness = neighbours_likeness(residuals, _LAGS)
    if likeness < _CRITICAL_VALUE / np.sqrt(_LAGS * residuals.size):
        return 0.0
    first, third = quantile(residuals, 0.25), quantile(residuals, 0.75)
    return float(likeness * (third - first) * max(-special.ndtri(tau), 0.1))
