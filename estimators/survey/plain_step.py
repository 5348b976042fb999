"""A step that is plain to see: from one row to the next, the whole cloud moves clear of itself.

It compares the rows on either side and fits no line, so it needs only a few on one of them.
"""

import math
from typing import NamedTuple

from estimators.common.arrays import Floats
from estimators.common.compiled import kernel
from estimators.common.ranks import at_rank, least

WINDOW = 32
# The gap between the sides, in their spread. A slope alone gives about 1.
_CLEAR = 2.5
# The log odds against the higher side being a burst of large errors.
_LOG_ODDS = 4.5
# These need a gap of 20 spreads. A busy queue makes one of 12 in about 100,000 rows.
_BEYOND_BURSTS = 21
# Fewer low rows may be outliers.
FEWEST_LOW = 3


class Step(NamedTuple):
    log_odds: float
    """0 if there is no plain step."""
    gap: float
    """From the lower side's median up to the higher side's edge; negative for a fall."""
    middle: float
    """The height halfway across the gap."""


@kernel
def plain_step(before: Floats, after: Floats, margin: float) -> Step:
    """Differences under `margin` may be due to rounding."""
    if min(before.size, after.size) < FEWEST_LOW:
        return Step(0.0, 0.0, 0.0)
    backward, forward = before[::-1][:WINDOW].copy(), after[:WINDOW].copy()
    if least(forward[:FEWEST_LOW]) > least(backward[:FEWEST_LOW]):
        return _rise(backward, forward, margin)
    log_odds, gap, middle = _rise(forward, backward, margin)
    return Step(log_odds, -gap, middle)


def is_plain_step_near(y: Floats, row: int, cluster_size: int, margin: float) -> bool:
    """Each cluster has two rows that are as good as independent."""
    return _likeliest_near(y, row, cluster_size, WINDOW, margin)[1] > _LOG_ODDS * cluster_size / 2


def steps_beyond_bursts(y: Floats, near: list[int], reach: int, margin: float) -> list[int]:
    """The first rows after steps that no burst makes, however long. The next may be close."""
    found = (_likeliest_near(y, row, reach, WINDOW // 2, margin) for row in near)
    return sorted({first for first, log_odds in found if log_odds > _BEYOND_BURSTS})


@kernel
def _likeliest_near(y: Floats, row: int, reach: int, rows: int, margin: float) -> tuple[int, float]:
    """The first row after it, and its log odds on this many rows to each side."""
    best, most = row, 0.0
    for first in range(max(row - reach + 1, 0), row + reach):
        step = plain_step(y[max(first - rows, 0) : first], y[first : first + rows], margin)
        if step.log_odds > most:
            best, most = first, step.log_odds
    return best, most


@kernel
def _rise(low: Floats, high: Floats, margin: float) -> Step:
    """Both sides start at the step."""
    (low_edge, low_spread), (edge, spread) = edge_and_spread(low), edge_and_spread(high)
    gap = edge - low_edge - low_spread
    middle = edge - gap / 2
    last_low, first_high = least(low[:FEWEST_LOW]), least(high[:FEWEST_LOW])
    # A few high rows can lie close together by chance, and a steep curve opens its gap slowly.
    scale = max(spread, low_spread if low.size >= high.size else 0.0, margin, 1e-300)
    ratio = min(gap, first_high - last_low) / scale
    if not (ratio > _CLEAR and last_low < middle < first_high):
        return Step(0.0, gap, middle)
    # A gap of c times the next k spacings has chance (1 + c)^-k.
    log_odds = (high.size - 1) // 2 * math.log1p(ratio)
    return Step(log_odds if log_odds > _LOG_ODDS else 0.0, gap, middle)


@kernel
def edge_and_spread(y: Floats) -> tuple[float, float]:
    """The edge leaves a tenth of the rows as outliers, and the spread runs on to the median."""
    edge = at_rank(y, y.size // 10)
    return edge, at_rank(y, max((y.size - 1) // 2, FEWEST_LOW - 1)) - edge
