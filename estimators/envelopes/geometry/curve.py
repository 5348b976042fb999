"""The piecewise curve in which every envelope on a line is held."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss

from estimators.common.arrays import Floats, Indices, chunks
from estimators.common.compiled import kernel
from estimators.common.ranks import count_below


def _gauss_rule(size: int) -> tuple[Floats, Floats]:
    nodes, weights = leggauss(size)
    return (nodes + 1) / 2, weights / 2


def _graded_rule(size: int) -> tuple[Floats, Floats]:
    """Nodes crowded towards both ends, where a cusp may sit."""
    u, weights = _gauss_rule(size)
    return u**4 * (35 - 84 * u + 70 * u**2 - 20 * u**3), weights * 140 * (u * (1 - u)) ** 3


# Exact up to degree 19: a parabola times the highest polynomial weight.
_POLYNOMIAL_RULE = _gauss_rule(10)
_CUSP_RULE = _graded_rule(24)
_CACHED_ROWS = 2048
# With fewer rows to a piece, looking for its end costs more than it saves.
_SHORT = 16
# The columns of a curve's table.
START, ANCHOR, LEVEL, SLOPE, SCALE = range(5)


class Curve(NamedTuple):
    """On each piece, level + slope * t + scale * |t|**power, with t = x - anchor.

    A piece runs from its start, included, to the next one's. The first and the last are unbounded.
    Where the power is below 1, slopes are zero and no piece straddles its anchor.
    """

    pieces: Floats
    """A row for each."""
    power: float = 2.0

    @classmethod
    def steps(cls, breaks: Floats, level: Floats) -> "Curve":
        pieces = np.zeros((level.size, 5))
        pieces[1:, START], pieces[:, LEVEL] = breaks, level
        return cls(pieces)

    @classmethod
    def joined(cls, curves: Sequence["Curve"], cuts: Floats) -> "Curve":
        """Each curve from the cut before it to the cut after it."""
        ends, parts = np.concatenate(([-np.inf], cuts, [np.inf])), []
        for curve, (low, high) in zip(curves, pairwise(ends), strict=True):
            first, last = np.searchsorted(curve.breaks, [np.nextafter(low, np.inf), high])
            parts.append(curve.pieces[first : last + 1].copy())
            parts[-1][0, START] = low
        return cls(np.concatenate(parts), min(curve.power for curve in curves))

    @property
    def breaks(self) -> Floats:
        return self.pieces[1:, START]

    @property
    def is_steps(self) -> bool:
        return not np.count_nonzero(self.pieces[:, SLOPE:])

    def at(self, sites: Floats) -> Floats:
        heights = np.empty(sites.size)  # numpy asks for huge pages, and a kernel does not
        _evaluate(self.pieces, self.power, sites, heights)
        return heights

    def lifted(self, height: float) -> "Curve":
        pieces = self.pieces.copy()
        pieces[:, LEVEL] += height
        return Curve(pieces, self.power)

    def quadrature(
        self, low: float, high: float, knots: Floats, cap: float, width: int = 1
    ) -> Iterator[tuple[Floats, Floats]]:
        """Nodes and lengths that integrate min(curve, cap) * w piece by piece, in chunks."""
        cuts = np.concatenate(([low, high], self.breaks, knots, self._crossings(cap)))
        cuts = np.unique(np.clip(cuts, low, high))
        starts, lengths = cuts[:-1, None], np.diff(cuts)[:, None]
        nodes, weights = _CUSP_RULE if self.power < 1 else _POLYNOMIAL_RULE
        for part in chunks(starts.size, nodes.size):
            x = (starts[part] + lengths[part] * nodes).ravel()
            dx = (lengths[part] * weights).ravel()
            for rows in chunks(x.size, width):
                yield x[rows], dx[rows]

    def _crossings(self, height: float) -> Floats:
        _, anchor, level, slope, scale = self.pieces.T
        rise = height - level
        if self.power < 1:
            reach = (rise / scale) ** (1 / self.power)
            roots = np.array([-reach, reach])
        else:
            # The form of the quadratic's roots that also holds for a straight line.
            root = np.sqrt(slope**2 + 4 * scale * rise)
            half_sum = (slope + np.copysign(root, slope)) / 2
            roots = np.array([rise / half_sum, -half_sum / scale])
        x = anchor + roots
        ends = np.concatenate(([-np.inf], self.breaks, [np.inf]))
        return np.asarray(x[(x > ends[:-1]) & (x < ends[1:])])


@kernel
def set_piece(
    pieces: Floats, k: int, start: float, anchor: float, level: float, slope: float, scale: float
) -> None:
    pieces[k, START], pieces[k, ANCHOR], pieces[k, LEVEL] = start, anchor, level
    pieces[k, SLOPE], pieces[k, SCALE] = slope, scale


@kernel
def _piece_at(pieces: Floats, x: float) -> int:
    first, last = 0, len(pieces) - 1
    while first < last:
        middle = (first + last + 1) // 2
        first, last = (middle, last) if pieces[middle, START] <= x else (first, middle - 1)
    return first


@kernel
def _evaluate(pieces: Floats, power: float, x: Floats, heights: Floats) -> None:
    start, k = 0, _piece_at(pieces, x[0]) if x.size else 0
    if power == 2 and x.size < _SHORT * len(pieces):
        for i in range(x.size):
            while k + 1 < len(pieces) and pieces[k + 1, START] <= x[i]:
                k += 1
            t = x[i] - pieces[k, ANCHOR]
            heights[i] = pieces[k, LEVEL] + t * (pieces[k, SLOPE] + t * pieces[k, SCALE])
        return
    while start < x.size:
        is_last = k == len(pieces) - 1
        stop = x.size if is_last else _first_not_below(x, start, pieces[k + 1, START])
        x0, a, b, c = pieces[k, ANCHOR], pieces[k, LEVEL], pieces[k, SLOPE], pieces[k, SCALE]
        # Loops over slices from zero are the ones that the compiler vectorises.
        inside, out = x[start:stop], heights[start:stop]
        if power == 2:
            for i in range(inside.size):
                t = inside[i] - x0
                out[i] = a + t * (b + t * c)
        else:
            for i in range(inside.size):
                out[i] = a + c * abs(inside[i] - x0) ** power
        start, k = stop, k + 1


@kernel
def rows_not_above(parabolas: Floats, x: Floats, y: Floats, slack: float) -> Indices:
    rows, count, heights = np.empty(x.size, np.intp), 0, np.empty(_CACHED_ROWS)
    for start in range(0, x.size, _CACHED_ROWS):
        xs, ys = x[start : start + _CACHED_ROWS], y[start:]
        _evaluate(parabolas, 2.0, xs, heights)
        for i in range(xs.size):
            rows[np.uintp(count)] = start + i
            count += ys[i] - heights[i] <= slack
    return rows[:count].copy()


@kernel
def piece_bounds(x: Floats, breaks: Floats) -> Indices:
    """The first row of each piece, and the number of rows. Bisection would miss the cache."""
    bounds = np.zeros(breaks.size + 2, np.intp)
    for piece in range(breaks.size):
        bounds[piece + 1] = _first_not_below(x, bounds[piece], breaks[piece])
    bounds[-1] = x.size
    return bounds


@kernel
def _first_not_below(x: Floats, start: int, bound: float) -> int:
    """Counting a run at a time has no branch to mispredict, and reads memory in order."""
    while start < x.size:
        run = x[start : start + 64]
        below = count_below(run, bound)
        start += below
        if below < run.size:
            break
    return start
