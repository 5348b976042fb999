"""A quantile curve's averages, with Student's interval and its allowances."""

from typing import NamedTuple

import numpy as np
from scipy import special

from estimators.common.arrays import Floats, chunks
from estimators.inference.intervals import WIDTH_IN_ERRORS, one_sided_level
from estimators.quantile.fit import QuantileFit
from estimators.selection.misplacement import misplacement
from estimators.selection.screening import Screened
from estimators.selection.under_excursions import shifts_under_stretches
from estimators.targets.functionals import Functionals

# The jackknife finds only the leading term of a piece's bias. The rest may be this share of it.
_BIAS_LEFT = 0.5


class QuantileAverages(NamedTuple):
    """For the lower side, with an entry or a row for each average."""

    plug_in: Floats
    estimate: Floats
    variance: Floats
    limits: Floats
    correlation: Floats
    """Between the weights."""

    @property
    def covariance(self) -> Floats:
        covariance: Floats = self.correlation * np.outer(
            np.sqrt(self.variance), np.sqrt(self.variance)
        )
        np.fill_diagonal(covariance, self.variance)
        return covariance


def quantile_averages(
    fits: tuple[QuantileFit, ...], functionals: Functionals, rows: Screened, level: float
) -> QuantileAverages:
    """Of the first curve. The limits reach to the one-sided ones of any other."""
    own = _averages(fits[0], functionals, rows, level)
    low, high = own.limits.T
    for hidden in fits[1:]:
        other = _averages(hidden, functionals, rows, one_sided_level(level)).limits
        high = np.maximum(high, other[:, 1])
        # Curve that was missed can only lower the mean of a low quantile.
        low = low if functionals.is_mean else np.minimum(low, other[:, 0])
    stretch = np.nan_to_num((high - low) / np.diff(own.limits)[:, 0], nan=1.0, posinf=1.0)
    return own._replace(variance=own.variance * stretch**2, limits=np.column_stack((low, high)))


def _averages(
    fit: QuantileFit, functionals: Functionals, rows: Screened, level: float
) -> QuantileAverages:
    sample, curve, surface, size = functionals.sample, fit.curve, fit.surface, functionals.size
    # A term that was dropped may have been needed, and then leaves as much bias as it makes.
    biases_left = _BIAS_LEFT * curve.biases * curve.terms / curve.kept_terms
    # A row that repeats another, or lies in an excursion, adds its mass and no news.
    inflation = rows.whole.n / rows.surveyed.n
    sums, covariance = np.zeros((6, size + functionals.parts.size)), np.zeros((size, size))
    for part in chunks(sample.n, size):
        x, masses = sample.x[part], functionals.masses(part)
        piece = curve.surface.cuts.searchsorted(x, side="right")
        weighted = masses * fit.variances[piece]
        factors = (
            surface.at(x) - sample.y_min,
            curve.biases[piece],
            biases_left[piece],
            weighted,
            1.0,
            np.sign(masses),
        )
        sums += [functionals.totals(x, masses * factor) for factor in factors]
        covariance += weighted @ masses.T
    plug_in, bias, bias_left, variance, total, absolute = sums
    plug_in = plug_in + sample.y_min * total
    variance = inflation * (variance + bias_left**2)
    covariance = inflation * (covariance + np.outer(bias_left[:size], bias_left[:size]))

    shifts = np.outer(fit.rounding * absolute, [-1, 1]) + np.sort(
        np.outer(total, [fit.lower, fit.higher])
    )
    shifts += shifts_under_stretches(functionals, surface, rows)
    if fit.tail:
        down, up = fit.tail.reaches(level)
        shifts += np.outer((absolute + total) / 2, [-down, up]) + np.outer(
            (absolute - total) / 2, [-up, down]
        )
        # Its order statistics hold all the error of a plain mean, but not that of a part of it.
        bias, variance = 0 * bias, variance * (not functionals.is_plain_mean)
    if rows.found_breaks:
        x, biases, deviations = misplacement(functionals, rows.found_breaks)
        bias = bias + functionals.totals(x, biases)
        variance = variance + functionals.totals(x, deviations**2)
        covariance += deviations @ deviations.T

    estimate, errors = plug_in - bias, np.sqrt(variance)
    reach = -special.stdtrit(fit.degrees_of_freedom, (1 - level) / 2) * errors
    limits = estimate[:, None] + np.outer(reach, [-1, 1]) + shifts
    widened = errors + np.diff(shifts)[:, 0] / WIDTH_IN_ERRORS
    scales = np.sqrt(covariance.diagonal())
    correlation = np.nan_to_num(covariance / np.outer(scales, scales))
    return QuantileAverages(plug_in, estimate, widened**2, limits, correlation)
