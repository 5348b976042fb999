"""Lepski's method with calibrated critical values, for blocks, radius or curvature.

Walk from rough to smooth until a rung contradicts a rougher one, then step back: a rung is
rejected only once its bias is well above the noise, so the rung before it is biased too.
benchmarks/scoreboard.py measures the constants below; docs/tuning.md gives their reasons.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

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
_FLOOR = 2.4


@dataclass(frozen=True)
class Step:
    constraint: Constraint
    envelope: Envelope
    discrepancy: float
    threshold: float

    @property
    def rejected(self) -> bool:
        return self.discrepancy > self.threshold


@dataclass(frozen=True)
class Selection:
    steps: list[Step]
    chosen: int
    guard: int
    """A rougher rung, whose interval allows for bias that the tests could not see."""
    too_rough: bool = False
    """Whether the data ask for a rougher rung than leaves room to estimate the rate."""


@dataclass(frozen=True)
class _Trial:
    step: Step
    local: bool
    """Whether its worst shortfall lies in a short stretch."""
    inverse_rate: float | None
    """From the latest rung so far that left room to estimate it."""


def select(
    sample: Sample, family: Family, find_rate: RateFinder, scale: float, soft_edge: bool
) -> Selection:
    """`scale` is a first guess of one over the rate; a factor of ten either way does no harm."""
    roughest = sample.most_pieces
    first = min(_FIRST_EDGE_POINTS, roughest)
    while True:
        trials = _trials(sample, find_rate, _rungs(sample, family, scale, first))
        selection, inverse_rate = _choose(sample, family, trials)
        if selection.chosen - selection.guard >= family.guard_steps or first == roughest:
            break
        first = min(8 * first, roughest)
    if not (selection.too_rough and soft_edge and inverse_rate):
        return selection
    # A soft edge fails every test, and the roughest rung runs through the middle of the data.
    # Answer with a rung that follows their outline, and let the interval span the two.
    outline = family.constraint(sample, 2 * np.sqrt(sample.n), inverse_rate)
    steps = list(selection.steps)
    for trial in trials:
        steps.append(trial.step)
        if family.roughness(trial.step.constraint) <= family.roughness(outline):
            break
    return Selection(steps, len(steps) - 1, selection.chosen, too_rough=True)


def _choose(
    sample: Sample, family: Family, trials: Iterator[_Trial]
) -> tuple[Selection, float | None]:
    fewest_edge = min(_FLOOR * sample.n ** (1 / 3), sample.n / 4)
    steps: list[Step] = []
    wanted, usable, inverse_rate, floor = 0, None, None, 0.0
    for index, trial in enumerate(trials):
        steps.append(trial.step)
        if trial.step.rejected:
            # A local fault such as a jump fades more slowly towards the rough end.
            wanted = min(wanted, index - family.steps_back - trial.local)
            break
        if family.roughness(trial.step.constraint) >= floor:
            wanted = index
        elif index >= wanted + family.steps_back:
            break
        if trial.inverse_rate is not None:
            usable, inverse_rate = index if usable is None else usable, trial.inverse_rate
            floor = family.roughness(family.constraint(sample, fewest_edge, inverse_rate))
    if usable is None:  # nothing could be tested, so assume the least that leaves a spacing
        chosen = next((k for k, step in enumerate(steps) if step.envelope.edge.size < sample.n), 0)
        return Selection(steps, chosen, chosen, too_rough=True), None
    chosen = max(wanted, usable)
    guard = max(chosen - family.guard_steps, usable)
    # Where the data showed roughness, guard one rung further if its rate is still well estimated.
    affordable = min(sample.n / 8, 4 * np.sqrt(sample.n))
    if steps[-1].rejected and guard > usable and steps[guard - 1].envelope.edge.size <= affordable:
        guard -= 1
    return Selection(steps, chosen, guard, too_rough=wanted < usable), inverse_rate


def _trials(
    sample: Sample, find_rate: RateFinder, rungs: Iterator[tuple[Constraint, Envelope]]
) -> Iterator[_Trial]:
    """Test each rung against every third rougher one, with the rate found above that one."""
    references: list[tuple[Region, InverseRate]] = []
    cells, region, next_reference = None, None, 0
    # Rounding alone can put most of a sample on the edge.
    fewest_above = max(FEWEST_SPACINGS, sample.n / (20 if sample.resolution else 4))
    for index, (constraint, envelope) in enumerate(rungs):
        cells = cells or Cells(sample, envelope.edge)
        region = cells.region(envelope, region)
        shortfalls = [cells.shortfall(rough, region, rate) for rough, rate in references]
        worst = max(shortfalls, default=Shortfall(0.0, local=False))
        if index >= next_reference and sample.n - envelope.edge.size >= fewest_above:
            references.append((region, find_rate(sample, envelope)))
            next_reference = index + _RUNGS_PER_HALVING
        step = Step(constraint, envelope, worst.score, _threshold(envelope.edge.size, sample.n))
        yield _Trial(step, worst.local, references[-1][1].typical if references else None)


def _threshold(edge_points: int, n: int) -> float:
    """Three standard deviations, and more on rough rungs, where a false stop costs most."""
    variance = edge_points * (1 + 40 * (edge_points / n) ** 2)  # with the rate's share
    return float(np.sqrt(9 + 3 * np.log(max(variance / 20, 1))))


def _rungs(
    sample: Sample, family: Family, scale: float, first: float
) -> Iterator[tuple[Constraint, Envelope]]:
    for doublings in range(30):
        target = first * 2**doublings
        constraint = family.constraint(sample, target, scale)
        envelope = family.build(sample, constraint)
        if envelope.edge.size >= min(first, sample.distinct) / 3 or constraint.blocks >= sample.n:
            break
    yield constraint, envelope
    for step in range(1, _MOST_RUNGS):
        smoother = family.constraint(sample, target * 2 ** (-step / _RUNGS_PER_HALVING), scale)
        if smoother != constraint:
            constraint, envelope = smoother, family.build(sample, smoother, envelope)
            yield constraint, envelope
