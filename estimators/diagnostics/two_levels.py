"""Rows that lie under the others as a level of their own, and among them."""

from collections.abc import Iterator

import numpy as np

from estimators.common.arrays import Floats
from estimators.diagnostics.outliers import named
from estimators.results import Caveat
from estimators.selection.findings import Findings
from estimators.selection.screening import Screened

_BLOCK = 32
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
    heights = _above_medians(sample.y)
    ordered = np.sort(heights)
    gaps = np.diff(ordered[: int(_LARGEST_SHARE * sample.n) + 1])[_FEWEST_OCCASIONS - 1 :]
    if not gaps.size:
        return
    count = int(gaps.argmax()) + _FEWEST_OCCASIONS
    spread = max(_quartile_range(ordered[:count]), _quartile_range(ordered[count:]), rows.step)
    low = np.flatnonzero(heights < ordered[count])
    if gaps.max() > _APART * spread and np.count_nonzero(np.diff(low) > 1) >= _FEWEST_OCCASIONS - 1:
        low, meaning = sample.callers_rows(low), "They were set aside."
        if not np.isin(low, rows.strays).all():
            meaning = "The answer may be their floor. If they are no measurements, leave them out."
        yield Caveat(
            "two_levels",
            f"The data have two levels: {low.size:,} rows lie about {-ordered[count // 2]:.3g} "
            f"beyond the others, as failed requests that return at once do: {named(low)}. "
            f"{meaning}",
        )


def _above_medians(y: Floats) -> Floats:
    """Above the lowest of three adjacent blocks' medians, so that a step makes no row look low."""
    size = min(_BLOCK, y.size)
    medians = np.pad(np.median(y[: y.size // size * size].reshape(-1, size), axis=1), 1, "edge")
    lowest = np.minimum(np.minimum(medians[:-2], medians[2:]), medians[1:-1])
    return np.asarray(y - lowest[np.minimum(np.arange(y.size) // size, lowest.size - 1)])


def _quartile_range(ordered: Floats) -> float:
    return ordered.item(3 * ordered.size // 4) - ordered.item(ordered.size // 4)
