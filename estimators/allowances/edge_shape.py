"""The edge's exponent was estimated, and the edge may be softer or sharper than was taken.

A curve that was only just preferred to a flat floor is allowed for in the same way.
"""

import numpy as np
from scipy import special

from estimators.allowances.widening import OUTWARD
from estimators.common.arrays import Floats
from estimators.edge.shape import LIMIT_IN_ERRORS
from estimators.selection.findings import Findings


def allow_for_edge_shape(found: Findings, limits: Floats, level: float) -> Floats:
    others = found.fit.alternatives
    for alternative in filter(None, (others.softer, others.sharper, others.flat)):
        centre = found.corrected.estimate[:, None]
        stretch = -special.ndtri((1 - level) / 2) / LIMIT_IN_ERRORS
        shifts = stretch * (found.under(alternative).estimate[:, None] - centre) * OUTWARD
        limits = np.where(shifts > 0, centre + np.hypot(limits - centre, shifts) * OUTWARD, limits)
    return limits
