"""A curve when nothing is given: Lepski's choice on a sharp edge, and the pilot on a soft one."""

from itertools import pairwise

from estimators.edge.rate import InverseRate
from estimators.envelopes.envelope import FLAT, Envelope
from estimators.selection import edge_tests
from estimators.selection.candidates import Candidate, Problem
from estimators.selection.edge_correction import SOFTEST_FOLLOWED, as_not_soft, as_soft, fit_of
from estimators.selection.fit import Alternative, Alternatives, Fit, Window
from estimators.selection.ladder import select
from estimators.selection.undersmoothing import undersmoothed
from estimators.survey.autocorrelation import TOLERATED, autocorrelation, is_autocorrelated


def curved_fit(problem: Problem, simple: Candidate) -> Fit:
    """`simple` has the segments' simplest forms. If none of them is a curve, it was rejected."""
    sample, family, pilot = problem.sample, problem.family, problem.pilot
    is_plainly_soft = edge_tests.is_plainly_soft(pilot.edge)
    if is_plainly_soft and _survey_follows_floor(problem):
        return _soft_fit(problem, simple, Alternatives())
    selection = select(sample, family, pilot.knowledge.rate_for_tests, problem.scale)
    step = selection.steps[selection.chosen]
    chosen = Candidate(sample, problem.shape, step.constraint, step.envelope)
    rate = chosen.knowledge.rate(sample, chosen.envelope)
    windows = _rough_windows(problem, chosen.envelope)
    envelope = undersmoothed(sample, family, selection, windows)
    rougher = envelope and Alternative.above(envelope, sample, chosen.knowledge, rate)
    roughest = selection.roughest
    if problem.outlasts_clusters(chosen.envelope):
        roughest = _inside_clusters(problem, chosen, rate)

    # A rough boundary looks soft under the pilot, but sharp under an envelope that follows it.
    roughness = edge_tests.explained_by_roughness(pilot.edge, chosen.edge)
    is_sharp = chosen.edge and not roughest and not edge_tests.is_soft(chosen.edge, roughness)
    on_ladder = rougher or Alternative(chosen.envelope, rate)
    if is_plainly_soft or (edge_tests.is_soft(pilot.edge) and not is_sharp):
        follows = not is_plainly_soft and _survey_follows_floor(problem)
        bound = None if follows else roughest or selection.steps[0].envelope
        return _soft_fit(problem, simple, Alternatives(undersmoothed=on_ladder, roughest=bound))
    # No roughness makes an edge look heaped, so a ladder that loses the heap has gone wrong.
    if edge_tests.is_heaped(pilot.edge) and not edge_tests.is_heaped(chosen.edge):
        correction = as_not_soft(problem, pilot, rate)
        return fit_of(problem, pilot, correction, Alternatives(undersmoothed=on_ladder))
    correction = as_not_soft(problem, chosen, rate, roughness)
    is_soft_if_flat = _is_flat(simple) and edge_tests.is_soft(simple.edge)
    is_unsettled = is_soft_if_flat and sample.n < edge_tests.FEWEST_TO_EXCLUDE
    if is_unsettled or edge_tests.is_soft_in_part(pilot.edge, chosen.edge):
        correction = correction._replace(may_be_soft=True)
    others = Alternatives(flat=_flat_alternative(simple), undersmoothed=rougher, roughest=roughest)
    return fit_of(problem, chosen, correction, others, selection=selection, rough_windows=windows)


def _survey_follows_floor(problem: Problem) -> bool:
    """Steps that it missed look like a soft edge, but leave neighbours alike."""
    survey = problem.rows.survey
    if survey is None or survey.suspected_cluster_size > 1:
        return False
    return autocorrelation(problem.rows.heights, 1) < 2 * TOLERATED


def _soft_fit(problem: Problem, simple: Candidate, others: Alternatives) -> Fit:
    """`others` allow for an edge that is sharp after all, under a rough boundary."""
    pilot, on_pilot = problem.pilot, as_soft(problem.pilot)
    if simple is pilot or simple.shape.is_straight:
        return fit_of(problem, pilot, on_pilot, others._replace(flat=_flat_alternative(simple)))
    # On the straight segments, the pilot would arch up between its edge points.
    curved = on_pilot.sharper and Alternative(pilot.envelope, on_pilot.sharper)
    return fit_of(problem, simple, as_soft(simple), others._replace(curved=curved))


def _is_flat(simple: Candidate) -> bool:
    return simple.constraint.forms == (FLAT,)


def _flat_alternative(simple: Candidate) -> Alternative | None:
    """For a flat floor that only one test rejects. With a soft edge it leaves the same room."""
    if not _is_flat(simple):
        return None
    if (edge := simple.edge) and edge_tests.is_soft(edge):
        return Alternative(simple.envelope, edge.rate(max(edge.softest, SOFTEST_FOLLOWED)))
    return Alternative(simple.envelope, simple.knowledge.rate(simple.sample, simple.envelope))


def _rough_windows(problem: Problem, envelope: Envelope) -> tuple[Window, ...]:
    """The survey's pieces in which neighbours are alike, above the piece and above the envelope."""
    (x, y), survey = (problem.sample.x, problem.sample.y), problem.rows.survey
    if survey is None or survey.curvature is None or survey.cluster_size > 1:
        return ()
    spans = pairwise([0, *x.searchsorted(survey.knots).tolist(), x.size])
    return tuple(
        (x.item(start), x.item(stop - 1))
        for start, stop in spans
        if is_autocorrelated(problem.rows.heights[start:stop])
        and is_autocorrelated(y[start:stop] - envelope.surface.at(x[start:stop]))
    )


def _inside_clusters(problem: Problem, chosen: Candidate, rate: InverseRate) -> Envelope:
    """An envelope of all rows, with two edge points a cluster: enough to climb a short step."""
    constraint = problem.family.constraint(problem.sample, 2 * problem.sample.n, rate.typical)
    return Envelope(
        problem.family.build(problem.rows.used, constraint).surface, chosen.envelope.edge
    )
