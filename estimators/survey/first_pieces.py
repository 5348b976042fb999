"""The first cut into pieces, made on the lowest row of each cluster where errors come in bursts."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from estimators.common.arrays import Indices
from estimators.survey.clusters import (
    FEWEST_FOR_BURSTS,
    cluster_size,
    cluster_starts,
    has_no_white_noise,
    lowest_of_each,
)
from estimators.survey.lines import level_at
from estimators.survey.pieces import split_at_voids, tidied
from estimators.survey.rows import Piece, Rows, all_heights

# Pieces of more clusters than this hide no dependence.
_HIDING = 10
_MOST_GROWTH = 5


@dataclass(frozen=True)
class FirstPieces:
    lowest: Rows
    """One row for each cluster."""
    kept: Indices
    """Which rows those are."""
    segments: list[list[Piece]]
    """The pieces of `lowest`, in each of the sample's own segments."""
    cluster_size: int
    suspected_cluster_size: int = 1


def first_pieces(rows: Rows, bounds: Indices, given_size: int | None) -> FirstPieces:
    """Bursts make short false pieces, which hide part of the dependence, so it shows in stages."""
    first = _split(rows, bounds, given_size or 1)
    while given_size is None and rows.n >= FEWEST_FOR_BURSTS:
        size = first.cluster_size
        segments = (
            first.segments if size == 1 else [tidied(first.lowest, s)[0] for s in first.segments]
        )
        pieces = [piece for segment in segments for piece in segment]
        if size > 1:
            spans = pairwise(row_bounds(rows, pieces, first.kept, bounds))
            pieces = [Piece(*span, p.line) for p, span in zip(pieces, spans, strict=True)]
        larger = cluster_size(all_heights(rows, pieces), size)
        if larger <= size:
            break
        if size == 1 and not has_no_white_noise(rows.y):
            return replace(first, suspected_cluster_size=_MOST_GROWTH * larger)
        first = _split(rows, bounds, larger if size == 1 else min(larger, _MOST_GROWTH * size))
        if rows.n > _HIDING * first.cluster_size * len(pieces):
            break
    return first


def _split(rows: Rows, bounds: Indices, size: int) -> FirstPieces:
    lowest, kept = _lowest_rows(rows, size, bounds)
    spans = pairwise(kept.searchsorted(bounds).tolist())
    return FirstPieces(lowest, kept, [split_at_voids(lowest, *span) for span in spans], size)


def _lowest_rows(rows: Rows, size: int, bounds: Indices) -> tuple[Rows, Indices]:
    """One row for each cluster. No suspect stands for its cluster, unless all are suspects."""
    if size == 1:
        return rows, rows.numbers
    kept = lowest_of_each(rows.trusted_y, cluster_starts(bounds, size))
    return Rows.of(rows.x[kept], rows.y[kept], rows.margin, rows.leeway[kept]), kept


def row_bounds(rows: Rows, pieces: list[Piece], kept: Indices, given: Indices) -> list[int]:
    """Where pieces of the kept rows start among all rows, and the number of all."""
    bounds = [0]
    for left, right in pairwise(pieces):
        before, after = int(kept[left.stop - 1]), int(kept[right.start])
        next_given = int(given[np.searchsorted(given, before, side="right")])
        # The rows in between go to the lower piece for now, where they do no harm.
        rises = level_at(right.line, rows.x[after]) > level_at(left.line, rows.x[after])
        cut = max(rows.first_of_ties(after), before + 1) if rises else before + 1
        bounds.append(next_given if next_given <= after else cut)
    return [*bounds, rows.n]
