"""The quantile curve: a polynomial on each piece, and what its error is made of."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
from numpy.polynomial.polynomial import polyval

from estimators.common.arrays import Floats, Indices
from estimators.quantile.cuts import body_cuts
from estimators.quantile.regression import quantile_polynomial
from estimators.sample.sample import Sample
from estimators.survey.lines import resistant_slope, supporting_line

# The clusters beyond the curve that a piece needs for each of its terms, and for a cut.
_BEYOND_PER_TERM = 4
_BEYOND_PER_CUT = 2
_FEWEST_ROWS = 20
_MOST_TERMS = 4
_LONG, _HEADROOM = 200, 4
# The density is taken between tau times one less this, and one more.
_BAND = 0.6


@dataclass(frozen=True)
class Polynomials:
    """Each piece is a polynomial in u, which runs from -1 at its first row to 1 at its last."""

    firsts: Floats
    lasts: Floats
    coefficients: Floats
    """One row for each power."""
    cuts: Floats

    def at(self, sites: Floats) -> Floats:
        piece = np.searchsorted(self.cuts, sites, side="right")
        u = _unit(sites, self.firsts[piece], self.lasts[piece])
        return np.asarray(polyval(u, self.coefficients[:, piece], tensor=False))

    def lifted(self, height: float) -> Self:
        coefficients = self.coefficients.copy()
        coefficients[0] += height
        return replace(self, coefficients=coefficients)


@dataclass(frozen=True)
class QuantileCurve:
    surface: Polynomials
    bounds: Indices
    """The first row of each piece, and the number of rows."""
    terms: Indices
    biases: Floats
    disagreements: Floats
    """Half the difference between the two halves' means."""
    sparsities: Floats
    """One over the errors' density at the quantile. These four have an entry for each piece."""


class _Piece(NamedTuple):
    coefficients: Floats
    terms: int
    bias: float
    disagreement: float
    sparsity: float


def fit_curve(sample: Sample, cuts: Floats, tau: float, cluster_size: int) -> QuantileCurve:
    """`cuts` are the x at which the survey's pieces start."""
    x, y = sample.x, sample.y
    starts = np.union1d(sample.segment_rows, np.searchsorted(x, cuts)).tolist()
    fewest = max(_FEWEST_ROWS, int(_BEYOND_PER_CUT * cluster_size / tau))
    bounds = [0]
    for start, stop in pairwise(starts):
        heights = _above_line(x[start:stop], y[start:stop])[0]
        found = body_cuts(x[start:stop], heights, fewest, sample.n, cluster_size)
        bounds += [start + cut for cut in found[1:]]
    whole_segments = set(pairwise(sample.segment_rows.tolist()))
    pieces = [
        _fit_piece(x[slice(*span)], y[slice(*span)], tau, cluster_size, span not in whole_segments)
        for span in pairwise(bounds)
    ]
    rows = np.array(bounds)
    coefficients, *per_piece = (np.array(own) for own in zip(*pieces, strict=True))
    piece_cuts = x[rows[1:-1]]
    piece_cuts[np.searchsorted(piece_cuts, sample.breaks)] = sample.breaks
    surface = Polynomials(x[rows[:-1]], x[rows[1:] - 1], coefficients.T.copy(), piece_cuts)
    return QuantileCurve(surface, rows, *per_piece)


def _unit(x: Floats, first: Floats | float, last: Floats | float) -> Floats:
    return np.clip(np.nan_to_num(2 * (x - first) / (last - first) - 1), -1, 1)


def _above_line(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The heights above a line through the low rows, and that line in powers of u."""
    rough = supporting_line(x, y, np.full(x.size, np.inf))
    slope = rough.slope + (resistant_slope(x, rough.heights(x, y), 4) if x.size >= 6 else 0.0)
    line = rough._replace(slope=slope)
    half = (x[-1] - x[0]) / 2
    return line.heights(x, y), np.array([line.at(x[0] + half), slope * half])


def _fit_piece(x: Floats, y: Floats, tau: float, cluster_size: int, is_bent: bool) -> _Piece:
    """Its bias is of the order of terms over rows, so a fit to half the rows has twice as much."""
    heights, line = _above_line(x, y)
    u = _unit(x, x[0], x[-1])
    affordable = int(tau * x.size / cluster_size**0.5 / _BEYOND_PER_TERM)
    terms = min(max(affordable, 3 if is_bent else 2), _MOST_TERMS, max(x.size // 4, 1))
    level, near, body, top = np.quantile(heights, [tau, tau + 0.1, tau + 0.25, 1.0])
    scale = float(body - level or top - level or np.ptp(heights) or 1.0)
    # How far a row lies above the curve does not matter. Capping it keeps a long piece's free end
    # from climbing a burst, and spares the solver.
    is_long = x.size >= _LONG and near > level
    cap = _HEADROOM * (near - level) / scale if is_long else 1e3
    uncapped = (heights - level) / scale
    heights = np.clip(uncapped, -1e3, cap)

    def fitted(rows: slice | Indices) -> Floats:
        return quantile_polynomial(u[rows].copy(), heights[rows].copy(), tau, terms)

    whole, bias, disagreement = fitted(slice(None)), 0.0, 0.0
    half = np.arange(x.size) // cluster_size % 2
    if min(half.sum(), x.size - half.sum()) >= 2 * terms:
        odd, even = (polyval(u, fitted(np.flatnonzero(half == k)) - whole).mean() for k in (0, 1))
        bias, disagreement = float(odd + even) / 2, float(odd - even) / 2
    coefficients = np.zeros(_MOST_TERMS)
    coefficients[:terms] = scale * whole
    coefficients[:2] += line + np.array([level, 0])
    sparsity = _sparsity(uncapped - polyval(u, whole), tau, terms)
    return _Piece(coefficients, terms, scale * bias, scale * disagreement, scale * sparsity)


def _sparsity(residuals: Floats, tau: float, terms: int) -> float:
    """The rows that the curve passes through, one for each term, say nothing of the density."""
    free = np.sort(residuals[np.argsort(np.abs(residuals))[terms:]])
    if free.size < 2:
        return 1.0
    reach = max(
        _BAND * min(tau, 0.25) * free.size * min(1.0, (100 / (tau * free.size)) ** (1 / 3)), 3.0
    )
    first = max(int(tau * free.size - reach), 0)
    last = min(int(tau * free.size + reach), free.size - 1)
    return float((free[last] - free[first]) / (last - first) * (free.size + 1))
