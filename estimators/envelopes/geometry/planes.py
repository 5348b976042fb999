"""For each node of a tree, a plane m + s (x - c) that lies under its observations."""

from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.compiled import kernel
from estimators.envelopes.geometry.tree import Tree

_SLOPE_SWEEPS = 3


class Planes(NamedTuple):
    """c, s and m. c is the middle of the node's box."""

    centres: Floats
    slopes: Floats
    middles: Floats


def planes_under(tree: Tree) -> Planes:
    return Planes(*_planes(tree))


@kernel
def _planes(tree: Tree) -> tuple[Floats, Floats, Floats]:
    """Any slopes give a true bound, so a few sweeps of least squares from the parent's will do."""
    sites, levels, starts, lows, highs, least = tree
    leaves, axes = starts.size - 1, sites.shape[1]
    slopes, middles = np.zeros((2 * leaves, axes)), np.empty(2 * leaves)
    centres, span, rests = np.empty((2 * leaves, axes)), leaves, np.empty(levels.size)
    for node in range(1, 2 * leaves):
        if node * span >= 2 * leaves:
            span //= 2
        first, stop = starts[node * span - leaves], starts[(node + 1) * span - leaves]
        for row in range(first, stop):
            rests[row] = levels[row] - least[node]
        for axis in range(axes):
            centres[node, axis] = (lows[node, axis] + highs[node, axis]) / 2
            slopes[node, axis] = slopes[node // 2, axis]
            _tilt(
                rests[first:stop], sites[first:stop, axis], centres[node, axis], slopes[node, axis]
            )
        for step in range(_SLOPE_SWEEPS * axes):
            axis = step % axes
            change = _slope(sites[first:stop, axis], rests[first:stop])
            slopes[node, axis] += change
            _tilt(rests[first:stop], sites[first:stop, axis], centres[node, axis], change)
        middles[node] = least[node] + rests[first:stop].min()
    return centres, slopes, middles


@kernel
def _slope(x: Floats, y: Floats) -> float:
    mean, squares, products = x.mean(), 0.0, 0.0
    for i in range(x.size):
        squares, products = squares + (x[i] - mean) ** 2, products + (x[i] - mean) * y[i]
    return products / squares if squares > 0 else 0.0


@kernel
def _tilt(y: Floats, x: Floats, centre: float, slope: float) -> None:
    for i in range(x.size):
        y[i] -= slope * (x[i] - centre)
