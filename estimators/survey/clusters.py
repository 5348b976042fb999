"""Errors that come in bursts: declustering by blocks, with a length from the autocorrelation."""

from functools import cache, partial

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.common.ranks import lowest_place, quantile
from estimators.survey.autocorrelation import CRITICAL_VALUE, TOLERATED, of_parts

FEWEST_CLUSTERS = 50
# With no room for a lag of three, a sample is too small to tell bursts from bends.
FEWEST_FOR_CLUSTERS = 3 * 2 * FEWEST_CLUSTERS
# Autocorrelation that lasts this many times as long is curve that the pieces missed.
_LASTING = 8
# Many small steps make fourth differences grow by less than this, however long the sample.
_LEAST_GROWTH = 0.06
# Rows are ranked within parts, so that a slow change of spread does not count.
_PARTS, _SHORTEST_PART, _LONGEST_PART = 10, 100, 1024


def cluster_size(heights: Floats, at_least: int) -> int:
    """Twice the least lag at which heights are hardly alike, since adjacent clusters touch."""
    orders = cache(partial(_orders_in_parts, heights))
    usual = max(min(heights.size // _PARTS, _LONGEST_PART), _SHORTEST_PART)

    def excess(lag: int, far_lag: int) -> tuple[float, float]:
        """The autocorrelation beyond what lasts, and its noise under independence."""
        order = orders(min(max(4 * _LASTING * lag, usual), heights.size))
        near, far, noise = of_parts(order, lag), of_parts(order, far_lag), order.size**-0.5
        # It has to show in most parts, since a step that was missed makes neighbours alike too.
        typical = min(near.sum() / near.size, quantile(near, 0.5) + noise / 2)
        return typical - max(far.sum() / far.size - noise / 2, 0.0), noise

    lag, most = max(at_least // 2, 1), heights.size // (2 * FEWEST_CLUSTERS)
    if at_least == 1:
        # Bursts fade within three rows, and curve that the pieces missed does not.
        fading, noise = excess(1, 3)
        if fading <= CRITICAL_VALUE * noise or excess(1, _LASTING)[0] <= TOLERATED:
            return 1
    while lag < most and excess(lag, _LASTING * lag)[0] > TOLERATED:
        lag += max(1, lag // 3)
    return 2 * min(lag, most)


def _orders_in_parts(heights: Floats, length: int) -> Indices:
    parts = heights[: heights.size - heights.size % length].reshape(-1, length)
    return parts[:: -(-len(parts) // (2 * _PARTS))].argsort(axis=1)


def is_rough_noise(y: Floats) -> bool:
    """Whether the variogram of fourth differences still grows from lag 1 to lag 2.

    They remove a smooth curve, and leave independent errors the same size at every lag. So a curve
    that swings quickly fails this, although it makes neighbours alike as bursts do.
    """
    y = y[: 4 * _PARTS * _LONGEST_PART]
    near, far = (np.abs(_fourth_differences(y, lag)) for lag in (1, 2))
    cap = quantile(far, 0.75)
    growth = np.minimum(far, cap).mean() / np.minimum(near, cap).mean() - 1
    return bool(growth > max(_LEAST_GROWTH, 2 / np.sqrt(y.size)))


def _fourth_differences(y: Floats, lag: int) -> Floats:
    for _ in range(4):
        y = y[lag:] - y[:-lag]
    return y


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
