"""The smoothness was chosen, and the boundary may be rougher than the tests could see."""

from estimators.allowances.widening import reach, upward
from estimators.common.arrays import Floats
from estimators.inference.intervals import finite_sample_limits
from estimators.selection.findings import Findings


def allow_for_unseen_roughness(found: Findings, limits: Floats, level: float) -> Floats:
    if "rougher" not in found.others:
        return limits
    one_tail = max(2 * level - 1, level / 2)  # too smooth an envelope errs to one side only
    return reach(limits, finite_sample_limits(found.others["rougher"], one_tail), upward(found))


def allow_for_too_rough(found: Findings, limits: Floats, level: float) -> Floats:
    if "roughest" not in found.others:
        return limits
    return reach(limits, found.others["roughest"].plug_in.value[:, None], upward(found))
