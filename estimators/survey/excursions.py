"""Whether a high stretch is a move of the floor, or an excursion above it.

A floor that moves takes its noise along. Warm-up, busy spells and queues have far more scatter, and
timeouts have none.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Flags, Floats
from estimators.common.checkpoints import checkpoint
from estimators.common.ranks import quantile
from estimators.sample.sample import Sample
from estimators.survey.high_runs import HighRuns
from estimators.survey.voids import SHORTEST_RUN

# The calm rows to each side that a stretch is compared with.
_NEAR, _WIDE = 32, 512
# In the floor's own scatter: where an excursion begins, and the most that the steps in and out
# count for. With those two, a stretch of seven rows or fewer cannot pass for a floor.
_NOISY, _LARGEST_STEP = 2.5, 7.5
# Timeouts have under this share of the floor's scatter, or of their own height.
_QUIET, _QUIET_FOR_HEIGHT = 0.1, 1 / 5000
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


def judged_stretches(
    sample: Sample, widths: Iterable[HighRuns], resolution: float, are_steps: bool = False
) -> tuple[list[HighStretch], Flags]:
    """Also which rows lie in excursions. `are_steps` says that the runs are the survey's."""
    y, found, is_skipped = sample.y, [], np.zeros(sample.n, bool)
    for high in widths:
        for start, stop in high.runs:
            checkpoint()
            if not is_skipped[start:stop].all():
                if not (stretch := _judged(sample, high, (start, stop), resolution, are_steps)):
                    continue
                found.append(stretch)
                if not stretch.is_excursion:
                    continue
            own = y[start:stop]
            start -= _descent(y[:start][::-1], own, high.threshold)
            stop += _descent(y[stop:], own, high.threshold)
            # What takes most of the sample to come down is the floor's own course.
            if 2 * (stop - start) <= y.size:
                is_skipped[start:stop] = True
    return found, is_skipped


def outermost(stretches: list[HighStretch]) -> tuple[HighStretch, ...]:
    """Of nested stretches the widest, and of equal ones the last that was judged."""
    latest = {own[:2]: own for own in stretches}
    kept: list[HighStretch] = []
    for own in sorted(latest.values(), key=lambda own: (own.first, -own.last)):
        if (own.may_be_step or own.may_be_excursion) and (not kept or own.last > kept[-1].last):
            kept.append(own)
    return tuple(kept)


def _judged(
    sample: Sample, high: HighRuns, run: tuple[int, int], resolution: float, are_steps: bool
) -> HighStretch | None:
    """None unless it stands far above the calm rows on both sides."""
    (start, stop), y, calm = run, sample.y, high.calm
    own, place = y[start:stop], int(calm.searchsorted(start))
    sides = calm[max(place - _NEAR, 0) : place], calm[place : place + _NEAR]
    floor = max(quantile(y[side], 0.25) for side in sides if side.size)
    height, peak = quantile(own, 0.25) - floor, quantile(own, 0.75) - floor
    jumps = [y[start] - y[start - 1]] if start else []
    jumps += [y[stop - 1] - y[stop]] if stop < y.size else []
    is_abrupt = [bool(jump > 0.75 * height) for jump in jumps]
    # Dependent errors often cross the threshold, but seldom go twice as far or make a step.
    is_plain = any(is_abrupt) if are_steps else peak >= 2 * high.threshold
    if 2 * height < high.threshold or not is_plain:
        return None
    around = [y[calm[max(place - k, 0) : place + k]] for k in (_NEAR, own.size + _WIDE)]
    if not (usual := max(map(_scatter, around))):
        return None

    inside, scale = _scatter(own), max(usual, resolution / 4)
    ratio = inside / scale
    if all(is_abrupt) and own.size >= 2 * _NEAR:  # under many spikes, the lower rows show the floor
        lower = _scatter(_lower_half(own)) / max(_scatter(_lower_half(around[0])), scale / _NOISY)
        ratio = min(ratio, lower)
    in_and_out = 2 * np.minimum(np.divide(jumps, scale), _LARGEST_STEP).mean()
    noisy = (max(ratio, 1) * (own.size - 1) + in_and_out) / (own.size + 1) / _NOISY
    # Rounded rows can be equal by chance, so they get one step more than they show.
    shown = inside + resolution / own.size / 2
    quiet = max(_QUIET * usual, _QUIET_FOR_HEIGHT * height) / shown if shown else np.inf
    # How far beyond either threshold it lies, and about the standard error of that.
    beyond, error = math.log(max(noisy, quiet)), 1 / math.sqrt(own.size + 1)
    can_be_step = all(is_abrupt) and own.size >= SHORTEST_RUN
    return HighStretch(
        first=sample.x.item(start),
        last=sample.x.item(stop - 1),
        floor=floor,
        level=float(own.min()),
        is_excursion=beyond > 0,
        may_be_excursion=beyond > -error and 2 * own.size <= y.size,
        # Real noise changes in time, so the longer a stretch the likelier it is the floor.
        may_be_step=can_be_step and beyond < error + own.size / y.size,
    )


def _scatter(y: Floats) -> float:
    """The mean of the smaller half of the steps between near neighbours, which spikes hardly move.
    Where those are all ties, it is the mean of all."""
    steps = np.sort(np.abs(np.concatenate([y[lag:] - y[:-lag] for lag in _LAGS])))
    return float(steps[: steps.size // 2 + 1].mean() or steps.mean() / 3) if steps.size else 0.0


def _lower_half(y: Floats) -> Floats:
    return y[y <= quantile(y, 0.5)]


def _descent(y: Floats, excursion: Floats, threshold: float) -> int:
    """The rows that it takes to come down, until no new low follows. Zero if it ends abruptly."""
    # The more of its own rows are low, the slower it comes down.
    pause = max(2 * int(np.count_nonzero(excursion < excursion.min() + 2 * threshold)), 8)
    lows = np.minimum.accumulate(y[: 3 * max(pause, excursion.size)])
    is_step_down = -np.diff(lows) > threshold + 2 * _scatter(excursion)
    lows = lows[: np.append(is_step_down, True).argmax() + 1]
    if lows.size < 2:
        return 0
    pause = min(pause, lows.size - 1)
    bottom = int(np.append(lows[pause:] == lows[:-pause], True).argmax())
    last = lows[min(bottom + pause, lows.size - 1)]
    floor = quantile(y[bottom : bottom + pause].copy(), 0.5)
    if quantile(y[:5].copy(), 0.5) - floor <= (quantile(excursion, 0.25) - floor) / 8:
        return 0
    return int(np.argmax(lows <= last + threshold / 20))
