"""The simplest form that the rows do not reject, for each segment: flat, a line, or a curve.

A form is rejected if the minima of 2, 4, 8 or more blocks lie higher above it than by chance. Their
ranks test that for any law of independent errors. Their heights see more, but need a sharp edge.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy import special

from estimators.common.arrays import Floats, Indices
from estimators.common.checkpoints import checked
from estimators.common.compiled import kernel
from estimators.common.ranks import least, put_in_order
from estimators.edge.rate import InverseRate
from estimators.envelopes.envelope import CURVED, FLAT, LINE
from estimators.sample.sample import Sample
from estimators.selection.trend import chance_of_trend
from estimators.survey.lines import heights_above, supporting_line

# The tests' levels. Many floors are flat, and a needless curve has six times the error. A floor
# that slopes or steps is likely to bend too, so a line and pieces are given up more readily.
# The first two are also the levels for a quantile curve.
FLAT_LEVEL, LINE_LEVEL, _FLAT_LEVEL_BY_RANKS = 0.02, 0.05, 0.005
_SHORTEST_BLOCK = 4
_MOST_MEASURED, _MOST_RANKED = 32, 4096


def simplest_forms(sample: Sample) -> tuple[int, ...]:
    return tuple(_simplest_form(*segment) for segment in checked(_segments(sample)))


def _simplest_form(x: Floats, y: Floats, ends: Floats) -> int:
    if _holds(x, y, ends, FLAT, _FLAT_LEVEL_BY_RANKS) and chance_of_trend(y) > FLAT_LEVEL:
        return FLAT
    return LINE if _holds(x, y, ends, LINE, LINE_LEVEL) else CURVED


def holds_in_all_segments(sample: Sample, form: int) -> bool:
    """A form that the caller gave is believed until the strictest test rejects it."""
    level = _FLAT_LEVEL_BY_RANKS / (sample.breaks.size + 1)
    return all(_holds(*segment, form, level) for segment in checked(_segments(sample)))


def _segments(sample: Sample) -> Iterator[tuple[Floats, Floats, Floats]]:
    ends = _ends_of_points(sample)
    for k, (start, stop) in enumerate(pairwise(sample.segment_rows.tolist())):
        yield sample.x[start:stop], sample.y[start:stop], ends[k : k + 2]


def _holds(x: Floats, y: Floats, ends: Floats, form: int, level: float) -> bool:
    halvings = min(y.size // _SHORTEST_BLOCK, _MOST_RANKED).bit_length() - 1
    if halvings < form:
        return True
    if (block := y.size // _MOST_RANKED) >= 2 * _SHORTEST_BLOCK:
        # What lies within the finest blocks is tested on every 64th of them, at half the level.
        rows = (np.arange(0, _MOST_RANKED, 64)[:, None] * block + np.arange(block)).ravel()
        level /= 2
        if not _holds(x[rows], y[rows], ends[:0], form, level):
            return False
    return not _is_rejected_by_ranks(x, y, ends, form, _critical_values(halvings, form, level))


@lru_cache(maxsize=256)
def _critical_values(halvings: int, form: int, level: float) -> Floats:
    """For 1, 2, 4 or more blocks, with Bonferroni's correction.

    As exponential scores, the minima of m blocks times their rows sum to m - 1 on average, with
    half that variance and three quarters of it as third moment. A shifted Gamma law matches that.
    """
    free = 2.0 ** np.arange(form, halvings + 1) - form
    critical = free / 3 + 0.75 * special.gammainccinv(8 * free / 9, level / free.size)
    return np.append(np.full(form, np.inf), critical)


@kernel
def _is_rejected_by_ranks(x: Floats, y: Floats, ends: Floats, form: int, critical: Floats) -> bool:
    heights = y if form == FLAT else heights_above(supporting_line(x, y), x, y)
    minima, highest = _block_minima(x, heights, ends, 1 << (critical.size - 1)), -np.inf
    for minimum in minima:
        highest = max(highest, minimum)
    low, count = np.empty(y.size + 1), 0
    for height in heights:  # no other row counts towards a minimum's rank
        low[np.uintp(count)] = height
        count += height < highest
    put_in_order(low[:count], 0, count)
    for halvings in range(critical.size - 1, 0, -1):
        total = 0.0
        for minimum in minima:
            share = np.searchsorted(low[:count], minimum) / y.size
            # Points do not run out as rows do, so their shares are scores already.
            total += share if ends.size else -np.log1p(-share)
        if y.size * total / minima.size > critical[halvings]:
            return True
        minima = _in_pairs(minima)
    return False


def is_rejected_by_heights(sample: Sample, forms: tuple[int, ...], rate: InverseRate) -> bool:
    """By an F test on all segments together, none of them curved.

    `rate` is from above a rougher envelope.
    """
    rows = sample.x, sample.y, sample.segment_rows, _ends_of_points(sample)
    sums, free = _sums_of_minima(*rows, np.array(forms), rate.cuts, rate.values)
    if not free.size:
        return False
    chance = special.fdtrc(2 * free, 2 * rate.spacings.sum(), sums / free).min() * free.size
    return bool(chance < (FLAT_LEVEL if forms == (FLAT,) else LINE_LEVEL))


@kernel
def _sums_of_minima(
    x: Floats,
    y: Floats,
    bounds: Indices,
    ends: Floats,
    forms: Indices,
    cuts: Floats,
    values: Floats,
) -> tuple[Floats, Floats]:
    """For each number of blocks: the minima's heights in edge points, and the free ones."""
    sums, free, tried = np.zeros(_MOST_MEASURED), np.zeros(_MOST_MEASURED), 0
    for k, form in enumerate(forms):
        rows = slice(bounds[k], bounds[k + 1])
        xs, ys, own_ends = x[rows], y[rows], ends[k : k + 2]
        halvings = int(np.log2(max(min(xs.size // _SHORTEST_BLOCK, _MOST_MEASURED), 1)))
        if halvings < form:
            continue
        heights = ys if form == FLAT else heights_above(supporting_line(xs, ys), xs, ys)
        minima, worth = _block_minima(xs, heights, own_ends, 1 << halvings), 0.0
        for block in range(minima.size):
            start = xs[block * xs.size // minima.size]
            worth += values[np.searchsorted(cuts, start, side="right")] / minima.size
        lowest, exposure = least(minima), own_ends[1] - own_ends[0] if ends.size else xs.size
        tried = max(tried, halvings)
        for own in range(halvings, form - 1, -1):
            for minimum in minima:
                sums[own] += exposure * (minimum - lowest) / minima.size / worth
            free[own] += minima.size - form
            minima = _in_pairs(minima)
    first = 1 if free[1] else 2
    return sums[first : tried + 1], free[first : tried + 1]


def _ends_of_points(sample: Sample) -> Floats:
    """Those of the segments; none for a regression."""
    if sample.model == "regression":
        return sample.breaks[:0]
    return sample.segment_ends


@kernel
def _block_minima(x: Floats, heights: Floats, ends: Floats, blocks: int) -> Floats:
    """Blocks have equal rows, or between the `ends` of points equal lengths."""
    minima, start = np.empty(blocks), 0
    for k in range(1, blocks + 1):
        stop = k * x.size // blocks
        if ends.size and k < blocks:
            stop = int(np.searchsorted(x, ends[0] + (ends[1] - ends[0]) * k / blocks))
        minima[k - 1], start = least(heights[start:stop]), stop
    return minima


@kernel
def _in_pairs(minima: Floats) -> Floats:
    halved = np.empty(minima.size // 2)
    for k in range(halved.size):
        halved[k] = min(minima[2 * k], minima[2 * k + 1])
    return halved
