"""The block envelope: on each block, its lowest observation plus an intercept."""

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.envelopes.envelope import Constraint, Envelope
from estimators.envelopes.geometry.curve import Curve, piece_bounds
from estimators.sample.sample import Sample


def optimal_block_size(beta: float, radius: float, density: float) -> float:
    """h = (2 beta R n)^(-1 / (beta + 1)), where n counts observations per unit x per unit y."""
    return float(np.exp(-np.log([2 * beta, radius, density]).sum() / (beta + 1)))


def block_envelope(sample: Sample, constraint: Constraint) -> Envelope:
    breaks = sample.low + sample.length * (np.arange(1, constraint.blocks) / constraint.blocks)
    if sample.model == "regression":  # closed on the right
        breaks = np.nextafter(breaks + sample.x_slack, np.inf)
    else:
        breaks -= sample.x_slack
    bounds = piece_bounds(sample.x, breaks)
    minima = np.full(constraint.blocks, np.inf)
    filled = bounds[1:] > bounds[:-1]
    minima[filled] = np.minimum.reduceat(sample.y, bounds[:-1][filled])
    edge = _near_minimum(sample.y, bounds, minima, constraint.intercept + sample.y_slack)
    return Envelope(Curve.steps(breaks, minima + constraint.intercept), edge)


@kernel
def _near_minimum(y: Floats, bounds: Indices, minima: Floats, reach: float) -> Indices:
    edge = np.empty(y.size, np.intp)
    count = 0
    for block in range(minima.size):
        inside, minimum = y[bounds[block] : bounds[block + 1]], minima[block]
        for i in range(inside.size):
            if inside[i] - minimum <= reach:
                edge[count] = bounds[block] + i
                count += 1
    return edge[:count].copy()
