"""The quantile curve: a polynomial on each piece, and what its error is made of."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.checkpoints import checkpoint
from estimators.common.compiled import kernel
from estimators.quantile.cuts import body_cuts
from estimators.quantile.dependence import variance_inflation
from estimators.quantile.joining import simplified
from estimators.quantile.piece import MOST_TERMS, Piece, above_line, unit
from estimators.sample.sample import Sample

# The clusters beyond the curve that a piece needs for each of its terms, and for a cut.
_BEYOND_PER_TERM = 4
_BEYOND_PER_CUT = 2
_FEWEST_ROWS = 20


@dataclass(frozen=True)
class Polynomials:
    """Each piece is a polynomial in u, which runs from -1 at its first row to 1 at its last."""

    firsts: Floats
    lasts: Floats
    coefficients: Floats
    """One row for each power."""
    cuts: Floats

    def at(self, sites: Floats) -> Floats:
        return _evaluate(sites, self.cuts, self.firsts, self.lasts, self.coefficients)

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


def fit_curve(sample: Sample, cuts: Floats, tau: float, cluster_size: int) -> QuantileCurve:
    """`cuts` are the x at which the survey's pieces start."""
    x, y = sample.x, sample.y
    bounds = _first_bounds(sample, cuts, tau, cluster_size)
    segments = []
    for first, last in pairwise(np.searchsorted(bounds, sample.segment_rows).tolist()):
        spans = [slice(*span) for span in pairwise(bounds[first : last + 1])]
        segments.append(
            [_first_piece(x[s], y[s], tau, cluster_size, len(spans) > 1) for s in spans]
        )
    tried = [piece for segment in segments for piece in segment]
    terms = np.array([piece.terms for piece in tried])
    beyond = np.concatenate([piece.residuals <= 0 for piece in tried])
    dependence = variance_inflation(beyond, tau, cluster_size, int(terms.sum()))[0]
    pieces = [piece for segment in segments for piece in simplified(segment, dependence)]
    rows = np.cumsum([0, *(piece.x.size for piece in pieces)])
    piece_cuts = x[rows[1:-1]]
    piece_cuts[np.searchsorted(piece_cuts, sample.breaks)] = sample.breaks
    coefficients = np.column_stack([piece.coefficients for piece in pieces])
    biases, disagreements = np.array([piece.halves(cluster_size) for piece in pieces]).T
    return QuantileCurve(
        surface=Polynomials(x[rows[:-1]], x[rows[1:] - 1], coefficients, piece_cuts),
        bounds=rows,
        terms=np.add.reduceat(terms, np.searchsorted(bounds, rows[:-1])),
        kept_terms=np.array([piece.terms for piece in pieces]),
        biases=biases,
        disagreements=disagreements,
        sparsities=np.array([piece.sparsity for piece in pieces]),
    )


def _first_bounds(sample: Sample, cuts: Floats, tau: float, cluster_size: int) -> list[int]:
    x, y = sample.x, sample.y
    starts = np.union1d(sample.segment_rows, np.searchsorted(x, cuts)).tolist()
    fewest = max(_FEWEST_ROWS, int(_BEYOND_PER_CUT * cluster_size / tau))
    bounds = [0]
    for start, stop in pairwise(starts):
        checkpoint()
        heights = above_line(x[start:stop], y[start:stop])[0]
        found = body_cuts(x[start:stop], heights, fewest, sample.n, cluster_size)
        bounds += [start + cut for cut in found[1:]]
    return bounds


def _first_piece(x: Floats, y: Floats, tau: float, cluster_size: int, is_bent: bool) -> Piece:
    affordable = int(tau * x.size / cluster_size**0.5 / _BEYOND_PER_TERM)
    terms = min(max(affordable, 3 if is_bent else 2), MOST_TERMS, max(x.size // 4, 1))
    return Piece.near(above_line(x, y)[1], x, y, tau, terms)
