"""What an edge point is worth for each kind of edge, and for exponents that are not excluded."""

from typing import NamedTuple

import numpy as np

from estimators.common.ranks import at_rank
from estimators.edge.rate import InverseRate
from estimators.edge.shape import LIMIT_IN_ERRORS, LOWEST_POWER, ShapeFit
from estimators.results import EdgeKind
from estimators.selection import edge_tests
from estimators.selection.candidates import Candidate, Problem
from estimators.selection.fit import FEWEST_EDGE_POINTS, Alternative, Alternatives, Fit, Window
from estimators.selection.ladder import Selection

# The estimate follows the exponent up to 3. Beyond that it would rest on the fit's form alone.
SOFTEST_FOLLOWED = 1 / 3 - 1
# Up to this many rows, a curve's limit allows for twice the z that was seen, less this much.
_SMALL_SAMPLE, _UNSEEN = 300, 0.4
# With more, it allows for what 1,000 rows could hide, from where z falls below the first of these.
_MAYBE_SOFT, _LARGEST_ERROR = -0.6, 0.135
# Rows for each edge point. With an exponent of 3, that many reach about as high as the correction.
_NEAREST = 8


class Correction(NamedTuple):
    kind: EdgeKind
    rate: InverseRate
    softer: InverseRate | None = None
    sharper: InverseRate | None = None
    may_be_soft: bool = False


def as_soft(candidate: Candidate) -> Correction:
    if (edge := candidate.edge) is None:
        return Correction("sharp", candidate.knowledge.rate(candidate.sample, candidate.envelope))
    # An s that only just passed its test is likely to be overstated: James and Stein's shrinkage.
    shrinkage = max(1 - (LIMIT_IN_ERRORS / edge.z) ** 2, 0.0) if edge.z < 0 else 0.0
    power = max(shrinkage * edge.power, SOFTEST_FOLLOWED)
    if candidate.shape.is_straight:
        # This envelope is at the lowest row already. Where no boundary shows, there it stays.
        power *= float(np.interp(edge.power, [LOWEST_POWER, SOFTEST_FOLLOWED], [0, 1]))
    rate = _near_the_rows(candidate, edge.rate(power))
    return Correction("soft", rate, edge.rate(edge.softest), sharpest_rate(edge))


def _near_the_rows(candidate: Candidate, rate: InverseRate) -> InverseRate:
    """The estimate lies no farther below the envelope than the nearest rows lie above it."""
    sample, edge_points = candidate.sample, candidate.envelope.edge.size
    heights = sample.y - candidate.envelope.surface.at(sample.sites)
    # Rounding adds a layer of edge points, but none that holds the envelope up.
    holding = sum(candidate.constraint.forms) if candidate.shape.is_straight else edge_points
    reach = (
        at_rank(heights, min(edge_points + _NEAREST * holding, sample.n) - 1)
        + 2 * sample.resolution
    )
    factor = reach / (rate.typical * edge_points / sample.exposure)
    if not 0 < factor < 1:
        return rate
    return rate._replace(values=factor * rate.values, typical=factor * rate.typical)


def sharpest_rate(edge: ShapeFit) -> InverseRate:
    return edge.rate(min(edge.sharpest, 0.0))


def as_not_soft(
    problem: Problem, candidate: Candidate, rate: InverseRate, roughness: float = 0.0
) -> Correction:
    """`rate` is that of a sharp edge, and `roughness` the part of z that the boundary explains."""
    if (edge := candidate.edge) is None:
        return Correction("sharp", rate)
    if edge_tests.is_heaped(edge):
        # Deeper down than the fit can see, a heap may still end in a sharp edge.
        return Correction("heaped", edge.rate(edge.power, is_power_uncertain=True), edge.rate(0.0))
    explained = edge_tests.MOST_EXPLAINED if problem.sample.resolution else roughness
    power = _softest_allowed_for(candidate, edge, edge.z + explained, problem.rows.whole.n)
    may_be_soft = edge_tests.may_have_no_boundary(
        candidate, edge
    ) or edge_tests.is_soft_in_all_rows(candidate, problem.rows)
    return Correction("sharp", rate, edge.rate(power) if power < 0 else None, None, may_be_soft)


def _softest_allowed_for(candidate: Candidate, edge: ShapeFit, z: float, n: int) -> float:
    """A few edge points make a small correction, so the limit can afford all that is not excluded.
    For a curve that would multiply the width, so there it follows the evidence."""
    if candidate.envelope.edge.size < FEWEST_EDGE_POINTS:
        return edge.softest
    if n <= _SMALL_SAMPLE:
        return max((2 * z - _UNSEEN) * edge.error, SOFTEST_FOLLOWED)
    errors = max(4 * (z - _MAYBE_SOFT), z - LIMIT_IN_ERRORS)
    return max(errors * min(edge.error, _LARGEST_ERROR), edge_tests.PLAINLY_SOFT)


def fit_of(
    problem: Problem,
    candidate: Candidate,
    correction: Correction,
    others: Alternatives,
    *,
    selection: Selection | None = None,
    rough_windows: tuple[Window, ...] = (),
) -> Fit:
    """`others` are the alternatives that do not follow from the correction."""
    softer, sharper = (
        None if rate is None else Alternative(candidate.envelope, rate)
        for rate in (correction.softer, correction.sharper)
    )
    return Fit(
        shape=candidate.shape,
        sample=problem.sample,
        knowledge=candidate.knowledge,
        constraint=candidate.constraint,
        envelope=candidate.envelope,
        rate=correction.rate,
        family=problem.family,
        alternatives=others._replace(softer=softer, sharper=sharper),
        selection=selection,
        edge_shape=None if others.bracket else candidate.edge,
        edge_kind=correction.kind,
        may_be_soft=correction.kind == "sharp" and correction.may_be_soft,
        rough_windows=rough_windows,
    )
