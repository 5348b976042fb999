"""Lepski's method with calibrated critical values, for blocks, radius or curvature.

Walk from rough to smooth until a rung contradicts a rougher one, then step back: a rung is
rejected only once its bias is well above the noise, so the rung before it is biased too.
docs/tuning.md gives the reasons for the constants below.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.checkpoints import checkpoint
from estimators.edge.rate import InverseRate
from estimators.edge.spacings import FEWEST_SPACINGS
from estimators.envelopes.envelope import Constraint, Envelope
from estimators.envelopes.family import Family
from estimators.sample.sample import Sample
from estimators.selection.comparison import Cells, Region, Shortfall

RateFinder = Callable[[Sample, Envelope], InverseRate]

_RUNGS_PER_HALVING = 3
_MOST_RUNGS = 150
# The first rung aims at this many edge points; a rougher start is tried only where needed.
_FIRST_EDGE_POINTS = 4000
# No test sees roughness below the noise, so the choice keeps this times n^(1/3) edge points.
_FEWEST_FACTOR = 2.4
# A fault in a wider window may be one of many that the tests cannot see.
_LOCAL_HALVINGS = 3
_MOST_LOCAL_STOPS = 32
_MOST_LOCAL_STEPS = 6


class Step(NamedTuple):
    constraint: Constraint
    envelope: Envelope
    discrepancy: float
    threshold: float

    @property
    def rejected(self) -> bool:
        return self.discrepancy > self.threshold


class Selection(NamedTuple):
    steps: list[Step]
    chosen: int
    undersmoothed: int
    """A rougher rung, whose interval allows for bias that the tests could not see."""
    too_rough: bool = False
    """Whether the data ask for a rougher rung than leaves room to estimate the rate."""

    @property
    def roughest(self) -> Envelope | None:
        """Where it is too rough, this bounds the boundary."""
        return self.steps[0].envelope if self.too_rough else None


class _References(NamedTuple):
    """The rungs so far that later ones are tested against. They left room to estimate the rate."""

    stack: Floats
    first: int
    last: int
    """The places of two of them."""
    floor: float
    """The least roughness to be chosen, by the last one's rate."""


class _Trial(NamedTuple):
    place: int
    rung: int
    step: Step
    region: Region
    references: _References | None


def fewest_edge_points(sample: Sample) -> float:
    return float(min(_FEWEST_FACTOR * sample.n ** (1 / 3), sample.n / 4))


def select(sample: Sample, family: Family, find_rate: RateFinder, scale: float) -> Selection:
    """`scale` is a first guess of one over the rate; a factor of ten either way does no harm."""
    roughest = sample.most_pieces
    first = min(_FIRST_EDGE_POINTS, roughest)
    while True:
        trials = _trials(sample, family, find_rate, scale, first)
        selection = _choose(sample, family, trials)
        if (
            selection.chosen - selection.undersmoothed >= family.undersmoothing_steps
            or first == roughest
        ):
            return selection
        first = min(8 * first, roughest)


def _choose(sample: Sample, family: Family, trials: Iterator[_Trial]) -> Selection:
    steps: list[Step] = []
    wanted, usable, floor = 0, None, 0.0
    for trial in trials:
        index = trial.place
        steps[index:], wanted = [trial.step], min(wanted, max(index - 1, 0))
        if trial.step.rejected:
            wanted = min(wanted, index - family.steps_back)
            break
        if family.roughness(trial.step.constraint) >= floor:
            wanted = index
        elif index >= wanted + family.steps_back:
            break
        if trial.references:
            usable, floor = trial.references.first, trial.references.floor
    if usable is None:  # nothing could be tested, so assume the least that leaves a spacing
        chosen = next((k for k, step in enumerate(steps) if step.envelope.edge.size < sample.n), 0)
        return Selection(steps, chosen, chosen, too_rough=True)
    chosen = max(wanted, usable)
    rougher = max(chosen - family.undersmoothing_steps, usable)
    return Selection(steps, chosen, rougher, too_rough=wanted < usable)


def _trials(
    sample: Sample, family: Family, find_rate: RateFinder, scale: float, first: float
) -> Iterator[_Trial]:
    """Test each rung against every third rougher one, with the rate found above that one.

    Where a rung fails in a short window only, and the family can vary along x, that window keeps a
    rougher rung. The walk then resumes from there, and replaces the trials since.
    """
    target, constraint, envelope = _first_rung(sample, family, scale, first)
    cells = Cells(sample, envelope.edge)
    # Rounding alone can put most of a sample on the edge.
    fewest_above = max(FEWEST_SPACINGS, sample.n / (20 if sample.resolution else 4))
    done: list[_Trial] = []
    rung, stops = 0, 0
    while rung < _MOST_RUNGS:
        checkpoint()
        rougher, references = (done[-1].region, done[-1].references) if done else (None, None)
        region, place = cells.region(envelope, rougher), len(done)
        worst = cells.shortfall(references.stack, region) if references else Shortfall(0.0)
        step = Step(constraint, envelope, worst.score, _threshold(envelope.edge.size, sample.n))
        held = None
        if (
            references
            and step.rejected
            and worst.halvings >= _LOCAL_HALVINGS
            and stops < _MOST_LOCAL_STOPS
        ):
            back = max(place - min(worst.halvings + 1, _MOST_LOCAL_STEPS), 0)
            if back >= references.first:
                held = family.held_rough(worst.window, done[back].step.constraint)
        if held is not None:
            family, stops, done = held, stops + 1, done[: back + 1]
        else:
            is_due = not references or place >= references.last + _RUNGS_PER_HALVING
            if is_due and sample.n - envelope.edge.size >= fewest_above:
                rate = find_rate(sample, envelope)
                smoothest = family.constraint(sample, fewest_edge_points(sample), rate.typical)
                own = cells.reference(region, rate)
                references = _joined(references, own, place, family.roughness(smoothest))
            done.append(_Trial(place, rung, step, region, references))
            yield done[-1]
        rung, last = done[-1].rung, done[-1].step
        constraint = last.constraint
        while constraint == last.constraint and rung < _MOST_RUNGS:
            rung += 1
            constraint = family.constraint(
                sample, target * 2 ** (-rung / _RUNGS_PER_HALVING), scale
            )
        envelope = family.build(sample, constraint, last.envelope)


def _joined(earlier: _References | None, own: Floats, place: int, floor: float) -> _References:
    if earlier is None:
        return _References(own, place, place, floor)
    return _References(np.concatenate((earlier.stack, own)), earlier.first, place, floor)


def _first_rung(
    sample: Sample, family: Family, scale: float, first: float
) -> tuple[float, Constraint, Envelope]:
    for doublings in range(30):
        target = first * 2**doublings
        constraint = family.constraint(sample, target, scale)
        envelope = family.build(sample, constraint)
        if envelope.edge.size >= min(first, sample.distinct) / 3 or constraint.blocks >= sample.n:
            break
    return target, constraint, envelope


def _threshold(edge_points: int, n: int) -> float:
    """Three standard deviations, and more on rough rungs, where a false stop costs most."""
    variance = edge_points * (1 + 40 * (edge_points / n) ** 2)  # with the rate's share
    return math.sqrt(9 + 3 * math.log(max(variance / 20, 1)))
