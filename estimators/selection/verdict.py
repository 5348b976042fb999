"""Whether the edge is soft or heaped. A rough boundary under too smooth an envelope looks soft too.

The tests are on s, of which the exponent is 1 / (1 + s), and on z, its standard errors from zero.
"""

import numpy as np

from estimators.edge.shape import LOWEST_POWER, ShapeFit, fit_shape
from estimators.sample.rounding import with_resolution
from estimators.selection.fit import Fit
from estimators.selection.ladder import fewest_edge_points
from estimators.selection.screening import Screened
from estimators.survey.clusters import neighbours_likeness

# A curve uses up the rows nearest to the edge, so a small sample of any law leaves s in doubt down
# to -1. Only one that leaves it in doubt well beyond that is warned of.
FEWEST_TO_EXCLUDE, _NO_BOUNDARY_UNDER_CURVE = 150, -1.2

_SOFT, _HEAPED = -2.3, 3.0
# Rows that depend on each other make z vary more.
_SOFT_AMONG_BURSTS = -2.6
# An s nearer zero than this changes the correction too little to be worth a name.
_MATERIAL = 0.12
# Curve that the outline misses also looks soft, but not this soft unless neighbours are alike.
_PLAINLY_SOFT, _MISSED_CURVE = -0.45, 0.25
# On a rough boundary, what the ladder misses can pass for an s down to this.
_MILD, _ROUGH_DISCOUNT = -0.25, 1.5
# z under the outline and under the ladder at which a sharp edge is warned of: in all x, or a third.
_DOUBTED_OUTLINE, _DOUBTED_LADDER = -2.25, -1.5
_PART_OUTLINE, _PART_LADDER = -2.75, -2.4


def is_heaped(edge: ShapeFit | None) -> bool:
    return edge is not None and edge.z > _HEAPED and edge.power > _MATERIAL


def leans_soft(edge: ShapeFit) -> bool:
    return edge.z < -1


def may_have_no_boundary(fit: Fit) -> bool:
    """Whether the sample is too small to exclude that."""
    if (edge := fit.edge_shape) is None:
        return False
    if fit.has_few_edge_points:
        return edge.softest <= LOWEST_POWER
    return fit.sample.n < FEWEST_TO_EXCLUDE and edge.softest <= _NO_BOUNDARY_UNDER_CURVE


def is_plainly_soft(edge: ShapeFit) -> bool:
    return edge.sharpest < _PLAINLY_SOFT


def follows_curve(rows: Screened) -> bool:
    if rows.survey is None or rows.survey.suspected_cluster_size > 1:
        return False
    return neighbours_likeness(rows.heights) < _MISSED_CURVE


def is_soft(edge: ShapeFit | None, discount: float = 0.0) -> bool:
    return edge is not None and edge.z + discount < _SOFT and edge.power < -_MATERIAL


def is_doubted(outlined: ShapeFit, edge: ShapeFit, discount: float) -> bool:
    """Whether an edge that is not called soft came close to it, as a whole or in a part of x."""
    in_part = outlined.softest_part < _PART_OUTLINE and edge.softest_part < _PART_LADDER
    as_whole = outlined.z < _DOUBTED_OUTLINE and edge.z + discount < _DOUBTED_LADDER
    return in_part or (as_whole and edge.power < -_MATERIAL)


def is_soft_in_all_rows(fit: Fit, rows: Screened) -> bool:
    """The lowest rows of clusters are too few to show a soft edge that all the rows show."""
    if rows.cluster_size == 1:
        return False
    used, envelope = with_resolution(rows.used, rows.step), fit.envelope
    heights, count = used.y - envelope.surface.at(used.x), envelope.edge.size
    lowest = np.argpartition(heights, count - 1)[:count]
    edge = fit_shape(used, envelope._replace(edge=np.sort(lowest)), fewest_edge_points(fit.sample))
    return edge is not None and edge.z < _SOFT_AMONG_BURSTS and edge.power < -_MATERIAL


def is_roughness(ladder: Fit, discount: float) -> bool:
    """A rough boundary looks soft under the outline, but sharp under the ladder's envelope."""
    edge = ladder.edge_shape
    return edge is not None and "roughest" not in ladder.others and not is_soft(edge, discount)


def discount(ladder: Fit, outline: Fit, outlined: ShapeFit | None) -> float:
    """Rounding, and what the ladder misses of a rough boundary, pass for a mildly soft edge."""
    edge = ladder.edge_shape
    if edge is None or edge.power <= _MILD:
        return 0.0
    if ladder.envelope.edge.size > 1.8 * outline.envelope.edge.size or ladder.sample.resolution:
        return _ROUGH_DISCOUNT
    # What one rougher envelope explained, the next would explain half as much of again.
    explained = edge.z - outlined.z if outlined else 0.0
    return min(max(explained / 2, 0.0), _ROUGH_DISCOUNT)
