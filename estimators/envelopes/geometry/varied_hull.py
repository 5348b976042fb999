"""The smooth envelope with breaks, and with a curvature M(x) that varies along x.

With Q'' = M, g'' >= -M says that g + Q is convex. So on each segment the envelope is the lower hull
of y + Q, minus Q. M is constant between knots, so the result is again made of parabolas.
"""

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.envelopes.envelope import Constraint, Envelope, Profile
from estimators.envelopes.geometry.curve import Curve
from estimators.envelopes.geometry.hull import not_above
from estimators.sample.sample import Sample


def varied_hull_envelope(sample: Sample, constraint: Constraint) -> Envelope:
    knots, local = constraint.local_curvature or Profile(np.empty(0), np.zeros(1))
    corners = np.empty((0, 2, 2)) if sample.corners is None else sample.corners
    curvatures = np.maximum(local, constraint.curvature)
    starts, level, slope, scale = _pieces(
        sample.x, sample.y, sample.segment_rows, corners, knots, curvatures
    )
    anchor = np.append(starts[1], starts[1:])
    curve = Curve(starts[1:], anchor, level, slope, scale)
    return Envelope(curve, not_above(sample, curve, sample.x, sample.y))


@kernel
def _pieces(
    x: Floats, y: Floats, bounds: Indices, corners: Floats, knots: Floats, curvatures: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Each piece's start, level, slope and scale. Outside the hulls, the level is infinite."""
    hulls = [
        _hull(
            x[bounds[k] : bounds[k + 1]],
            y[bounds[k] : bounds[k + 1]],
            corners[k : k + 1],
            knots,
            curvatures,
        )
        for k in range(bounds.size - 1)
    ]
    most = 1 + knots.size
    for hull in hulls:
        most += len(hull) + 1
    starts, level, slope, scale = (
        np.zeros(most),
        np.full(most, np.inf),
        np.zeros(most),
        np.zeros(most),
    )
    count = 1
    for hull in hulls:
        for j in range(len(hull)):
            at, height, rise = hull[j]
            if j == len(hull) - 1:  # the last vertex is a piece of its own
                starts[count], level[count], starts[count + 1] = (
                    at,
                    height,
                    np.nextafter(at, np.inf),
                )
                count += 2
                break
            knot = int(np.searchsorted(knots, at, side="right"))
            while True:
                starts[count], level[count], slope[count] = at, height, rise
                scale[count] = -curvatures[knot] / 2
                count += 1
                if knot == knots.size or knots[knot] >= hull[j + 1, 0]:
                    break
                run, bend = knots[knot] - at, curvatures[knot]
                at, height, rise = (
                    knots[knot],
                    height + run * (rise - bend * run / 2),
                    rise - bend * run,
                )
                knot += 1
    return starts[:count], level[:count], slope[:count], scale[:count]


@kernel
def _hull(x: Floats, y: Floats, corners: Floats, knots: Floats, curvatures: Floats) -> Floats:
    """One segment's vertices: x, y, and the envelope's slope just after each."""
    if corners.size:
        x = np.concatenate((corners[0, :1, 0].copy(), x, corners[0, 1:, 0].copy()))
        y = np.concatenate((corners[0, :1, 1].copy(), y, corners[0, 1:, 1].copy()))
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
