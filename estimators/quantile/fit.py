"""From the screened rows to a quantile curve, with all that its interval has to allow for.

With f the errors' density at the curve and m a row's mass, the variance is the sum over the rows of
tau (1 - tau) (m / f)^2, times what dependence adds.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from estimators.common.arrays import Floats, Indices
from estimators.common.ranks import quantile
from estimators.quantile.curve import Polynomials, QuantileCurve, chosen_curves, straight_curve
from estimators.quantile.dependence import variance_inflation
from estimators.quantile.order_statistics import FEWEST_BEYOND, Tail, tail_of
from estimators.sample.sample import Sample
from estimators.selection.screening import Screened
from estimators.survey.autocorrelation import autocorrelation

# Excursions under this share of the rows are bursts. They raise the quantile to this at most.
_LONGEST_BURST, _HIGHEST = 0.1, 0.75
# Residuals are tested over these lags. Where they are alike, batches have twice this many rows.
_LAGS, _BATCH_IF_ALIKE = 3, 16


@dataclass(frozen=True)
class QuantileFit:
    """What holds for the whole sample, whatever is averaged."""

    curve: QuantileCurve
    residuals: Floats
    asked: float
    tau: float
    """The quantile as asked, and as fitted, which bursts or a tail raise."""
    variances: Floats
    """For each piece: what one row adds, per squared mass."""
    cluster_size: int
    degrees_of_freedom: float
    rounding: float
    """A bound on the bias from it."""
    higher: float
    """How much higher the curve may lie: without the outliers, or with curve that it missed."""
    lower: float
    """The change, never upward, if the rows of bursts did not count."""
    tail: Tail | None
    """Where too few rows lie beyond the quantile to fit the curve there."""

    @property
    def surface(self) -> Polynomials:
        return self.curve.surface.lifted(self.tail.shift) if self.tail else self.curve.surface


def fit_quantile(
    rows: Screened, tau: float, form: int | None, outliers: int
) -> tuple[QuantileFit, ...]:
    """The answer's curve comes first, and then any that the rows could hide.

    `outliers` is the number of rows that the interval should also do without.
    """
    assert rows.survey is not None
    sample, size = rows.dithered, rows.cluster_size
    # Bursts are large errors, and count by their number. A long excursion only hides the curve.
    in_bursts = sum(own.n for own in rows.excursions if own.n < _LONGEST_BURST * rows.whole.n)
    with_bursts = min(tau * (1 + in_bursts / sample.n), _HIGHEST)
    counted = rows.survey.outliers[:0] if rows.sets_aside else rows.survey.outliers
    # With too few rows beyond, or mostly outliers, the curve's shape is that of a higher quantile.
    shaping = max(with_bursts, min(max(FEWEST_BEYOND, 2 * counted.size) / sample.n, 0.5))
    share, fitted, of_fitted = counted.size / sample.n, sample, shaping
    if share:
        # One outlier can tilt a short piece, so they count by their number alone.
        fitted = sample.subset(np.delete(np.arange(sample.n), counted))
        of_fitted = (shaping - share) / (1 - share)
    curves: tuple[QuantileCurve, ...]
    if form:
        curves = (straight_curve(fitted, form, of_fitted, size),)
    else:
        curves = chosen_curves(fitted, rows.survey.knots, of_fitted, size)
    return tuple(
        _with_errors(curve, sample, (tau, with_bursts, shaping), size, outliers) for curve in curves
    )


def _with_errors(
    curve: QuantileCurve,
    sample: Sample,
    shares: tuple[float, float, float],
    cluster_size: int,
    outliers: int,
) -> QuantileFit:
    """`shares` are the quantile as asked, with the bursts counted, and as fitted."""
    asked, with_bursts, tau = shares
    rows, residuals = np.diff(curve.bounds), sample.y - curve.surface.at(sample.x)
    missed_curve = _missed_curve(residuals, tau) if cluster_size == 1 else 0.0
    batch = _BATCH_IF_ALIKE if missed_curve else cluster_size
    dependence, batches = variance_inflation(residuals <= 0, tau, batch, int(curve.terms.sum()))
    # The jackknife's own noise fades only as the root of the rows beyond each term.
    crowding = curve.terms / np.maximum(tau * rows / dependence, 1)
    few_beyond = 1 + np.maximum(crowding, np.sqrt(crowding))
    variances = tau * (1 - tau) * curve.sparsities**2 * dependence * few_beyond
    sparsity = float(curve.sparsities @ rows / rows.sum())
    # Within the cell that holds the quantile, the rows were only taken to be spread evenly.
    coarseness = sample.resolution / sparsity / tau if sample.resolution else 0.0
    has_bursts = with_bursts > asked
    return QuantileFit(
        curve=curve,
        residuals=residuals,
        asked=asked,
        tau=tau,
        variances=_at_least_as_seen(variances, rows * curve.disagreements**2, rows),
        cluster_size=cluster_size,
        degrees_of_freedom=max(min(batches, 2 * tau * sample.n / dependence), 2.0),
        rounding=sample.resolution * min(coarseness / 4, 1.0),
        higher=missed_curve + sparsity * (1 - tau) * outliers / sample.n,
        lower=quantile(residuals, asked) - quantile(residuals, with_bursts) if has_bursts else 0.0,
        tail=tail_of(curve, residuals, with_bursts, tau, cluster_size)
        if tau > with_bursts
        else None,
    )


def _at_least_as_seen(variances: Floats, seen: Floats, rows: Indices) -> Floats:
    """The two halves show what the formula does not know, such as a piece whose end is ill held."""
    if rows @ seen <= rows @ variances:
        return variances
    larger = np.maximum(variances, seen)
    return np.asarray(larger * (rows @ seen) / (rows @ larger))


def _missed_curve(residuals: Floats, tau: float) -> float:
    """Missed curve adds its share of the variance to the errors', which lowers a low quantile."""
    share = autocorrelation(residuals, _LAGS)
    if share < 2 / np.sqrt(_LAGS * residuals.size):
        return 0.0
    first, third = quantile(residuals, 0.25), quantile(residuals, 0.75)
    return float(share * (third - first) * max(-special.ndtri(tau), 0.1))
