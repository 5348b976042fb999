"""The piecewise curve in which every envelope on a line is held."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss

from estimators.common.arrays import Floats, Indices, chunks
from estimators.common.compiled import kernel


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


class Curve(NamedTuple):
    """On each piece, level + slope * t + scale * |t|**power, with t = x - anchor.

    A piece runs from the break before it, included, to the break after it. The first and the last
    are unbounded. Where the power is below 1, slopes are zero and no piece straddles its anchor.
    """

    breaks: Floats
    anchor: Floats
    level: Floats
    slope: Floats
    scale: Floats
    power: float = 2.0

    @classmethod
    def steps(cls, breaks: Floats, level: Floats) -> "Curve":
        zeros = np.zeros(level.size)
        return cls(breaks, zeros, level, zeros, zeros)

    @classmethod
    def joined(cls, curves: Sequence["Curve"], cuts: Floats) -> "Curve":
        """Each curve from the cut before it to the cut after it."""
        ends, starts, pieces = np.concatenate(([-np.inf], cuts, [np.inf])), [], []
        for curve, (low, high) in zip(curves, pairwise(ends), strict=True):
            first, last = np.searchsorted(curve.breaks, [np.nextafter(low, np.inf), high])
            starts.append(np.append(low, curve.breaks[first:last]))
            terms = (curve.anchor, curve.level, curve.slope, curve.scale)
            pieces.append(np.array(terms)[:, first : last + 1])
        anchor, level, slope, scale = np.concatenate(pieces, axis=1)
        power = min(curve.power for curve in curves)
        return cls(np.concatenate(starts)[1:], anchor, level, slope, scale, power)

    @property
    def is_steps(self) -> bool:
        return not (np.count_nonzero(self.slope) or np.count_nonzero(self.scale))

    def at(self, sites: Floats) -> Floats:
        return _evaluate(sites, *self)

    def between(self, low: float, high: float) -> "Curve":
        """The same curve from low to high, without the pieces outside."""
        first, last = self.breaks.searchsorted((low, high), side="right").tolist()
        kept = slice(first, last + 1)
        terms = (self.anchor[kept], self.level[kept], self.slope[kept], self.scale[kept])
        return Curve(self.breaks[first:last], *terms, self.power)

    def lifted(self, height: float) -> "Curve":
        return Curve(
            self.breaks, self.anchor, self.level + height, self.slope, self.scale, self.power
        )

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
        rise = height - self.level
        if self.power < 1:
            reach = (rise / self.scale) ** (1 / self.power)
            roots = np.array([-reach, reach])
        else:
            # The form of the quadratic's roots that also holds for a straight line.
            root = np.sqrt(self.slope**2 + 4 * self.scale * rise)
            half_sum = (self.slope + np.copysign(root, self.slope)) / 2
            roots = np.array([rise / half_sum, -half_sum / self.scale])
        x = self.anchor + roots
        ends = np.concatenate(([-np.inf], self.breaks, [np.inf]))
        return np.asarray(x[(x > ends[:-1]) & (x < ends[1:])])


@kernel
def _evaluate(
    x: Floats,
    breaks: Floats,
    anchor: Floats,
    level: Floats,
    slope: Floats,
    scale: Floats,
    power: float,
) -> Floats:
    heights = np.empty(x.size)
    piece = np.searchsorted(breaks, x[0], side="right") if x.size else 0
    start = 0
    while start < x.size:
        stop = x.size if piece == breaks.size else _first_not_below(x, start, breaks[piece])
        x0, a, b, c = anchor[piece], level[piece], slope[piece], scale[piece]
        # Loops over slices from zero are the ones that the compiler vectorises.
        inside, out = x[start:stop], heights[start:stop]
        if power == 2:
            for i in range(inside.size):
                t = inside[i] - x0
                out[i] = a + t * (b + t * c)
        else:
            for i in range(inside.size):
                out[i] = a + c * abs(inside[i] - x0) ** power
        start, piece = stop, piece + 1
    return heights


@kernel
def rows_not_above(curve: Curve, x: Floats, y: Floats, slack: float) -> Indices:
    breaks, anchor, level, slope, scale, power = curve
    rows, count = np.empty(x.size, np.intp), 0
    for start in range(0, x.size, _CACHED_ROWS):
        xs, ys = x[start : start + _CACHED_ROWS], y[start:]
        heights = _evaluate(xs, breaks, anchor, level, slope, scale, power)
        for i in range(heights.size):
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
        run, below = x[start : start + 64], 0
        for i in range(run.size):
            below += run[i] < bound
        start += below
        if below < run.size:
            break
    return start
