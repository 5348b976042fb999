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
from estimators.survey.descent import descent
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
    start: float
    end: float
    """The x of its first and last row."""
    floor: float
    level: float
    """The floor's height under it if it is an excursion, and if it is not."""
    rows_to_skip: slice
    """With its slopes. There are none unless it is taken for an excursion."""
    may_be_excursion: bool
    may_be_step: bool


def judged_stretches(
    sample: Sample, widths: Iterable[HighRuns], resolution: float, are_steps: bool = False
) -> tuple[list[HighStretch], Flags]:
    """Also which rows lie in excursions. `are_steps` says that the runs are the survey's."""
    found, is_skipped = [], np.zeros(sample.n, bool)
    for high in widths:
        for start, stop in high.runs:
            checkpoint()
            if stretch := _judged(sample, high, slice(start, stop), resolution, are_steps):
                found.append(stretch)
                is_skipped[stretch.rows_to_skip] = True
    return found, is_skipped


def outermost(stretches: list[HighStretch]) -> tuple[HighStretch, ...]:
    """Of nested stretches the widest, and of equal ones the last that was judged."""
    latest = {own[:2]: own for own in stretches}
    kept: list[HighStretch] = []
    for own in sorted(latest.values(), key=lambda own: (own.start, -own.end)):
        if (own.may_be_step or own.may_be_excursion) and (not kept or own.end > kept[-1].end):
            kept.append(own)
    return tuple(kept)


def _judged(
    sample: Sample, high: HighRuns, run: slice, resolution: float, are_steps: bool
) -> HighStretch | None:
    """None unless it stands far above the calm rows on both sides."""
    y, calm, own = sample.y, high.calm, sample.y[run]
    place = int(calm.searchsorted(run.start))
    sides = calm[max(place - _NEAR, 0) : place], calm[place : place + _NEAR]
    floor = max(quantile(y[side], 0.25) for side in sides if side.size)
    height, peak = quantile(own, 0.25) - floor, quantile(own, 0.75) - floor
    ends = [(run.start, run.start - 1), (run.stop - 1, run.stop)]
    jumps = np.array([y[inner] - y[outer] for inner, outer in ends if 0 <= outer < y.size])
    is_abrupt = jumps > 0.75 * height
    # Dependent errors often cross the threshold, but seldom go twice as far or make a step.
    is_plain = is_abrupt.any() if are_steps else peak >= 2 * high.threshold
    around = [y[calm[max(place - k, 0) : place + k]] for k in (_NEAR, own.size + _WIDE)]
    if 2 * height < high.threshold or not is_plain or not (usual := max(map(_scatter, around))):
        return None

    can_be_step = bool(is_abrupt.all()) and own.size >= SHORTEST_RUN
    inside, scale = _scatter(own), max(usual, resolution / 4)
    noisy = _noisiness(own, inside, jumps, scale, around[0] if can_be_step else None)
    # Rounded rows can be equal by chance, so they get half a step more than they show.
    shown = inside + resolution / own.size / 2
    quiet = max(_QUIET * usual, _QUIET_FOR_HEIGHT * height) / shown if shown else np.inf
    # How far beyond either threshold it lies, and about the standard error of that.
    beyond, error = math.log(max(noisy, quiet)), 1 / math.sqrt(own.size + 1)
    rows = _with_slopes(y, run, high.threshold) if noisy > max(quiet, 1) else run
    # Noise that takes most of the sample to come down is the floor's own course.
    is_skipped = quiet > 1 or (noisy > 1 and 2 * (rows.stop - rows.start) <= y.size)
    return HighStretch(
        start=sample.x.item(run.start),
        end=sample.x.item(run.stop - 1),
        floor=floor,
        level=float(own.min()),
        rows_to_skip=rows if is_skipped else slice(0, 0),
        may_be_excursion=beyond > -error and 2 * own.size <= y.size,
        # Real noise changes in time, so the longer a stretch the likelier it is the floor.
        may_be_step=can_be_step and beyond < error + own.size / y.size,
    )


def _noisiness(
    own: Floats, inside: float, jumps: Floats, scale: float, beside_step: Floats | None
) -> float:
    """Above 1 for an excursion. `beside_step` has the nearest calm rows, if this may be a step."""
    ratio = inside / scale
    if beside_step is not None and own.size >= 2 * _NEAR:
        # Under many spikes, the lower rows alone show the floor's noise.
        usual = max(_scatter(_lower_half(beside_step)), scale / _NOISY)
        ratio = min(ratio, _scatter(_lower_half(own)) / usual)
    in_and_out = 2 * float(np.minimum(jumps / scale, _LARGEST_STEP).mean())
    return (max(ratio, 1) * (own.size - 1) + in_and_out) / (own.size + 1) / _NOISY


def _scatter(y: Floats) -> float:
    """The mean of the smaller half of the steps between near neighbours, which spikes hardly move.
    Where those are all ties, it is the mean of all."""
    steps = np.sort(np.abs(np.concatenate([y[lag:] - y[:-lag] for lag in _LAGS])))
    return float(steps[: steps.size // 2 + 1].mean() or steps.mean() / 3) if steps.size else 0.0


def _with_slopes(y: Floats, run: slice, threshold: float) -> slice:
    before, after = (
        descent(side, y[run], threshold) for side in (y[: run.start][::-1], y[run.stop :])
    )
    return slice(run.start - before, run.stop + after)


def _lower_half(y: Floats) -> Floats:
    return y[y <= quantile(y, 0.5)]
