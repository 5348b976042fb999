"""Boundaries that are constant, or straight, between breaks.

A flat segment's envelope is its lowest row. A line's is the side of the lower hull over the middle
of x, which is the maximum-likelihood line for exponential errors. Unlike the other envelopes, that
may cross g, so inference/straight.py corrects it.
"""

from typing import ClassVar, cast

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.common.ranks import least
from estimators.common.sums import total_offset
from estimators.envelopes.envelope import CURVED, FLAT, LINE, Constraint, Envelope, Straights
from estimators.envelopes.geometry.curve import Curve, set_piece
from estimators.envelopes.geometry.hull import NO_CORNERS, lower_hull, with_corners
from estimators.envelopes.shape import Shape
from estimators.sample.sample import Sample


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
    corners = sample.corners if sample.model == "points" else None
    pieces, edge, straights = _lines(
        sample.x,
        sample.y,
        sample.segment_rows,
        np.array(forms),
        sample.segment_ends,
        NO_CORNERS if corners is None else corners,
        (sample.y_slack, sample.x_slack, sample.slack(np.inf) if sample.x_slack else 0.0),
        sample.excursion_ends.size > 0,
    )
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
    slacks: tuple[float, float, float],
    levels_off: bool,
) -> tuple[Floats, Indices, Straights]:
    """Only points have `corners`. `slacks` are those of y and of x, and the most in all."""
    count = forms.size
    pieces, edge, vertices = np.empty((3 * count, 5)), np.empty(x.size, np.intp), [(0.0, 0.0)]
    exposures, centres, stops = np.zeros(count), np.zeros(count), np.zeros(count, np.intp)
    piece = on_edge = 0
    for k in range(count):
        xs, ys = x[bounds[k] : bounds[k + 1]], y[bounds[k] : bounds[k + 1]]
        at, level, slope, left = 0.0, np.inf, 0.0, (np.nan, np.nan)
        if xs.size and forms[k] != CURVED:
            exposures[k] = ends[k + 1] - ends[k] if corners.size else xs.size
            centre = (
                ends[k] + exposures[k] / 2
                if corners.size
                else xs[0] + total_offset(xs, xs[0]) / xs.size
            )
            at, level, centres[k] = centre, least(ys), centre
            if forms[k] == LINE and (corners.size > 0 or xs[0] < centre < xs[-1]):
                hx, hy = with_corners(xs, ys, corners[k : k + 1])
                hull, side = lower_hull(hx, hy, 0.0), 1
                # The mean of even x is often a row's own, and rounding must not decide its side.
                while hx[hull[side]] < centre - 1e-9 * (centre - hx[0]):
                    side += 1
                left, at, level = (
                    (hx[hull[side - 1]], hy[hull[side - 1]]),
                    hx[hull[side]],
                    hy[hull[side]],
                )
                slope = (level - left[1]) / (at - left[0])
                for row in hull:
                    height = (hy[row] - level) - slope * (hx[row] - at)
                    vertices.append((hx[row] - centre, max(height, 0.0)))
            slack = max(min(slacks[0] + abs(slope) * slacks[1], slacks[2]), slacks[0])
            for i in range(xs.size):
                height = ys[i] - (level + (xs[i] - at) * slope)
                if height <= slack or (xs[i] == left[0] and ys[i] == left[1]):
                    edge[on_edge], on_edge = bounds[k] + i, on_edge + 1
        stops[k], start = len(vertices) - 1, ends[k] if k else -np.inf
        if levels_off and slope:
            # Under a long excursion, a few rows' slope must not carry the line away.
            first = max(xs[0] - (centres[k] - xs[0]), start)
            last = min(xs[-1] + (xs[-1] - centres[k]), ends[k + 1] if k + 1 < count else np.inf)
            set_piece(pieces, piece, start, at, level + slope * (first - at), 0.0, 0.0)
            set_piece(pieces, piece + 1, first, at, level, slope, 0.0)
            set_piece(pieces, piece + 2, last, at, level + slope * (last - at), 0.0, 0.0)
            piece += 3
        else:
            set_piece(pieces, piece, start, at, level, slope, 0.0)
            piece += 1
    table = np.empty((len(vertices) - 1, 2))
    for k in range(len(table)):
        table[k, 0], table[k, 1] = vertices[k + 1]
    return pieces[:piece].copy(), edge[:on_edge].copy(), Straights(exposures, centres, stops, table)
