"""Leaving out the excursions, and what their gaps mean for the breaks."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Flags, Floats, Indices
from estimators.common.records import changed
from estimators.results import Excursion
from estimators.sample.preparation import restricted
from estimators.sample.rounding import with_resolution
from estimators.sample.sample import Sample
from estimators.survey.excursions import HighStretch, judged_stretches, outermost
from estimators.survey.floor import Jump, Survey
from estimators.survey.high_runs import runs_of, runs_of_floor, runs_of_rows

# From a sample to that sample with the breaks that were given, and its survey.
Surveyor = Callable[[Sample], tuple[Sample, Survey]]


class Calm(NamedTuple):
    """A sample's rows outside its excursions, and their survey."""

    sample: Sample
    survey: Survey
    is_skipped: Flags
    stretches: tuple[HighStretch, ...]
    excursions: tuple[Excursion, ...]


def calm_rows(sample: Sample, step: float, skips: bool, breaks: Floats, surveyor: Surveyor) -> Calm:
    """The rows are searched for excursions, and then any high steps that the survey made."""
    if not skips:
        return Calm(*surveyor(sample), np.zeros(sample.n, bool), (), ())
    stretches, is_skipped = stretches_of_rows(sample, step)
    _spare_whole_segments(is_skipped, sample.x.searchsorted(breaks))
    calm, found = surveyor(_without(sample, is_skipped))
    if found.jumps:
        floor = with_resolution(calm, step).y - found.heights
        widths = runs_of_floor(floor, found.heights, step)
        more, is_more = judged_stretches(calm, widths, step, are_steps=True)
        stretches += more
        if is_more.any():
            is_skipped[np.flatnonzero(~is_skipped)[is_more]] = True
            calm, found = surveyor(_without(sample, is_skipped))
    return Calm(calm, found, is_skipped, outermost(stretches), _described(sample.x, is_skipped))


def stretches_of_rows(sample: Sample, step: float) -> tuple[list[HighStretch], Flags]:
    return judged_stretches(sample, runs_of_rows(sample.y, step), step)


def _spare_whole_segments(is_skipped: Flags, cuts: Indices) -> None:
    """Between breaks that the caller gave, high rows are all that there is of the floor."""
    for segment in np.split(is_skipped, cuts):
        segment &= not segment.all()


def _without(sample: Sample, is_skipped: Flags) -> Sample:
    if not is_skipped.any():
        return sample
    ends = np.ravel([(own.start, own.end) for own in _described(sample.x, is_skipped)])
    return changed(restricted(sample, np.flatnonzero(~is_skipped)), excursion_ends=ends)


def _described(x: Floats, is_skipped: Flags) -> tuple[Excursion, ...]:
    runs = runs_of(is_skipped).tolist()
    return tuple(Excursion(x.item(start), x.item(stop - 1), stop - start) for start, stop in runs)


def across_excursion(jump: Jump, seen: Sample, whole: Sample, kept: Indices) -> Jump:
    """A break in an excursion lies where neighbours differ by about the jump, or else anywhere.

    `kept` says which of the whole's rows were seen.
    """
    if seen.excursion_ends.searchsorted(jump.x) % 2 == 0:
        return jump
    after = int(seen.x.searchsorted(jump.x))
    first, last = kept[after - 1 : after + 1].tolist()
    misfits = np.abs(np.diff(whole.y[first : last + 1]) / jump.rise - 1)
    places, best = np.flatnonzero(misfits < 0.5), int(misfits.argmin())
    if not places.size:
        places, best = np.arange(misfits.size), misfits.size // 2
    spread = math.hypot(jump.doubt.root_mean_square, math.sqrt(np.mean((places - best) ** 2)))
    x = max(whole.x.item(first + 1 + best), math.nextafter(whole.x.item(first), math.inf))
    return Jump(x, jump.rise, jump.doubt._replace(root_mean_square=spread))
