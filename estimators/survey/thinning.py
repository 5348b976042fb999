"""The rows that speak for the edge: no outliers, the lowest of each cluster, the lowest band."""

import numpy as np

from estimators.common.arrays import Indices
from estimators.sample.sample import Sample
from estimators.survey.bands import top_of_lowest_band
from estimators.survey.clusters import cluster_starts, lowest_of_each
from estimators.survey.segmentation import Survey

_ROWS_SHARING = 32
# The rows that hold up shorter pieces would look like a band of their own.
_ROWS_IN_PIECE = 60


def rows_to_fit(
    sample: Sample, found: Survey, sets_aside: bool, may_have_bands: bool
) -> Indices | None:
    """None if they are all."""
    rows, heights = None, found.heights
    if sets_aside and found.outliers.size:
        rows = np.delete(np.arange(sample.n), found.outliers)
        heights = heights[rows]
    may_have_bands &= bool(found.curvature) and sample.n >= _ROWS_IN_PIECE * (found.knots.size + 1)
    if found.cluster_size > 1:
        bounds = sample.segment_rows if rows is None else rows.searchsorted(sample.segment_rows)
        lowest = lowest_of_each(heights, cluster_starts(bounds, found.cluster_size))
    elif may_have_bands and (top := top_of_lowest_band(heights)) < np.inf:
        lowest = np.flatnonzero(heights < top)
    else:
        return rows
    return lowest if rows is None else rows[lowest]


def even_runs(rows: Indices, bounds: Indices) -> Indices:
    """For each of these, the first of the rows whose weight it carries; then the number of all.

    Neighbours share the rows between them, so that none weighs much more.
    """
    segment_firsts = np.searchsorted(rows, bounds)
    ends = np.append(cluster_starts(segment_firsts, _ROWS_SHARING), rows.size)
    firsts = np.append(rows, bounds[-1])
    firsts[segment_firsts] = bounds
    return np.array(np.interp(np.arange(rows.size + 1), ends, firsts[ends]) + 1e-6, np.intp)
