"""Which rows count, and where the boundary breaks: the survey, applied as the options allow."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.records import cached_property, changed
from estimators.edge.knowledge import first_guess
from estimators.errors import InsufficientDataError, InvalidInputError
from estimators.options import Options
from estimators.results import Excursion
from estimators.sample.preparation import on_own_range, on_own_sizes, restricted
from estimators.sample.rounding import material_step, with_resolution
from estimators.sample.sample import Sample
from estimators.sample.segments import check_inside, with_breaks
from estimators.selection.baseline import Baseline, across_excursion, baseline_of, stretches_of_rows
from estimators.selection.method import is_nothing_given, names_frontier
from estimators.survey.duplicates import duplicate_rows
from estimators.survey.excursions import HighStretch
from estimators.survey.segmentation import Break, Survey, survey
from estimators.survey.sentinels import EVERY_FIRM_MARKED, marked_firms, sentinel_rows
from estimators.survey.thinning import even_runs, rows_to_fit

_NONE = np.empty(0, np.intp)
_FEWEST_CLUSTERS = 4


@dataclass(frozen=True)
class Screened:
    """Each sample field is part of the one before, and none is rounded yet."""

    sent: Sample
    whole: Sample
    """Less the sentinels: the rows to be averaged over, with the breaks."""
    surveyed: Sample
    """Less the duplicates and the excursions."""
    fitted: Sample
    """Those that the envelope rests on."""
    step: float
    """To which y is rounded."""
    is_cluster_size_given: bool
    sentinels: Indices
    marked_inputs: Indices
    """Firms with a mark in an input. If sentinels are dropped, these are among them."""
    duplicates: Indices
    """These three go by the caller's row numbers."""
    runs: Indices = field(default_factory=_NONE.copy)
    """The first of the rows whose weight each fitted row carries, and the number of all. Empty if
    all are fitted."""
    survey: Survey | None = None
    heights: Floats = field(default_factory=lambda: np.empty(0))
    """Of the fitted rows above the survey's pieces."""
    sets_aside: bool = False
    """Whether the survey's outliers are left out."""
    found_breaks: tuple[Break, ...] = ()
    high_stretches: tuple[HighStretch, ...] = ()
    excursions: tuple[Excursion, ...] = ()
    follows_excursions: bool = False
    """Whether there are any that the curve was asked to follow, however short."""

    @property
    def cluster_size(self) -> int:
        return self.survey.cluster_size if self.survey else 1

    @property
    def outliers(self) -> Indices:
        """Those that were set aside, by the caller's row numbers."""
        return (
            self.surveyed.callers_rows(self.survey.outliers)
            if self.survey and self.sets_aside
            else _NONE
        )

    @cached_property
    def used(self) -> Sample:
        """The surveyed rows less those outliers."""
        if not (self.survey and self.outliers.size):
            return self.surveyed
        if self.fitted.n == self.surveyed.n - self.outliers.size:
            return self.fitted
        return _without(self.surveyed, self.survey.outliers)

    @cached_property
    def dithered(self) -> Sample:
        """The used rows, each spread within its rounding."""
        return with_resolution(self.used, self.step)


class _Steps(NamedTuple):
    """Which steps the options ask for."""

    drops_sentinels: bool
    skips_excursions: bool
    sets_aside: bool
    finds_breaks: bool
    cluster_size: int | None
    """None if it is to be found, and duplicates with it."""
    is_default: bool
    is_scalar_default: bool
    """The default for a regression with scalar x."""

    @classmethod
    def of(cls, sample: Sample, options: Options) -> Self:
        is_default = is_nothing_given(options)
        is_scalar = sample.model == "regression" and sample.dimensions == 1
        outliers = options.get("outliers", "set_aside" if is_default else "keep")
        excursions = options.get("excursions", "skip" if is_default else "follow")
        return cls(
            drops_sentinels=options.get("marks", outliers) == "set_aside",
            skips_excursions=is_scalar and excursions == "skip",
            sets_aside=outliers == "set_aside",
            finds_breaks=is_default and "breaks" not in options and options["method"] == "auto",
            cluster_size=options.get("cluster_size", None if is_default and is_scalar else 1),
            is_default=is_default,
            is_scalar_default=is_default and is_scalar,
        )

    @property
    def need_survey(self) -> bool:
        return self.is_default or self.sets_aside or self.skips_excursions or self.cluster_size != 1


def screen(sample: Sample, options: Options, known_breaks: Sequence[float] = ()) -> Screened:
    """Unlike the option `breaks`, known breaks do not end the search for others."""
    steps = _Steps.of(sample, options)
    if known_breaks:
        options = {**options, "breaks": np.sort(known_breaks)}
    _check_cluster_size(sample, steps.cluster_size, options)
    if "breaks" in options:
        check_inside(sample, options["breaks"])

    are_firms = sample.model == "regression" and names_frontier(options)
    marked = np.flatnonzero(marked_firms(sample.sites)) if are_firms else _NONE
    sentinels = sentinel_rows(sample) if steps.drops_sentinels else _NONE
    if steps.drops_sentinels and marked.size:
        sentinels = np.union1d(sentinels, marked)
        if sentinels.size == sample.n:
            raise InsufficientDataError("x", EVERY_FIRM_MARKED)
    whole, stale, duplicates = _without(sample, sentinels), _NONE, _NONE
    if steps.cluster_size is None:
        whole, stale, duplicates = _without_duplicates(whole)
    is_scalar_regression = sample.model == "regression" and sample.dimensions == 1
    if whole.n < sample.n and is_scalar_regression and "domain" not in options:
        whole = on_own_range(whole)
    elif whole.n < sample.n and sample.is_frontier and marked.size:
        whole = on_own_sizes(whole)
    seen, step = _without(whole, stale), options.get("resolution")
    step = material_step(seen, lambda: first_guess(seen, options)) if step is None else step
    common = (
        step,
        "cluster_size" in options,
        sample.callers_rows(sentinels),
        sample.callers_rows(marked),
        duplicates,
    )
    if not steps.need_survey:
        seen = _with_given_breaks(seen, options)
        return Screened(sample, seen, seen, seen, *common)

    base = _surveyed(seen, step, steps, options)
    surveyed, found, breaks = base.sample, base.survey, base.survey.breaks
    kept = _surveyed_rows(whole, stale, base)
    if kept is not None:
        breaks = tuple(across_excursion(own, surveyed, whole, kept) for own in breaks)
    if breaks:
        surveyed = with_breaks(surveyed, np.array([own.x for own in breaks]))
    whole = changed(whole, breaks=surveyed.breaks, corners=surveyed.corners)
    rows = rows_to_fit(surveyed, found, steps.sets_aside, steps.is_scalar_default)
    among_whole = rows if kept is None else kept if rows is None else kept[rows]
    follows = steps.is_scalar_default and not steps.skips_excursions
    return Screened(
        sample,
        surveyed if kept is None else whole,
        surveyed,
        surveyed if rows is None else restricted(surveyed, rows),
        *common,
        runs=_NONE if among_whole is None else even_runs(among_whole, whole.segment_rows),
        survey=found,
        heights=found.heights if rows is None else found.heights[rows],
        sets_aside=steps.sets_aside,
        found_breaks=breaks,
        high_stretches=base.stretches,
        excursions=base.excursions,
        follows_excursions=follows and bool(stretches_of_rows(seen, step)[1].any()),
    )


def _surveyed(sample: Sample, step: float, steps: _Steps, options: Options) -> Baseline:
    def surveyor(rows: Sample) -> tuple[Sample, Survey]:
        rows = _with_given_breaks(rows, options)
        return rows, survey(with_resolution(rows, step), steps.finds_breaks, steps.cluster_size)

    if steps.skips_excursions:
        return baseline_of(sample, step, options.get("breaks"), surveyor)
    return Baseline(*surveyor(sample))


def _surveyed_rows(whole: Sample, stale: Indices, base: Baseline) -> Indices | None:
    """Among the whole's; None if they are all."""
    if base.sample.n == whole.n:
        return None
    rows = np.delete(np.arange(whole.n), stale)
    return rows if base.is_skipped is None else rows[~base.is_skipped]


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


def _without(sample: Sample, rows: Indices) -> Sample:
    return restricted(sample, np.delete(np.arange(sample.n), rows)) if rows.size else sample


def _without_duplicates(sample: Sample) -> tuple[Sample, Indices, Indices]:
    """A stale value still has a place to average at. A block that came twice does not.

    Returns the rows to average over, the stale ones among them, and the caller's duplicate rows.
    """
    rows, are_adjacent = duplicate_rows(sample.y)
    if are_adjacent:
        return sample, rows, sample.callers_rows(rows)
    return _without(sample, rows), _NONE, sample.callers_rows(rows)
