"""What a book's quotes usually do: their tick, their pace, and whether the sides move apart."""

import numpy as np

from estimators.common.arrays import Record
from estimators.common.compiled import inlined_kernel, kernel

_DECAY = 1 - 1 / 200
# Of all that the sides move, a thin book's move more than this share one at a time.
_ONE_AT_A_TIME = 1 / 3

HABITS = np.dtype(
    [
        ("tick", "f8"),  # zero until it is known
        ("finds_tick", "?"),
        ("least_step", "f8"),
        ("changes", "f8"),
        ("seconds", "f8"),
        ("moved", "f8"),
        ("moved_alone", "f8"),
    ]
)


@inlined_kernel
def learn_habits(habits: Record, bids: Record, asks: Record) -> None:
    """From a row that has changed a side."""
    noise = 1e-12 * abs(min(bids.quote, asks.quote))
    for step in (bids.step, asks.step, bids.quote + asks.quote):
        habits.least_step = min(habits.least_step, step if step > noise else np.inf)
    if habits.finds_tick and habits.least_step < np.inf:
        habits.tick = habits.least_step
    habits.changes = _DECAY * habits.changes + 1
    habits.seconds *= _DECAY
    bids.changes = max(_DECAY * bids.changes + is_new(bids), 1 - _DECAY)
    asks.changes = max(_DECAY * asks.changes + is_new(asks), 1 - _DECAY)
    moved = bids.step + asks.step
    if moved < np.inf:
        # Rounding alone parts the sides by a tick.
        alone = max(abs(bids.step - asks.step) - habits.tick, 0.0)
        # On news one side can leap while the other barely moves. That is too little to go by.
        most = _ONE_AT_A_TIME * habits.moved + habits.tick
        if moved > most and min(bids.step, asks.step) > 0:
            moved, alone = most, alone * most / moved
        habits.moved = _DECAY * habits.moved + moved
        habits.moved_alone = _DECAY * habits.moved_alone + alone


@kernel
def is_new(side: Record) -> bool:
    return bool((side.step > 0) & (side.quote < np.inf))


@kernel
def usual_pause(habits: Record) -> float:
    """In seconds, from one change to the next."""
    return float(habits.seconds / habits.changes)


@kernel
def is_thin(habits: Record) -> bool:
    """A thin book's sides leave and come back one at a time. A dealer moves both at once."""
    return bool(habits.moved_alone > _ONE_AT_A_TIME * habits.moved)
