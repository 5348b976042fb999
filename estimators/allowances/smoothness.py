"""The smoothness was chosen, and the boundary may be rougher than the tests could see."""

from estimators.allowances.widening import formula_limits, reach, upward
from estimators.common.arrays import Floats
from estimators.selection.findings import Findings


def allow_for_unseen_roughness(found: Findings, limits: Floats, level: float) -> Floats:
    selection = found.fit.selection
    if selection is None or selection.guard == selection.chosen:
        return limits
    one_tail = max(2 * level - 1, level / 2)  # too smooth an envelope errs to one side only
    rougher = formula_limits(found, selection.steps[selection.guard].envelope, one_tail)
    return reach(limits, rougher, upward(found))


def allow_for_too_rough(found: Findings, limits: Floats, level: float) -> Floats:
    selection = found.fit.selection
    if selection is None or not selection.too_rough:
        return limits
    roughest = found.functionals.plug_in(selection.steps[0].envelope).value
    return reach(limits, roughest[:, None], upward(found))
