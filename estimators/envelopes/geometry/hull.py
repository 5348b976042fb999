"""The convex and the smooth envelope.

g'' >= -M says that g + M x^2 / 2 is convex, so both are one lower hull: its sides are arcs of
curvature -M, and straight for M = 0. The arcs are formed from differences, because adding
M x^2 / 2 to y would drown y's digits.
"""

import numpy as np

from estimators.common.arrays import Floats, Indices, chunks
from estimators.common.compiled import kernel
from estimators.envelopes.envelope import Constraint, Envelope
from estimators.envelopes.geometry.curve import Curve
from estimators.sample.sample import Sample

_SCOUT_EVERY = 64


def hull_envelope(sample: Sample, constraint: Constraint) -> Envelope:
    candidates = np.arange(sample.n) if sample.n < 4096 else _candidates(sample, constraint)
    x, y = sample.x[candidates], sample.y[candidates]
    curve = _hull_curve(sample, x, y, constraint)
    return Envelope(curve, candidates[not_above(sample, curve, x, y)])


def _candidates(sample: Sample, constraint: Constraint) -> Indices:
    """The hull of a few low points lies above the full hull, and rules out most of the rest."""
    whole = sample.n - sample.n % _SCOUT_EVERY
    lowest = sample.y[:whole].reshape(-1, _SCOUT_EVERY).argmin(axis=1)
    scouts = lowest + np.arange(0, whole, _SCOUT_EVERY)
    curve = _hull_curve(sample, sample.x[scouts], sample.y[scouts], constraint)
    return np.concatenate(
        [
            part.start + not_above(sample, curve, sample.x[part], sample.y[part])
            for part in chunks(sample.n)
        ]
    )


def not_above(sample: Sample, curve: Curve, x: Floats, y: Floats) -> Indices:
    # Each vertex anchors a piece, so the curve gives back its y exactly.
    slack = sample.slack(sample.spread / sample.length if sample.length else 0.0)
    return np.flatnonzero(y - curve.at(x) <= slack)


def _hull_curve(sample: Sample, x: Floats, y: Floats, constraint: Constraint) -> Curve:
    if sample.corners is not None:
        left, right = sample.corners[0]
        x, y = np.concatenate((left[:1], x, right[:1])), np.concatenate((left[1:], y, right[1:]))
    bend = constraint.curvature / 2
    vertices = _lower_hull(x, y, bend)
    before = after = np.inf
    if constraint.direction:
        bottom = int(y[vertices].argmin())
        if constraint.direction > 0:
            vertices, before = vertices[bottom:], y[vertices[bottom]]
        else:
            vertices, after = vertices[: bottom + 1], y[vertices[bottom]]
    x, y = x[vertices], y[vertices]

    # Pieces: before the data, one arc from each vertex but the last, that vertex, after the data.
    gaps = x[1:] - x[:-1]
    slope, scale = np.zeros(x.size + 2), np.zeros(x.size + 2)
    slope[1:-2] = (y[1:] - y[:-1]) / gaps + bend * gaps
    scale[1:-2] = -bend
    return Curve(
        breaks=np.append(x, np.nextafter(x[-1], np.inf)),
        anchor=np.concatenate((x[:1], x, x[-1:])),
        level=np.concatenate(([before], y, [after])),
        slope=slope,
        scale=scale,
    )


@kernel
def _lower_hull(x: Floats, y: Floats, bend: float) -> Indices:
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
    return stack[:size].copy()
