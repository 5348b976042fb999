"""The envelope over a box was integrated numerically."""

import numpy as np

from estimators.common.arrays import Floats
from estimators.selection.findings import Findings


def allow_for_integration(found: Findings, limits: Floats, level: float) -> Floats:
    if not found.corrected.is_coarsely_integrated:
        return limits
    return limits + np.outer(found.corrected.plug_in.error, [-1, 1])
