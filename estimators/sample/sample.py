"""The caller's data, checked, sorted, and turned so that the boundary is the lower one.

Nothing is centred or scaled. Kernels work on differences of x and of y, which are exact where
it matters, so a large offset costs no edge point and sorted input needs no copy.
"""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.records import changed
from estimators.options import Model
from estimators.sample import boxes


@dataclass(frozen=True)
class Sample:
    model: Model
    n: int
    dimensions: int
    x: Floats
    """Ascending. For vectors, the position along a curve that fills the box, or a firm's size."""
    y: Floats
    """The caller's y times `sign`."""
    sites: Floats
    """Where envelopes and weights are evaluated: x itself, or one vector in each row."""
    rows: Indices | None
    """The caller's row of each observation; None where the order is the caller's."""
    distinct: int
    """The number of different x."""
    sign: float
    domain: Floats
    """The caller's: one [low, high] row for each dimension."""
    box: Floats
    """The domain of `sites`."""
    low: float
    high: float
    """The domain of `x`. For vectors it runs from 0 to the box's volume, or the largest size."""
    y_min: float
    y_max: float
    spread: float
    """From the least y to about the upper quartile: a scale that far outliers do not move."""
    cap: float
    """Infinite for regression."""
    x_slack: float
    y_slack: float
    """Differences below these are floating-point noise, and count as ties."""
    corners: Floats | None = None
    """For each segment, an (x, y) at each end that g is known not to exceed."""
    breaks: Floats = field(default_factory=lambda: np.empty(0))
    """The x at which each segment but the first starts."""
    excursion_ends: Floats = field(default_factory=lambda: np.empty(0))
    """In turn, the x at which a stretch of rows that were passed under starts and ends."""
    resolution: float = 0.0
    tops: Floats | None = None
    """For rounded data, the top of each observation's cell; `y` then lies somewhere in the cell."""
    is_frontier: bool = False
    """Whether the sites are firms' inputs, between which there is an order but no distance."""

    @property
    def length(self) -> float:
        return self.high - self.low

    @property
    def exposure(self) -> float:
        """Multiplied by the rate or intensity: the expected observations per unit of height."""
        return self.n if self.model == "regression" else self.length

    @property
    def has_coarse_x(self) -> bool:
        return self.model == "points" and self.distinct < self.n / 2

    @property
    def most_pieces(self) -> float:
        """How finely an envelope can usefully be cut. Between tied x, a point set is empty."""
        return max(1.0, self.distinct / 3 if self.has_coarse_x else 0.6 * self.n)

    @property
    def segment_rows(self) -> Indices:
        """The first row of each segment, and the number of rows."""
        if not self.breaks.size:
            return np.array([0, self.n])
        return np.concatenate(([0], self.x.searchsorted(self.breaks), [self.n]))

    @property
    def segment_ends(self) -> Floats:
        """The x at which each segment starts, and the domain's end."""
        return np.concatenate(([self.low], self.breaks, [self.high]))

    def piece_side(self, pieces: int) -> float:
        """The side of a cube, if the domain is shared among this many."""
        if not self.is_frontier:
            return float((self.length / pieces) ** (1 / self.dimensions))
        # An input may be constant, and ten of them can span a volume that no float holds.
        sides = np.diff(self.box)[:, 0]
        logs = np.log(sides[sides > 0])
        return float(np.exp(logs.mean() - np.log(pieces) / logs.size))

    def subset(self, indices: Indices) -> Self:
        x = self.x[indices]
        tops = None if self.tops is None else self.tops[indices]
        sites = x if self.dimensions == 1 else self.sites[indices]
        rows = self.callers_rows(indices)
        return changed(self, n=x.size, x=x, y=self.y[indices], sites=sites, rows=rows, tops=tops)

    def callers_rows(self, indices: Indices) -> Indices:
        return indices if self.rows is None else self.rows[indices]

    def spread_sites(self, cuts: Floats, count: int, seed: int = 0) -> Floats:
        """`count` sites between each two cuts, one in each of as many equal parts."""
        offsets: float | Floats = 0.5
        if self.dimensions > 1:  # a part's middle position is a corner of its halves
            offsets = np.random.default_rng(seed).random((cuts.size - 1, count))
        fractions = (np.arange(count) + offsets) / count
        x = (cuts[:-1, None] + np.diff(cuts)[:, None] * fractions).ravel()
        return x if self.dimensions == 1 else boxes.sites_at(self.box, x)

    def slack(self, slope: float) -> float:
        """How far above a curve of this slope an observation still lies on it."""
        return self.y_slack + min(slope * self.x_slack, 1e-3 * self.spread / self.n)
