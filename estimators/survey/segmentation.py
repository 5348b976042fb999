"""The one search for change points, for the boundary and for quantiles.

Rows are cut into straight pieces. Each knot between two is a break, a possible break or a bend.
"""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.checkpoints import checked, checkpoint
from estimators.sample.sample import Sample
from estimators.sample.segments import break_between
from estimators.survey.break_location import RowError, located
from estimators.survey.break_test import Knot, classified, rise
from estimators.survey.clusters import (
    FEWEST_CLUSTERS,
    FEWEST_FOR_CLUSTERS,
    cluster_size,
    cluster_starts,
    is_rough_noise,
    lowest_of_each,
)
from estimators.survey.curvature import LocalCurvature, local_curvature
from estimators.survey.isolated import isolated_rows
from estimators.survey.lines import level_at
from estimators.survey.merging import merged
from estimators.survey.outliers import outlier_candidates, outliers_of
from estimators.survey.plain_step import is_plain_step_near, steps_beyond_bursts
from estimators.survey.rows import Piece, Rows, all_heights, fit_piece
from estimators.survey.splitting import split, usable_bounds

FEWEST_ROWS = 50
# A cluster size grows by this factor at most in a stage, since a missed step looks like dependence.
_MOST_GROWTH = 5
# Pieces of more clusters than this hide no dependence.
_HIDING = 10


class Break(NamedTuple):
    x: float
    rise: float
    error: RowError


@dataclass(frozen=True)
class Survey:
    heights: Floats
    """Of each row above its piece."""
    outliers: Indices
    cluster_size: int
    suspected_cluster_size: int = 1
    """Where neighbours are alike, but as a quick boundary would make them too."""
    knots: Floats = field(default_factory=lambda: np.empty(0))
    """The x at which each piece but the first starts."""
    breaks: tuple[Break, ...] = ()
    curvature: LocalCurvature | None = None
    """None where there were no pieces: with few rows, or with vectors."""


class _Split(NamedTuple):
    """The first cut into pieces, made on the lowest row of each cluster."""

    cluster_size: int
    bounds: Indices
    """Of the segments, among all rows."""
    minima: Rows
    kept: Indices | None
    """Which rows those are, unless they are all."""
    segments: list[list[Piece]]


def survey(sample: Sample, finds_breaks: bool, given_cluster_size: int | None) -> Survey:
    """The sample's own breaks are respected, and its rounding must have been applied."""
    candidates = outlier_candidates(sample.y, sample.resolution)
    if sample.n < FEWEST_ROWS or sample.dimensions > 1:
        outliers = isolated_rows(sample, candidates[0], sample.resolution)
        return Survey(sample.y, outliers, given_cluster_size or 1)
    rows = Rows.of(sample.x, sample.y, sample.resolution, *candidates)
    given = np.array(sorted(set(sample.segment_rows.tolist())))
    first, suspected = _split(rows, given, given_cluster_size or 1), 1
    if given_cluster_size is None and rows.n >= FEWEST_FOR_CLUSTERS:
        first, suspected = _split_by_clusters(rows, first, finds_breaks)

    coarse: list[Piece] = []
    kinds: list[Knot] = []
    for segment in first.segments:
        own, evidence = merged(first.minima, segment)
        if coarse:
            kinds.append("break")
        kinds += classified(evidence, finds_breaks)
        coarse += own
    pieces = coarse
    if first.kept is not None:
        pieces = [fit_piece(rows, *span) for span in _spans(rows, coarse, first.kept, first.bounds)]
    if finds_breaks:
        # A needless knot beside a step leaves a piece too short to give evidence of it.
        for k, piece in enumerate(pieces[1:]):
            if kinds[k] != "break" and is_plain_step_near(
                rows.y, piece.start, first.cluster_size, rows.margin
            ):
                kinds[k] = "break"
    fixed = {p.start for p, kind in zip(pieces[1:], kinds, strict=True) if kind == "bend"}
    pieces, errors = located(rows, pieces, fixed | {*given.tolist()}, first.cluster_size)
    return Survey(
        heights=all_heights(rows, pieces),
        outliers=np.concatenate([outliers_of(rows, piece) for piece in checked(pieces)]),
        cluster_size=first.cluster_size,
        suspected_cluster_size=suspected,
        knots=rows.x[[piece.start for piece in pieces[1:]]],
        breaks=tuple(
            Break(_place(sample, rows, *pair), rise(rows, *pair), error)
            for pair, error, kind in zip(pairwise(pieces), errors, kinds, strict=True)
            if kind == "break" and finds_breaks
        ),
        curvature=local_curvature(first.minima, pieces if first.kept is None else coarse, kinds),
    )


def _split_by_clusters(rows: Rows, first: _Split, finds_breaks: bool) -> tuple[_Split, int]:
    """Bursts make short false pieces, which hide part of the dependence, so it shows in stages.

    Also the size to advise, if the dependence is put down to the boundary.
    """
    while True:
        pieces = [piece for segment in first.segments for piece in segment]
        if first.kept is not None:  # a step that is still misplaced would look like dependence
            pieces = [piece for own in first.segments for piece in merged(first.minima, own)[0]]
            spans = _spans(rows, pieces, first.kept, first.bounds)
            pieces = [Piece(*span, piece.line) for piece, span in zip(pieces, spans, strict=True)]
        larger = cluster_size(all_heights(rows, pieces), first.cluster_size)
        if larger <= first.cluster_size:
            return first, 1
        if first.kept is None and not is_rough_noise(rows.y):
            return first, min(_MOST_GROWTH * larger, rows.n // FEWEST_CLUSTERS)
        size = larger if first.kept is None else min(larger, _MOST_GROWTH * first.cluster_size)
        seeks_steps = finds_breaks and first.kept is None
        first = _split(
            rows, _at_plain_steps(rows, first, size) if seeks_steps else first.bounds, size
        )
        if rows.n > _HIDING * size * len(pieces):
            return first, 1


def _at_plain_steps(rows: Rows, first: _Split, size: int) -> Indices:
    """Between close steps lie too few clusters to show them, so they would pass for bursts."""
    bounds = [0]
    for pieces in first.segments:
        steps = steps_beyond_bursts(rows.y, [own.start for own in pieces[1:]], size, rows.margin)
        bounds += usable_bounds(rows, pieces[0].start, pieces[-1].stop, steps)[1:]
    return np.array(bounds)


def _split(rows: Rows, given: Indices, size: int) -> _Split:
    checkpoint()
    if size == 1:
        return _Split(
            1, given, rows, None, [split(rows, *span) for span in pairwise(given.tolist())]
        )
    kept = lowest_of_each(rows.trusted_y, cluster_starts(given, size))
    minima, spans = rows.subset(kept), pairwise(kept.searchsorted(given).tolist())
    return _Split(size, given, minima, kept, [split(minima, *span) for span in spans])


def _spans(rows: Rows, pieces: list[Piece], kept: Indices, given: Indices) -> list[tuple[int, int]]:
    """Where pieces of the kept rows start and stop among all rows."""
    bounds = [0]
    for left, right in pairwise(pieces):
        before, after = int(kept[left.stop - 1]), int(kept[right.start])
        next_given = int(given[given.searchsorted(before, side="right")])
        # The rows in between go to the lower piece for now, where they do no harm.
        rises = level_at(right.line, rows.x[after]) > level_at(left.line, rows.x[after])
        cut = max(rows.first_of_ties(after), before + 1) if rises else before + 1
        bounds.append(next_given if next_given <= after else cut)
    return list(pairwise([*bounds, rows.n]))


def _place(sample: Sample, rows: Rows, left: Piece, right: Piece) -> float:
    """Halfway between two rows. Between two points, the envelope must allow for the higher."""
    before, after = sample.x[right.start - 1 : right.start + 1].tolist()
    if sample.model == "points":
        return float(np.nextafter(before, np.inf) if rise(rows, left, right) > 0 else after)
    return break_between(before, after)
