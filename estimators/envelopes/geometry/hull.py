"""The convex and the smooth envelope.

g'' >= -M says that g + M x^2 / 2 is convex, so both are one lower hull: its sides are arcs of
curvature -M, and straight for M = 0. The arcs are formed from differences, because adding
M x^2 / 2 to y would drown y's digits.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.checkpoints import checkpoint
from estimators.common.compiled import kernel
from estimators.envelopes.envelope import Constraint, Envelope
from estimators.envelopes.geometry.curve import Curve, rows_not_above, set_piece
from estimators.sample.sample import Sample

_SCOUT_EVERY, _FEWEST_TO_SCOUT = 64, 4096
NO_CORNERS = np.empty((0, 2, 2))

# From x, y, the corners and the slack, to the hull's pieces and the rows that are not above it.
Hull = Callable[[Floats, Floats, Floats, float], tuple[Floats, Indices]]


def hull_envelope(sample: Sample, constraint: Constraint) -> Envelope:
    return scouted(sample, partial(_hull, constraint.curvature / 2, constraint.direction))


def scouted(sample: Sample, hull: Hull) -> Envelope:
    """The hull of a few low points lies above the full hull, and rules out most of the rest."""
    x, y, corners = sample.x, sample.y, NO_CORNERS if sample.corners is None else sample.corners
    # Each vertex anchors a piece, so the curve gives back its y exactly.
    slack = sample.slack(sample.spread / sample.length if sample.length else 0.0)
    if y.size < _FEWEST_TO_SCOUT:
        pieces, edge = hull(x, y, corners, slack)
        return Envelope(Curve(pieces), edge)
    checkpoint()
    whole = y.size - y.size % _SCOUT_EVERY
    scouts = y[:whole].reshape(-1, _SCOUT_EVERY).argmin(axis=1) + np.arange(0, whole, _SCOUT_EVERY)
    candidates = rows_not_above(hull(x[scouts], y[scouts], corners, slack)[0], x, y, slack)
    pieces, edge = hull(x[candidates], y[candidates], corners, slack)
    return Envelope(Curve(pieces), candidates[edge])


@kernel
def with_corners(x: Floats, y: Floats, corners: Floats) -> tuple[Floats, Floats]:
    """Those of the first segment, if there is one."""
    if corners.size == 0:
        return x, y
    wide_x, wide_y = np.empty(x.size + 2), np.empty(x.size + 2)
    wide_x[0], wide_y[0] = corners[0, 0, 0], corners[0, 0, 1]
    wide_x[-1], wide_y[-1] = corners[0, 1, 0], corners[0, 1, 1]
    for i in range(x.size):
        wide_x[i + 1], wide_y[i + 1] = x[i], y[i]
    return wide_x, wide_y


@kernel
def _hull(
    bend: float, direction: int, x: Floats, y: Floats, corners: Floats, slack: float
) -> tuple[Floats, Indices]:
    xs, ys = with_corners(x, y, corners)
    vertices, bottom = lower_hull(xs, ys, bend), 0
    for k in range(vertices.size):
        bottom = k if ys[vertices[k]] < ys[vertices[bottom]] else bottom
    before = after = np.inf
    if direction > 0:
        vertices, before = vertices[bottom:], ys[vertices[bottom]]
    elif direction < 0:
        vertices, after = vertices[: bottom + 1], ys[vertices[bottom]]

    # Pieces: before the data, one arc from each vertex but the last, that vertex, after the data.
    pieces, first, last = np.empty((vertices.size + 2, 5)), vertices[0], vertices[-1]
    set_piece(pieces, 0, -np.inf, xs[first], before, 0.0, 0.0)
    for k in range(1, vertices.size):
        a, b = vertices[k - 1], vertices[k]
        gap = xs[b] - xs[a]
        set_piece(pieces, k, xs[a], xs[a], ys[a], (ys[b] - ys[a]) / gap + bend * gap, -bend)
    set_piece(pieces, vertices.size, xs[last], xs[last], ys[last], 0.0, 0.0)
    set_piece(pieces, vertices.size + 1, np.nextafter(xs[last], np.inf), xs[last], after, 0.0, 0.0)
    return pieces, rows_not_above(pieces, x, y, slack)


@kernel
def lower_hull(x: Floats, y: Floats, bend: float) -> Indices:
    stack = np.empty(x.size, np.intp)
    size = 0
    for c in range(x.size):
        if size and x[stack[size - 1]] == x[c]:
            if y[stack[size - 1]] <= y[c]:
                continue
            size -= 1
        while size > 1:
            a, b = stack[size - 2], stack[size - 1]
            first, second = x[b] - x[a], x[c] - x[b]
            bulge = bend * first * second * (first + second)
            if (y[b] - y[a]) * second < (y[c] - y[b]) * first + bulge:
                break
            size -= 1
        stack[size] = c
        size += 1
    return stack[:size]
