"""The envelope of straight cones, in one pass."""

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.envelopes.envelope import Envelope
from estimators.envelopes.geometry.curve import Curve
from estimators.sample.sample import Sample


def lipschitz_envelope(sample: Sample, left: float, right: float) -> Envelope:
    """The least of the cones that rise from each observation with these two slopes."""
    edge = _scan(sample.x, sample.y, left, right, sample.slack(max(left, right)))
    x, y = sample.x[edge], sample.y[edge]
    gaps = x[1:] - x[:-1]
    breaks = np.repeat(x, 2)[:-1]
    peaks = x[:-1] + (y[1:] - y[:-1] + left * gaps) / (left + right)
    breaks[1::2] = np.minimum(np.maximum(peaks, x[:-1]), x[1:])
    slope = np.full(2 * edge.size, right)
    slope[::2] = -left
    curve = Curve(breaks, np.repeat(x, 2), np.repeat(y, 2), slope, np.zeros(slope.size))
    return Envelope(curve, edge)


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
