"""The quantile curve at single points, each with its interval.

A piece's height at x has the variance of one row times the leverage of x, as in least squares.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.common.ranks import at_rank
from estimators.envelopes.envelope import LINE
from estimators.inference.intervals import one_sided_level
from estimators.quantile.fit import QuantileFit
from estimators.quantile.order_statistics import limiting_ranks
from estimators.quantile.piece import unit, units
from estimators.sample.sample import Sample

# A segment of fewer rows shows neither its errors' density nor a curve.
_SHORT = 20
_NEIGHBOURS, _SHARE_OF_MISSES = 32, 10


class Heights(NamedTuple):
    """For the lower side, with an entry for each point."""

    estimate: Floats
    low: Floats
    high: Floats


def heights_at(
    fits: tuple[QuantileFit, ...], sample: Sample, sites: Floats, level: float
) -> Heights:
    """Of the first curve, at ascending sites. Its limits reach the others' one-sided ones."""
    fit = fits[0]
    # A piece that had to bend may bend more than it can, so it gets the variance of one more term.
    terms = fit.curve.kept_terms + (fit.curve.kept_terms > LINE)
    estimate, low, high = _by_leverage(fit, terms, sample.x, sites, level)
    near = own = _by_neighbours(fit, sample, sites, estimate, level)
    for hidden in fits[1:]:
        other = _by_leverage(
            hidden, hidden.curve.kept_terms, sample.x, sites, one_sided_level(level)
        )
        low, high = np.minimum(low, other.low), np.maximum(high, other.high)
        other = _by_neighbours(hidden, sample, sites, other.estimate, level)
        near = Heights(estimate, np.minimum(near.low, other.low), np.maximum(near.high, other.high))
    is_short = np.diff(sample.segment_rows)[sample.breaks.searchsorted(sites, "right")] < _SHORT
    low = np.where(is_short, own.low, np.maximum(low, near.low))
    high = np.where(is_short, own.high, np.minimum(high, near.high))
    return Heights(estimate, low - fit.rounding, high + fit.rounding)


def _by_leverage(
    fit: QuantileFit, terms: Indices, x: Floats, sites: Floats, level: float
) -> Heights:
    """Student's interval."""
    curve, cuts = fit.curve, fit.curve.surface.cuts
    piece, rows = cuts.searchsorted(sites, side="right"), np.diff(curve.bounds)
    leverages = _leverages(x, cuts, terms, sites)
    if fit.tail:  # its order statistics hold the error of the whole curve's level
        leverages = np.maximum(leverages - 1 / x.size, 0.0)
    freedom = np.maximum(fit.degrees_of_freedom * rows / rows.sum(), 2.0)
    factors = -special.stdtrit(freedom, (1 - level) / 2) * np.sqrt(fit.variances)
    down = up = factors[piece] * np.sqrt(leverages)
    if fit.tail:
        down, up = (np.hypot(down, own) for own in fit.tail.reaches(level))
    estimate = fit.surface.at(sites)
    return Heights(estimate, estimate - down + fit.lower, estimate + up + fit.higher)


def _by_neighbours(
    fit: QuantileFit, sample: Sample, sites: Floats, estimate: Floats, level: float
) -> Heights:
    """By the order statistics of the nearest residuals in the site's segment."""
    segment = sample.breaks.searchsorted(sites, "right")
    firsts, stops = sample.segment_rows[segment], sample.segment_rows[segment + 1]
    steps = np.clip((stops - firsts) // _SHORT, 1, fit.cluster_size)
    counts = np.minimum((stops - firsts) // steps, _NEIGHBOURS)
    centred = sample.x.searchsorted(sites) - steps * counts // 2
    firsts = np.clip(centred, firsts, stops - 1 - steps * (counts - 1))
    ranks = np.zeros((_NEIGHBOURS + 1, 4))
    for count in set(counts.tolist()):
        # As a bound on another interval, it may add only a little to that one's misses.
        own_level = level if count < _SHORT else 1 - (1 - level) / _SHARE_OF_MISSES
        ranks[count] = limiting_ranks(count, fit.asked, own_level)
    shift = fit.tail.shift if fit.tail else 0.0
    down, up = _reaches(sample.y, fit.residuals, shift, firsts, steps, counts, ranks, estimate)
    return Heights(estimate, estimate - down, estimate + up)


@kernel
def _reaches(
    y: Floats,
    residuals: Floats,
    shift: float,
    firsts: Indices,
    steps: Indices,
    counts: Indices,
    ranks: Floats,
    estimate: Floats,
) -> Floats:
    reaches = np.empty((2, estimate.size))
    for k in range(estimate.size):
        own, curve = np.empty(counts[k]), 0.0
        for j in range(counts[k]):
            row = firsts[k] + j * steps[k]
            own[j] = residuals[row] - shift
            curve += (y[row] - own[j] - estimate[k]) / counts[k]
        low, high, far, times = ranks[counts[k]]
        lowest = at_rank(own, int(low))
        lowest -= times * (at_rank(own, int(far)) - lowest)
        # So few rows may have tilted the curve by chance.
        reaches[0, k] = max(-lowest, 0.0) + abs(curve)
        reaches[1, k] = max(at_rank(own, int(high)), 0.0) + abs(curve)
    return reaches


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
