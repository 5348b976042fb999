"""The smooth envelope with breaks, and with a curvature M(x) that varies along x.

With Q'' = M, g'' >= -M says that g + Q is convex. So on each segment the envelope is the lower hull
of y + Q, minus Q. M is constant between knots, so the result is again made of parabolas.
"""

from functools import partial

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.envelopes.envelope import Constraint, Envelope, Profile
from estimators.envelopes.geometry.curve import rows_not_above, set_piece
from estimators.envelopes.geometry.hull import scouted, with_corners
from estimators.sample.sample import Sample


def varied_hull_envelope(sample: Sample, constraint: Constraint) -> Envelope:
    knots, local = constraint.local_curvature or Profile(np.empty(0), np.zeros(1))
    curvatures = np.maximum(local, constraint.curvature)
    if sample.excursion_ends.size:  # nothing holds an arc down there, so the envelope runs straight
        starts = np.append(-np.inf, np.union1d(knots, sample.excursion_ends))
        is_outside = sample.excursion_ends.searchsorted(starts, side="right") % 2 == 0
        knots, curvatures = starts[1:], curvatures[knots.searchsorted(starts, "right")] * is_outside
    return scouted(sample, partial(_hulls, sample.breaks, knots, curvatures))


@kernel
def _hulls(
    breaks: Floats,
    knots: Floats,
    curvatures: Floats,
    x: Floats,
    y: Floats,
    corners: Floats,
    slack: float,
) -> tuple[Floats, Indices]:
    """Outside the segments' hulls, the level is infinite."""
    pieces = np.empty((1 + knots.size + x.size + 3 * (breaks.size + 1), 5))
    set_piece(pieces, 0, -np.inf, x[0], np.inf, 0.0, 0.0)
    count, first = 1, 0
    for k in range(breaks.size + 1):
        last = int(np.searchsorted(x, breaks[k])) if k < breaks.size else x.size
        xs, ys = with_corners(x[first:last], y[first:last], corners[k : k + 1])
        hull, first = _vertices(xs, ys, knots, curvatures), last
        for j in range(len(hull) - 1):
            at, height, rise = hull[j, 0], hull[j, 1], hull[j, 2]
            knot = int(np.searchsorted(knots, at, side="right"))
            while True:
                bend = curvatures[knot]
                set_piece(pieces, count, at, at, height, rise, -bend / 2)
                count += 1
                if knot == knots.size or knots[knot] >= hull[j + 1, 0]:
                    break
                run = knots[knot] - at
                at, height = knots[knot], height + run * (rise - bend * run / 2)
                rise, knot = rise - bend * run, knot + 1
        if len(hull):  # the last vertex is a piece of its own
            at = hull[-1, 0]
            set_piece(pieces, count, at, at, hull[-1, 1], 0.0, 0.0)
            set_piece(pieces, count + 1, np.nextafter(at, np.inf), at, np.inf, 0.0, 0.0)
            count += 2
    return pieces[:count].copy(), rows_not_above(pieces[:count], x, y, slack)


@kernel
def _vertices(x: Floats, y: Floats, knots: Floats, curvatures: Floats) -> Floats:
    """Of one segment: x, y, and the envelope's slope just after each."""
    if x.size == 0:
        return np.empty((0, 3))
    stack, lifts, tilts = np.empty(x.size, np.intp), np.empty(x.size), np.empty(x.size)
    knot = int(np.searchsorted(knots, x[0], side="right"))
    # Q and Q' at `origin`, which is the last knot passed.
    origin, q, dq, size = x[0], 0.0, 0.0, 0
    for c in range(x.size):
        while knot < knots.size and knots[knot] <= x[c]:
            run, bend = knots[knot] - origin, curvatures[knot]
            origin, q, dq = knots[knot], q + run * (dq + bend * run / 2), dq + bend * run
            knot += 1
        run, bend = x[c] - origin, curvatures[knot]
        lift = q + run * (dq + bend * run / 2)
        if size and x[stack[size - 1]] == x[c]:
            if y[stack[size - 1]] <= y[c]:
                continue
            size -= 1
        while size > 1:
            a, b = stack[size - 2], stack[size - 1]
            first = (y[b] - y[a]) + (lifts[size - 1] - lifts[size - 2])
            second = (y[c] - y[b]) + (lift - lifts[size - 1])
            if first * (x[c] - x[b]) < second * (x[b] - x[a]):
                break
            size -= 1
        stack[size], lifts[size], tilts[size] = c, lift, dq + bend * run
        size += 1
    vertices = np.zeros((size, 3))
    for j in range(size):
        a = stack[j]
        vertices[j, 0], vertices[j, 1] = x[a], y[a]
        if j + 1 < size:
            b = stack[j + 1]
            vertices[j, 2] = ((y[b] - y[a]) + (lifts[j + 1] - lifts[j])) / (x[b] - x[a]) - tilts[j]
    return vertices
