"""The smoothness for an edge that need not be sharp, where the ladder's test does not hold."""

import math

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.ranks import quantile
from estimators.envelopes.envelope import Constraint, Envelope
from estimators.envelopes.family import Family
from estimators.sample.sample import Sample
from estimators.selection.ladder import fewest_edge_points
from estimators.survey.voids import deepest_void

_VOID_SCORE = 3.0
_MOST_TESTED = 4096
# In edge points: from one rung to the next, and from the first without a void to the answer.
_STEP, _SPARE = 1.4, 2.0


def surveyed_outline(
    sample: Sample, family: Family, heights: Floats, scale: float
) -> tuple[Constraint, Envelope]:
    """The ladder's smoothest rung. The family's local curvature does the rest."""
    wanted = fewest_edge_points(sample)
    share = min(3 * wanted / sample.n, 0.5)
    probe = np.ascontiguousarray(heights[:: 1 + int(share * heights.size) // 1000])
    inverse_rate = quantile(probe, share) / share * sample.exposure / sample.n
    constraint = family.constraint(sample, wanted, inverse_rate if inverse_rate > 0 else scale)
    return constraint, family.build(sample, constraint)


def searched_outline(sample: Sample, family: Family, scale: float) -> tuple[Constraint, Envelope]:
    """Without a survey: go from smooth to rough until no run of rows has a void under it."""
    wanted, least_score = fewest_edge_points(sample), math.log(sample.n) + _VOID_SCORE
    while _SPARE * wanted < sample.most_pieces:
        surface = family.build(sample, family.constraint(sample, wanted, scale)).surface
        heights = sample.y - surface.at(sample.sites)
        if not deepest_void(heights, sample.resolution, least_score, _MOST_TESTED).stop:
            break
        wanted *= _STEP
    constraint = family.constraint(sample, _SPARE * wanted, scale)
    return constraint, family.build(sample, constraint)
