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
    centres, span = (lows + highs) / 2, leaves
    for node in range(1, 2 * leaves):
        if node * span >= 2 * leaves:
            span //= 2
        first, stop = starts[node * span - leaves], starts[(node + 1) * span - leaves]
        slopes[node] = slopes[node // 2]
        offsets = sites[first:stop] - centres[node]
        rests = levels[first:stop] - least[node] - (offsets * slopes[node]).sum(axis=1)
        for step in range(_SLOPE_SWEEPS * axes):
            axis = step % axes
            centred = offsets[:, axis] - offsets[:, axis].mean()
            squares = (centred * centred).sum()
            if squares > 0:
                change = (centred * rests).sum() / squares
                slopes[node, axis] += change
                rests -= change * offsets[:, axis]
        middles[node] = least[node] + rests.min()
    return centres, slopes, middles
