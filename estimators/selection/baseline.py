"""The rows outside the excursions, and what the gaps mean for the breaks."""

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
from estimators.survey.excursions import HighStretch, classified_stretches, outermost
from estimators.survey.opening import runs_of, runs_of_floor, runs_of_rows
from estimators.survey.segmentation import Break, Survey

# From a sample to that sample with the breaks that were given, and its survey.
Surveyor = Callable[[Sample], tuple[Sample, Survey]]


class Baseline(NamedTuple):
    """A sample's rows outside its excursions, and their survey."""

    sample: Sample
    survey: Survey
    is_skipped: Flags | None = None
    stretches: tuple[HighStretch, ...] = ()
    excursions: tuple[Excursion, ...] = ()


def baseline_of(
    sample: Sample, step: float, given_breaks: Floats | None, surveyor: Surveyor
) -> Baseline:
    """The rows are searched for excursions, and then any high steps that the survey made."""
    stretches, is_skipped = stretches_of_rows(sample, step)
    _keep_whole_segments(is_skipped, sample.x, given_breaks)
    rest, found = surveyor(_without(sample, is_skipped) if stretches else sample)
    if found.breaks:
        widths = runs_of_floor(with_resolution(rest, step).y - found.heights, found.heights, step)
        more, is_more = classified_stretches(rest.x, rest.y, widths, step, are_steps=True)
        stretches += more
        if is_more.any():
            is_skipped[np.flatnonzero(~is_skipped)[is_more]] = True
            _keep_whole_segments(is_skipped, sample.x, given_breaks)
            rest, found = surveyor(_without(sample, is_skipped))
    if not stretches:
        return Baseline(rest, found)
    runs = runs_of(is_skipped).tolist()
    excursions = tuple(Excursion(sample.x.item(a), sample.x.item(b - 1), b - a) for a, b in runs)
    return Baseline(rest, found, is_skipped, outermost(stretches), excursions)


def _keep_whole_segments(is_skipped: Flags, x: Floats, given_breaks: Floats | None) -> None:
    """Between two given breaks, high rows are all that there is of the floor."""
    if given_breaks is not None:
        for segment in np.split(is_skipped, x.searchsorted(given_breaks)):
            segment &= not segment.all()


def stretches_of_rows(sample: Sample, step: float) -> tuple[list[HighStretch], Flags]:
    return classified_stretches(sample.x, sample.y, runs_of_rows(sample.y, step), step)


def _without(sample: Sample, is_skipped: Flags) -> Sample:
    if not is_skipped.any():
        return sample
    ends = sample.x[runs_of(is_skipped) - np.arange(2)].ravel()
    return changed(restricted(sample, np.flatnonzero(~is_skipped)), excursion_ends=ends)


def across_excursion(found: Break, surveyed: Sample, whole: Sample, kept: Indices) -> Break:
    """A break in an excursion lies where neighbours differ by about its rise, or else anywhere.

    `kept` says which of the whole's rows were surveyed.
    """
    if surveyed.excursion_ends.searchsorted(found.x) % 2 == 0:
        return found
    after = int(surveyed.x.searchsorted(found.x))
    first, last = kept[after - 1 : after + 1].tolist()
    misfits = np.abs(np.diff(whole.y[first : last + 1]) / found.rise - 1)
    places, best = np.flatnonzero(misfits < 0.5), int(misfits.argmin())
    if not places.size:
        places, best = np.arange(misfits.size), misfits.size // 2
    x = max(whole.x.item(first + 1 + best), math.nextafter(whole.x.item(first), math.inf))
    spread = math.hypot(found.error.root_mean_square, math.sqrt(np.mean((places - best) ** 2)))
    return Break(x, found.rise, found.error._replace(root_mean_square=spread))
