"""What the observations above an envelope tell of the rate or intensity.

Given the envelope, their heights above it are a fresh sample of the errors' tail, or a fresh
Poisson process. The gaps between sorted heights, each times the observations at risk in it, are
Rényi's normalised spacings: exponential, with mean v at their depth, and independent of the
envelope.
"""

import math
from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.checkpoints import checkpoint
from estimators.common.compiled import kernel
from estimators.common.ranks import at_ranks
from estimators.envelopes.envelope import Envelope
from estimators.sample.sample import Sample

FEWEST_SPACINGS = 3

_MOST_STRETCHES = 128
_STRETCH_EDGE_POINTS = 4
_STRETCH_SPACINGS = 24
# The widest window has at most this many spacings for each edge point, and reaches a cumulative
# hazard of at most depth * n^(-1/5), the order at which a line's bias balances its noise.
_WINDOW_PER_EDGE_POINT = 20
_WINDOW_DEPTH = 2.7
_DEPTH_PER_EDGE_SHARE = 12
# Edge points lie on average this share of the envelope's mean height below it: 1 - 2 / pi.
EDGE_DEPTH = 0.36
_ROOM_SITES = 64
VALUES, DEPTHS, _HEIGHTS = range(3)
FIRST_X, SHARES, EDGE_DEPTHS = range(3)


class Spacings(NamedTuple):
    """The lowest spacings of each stretch, laid end to end."""

    starts: Indices
    own: Floats
    """Rows of values, depths and heights. A depth is the cumulative hazard from the envelope."""
    stretches: Floats
    """Rows of first x, shares of the edge points, and the depths below zero at which these sit."""

    @property
    def cuts(self) -> Floats:
        return self.stretches[FIRST_X, 1:]


def lowest_spacings(
    sample: Sample, envelope: Envelope, per_edge_point: int = _WINDOW_PER_EDGE_POINT
) -> Spacings:
    # Many edge points multiply the rate's noise, so then a deeper window pays.
    for_many = min(_DEPTH_PER_EDGE_SHARE * envelope.edge.size / sample.n, 1.0)
    share = -math.expm1(-max(_WINDOW_DEPTH * sample.n**-0.2, for_many))
    checkpoint()
    levels = envelope.surface.at(sample.sites)
    s = Spacings(*_spacings(sample.x, sample.y, levels, envelope.edge, share, per_edge_point))
    if sample.model == "points":
        lowest = np.split(s.own[_HEIGHTS], s.starts[1:-1])
        s.own[VALUES] = _swept_areas(sample, envelope, s.cuts, lowest)
    return s


@kernel
def _spacings(
    x: Floats, y: Floats, levels: Floats, edge: Indices, share: float, per_edge_point: int
) -> tuple[Indices, Floats, Floats]:
    """A regression's. The envelope's `levels` are used up."""
    bounds, edge_points, counts = _stretches(x, edge, share, per_edge_point)
    starts = np.zeros(counts.size + 1, np.intp)
    for row in edge:
        levels[row] = -np.inf
    for k in range(counts.size):
        starts[k + 1] = starts[k] + counts[k]
    own, stretches = np.empty((3, starts[-1])), np.empty((3, counts.size))
    for k in range(counts.size):
        heights, ys = levels[bounds[k] : bounds[k + 1]], y[bounds[k] :]
        for i in range(heights.size):
            heights[i] = ys[i] - heights[i]
        stretches[FIRST_X, k], stretches[SHARES, k] = x[bounds[k]], edge_points[k] / edge.size
        stretches[EDGE_DEPTHS, k] = EDGE_DEPTH * math.log(1 - edge_points[k] / heights.size)
        below = depth = 0.0
        for j, height in enumerate(at_ranks(heights, 0, counts[k])):
            at_risk, place = heights.size - edge_points[k] - j, starts[k] + j
            depth += 1 / at_risk
            own[VALUES, place], own[DEPTHS, place] = at_risk * (height - below), depth
            own[_HEIGHTS, place] = below = height
    return starts, own, stretches


@kernel
def _stretches(
    x: Floats, edge: Indices, share: float, per_edge_point: int
) -> tuple[Indices, Indices, Indices]:
    """Rows that split the sample so that each stretch has enough points on and off the edge; the
    edge points in each; and the spacings to take from each.
    """
    step = max(_STRETCH_EDGE_POINTS, -(-edge.size // _MOST_STRETCHES))
    bounds, before = np.zeros(_MOST_STRETCHES + 2, np.intp), np.zeros(_MOST_STRETCHES + 2, np.intp)
    last = 0
    for mark in range(step, edge.size - step // 2, step):
        row = np.searchsorted(x, x[(edge[mark - 1] + edge[mark] + 1) // 2])
        on_edge = np.searchsorted(edge, row)
        above = row - on_edge
        fewest_above = min(above - (bounds[last] - before[last]), x.size - edge.size - above)
        if fewest_above >= _STRETCH_SPACINGS and on_edge > before[last]:
            last += 1
            bounds[last], before[last] = row, on_edge
    bounds[last + 1], before[last + 1] = x.size, edge.size
    edge_points, counts = np.empty(last + 1, np.intp), np.empty(last + 1, np.intp)
    for k in range(last + 1):
        edge_points[k] = before[k + 1] - before[k]
        deepest = math.ceil(share * (bounds[k + 1] - bounds[k] - edge_points[k]))
        counts[k] = max(min(per_edge_point * edge_points[k], deepest), FEWEST_SPACINGS)
    return bounds[: last + 2], edge_points, counts


def _swept_areas(sample: Sample, envelope: Envelope, cuts: Floats, lowest: list[Floats]) -> Floats:
    """The area under the cap that the rising envelope sweeps from one point to the next."""
    ends = np.concatenate(([sample.low], cuts, [sample.high]))
    room = sample.cap - envelope.surface.at(sample.spread_sites(ends, _ROOM_SITES))
    room = np.sort(np.maximum(room, 0).reshape(-1, _ROOM_SITES), axis=1)
    parts = zip(lowest, room, np.diff(ends) / _ROOM_SITES, strict=True)
    return np.concatenate([_sweep(heights, own, width) for heights, own, width in parts])


@kernel
def _sweep(heights: Floats, room: Floats, width: float) -> Floats:
    """Both are ascending. The last column is never full: the points prove that there is room."""
    areas, level, full = np.zeros(heights.size), 0.0, 0
    for j in range(heights.size):
        while full < room.size - 1 and room[full] < heights[j]:
            areas[j] += (room[full] - level) * (room.size - full) * width
            level, full = room[full], full + 1
        areas[j] += (heights[j] - level) * (room.size - full) * width
        level = heights[j]
    return areas
