"""Estimating the rate or intensity from the observations above an envelope."""

import math

import numpy as np

from estimators.common.arrays import Floats, Indices, chunks
from estimators.common.compiled import kernel
from estimators.edge.rate import RATE_NAMES, InverseRate
from estimators.edge.spacings import (
    DEPTHS,
    EDGE_DEPTHS,
    FEWEST_SPACINGS,
    SHARES,
    VALUES,
    Spacings,
    lowest_spacings,
)
from estimators.envelopes.envelope import Envelope
from estimators.errors import InsufficientDataError
from estimators.sample.sample import Sample
from estimators.targets.functionals import plain_mean

_NEAREST = 1.5
_WINDOW_HALVINGS = 3
_WINDOW_CRITICAL_VALUE = 3.0
# The trend's prior standard deviation, which only matters beside a handful of spacings.
_TREND_PRIOR = 2.0
# No law is known to follow the line. Until the spacings show otherwise, allow for a square term
# of about this size, and a larger one where the line is steep.
_BEND = 0.6
# What a fit has for each stretch: v at the edge, the spacings that it rests on, and its relative
# error from the trend, without and with a bend.
_V, _TAKEN, _ERROR, _BENT_ERROR = range(4)


def homogeneous_rate(sample: Sample, envelope: Envelope) -> InverseRate:
    """Exactly unbiased for v where the errors are exponential, or the intensity is constant."""
    above = sample.n - envelope.edge.size
    if above == 0 and sample.resolution:  # the errors hide within a step of the rounding
        height = sample.resolution / 2
        return InverseRate.constant(height * sample.exposure / sample.n, spacings=2)
    if above == 0:
        name = RATE_NAMES[sample.model]
        remedy = "use fewer inputs" if sample.is_frontier else "assume a smoother boundary"
        raise InsufficientDataError(
            name,
            f"cannot be estimated, because all {sample.n} observation(s) lie on the envelope; "
            f"give {name}, send more data, or {remedy}",
        )
    if sample.model == "regression":
        heights = (sample.y[p] - envelope.surface.at(sample.sites[p]) for p in chunks(sample.n))
        total = sum(float(np.maximum(part, 0).sum()) for part in heights)
        return InverseRate.constant(total / above, above)
    tolerance = 0.1 * (sample.cap - sample.y_min) / np.sqrt(above)
    room = sample.cap - plain_mean(sample).plug_in(envelope, tolerance).value[0]
    # A cap above the last point adds one spacing that no point ends.
    spacings = above + (sample.cap > sample.y_max)
    return InverseRate.constant(room * sample.length / spacings, spacings)


def local_rate(sample: Sample, envelope: Envelope) -> InverseRate:
    """Fit log v = level of the stretch + trend * depth, and read it off at the edge points.

    That line is exact for exponential, uniform and Pareto errors. For others, the window of
    spacings is halved until it agrees with every narrower one.
    """
    edge_points = envelope.edge.size
    if edge_points == 0 or sample.n - edge_points < FEWEST_SPACINGS:
        return homogeneous_rate(sample, envelope)
    # Heights that are mostly rounding show the cells' shape, not the errors' trend.
    prior = 0.3 if sample.resolution > 0 and edge_points > sample.n / 2 else _TREND_PRIOR
    return fit_spacings(lowest_spacings(sample, envelope), prior, _WINDOW_HALVINGS)[0]


def nearest_rate(sample: Sample, envelope: Envelope) -> InverseRate:
    """The mean of the lowest spacings, which is exact for exponential errors. For others, their
    number balances its bias against its noise."""
    edge_points = envelope.edge.size
    if edge_points == 0 or sample.n - edge_points < FEWEST_SPACINGS:
        return homogeneous_rate(sample, envelope)
    wanted = min(_NEAREST * sample.n ** (2 / 3), sample.n / 2)
    s = lowest_spacings(sample, envelope, math.ceil(wanted / edge_points))
    counts = np.diff(s.starts).astype(float)
    values = np.add.reduceat(s.own[VALUES], s.starts[:-1]) / counts
    typical = float(s.stretches[SHARES] @ values)
    return InverseRate(s.cuts, values, counts, np.zeros(values.size), typical)


def fit_spacings(
    s: Spacings, prior: float = _TREND_PRIOR, halvings: int = 0, may_bend: bool = True
) -> tuple[InverseRate, float]:
    """From a window that is halved this many times at most. Also the trend's standard error."""
    fit, trend, error, typical = _fit_in_window(*s, prior, halvings)
    shared_error = fit[_BENT_ERROR if may_bend else _ERROR]
    return InverseRate(s.cuts, fit[_V], fit[_TAKEN], shared_error, typical, trend), error


@kernel
def _fit_in_window(
    starts: Indices, spacings: Floats, stretches: Floats, prior: float, most_halvings: int
) -> tuple[Floats, float, float, float]:
    """What `_fit_trend` gives, and the mean of v."""
    values, depths, shares = spacings[VALUES], spacings[DEPTHS], stretches[SHARES]
    levels, variances = np.empty(most_halvings + 1), np.empty(most_halvings + 1)
    window, tried, narrowest = np.empty(shares.size, np.intp), 0, starts[-1]
    for k in range(shares.size):
        narrowest = min(narrowest, starts[k + 1] - starts[k])
    # The first window replaces this. From Python 3.12 on, numba needs it bound before the loop.
    chosen = np.empty((4, 0)), 0.0, 0.0, 0.0
    for halvings in range(most_halvings, -1, -1):
        if halvings and narrowest >> halvings < FEWEST_SPACINGS:
            continue
        for k in range(shares.size):
            window[k] = (starts[k + 1] - starts[k]) >> halvings
        fit, trend, error = _fit_trend(
            values, depths, starts, window, stretches[EDGE_DEPTHS], prior
        )
        level = own = shared = typical = 0.0
        for k in range(window.size):
            # The logarithm of a mean of m spacings is too low by 1 / (2 m).
            level += shares[k] * (np.log(fit[_V, k]) + 0.5 / window[k])
            own, shared = own + shares[k] ** 2 / window[k], shared + shares[k] * fit[_ERROR, k]
            typical += shares[k] * fit[_V, k]
        levels[tried], variances[tried], agrees = level, own + shared**2, True
        for narrow in range(tried):
            spread = max(variances[narrow] - variances[tried], variances[narrow] / 4)
            if (level - levels[narrow]) ** 2 > _WINDOW_CRITICAL_VALUE**2 * spread:
                agrees = False
        if not agrees:
            break
        chosen, tried = (fit, trend, error, typical), tried + 1
    return chosen


@kernel
def _fit_trend(
    values: Floats,
    depths: Floats,
    starts: Indices,
    window: Indices,
    edge_depths: Floats,
    prior: float,
) -> tuple[Floats, float, float]:
    """Maximum likelihood by Newton's method: the fit, and the trend with its standard error."""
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
                total += term
                first += term * offset
                second += term * offset**2
            levels[k] = total / window[k]
            if total > 0:
                score += window[k] * first / total
                information += window[k] * (second / total - (first / total) ** 2)
        step = score / information
        if step * step * information < 1e-4:
            break
        trend += max(-1.0, min(1.0, step))
    error, fit = 1 / np.sqrt(information), np.empty((4, window.size))
    bend = _bend(values, depths, starts, window, centres, levels, trend)
    for k in range(window.size):
        lever = centres[k] - edge_depths[k]
        misfit = bend * (lever**2 - centres[k] ** 2 / 3)
        fit[_V, k], fit[_TAKEN, k] = levels[k] * np.exp(-trend * lever), window[k]
        fit[_ERROR, k] = lever * error
        fit[_BENT_ERROR, k] = np.hypot(lever * error, min(misfit, 0.35))
    return fit, trend, error


@kernel
def _bend(
    values: Floats,
    depths: Floats,
    starts: Indices,
    window: Indices,
    centres: Floats,
    levels: Floats,
    trend: float,
) -> float:
    """The root mean square of the square term that the line leaves out, given the spacings."""
    score = aa = ab = bb = 0.0
    for k in range(window.size):
        own, mean_square = depths[starts[k] : starts[k] + window[k]], 0.0
        for depth in own:
            mean_square += (depth - centres[k]) ** 2 / own.size
        for j, depth in enumerate(own):
            a = depth - centres[k]
            b = a * a - mean_square
            aa, ab, bb = aa + a * a, ab + a * b, bb + b * b
            if levels[k] > 0:
                score += b * values[starts[k] + j] * np.exp(-trend * a) / levels[k]
    expected = _BEND * max(1, trend * trend / 2)
    variance = 1 / (1 / expected**2 + bb - ab * ab / aa)
    return float(np.sqrt(variance + (variance * score) ** 2))
