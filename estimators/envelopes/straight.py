"""Boundaries that are constant, or straight, between breaks.

A flat segment's envelope is its lowest row. A line's is the side of the lower hull over the middle
of x, which is the maximum-likelihood line for exponential errors. Unlike the other envelopes, that
may cross g, so inference/straight.py corrects it.
"""

from typing import ClassVar, cast

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.records import changed
from estimators.envelopes.envelope import CURVED, FLAT, LINE, Constraint, Envelope, Straight
from estimators.envelopes.geometry.curve import ANCHOR, LEVEL, SLOPE, START, Curve
from estimators.envelopes.geometry.hull import hull_envelope
from estimators.envelopes.shape import Shape
from estimators.sample.sample import Sample
from estimators.sample.segments import segments

_NO_VERTICES = np.empty((2, 0))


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
    surfaces, edges = [], []
    straights: list[Straight] = []
    for (rows, segment), form in zip(segments(sample), forms, strict=True):
        if curve is not None and form == CURVED:
            surfaces.append(cast(Curve, curve.surface))
            edges.append(curve.edge[slice(*curve.edge.searchsorted((rows.start, rows.stop)))])
        else:
            own = straight_envelope(segment, form)
            surfaces.append(cast(Curve, own.surface))
            edges.append(rows.start + own.edge)
            straights += own.straights
    return Envelope(Curve.joined(surfaces, sample.breaks), np.concatenate(edges), tuple(straights))


def straight_envelope(segment: Sample, form: int) -> Envelope:
    if segment.n == 0:
        return Envelope(Curve.steps(np.empty(0), np.array([np.inf])), np.empty(0, np.intp))
    x, y = segment.x, segment.y
    is_points = segment.model == "points"
    centre = segment.low + segment.length / 2 if is_points else x[0] + (x - x[0]).mean()
    piece, vertices = np.zeros((1, 5)), _NO_VERTICES
    if form == LINE and (is_points or x[0] < centre < x[-1]):
        hull_x, hull_y = _hull_vertices(segment if is_points else changed(segment, corners=None))
        # The mean of even x is often a row's own, and rounding must not decide its side.
        right = max(int(hull_x.searchsorted(centre - 1e-9 * (centre - hull_x[0]))), 1)
        slope = (hull_y[right] - hull_y[right - 1]) / (hull_x[right] - hull_x[right - 1])
        piece[0, [ANCHOR, LEVEL, SLOPE]] = hull_x[right], hull_y[right], slope
        heights = (hull_y - hull_y[right]) - slope * (hull_x - hull_x[right])
        vertices = np.array([hull_x - centre, np.maximum(heights, 0.0)])
        is_on_edge = y - Curve(piece).at(x) <= segment.slack(abs(slope))
        is_on_edge |= (x == hull_x[right - 1]) & (y == hull_y[right - 1])
    else:
        piece[0, LEVEL] = lowest = y.min()
        is_on_edge = y - lowest <= segment.y_slack
    straight = Straight(float(centre), segment.exposure, vertices)
    if segment.excursion_ends.size and vertices.size:
        piece = _level_beyond(piece, x[0] - (centre - x[0]), x[-1] + (x[-1] - centre))
    return Envelope(Curve(piece), is_on_edge.nonzero()[0], (straight,))


def _level_beyond(line: Floats, first: float, last: float) -> Floats:
    """Under a long excursion, a few rows' slope must not carry the line away."""
    pieces = np.repeat(line, 3, axis=0)
    pieces[[0, 2], LEVEL], pieces[[0, 2], SLOPE] = Curve(line).at(np.array([first, last])), 0.0
    pieces[1:, START] = first, last
    return pieces


def _hull_vertices(segment: Sample) -> Floats:
    """Their x and y. Each anchors a piece, between the two pieces that lie outside the data."""
    hull = cast(Curve, hull_envelope(segment, Constraint()).surface)
    return hull.pieces[1:-1, [ANCHOR, LEVEL]].T
