"""Whether a high stretch is a move of the floor, or an excursion above it.

A floor that moves takes its noise along. Warm-up, busy spells and queues have far more scatter, and
timeouts have none.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Flags, Floats, Indices
from estimators.common.checkpoints import checked
from estimators.common.compiled import kernel
from estimators.common.ranks import at_rank, least, quantile
from estimators.survey.descent import descent
from estimators.survey.opening import HighRuns
from estimators.survey.plain_step import edge_and_spread
from estimators.survey.rows import SHORTEST_PIECE

# The baseline rows to each side that give the floor's level, and those that give its scatter.
_NEAR, _WIDE = 32, 512
# In thresholds for a high row: how far a stretch's upper and lower quartiles lie above the floor.
_PEAK, _BULK = 2.0, 0.5
# In the floor's own scatter: where an excursion begins, and the most that the steps in and out
# count for. With those two, a stretch of seven rows or fewer cannot pass for a floor.
_NOISY, _LARGEST_STEP = 2.5, 7.5
# Timeouts have under this share of the floor's scatter, or of their own height.
_QUIET, _QUIET_FOR_HEIGHT = 0.1, 1 / 5000


class HighStretch(NamedTuple):
    start: float
    end: float
    """The x of its first and last row."""
    floor: float
    level: float
    """The floor's height under it if it is an excursion, and if it is not."""
    may_be_excursion: bool
    may_be_step: bool


def classified_stretches(
    x: Floats, y: Floats, widths: Iterable[HighRuns], resolution: float, are_steps: bool = False
) -> tuple[list[HighStretch], Flags]:
    """Also which rows lie in excursions. `are_steps` says that the runs are the survey's."""
    found, is_skipped = [], np.zeros(y.size, bool)
    for runs, baseline, threshold in widths:
        for start, stop in checked(runs.tolist()):
            floor = _floor_if_high(y, start, stop, baseline, threshold, are_steps)
            if floor < np.inf:
                first, last, *kinds = _classified(
                    y, start, stop, baseline, floor, threshold, resolution
                )
                is_skipped[first:last] = True
                found.append(
                    HighStretch(
                        x.item(start), x.item(stop - 1), floor, least(y[start:stop]), *kinds
                    )
                )
    return found, is_skipped


def outermost(stretches: list[HighStretch]) -> tuple[HighStretch, ...]:
    """Of nested stretches the widest, and of equal ones the last that was found."""
    latest = {own[:2]: own for own in stretches}
    kept: list[HighStretch] = []
    for own in sorted(latest.values(), key=lambda own: (own.start, -own.end)):
        if (own.may_be_step or own.may_be_excursion) and (not kept or own.end > kept[-1].end):
            kept.append(own)
    return tuple(kept)


@kernel
def _floor_if_high(
    y: Floats, start: int, stop: int, baseline: Indices, threshold: float, are_steps: bool
) -> float:
    """The higher side's, if these rows stand far above both; else infinite."""
    place, floor = int(np.searchsorted(baseline, start)), -np.inf
    for side in baseline[max(place - _NEAR, 0) : place], baseline[place : place + _NEAR]:
        floor = max(floor, quantile(y[side], 0.25)) if side.size else floor
    height = quantile(y[start:stop], 0.25) - floor
    # Dependent errors often cross the threshold, but seldom go twice as far or make a step.
    if are_steps:
        is_plain = max(_steps_in(y, start, stop)) > 0.75 * height
    else:
        is_plain = quantile(y[start:stop], 0.75) - floor >= _PEAK * threshold
    return floor if is_plain and height >= _BULK * threshold else np.inf


@kernel
def _classified(
    y: Floats,
    start: int,
    stop: int,
    baseline: Indices,
    floor: float,
    threshold: float,
    resolution: float,
) -> tuple[int, int, bool, bool]:
    """The rows to skip, if any; and whether it may be an excursion, and a step."""
    own, place = y[start:stop], int(np.searchsorted(baseline, start))
    usual = 0.0
    for reach in _NEAR, own.size + _WIDE:  # real noise changes in time
        usual = max(usual, _scatter(y[baseline[max(place - reach, 0) : place + reach]]))
    if not usual:
        return 0, 0, False, False
    inside, scale = _scatter(own), max(usual, resolution / 4)
    height, (into, out) = quantile(own, 0.25) - floor, _steps_in(y, start, stop)
    in_and_out = min(into / scale, _LARGEST_STEP) + min(out / scale, _LARGEST_STEP)
    can_be_step, ratio = (
        min(into, out) > 0.75 * height and own.size >= SHORTEST_PIECE,
        inside / scale,
    )
    if can_be_step and own.size >= 2 * _NEAR:
        # Under many spikes, the lower rows alone show the floor's noise.
        beside = _scatter(_lower_half(y[baseline[max(place - _NEAR, 0) : place + _NEAR]]))
        ratio = min(ratio, _scatter(_lower_half(own)) / max(beside, scale / _NOISY))
    noisy = (max(ratio, 1.0) * (own.size - 1) + in_and_out) / (own.size + 1) / _NOISY
    quiet = _quietness(inside, own.size, usual, height, resolution)
    first, last = start, stop
    if noisy > max(quiet, 1.0):
        first -= descent(y, start, stop, -1, threshold)
        last += descent(y, start, stop, 1, threshold)
    # Noise that takes most of the sample to come down is the floor's own course.
    if not (quiet > 1 or (noisy > 1 and 2 * (last - first) <= y.size)):
        first = last
    # How far beyond either threshold it lies, and about the standard error of that.
    beyond, error = math.log(max(noisy, quiet)), 1 / math.sqrt(own.size + 1)
    return first, last, beyond > -error and 2 * own.size <= y.size, can_be_step and beyond < error


@kernel
def has_noise_of(own: Floats, floor: Floats, height: float, resolution: float) -> bool:
    """Whether a few high rows may have the floor's noise, as their lower half shows it."""
    spread, usual = edge_and_spread(own)[1], max(edge_and_spread(floor)[1], resolution)
    is_noisy = spread > _NOISY * usual * math.exp(1 / math.sqrt(own.size))
    return not (
        is_noisy or _quietness(_scatter(own), own.size, _scatter(floor), height, resolution) > 1
    )


@kernel
def _quietness(inside: float, rows: int, usual: float, height: float, resolution: float) -> float:
    """Over 1 for timeouts."""
    # Rounded rows can be equal by chance, so they get half a step more than they show.
    shown = inside + resolution / rows / 2
    return max(_QUIET * usual, _QUIET_FOR_HEIGHT * height) / shown if shown else np.inf


@kernel
def _lower_half(y: Floats) -> Floats:
    return y[y <= quantile(y, 0.5)]


@kernel
def _steps_in(y: Floats, start: int, stop: int) -> tuple[float, float]:
    """From the row before, and from the row after. At an end of the sample, the other twice."""
    before, after = y[start] - y[max(start - 1, 0)], y[stop - 1] - y[min(stop, y.size - 1)]
    return before if start else after, after if stop < y.size else before


@kernel
def _scatter(y: Floats) -> float:
    """The mean of the smaller half of the steps to the next three rows, which spikes hardly move.
    Where those are all ties, it is a third of the mean of all."""
    steps, count, total = np.empty(3 * y.size), 0, 0.0
    for lag in range(1, 4):
        for i in range(y.size - lag):
            steps[count] = abs(y[i + lag] - y[i])
            count, total = count + 1, total + steps[count]
    if total == 0:
        return 0.0
    bound, smaller, ties = at_rank(steps[:count], count // 2), 0.0, count // 2 + 1
    for i in range(count):
        is_smaller = steps[i] < bound
        smaller, ties = smaller + (steps[i] if is_smaller else 0.0), ties - (1 if is_smaller else 0)
    return (smaller + ties * bound) / (count // 2 + 1) if bound else total / count / 3
