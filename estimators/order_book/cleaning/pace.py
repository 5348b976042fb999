"""The usual pause between events, such as a symbol's rows."""

import numpy as np

from estimators.common.arrays import Record, Records
from estimators.common.compiled import kernel
from estimators.common.time_units import SECOND

# The first guess counts as one pause, and the mean is that of about the last so many.
_FIRST_PAUSE, _MEMORY = 10.0, 200

_PACE = np.dtype([("last", "i8"), ("pause", "f8"), ("events", "i8")])


def new_paces(count: int) -> Records:
    paces = np.zeros(count, _PACE)
    paces["pause"] = _FIRST_PAUSE
    return paces


@kernel
def seconds_since(pace: Record, time: int) -> float:
    return float((time - pace.last) * (1 / SECOND))


@kernel
def keep_pace(pace: Record, time: int, most_pauses: float) -> None:
    """Events at one time are one. A night counts as no more than so many usual pauses."""
    if pace.events == 0:
        pace.last, pace.events = time, 1
    elif time > pace.last:
        pause = min(seconds_since(pace, time), most_pauses * pace.pause)
        pace.last, pace.events = time, min(pace.events + 1, _MEMORY)
        pace.pause += (pause - pace.pause) * (1 / pace.events)
