"""How far an average may be off, for what was made of the high stretches."""

from collections.abc import Iterator, Sequence

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.envelopes.envelope import Surface
from estimators.sample.sample import Sample
from estimators.selection.screening import Screened
from estimators.survey.excursions import HighStretch
from estimators.targets.functionals import Functionals

# Some rows, and how far down and up the curve may have to move at each.
_Moves = tuple[Indices, Floats, Floats]


def shifts_under_stretches(functionals: Functionals, curve: Surface, rows: Screened) -> Floats:
    """How much lower and how much higher each average may be. Each row has its own mass."""
    x, shifts = functionals.sample.x, np.zeros((functionals.size + functionals.parts.size, 2))
    for own, lower, higher in moves_under_stretches(curve, rows):
        masses = functionals.masses(own)
        down, up = masses * lower, masses * higher
        shifts[:, 0] += functionals.totals(x[own], np.minimum(down, up))
        shifts[:, 1] += functionals.totals(x[own], np.maximum(down, up))
    return shifts


def moves_under_stretches(curve: Surface, rows: Screened) -> Iterator[_Moves]:
    """One for each cause, at the whole sample's rows."""
    if rows.high_stretches:
        yield _step_or_excursion(rows.whole.x, curve, rows.high_stretches)
    if rows.excursions:
        first, last = np.array([(own.start, own.end) for own in rows.excursions]).T
        starts, stops = _spans(rows.whole.x, first, last)
        yield _slopes_going_on(rows.whole, curve, starts, stops)
        yield _either_level(rows.whole, curve, starts, stops)


def _step_or_excursion(x: Floats, curve: Surface, stretches: Sequence[HighStretch]) -> _Moves:
    """A stretch near the threshold between the two may be either, whatever the curve did."""
    first, last, floor, level, may_be_excursion, may_be_step = np.array(stretches).T
    rows, own = _rows_between(*_spans(x, first, last))
    heights = _at(curve, x[rows])
    lower = np.minimum(floor[own] - heights, 0) * may_be_excursion[own]
    return rows, lower, np.maximum(level[own] - heights, 0) * may_be_step[own]


def _slopes_going_on(sample: Sample, curve: Surface, starts: Indices, stops: Indices) -> _Moves:
    """Under an excursion, the floor may go on as it did on either side."""
    x, breaks, bounds = sample.x, sample.breaks, sample.segment_rows
    # The row on each side. An excursion at an end has its one side twice.
    beside = np.array(
        [np.where(starts > 0, starts - 1, stops), np.where(stops < x.size, stops, starts - 1)]
    )
    beside = beside.clip(0, x.size - 1)
    segments, at_end = breaks.searchsorted(x[beside], side="right"), beside[0] == beside[1]
    # At an end the curve is level towards the excursion, so its slope is taken farther in.
    reaches = np.where(at_end, [[[0.5]], [[2.0]]], [[[0.0]], [[1.0]]]) * (x[stops - 1] - x[starts])
    sites = x[beside] + np.where(beside < starts, -reaches, reaches)
    sites = sites.clip(x[bounds[segments]], x[bounds[segments + 1] - 1])
    (near, far), (at_near, at_far) = sites, _at(curve, sites)
    slopes = np.where(far != near, (at_far - at_near) / (far - near), 0.0)
    # With rows on both sides, the floor must turn back half way. With one, it may steepen.
    shares = np.where(at_end, 2.0, np.where(segments[0] == segments[1], 0.5, 0.0))
    rows, own = _rows_between(starts, np.where(shares > 0, stops, starts))
    lines = at_near[:, own] + slopes[:, own] * (x[rows] - near[:, own])
    moves = shares[own] * (lines - _at(curve, x[rows]))
    return rows, moves.min(axis=0, initial=0), moves.max(axis=0, initial=0)


def _either_level(sample: Sample, curve: Surface, starts: Indices, stops: Indices) -> _Moves:
    """A break in an excursion, or within half its length, may lie anywhere in it."""
    x, reach = sample.x, (stops - starts + 1) // 2
    sides = x[np.clip((starts - reach, stops - 1 + reach), 0, x.size - 1)]
    before, after = sample.breaks.searchsorted(sides, side="right")
    rows, own = _rows_between(starts, np.where(before == after, starts, stops))
    moves = _at(curve, sides)[:, own] - _at(curve, x[rows])
    return rows, moves.min(axis=0, initial=0), moves.max(axis=0, initial=0)


def _spans(x: Floats, first: Floats, last: Floats) -> tuple[Indices, Indices]:
    return x.searchsorted(first), x.searchsorted(last, side="right")


def _rows_between(starts: Indices, stops: Indices) -> tuple[Indices, Indices]:
    """Also which stretch each lies in."""
    counts = stops - starts
    own = np.repeat(np.arange(counts.size), counts)
    return np.arange(own.size) + (stops - counts.cumsum())[own], own


def _at(curve: Surface, sites: Floats) -> Floats:
    """In any order and shape."""
    order, heights = sites.argsort(axis=None, kind="stable"), np.empty(sites.size)
    heights[order] = curve.at(sites.ravel()[order])
    return heights.reshape(sites.shape)
