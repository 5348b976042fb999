"""Undersmoothing: a rougher envelope than was chosen bounds the bias that no test could see."""

from collections.abc import Sequence

from estimators.common.records import changed
from estimators.envelopes.envelope import Envelope
from estimators.envelopes.family import Family
from estimators.sample.sample import Sample
from estimators.selection.fit import Window
from estimators.selection.ladder import Selection

# The rung of which about a third of the rows are edge points.
_ROUGH_RUNG = 2


def undersmoothed(
    sample: Sample, family: Family, selection: Selection, rough_windows: Sequence[Window] = ()
) -> Envelope | None:
    """None where the chosen rung is the roughest that can be used."""
    if selection.undersmoothed == selection.chosen:
        return None
    step = selection.steps[selection.undersmoothed]
    constraint = family.undersmoothed(step.constraint)
    if (local := constraint.local_curvature) is not None and rough_windows:
        rough = selection.steps[min(_ROUGH_RUNG, selection.undersmoothed)].constraint.curvature
        for window in rough_windows:
            local = local.raised(window, rough)
        constraint = changed(constraint, local_curvature=local)
    return step.envelope if constraint is step.constraint else family.build(sample, constraint)
