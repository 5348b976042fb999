"""What allowances share. Limits have a [low, high] row for each weight."""

import numpy as np
from scipy import special

from estimators.common.arrays import Flags, Floats
from estimators.selection.findings import Findings

OUTWARD = np.array([-1.0, 1.0])


def upward(found: Findings) -> Flags:
    """The limits that move outward when the boundary is higher than was thought."""
    plug_in = found.corrected.plug_in
    return np.array((plug_in.lowest_mass < 0, plug_in.highest_mass > 0)).T


def downward(found: Findings) -> Flags:
    return upward(found)[:, ::-1]


def in_quadrature(found: Findings, limits: Floats, deviations: Floats, level: float) -> Floats:
    """Add an independent error with this standard deviation for each weight."""
    centre = found.corrected.estimate[:, None]
    extra = -special.ndtri((1 - level) / 2) * deviations[:, None]
    return np.asarray(centre + np.hypot(limits - centre, extra) * OUTWARD)


def reach(limits: Floats, others: Floats, sides: Flags) -> Floats:
    """`others` has both limits, or one value for both."""
    return np.where(sides & ((others - limits) * OUTWARD > 0), others, limits)
