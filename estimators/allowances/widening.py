"""What allowances share. Limits have a [low, high] row for each weight."""

import numpy as np

from estimators.common.arrays import Flags, Floats
from estimators.envelopes.envelope import Envelope
from estimators.errors import InsufficientDataError
from estimators.inference.formula import correct
from estimators.inference.intervals import finite_sample_limits
from estimators.selection.findings import Findings


def upward(found: Findings) -> Flags:
    """The limits that move outward when the boundary is higher than was thought."""
    plug_in = found.corrected.plug_in
    return np.column_stack((plug_in.lowest_mass < 0, plug_in.highest_mass > 0))


def downward(found: Findings) -> Flags:
    return upward(found)[:, ::-1]


def formula_limits(found: Findings, envelope: Envelope, level: float) -> Floats:
    """The interval that another envelope would give."""
    try:
        rate = found.fit.knowledge.rate(found.fit.sample, envelope)
    except InsufficientDataError:  # nearly all rows are on this rougher edge
        rate = found.fit.rate
    return finite_sample_limits(correct(found.functionals, envelope, rate), level)


def reach(limits: Floats, others: Floats, sides: Flags) -> Floats:
    low, high = np.minimum(limits[:, 0], others[:, 0]), np.maximum(limits[:, 1], others[:, -1])
    return np.where(sides, np.column_stack((low, high)), limits)
