"""What allowances share. Limits have a [low, high] row for each weight."""

import numpy as np
from scipy import special

from estimators.common.arrays import Flags, Floats
from estimators.selection.findings import Findings


def upward(found: Findings) -> Flags:
    """The limits that move outward when the boundary is higher than was thought."""
    plug_in = found.corrected.plug_in
    return np.column_stack((plug_in.lowest_mass < 0, plug_in.highest_mass > 0))


def downward(found: Findings) -> Flags:
    return upward(found)[:, ::-1]


def in_quadrature(found: Findings, limits: Floats, deviations: Floats, level: float) -> Floats:
    """Add an independent error with this standard deviation for each weight."""
    centre = found.corrected.estimate[:, None]
    extra = -special.ndtri((1 - level) / 2) * deviations[:, None]
    return np.asarray(centre + np.hypot(limits - centre, extra) * np.array([-1, 1]))


def reach(limits: Floats, others: Floats, sides: Flags) -> Floats:
    low, high = np.minimum(limits[:, 0], others[:, 0]), np.maximum(limits[:, 1], others[:, -1])
    return np.where(sides, np.column_stack((low, high)), limits)
