"""How far an average may be off, for what was made of the high stretches."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from estimators.common.arrays import Floats
from estimators.envelopes.envelope import Surface
from estimators.selection.screening import Screened
from estimators.targets.functionals import Functionals

# Some rows, and how far down and up the curve may have to move at each.
_Moves = tuple[slice, Floats, Floats]


def other_readings(functionals: Functionals, curve: Surface, rows: Screened) -> Floats:
    """How much lower and how much higher each average may be. Each row has its own mass.

    A stretch near the threshold between step and excursion may be either, whatever the curve did.
    Under an excursion at an end, the floor may go on as it did before.
    """
    shifts, x = np.zeros((functionals.size, 2)), functionals.sample.x
    for own, lower, higher in chain(_near_threshold(x, curve, rows), _at_ends(x, curve, rows)):
        moves = functionals.masses(own) @ np.column_stack((lower, higher))
        shifts += np.column_stack((moves.min(axis=1, initial=0), moves.max(axis=1, initial=0)))
    return shifts


def _near_threshold(x: Floats, curve: Surface, rows: Screened) -> Iterator[_Moves]:
    for stretch in rows.high_stretches:
        own = _between(x, stretch.first, stretch.last)
        if own.stop > own.start:
            heights = curve.at(x[own])
            lower = np.minimum(stretch.floor - heights, 0) * stretch.may_be_excursion
            yield own, lower, np.maximum(stretch.level - heights, 0) * stretch.may_be_step


def _at_ends(x: Floats, curve: Surface, rows: Screened) -> Iterator[_Moves]:
    for excursion in rows.excursions:
        own = _between(x, excursion.start, excursion.end)
        if own.stop > own.start and (own.start == 0) != (own.stop == x.size):
            # The slope is taken farther in, since the curve is level towards the excursion.
            step = (excursion.end - excursion.start) * (1 if own.start == 0 else -1)
            inner = np.clip(x[0 if own.start == 0 else -1] + step * np.array([1.5, 3]), x[0], x[-1])
            near, far = (curve.at(np.array([site])).item() for site in inner)
            slope = (far - near) / (inner[1] - inner[0]) if inner[1] != inner[0] else 0.0
            unseen = 2 * (near + slope * (x[own] - inner[0]) - curve.at(x[own]))
            yield own, np.minimum(unseen, 0), np.maximum(unseen, 0)


def _between(x: Floats, first: float, last: float) -> slice:
    return slice(int(x.searchsorted(first)), int(x.searchsorted(last, side="right")))
