"""The single point that reaches farthest along a ray, without a table of pairs."""

import numpy as np

from estimators.common.arrays import Floats, Indices, chunks
from estimators.common.compiled import inlined_kernel, kernel
from estimators.envelopes.geometry.rays import Rays
from estimators.envelopes.geometry.tree import Tree, build_tree, rank_order


def farthest_points(points: Floats, rays: Rays) -> tuple[Floats, Indices]:
    """For each ray, the step and the point. The step is -inf where no point reaches any.

    Point i is tried first for ray i, and keeps it in a tie.
    """
    order = rank_order(points)
    tree, places = build_tree(points, np.zeros(order.size), order), np.argsort(order)
    steps, found = np.empty(len(rays.origins)), np.resize(places, len(rays.origins))
    for part in chunks(*rays.origins.shape):
        steps[part] = _search(rays.origins[part], rays.directions[part], tree, found[part])
    return steps, order[found]


@kernel
def _search(origins: Floats, directions: Floats, tree: Tree, found: Indices) -> Floats:
    """Branch and bound. `found` comes with each ray's first guess, and leaves with its point."""
    points, _, starts, _, highs, _ = tree
    leaves = starts.size - 1
    steps, pending, bounds = np.empty(found.size), np.empty(64, np.intp), np.empty(64)
    for i in range(found.size):
        best = _step(points, found[i], origins, directions, i)
        pending[0], bounds[0], size = 1, np.inf, 1
        while size:
            size -= 1
            node = pending[size]
            if bounds[size] <= best:
                continue
            if node < leaves:
                left = _step(highs, 2 * node, origins, directions, i)
                right = _step(highs, 2 * node + 1, origins, directions, i)
                better = 2 * node + int(right > left)
                pending[size], pending[size + 1] = better ^ 1, better
                bounds[size], bounds[size + 1] = min(left, right), max(left, right)
                size += 2
                continue
            for j in range(starts[node - leaves], starts[node - leaves + 1]):
                step = _step(points, j, origins, directions, i)
                if step > best:
                    best, found[i] = step, j
        steps[i] = best
    return steps


@inlined_kernel
def _step(corners: Floats, j: int, origins: Floats, directions: Floats, i: int) -> float:
    step, short = np.inf, 0
    for axis in range(corners.shape[1]):
        room = corners[j, axis] - origins[i, axis]
        if directions[i, axis] > 0:
            step = min(step, room / directions[i, axis])
        else:
            short += room < 0
    return -np.inf if short else step
