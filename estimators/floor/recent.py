"""A change so recent that the survey, which needs a piece on each side, cannot see it yet."""

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.compiled import kernel
from estimators.common.ranks import least
from estimators.sample.segments import break_between
from estimators.selection.screening import Screened
from estimators.survey.excursions import has_noise_of
from estimators.survey.plain_step import FEWEST_LOW, WINDOW, Step, plain_step
from estimators.survey.rows import SHORTEST_PIECE


def recent_breaks(rows: Screened) -> list[float]:
    """The x halfway to the first row of a new level, unless the survey has a break there."""
    whole, surveyed = rows.whole, rows.surveyed
    # A rise of few rows was taken for an excursion, so the last rows count even if skipped.
    last = np.arange(max(whole.n - WINDOW, whole.segment_rows[-2]), whole.n)
    if rows.duplicates.size:
        last = last[~np.isin(whole.callers_rows(last), rows.duplicates)]
    # A step is measured from the last break, unless that may lie too early to leave a segment.
    start = surveyed.segment_rows[-2]
    since = slice(start if surveyed.n - start > SHORTEST_PIECE else 0, None)
    first = _first_of_new_level(
        whole.x[last], whole.y[last], surveyed.x[since], surveyed.y[since], rows.step
    )
    # A level that holds from the first of these rows is not new.
    if first <= 0 or (row := whole.x.searchsorted(whole.x[last[first]])) in whole.segment_rows:
        return []
    return [break_between(*whole.x[row - 1 : row + 1].tolist())]


@kernel
def _first_of_new_level(x: Floats, y: Floats, all_x: Floats, all_y: Floats, margin: float) -> int:
    """Among the last rows, x and y; -1 if there is none. Of several, the likeliest."""
    best, most = -1, 0.0
    for first in range(x.size - FEWEST_LOW + 1):
        before = all_y[: np.searchsorted(all_x, x[first])][-WINDOW:]
        step = plain_step(before, y[first:], margin)
        if step.log_odds > most and _is_new_level(step, before, y, first, margin):
            best, most = first, step.log_odds
    return best


@kernel
def _is_new_level(step: Step, before: Floats, y: Floats, first: int, margin: float) -> bool:
    """It starts at this row, lasts to the last, and is no excursion. Any row may be a spike."""
    if step.gap < 0:
        return max(y[first], least(y[-2:])) < step.middle
    if first and least(y[max(first - 2, 0) : first]) > step.middle:
        return False
    return least(y[-2:]) > step.middle and has_noise_of(y[first:], before, step.gap, margin)
