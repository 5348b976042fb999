"""What a break that was found, and may lie a few rows off, does to an average."""

from collections.abc import Sequence

import numpy as np

from estimators.common.arrays import Floats
from estimators.survey.segmentation import Break
from estimators.targets.functionals import Functionals


def misplacement(
    functionals: Functionals, breaks: Sequence[Break]
) -> tuple[Floats, Floats, Floats]:
    """Independent errors: their x, and their biases and deviations with a row for each weight.

    `functionals` gives each row its own mass.
    """
    sample = functionals.sample
    x, rises, *errors = np.array([(b.x, b.rise, *b.error) for b in breaks]).T
    if functionals.over_domain:  # add a place anywhere in the stretches of x of two rows
        errors[1] = np.hypot(errors[1], 2 / np.sqrt(12))
    after = sample.x.searchsorted(x)
    beside = np.maximum(after - 1, 0), np.minimum(after, sample.n - 1)
    left, right = (functionals.masses(rows) * rises for rows in beside)
    if functionals.by_segment:  # a row on the wrong side moves either side's own average
        x, per_row = sample.x[np.concatenate(beside)], np.hstack((left, right))
        return x, 0 * per_row, per_row * np.tile(errors[1], 2)
    per_row = np.where(np.abs(left) > np.abs(right), left, right)
    return x, per_row * errors[0], per_row * errors[1]
