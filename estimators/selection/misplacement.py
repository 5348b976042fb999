"""What a break that was found, and may lie a few rows off, does to an average."""

from collections.abc import Sequence

import numpy as np

from estimators.common.arrays import Floats
from estimators.survey.floor import Jump
from estimators.targets.functionals import Functionals

# Of the larger row's stretch of x: the deviation of a place anywhere between two rows.
_BETWEEN_ROWS = 2 / np.sqrt(12)


def misplacement(functionals: Functionals, jumps: Sequence[Jump]) -> tuple[Floats, Floats]:
    """The bias and the deviation that each break adds, with a row for each weight.

    `functionals` gives each row its own mass.
    """
    sample = functionals.sample
    after = sample.x.searchsorted([jump.x for jump in jumps])
    sides = [
        functionals.masses(rows)
        for rows in (np.maximum(after - 1, 0), np.minimum(after, sample.n - 1))
    ]
    per_row = np.where(np.abs(sides[0]) > np.abs(sides[1]), *sides) * [jump.rise for jump in jumps]
    means, deviations = np.array([jump.doubt for jump in jumps]).T
    if functionals.over_domain:
        deviations = np.hypot(deviations, _BETWEEN_ROWS)
    return per_row * means, per_row * deviations
