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
from estimators.common.ranks import at_rank, count_below, least

SHORTEST_RUN = 6
_ROWS_ON_OWN_EDGE = 8
_PROBED = 12


class Void(NamedTuple):
    """Where there is none, it stops at 0."""

    score: float
    start: int
    stop: int


@kernel
def deepest_void(heights: Floats, margin: float, least_score: float, most: int) -> Void:
    """`heights` are above a line. Differences under `margin` may be due to rounding.

    Over `most` rows are tested by the lowest of each block, which keeps the chances as they are.
    """
    block = -(-heights.size // most)
    minima = np.empty(-(-heights.size // block))
    for k in range(minima.size):
        minima[k] = least(heights[k * block : (k + 1) * block]) if block > 1 else heights[k]
    void = _best_run(minima, margin, least_score)
    return Void(void.score, void.start * block, min(void.stop * block, heights.size))


@kernel
def _best_run(heights: Floats, margin: float, least_score: float) -> Void:
    """Each row is the lowest of one longest run, which a stack of rising rows finds."""
    n, lowest, best = heights.size, least(heights), Void(least_score, 0, 0)
    most_lower = _bounds_on_ranks(heights, lowest)
    stack, size = np.empty(n, np.intp), 0
    for stop in range(n + 1):
        while size and (stop == n or heights[stack[size - 1]] >= heights[stop]):
            size -= 1
            start, row = stack[size - 1] + 1 if size else 0, stack[size]
            run, level = stop - start, heights[row]
            # With fewer lower rows than this, no run scores enough.
            is_hopeless = (most_lower[row] + 1) * (run + best.score) <= best.score * (n - run + 1)
            if is_hopeless | (run < SHORTEST_RUN):
                continue
            score = _run_score(n, run, count_below(heights, level - margin))
            depth = level - margin - lowest
            if score > best.score and _has_own_edge(heights[start:stop], level, depth):
                best = Void(score, start, stop)
        if stop < n:
            stack[size] = stop
            size += 1
    return best


@kernel
def _bounds_on_ranks(heights: Floats, lowest: float) -> Indices:
    """For each row, a number that its rank does not exceed. A histogram spares the sorting."""
    n, probe = heights.size, np.empty(_PROBED)
    for k in range(_PROBED):
        probe[k] = heights[k * n // _PROBED]
    bins_in_unit = n / 2 / (at_rank(probe, 2 * _PROBED // 3) - lowest + 1e-300)
    bounds, counts = np.empty(n, np.intp), np.zeros(n, np.intp)
    for row in range(n):
        place = (heights[row] - lowest) * bins_in_unit
        bounds[row] = int(place) if place < n else n - 1
        counts[bounds[row]] += 1
    for k in range(1, n):
        counts[k] += counts[k - 1]
    for row in range(n):
        bounds[row] = counts[bounds[row]] - 1
    return bounds


@kernel
def step_score(low: Floats, high: Floats, margin: float, least_score: float) -> float:
    """The best score of a run that starts at a cut, against the rows just across it.

    Both sides' heights are above one line, and start at the cut. Each is tried whole, and halved
    for as long as four rows remain. A score under `least_score` is raised to it.
    """
    best, run = least_score, high.size
    while run >= 4:
        level, others = least(high[:run]), low.size
        while others >= 4:
            lower = count_below(low[:others], level - margin)
            # Each lower row adds less than run / (others - lower + 1).
            if lower * run > best * (others - lower + 1):
                score = _run_score(run + others, run, lower)
                if score > best and _has_own_edge(
                    high[:run], level, level - margin - least(low[:others])
                ):
                    best = score
            others //= 2
        run //= 2
    return best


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
    for i in range(run.size):
        near += run[i] - level < depth
    return near >= min(_ROWS_ON_OWN_EDGE, run.size - 1)
