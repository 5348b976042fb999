"""From the screened rows to a quantile curve, with all that its interval has to allow for."""

import numpy as np

from estimators.common.ranks import quantile
from estimators.common.records import changed
from estimators.quantile.average import Doubts, doubts_of
from estimators.quantile.curve import QuantileCurve, chosen_curves, straight_curve
from estimators.quantile.order_statistics import FEWEST_BEYOND, tail_of
from estimators.sample.rounding import with_resolution
from estimators.selection.screening import Screened

_HIGHEST, _LONGEST_BURST = 0.75, 0.1


def fit_quantile(rows: Screened, tau: float, form: int | None, strays: int) -> tuple[Doubts, ...]:
    """The answer's curve comes first, and then any that the rows could hide.

    `strays` is the number of rows that the interval should also do without.
    """
    assert rows.survey is not None
    sample, size = with_resolution(rows.used, rows.step), rows.cluster_size
    # Bursts are large errors, and count by their number. A long excursion only hides the curve.
    in_bursts = sum(own.n for own in rows.excursions if own.n < _LONGEST_BURST * rows.whole.n)
    of_calm_rows, tau = tau, min(tau * (1 + in_bursts / sample.n), _HIGHEST)
    # With too few rows beyond, the curve takes its shape from a higher quantile.
    shaping = min(max(tau, FEWEST_BEYOND / sample.n), max(tau, 0.5))
    counted = rows.survey.strays if rows.used is rows.surveyed else rows.survey.strays[:0]
    share, fitted, of_fitted = counted.size / sample.n, sample, shaping
    if 0 < share < shaping / 2:
        # One stray row can tilt a short piece, so they count by their number alone.
        fitted = sample.subset(np.delete(np.arange(sample.n), counted))
        of_fitted = (shaping - share) / (1 - share)
    curves: tuple[QuantileCurve, ...]
    if form:
        curves = (straight_curve(fitted, form, of_fitted, size),)
    else:
        curves = chosen_curves(fitted, rows.surveyed.x[rows.survey.cuts], of_fitted, size)
    found = []
    for curve in curves:
        residuals = sample.y - curve.surface.at(sample.x)
        tail = tail_of(curve, residuals, tau, shaping, size) if shaping > tau else None
        doubts = doubts_of(curve, sample, residuals, shaping, size, strays, tail)
        if tau > of_calm_rows:
            lower = quantile(residuals, of_calm_rows) - quantile(residuals, tau)
            doubts = changed(doubts, without_excursions=lower)
        found.append(doubts)
    return tuple(found)
