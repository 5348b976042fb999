"""Runs of rows that stand out from the morphological opening of a series (its top-hat transform).

The opening is the highest level that a whole window of rows holds up. It touches the series at its
anchors, the rows that are lowest in some window, and between two it keeps the higher one's level.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Flags, Floats, Indices
from estimators.common.checkpoints import checkpoint
from estimators.common.compiled import kernel
from estimators.common.ranks import at_rank, count_below, quantile

# A high row lies this many spreads above the median, as one exponential error in 60 does. The
# spread is from the 10% quantile to the median.
_HIGH = 6
# The chance that independent errors make a run of high rows: anywhere, and at one end. There, a run
# would pull the curve up with no rows beyond it to say otherwise.
_FALSE_RUN, _FALSE_END = 0.001, 0.015
_NARROWEST, _PROBED = 64, 4096
_SHORTEST = 3


class HighRuns(NamedTuple):
    """As one width of the opening sees them."""

    runs: Indices
    """The start and the stop of each."""
    baseline: Indices
    """The rows that are not high."""
    threshold: float
    """How far a high row lies above a usual one."""


def runs_of_rows(y: Floats, resolution: float) -> Iterator[HighRuns]:
    """From narrow to wide, so that a burst on a raised floor is found before that floor."""
    yield from _runs_at_ceiling(y, resolution)
    for anchors in anchors_by_width(y):
        is_high, threshold, is_level = _high_rows(y, anchors, resolution)
        if threshold and (runs := _unlikely_runs(is_high)).size:
            yield HighRuns(runs, np.flatnonzero(~is_high), threshold)
        if is_level:  # wider windows would show the same
            return


def _runs_at_ceiling(y: Floats, resolution: float) -> Iterator[HighRuns]:
    """Timeouts repeat one value. Where they are most of the rows, no opening shows them."""
    usual = at_rank(probe := y[:: 1 + y.size // _NARROWEST].copy(), probe.size // 2)
    # Under five other rows show no spread.
    if 2 * np.count_nonzero(y == usual) > y.size and count_below(y, usual) >= 5:
        runs, baseline = runs_of(y >= usual), np.flatnonzero(y < usual)
        threshold = _median_and_threshold(y[baseline], resolution)[1]
        yield HighRuns(runs[runs[:, 1] - runs[:, 0] >= _SHORTEST], baseline, threshold)


def runs_of_floor(floor: Floats, heights: Floats, resolution: float) -> Iterator[HighRuns]:
    """Where a fitted floor stands out. This needs no majority of baseline rows."""
    probe = slice(None, None, 1 + floor.size // _PROBED)
    for anchors in anchors_by_width(floor):
        rises = above_opening(floor, anchors)
        is_low = rises[probe] <= quantile(rises[probe].copy(), 0.5)
        threshold = _median_and_threshold(heights[probe][is_low], resolution)[1]
        if threshold and (is_high := rises > threshold).any():
            yield HighRuns(runs_of(is_high), np.flatnonzero(~is_high), threshold)


def anchors_by_width(y: Floats) -> Iterator[Indices]:
    """For windows that grow fourfold, up to three quarters of the rows."""
    width, widest = 1, 3 * y.size // 4
    anchors, widths = _anchors(y, max(min(_NARROWEST, widest), 1))
    while width < widest:
        checkpoint()
        width = min(max(4 * width, _NARROWEST), widest)
        yield anchors[widths >= width]


@kernel
def _anchors(y: Floats, narrowest: int) -> tuple[Indices, Indices]:
    """With the widest window in which each is lowest, by the stack of nearest smaller values."""
    rows = _records(y, narrowest)
    stack, starts = np.empty(rows.size, np.intp), np.empty(rows.size, np.intp)
    widths = np.empty(rows.size, np.intp)
    size = 0
    for k in range(rows.size + 1):
        row, level = (rows[k], y[rows[k]]) if k < rows.size else (y.size, -np.inf)
        while size and y[rows[stack[size - 1]]] > level:
            size -= 1
            widths[stack[size]] = row - starts[size]
        if k < rows.size:
            is_tied = size > 0 and y[rows[stack[size - 1]]] == level
            starts[size] = starts[size - 1] if is_tied else rows[stack[size - 1]] + 1 if size else 0
            stack[size], size = k, size + 1
    count = 0
    for k in range(rows.size):
        rows[count], widths[count] = rows[k], widths[k]
        count += widths[k] >= narrowest
    return rows[:count], widths[:count]


@kernel
def _records(y: Floats, block: int) -> Indices:
    """The record lows from either end of each block. No other row anchors or ends such a window."""
    rows, is_record, count = np.empty(y.size + 1, np.intp), np.empty(block, np.bool_), 0
    for start in range(0, y.size, block):
        own, lowest = y[start : start + block], np.inf
        for i in range(own.size - 1, -1, -1):
            is_record[i], lowest = own[i] <= lowest, min(lowest, own[i])
        lowest = np.inf
        for i in range(own.size):
            rows[np.uintp(count)] = start + i
            count += is_record[i] | (own[i] <= lowest)
            lowest = min(lowest, own[i])
    return rows[:count]


def above_opening(y: Floats, anchors: Indices) -> Floats:
    bounds, levels = _opening(y, anchors)
    return np.maximum(y - levels.repeat(np.diff(bounds)), 0.0)


@kernel
def _opening(y: Floats, anchors: Indices) -> tuple[Indices, Floats]:
    """The rows at which its steps start and the last ends, and their levels.

    An anchor counts to the step after it, and may lie under that.
    """
    bounds, levels = np.zeros(anchors.size + 2, np.intp), np.empty(anchors.size + 1)
    for k in range(levels.size):
        bounds[k + 1] = anchors[k] if k < anchors.size else y.size
        levels[k] = max(y[anchors[max(k - 1, 0)]], y[anchors[min(k, anchors.size - 1)]])
    return bounds, levels


@kernel
def _high_rows(y: Floats, anchors: Indices, resolution: float) -> tuple[Flags, float, bool]:
    """Also the threshold, and whether the opening is level to within a spread."""
    (bounds, levels), is_high = _opening(y, anchors), np.zeros(y.size, np.bool_)
    probe, count, k = np.empty(_PROBED), 0, 0
    for row in range(0, y.size, 1 + y.size // _PROBED):
        while bounds[k + 1] <= row:
            k += 1
        probe[count] = y[row] - levels[k]
        count += probe[count] > 0
    if count == 0:  # constant rows have no spread to show
        return is_high, 0.0, False
    median, threshold = _median_and_threshold(probe[:count], resolution)
    for k, level in enumerate(levels):
        own, flags = y[bounds[k] : bounds[k + 1]], is_high[bounds[k] :]
        for i in range(own.size):
            flags[i] = own[i] - level > median + threshold
    lowest, highest = np.inf, -np.inf
    for row in anchors:
        lowest, highest = min(lowest, y[row]), max(highest, y[row])
    return is_high, threshold, highest - lowest < threshold / _HIGH


@kernel
def _median_and_threshold(heights: Floats, resolution: float) -> tuple[float, float]:
    median = quantile(heights, 0.5)
    return median, _HIGH * max(median - quantile(heights, 0.1), resolution)


@kernel
def _unlikely_runs(is_high: Flags) -> Indices:
    """One run that is too long for independent errors shows that high rows come together. Then
    short runs count too."""
    runs, n, high_rows = runs_of(is_high), is_high.size, 0
    for k in range(len(runs)):
        high_rows += runs[k, 1] - runs[k, 0]
    count, is_any_unlikely = 0, False
    for k in range(len(runs)):
        start, stop = runs[k, 0], runs[k, 1]
        length, allowed = stop - start, _FALSE_END if start == 0 or stop == n else _FALSE_RUN / n
        chance = ((high_rows - length + 1) / (n - length + 1)) ** length if length > 1 else 1.0
        is_unlikely = chance < allowed
        runs[count, 0], runs[count, 1] = start, stop
        count += is_unlikely or length >= _SHORTEST
        is_any_unlikely |= is_unlikely
    return runs[: count if is_any_unlikely else 0]


@kernel
def runs_of(flags: Flags) -> Indices:
    """The start and the stop of each run of true flags."""
    ends, count, previous = np.empty(flags.size + 2, np.intp), 0, False
    for row in range(flags.size):
        ends[np.uintp(count)] = row
        count += flags[row] != previous
        previous = flags[row]
    ends[count] = flags.size
    return ends[: count + count % 2].copy().reshape(-1, 2)
