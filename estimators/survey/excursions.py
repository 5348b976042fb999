"""High stretches, and whether each is a move of the floor or an excursion above it.

A floor that moves takes its noise along. Warm-up, busy spells and queues have far more scatter, and
timeouts have none. High stretches stand out from the morphological opening of y, at every width.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Flags, Floats, Indices
from estimators.common.checkpoints import checkpoint
from estimators.common.ranks import quantile
from estimators.survey.voids import SHORTEST_RUN

# A high row lies this many spreads above the median, as one exponential error in 60 does. The
# spread is from the 10% quantile to the median. A quarter of a high stretch lies twice as far up.
_HIGH = 6
# The chance that independent errors make a run of high rows: anywhere, and at one end. There, a run
# would pull the curve up with no rows beyond it to say otherwise.
_FALSE_RUN, _FALSE_END = 0.001, 0.015
_NARROWEST, _PROBED = 64, 4096
# The calm rows to each side that a stretch is compared with.
_NEAR, _WIDE = 32, 512
# In the floor's own scatter: the most that one step counts for, and where an excursion begins. The
# steps in and out count too, so that seven rows or fewer cannot pass for a floor.
_LARGEST_STEP, _NOISY = 7.0, 2.5
# Timeouts have under this share of the floor's scatter, or of their own height.
_QUIET, _QUIET_FOR_HEIGHT = 0.1, 1 / 2000
_SHORTEST = 3
_LAGS = (1, 2, 3)


class HighStretch(NamedTuple):
    first: float
    last: float
    """The x of its first and last row."""
    floor: float
    level: float
    """The floor's height under it if it is an excursion, and if it is not."""
    is_excursion: bool
    may_be_excursion: bool
    may_be_step: bool


class _Rows(NamedTuple):
    """As one width of the opening sees them."""

    x: Floats
    y: Floats
    resolution: float
    high: float
    """How far a high row lies above the median one."""
    calm: Indices
    """The rows that are not high."""


def high_stretches(x: Floats, y: Floats, resolution: float) -> tuple[list[HighStretch], Flags]:
    """Also the rows in excursions. It goes from narrow to wide, so that a burst on a raised floor
    is found before that floor."""
    found: dict[tuple[int, int], HighStretch] = {}
    is_skipped = np.zeros(y.size, bool)
    for opening in _openings(y):
        heights = y - opening
        probe = heights[:: 1 + y.size // _PROBED].copy()
        median = quantile(probe, 0.5)
        high = _HIGH * max(median - quantile(probe, 0.1), resolution)
        is_high = heights > median + high
        if not (high and (runs := _high_runs(is_high))):
            continue
        rows = _Rows(x, y, resolution, high, np.flatnonzero(~is_high))
        for start, stop in runs:
            checkpoint()
            is_excursion = bool(is_skipped[start:stop].all())
            if not is_excursion and (stretch := _judged(rows, start, stop)):
                found[start, stop], is_excursion = stretch, stretch.is_excursion
            own = _with_slopes(y, start, stop) if is_excursion else slice(0, 0)
            # What takes most of the sample to come down is the floor's own course.
            if 2 * (own.stop - own.start) <= y.size:
                is_skipped[own] = True
    return _outermost(list(found.values())), is_skipped


def _outermost(stretches: list[HighStretch]) -> list[HighStretch]:
    """Those that leave room for doubt, and of nested ones the widest."""
    kept: list[HighStretch] = []
    for own in sorted(stretches, key=lambda own: (own.first, -own.last)):
        if (own.may_be_step or own.may_be_excursion) and (not kept or own.last > kept[-1].last):
            kept.append(own)
    return kept


def _openings(y: Floats) -> Iterator[Floats]:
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


def _high_runs(is_high: Flags) -> list[list[int]]:
    """None unless one is too long for independent errors, given how many other rows are high."""
    n, runs = is_high.size, runs_of(is_high)
    lengths = runs[:, 1] - runs[:, 0]
    allowed = np.where((runs % n == 0).any(axis=1), _FALSE_END, _FALSE_RUN / n)
    share = (lengths.sum() - lengths + 1) / (n - lengths + 1)
    is_unlikely = (share**lengths < allowed) & (lengths > 1)
    return runs[is_unlikely | (lengths >= _SHORTEST)].tolist() if is_unlikely.any() else []


def _judged(rows: _Rows, start: int, stop: int) -> HighStretch | None:
    """None if it does not stand out from the calm rows on both sides."""
    y, own, place = rows.y, rows.y[start:stop], int(rows.calm.searchsorted(start))
    before, after = rows.calm[max(place - _NEAR, 0) : place], rows.calm[place : place + _NEAR]
    floor = max(quantile(y[side], 0.25) for side in (before, after) if side.size)
    height = quantile(own, 0.25) - floor
    if height < rows.high / 2 or quantile(own, 0.75) < floor + 2 * rows.high:
        return None
    reaches = (_NEAR, own.size + _WIDE)
    if not (calm := max(_scatter(y[rows.calm[max(place - k, 0) : place + k]]) for k in reaches)):
        return None
    jumps = [y[start] - y[start - 1]] if start else []
    jumps += [y[stop - 1] - y[stop]] if stop < y.size else []
    is_abrupt, scale = bool(min(jumps) > 0.75 * height), max(calm, rows.resolution / 2)
    inside = _scatter(own)
    in_and_out = 2 * np.minimum(jumps, _LARGEST_STEP * scale).mean()
    noisy = (inside * (own.size - 1) + in_and_out) / (own.size + 1) / (_NOISY * scale)
    # Rounded rows can be equal by chance, so they get one step more than they show.
    shown = inside + rows.resolution / own.size
    quiet = max(_QUIET * calm, _QUIET_FOR_HEIGHT * height) / shown if shown else np.inf
    # How far beyond either threshold it lies, and about the standard error of that.
    beyond, error = math.log(max(noisy, quiet)), 1 / math.sqrt(own.size + 1)
    return HighStretch(
        first=float(rows.x[start]),
        last=float(rows.x[stop - 1]),
        floor=floor,
        level=float(own.min()),
        is_excursion=beyond > 0,
        may_be_excursion=beyond > -error,
        may_be_step=beyond < error and is_abrupt and own.size >= SHORTEST_RUN,
    )


def _scatter(y: Floats) -> float:
    """The median step between near neighbours. Where most are ties, the mean."""
    steps = np.abs(np.concatenate([y[lag:] - y[:-lag] for lag in _LAGS]))
    return (quantile(steps, 0.5) or float(steps.mean())) if steps.size else 0.0


def _with_slopes(y: Floats, start: int, stop: int) -> slice:
    rows = stop - start
    return slice(start - _descent(y[:start][::-1], rows), stop + _descent(y[stop:], rows))


def _descent(y: Floats, rows: int) -> int:
    """The rows that an excursion of this length takes to come down: until no new low follows."""
    pause = max(rows // 2, 8)
    lows = np.minimum.accumulate(y[: 6 * pause])
    if lows.size <= pause:
        return 0
    bottom = int(np.append(lows[pause:-1] == lows[: -pause - 1], True).argmax())
    return bottom if y[:5].min() > quantile(y[bottom : bottom + pause].copy(), 0.5) else 0


def runs_of(flags: Flags) -> Indices:
    """The start and the stop of each run of true flags."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
