"""Rows that lie under the others as a level of their own, and among them."""

from collections.abc import Iterator

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.common.ranks import lowest_place, quantile
from estimators.diagnostics.outliers import named
from estimators.results import Caveat
from estimators.selection.findings import Findings
from estimators.selection.screening import Screened

_BLOCK, _PROBED_BLOCKS = 32, 64
# The level has at most this share of the rows, and is reached on at least this many occasions.
_LARGEST_SHARE, _FEWEST_OCCASIONS = 1 / 3, 4
# The gap above it, in interquartile ranges of either level.
_APART = 4


def two_levels(found: Findings) -> Iterator[Caveat]:
    if found.rows.survey or found.fit.shape.is_straight:
        yield from level_under_floor(found.rows)


def level_under_floor(rows: Screened) -> Iterator[Caveat]:
    sample = rows.surveyed
    if sample.model == "points" or sample.dimensions > 1 or sample.n * _LARGEST_SHARE < 2:
        return
    y, blocks = sample.y, max(sample.n // _BLOCK, 1)
    # A level under the floor shows in the blocks that hold the lowest rows.
    if not _rows_under_gap(np.sort(_above_medians(y, _lowest_blocks(y, blocks))), rows.step):
        return
    heights = _above_medians(y, np.arange(blocks))
    count = _rows_under_gap(ordered := np.sort(heights), rows.step)
    low = np.flatnonzero(heights < ordered[count])
    if count and np.count_nonzero(np.diff(low) > 1) >= _FEWEST_OCCASIONS - 1:
        low, meaning = sample.callers_rows(low), "They were set aside."
        if not (are_set_aside := np.isin(low, rows.outliers).all()):
            meaning = "The answer may be their floor. If they are no measurements, leave them out."
        yield Caveat(
            "two_levels",
            f"The data have two levels: {low.size:,} rows lie about {-ordered[count // 2]:.3g} "
            f"beyond the others, as failed requests that return at once do: {named(low)}. "
            f"{meaning}",
            "note" if are_set_aside else "warning",
        )


@kernel
def _rows_under_gap(ordered: Floats, step: float) -> int:
    """The widest, if it parts two levels; else 0."""
    count, gap = 0, 0.0
    for k in range(_FEWEST_OCCASIONS, int(_LARGEST_SHARE * ordered.size) + 1):
        if ordered[k] - ordered[k - 1] > gap:
            count, gap = k, ordered[k] - ordered[k - 1]
    if not count:
        return 0
    spread = max(_quartile_range(ordered[:count]), _quartile_range(ordered[count:]), step)
    return count if gap > _APART * spread else 0


@kernel
def _lowest_blocks(y: Floats, blocks: int) -> Indices:
    """In each of up to 64 parts, the block with the lowest row."""
    lowest = np.empty(min(blocks, _PROBED_BLOCKS), np.intp)
    for k in range(lowest.size):
        first, last = k * blocks // lowest.size, (k + 1) * blocks // lowest.size
        lowest[k] = first + lowest_place(y[first * _BLOCK : last * _BLOCK]) // _BLOCK
    return lowest


@kernel
def _above_medians(y: Floats, blocks: Indices) -> Floats:
    """Above the lowest of three adjacent blocks' medians, so that a step makes no row look low.
    The last block takes the rows that are left over."""
    last = max(y.size // _BLOCK, 1) - 1
    heights, medians, count = np.empty((blocks.size + 1) * _BLOCK), np.full(last + 1, np.nan), 0
    for block in blocks:
        lowest = np.inf
        for k in range(max(block - 1, 0), min(block + 1, last) + 1):
            if np.isnan(medians[k]):
                medians[k] = quantile(y[k * _BLOCK : (k + 1) * _BLOCK], 0.5)
            lowest = min(lowest, medians[k])
        for row in range(block * _BLOCK, y.size if block == last else (block + 1) * _BLOCK):
            heights[count], count = y[row] - lowest, count + 1
    return heights[:count]


@kernel
def _quartile_range(ordered: Floats) -> float:
    return float(ordered[3 * ordered.size // 4] - ordered[ordered.size // 4])
