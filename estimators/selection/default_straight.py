"""A flat or straight floor when nothing is given, with the curve that the rows could hide."""

from estimators.edge.rate_fitting import nearest_rate
from estimators.edge.spacings import FEWEST_SPACINGS
from estimators.selection.candidates import Candidate, Problem
from estimators.selection.edge_correction import as_not_soft, as_soft, fit_of, sharpest_rate
from estimators.selection.edge_tests import is_soft
from estimators.selection.fit import Alternative, Alternatives, Fit
from estimators.selection.forms import is_rejected_by_heights
from estimators.selection.ladder import fewest_edge_points

# The curve that the upper limit reaches has this many times the edge points of the smoothest curve,
# as undersmoothing would give it. The F test takes its rate from above the same curve.
_HIDDEN_CURVE = 2


def straight_fit(problem: Problem, straight: Candidate) -> Fit | None:
    """None if more than the ranks of its block minima reject it."""
    sample, family = problem.sample, problem.family
    if problem.outlasts_clusters(straight.envelope):
        return None
    # A hidden curve looks soft too, but not under the pilot.
    if is_soft(straight.edge) and (edge := problem.pilot.edge) and is_soft(edge):
        curved = Alternative(problem.pilot.envelope, sharpest_rate(edge))
        return fit_of(problem, straight, as_soft(straight), Alternatives(curved=curved))
    rate = straight.knowledge.rate(sample, straight.envelope)
    rung = family.constraint(sample, _HIDDEN_CURVE * fewest_edge_points(sample), rate.typical)
    hidden = problem.candidate(family.undersmoothed(rung))
    # The lowest cell of rounded y is only partly filled, which the F test would take for a curve.
    if not sample.resolution and sample.n - hidden.envelope.edge.size >= FEWEST_SPACINGS:
        above_curve = nearest_rate(sample, hidden.envelope)
        if is_rejected_by_heights(sample, straight.constraint.forms, above_curve):
            return None
    curved = Alternative.above(hidden.envelope, sample, hidden.knowledge, rate)
    correction = as_not_soft(problem, straight, rate)
    return fit_of(problem, straight, correction, Alternatives(curved=curved))
