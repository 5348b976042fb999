"""The quantile curve at single points, each with its interval.

A piece's height at x has the variance of one row times the leverage of x, as in least squares.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.inference.intervals import one_sided_level
from estimators.quantile.fit import QuantileFit
from estimators.quantile.piece import unit, units


class Heights(NamedTuple):
    """For the lower side, with an entry for each point."""

    estimate: Floats
    low: Floats
    high: Floats


def heights_at(fits: tuple[QuantileFit, ...], x: Floats, sites: Floats, level: float) -> Heights:
    """Of the first curve, which was fitted to rows at `x`. The sites must ascend.

    The limits reach to the one-sided ones of any other curve.
    """
    estimate, low, high = _heights(fits[0], x, sites, level)
    for hidden in fits[1:]:
        other = _heights(hidden, x, sites, one_sided_level(level))
        low, high = np.minimum(low, other.low), np.maximum(high, other.high)
    return Heights(estimate, low, high)


def _heights(fit: QuantileFit, x: Floats, sites: Floats, level: float) -> Heights:
    curve, cuts = fit.curve, fit.curve.surface.cuts
    piece, rows = cuts.searchsorted(sites, side="right"), np.diff(curve.bounds)
    leverages = _leverages(x, cuts, curve.kept_terms, sites)
    if fit.tail:  # its order statistics hold the error of the whole curve's level
        leverages = np.maximum(leverages - 1 / x.size, 0.0)
    errors = np.sqrt(fit.variances[piece] * leverages + curve.biases[piece] ** 2)
    freedom = np.maximum(fit.degrees_of_freedom * rows / rows.sum(), 2.0)
    down = up = -special.stdtrit(freedom, (1 - level) / 2)[piece] * errors
    if fit.tail:
        down, up = (np.hypot(down, own) for own in fit.tail.reaches(level))
    estimate = fit.surface.at(sites)
    return Heights(
        estimate,
        estimate - down + fit.lower - fit.rounding,
        estimate + up + fit.higher + fit.rounding,
    )


@kernel
def _leverages(x: Floats, cuts: Floats, terms: Indices, sites: Floats) -> Floats:
    leverages, first_row, first_site = np.empty(sites.size), 0, 0
    for k in range(terms.size):
        row = np.searchsorted(x, cuts[k]) if k < cuts.size else x.size
        site = np.searchsorted(sites, cuts[k]) if k < cuts.size else sites.size
        if site > first_site:
            leverages[first_site:site] = _in_piece(
                x[first_row:row], terms[k], sites[first_site:site]
            )
        first_row, first_site = row, site
    return leverages


@kernel
def _in_piece(x: Floats, terms: int, sites: Floats) -> Floats:
    """The sum of the squared orthonormal polynomials, which Stieltjes's recurrence gives."""
    u = np.empty(x.size + sites.size)
    u[: x.size] = units(x)
    for i in range(sites.size):
        u[x.size + i] = unit(sites[i], x[0], x[-1])
    current, previous, last_norm = np.ones(u.size), np.zeros(u.size), 1.0
    leverages = np.zeros(sites.size)
    for _ in range(terms):
        norm = moment = 0.0
        for i in range(x.size):
            norm, moment = norm + current[i] ** 2, moment + u[i] * current[i] ** 2
        if norm < 1e-12:  # the rows have no more distinct x
            break
        for i in range(sites.size):
            leverages[i] += current[x.size + i] ** 2 / norm
        for i in range(u.size):
            following = (u[i] - moment / norm) * current[i] - norm / last_norm * previous[i]
            previous[i], current[i] = current[i], following
        last_norm = norm
    return leverages
