"""The envelope of straight cones, in one pass."""

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.envelopes.envelope import Envelope
from estimators.envelopes.geometry.curve import Curve, set_piece
from estimators.sample.sample import Sample


def lipschitz_envelope(sample: Sample, left: float, right: float) -> Envelope:
    """The least of the cones that rise from each observation with these two slopes."""
    pieces, edge = _cones(sample.x, sample.y, left, right, sample.slack(max(left, right)))
    return Envelope(Curve(pieces), edge)


@kernel
def _cones(x: Floats, y: Floats, left: float, right: float, slack: float) -> tuple[Floats, Indices]:
    """Each edge point has a piece to its left and one to its right."""
    edge = _scan(x, y, left, right, slack)
    pieces, before = np.empty((2 * edge.size, 5)), edge[0]
    for k, row in enumerate(edge):
        run = (y[row] - y[before] + left * (x[row] - x[before])) / (left + right)
        peak = min(max(x[before] + run, x[before]), x[row])
        set_piece(pieces, 2 * k, peak, x[row], y[row], -left, 0.0)
        set_piece(pieces, 2 * k + 1, x[row], x[row], y[row], right, 0.0)
        before = row
    return pieces, edge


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
