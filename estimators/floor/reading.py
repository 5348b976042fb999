"""The latest level, the changes, the drift and the band, read off one quantile curve."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from estimators.common.arrays import Floats
from estimators.floor.results import Band, Change, Drift, Latest
from estimators.quantile.fit import QuantileFit
from estimators.quantile.pointwise import Heights, heights_at
from estimators.quantile.slope import common_slope
from estimators.results import ConfidenceInterval
from estimators.sample.rounding import with_resolution
from estimators.selection.screening import Screened
from estimators.selection.under_excursions import moves_under_stretches

_FINE_POINTS = 2001
_PROVISIONAL = 30


@dataclass(frozen=True)
class FloorCurve:
    rows: Screened
    fits: tuple[QuantileFit, ...]
    level: float

    def latest_and_changes(self) -> tuple[Latest, tuple[Change, ...]]:
        whole, used = self.rows.whole, self.rows.used
        firsts = used.segment_rows[1:-1]
        sites = np.append(used.x[np.column_stack((firsts - 1, firsts))], whole.x[-1])
        estimate, low, high = heights = heights_at(self.fits, used.x, sites, self.level)
        down, up = estimate - low, high - estimate
        sizes = estimate[1::2] - estimate[:-1:2]
        lows = sizes - np.hypot(down[1::2], up[:-1:2])
        highs = sizes + np.hypot(up[1::2], down[:-1:2])
        starts = whole.segment_rows[1:-1]
        changes = tuple(
            Change(
                whole.x.item(starts[k]),
                whole.sign * sizes.item(k),
                self._interval(lows.item(k), highs.item(k)),
                bool(k == sizes.size - 1 and whole.n - starts[k] < _PROVISIONAL),
            )
            for k in np.flatnonzero((lows > 0) | (highs < 0))
        )
        now, *limits = (own.item(-1) for own in self._with_stretches(sites, heights))
        since = changes[-1].at if changes else whole.x.item(0)
        return Latest(whole.sign * now, self._interval(*limits), since), changes

    def drift(self) -> Drift | None:
        sample = with_resolution(self.rows.used, self.rows.step)
        if (slope := common_slope(self.fits[0], sample, self.level)) is None:
            return None
        return Drift(sample.sign * slope.estimate, self._interval(slope.low, slope.high))

    def even_band(self, points: int) -> Band:
        x = self.rows.whole.x
        return _band(self._columns(np.linspace(x[0], x[-1], points)))

    def fine_band(self, changes: Sequence[Change]) -> Band:
        """Evenly in x, evenly in rows, and on both sides of each change."""
        x, at = self.rows.whole.x, np.array([change.at for change in changes])
        beside = np.append(x[x.searchsorted(at) - 1], at)
        sites = np.append(np.linspace(x[0], x[-1], _FINE_POINTS), x[:: 1 + x.size // _FINE_POINTS])
        sites, breaks = np.union1d(sites, beside), self.rows.whole.breaks
        gaps = breaks[breaks.searchsorted(at, side="right") - 1]
        blanks = np.full((4, gaps.size), np.nan)
        blanks[0] = gaps
        return _band(np.insert(self._columns(sites), sites.searchsorted(gaps), blanks, axis=1))

    def _columns(self, sites: Floats) -> Floats:
        """x, the floor and both limits, in the caller's units."""
        heights = heights_at(self.fits, self.rows.used.x, sites, self.level)
        y, *limits = self.rows.whole.sign * np.array(self._with_stretches(sites, heights))
        return np.vstack((sites, y, np.sort(limits, axis=0)))

    def _with_stretches(self, sites: Floats, heights: Heights) -> Heights:
        """The floor under an excursion is unseen, and a high stretch may be a step or not."""
        x, (estimate, low, high) = self.rows.whole.x, heights
        for own, *moves in moves_under_stretches(self.fits[0].surface, self.rows, for_mean=False):
            at_rows = np.zeros((2, x.size))
            at_rows[:, own] = moves
            lower, higher = at_rows[:, x.searchsorted(sites)]
            low, high = low + lower, high + higher
        return Heights(estimate, low, high)

    def _interval(self, low: float, high: float) -> ConfidenceInterval:
        low, high = (low, high) if self.rows.whole.sign > 0 else (-high, -low)
        return ConfidenceInterval(low, high, self.level, "finite_sample")


def _band(columns: Floats) -> Band:
    return Band(*map(tuple, columns.tolist()))
