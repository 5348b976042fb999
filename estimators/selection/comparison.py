"""Testing a smoother envelope against a rougher one.

If both lie above g, the shell between them holds as many observations as its area predicts. Where
the smoother one cuts below g, part of the shell is empty. The test looks for such a shortfall in
windows of every width, so a single jump shows as well as roughness all over.
"""

from dataclasses import dataclass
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


@dataclass(frozen=True)
class Region:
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
        marks = np.concatenate((sample.x[:1], sample.x[edge[step::step]]))
        self._cuts = marks[1:][marks[1:] > marks[:-1]]
        ends = np.concatenate(([sample.low], self._cuts, [sample.high]))
        self._ends, self._middles = ends, (ends[:-1] + ends[1:]) / 2
        self.count = self._middles.size
        per_cell = _SITES_PER_EDGE_POINT * step
        if sample.model == "points":
            self._sites, self._ceiling = sample.spread_sites(ends, per_cell), np.array(sample.cap)
            self._starts = np.arange(ends.size - 1) * per_cell
            self._exposures = np.diff(ends) / per_cell
            return
        rows, self._starts, self._exposures = _thinned_cells(sample.x, self._cuts, 4 * per_cell)
        self._sites, self._ceiling = sample.sites[rows], sample.y[rows]

    def region(self, envelope: Envelope, rougher: Region | None) -> Region:
        ceiling = self._ceiling if rougher is None else rougher.heights
        heights = np.minimum(envelope.surface.at(self._sites), ceiling)
        edge = envelope.edge
        if rougher is not None:
            edge = _common(edge, rougher.edge)
        cell = np.searchsorted(self._cuts, self._sample.x[edge], side="right")
        areas = np.add.reduceat(heights - self._sample.y_min, self._starts) * self._exposures
        return Region(heights, edge, areas, np.bincount(cell, minlength=areas.size))

    def shortfall(self, rough: Region, smooth: Region, rate: InverseRate) -> Shortfall:
        """`rate` must come from above the rough envelope, to be independent of the shell."""
        stretch = rate.stretch_of(self._middles)
        # The shell lies higher than the rough edge points do on average: the smooth ones are out.
        rise = (1 - EDGE_DEPTH) * smooth.edge.size / self._sample.n
        score, halvings, first, last = _scan_windows(
            (rough.areas - smooth.areas) / (rate.values[stretch] * np.exp(rate.trend * rise)),
            rough.counts - smooth.counts,
            stretch,
            np.concatenate(([0.0], np.cumsum(rate.spacings))),
            float(np.abs(rate.shared_error).max()),
        )
        return Shortfall(score, halvings, (self._ends[first], self._ends[last]))


@kernel
def _thinned_cells(x: Floats, cuts: Floats, most: int) -> tuple[Indices, Indices, Floats]:
    """Up to `most` evenly spread rows of each cell, where each cell's start, and their weight."""
    starts, weights = np.empty(cuts.size + 1, np.intp), np.empty(cuts.size + 1)
    rows = np.empty(min(x.size, most * starts.size), np.intp)
    first = count = 0
    for cell in range(starts.size):
        stop = int(np.searchsorted(x, cuts[cell])) if cell < cuts.size else x.size
        kept = min(stop - first, most)
        starts[cell], weights[cell] = count, (stop - first) / kept
        for j in range(kept):
            rows[count + j] = first + int((j + 0.5) * weights[cell])
        first, count = stop, count + kept
    return rows[:count], starts, weights


@kernel
def _common(first: Indices, second: Indices) -> Indices:
    """Of two ascending arrays."""
    both, count, j = np.empty(first.size, np.intp), 0, 0
    for value in first:
        while j < second.size and second[j] < value:
            j += 1
        both[count] = value
        is_in_both = j < second.size and second[j] == value
        count += is_in_both
    return both[:count]


@kernel
def _scan_windows(
    expected: Floats, found: Indices, stretch: Indices, spacings: Floats, shared_error: float
) -> tuple[float, int, int, int]:
    cells = expected.size
    expected_before, found_before = np.zeros(cells + 1), np.zeros(cells + 1)
    for cell in range(cells):
        expected_before[cell + 1] = expected_before[cell] + expected[cell]
        found_before[cell + 1] = found_before[cell] + found[cell]
    worst, where = 0.0, (0, 0, cells)
    for halvings in range(int(np.log2(cells)) + 1):
        parts = 1 << halvings
        for half_step in range(2 * parts - 1):
            first, last = half_step * cells // (2 * parts), (half_step + 2) * cells // (2 * parts)
            due = expected_before[last] - expected_before[first]
            seen = found_before[last] - found_before[first]
            if not due > seen + 1:
                continue
            # The likelihood ratio of two Poisson counts: the shell's, and the k behind the rate.
            own = spacings[stretch[last - 1] + 1] - spacings[stretch[first]]
            k = 1 / (1 / own + shared_error**2 + 1e-9)
            pooled = (seen + k) / (due + k)
            deviance = -k * np.log(pooled) + (seen * np.log(seen / (due * pooled)) if seen else 0)
            if 2 * deviance - _PENALTY_PER_HALVING * halvings > worst:
                worst = 2 * deviance - _PENALTY_PER_HALVING * halvings
                where = (halvings, first, last)
    return np.sqrt(min(worst, 1e18)), where[0], where[1], where[2]
