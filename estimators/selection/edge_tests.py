"""Wald tests of the edge's tail index. A rough boundary under a smooth envelope looks soft too.

They are on s, of which the exponent is 1 / (1 + s), and on z, its standard errors from zero.
"""

import numpy as np

from estimators.edge.shape import LOWEST_POWER, ShapeFit, fit_shape
from estimators.selection.candidates import Candidate
from estimators.selection.fit import FEWEST_EDGE_POINTS
from estimators.selection.ladder import fewest_edge_points
from estimators.selection.screening import Screened

# Critical values of z, for one-sided levels of 1%, 0.5% and 0.1%. The second is for a search among
# parts of x, and for rows that depend on each other, both of which make z vary more.
_SOFT, _SOFT_IF_SEARCHED, _HEAPED = -2.3, -2.6, 3.0
# Roughness can pass for an s down to the first under the ladder's envelope, and down to the second
# under the pilot. These are exponents of 1.3 and 1.8.
_MILD, PLAINLY_SOFT = -0.25, -0.45
# The most of z that roughness, or rounding, is taken to explain.
MOST_EXPLAINED = 1.5
# A curve uses up the rows nearest to the edge, so a small sample of any law leaves s open down to
# -1. Only one that leaves it open well beyond that is warned of.
FEWEST_TO_EXCLUDE, _NO_BOUNDARY_UNDER_CURVE = 150, -1.2


def is_soft(edge: ShapeFit | None, roughness: float = 0.0) -> bool:
    """`roughness` is the part of z that a rough boundary explains."""
    return edge is not None and edge.z + roughness < _SOFT


def is_plainly_soft(edge: ShapeFit | None) -> bool:
    return edge is not None and edge.sharpest < PLAINLY_SOFT


def is_heaped(edge: ShapeFit | None) -> bool:
    return edge is not None and edge.z > _HEAPED


def explained_by_roughness(pilot: ShapeFit | None, rougher: ShapeFit | None) -> float:
    """What one rougher envelope took off z, the next would take half as much of again."""
    if pilot is None or rougher is None or rougher.power <= _MILD:
        return 0.0
    return min(max(rougher.z - pilot.z, 0.0) / 2, MOST_EXPLAINED)


def is_soft_in_part(*edges: ShapeFit | None) -> bool:
    return all(edge is not None and edge.softest_third < _SOFT_IF_SEARCHED for edge in edges)


def may_have_no_boundary(candidate: Candidate, edge: ShapeFit) -> bool:
    """Whether the sample is too small to exclude that."""
    if candidate.envelope.edge.size < FEWEST_EDGE_POINTS:
        return edge.softest <= LOWEST_POWER
    return candidate.sample.n < FEWEST_TO_EXCLUDE and edge.softest <= _NO_BOUNDARY_UNDER_CURVE


def is_soft_in_all_rows(candidate: Candidate, rows: Screened) -> bool:
    """The lowest rows of clusters are too few to show a soft edge that all the rows show."""
    if rows.cluster_size == 1:
        return False
    used, envelope = rows.dithered, candidate.envelope
    heights, count = used.y - envelope.surface.at(used.x), envelope.edge.size
    lowest = np.sort(np.argpartition(heights, count - 1)[:count])
    edge = fit_shape(used, envelope._replace(edge=lowest), fewest_edge_points(candidate.sample))
    return edge is not None and edge.z < _SOFT_IF_SEARCHED
