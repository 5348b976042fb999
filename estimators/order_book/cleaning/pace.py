"""How long a pause between events, such as a symbol's rows, is still usual."""

import numpy as np

from estimators.common.arrays import Record, Records
from estimators.common.compiled import kernel
from estimators.common.time_units import SECOND

# The first guess counts as one pause. Once there are so many, each counts half.
FIRST_PAUSE, _MEMORY = 10 * SECOND, 256
# Events that come in bursts have a short mean pause. So a pause is also usual within so many times
# the longest recent one, which is forgotten over so many times its own length.
_TIMES_THE_LONGEST, _LONGEST_MEMORY = 3.0, 20.0

_PACE = np.dtype([("last", "i8"), ("total", "f8"), ("pauses", "i8"), ("longest", "f8")])


def new_paces(count: int) -> Records:
    paces = np.zeros(count, _PACE)
    paces["total"] = paces["longest"] = FIRST_PAUSE
    return paces


@kernel
def patience(pace: Record, mean_pauses: float, most: float) -> float:
    """In nanoseconds. `most` limits what the mean pause allows."""
    by_the_mean = mean_pauses * pace.total / max(pace.pauses, 1)
    return float(max(min(by_the_mean, most), _TIMES_THE_LONGEST * pace.longest))


@kernel
def keep_pace(pace: Record, time: int, is_event: bool, longest: float) -> None:
    """Events at one time are one. A night counts as no more than `longest`."""
    if pace.pauses == 0:
        pace.last, pace.pauses = time, int(is_event)
        return
    step = max(time - pace.last, 0) * is_event  # without a branch, since events come at random
    pause = min(float(step), longest)
    pace.last, pace.total, pace.pauses = (
        pace.last + step,
        pace.total + pause,
        pace.pauses + (step > 0),
    )
    pace.longest = max(pace.longest - pause * (1 / _LONGEST_MEMORY), pause)
    if pace.pauses == _MEMORY:
        pace.total, pace.pauses = pace.total / 2, _MEMORY // 2
