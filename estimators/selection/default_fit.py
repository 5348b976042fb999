"""The fit when nothing is given: the simplest envelope that the rows do not reject."""

from estimators.common.records import changed
from estimators.edge.coarse import bracket_if_hidden, bracket_if_tied
from estimators.edge.rate import InverseRate
from estimators.envelopes.family import Family
from estimators.envelopes.shape import Shape
from estimators.sample.sample import Sample
from estimators.selection.candidates import Problem
from estimators.selection.default_curve import curved_fit
from estimators.selection.default_straight import straight_fit
from estimators.selection.edge_correction import Correction, fit_of
from estimators.selection.fit import Alternatives, Fit
from estimators.selection.forms import simplest_forms
from estimators.selection.screening import Screened


def default_fit(
    shape: Shape, family: Family, sample: Sample, scale: float, rows: Screened, may_simplify: bool
) -> Fit:
    assert rows.survey is not None
    if local := rows.survey.curvature:
        family = changed(family, base=changed(family.base, local_curvature=local.least))
    problem = Problem(sample, rows, shape, family, scale)
    simple = problem.simplest(simplest_forms(sample) if may_simplify else ())
    hidden = bracket_if_hidden(sample, simple.shape, simple.constraint, simple.envelope)
    if bracket := hidden or bracket_if_tied(sample, simple.envelope):
        correction = Correction("sharp", InverseRate.constant(bracket.inverse_rate))
        return fit_of(problem, simple, correction, Alternatives(bracket=bracket[:2]))
    fit = straight_fit(problem, simple) if simple.shape.is_straight else None
    return fit or curved_fit(problem, simple)
