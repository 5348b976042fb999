"""Boundaries that are constant, or straight, between breaks.

A flat segment's envelope is its lowest row. A line's is the side of the lower hull over the middle
of x, which is the maximum-likelihood line for exponential errors. Unlike the other envelopes, that
may cross g, so inference/straight.py corrects it.
"""

from typing import ClassVar, cast

import numpy as np

from estimators.common.arrays import Flags, Floats, Indices
from estimators.common.compiled import kernel
from estimators.common.ranks import least
from estimators.common.sums import total_offset
from estimators.envelopes.envelope import CURVED, FLAT, LINE, Constraint, Envelope, Straights
from estimators.envelopes.geometry.curve import START, Curve, set_piece
from estimators.envelopes.geometry.hull import NO_CORNERS, lower_hull, with_corners
from estimators.envelopes.geometry.support import supporting_rows
from estimators.envelopes.shape import Shape
from estimators.sample.sample import Sample

_Triple = tuple[float, float, float]


class _StraightShape(Shape):
    options = ()
    is_straight = True
    form: ClassVar[int]

    def exact_envelope(self, sample: Sample, constraint: Constraint) -> Envelope:
        return self.segmented_envelope(sample, constraint)

    def segmented_envelope(self, sample: Sample, constraint: Constraint) -> Envelope:
        return straightened(sample, constraint.forms or (self.form,) * (sample.breaks.size + 1))


class Flat(_StraightShape):
    name = "flat"
    form = FLAT
    is_umvu = True


class Line(_StraightShape):
    name = "line"
    form = LINE


def straightened(sample: Sample, forms: tuple[int, ...], curve: Envelope | None = None) -> Envelope:
    """With these forms for the segments. `curve` is kept on those that are curved."""
    corners = NO_CORNERS if sample.corners is None or sample.model != "points" else sample.corners
    bounds, ends = sample.segment_rows, sample.segment_ends
    slacks = sample.y_slack, sample.x_slack, sample.slack(np.inf) if sample.x_slack else 0.0
    pieces, is_edge, straights = _lines(
        sample.x, sample.y, bounds, np.array(forms), ends, corners, slacks
    )
    edge = is_edge.nonzero()[0]
    if sample.excursion_ends.size:
        pieces = _levelled_off(pieces, sample.x, bounds, straights.centres)
    if curve is None:
        return Envelope(Curve(pieces), edge, straights)
    is_curved = np.array(forms) == CURVED
    parts = [cast(Curve, curve.surface) if own else Curve(pieces) for own in is_curved]
    on_curve = is_curved[sample.breaks.searchsorted(sample.x[curve.edge], side="right")]
    edge = np.union1d(edge, curve.edge[on_curve])
    return Envelope(Curve.joined(parts, sample.breaks), edge, straights)


@kernel
def _lines(
    x: Floats,
    y: Floats,
    bounds: Indices,
    forms: Indices,
    ends: Floats,
    corners: Floats,
    slacks: _Triple,
) -> tuple[Floats, Flags, Straights]:
    """A piece for each segment, and which rows lie on them. Only points have `corners`."""
    count = forms.size
    pieces, is_edge = np.empty((count, 5)), np.zeros(x.size, np.bool_)
    exposures, centres, stops = np.zeros(count), np.zeros(count), np.zeros(count, np.intp)
    vertices, stop = np.empty((x.size + 2 * count, 2)), 0
    for k in range(count):
        own = slice(bounds[k], bounds[k + 1])
        xs, ys = x[own], y[own]
        at, level, slope, left = 0.0, np.inf, 0.0, (np.nan, np.nan)
        if xs.size and forms[k] != CURVED:
            exposures[k] = ends[k + 1] - ends[k] if corners.size else xs.size
            mean = xs[0] + total_offset(xs, xs[0]) / xs.size
            centres[k] = centre = ends[k] + exposures[k] / 2 if corners.size else mean
            at, level = centre, least(ys)
            if forms[k] == LINE and (corners.size > 0 or xs[0] < centre < xs[-1]):
                hx, hy = with_corners(xs, ys, corners[k : k + 1])
                a, b, slope = supporting_rows(hx, hy, centre - hx[0])
                left, at, level = (hx[a], hy[a]), hx[b], hy[b]
                for row in lower_hull(hx, hy, 0.0):
                    height = (hy[row] - level) - slope * (hx[row] - at)
                    vertices[stop, 0], vertices[stop, 1] = hx[row] - centre, max(height, 0.0)
                    stop += 1
            _mark_edge(is_edge[own], xs, ys, (at, level, slope), left, slacks)
        set_piece(pieces, k, ends[k] if k else -np.inf, at, level, slope, 0.0)
        stops[k] = stop
    return pieces, is_edge, Straights(exposures, centres, stops, vertices[:stop].copy())


@kernel
def _mark_edge(
    is_edge: Flags, x: Floats, y: Floats, line: _Triple, left: tuple[float, float], slacks: _Triple
) -> None:
    """The line is anchored at its right row, so rounding may put the `left` one above it.

    `slacks` are those of y and of x, and the most in all.
    """
    at, level, slope = line
    slack = max(min(slacks[0] + abs(slope) * slacks[1], slacks[2]), slacks[0])
    for i in range(x.size):
        is_left = (x[i] == left[0]) & (y[i] == left[1])
        is_edge[i] = is_left | (y[i] - (level + (x[i] - at) * slope) <= slack)


@kernel
def _levelled_off(lines: Floats, x: Floats, bounds: Indices, centres: Floats) -> Floats:
    """Under a long excursion, a few rows' slope must not carry a line away."""
    pieces, count = np.empty((3 * len(lines), 5)), 0
    for k in range(len(lines)):
        start, at, level, slope, _ = lines[k]
        end = lines[k + 1, START] if k + 1 < len(lines) else np.inf
        if slope:
            low, high = x[bounds[k]], x[bounds[k + 1] - 1]
            first, last = max(low - (centres[k] - low), start), min(high + (high - centres[k]), end)
            set_piece(pieces, count, start, at, level + slope * (first - at), 0.0, 0.0)
            set_piece(pieces, count + 1, first, at, level, slope, 0.0)
            set_piece(pieces, count + 2, last, at, level + slope * (last - at), 0.0, 0.0)
        else:
            set_piece(pieces, count, start, at, level, 0.0, 0.0)
        count += 3 if slope else 1
    return pieces[:count]
