"""The test of Lepski's method: a multiscale Poisson scan of a smoother envelope against a rougher.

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
# What a reference has for each cell. It starts with its region's tallies. The spacings are those
# of all stretches before the cell's, and up to its end.
_AREA, _COUNT, _V, _TREND, _SHARED_ERROR, _SPACINGS_BEFORE, _SPACINGS_AFTER = range(7)


class Shortfall(NamedTuple):
    score: float
    """In standard deviations, after allowing for the number of windows."""
    halvings: int = 0
    """Of the domain, down to the worst window."""
    window: tuple[float, float] = (-np.inf, np.inf)


class Region(NamedTuple):
    """What lies under an envelope and under all rougher ones."""

    heights: Floats
    edge: Indices
    tallies: Floats
    """Each cell's area, and its edge points."""


class Cells:
    """The domain in cells that hold equal shares of the roughest envelope's edge points."""

    def __init__(self, sample: Sample, edge: Indices) -> None:
        self._sample = sample
        step = max(_CELL_EDGE_POINTS, -(-edge.size // _MOST_CELLS))
        self._ends = ends = _cell_ends(sample.x, edge, step, sample.low, sample.high)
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
        cells = (self._ends, self._starts, self._exposures)
        edge, tallies = _tally(
            heights, ceiling, envelope.edge, among, sample.x, sample.y_min, cells
        )
        return Region(heights, edge, tallies)

    def reference(self, rough: Region, rate: InverseRate) -> Floats:
        """A stack of one, to test against. `rate` must come from above the rough envelope, to be
        independent of the shell."""
        stretches = (rate.cuts, rate.values, rate.spacings, rate.shared_error)
        return _reference(rough.tallies, self._ends, stretches, rate.trend)

    def shortfall(self, references: Floats, smooth: Region) -> Shortfall:
        """The worst against any of this stack."""
        # The shell lies higher than the rough edge points do on average: the smooth ones are out.
        rise = (1 - EDGE_DEPTH) * smooth.edge.size / self._sample.n
        return Shortfall(*_scan_windows(references, smooth.tallies, self._ends, rise))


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
def _tally(
    heights: Floats,
    ceiling: Floats,
    edge: Indices,
    among: Indices,
    x: Floats,
    origin: float,
    cells: tuple[Floats, Indices, Floats],
) -> tuple[Indices, Floats]:
    """Lower the heights to the ceiling, and keep the edge points that are among those others."""
    ends, bounds, exposures = cells
    tallies = np.zeros((exposures.size, 2))
    for cell in range(exposures.size):
        own, top, total = heights[bounds[cell] : bounds[cell + 1]], ceiling[bounds[cell] :], 0.0
        for i in range(own.size):
            own[i] = top[i] if top[i] < own[i] else own[i]
            total += own[i] - origin
        tallies[cell, _AREA] = total * exposures[cell]
    kept, count, j, cell = np.empty(edge.size, np.intp), 0, 0, 0
    for row in edge:
        while j < among.size and among[j] < row:
            j += 1
        if j < among.size and among[j] == row:
            while cell < exposures.size - 1 and ends[cell + 1] <= x[row]:
                cell += 1
            tallies[cell, _COUNT] += 1
            kept[count], count = row, count + 1
    return kept[:count], tallies


@kernel
def _reference(
    tallies: Floats, ends: Floats, stretches: tuple[Floats, Floats, Floats, Floats], trend: float
) -> Floats:
    cuts, values, spacings, shared_errors = stretches
    stack, k, before, shared_error = np.empty((1, len(tallies), 7)), 0, 0.0, 0.0
    for error in shared_errors:
        shared_error = max(shared_error, abs(error))
    for cell in range(len(tallies)):
        while k < cuts.size and cuts[k] <= (ends[cell] + ends[cell + 1]) / 2:
            k, before = k + 1, before + spacings[k]
        own = stack[0, cell]
        own[_AREA], own[_COUNT] = tallies[cell, _AREA], tallies[cell, _COUNT]
        own[_V], own[_TREND], own[_SHARED_ERROR] = values[k], trend, shared_error
        own[_SPACINGS_BEFORE], own[_SPACINGS_AFTER] = before, before + spacings[k]
    return stack


@kernel
def _scan_windows(
    references: Floats, tallies: Floats, ends: Floats, rise: float
) -> tuple[float, int, tuple[float, float]]:
    cells = len(tallies)
    expected_before, found_before = np.zeros(cells + 1), np.zeros(cells + 1)
    worst, where = 0.0, (0, 0, cells)
    for k in range(len(references)):
        rough = references[k]
        growth = np.exp(rough[0, _TREND] * rise)
        for cell in range(cells):
            shell = rough[cell, _AREA] - tallies[cell, _AREA]
            expected_before[cell + 1] = expected_before[cell] + shell / (rough[cell, _V] * growth)
            found_before[cell + 1] = (
                found_before[cell] + rough[cell, _COUNT] - tallies[cell, _COUNT]
            )
        for halvings in range(int(np.log2(cells)) + 1):
            penalty, halves = _PENALTY_PER_HALVING * halvings, halvings + 1
            for half_step in range((1 << halves) - 1):
                first, last = half_step * cells >> halves, (half_step + 2) * cells >> halves
                due = expected_before[last] - expected_before[first]
                seen = found_before[last] - found_before[first]
                # The deviance is at most twice the shortfall squared, over what is due.
                if not due > seen + 1 or 2 * (due - seen) ** 2 < (worst + penalty) * due:
                    continue
                spacings = rough[last - 1, _SPACINGS_AFTER] - rough[first, _SPACINGS_BEFORE]
                deviance = _deviance(seen, due, 1 / spacings + rough[0, _SHARED_ERROR] ** 2)
                if deviance - penalty > worst:
                    worst, where = deviance - penalty, (halvings, first, last)
    return np.sqrt(min(worst, 1e18)), where[0], (ends[where[1]], ends[where[2]])


@kernel
def _deviance(seen: float, due: float, rate_variance: float) -> float:
    """The likelihood ratio of two Poisson counts: the shell's, and the k behind the rate."""
    k = 1 / (rate_variance + 1e-9)
    pooled = (seen + k) / (due + k)
    return float(2 * (-k * np.log(pooled) + (seen * np.log(seen / (due * pooled)) if seen else 0)))
