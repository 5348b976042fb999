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
    Under an excursion, the floor may go on as it did on either side.
    """
    shifts, x = np.zeros((functionals.size, 2)), functionals.sample.x
    doubts = chain(_near_threshold(x, curve, rows), _unseen(functionals, curve, rows))
    for own, lower, higher in doubts:
        moves = functionals.masses(own) @ np.column_stack((lower, higher))
        shifts += np.column_stack((moves.min(axis=1, initial=0), moves.max(axis=1, initial=0)))
    return shifts


def _near_threshold(x: Floats, curve: Surface, rows: Screened) -> Iterator[_Moves]:
    for stretch in rows.high_stretches:
        own = _between(x, stretch.start, stretch.end)
        if own.stop > own.start:
            heights = curve.at(x[own])
            lower = np.minimum(stretch.floor - heights, 0) * stretch.may_be_excursion
            yield own, lower, np.maximum(stretch.level - heights, 0) * stretch.may_be_step


def _unseen(functionals: Functionals, curve: Surface, rows: Screened) -> Iterator[_Moves]:
    x, breaks = functionals.sample.x, functionals.sample.breaks
    bounds = functionals.sample.segment_rows
    for excursion in rows.excursions:
        own = _between(x, excursion.start, excursion.end)
        sides = [
            (row, way) for row, way in ((own.start - 1, -1), (own.stop, 1)) if 0 <= row < x.size
        ]
        if own.start == own.stop or not sides:
            continue
        segments = breaks.searchsorted(x[[row for row, _ in sides]], side="right")
        if functionals.is_plain_mean and segments[0] != segments[-1]:
            continue  # the doubt of that break's place allows for this
        # At an end the curve is level towards the excursion, so its slope is taken farther in.
        at_end = len(sides) == 1
        lengths = (excursion.end - excursion.start) * np.array([0.5, 2] if at_end else [0, 1])
        moves = []
        for (row, way), k in zip(sides, segments, strict=True):
            sites = np.sort(np.clip(x[row] + way * lengths, x[bounds[k]], x[bounds[k + 1] - 1]))
            heights = curve.at(sites)
            slope = np.diff(heights) / np.diff(sites) if sites[1] > sites[0] else 0.0
            moves.append(heights[0] + slope * (x[own] - sites[0]) - curve.at(x[own]))
        # With rows on both sides, the floor must turn back half way. With one, it may steepen.
        is_one_segment = segments[0] == segments[-1]
        share = 2.0 if at_end else 0.5 if is_one_segment else 1.0
        lower, higher = np.min(moves, axis=0), np.max(moves, axis=0)
        yield own, share * np.minimum(lower, 0), share * np.maximum(higher, 0)


def _between(x: Floats, first: float, last: float) -> slice:
    return slice(int(x.searchsorted(first)), int(x.searchsorted(last, side="right")))
