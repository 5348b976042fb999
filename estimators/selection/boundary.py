"""From a sample and what the caller knows, to an envelope and a rate."""

from dataclasses import dataclass

from estimators.edge.knowledge import Knowledge
from estimators.edge.rate import InverseRate
from estimators.envelopes.envelope import Constraint, Envelope
from estimators.envelopes.family import Family
from estimators.envelopes.shape import Shape
from estimators.options import Options
from estimators.sample.ends import largest_cut, with_bounded_ends
from estimators.sample.sample import Sample
from estimators.selection.ladder import Selection, select
from estimators.selection.paper import select_as_in_paper
from estimators.targets.functionals import Functionals

# In mean errors. An exponential error goes this far once in 400 times.
_STRAY = 6


@dataclass(frozen=True)
class Fit:
    shape: Shape
    sample: Sample
    """With rounding and bounded ends applied."""
    knowledge: Knowledge
    constraint: Constraint
    envelope: Envelope
    rate: InverseRate
    family: Family | None
    selection: Selection | None
    """Both are None where the caller gave the smoothness."""
    bounded: Envelope | None
    """Proof against a stray first or last sample, where `envelope` is not."""


def fit_boundary(
    shape: Shape, functionals: Functionals, options: Options, scale: float, soft_edge: bool
) -> Fit:
    """`functionals` holds the sample, with its rounding applied."""
    sample = functionals.sample
    knowledge = Knowledge.of(sample, options)
    constraint = shape.given_constraint(sample, options)
    family = shape.family(constraint, options)
    bounded = None
    if shape.passes_through_ends and (with_ends := _needed_ends(sample, knowledge, scale)):
        if family is None:
            bounded = shape.build(with_ends, constraint)
        else:
            sample = with_ends

    selection = envelope = None
    if family is not None:
        if family.needs_rate:
            scale = knowledge.inverse_rate or _pilot_scale(sample, family, knowledge, scale)
        if options.get("critical_values") == "paper":
            selection = select_as_in_paper(functionals, scale, options)
        else:
            selection = select(sample, family, knowledge.rate_for_tests, scale, soft_edge)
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
    return Fit(shape, sample, knowledge, complete, envelope, rate, family, selection, bounded)


def _needed_ends(sample: Sample, knowledge: Knowledge, scale: float) -> Sample | None:
    """What the caller says of the errors is believed, until an end sample belies it."""
    if sample.model == "points":
        return None
    with_ends = with_bounded_ends(sample, scale)
    believable = 0 if knowledge.is_empty else _STRAY * (knowledge.inverse_rate or scale)
    return with_ends if largest_cut(with_ends) > believable else None


def _pilot_scale(sample: Sample, family: Family, knowledge: Knowledge, scale: float) -> float:
    constraint = family.constraint(sample, min(sample.n ** (2 / 3), sample.most_pieces), scale)
    return knowledge.rate(sample, family.build(sample, constraint)).typical
