"""The rougher envelopes that stand for roughness that the ladder could not see."""

from estimators.common.records import changed
from estimators.selection.fit import Fit, Reading

# The rung of which about a third of the rows are edge points.
_RESTLESS_RUNG = 2


def guarded(fit: Fit) -> Fit:
    selection, family, others = fit.selection, fit.family, dict(fit.others)
    if selection is None or family is None:
        return fit
    if selection.too_rough:
        others["roughest"] = Reading(selection.steps[0].envelope, fit.rate)
    if selection.guard != selection.chosen:
        guard = selection.steps[selection.guard]
        constraint = family.guarded(guard.constraint)
        rough = selection.steps[min(_RESTLESS_RUNG, selection.guard)].constraint.curvature
        if (local := constraint.local_curvature) is not None and fit.restless:
            for window in fit.restless:
                local = local.raised(window, rough)
            constraint = changed(constraint, local_curvature=local)
        is_same = constraint is guard.constraint
        envelope = guard.envelope if is_same else family.build(fit.sample, constraint)
        others["rougher"] = fit.reading(envelope)
    return changed(fit, others=others)
