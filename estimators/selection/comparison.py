"""Testing a smoother envelope against a rougher one.

If both lie above g, the shell between them holds as many observations as its area predicts. Where
the smoother one cuts below g, part of the shell is empty. The test looks for such a shortfall in
windows of every width, so a single jump shows as well as roughness all over.
"""

from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.edge.rate import InverseRate
from estimators.edge.spacings import EDGE_DEPTH
from estimators.envelopes.envelope import Envelope
from estimators.sample.sample import Sample

_MOST_CELLS = 256
_CELL_EDGE_POINTS = 4
_SITES_PER_EDGE_POINT = 6
# Taken off a squared z-score for each halving of the window, since each doubles the tests.
_PENALTY_PER_HALVING = 1.5


class Shortfall(NamedTuple):
    score: float
    """In standard deviations, after allowing for the number of windows."""
    halvings: int = 0
    """Of the domain, down to the worst window."""
    window: tuple[float, float] = (-np.inf, np.inf)

    @property
    def is_local(self) -> bool:
        return self.halvings >= 2


class Region(NamedTuple):
    """What lies under an envelope and under all rougher ones."""

    heights: Floats
    edge: Indices
    areas: Floats
    counts: Indices
    """Like `areas`, one for each cell."""


class Cells:
    """The domain in cells that hold equal shares of the roughest envelope's edge points."""

    def __init__(self, sample: Sample, edge: Indices) -> None:
        self._sample = sample
        step = max(_CELL_EDGE_POINTS, -(-edge.size // _MOST_CELLS))
        self._ends = ends = _cell_ends(sample.x, edge, step, sample.low, sample.high)
        self.count = ends.size - 1
        per_cell = _SITES_PER_EDGE_POINT * step
        if sample.model == "points":
            self._sites = sample.spread_sites(ends, per_cell)
            self._ceiling = np.full(len(self._sites), sample.cap)
            self._starts = np.arange(ends.size) * per_cell
            self._exposures = np.diff(ends) / per_cell
            return
        rows, self._starts, self._exposures = _thinned_cells(sample.x, ends[1:-1], 4 * per_cell)
        self._sites, self._ceiling = sample.sites[rows], sample.y[rows]

    def region(self, envelope: Envelope, rougher: Region | None) -> Region:
        ceiling, among = rougher[:2] if rougher else (self._ceiling, envelope.edge)
        heights, sample = envelope.surface.at(self._sites), self._sample
        areas = _lower_and_sum(heights, ceiling, sample.y_min, self._starts, self._exposures)
        edge, counts = _common(envelope.edge, among, sample.x, self._ends)
        return Region(heights, edge, areas, counts)

    def shortfall(self, rough: Region, smooth: Region, rate: InverseRate) -> Shortfall:
        """`rate` must come from above the rough envelope, to be independent of the shell."""
        # The shell lies higher than the rough edge points do on average: the smooth ones are out.
        rise = (1 - EDGE_DEPTH) * smooth.edge.size / self._sample.n
        score, halvings, low, high = _scan_windows(
            (rough.areas, smooth.areas),
            (rough.counts, smooth.counts),
            self._ends,
            (rate.cuts, rate.values, rate.spacings, rate.shared_error),
            rate.trend * rise,
        )
        return Shortfall(score, halvings, (low, high))


@kernel
def _cell_ends(x: Floats, edge: Indices, step: int, low: float, high: float) -> Floats:
    ends, count, last = np.empty(edge.size // step + 2), 1, x[0]
    for k in range(step, edge.size, step):
        if x[edge[k]] > last:
            ends[count] = last = x[edge[k]]
            count += 1
    ends[0], ends[count] = low, high
    return ends[: count + 1]


@kernel
def _thinned_cells(x: Floats, cuts: Floats, most: int) -> tuple[Indices, Indices, Floats]:
    """Up to `most` evenly spread rows of each cell, the cells' bounds in them, their weight."""
    starts, weights = np.empty(cuts.size + 2, np.intp), np.empty(cuts.size + 1)
    rows = np.empty(min(x.size, most * weights.size), np.intp)
    first = count = 0
    for cell in range(weights.size):
        stop = int(np.searchsorted(x, cuts[cell])) if cell < cuts.size else x.size
        kept = min(stop - first, most)
        starts[cell], weights[cell] = count, (stop - first) / kept
        for j in range(kept):
            rows[count + j] = first + int((j + 0.5) * weights[cell])
        first, count = stop, count + kept
    starts[-1] = count
    return rows[:count], starts, weights


@kernel
def _lower_and_sum(
    heights: Floats, ceiling: Floats, origin: float, bounds: Indices, exposures: Floats
) -> Floats:
    """Lower the heights to the ceiling, and give each cell's area from `origin` up to them."""
    areas = np.empty(exposures.size)
    for cell in range(areas.size):
        own, top, total = heights[bounds[cell] : bounds[cell + 1]], ceiling[bounds[cell] :], 0.0
        for i in range(own.size):
            own[i] = top[i] if top[i] < own[i] else own[i]
            total += own[i] - origin
        areas[cell] = total * exposures[cell]
    return areas


@kernel
def _common(first: Indices, second: Indices, x: Floats, ends: Floats) -> tuple[Indices, Indices]:
    """The rows in both of two ascending arrays, and how many of them each cell has."""
    both, counts = np.empty(first.size, np.intp), np.zeros(ends.size - 1, np.intp)
    count = j = cell = 0
    for row in first:
        while j < second.size and second[j] < row:
            j += 1
        if j < second.size and second[j] == row:
            while cell < counts.size - 1 and ends[cell + 1] <= x[row]:
                cell += 1
            both[count], counts[cell] = row, counts[cell] + 1
            count += 1
    return both[:count], counts


@kernel
def _scan_windows(
    areas: tuple[Floats, Floats],
    counts: tuple[Indices, Indices],
    ends: Floats,
    rate: tuple[Floats, Floats, Floats, Floats],
    log_growth: float,
) -> tuple[float, int, float, float]:
    """Areas and counts are the rough region's and the smooth one's. In the shell, v has grown."""
    cuts, values, own_spacings, shared_errors = rate
    cells, growth, shared_error = ends.size - 1, np.exp(log_growth), 0.0
    spacings = np.zeros(values.size + 1)
    for k in range(values.size):
        spacings[k + 1] = spacings[k] + own_spacings[k]
        shared_error = max(shared_error, abs(shared_errors[k]))
    expected_before, found_before = np.zeros(cells + 1), np.zeros(cells + 1)
    stretch, k = np.empty(cells, np.intp), 0
    for cell in range(cells):
        while k < cuts.size and cuts[k] <= (ends[cell] + ends[cell + 1]) / 2:
            k += 1
        stretch[cell], shell = k, areas[0][cell] - areas[1][cell]
        expected_before[cell + 1] = expected_before[cell] + shell / (values[k] * growth)
        found_before[cell + 1] = found_before[cell] + counts[0][cell] - counts[1][cell]
    worst, where = 0.0, (0, 0, cells)
    for halvings in range(int(np.log2(cells)) + 1):
        parts = 1 << halvings
        for half_step in range(2 * parts - 1):
            first, last = half_step * cells // (2 * parts), (half_step + 2) * cells // (2 * parts)
            due = expected_before[last] - expected_before[first]
            seen = found_before[last] - found_before[first]
            if not due > seen + 1:
                continue
            # The likelihood ratio of two Poisson counts: the shell's, and the m behind the rate.
            own = spacings[stretch[last - 1] + 1] - spacings[stretch[first]]
            m = 1 / (1 / own + shared_error**2 + 1e-9)
            pooled = (seen + m) / (due + m)
            deviance = -m * np.log(pooled) + (seen * np.log(seen / (due * pooled)) if seen else 0)
            if 2 * deviance - _PENALTY_PER_HALVING * halvings > worst:
                worst = 2 * deviance - _PENALTY_PER_HALVING * halvings
                where = (halvings, first, last)
    return np.sqrt(min(worst, 1e18)), where[0], ends[where[1]], ends[where[2]]
