"""The edge's exponent was estimated, and the edge may be softer or sharper than was taken.

A curve that was only just preferred to a flat floor is allowed for in the same way.
"""

import numpy as np
from scipy import special

from estimators.allowances.widening import OUTWARD
from estimators.common.arrays import Floats
from estimators.edge.shape import LIMIT_IN_ERRORS
from estimators.selection.findings import Findings
from estimators.selection.fit import Doubt


def allow_for_edge_shape(found: Findings, limits: Floats, level: float) -> Floats:
    doubts: list[Doubt] = [
        doubt for doubt in ("softer", "sharper", "flat") if doubt in found.fit.others
    ]
    if not doubts:
        return limits
    centre = found.corrected.estimate[:, None]
    stretch = -special.ndtri((1 - level) / 2) / LIMIT_IN_ERRORS
    reaches = np.abs(limits - centre)
    for doubt in doubts:
        shift = stretch * (found.others[doubt].estimate[:, None] - centre)
        reaches = np.hypot(reaches, np.maximum(shift * OUTWARD, 0))
    is_unchanged = reaches == np.abs(limits - centre)
    return np.where(is_unchanged, limits, centre + reaches * OUTWARD)
