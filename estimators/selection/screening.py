"""Which rows count, and where the boundary breaks: the survey, applied as the options allow."""

from bisect import bisect_left
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Self, TypeVar

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.records import changed
from estimators.edge.knowledge import first_guess
from estimators.errors import InsufficientDataError, InvalidInputError
from estimators.options import Options
from estimators.results import Excursion
from estimators.sample.preparation import on_own_range, restricted
from estimators.sample.rounding import material_step, with_resolution
from estimators.sample.sample import Sample
from estimators.sample.segments import check_inside, with_breaks
from estimators.selection.calm_rows import across_excursion, calm_rows, stretches_of_rows
from estimators.selection.method import is_nothing_given
from estimators.survey.copies import copied_rows
from estimators.survey.excursions import HighStretch
from estimators.survey.floor import Jump, Survey, survey
from estimators.survey.marks import marked_rows
from estimators.survey.thinning import even_runs, rows_to_fit

_NONE = np.empty(0, np.intp)
_FEWEST_CLUSTERS = 4
_Stretch = TypeVar("_Stretch", HighStretch, Excursion)


@dataclass(frozen=True)
class Screened:
    sent: Sample
    """All the caller's rows."""
    whole: Sample
    """The rows to be averaged over, with the breaks. Like the next, it is not yet rounded."""
    surveyed: Sample
    """Those less the copies and the excursions."""
    used: Sample
    """And less the stray rows."""
    fitted: Sample
    """The rows that the envelope rests on."""
    runs: Indices
    """For each fitted row, the first of the rows that it stands in for; then the number of all.
    Empty where each stands for itself."""
    step: float
    """To which y is rounded."""
    survey: Survey | None = None
    sets_aside: bool = False
    is_cluster_size_given: bool = False
    jumps: tuple[Jump, ...] = ()
    """The breaks that were found."""
    heights: Floats = field(default_factory=lambda: np.empty(0))
    """Of the fitted rows above the survey's pieces."""
    cluster_size: int = 1
    follows_excursions: bool = False
    """Whether there are any that the curve was asked to follow, however short."""
    high_stretches: tuple[HighStretch, ...] = ()
    excursions: tuple[Excursion, ...] = ()
    marks: Indices = field(default_factory=_NONE.copy)
    copies: Indices = field(default_factory=_NONE.copy)
    strays: Indices = field(default_factory=_NONE.copy)
    """These three were left out, and go by the caller's row numbers."""

    def for_segment(self, k: int) -> Self:
        """With only the found breaks at this segment's two ends, and its own high stretches."""
        breaks = self.whole.breaks
        low, high = breaks[k - 1] if k else -np.inf, breaks[k] if k < breaks.size else np.inf
        return changed(
            self,
            jumps=self.jumps[max(k - 1, 0) : k + 1],
            high_stretches=_overlapping(self.high_stretches, low, high),
            excursions=_overlapping(self.excursions, low, high),
        )


def screen(sample: Sample, options: Options) -> Screened:
    is_open = is_nothing_given(options)
    outliers = options.get("outliers", "set_aside" if is_open else "keep")
    sets_aside, drops_marks = outliers == "set_aside", options.get("marks", outliers) == "set_aside"
    is_series = sample.model == "regression" and sample.dimensions == 1
    size = options.get("cluster_size", None if is_open and is_series else 1)
    _check_cluster_size(sample, size, options)
    if "breaks" in options:
        check_inside(sample, options["breaks"])

    whole, marks = _without(sample, marked_rows(sample).nonzero()[0] if drops_marks else _NONE)
    whole, stale, copies = _without_copies(whole) if size is None else (whole, _NONE, _NONE)
    if whole.n < sample.n and is_series and "domain" not in options:
        whole = on_own_range(whole)
    seen = _without(whole, stale)[0]
    step = options.get("resolution")
    step = material_step(seen, lambda: first_guess(seen, options)) if step is None else step
    skips = is_series and options.get("excursions", "skip" if is_open else "follow") == "skip"
    if not (is_open or sets_aside or skips or size != 1):
        seen = _with_given_breaks(seen, options)
        plain = Screened(sample, seen, seen, seen, seen, _NONE, step, marks=marks)
        return changed(plain, is_cluster_size_given="cluster_size" in options)

    def surveyed(rows: Sample) -> tuple[Sample, Survey]:
        rows = _with_given_breaks(rows, options)
        finds_breaks = is_open and "breaks" not in options and options["method"] == "auto"
        return rows, survey(with_resolution(rows, step), finds_breaks, size)

    follows = is_series and is_open and not skips and bool(stretches_of_rows(seen, step)[1].any())
    calm = calm_rows(seen, step, skips, options.get("breaks", np.empty(0)), surveyed)
    seen, found = calm.sample, calm.survey
    kept = np.delete(np.arange(whole.n), stale)[~calm.is_skipped]
    if jumps := tuple(across_excursion(jump, seen, whole, kept) for jump in found.jumps):
        seen = with_breaks(seen, np.array([jump.x for jump in jumps]))
    strays = found.strays if sets_aside else _NONE
    rows = rows_to_fit(seen, found, strays, is_open and is_series)
    used = _without(seen, strays)[0]
    whole = seen if whole.n == seen.n else changed(whole, breaks=seen.breaks, corners=seen.corners)
    return Screened(
        sent=sample,
        whole=whole,
        surveyed=seen,
        used=used,
        fitted=used if rows.size == used.n else restricted(seen, rows),
        runs=_NONE if rows.size == whole.n else even_runs(kept[rows], whole.segment_rows),
        step=step,
        survey=found,
        sets_aside=sets_aside,
        is_cluster_size_given="cluster_size" in options,
        jumps=jumps,
        heights=found.heights if rows.size == seen.n else found.heights[rows],
        cluster_size=found.cluster_size,
        follows_excursions=follows,
        high_stretches=calm.stretches,
        excursions=calm.excursions,
        marks=marks,
        copies=copies,
        strays=seen.callers_rows(strays),
    )


def _overlapping(stretches: tuple[_Stretch, ...], low: float, high: float) -> tuple[_Stretch, ...]:
    first = bisect_left(stretches, low, key=attrgetter("end"))
    return stretches[first : bisect_left(stretches, high, key=attrgetter("start"))]


def _with_given_breaks(sample: Sample, options: Options) -> Sample:
    return with_breaks(sample, options["breaks"]) if "breaks" in options else sample


def _check_cluster_size(sample: Sample, size: int | None, options: Options) -> None:
    if size is None or size == 1:
        return
    if "rate" in options:
        raise InvalidInputError(
            "cluster_size", "the lowest rows of clusters have another rate; omit rate, or this"
        )
    if sample.n < _FEWEST_CLUSTERS * size:
        raise InsufficientDataError(
            "cluster_size", f"leaves under {_FEWEST_CLUSTERS} clusters; lower it, or send more rows"
        )


def _without(sample: Sample, rows: Indices) -> tuple[Sample, Indices]:
    if not rows.size:
        return sample, rows
    return restricted(sample, np.delete(np.arange(sample.n), rows)), sample.callers_rows(rows)


def _without_copies(sample: Sample) -> tuple[Sample, Indices, Indices]:
    """A stale reading still marks a place to average at. A block that came twice does not.

    Returns the rows to average over, the stale ones among them, and the caller's copied rows.
    """
    copies = copied_rows(sample.y)
    if copies.are_adjacent:
        return sample, copies.rows, sample.callers_rows(copies.rows)
    sample, dropped = _without(sample, copies.rows)
    return sample, _NONE, dropped
