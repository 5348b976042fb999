"""The rows that speak for the edge: no strays, the lowest of each cluster, the lowest band."""

import numpy as np

from estimators.common.arrays import Indices
from estimators.sample.sample import Sample
from estimators.survey.bands import top_of_lowest_band
from estimators.survey.clusters import cluster_starts, lowest_of_each
from estimators.survey.floor import Survey

_ROWS_SHARING = 32
_ROWS_IN_PIECE = 60


def rows_to_fit(sample: Sample, found: Survey, strays: Indices, may_have_bands: bool) -> Indices:
    rows, heights = np.arange(sample.n), found.heights
    if strays.size:
        rows, heights = np.delete(rows, strays), np.delete(heights, strays)
    if found.cluster_size > 1:
        starts = cluster_starts(np.searchsorted(rows, sample.segment_rows), found.cluster_size)
        return rows[lowest_of_each(heights, starts)]
    # The rows that hold up many short pieces would look like a band of their own.
    are_pieces_long = sample.n >= _ROWS_IN_PIECE * (found.cuts.size + 1)
    if (
        may_have_bands
        and are_pieces_long
        and found.curvature
        and (top := top_of_lowest_band(heights)) < np.inf
    ):
        return rows[heights < top]
    return rows


def even_runs(rows: Indices, bounds: Indices) -> Indices:
    """For each of these, the first of the rows that it stands in for; then the number of all.

    Neighbours share the rows between them, so that none weighs much more.
    """
    segment_firsts = np.searchsorted(rows, bounds)
    marks = np.append(cluster_starts(segment_firsts, _ROWS_SHARING), rows.size)
    firsts = np.append(rows, bounds[-1])
    firsts[segment_firsts] = bounds
    return np.array(np.interp(np.arange(rows.size + 1), marks, firsts[marks]) + 1e-6, np.intp)
