"""A runs test of a straight floor: do the lowest rows avoid some run of rows?

It scans for the most unlikely run, and does not count runs as Wald and Wolfowitz do.

Whatever the errors' law, if N rows lie on one straight floor, the k lowest are equally likely to
be any k of them. A run of m rows holds none with chance C(N - m, k) / C(N, k). Minus the logarithm
of that chance is the run's score.

A floor that has risen has an edge at its new level, and a burst of large errors has none. So a
run only counts if several of its own rows lie no farther above its lowest than that lies
above the line.
"""

import math
from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.common.ranks import at_rank, count_below, least
from estimators.survey.rows import SHORTEST_PIECE

_ROWS_ON_OWN_EDGE = 8
_PROBED = 12


class Run(NamedTuple):
    """Where none scores enough, it stops at 0."""

    score: float
    start: int
    stop: int


class _Histogram(NamedTuple):
    """It bounds a row's rank, and spares the sorting."""

    lowest: float
    bins_in_unit: float
    counts: Indices
    """Of the rows in each bin and below it."""


@kernel
def highest_run(heights: Floats, margin: float, least_score: float, most: int) -> Run:
    """`heights` are above a line. Differences under `margin` may be due to rounding.

    Over `most` rows are tested by the lowest of each block, which keeps the chances as they are.
    """
    block = -(-heights.size // most)
    minima = np.empty(-(-heights.size // block))
    for k in range(minima.size):
        minima[k] = least(heights[k * block : (k + 1) * block]) if block > 1 else heights[k]
    run = _best_run(minima, margin, least_score)
    return Run(run.score, run.start * block, min(run.stop * block, heights.size))


@kernel
def _best_run(heights: Floats, margin: float, least_score: float) -> Run:
    """A run of 2b - 1 to 4b - 2 rows holds one of the aligned blocks of b, for b a power of two.
    Few blocks lie high enough for such a run to score, and only around those are runs tried."""
    n, ranks, best = heights.size, _histogram(heights), Run(least_score, 0, 0)
    # The lowest row of each block: all those of two rows, then of four, and so on.
    lows, source, block, end = np.empty(n), heights, 1, 0
    while source.size > 1:
        halved = lows[end : end + source.size // 2]
        for k in range(halved.size):
            first, second = source[2 * k], source[2 * k + 1]
            halved[k] = second if second < first else first
        source, block, end = halved, 2 * block, end + halved.size
    while block > 1:
        end, needed = end - n // block, _fewest_lower(n, min(4 * block - 2, n), best.score)
        own, bound = lows[end : end + n // block], _under_rank(ranks, needed)
        for k in range(own.size if count_below(own, bound) < own.size else 0):
            if own[k] >= bound:
                around = (k * block, block, own[k])
                best = _best_around(heights, ranks, around, needed, margin, best)
        block //= 2
    return best


@kernel
def _best_around(
    heights: Floats,
    ranks: _Histogram,
    around: tuple[int, int, float],
    needed: float,
    margin: float,
    best: Run,
) -> Run:
    """Lower a level from the block's lowest row, and try the run above it each time it grows."""
    (start, block, level), n = around, heights.size
    stop = start + block
    while _most_lower(ranks, level) >= needed:
        while start > 0 and heights[start - 1] >= level:
            start -= 1
        while stop < n and heights[stop] >= level:
            stop += 1
        run = stop - start
        if run > 4 * block - 2:
            break
        is_long = run >= max(2 * block - 1, SHORTEST_PIECE)
        if is_long and _most_lower(ranks, level) >= _fewest_lower(n, run, best.score):
            score = _run_score(n, run, count_below(heights, level - margin))
            is_better = score > best.score or (score == best.score and stop < best.stop)
            if is_better and _has_own_edge(
                heights[start:stop], level, level - margin - ranks.lowest
            ):
                best = Run(score, start, stop)
        next_level = max(
            heights[start - 1] if start else -np.inf, heights[stop] if stop < n else -np.inf
        )
        if not -np.inf < next_level < level:
            break
        level = next_level
    return best


@kernel
def _fewest_lower(rows: int, run: int, score: float) -> float:
    """With fewer lower rows, no run that is this long or shorter reaches the score."""
    return (rows - run + 1) * -math.expm1(-score / run) * (1 - 1e-9)


@kernel
def _histogram(heights: Floats) -> _Histogram:
    n, lowest, probe = heights.size, least(heights), np.empty(_PROBED)
    for k in range(_PROBED):
        probe[k] = heights[k * n // _PROBED]
    bins_in_unit = n / 2 / (at_rank(probe, 2 * _PROBED // 3) - lowest + 1e-300)
    histogram = _Histogram(lowest, bins_in_unit, np.zeros(n, np.intp))
    counts = histogram.counts
    for height in heights:
        counts[_bin(histogram, height)] += 1
    for k in range(1, n):
        counts[k] += counts[k - 1]
    return histogram


@kernel
def _bin(histogram: _Histogram, height: float) -> np.uintp:
    place, last = (height - histogram.lowest) * histogram.bins_in_unit, histogram.counts.size - 1.0
    return np.uintp(place if place < last else last)


@kernel
def _most_lower(histogram: _Histogram, height: float) -> int:
    return int(histogram.counts[_bin(histogram, height)]) - 1


@kernel
def _under_rank(histogram: _Histogram, rank: float) -> float:
    """A height under which no row has this many lower ones."""
    first = np.searchsorted(histogram.counts, math.ceil(rank) + 1)
    return float(histogram.lowest + (first - 0.01) / histogram.bins_in_unit)


@kernel
def step_score(low: Floats, high: Floats, margin: float, least_score: float) -> float:
    """The best score of a run that starts at a cut, against the rows just across it.

    Both sides' heights are above one line, and start at the cut. Each is tried whole, and halved
    for as long as four rows remain. A score under `least_score` is raised to it.
    """
    best, run = least_score, high.size
    while run >= 4:
        level, others = least(high[:run]), low.size
        lower = count_below(low, level - margin)
        while others >= 4 and lower:
            # Each lower row adds less than run / (others - lower + 1).
            if lower * run > best * (others - lower + 1):
                score = _run_score(run + others, run, lower)
                if score > best and _has_own_edge(
                    high[:run], level, level - margin - least(low[:others])
                ):
                    best = score
            others //= 2
            lower = count_below(low[:others], level - margin)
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
