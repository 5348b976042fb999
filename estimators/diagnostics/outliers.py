"""Finding an edge point that lies far beyond all its neighbours."""

from collections.abc import Iterator

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.results import Caveat
from estimators.selection.findings import Findings

_NEIGHBOURS = 32
_MOST_ROWS_NAMED = 5


def outlier_beyond_edge(found: Findings) -> Iterator[Caveat]:
    fit, sample = found.fit, found.fit.sample
    if sample.n <= _NEIGHBOURS:
        return
    # Under uniform errors, the gap passes c times the next 16 spacings with chance (1 + c)^-16.
    ratio = (30 * max(sample.n, 1_000)) ** (2 / _NEIGHBOURS) - 1
    # Only a dip in the edge itself is worth reading its neighbours from memory for.
    edge = fit.envelope.edge
    heights = np.concatenate(([np.inf], sample.y[edge], [np.inf]))
    dips = np.maximum(heights[:-2], heights[2:]) - heights[1:-1]
    least_dip = 0.05 * fit.rate.typical * sample.n / sample.exposure
    isolated = _isolated(sample.x, sample.y, edge[dips > least_dip], ratio, 2 * found.step)
    if isolated.size:
        rows = np.sort(isolated if sample.rows is None else sample.rows[isolated])
        named = ", ".join(f"y[{row}]" for row in rows[:_MOST_ROWS_NAMED])
        more = f" and {rows.size - _MOST_ROWS_NAMED} more" if rows.size > _MOST_ROWS_NAMED else ""
        yield Caveat(
            "outlier_beyond_edge",
            f"Far beyond the edge that its neighbours form: {named}{more}. It was kept, and it "
            "pulls the envelope out. Remove it if it is a fault.",
        )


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
