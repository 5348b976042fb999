"""An envelope beyond the rows that it was fitted to."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from estimators.common.arrays import Floats
from estimators.envelopes.envelope import Surface
from estimators.sample.sample import Sample
from estimators.sample.segments import nearest_rows


@dataclass(frozen=True)
class Held:
    """Where the surface is unbounded, it takes its height at the segment's nearest row."""

    surface: Surface
    sample: Sample

    def at(self, sites: Floats) -> Floats:
        heights = self.surface.at(sites)
        unbounded = (heights == np.inf).nonzero()[0]
        if unbounded.size:
            heights[unbounded] = self.surface.at(nearest_rows(self.sample, sites[unbounded]))
        return heights

    def lifted(self, height: float) -> Self:
        return type(self)(self.surface.lifted(height), self.sample)
