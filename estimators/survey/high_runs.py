"""Runs of rows that stand out from the morphological opening of a series, at every width."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Flags, Floats, Indices
from estimators.common.checkpoints import checkpoint
from estimators.common.ranks import quantile

# A high row lies this many spreads above the median, as one exponential error in 60 does. The
# spread is from the 10% quantile to the median.
_HIGH = 6
# The chance that independent errors make a run of high rows: anywhere, and at one end. There, a run
# would pull the curve up with no rows beyond it to say otherwise.
_FALSE_RUN, _FALSE_END = 0.001, 0.015
_NARROWEST, _PROBED = 64, 4096
_SHORTEST, _FEWEST_CALM = 3, 5


class HighRuns(NamedTuple):
    """As one width of the opening sees them."""

    runs: list[list[int]]
    calm: Indices
    """The rows that are not high."""
    threshold: float
    """How far a high row lies above a usual one."""


def runs_of_rows(y: Floats, resolution: float) -> Iterator[HighRuns]:
    """From narrow to wide, so that a burst on a raised floor is found before that floor."""
    yield from _runs_at_ceiling(y, resolution)
    for opening in openings(y):
        heights = y - opening
        if not (above := heights[heights > 0]).size:  # constant rows have no spread to show
            continue
        median, threshold = _median_and_threshold(above, resolution)
        is_high = heights > median + threshold
        runs = runs_of(is_high)
        lengths = runs[:, 1] - runs[:, 0]
        share = (lengths.sum() - lengths + 1) / (y.size - lengths + 1)
        is_at_end = (runs[:, 0] == 0) | (runs[:, 1] == y.size)
        allowed = np.where(is_at_end, _FALSE_END, _FALSE_RUN / y.size)
        # One run that is too long for independent errors shows that high rows come together.
        if threshold and (is_unlikely := (share**lengths < allowed) & (lengths > 1)).any():
            chosen = runs[is_unlikely | (lengths >= _SHORTEST)]
            yield HighRuns(chosen.tolist(), np.flatnonzero(~is_high), threshold)


def _runs_at_ceiling(y: Floats, resolution: float) -> Iterator[HighRuns]:
    """Timeouts repeat the highest value. They can be most of the rows, which hides them below."""
    calm = np.flatnonzero(is_calm := y < y.max())
    if _FEWEST_CALM <= calm.size < y.size / 2:
        runs = runs_of(~is_calm)
        threshold = _median_and_threshold(y[calm], resolution)[1]
        yield HighRuns(runs[runs[:, 1] - runs[:, 0] >= _SHORTEST].tolist(), calm, threshold)


def runs_of_floor(floor: Floats, heights: Floats, resolution: float) -> Iterator[HighRuns]:
    """Where a fitted floor stands out. This needs no majority of calm rows."""
    for opening in openings(floor):
        rises = floor - opening
        threshold = _median_and_threshold(heights[rises <= np.median(rises)], resolution)[1]
        if threshold and (is_high := rises > threshold).any():
            yield HighRuns(runs_of(is_high).tolist(), np.flatnonzero(~is_high), threshold)


def _median_and_threshold(heights: Floats, resolution: float) -> tuple[float, float]:
    probe = heights[:: 1 + heights.size // _PROBED].copy()
    median = quantile(probe, 0.5)
    return median, _HIGH * max(median - quantile(probe, 0.1), resolution)


def openings(y: Floats) -> Iterator[Floats]:
    """The highest level that a window of rows holds up. The widest has 3/4 of the rows."""
    width, minima, widest = 1, y, 3 * y.size // 4
    while width < widest:
        wider = min(max(4 * width, _NARROWEST), widest)
        minima, width = _slid(np.minimum, minima, width, wider), wider
        edge = np.full(width - 1, -np.inf)
        yield _slid(np.maximum, np.concatenate((edge, minima, edge)), 1, width)


def _slid(extreme: np.ufunc, values: Floats, width: int, wider: int) -> Floats:
    """From the extremes of all windows of one width to those of a wider one, by doubling."""
    while width < wider:
        checkpoint()
        shift = min(width, wider - width)
        values, width = extreme(values[:-shift], values[shift:]), width + shift
    return values


def runs_of(flags: Flags) -> Indices:
    """The start and the stop of each run of true flags."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
