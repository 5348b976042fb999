"""Errors that come in bursts: finding how many rows depend on each other."""

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel

_FEWEST_CLUSTERS = 50
# The rank correlation that neither the search for breaks nor the formula minds.
_TOLERATED = 0.12
_CRITICAL_VALUE = 3.0
# Likeness that lasts this many times as long is curve that the pieces missed, and no burst.
# With no room for a lag this long, a sample is too small to tell bursts from bends.
_LEAST_ROOM = 3
_LASTING, _FADING = 8, 3
_LEAST_GROWTH = 0.06
_FEWEST_RESTLESS = 20
# Ten of twelve rows are among the highest 15% once in three million times by chance.
_BURST_ROWS, _BURST_HEIGHT = 12, 5
_LAGS_IN_PART, _ROWS_IN_PART, _PARTS, _LONGEST_PART = 32, 100, 10, 4096


def cluster_size(heights: Floats, at_least: int) -> int:
    """Twice the least lag at which heights are hardly alike, since adjacent clusters touch."""
    lag, most = max(at_least // 2, 1), heights.size // (2 * _FEWEST_CLUSTERS)
    if at_least == 1:
        likeness, noise = _likeness(heights, 1)
        # In a small sample, curve that the pieces missed passes that test, but it fades slowly.
        fades = _likeness(heights, 1, _FADING)[0] > _CRITICAL_VALUE * noise
        if most < _LEAST_ROOM or not fades or likeness <= max(_TOLERATED, _CRITICAL_VALUE * noise):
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
    ranks = np.empty(parts.shape)
    np.put_along_axis(ranks, parts.argsort(axis=1), np.linspace(-1, 1, length), axis=1)
    near, far = (3 * (ranks[:, k:] * ranks[:, :-k]).mean(axis=1) for k in (lag, lasting * lag))
    noise = 1 / np.sqrt(ranks.size)
    typical = min(near.mean(), np.median(near) + noise / 2)
    return float(typical - max(far.mean() - noise / 2, 0.0)), float(noise)


def has_no_white_noise(y: Floats) -> bool:
    """Whether rows are the more alike the nearer they lie, down to adjacent ones.

    Fourth differences remove a smooth curve, and leave independent errors the same size at every
    lag. A curve that swings quickly makes neighbours alike as bursts do, but fails this.
    """
    y = y[: _PARTS * _LONGEST_PART]
    near, far = (np.abs(_fourth_differences(y, lag)) for lag in (1, 2))
    cap = np.quantile(far, 0.75)
    ratio = np.minimum(far, cap).mean() / np.minimum(near, cap).mean()
    return bool(ratio > 1 + max(_LEAST_GROWTH, 2 / np.sqrt(y.size)))


def _fourth_differences(y: Floats, lag: int) -> Floats:
    for _ in range(4):
        y = y[lag:] - y[:-lag]
    return y


def neighbours_likeness(heights: Floats, lags: int = 1) -> float:
    """The mean rank correlation over the first lags."""
    heights = heights[: _PARTS * _LONGEST_PART]
    ranks = np.empty(heights.size)
    ranks[heights.argsort()] = np.linspace(-1, 1, heights.size)
    return float(3 * sum(ranks[k:] @ ranks[:-k] for k in range(1, lags + 1)) / lags / ranks.size)


def is_restless(heights: Floats) -> bool:
    """Whether neighbours are alike in this one stretch, as where the boundary swings unseen."""
    if not _FEWEST_RESTLESS <= heights.size <= _LONGEST_PART:
        return False
    return bool(
        neighbours_likeness(heights) > max(2 * _TOLERATED, _CRITICAL_VALUE / np.sqrt(heights.size))
    )


def burst_length(heights: Floats) -> int:
    """The longest short run of rows that are nearly all among the highest, and far up; or zero."""
    middle, high = np.quantile(heights[:: 1 + heights.size // _LONGEST_PART], [0.5, 0.85])
    totals = np.cumsum(heights > max(high, _BURST_HEIGHT * middle))
    is_inside = totals[_BURST_ROWS:] - totals[:-_BURST_ROWS] >= _BURST_ROWS - 2
    turns = np.flatnonzero(np.diff(is_inside, prepend=False, append=False))
    lengths = turns[1::2] - turns[::2] + _BURST_ROWS
    return int(lengths[lengths < heights.size / _PARTS].max(initial=0))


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
        lowest[k] = start + heights[start:stop].argmin()
    return lowest
