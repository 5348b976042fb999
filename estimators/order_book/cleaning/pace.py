"""The usual pause between events, such as a symbol's rows."""

import numpy as np

from estimators.common.arrays import Record, Records
from estimators.common.compiled import kernel
from estimators.common.time_units import SECOND

# The first guess counts as one pause. Once there are so many, each counts half.
FIRST_PAUSE, _MEMORY = 10 * SECOND, 256

_PACE = np.dtype([("last", "i8"), ("total", "f8"), ("pauses", "i8")])


def new_paces(count: int) -> Records:
    paces = np.zeros(count, _PACE)
    paces["total"] = FIRST_PAUSE
    return paces


@kernel
def usual_pause(pace: Record) -> float:
    """In nanoseconds."""
    return float(pace.total / max(pace.pauses, 1))


@kernel
def keep_pace(pace: Record, time: int, is_event: bool, most_pauses: float) -> None:
    """Events at one time are one. A night counts as no more than so many usual pauses."""
    if pace.pauses == 0:
        pace.last, pace.pauses = time, int(is_event)
        return
    pause = max(time - pace.last, 0) * is_event  # without a branch, since events come at random
    pace.last += pause
    if float(pause) * pace.pauses > most_pauses * pace.total:
        pause = int(most_pauses * usual_pause(pace))
    pace.total, pace.pauses = pace.total + pause, pace.pauses + (pause > 0)
    if pace.pauses == _MEMORY:
        pace.total, pace.pauses = pace.total / 2, _MEMORY // 2
