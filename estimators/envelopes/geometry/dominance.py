"""The least y among the observations that are nowhere below a site, without a table of pairs."""

import numpy as np

from estimators.common.arrays import Floats, chunks
from estimators.common.compiled import kernel
from estimators.envelopes.geometry.tree import Tree, build_tree, rank_order


def lowest_dominating(observed: Floats, levels: Floats, sites: Floats, ceilings: Floats) -> Floats:
    """At each site, the least of its ceiling and of the levels observed at or beyond it."""
    tree, heights = build_tree(observed, levels, rank_order(observed)), np.empty(len(sites))
    for part in chunks(*sites.shape):
        heights[part] = _search(sites[part], ceilings[part], tree)
    return heights


@kernel
def _search(sites: Floats, ceilings: Floats, tree: Tree) -> Floats:
    observed, levels, starts, _, highs, least = tree
    axes, leaves = sites.shape[1], starts.size - 1

    def reaches(corners: Floats, j: int, i: int) -> bool:
        short = 0
        for axis in range(axes):
            short += corners[j, axis] < sites[i, axis]
        return short == 0

    heights, pending = np.empty(len(sites)), np.empty(64, np.intp)
    for i in range(len(sites)):
        pending[0], size, best = 1, 1, ceilings[i]
        while size:
            size -= 1
            node = pending[size]
            if least[node] >= best or not reaches(highs, node, i):
                continue
            if node < leaves:
                lower = 2 * node + int(least[2 * node + 1] < least[2 * node])
                pending[size], pending[size + 1] = lower ^ 1, lower
                size += 2
                continue
            for j in range(starts[node - leaves], starts[node - leaves + 1]):
                if levels[j] < best and reaches(observed, j, i):
                    best = levels[j]
        heights[i] = best
    return heights
