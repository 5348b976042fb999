"""Whether the boundary lies on the other side of the data.

Rows crowd at a boundary and trail away from it, so their L-skewness about a local fit says where
it is. Where they do not lean either way, a production function is still known by its shape.
"""

import math
from collections.abc import Iterator

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.compiled import kernel
from estimators.diagnostics.two_levels import level_under_floor
from estimators.results import Caveat
from estimators.sample.sample import Sample
from estimators.selection.findings import Findings
from estimators.selection.screening import Screened

_CRITICAL_VALUE, _CONFIRMING = 3.2, 2.0
# For each x of a row. The deviation is that of the L-skewness of so many normal rows.
_BLOCK, _LEAST_DEVIATION = 16, 0.11
# Most samples confirm their side in the first few blocks.
_BLOCKS_TRIED = (4, 32, 256)
_FAR_SPIKE = 1.5


def wrong_side(found: Findings) -> Iterator[Caveat]:
    return other_side(found.rows)


def other_side(rows: Screened) -> Iterator[Caveat]:
    sample = rows.whole
    if (available := sample.n // (_BLOCK * sample.dimensions)) < 2:
        return
    for blocks in _BLOCKS_TRIED:
        if (z := _leaning(sample, min(blocks, available))) > _CONFIRMING:
            return
    near, other = ("lower", "upper") if sample.sign > 0 else ("upper", "lower")
    rises, bends_down = _as_output_of_input(sample)
    trails = z < -_CRITICAL_VALUE and _has_far_dips(sample.y, rows.step)
    trails = trails and not any(level_under_floor(rows))
    # Real outputs often trail upwards, because their noise grows with their size.
    if trails and not (rises and near == "upper"):
        finding = f"The rows crowd at their {other} edge and trail off towards the {near} one"
    elif rises and bends_down and near == "lower":
        finding = (
            "y rises with x ever more slowly, as output does with an input, and the rows do not "
            "crowd at their lower edge"
        )
    else:
        return
    yield Caveat(
        "wrong_side",
        f"{finding}, so the boundary seems to be the {other} edge, and the answer is for the "
        f'{near} one. Give `side="{other}"` before you act on any other warning.',
        remedy={"side": other, "cap": None},
    )


def _leaning(sample: Sample, blocks: int) -> float:
    """The blocks' mean L-skewness, in standard errors."""
    size = _BLOCK * sample.dimensions
    rows = (np.arange(blocks) * sample.n // blocks)[:, None] + np.arange(size)
    residuals = _about_parabolas(sample.sites[rows].reshape(blocks, size, -1), sample.y[rows])
    residuals.sort()
    return _mean_skewness(residuals)


def _has_far_dips(y: Floats, step: float) -> bool:
    """A spike far inside the data speaks for the side as given, however the rest leans."""
    rises = np.diff(y)
    rises -= np.median(rises)
    dips, peaks = np.minimum(-rises[:-1], rises[1:]), np.minimum(rises[:-1], -rises[1:])
    return bool(dips.max() > max(peaks.max() / _FAR_SPIKE, 2 * step))


@kernel
def _about_parabolas(sites: Floats, y: Floats) -> Floats:
    """Each block's residuals, by Gram-Schmidt on 1, each x and its square. Overwrites y."""
    blocks, size, dimensions = sites.shape
    terms = 1 + 2 * dimensions
    columns = np.empty((terms + 1, size))
    for block in range(blocks):
        for i in range(size):
            columns[0, i], columns[terms, i] = 1.0, y[block, i] - y[block, 0]
            for d in range(dimensions):
                offset = sites[block, i, d] - sites[block, 0, d]
                columns[1 + 2 * d, i], columns[2 + 2 * d, i] = offset, offset * offset
        for k in range(terms):
            norm = 0.0
            for i in range(size):
                norm += columns[k, i] * columns[k, i]
            for later in range(k + 1, terms + 1 if norm > 0 else 0):
                product = 0.0
                for i in range(size):
                    product += columns[k, i] * columns[later, i]
                for i in range(size):
                    columns[later, i] -= product / norm * columns[k, i]
        for i in range(size):
            y[block, i] = columns[terms, i]
    return y


@kernel
def _mean_skewness(ordered: Floats) -> float:
    blocks, size = ordered.shape
    total = squares = 0.0
    for block in range(blocks):
        second = third = 0.0
        for i in range(size):
            share = i / (size - 1)
            second += ordered[block, i] * (2 * share - 1)
            third += ordered[block, i] * (6 * share * ((i - 1) / (size - 2) - 1) + 1)
        skewness = third / second if second > 0 else 0.0
        total, squares = total + skewness, squares + skewness * skewness
    variance = max((squares - total * total / blocks) / (blocks - 1), _LEAST_DEVIATION**2)
    return total / math.sqrt(blocks * variance)


def _as_output_of_input(sample: Sample) -> tuple[bool, bool]:
    """Whether y rises with x, and whether it bends down. Firms come in no order, unlike times."""
    if sample.model == "points" or sample.dimensions > 1 or sample.rows is None:
        return False, False
    every = 1 + sample.n // (_BLOCK * _BLOCKS_TRIED[-1])
    x, y, places = sample.x[::every], sample.sign * sample.y[::every], sample.rows[::every]
    if not 0.2 < np.mean(places[1:] < places[:-1]) < 0.8 or np.unique(x).size < 3:
        return False, False
    # With a positive diagonal, the orthogonal terms keep the signs of 1, x and its square.
    terms, triangle = np.linalg.qr(np.vander((x - x[0]) / (x[-1] - x[0]), 3, increasing=True))
    coefficients = y @ terms
    least = _CRITICAL_VALUE * np.std(y - terms @ coefficients)
    _, slope, bend = coefficients * np.sign(triangle.diagonal())
    return bool(slope > max(least, abs(bend))), bool(bend < -least)
