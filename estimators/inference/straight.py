"""The error of a flat or straight envelope, by Pitman's conditional inference.

With exponential errors, all lines under the rows are possible, and one that lies t lower in the
middle is exp(-t / c) times as likely, where c is what an edge point is worth. For a location model
that is also the exact law of the envelope's error, given the rows' heights above it. A flat segment
has no slope to vary, so there t is exponential with mean c, as the one formula says.
"""

import numpy as np
from numpy.polynomial.laguerre import laggauss

from estimators.common.arrays import Floats
from estimators.common.compiled import kernel
from estimators.envelopes.envelope import Straights

_DEPTHS, _CHANCES = laggauss(32)
# Of the true line under the envelope: its mean depth and tilt, and their central moments by order.
Law = tuple[float, float, Floats]


@kernel
def straight_error(law: Law, mass: float, lever: float) -> tuple[float, float, float, float]:
    """Of the plug-in less the truth: the mean, two independent deviations, and the third moment.

    A weight has this `mass` in the segment, and `lever` is that mass's moment about the centre.
    """
    (t, a, m), p, q = law, mass, -lever
    # The tilt is split into a multiple of the depth, and a rest that is uncorrelated with it.
    along = m[1, 1] / m[2, 0] if m[2, 0] > 0 else 0.0
    rest = np.sqrt(max(m[0, 2] - along * m[1, 1], 0.0))
    third = p * p * (p * m[3, 0] + 3 * q * m[2, 1]) + q * q * (3 * p * m[1, 2] + q * m[0, 3])
    return p * t + q * a, (p + q * along) * np.sqrt(m[2, 0]), q * rest, third


@kernel
def depth_and_tilt(straights: Straights, segment: int, inverse_rate: float) -> Law:
    first = straights.vertex_stops[segment - 1] if segment else 0
    vertices = straights.vertices[first : straights.vertex_stops[segment]]
    c, moments = inverse_rate / straights.exposures[segment], np.zeros((4, 4))
    if not len(vertices):
        moments[2, 0], moments[3, 0] = c * c, 2 * c * c * c
        return c, 0.0, moments
    tilts, widths = np.empty(_DEPTHS.size), np.empty(_DEPTHS.size)
    total = depth = tilt = 0.0
    for j in range(_DEPTHS.size):
        lowest, highest = -np.inf, np.inf
        for k in range(len(vertices)):
            if vertices[k, 0] < 0:
                lowest = max(lowest, (vertices[k, 1] + c * _DEPTHS[j]) / vertices[k, 0])
            elif vertices[k, 0] > 0:
                highest = min(highest, (vertices[k, 1] + c * _DEPTHS[j]) / vertices[k, 0])
        tilts[j], widths[j] = (lowest + highest) / 2, highest - lowest
        chance = _CHANCES[j] * widths[j]
        total += chance
        depth += chance * c * _DEPTHS[j]
        tilt += chance * tilts[j]
    depth, tilt = depth / total, tilt / total
    for j in range(_DEPTHS.size):
        chance, t, a = _CHANCES[j] * widths[j] / total, c * _DEPTHS[j] - depth, tilts[j] - tilt
        spread = widths[j] * widths[j] / 12  # the tilt is uniform in its range
        moments[2, 0] += chance * t * t
        moments[1, 1] += chance * t * a
        moments[0, 2] += chance * (a * a + spread)
        moments[3, 0] += chance * t * t * t
        moments[2, 1] += chance * t * t * a
        moments[1, 2] += chance * t * (a * a + spread)
        moments[0, 3] += chance * a * (a * a + 3 * spread)
    return depth, tilt, moments
