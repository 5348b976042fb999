"""Averages over all rows, from an envelope that was fitted to only some of them.

Each fitted row carries the weight of a run: itself, and the rest of its cluster or an outlier
beside it. The envelope is averaged over all rows, and an edge point weighs as much as its run.
"""

from dataclasses import dataclass, replace

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.records import changed
from estimators.envelopes.envelope import Envelope
from estimators.envelopes.held import Held
from estimators.sample.sample import Sample
from estimators.targets.functionals import Functionals, PlugIn


@dataclass(frozen=True, kw_only=True)
class Thinned(Functionals):
    whole: Functionals
    runs: Indices
    """The first row of each run, and the number of all rows."""

    @property
    def by_row(self) -> Functionals:
        return self.whole

    def masses(self, rows: Indices | slice) -> Floats:
        firsts = self.runs[:-1][rows]
        counts = self.runs[1:][rows] - firsts
        if self.whole.is_plain_mean:
            return counts[None] / self.whole.sample.n
        offsets = np.cumsum(counts) - counts
        members = np.arange(counts.sum()) + np.repeat(firsts - offsets, counts)
        return np.add.reduceat(self.whole.masses(members), offsets, axis=1)

    def plug_in(self, envelope: Envelope, tolerance: float = np.inf) -> PlugIn:
        sample, edge = self.sample, envelope.edge
        plug_in = self.whole.plug_in(Envelope(Held(envelope.surface, sample), edge[:0]))
        depths = envelope.surface.at(sample.sites[edge]) - sample.y[edge]
        beyond, lowered = edge[depths > 0], np.zeros(1)
        if beyond.size:
            lowered = self.totals(sample.x[beyond], self.masses(beyond) * depths[depths > 0])
        run = self.runs[-1] / sample.n
        return PlugIn(
            plug_in.value - lowered, run * plug_in.highest_mass, run * plug_in.lowest_mass
        )

    def absolute_mass(self) -> Floats:
        return self.whole.absolute_mass()

    def segment_moments(self, centres: Floats) -> Floats:
        return self.whole.segment_moments(centres)


def thinned(whole: Functionals, fitted: Sample, runs: Indices) -> Functionals:
    if whole.sample.model == "points" or fitted.n == whole.sample.n:
        return whole if whole.sample is fitted else replace(whole, sample=fitted)
    # The average must not stop at the y of rows that were left out.
    unbounded = replace(whole, sample=changed(whole.sample, y=np.full(whole.sample.n, np.inf)))
    alike = whole.weights, whole.size, whole.over_domain, whole.is_plain_mean, whole.by_segment
    return Thinned(fitted, *alike, whole=unbounded, runs=runs)
