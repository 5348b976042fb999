"""The Hölder envelope for vector x, by branch and bound.

Samples come ordered along a curve that fills the box, so halving the rows gives a tree of compact
boxes. No cone in a box can be lower than the box's least y plus R times its distance^beta.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.envelopes.envelope import Envelope
from estimators.sample import boxes
from estimators.sample.sample import Sample

_LEAF_SIZE = 8


@dataclass(frozen=True)
class Cones:
    apexes: Floats
    levels: Floats
    tree: Floats
    """For each node of a binary heap: its box's low corner, its high corner, and its least y."""
    radius: float
    beta: float
    crowded: bool
    """Whether the order of positions fails to keep neighbours together."""
    lift: float = 0.0

    def at(self, sites: Floats) -> Floats:
        return self.search(sites, np.full(len(sites), -np.inf)) + self.lift

    def lifted(self, height: float) -> Self:
        return replace(self, lift=self.lift + height)

    def search(self, sites: Floats, enough: Floats) -> Floats:
        """The lowest cone at each site, or any cone that is below `enough` there."""
        order = _order_by_ranks(sites) if self.crowded else slice(None)
        cones = (self.apexes, self.levels, self.tree, self.radius, self.beta)
        heights = np.empty(len(sites))
        heights[order] = _search(sites[order], enough[order], *cones)
        return heights


def spatial_envelope(sample: Sample, radius: float, beta: float) -> Envelope:
    def cones(apexes: Floats, levels: Floats) -> Cones:
        if crowded := sample.distinct < sample.n / 2:
            order = _order_by_ranks(apexes)
            apexes, levels = apexes[order], levels[order]
        return Cones(apexes, levels, _build_tree(apexes, levels), radius, beta, crowded)

    spacing = (sample.length / sample.n) ** (1 / sample.dimensions)
    floor = sample.y - sample.slack(radius * spacing ** (beta - 1))
    edge = np.flatnonzero(cones(sample.sites, sample.y).search(sample.sites, floor) >= floor)
    return Envelope(cones(sample.sites[edge], sample.y[edge]), edge)


def _order_by_ranks(sites: Floats) -> Indices:
    """One far row can crowd all the others into a single position, and ranks spread them out."""
    ranks = np.column_stack([np.searchsorted(np.sort(axis), axis) for axis in sites.T])
    return np.argsort(boxes.positions(np.tile([0.0, len(sites) + 1], (sites.shape[1], 1)), ranks))


@kernel
def _build_tree(apexes: Floats, levels: Floats) -> Floats:
    d, leaves = apexes.shape[1], 1
    while leaves * _LEAF_SIZE < levels.size:
        leaves *= 2
    tree = np.full((2 * leaves, 2 * d + 1), np.inf)
    tree[:, d : 2 * d] = -np.inf
    for j in range(levels.size):
        node = leaves + j // _LEAF_SIZE
        while node:
            for axis in range(d):
                tree[node, axis] = min(tree[node, axis], apexes[j, axis])
                tree[node, d + axis] = max(tree[node, d + axis], apexes[j, axis])
            tree[node, 2 * d] = min(tree[node, 2 * d], levels[j])
            node //= 2
    return tree


@kernel
def _rise(squared_distance: float, radius: float, beta: float) -> float:
    if beta == 1:
        return float(radius * np.sqrt(squared_distance))
    return float(radius * squared_distance ** (beta / 2))


@kernel
def _search(
    sites: Floats,
    enough: Floats,
    apexes: Floats,
    levels: Floats,
    tree: Floats,
    radius: float,
    beta: float,
) -> Floats:
    d, leaves = sites.shape[1], len(tree) // 2
    heights = np.empty(len(sites))
    pending = np.empty(128, np.intp)
    best_leaf = leaves
    for i in range(len(sites)):
        # The last site's best leaf is near, so start there and then climb to its relatives.
        size, node = 0, best_leaf
        while node > 1:
            size, node = size + 1, node // 2
        for height in range(size):
            pending[size - 1 - height] = (best_leaf >> height) ^ 1
        pending[size] = best_leaf
        size, best = size + 1, np.inf
        while size and best >= enough[i]:
            size -= 1
            node, squared = pending[size], 0.0
            if tree[node, 2 * d] >= best:
                continue
            for axis in range(d):
                site = sites[i, axis]
                squared += max(tree[node, axis] - site, site - tree[node, d + axis], 0.0) ** 2
            if tree[node, 2 * d] + _rise(squared, radius, beta) >= best:
                continue
            if node < leaves:
                lower = 2 * node + int(tree[2 * node + 1, 2 * d] < tree[2 * node, 2 * d])
                pending[size], pending[size + 1] = lower ^ 1, lower
                size += 2
                continue
            first = (node - leaves) * _LEAF_SIZE
            for j in range(first, min(first + _LEAF_SIZE, levels.size)):
                squared = 0.0
                for axis in range(d):
                    squared += (sites[i, axis] - apexes[j, axis]) ** 2
                cone = levels[j] + _rise(squared, radius, beta)
                if cone < best:
                    best, best_leaf = cone, node
        heights[i] = best
    return heights
