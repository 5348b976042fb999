"""Errors that come in bursts: finding how many rows depend on each other."""

import math

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.common.ranks import lowest_place, quantile

_FEWEST_CLUSTERS = 50
# The rank correlation that neither the search for breaks nor the formula minds.
_TOLERATED = 0.12
_CRITICAL_VALUE = 3.0
# Likeness that lasts this many times as long is curve that the pieces missed, and no burst.
# With no room for a lag this long, a sample is too small to tell bursts from bends.
FEWEST_FOR_BURSTS = 3 * 2 * _FEWEST_CLUSTERS
_LASTING, _FADING = 8, 3
_LEAST_GROWTH = 0.06
_FEWEST_RESTLESS = 20
_LAGS_IN_PART, _ROWS_IN_PART, _PARTS, _LONGEST_PART = 32, 100, 10, 4096


def cluster_size(heights: Floats, at_least: int) -> int:
    """Twice the least lag at which heights are hardly alike, since adjacent clusters touch."""
    lag, most = max(at_least // 2, 1), heights.size // (2 * _FEWEST_CLUSTERS)
    if at_least == 1:
        likeness, noise = _likeness(heights, 1)
        if likeness <= max(_TOLERATED, _CRITICAL_VALUE * noise):
            return 1
        # In a small sample, curve that the pieces missed passes that test, but it fades slowly.
        if _likeness(heights, 1, _FADING)[0] <= _CRITICAL_VALUE * noise:
            return 1
    while lag < most and _likeness(heights, lag)[0] > _TOLERATED:
        lag += max(1, lag // 3)
    return 2 * min(lag, most)


def _likeness(heights: Floats, lag: int, lasting: int = _LASTING) -> tuple[float, float]:
    """The rank correlation at this lag beyond what lasts, and its noise under independence.

    It has to show in most parts of the sample, since a rough stretch makes neighbours alike too.
    """
    tenth = min(heights.size // _PARTS, _LONGEST_PART)
    length = min(max(_LAGS_IN_PART * lag, _ROWS_IN_PART, tenth), heights.size)
    parts = heights[: heights.size - heights.size % length].reshape(-1, length)
    parts = parts[:: -(-len(parts) // (2 * _PARTS))]
    order = parts.argsort(axis=1)
    near, far = (_rank_products(order, k) / (length - k) for k in (lag, lasting * lag))
    noise = parts.size**-0.5
    typical = min(near.sum() / near.size, quantile(near, 0.5) + noise / 2)
    return float(typical - max(far.sum() / far.size - noise / 2, 0.0)), noise


@kernel
def _rank_products(orders: Indices, lag: int) -> Floats:
    """For each part, the sum of products at this lag, of ranks with mean 0 and variance 1."""
    parts, length = orders.shape
    ranks, sums = np.empty(length), np.zeros(parts)
    for part in range(parts):
        for rank in range(length):
            ranks[orders[part, rank]] = 2 * rank / (length - 1) - 1
        total = 0.0
        for i in range(length - lag):
            total += ranks[i] * ranks[i + lag]
        sums[part] = 3 * total
    return sums


def has_no_white_noise(y: Floats) -> bool:
    """Whether rows are the more alike the nearer they lie, down to adjacent ones.

    Fourth differences remove a smooth curve, and leave independent errors the same size at every
    lag. A curve that swings quickly makes neighbours alike as bursts do, but fails this.
    """
    y = y[: _PARTS * _LONGEST_PART]
    near, far = (np.abs(_fourth_differences(y, lag)) for lag in (1, 2))
    cap = quantile(far, 0.75)
    ratio = np.minimum(far, cap).mean() / np.minimum(near, cap).mean()
    return bool(ratio > 1 + max(_LEAST_GROWTH, 2 / np.sqrt(y.size)))


def _fourth_differences(y: Floats, lag: int) -> Floats:
    for _ in range(4):
        y = y[lag:] - y[:-lag]
    return y


def neighbours_likeness(heights: Floats, lags: int = 1) -> float:
    """The mean rank correlation over the first lags."""
    order = heights[None, : _PARTS * _LONGEST_PART].argsort()
    return float(sum(_rank_products(order, k)[0] for k in range(1, lags + 1)) / lags / order.size)


def is_restless(heights: Floats) -> bool:
    """Whether neighbours are alike in this one stretch, as where the boundary swings unseen."""
    if not _FEWEST_RESTLESS <= heights.size <= _LONGEST_PART:
        return False
    return neighbours_likeness(heights) > max(
        2 * _TOLERATED, _CRITICAL_VALUE / math.sqrt(heights.size)
    )


def cluster_starts(bounds: Indices, size: int) -> Indices:
    """Each segment in equal clusters of about this size, and in two or more."""
    rows = np.diff(bounds)
    counts = np.minimum(np.maximum(np.rint(rows / size).astype(np.intp), 2), rows)
    segment = np.repeat(np.arange(rows.size), counts)
    position = np.arange(segment.size) - (np.cumsum(counts) - counts)[segment]
    return np.asarray(bounds[segment] + position * rows[segment] // counts[segment])


@kernel
def lowest_of_each(heights: Floats, starts: Indices) -> Indices:
    lowest = np.empty(starts.size, np.intp)
    for k, start in enumerate(starts):
        stop = starts[k + 1] if k + 1 < starts.size else heights.size
        lowest[k] = start + lowest_place(heights[start:stop])
    return lowest
