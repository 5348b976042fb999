"""The quantile curve: quantile regression on a polynomial for each of the survey's pieces."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.quantile.dependence import variance_inflation
from estimators.quantile.joining import joined, simplest
from estimators.quantile.piece import MOST_TERMS, Piece, low_line, straight_piece, unit
from estimators.sample.sample import Sample

# The clusters beyond the curve that a piece needs for each of its terms.
_BEYOND_PER_TERM = 4
_BESIDE = 8


@dataclass(frozen=True)
class Polynomials:
    """Each piece is a polynomial in u, which runs from -1 at its first row to 1 at its last."""

    firsts: Floats
    lasts: Floats
    coefficients: Floats
    """One row for each power."""
    cuts: Floats
    lowest: Floats
    """The lowest row in and beside each piece. A polynomial that dives under it is held there."""

    def at(self, sites: Floats) -> Floats:
        heights = _evaluate(sites, self.cuts, self.firsts, self.lasts, self.coefficients)
        return np.maximum(heights, self.lowest[self.cuts.searchsorted(sites, side="right")])

    def lifted(self, height: float) -> Self:
        coefficients = self.coefficients.copy()
        coefficients[0] += height
        return replace(self, coefficients=coefficients)


@kernel
def _evaluate(x: Floats, cuts: Floats, firsts: Floats, lasts: Floats, terms: Floats) -> Floats:
    heights, k = np.empty(x.size), np.searchsorted(cuts, x[0], side="right") if x.size else 0
    for i in range(x.size):
        while k < cuts.size and cuts[k] <= x[i]:
            k += 1
        u = unit(x[i], firsts[k], lasts[k])
        heights[i] = terms[0, k] + u * (terms[1, k] + u * (terms[2, k] + u * terms[3, k]))
    return heights


@dataclass(frozen=True)
class QuantileCurve:
    surface: Polynomials
    bounds: Indices
    """The first row of each piece, and the number of rows."""
    terms: Indices
    """All that were tried, since the choice of fewer rests on the same rows."""
    kept_terms: Indices
    biases: Floats
    disagreements: Floats
    """Half the difference between the two halves' means."""
    sparsities: Floats
    """One over the errors' density at the quantile. These five have an entry for each piece."""


def straight_curve(sample: Sample, form: int, tau: float, cluster_size: int) -> QuantileCurve:
    """Flat or a line on each segment, as the caller says."""
    spans = (slice(*span) for span in pairwise(sample.segment_rows.tolist()))
    pieces = [straight_piece(sample.x[rows], sample.y[rows], tau, form) for rows in spans]
    return _curve_of(sample, pieces, pieces, cluster_size)


def chosen_curves(
    sample: Sample, knots: Floats, tau: float, cluster_size: int
) -> tuple[QuantileCurve, ...]:
    """The simplest that the rows do not reject. If that is straight anywhere, also the curve that
    they could hide. `knots` are the x at which the survey's pieces start."""
    x, y = sample.x, sample.y
    bounds = np.union1d(sample.segment_rows, x.searchsorted(knots)).tolist()
    segments = []
    for first, last in pairwise(np.searchsorted(bounds, sample.segment_rows).tolist()):
        spans = [slice(*span) for span in pairwise(bounds[first : last + 1])]
        # Breaks account for a floor's moves. Without any, it must be free to show a bend.
        fewest = 2 if len(spans) == 1 and sample.breaks.size else 3
        segments.append([_first_piece(x[s], y[s], tau, cluster_size, fewest) for s in spans])
    tried = [piece for segment in segments for piece in segment]
    beyond = np.concatenate([piece.residuals <= 0 for piece in tried])
    terms = sum(piece.terms for piece in tried)
    dependence = variance_inflation(beyond, tau, cluster_size, terms)[0]
    segments = [joined(segment, dependence) for segment in segments]
    full = [piece for segment in segments for piece in segment]
    simple = [piece for own in segments for piece in simplest(own, dependence, cluster_size)]
    curve = _curve_of(sample, full, tried, cluster_size)
    if simple == full:
        return (curve,)
    return _curve_of(sample, simple, tried if len(simple) > 1 else simple, cluster_size), curve


def _curve_of(
    sample: Sample, pieces: list[Piece], tried: list[Piece], cluster_size: int
) -> QuantileCurve:
    x = sample.x
    rows, bounds = (np.cumsum([0, *(piece.x.size for piece in own)]) for own in (pieces, tried))
    cuts = x[rows[1:-1]]
    cuts[np.searchsorted(cuts, sample.breaks)] = sample.breaks
    coefficients = np.column_stack([piece.coefficients for piece in pieces])
    as_sent = sample.y if sample.tops is None else sample.tops - sample.resolution / 2
    # On a slope, the curve at a piece's end rightly lies under that piece's own rows.
    lowest = np.array([as_sent[max(a - _BESIDE, 0) : b + _BESIDE].min() for a, b in pairwise(rows)])
    biases, disagreements = np.array([piece.jackknife(cluster_size) for piece in pieces]).T
    return QuantileCurve(
        surface=Polynomials(x[rows[:-1]], x[rows[1:] - 1], coefficients, cuts, lowest),
        bounds=rows,
        terms=np.add.reduceat([piece.terms for piece in tried], bounds.searchsorted(rows[:-1])),
        kept_terms=np.array([piece.terms for piece in pieces]),
        biases=biases,
        disagreements=disagreements,
        sparsities=np.array([piece.sparsity for piece in pieces]),
    )


def _first_piece(x: Floats, y: Floats, tau: float, cluster_size: int, fewest: int) -> Piece:
    affordable = int(tau * x.size / cluster_size**0.5 / _BEYOND_PER_TERM)
    most = max(x.size // 4, min(x.size // 2, fewest - 1), 1)
    terms = min(max(affordable, fewest), MOST_TERMS, most)
    return Piece.near(low_line(x, y), x, y, tau, terms)
