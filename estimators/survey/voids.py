"""The one test of the survey: is there empty room under a run of rows?

Whatever the errors' law, if N rows lie on one straight floor, the k lowest are equally likely to
be any k of them. A run of m rows holds none with chance C(N - m, k) / C(N, k). Minus the logarithm
of that chance is the run's score.

A floor that has risen has an edge at its new level, and a burst of large errors has none. So a
run only counts if several of its own rows lie within the room's depth above its lowest.
"""

import math
from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel

SHORTEST_RUN = 6
_ROWS_ON_OWN_EDGE = 8


class Void(NamedTuple):
    score: float
    start: int
    stop: int


def deepest_void(heights: Floats, margin: float, least_score: float, most: int) -> Void | None:
    """`heights` are above a line. Differences under `margin` may be due to rounding.

    Over `most` rows are tested by the lowest of each block, which keeps the chances as they are.
    """
    block = -(-heights.size // most)
    if block > 1:
        minima = np.minimum.reduceat(heights, np.arange(0, heights.size, block))
        void = deepest_void(minima, margin, least_score, most)
        return void and Void(void.score, void.start * block, min(void.stop * block, heights.size))
    void = Void(*_deepest_void(heights, np.sort(heights), margin, least_score))
    return void if void.stop else None


def step_score(low: Floats, high: Floats, margin: float) -> float:
    """The best score of a run that starts at a cut, against the rows just across it.

    Both sides' heights are above one line, and start at the cut.
    """
    return _step_score(low, high, _doubling(low.size), _doubling(high.size), margin)


def _doubling(most: int) -> Indices:
    return np.array([most >> halvings for halvings in range(most.bit_length() - 2)], np.intp)


@kernel
def _run_score(rows: int, run: int, lower: int) -> float:
    return (
        math.lgamma(rows + 1)
        - math.lgamma(rows - lower + 1)
        - math.lgamma(rows - run + 1)
        + math.lgamma(rows - run - lower + 1)
    )


@kernel
def _has_own_edge(run: Floats, level: float, depth: float) -> bool:
    near = 0
    for height in run:
        near += height - level < depth
    return near >= min(_ROWS_ON_OWN_EDGE, run.size - 1)


@kernel
def _deepest_void(
    heights: Floats, ordered: Floats, margin: float, least_score: float
) -> tuple[float, int, int]:
    """Each row is the lowest of one longest run, which a stack of rising rows finds."""
    n, best = heights.size, (least_score, 0, 0)
    stack, size = np.empty(n, np.intp), 0
    for stop in range(n + 1):
        while size and (stop == n or heights[stack[size - 1]] >= heights[stop]):
            size -= 1
            start, level = stack[size - 1] + 1 if size else 0, heights[stack[size]]
            run = stop - start
            # With fewer lower rows than this, no run scores enough.
            needed = int(best[0] * (n - run + 1) / (run + best[0]))
            if run < SHORTEST_RUN or level <= ordered[max(needed - 1, 0)]:
                continue
            lower = int(np.searchsorted(ordered, level - margin))
            score = _run_score(n, run, lower)
            depth = level - margin - ordered[0]
            if score > best[0] and _has_own_edge(heights[start:stop], level, depth):
                best = (score, start, stop)
        if stop < n:
            stack[size] = stop
            size += 1
    return best


@kernel
def _step_score(
    low: Floats, high: Floats, low_sizes: Indices, high_sizes: Indices, margin: float
) -> float:
    best = 0.0
    for run in high_sizes:
        level = high[:run].min()
        for others in low_sizes:
            lower, lowest = 0, np.inf
            for height in low[:others]:
                lower, lowest = lower + (height < level - margin), min(lowest, height)
            score = _run_score(run + others, run, lower)
            if score > best and _has_own_edge(high[:run], level, level - margin - lowest):
                best = score
    return best
