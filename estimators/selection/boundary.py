"""From a sample and what the caller knows, to an envelope and a rate."""

from estimators.edge.knowledge import Knowledge
from estimators.envelopes.envelope import Envelope
from estimators.envelopes.family import Family
from estimators.envelopes.shape import Shape
from estimators.options import Options
from estimators.sample.ends import largest_cut, with_bounded_ends, with_level_end
from estimators.sample.sample import Sample
from estimators.selection.default_fit import default_fit
from estimators.selection.fit import Alternative, Alternatives, Fit
from estimators.selection.ladder import select
from estimators.selection.method import is_nothing_given
from estimators.selection.paper import select_as_in_paper
from estimators.selection.screening import Screened
from estimators.selection.undersmoothing import undersmoothed
from estimators.targets.functionals import Functionals

# In mean errors. An exponential error goes this far once in 400 times.
_BELIEVABLE_ERROR = 6


def fit_boundary(
    shape: Shape, functionals: Functionals, options: Options, scale: float, rows: Screened
) -> Fit:
    """`functionals` holds the sample, with its rounding applied."""
    sample = functionals.sample
    constraint = shape.given_constraint(sample, options)
    by_size = shape.finds_rate_by_size(sample, constraint)
    knowledge = Knowledge.of(sample, options, by_size, shape.is_straight)
    family = shape.family(constraint, options)
    with_ends = _needed_ends(sample, knowledge, scale, rows) if shape.passes_through_ends else None
    if family is not None:
        sample = with_ends or sample
        if is_nothing_given(options):
            # A series finds its own simplest form, by the terms that it keeps.
            may_be_straight = sample.dimensions == 1 and "basis" not in options
            may_be_straight &= not rows.follows_excursions
            return default_fit(shape, family, sample, scale, rows, may_be_straight)

    selection = envelope = None
    if family is not None:
        if family.needs_rate:
            scale = knowledge.inverse_rate or _rough_scale(sample, family, knowledge, scale)
        if options.get("critical_values") == "paper":
            selection = select_as_in_paper(functionals, scale, options)
        else:
            selection = select(sample, family, knowledge.rate_for_tests, scale)
        chosen = selection.steps[selection.chosen]
        constraint, envelope = chosen.constraint, chosen.envelope

    def inverse_rate(above: Envelope | None) -> float:
        if above is None:
            return knowledge.inverse_rate or scale
        return knowledge.rate(sample, above).typical

    complete = shape.complete(sample, constraint, options, inverse_rate)
    if envelope is None or complete is not constraint:
        envelope = shape.build(sample, complete)
    rate = knowledge.rate(sample, envelope)

    def alternative(other: Envelope | None) -> Alternative | None:
        return other and Alternative.above(other, sample, knowledge, rate)

    if family and selection:
        rougher = alternative(undersmoothed(sample, family, selection))
        alternatives = Alternatives(undersmoothed=rougher, roughest=selection.roughest)
    else:
        bounded = shape.build(with_ends, complete) if with_ends else None
        alternatives = Alternatives(bounded=alternative(bounded))
    return Fit(
        shape=shape,
        sample=sample,
        knowledge=knowledge,
        constraint=complete,
        envelope=envelope,
        rate=rate,
        family=family,
        alternatives=alternatives,
        selection=selection,
    )


def _needed_ends(
    sample: Sample, knowledge: Knowledge, scale: float, rows: Screened
) -> Sample | None:
    """What the caller says of the errors is believed, until an end sample belies it."""
    if sample.model == "points":
        return None
    # Among bursts, a few high rows at an end are no sign of a steep boundary.
    with_ends = with_bounded_ends(sample, scale, rows.cluster_size == 1 and not rows.excursions)
    # The curve keeps its last height under an excursion, so it must not hook up before one.
    if rows.excursions and rows.excursions[0].start == rows.whole.x[0]:
        with_ends = with_level_end(with_ends, 0)
    if rows.excursions and rows.excursions[-1].end == rows.whole.x[-1]:
        with_ends = with_level_end(with_ends, 1)
    believable = 0 if knowledge.is_empty else _BELIEVABLE_ERROR * (knowledge.inverse_rate or scale)
    return with_ends if largest_cut(with_ends) > believable else None


def _rough_scale(sample: Sample, family: Family, knowledge: Knowledge, scale: float) -> float:
    constraint = family.constraint(sample, min(sample.n ** (2 / 3), sample.most_pieces), scale)
    return knowledge.rate(sample, family.build(sample, constraint)).typical
