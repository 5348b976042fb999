"""The fitted curve as the caller sees it: on a grid, at the rows, and in a picture."""

from dataclasses import dataclass, field, replace

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.envelopes.envelope import Surface
from estimators.envelopes.held import Held
from estimators.results import Caveat, Grid
from estimators.sample.sample import Sample
from estimators.selection.findings import Findings
from estimators.selection.screening import Screened

_OUTLINE_POINTS = 2001
_NOISE = 1e-12


@dataclass(frozen=True)
class Outline:
    """What a picture of an estimate shows beside the data."""

    edge_rows: Indices
    rows_set_aside: Indices
    envelope: Grid | None
    """NaN at each break, so that no line is drawn across it. None for vector x."""
    frontier: Floats | None = None
    """For several inputs: the envelope at each of the caller's rows."""


@dataclass(frozen=True)
class FittedCurve:
    """For the lower boundary."""

    rows: Screened
    surface: Surface
    edge_rows: Indices
    resting_rows: Indices = field(default_factory=lambda: np.empty(0, np.intp))
    """Both are the caller's. The surface itself has these on or beyond it, while the first may
    also hold rows within a step of the rounding."""

    def at_rows(self) -> tuple[float | None, ...]:
        """None at a sentinel for a lost value, which is no observation."""
        fitted = self._at_sent_rows().tolist()
        for row in self.rows.sentinels.tolist():
            fitted[row] = None
        return tuple(fitted)

    def on_grid(self, points: int) -> tuple[Grid, tuple[Caveat, ...]]:
        sample = self.rows.whole
        x = np.linspace(sample.low, sample.high, points)
        heights = np.minimum(self._heights(x), sample.cap)
        unbounded = heights == np.inf
        heights[unbounded] = sample.y_max
        grid = _grid(sample, x, heights)
        if not unbounded.any():
            return grid, ()
        message = (
            f"No sample bounds the boundary at {unbounded.sum()} of the envelope's points, which "
            "show the farthest y instead. The estimate does not use them. Narrow `domain` to "
            "avoid this."
        )
        return grid, (Caveat("envelope_unbounded", message, "note"),)

    def outline(self) -> Outline:
        sample, set_aside = self.rows.whole, np.append(self.rows.outliers, self.rows.sentinels)
        if sample.dimensions > 1:
            frontier = self._at_sent_rows() if sample.is_frontier else None
            return Outline(self.edge_rows, set_aside, None, frontier)
        # Evenly in x, and evenly in rows, which shows more where rows are dense.
        x = np.linspace(sample.low, sample.high, _OUTLINE_POINTS)
        x = np.union1d(x, np.append(sample.x[:: 1 + sample.n // _OUTLINE_POINTS], sample.breaks))
        heights = np.minimum(self._heights(x), sample.y_max)
        cuts = np.searchsorted(x, sample.breaks)
        x, heights = np.insert(x, cuts, sample.breaks), np.insert(heights, cuts, np.nan)
        return Outline(self.edge_rows, set_aside, _grid(sample, x, heights))

    def _at_sent_rows(self) -> Floats:
        sent, resting = self.rows.sent, self.resting_rows
        held = Held(self.surface, self.rows.fitted) if sent.model == "regression" else self.surface
        order = sent.callers_rows(np.arange(sent.n))
        heights, y = np.empty((2, sent.n))
        heights[order], y[order] = np.minimum(held.at(sent.sites), sent.cap), sent.y
        # Floating-point noise must not take a row off the edge.
        touching = resting[heights[resting] - y[resting] <= sent.y_slack + _NOISE * sent.spread]
        heights[touching] = y[touching]
        return np.asarray(sent.sign * heights)

    def _heights(self, x: Floats) -> Floats:
        """Up to a break, and over rows that were left out, the curve keeps its last height."""
        whole, heights = self.rows.whole, self.surface.at(x)
        among_rows = (x >= whole.x[0]) & (x <= whole.x[-1])
        if whole.model == "regression":
            heights[among_rows] = Held(self.surface, self.rows.fitted).at(x[among_rows])
        return heights


def envelope_curve(found: Findings) -> FittedCurve:
    """Without the lift that rounding gets, and with bounded ends only where nothing was given."""
    fit, plain = found.fit, found.rows.fitted
    if found.rows.survey is not None:
        plain = replace(plain, corners=fit.sample.corners)
    is_as_fitted = fit.sample.tops is None and fit.sample.corners is plain.corners
    envelope = fit.envelope if is_as_fitted else fit.shape.build(plain, fit.constraint)
    edge_rows, resting_rows = map(plain.callers_rows, (fit.envelope.edge, envelope.edge))
    return FittedCurve(found.rows, envelope.surface, edge_rows, resting_rows)


def _grid(sample: Sample, x: Floats, heights: Floats) -> Grid:
    return Grid(tuple(x.tolist()), tuple((sample.sign * heights).tolist()))
