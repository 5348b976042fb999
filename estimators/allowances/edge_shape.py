"""The edge's exponent was estimated, and the edge may be softer or sharper than was taken."""

import numpy as np
from scipy import special

from estimators.common.arrays import Floats
from estimators.edge.shape import LIMIT_IN_ERRORS
from estimators.selection.findings import Findings


def allow_for_edge_shape(found: Findings, limits: Floats, level: float) -> Floats:
    centre = found.corrected.estimate[:, None]
    stretch = -special.ndtri((1 - level) / 2) / LIMIT_IN_ERRORS
    reaches = np.abs(limits - centre)
    for doubt in ("softer", "sharper"):
        if doubt in found.others:
            shift = stretch * (found.others[doubt].estimate[:, None] - centre)
            reaches = np.hypot(reaches, np.maximum(shift * np.array([-1, 1]), 0))
    is_unchanged = reaches == np.abs(limits - centre)
    return np.where(is_unchanged, limits, centre + reaches * np.array([-1, 1]))
