"""Outliers by a gap test among their neighbours, where there is no floor to judge them by."""

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.sample.sample import Sample
from estimators.survey.outliers import FALSE_OUTLIER

_NEIGHBOURS = 32


def isolated_rows(sample: Sample, candidates: Indices, step: float) -> Indices:
    if sample.n <= _NEIGHBOURS:
        return candidates[:0]
    # Under uniform errors, the gap passes c times the next 16 spacings with chance (1 + c)^-16.
    ratio = (max(sample.n, 1_000) / FALSE_OUTLIER) ** (2 / _NEIGHBOURS) - 1
    return _isolated(sample.x, sample.y, candidates, ratio, 2 * step)


@kernel
def _isolated(x: Floats, y: Floats, edge: Indices, ratio: float, margin: float) -> Indices:
    found = np.empty(edge.size, np.intp)
    count = 0
    for i in edge:
        first = min(max(i - _NEIGHBOURS // 2, 0), y.size - _NEIGHBOURS - 1)
        last = first + _NEIGHBOURS
        lowest = np.inf
        for j in range(first, last + 1):
            if y[j] < lowest and j != i:
                lowest = y[j]
        gap = lowest - y[i] - margin
        if gap <= 0:
            continue
        if min(i - first, last - i) < _NEIGHBOURS // 4:  # at an end, a slope opens a gap too
            gap /= 2
        close, ceiling = 0, lowest + gap / ratio
        for height in y[first : last + 1]:
            close += height < ceiling
        if close <= _NEIGHBOURS // 2 + 1:
            continue
        nearest = min(x[i] - x[i - 1] if i else np.inf, x[i + 1] - x[i] if i < last else np.inf)
        if nearest <= (x[last] - x[first]) / 4:  # else too remote for its neighbours to judge it
            found[count] = i
            count += 1
    return found[:count]
