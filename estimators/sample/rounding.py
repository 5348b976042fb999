"""Rounded y: each observation is known only to lie in a cell of width `resolution`."""

from collections.abc import Callable

import numpy as np

from estimators.common.records import changed
from estimators.sample.lattice import rounding_step
from estimators.sample.sample import Sample

_GOLDEN_RATIO = (np.sqrt(5) - 1) / 2


def material_step(sample: Sample, scale: Callable[[], float]) -> float:
    """The detected step, if a layer that thick along the boundary holds an observation or more."""
    step = rounding_step(sample.y)
    return step if step and step * sample.exposure > scale() else 0.0


def with_resolution(sample: Sample, step: float) -> Sample:
    """Spread the observations evenly over their cells, so that ties do not distort the counts."""
    if step == 0:
        return sample
    offsets = np.arange(1, sample.n + 1) * _GOLDEN_RATIO
    offsets -= np.floor(offsets) + 0.5
    y = np.minimum(sample.y + step * offsets, sample.cap)
    return changed(sample, y=y, tops=np.minimum(sample.y + step / 2, sample.cap), resolution=step)


def rounding_bias(sample: Sample, inverse_rate: float) -> float:
    """A bound on the bias that is left for a constant weight.

    Counting points in whole cells is exact. A regression also averages y itself, and the cell
    that g cuts puts that off by up to step^2 / (8 v), and by up to the step when it is coarse.
    """
    if sample.model == "points":
        return 0.0
    coarseness = sample.resolution / inverse_rate
    return sample.resolution * min(coarseness / 8 + coarseness * coarseness / 4, 1.0)
