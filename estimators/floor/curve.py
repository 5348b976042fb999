"""The latest level, the changes, the drift and the band, read off one quantile curve."""

from dataclasses import dataclass

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.records import cached_property
from estimators.floor.band import across_breaks, under_stretches
from estimators.floor.results import Band, Change, Drift, Latest
from estimators.quantile.fit import QuantileFit
from estimators.quantile.pointwise import Heights, heights_at
from estimators.quantile.slope import common_slope
from estimators.results import ConfidenceInterval
from estimators.sample.sample import Sample
from estimators.selection.screening import Screened
from estimators.survey.plain_step import WINDOW

_FINE_POINTS = 2001


@dataclass(frozen=True)
class FloorCurve:
    """It answers in the caller's units."""

    rows: Screened
    fits: tuple[QuantileFit, ...]
    level: float

    @property
    def sample(self) -> Sample:
        return self.rows.dithered

    @cached_property
    def changes(self) -> tuple[Change, ...]:
        """The breaks at which the two sides' intervals are apart. The rows chose each break, so
        an interval of its size without 0 would not be enough."""
        whole, (estimate, low, high) = self.rows.whole, np.array(self._at_ends)[:, :-1]
        if not whole.breaks.size:
            return ()
        sizes, down, up = estimate[1::2] - estimate[::2], estimate - low, high - estimate
        # The two sides rest on different rows, so their reaches add in squares.
        lows, highs = sizes - np.hypot(down[1::2], up[::2]), sizes + np.hypot(up[1::2], down[::2])
        are_apart = (low[1::2] > high[::2]) | (high[1::2] < low[::2])
        table = (own[are_apart].tolist() for own in (whole.segment_rows[1:-1], sizes, lows, highs))
        return tuple(
            Change(
                whole.x.item(first),
                whole.sign * size,
                self._interval(least, most),
                whole.n - first < WINDOW,
            )
            for first, size, least, most in zip(*table, strict=True)
        )

    def latest(self) -> Latest:
        whole, last = self.rows.whole, Heights(*(own[-1:] for own in self._at_ends))
        if self.rows.high_stretches or self.rows.excursions:
            last = self._under_stretches(last, whole.x[-1:])
        estimate, low, high = (own.item() for own in last)
        since = self.changes[-1].at if self.changes else whole.x.item(0)
        return Latest(whole.sign * estimate, self._interval(low, high), since)

    def drift(self) -> Drift | None:
        if (slope := common_slope(self.fits[0], self.sample, self.level)) is None:
            return None
        return Drift(self.sample.sign * slope.estimate, self._interval(slope.low, slope.high))

    def even_band(self, points: int) -> Band:
        x = self.rows.whole.x
        return _band(self._columns(np.linspace(x[0], x[-1], points)))

    def fine_band(self) -> Band:
        """Evenly in x, evenly in rows, and on both sides of each change, with NaN in between."""
        whole, at = self.rows.whole, np.array([change.at for change in self.changes])
        x, gaps = whole.x, whole.breaks[whole.breaks.searchsorted(at, side="right") - 1]
        even = np.linspace(x[0], x[-1], _FINE_POINTS), x[:: 1 + x.size // _FINE_POINTS]
        sites = np.unique(np.concatenate((*even, x[x.searchsorted(at) - 1], at)))
        blanks = np.vstack((gaps, np.full((3, gaps.size), np.nan)))
        return _band(np.insert(self._columns(sites), sites.searchsorted(gaps), blanks, axis=1))

    @cached_property
    def _at_ends(self) -> Heights:
        """At the rows before and after each break in turn, and then at the last row."""
        beside = np.add.outer(self.sample.segment_rows[1:-1], (-1, 0)).ravel()
        sites = np.append(self.sample.x[beside], self.rows.whole.x[-1])
        return heights_at(self.fits, self.sample, sites, self.level)

    def _columns(self, sites: Floats) -> Floats:
        """x, the floor and both limits."""
        heights = self._under_stretches(
            heights_at(self.fits, self.sample, sites, self.level), sites
        )
        y, *limits = self.sample.sign * np.array(
            across_breaks(heights, sites, self._at_ends, self.rows)
        )
        return np.vstack((sites, y, np.sort(limits, axis=0)))

    def _under_stretches(self, heights: Heights, sites: Floats) -> Heights:
        until = min((own.at for own in self.changes if own.provisional), default=np.inf)
        return under_stretches(heights, sites, self.fits[0].surface, self.rows, until)

    def _interval(self, low: float, high: float) -> ConfidenceInterval:
        low, high = (low, high) if self.sample.sign > 0 else (-high, -low)
        return ConfidenceInterval(low, high, self.level, "finite_sample")


def _band(columns: Floats) -> Band:
    return Band(*map(tuple, columns.tolist()))
