"""Estimating the rate or intensity from the observations above an envelope.

Given the envelope, their heights above it are a fresh sample of the errors' tail, or a fresh
Poisson process. The gaps between sorted heights, each times the observations at risk in it, are
the spacings: exponential, with mean v at their depth, and independent of the envelope.
"""

from dataclasses import dataclass

import numpy as np

from estimators.arrays import Floats, Indices, chunks
from estimators.compiled import kernel
from estimators.envelopes.envelope import Envelope
from estimators.errors import InsufficientDataError
from estimators.functional import plain_mean
from estimators.rate import RATE_NAMES, InverseRate
from estimators.sample import Sample

FEWEST_SPACINGS = 3

_MOST_STRETCHES = 32
_STRETCH_EDGE_POINTS = 4
_STRETCH_SPACINGS = 24
# The widest window has at most this many spacings for each edge point, and reaches a cumulative
# hazard of at most depth * n^(-1/5), the order at which a line's bias balances its noise.
_WINDOW_PER_EDGE_POINT = 20
_WINDOW_DEPTH = 2.7
_WINDOW_HALVINGS = 3
_WINDOW_CRITICAL_VALUE = 3.0
# The trend's prior standard deviation, which only matters beside a handful of spacings.
_TREND_PRIOR = 2.0
# Edge points lie on average this share of the envelope's mean height below it: 1 - 2 / pi.
EDGE_DEPTH = 0.36
# No law is known to follow the line, so allow for a square term of about this size, and a
# larger one where the line is steep.
_BEND = 0.6
_ROOM_SITES = 64


@dataclass(frozen=True)
class Spacings:
    """The lowest spacings of each stretch, laid end to end."""

    cuts: Floats
    starts: Indices
    values: Floats
    depths: Floats
    """The cumulative hazard from the envelope to each spacing."""
    edge_points: Indices
    edge_depths: Floats
    """Where each stretch's edge points sit on that scale: below zero."""


def homogeneous_rate(sample: Sample, envelope: Envelope) -> InverseRate:
    """Exactly unbiased for v where the errors are exponential, or the intensity is constant."""
    above = sample.n - envelope.edge.size
    if above == 0 and sample.resolution:  # the errors hide within a step of the rounding
        height = sample.resolution / 2
        return InverseRate.constant(height * sample.exposure / sample.n, spacings=2)
    if above == 0:
        name = RATE_NAMES[sample.model]
        raise InsufficientDataError(
            name,
            f"cannot be estimated, because all {sample.n} observation(s) lie on the envelope; "
            f"give {name}, send more data, or assume a smoother boundary",
        )
    if sample.model == "regression":
        heights = (sample.y[p] - envelope.surface.at(sample.sites[p]) for p in chunks(sample.n))
        total = sum(float(np.maximum(part, 0).sum()) for part in heights)
        return InverseRate.constant(total / above, above)
    tolerance = 0.1 * (sample.cap - sample.y_min) / np.sqrt(above)
    room = sample.cap - plain_mean(sample).plug_in(envelope.surface, tolerance).value[0]
    # A cap above the last point adds one spacing that no point ends.
    spacings = above + (sample.cap > sample.y_max)
    return InverseRate.constant(room * sample.length / spacings, spacings)


def local_rate(sample: Sample, envelope: Envelope) -> InverseRate:
    edge_points = envelope.edge.size
    if edge_points == 0 or sample.n - edge_points < FEWEST_SPACINGS:
        return homogeneous_rate(sample, envelope)
    # Heights that are mostly rounding show the cells' shape, not the errors' trend.
    coarse = sample.resolution > 0 and edge_points > sample.n / 2
    return fit_spacings(lowest_spacings(sample, envelope), 0.3 if coarse else _TREND_PRIOR)


def fit_spacings(spacings: Spacings, prior: float = _TREND_PRIOR) -> InverseRate:
    """Fit log v = level of the stretch + trend * depth, and read it off at the edge points.

    That line is exact for exponential, uniform and Pareto errors. For others, the window of
    spacings is halved until it agrees with every narrower one.
    """
    counts = np.diff(spacings.starts)
    shares = spacings.edge_points / spacings.edge_points.sum()
    chosen = None
    accepted: list[tuple[float, float]] = []
    for halvings in range(_WINDOW_HALVINGS, -1, -1):
        window = counts >> halvings
        if halvings and window.min() < FEWEST_SPACINGS:
            continue
        values, shared, misfit, trend, _ = _fit_trend(
            spacings.values, spacings.depths, spacings.starts, window, spacings.edge_depths, prior
        )
        level = float(shares @ np.log(values))
        variance = float(shares**2 @ (1 / window) + (shares @ shared) ** 2)
        # The wider window's own logarithms are less biased by their noise; undo that first.
        level += float(shares @ (0.5 / window))
        if any(
            (level - narrow) ** 2 > _WINDOW_CRITICAL_VALUE**2 * max(spread - variance, spread / 4)
            for narrow, spread in accepted
        ):
            break
        accepted.append((level, variance))
        shared = np.hypot(shared, misfit)
        chosen = InverseRate(
            spacings.cuts, values, window.astype(float), shared, float(shares @ values), trend
        )
    assert chosen is not None
    return chosen


def widest_trend(spacings: Spacings) -> tuple[float, float]:
    """The trend over all the spacings, and its standard error."""
    window = np.diff(spacings.starts)
    fitted = _fit_trend(
        spacings.values,
        spacings.depths,
        spacings.starts,
        window,
        spacings.edge_depths,
        _TREND_PRIOR,
    )
    return fitted[3], fitted[4]


def lowest_spacings(sample: Sample, envelope: Envelope) -> Spacings:
    edge = envelope.edge
    bounds = _stretch_bounds(sample, edge)
    cuts = sample.x[bounds[1:-1]]
    edge_bounds = np.searchsorted(edge, bounds)
    edge_points, sizes = np.diff(edge_bounds), np.diff(bounds)
    above = sizes - edge_points
    share = -np.expm1(-_WINDOW_DEPTH * sample.n**-0.2)
    counts = np.minimum(_WINDOW_PER_EDGE_POINT * edge_points, np.ceil(share * above))
    counts = np.maximum(counts, FEWEST_SPACINGS)
    starts = np.concatenate(([0], np.cumsum(counts))).astype(np.intp)

    lowest = np.empty(starts[-1])
    for k, count in enumerate(np.diff(starts).tolist()):
        rows = slice(bounds[k], bounds[k + 1])
        heights = envelope.surface.at(sample.sites[rows])
        np.subtract(sample.y[rows], heights, out=heights)
        heights[edge[edge_bounds[k] : edge_bounds[k + 1]] - bounds[k]] = np.inf
        heights.partition(count - 1)
        lowest[starts[k] : starts[k + 1]] = np.sort(heights[:count])
    values, depths = _normalise(lowest, starts, above)
    if sample.model == "points":
        values = _swept_areas(sample, envelope, cuts, lowest, starts)
    edge_depths = EDGE_DEPTH * np.log(above / sizes)
    return Spacings(cuts, starts, values, depths, edge_points, edge_depths)


def _stretch_bounds(sample: Sample, edge: Indices) -> Indices:
    """Rows that split the sample into stretches, each with enough points on and off the edge."""
    step = max(_STRETCH_EDGE_POINTS, -(-edge.size // _MOST_STRETCHES))
    marks = np.arange(step, edge.size - step // 2, step)
    rows = np.searchsorted(sample.x, sample.x[(edge[marks - 1] + edge[marks] + 1) // 2])
    bounds, edge_before, above_before = [0], 0, 0
    for row, on_edge in zip(rows.tolist(), np.searchsorted(edge, rows).tolist(), strict=True):
        above = row - on_edge
        fewest_above = min(above - above_before, sample.n - edge.size - above)
        if fewest_above >= _STRETCH_SPACINGS and on_edge > edge_before:
            bounds.append(row)
            edge_before, above_before = on_edge, above
    return np.array([*bounds, sample.n])


def _swept_areas(
    sample: Sample, envelope: Envelope, cuts: Floats, lowest: Floats, starts: Indices
) -> Floats:
    """The area under the cap that the rising envelope sweeps from one point to the next."""
    ends = np.concatenate(([sample.low], cuts, [sample.high]))
    room = sample.cap - envelope.surface.at(sample.spread_sites(ends, _ROOM_SITES))
    room = np.sort(np.maximum(room, 0).reshape(-1, _ROOM_SITES), axis=1)
    areas = np.empty(lowest.size)
    for k, length in enumerate(np.diff(ends)):
        heights = np.concatenate(([0.0], lowest[starts[k] : starts[k + 1]]))
        # The highest point proves that there is room up to it, even where no site finds that.
        room[k, -1] = max(room[k, -1], heights[-1])
        filled = np.searchsorted(room[k], heights)
        swept = np.concatenate(([0.0], np.cumsum(room[k])))[filled]
        swept += heights * (_ROOM_SITES - filled)
        areas[starts[k] : starts[k + 1]] = np.diff(swept) * (length / _ROOM_SITES)
    return areas


@kernel
def _normalise(lowest: Floats, starts: Indices, above: Indices) -> tuple[Floats, Floats]:
    values, depths = np.empty(lowest.size), np.empty(lowest.size)
    for k in range(above.size):
        height = depth = 0.0
        for j in range(starts[k], starts[k + 1]):
            at_risk = above[k] - (j - starts[k])
            depth += 1 / at_risk
            values[j], depths[j] = at_risk * (lowest[j] - height), depth
            height = lowest[j]
    return values, depths


@kernel
def _fit_trend(
    values: Floats,
    depths: Floats,
    starts: Indices,
    window: Indices,
    edge_depths: Floats,
    prior: float,
) -> tuple[Floats, Floats, Floats, float, float]:
    """Maximum likelihood by Newton's method.

    Returns v at the edge, its relative errors from the trend and from a bend, and the trend with
    its standard error.
    """
    centres, levels = np.empty(window.size), np.empty(window.size)
    for k in range(window.size):
        centres[k] = depths[starts[k] : starts[k] + window[k]].mean()
    trend = information = 0.0
    for _ in range(30):
        information = 1 / prior**2
        score = -trend * information
        for k in range(window.size):
            total = first = second = 0.0
            for j in range(starts[k], starts[k] + window[k]):
                offset = depths[j] - centres[k]
                term = values[j] * np.exp(-trend * offset)
                total, first, second = (
                    total + term,
                    first + term * offset,
                    second + term * offset**2,
                )
            levels[k] = total / window[k]
            if total > 0:
                score += window[k] * first / total
                information += window[k] * (second / total - (first / total) ** 2)
        step = score / information
        if step * step * information < 1e-4:
            break
        trend += max(-1.0, min(1.0, step))
    lever = edge_depths - centres
    misfit = np.minimum(_BEND * max(1, trend * trend / 2) * (lever**2 - centres**2 / 3), 0.35)
    error = 1 / np.sqrt(information)
    return levels * np.exp(trend * lever), -lever * error, misfit, trend, error
