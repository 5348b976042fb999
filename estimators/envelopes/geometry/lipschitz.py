"""The envelope of straight cones, in one pass."""

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.envelopes.envelope import Envelope
from estimators.envelopes.geometry.curve import Curve
from estimators.sample.sample import Sample


def lipschitz_envelope(sample: Sample, left: float, right: float) -> Envelope:
    """The least of the cones that rise from each observation with these two slopes."""
    return Envelope(*_cones(sample.x, sample.y, left, right, sample.slack(max(left, right))))


@kernel
def _cones(x: Floats, y: Floats, left: float, right: float, slack: float) -> tuple[Curve, Indices]:
    """Each edge point has a piece to its left and one to its right."""
    edge = _scan(x, y, left, right, slack)
    pieces = 2 * edge.size
    breaks, anchor, level, slope = (
        np.empty(pieces - 1),
        np.empty(pieces),
        np.empty(pieces),
        np.empty(pieces),
    )
    for k, row in enumerate(edge):
        breaks[2 * k] = anchor[2 * k] = anchor[2 * k + 1] = x[row]
        level[2 * k] = level[2 * k + 1] = y[row]
        slope[2 * k], slope[2 * k + 1] = -left, right
        if k:
            before = edge[k - 1]
            run = (y[row] - y[before] + left * (x[row] - x[before])) / (left + right)
            breaks[2 * k - 1] = min(max(x[before] + run, x[before]), x[row])
    return Curve(breaks, anchor, level, slope, np.zeros(pieces), 2.0), edge


@kernel
def _scan(x: Floats, y: Floats, left: float, right: float, slack: float) -> Indices:
    stack = np.empty(x.size, np.intp)
    stack[0], size = 0, 1
    top_x, top_y = x[0], y[0]
    for i in range(x.size):
        if y[i] - top_y > right * (x[i] - top_x) + slack or i == 0:
            continue
        top_x, top_y = x[i], y[i]
        while size and y[stack[size - 1]] - top_y > left * (top_x - x[stack[size - 1]]) + slack:
            size -= 1
        stack[size] = i
        size += 1
    return stack[:size].copy()
