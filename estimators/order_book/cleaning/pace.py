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
_EVENTS_BETWEEN_REVIEWS = 16

_PACE = np.dtype(
    [
        ("mean_pauses", "f8"),
        ("most", "f8"),
        ("patience", "f8"),  # the longest usual pause, in nanoseconds
        ("last", "i8"),
        ("pauses", "i8"),
        ("total", "f8"),
        ("reviewed_total", "f8"),
        ("longest", "f8"),
    ]
)


def new_paces(count: int, mean_pauses: float, most: float = np.inf) -> Records:
    """The patience is so many mean pauses, up to `most`, or else set by the longest."""
    pace = (mean_pauses, most, min(mean_pauses * FIRST_PAUSE, most), 0, 0, *[FIRST_PAUSE] * 3)
    return np.array([pace] * count, _PACE)


@kernel
def keep_pace(pace: Record, time: int, is_event: bool) -> None:
    """Events at one time are one. A night counts as no more than the patience."""
    if pace.pauses == 0:
        pace.last, pace.pauses = time, int(is_event)
        return
    step = max(time - pace.last, 0) * is_event  # without a branch, since events come at random
    pause = min(float(step), pace.patience)
    pace.last, pace.total = pace.last + step, pace.total + pause
    pace.pauses += step > 0
    is_due = (pace.pauses < _EVENTS_BETWEEN_REVIEWS) | (pace.pauses % _EVENTS_BETWEEN_REVIEWS == 0)
    if (is_due & (step > 0)) | (pause > pace.longest):
        _review(pace, pause)


@kernel
def _review(pace: Record, pause: float) -> None:
    pace.longest = max(pace.longest - (pace.total - pace.reviewed_total) / _LONGEST_MEMORY, pause)
    by_the_mean = min(pace.mean_pauses * pace.total / pace.pauses, pace.most)
    pace.patience = max(by_the_mean, _TIMES_THE_LONGEST * pace.longest)
    if pace.pauses == _MEMORY:
        pace.total, pace.pauses = pace.total / 2, _MEMORY // 2
    pace.reviewed_total = pace.total
