"""The smoothness was chosen, and the boundary may be rougher than the tests could see."""

import numpy as np

from estimators.allowances.widening import reach, upward
from estimators.common.arrays import Floats
from estimators.inference.intervals import finite_sample_limits, one_sided_level
from estimators.selection.findings import Findings


def allow_for_hidden_curve(found: Findings, limits: Floats, level: float) -> Floats:
    """A straight envelope can only be too low for the plain mean, by Jensen's inequality."""
    if not (curved := found.fit.alternatives.curved):
        return limits
    is_one_sided = found.functionals.is_mean and not found.rows.found_breaks
    sides = upward(found) if is_one_sided else np.ones(limits.shape, bool)
    return reach(limits, finite_sample_limits(found.under(curved), one_sided_level(level)), sides)


def allow_for_unseen_roughness(found: Findings, limits: Floats, level: float) -> Floats:
    if not (undersmoothed := found.fit.alternatives.undersmoothed):
        return limits
    rougher = finite_sample_limits(found.under(undersmoothed), one_sided_level(level))
    return reach(limits, rougher, upward(found))


def allow_for_too_rough(found: Findings, limits: Floats, level: float) -> Floats:
    if not (roughest := found.fit.alternatives.roughest):
        return limits
    return reach(limits, found.functionals.plug_in(roughest).value[:, None], upward(found))
