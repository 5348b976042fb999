"""The Hölder envelope for vector x, by branch and bound.

No cone in a node of the tree can be lower than the node's least y plus R times its distance^beta.
Where the boundary is about as steep as the cones, that bound rules out little. So for beta = 1 a
node also has a plane m + s (x_j - c) under its observations, with c the middle of its box and h
half its sides. With u the unit vector from c to x, |x - x_j| >= u (x - x_j), and so

    y_j + R |x - x_j| >= m + R |x - c| - sum of |s - R u| h.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from estimators.common.arrays import Floats, Indices, chunks
from estimators.common.compiled import kernel
from estimators.envelopes.envelope import Envelope
from estimators.envelopes.geometry.planes import Planes, planes_under
from estimators.envelopes.geometry.tree import Tree, build_tree, halving_order
from estimators.sample.sample import Sample

_SCOUT_EVERY = 8
_FEWEST_TO_SCOUT = 1024
_PACKET = 32


@dataclass(frozen=True)
class Cones:
    apexes: Tree
    planes: Planes
    radius: float
    beta: float
    lift: float = 0.0

    @classmethod
    def on(cls, sites: Floats, levels: Floats, radius: float, beta: float) -> Self:
        tree = build_tree(sites, levels, halving_order(sites))
        return cls(tree, planes_under(tree), radius, beta)

    def at(self, sites: Floats) -> Floats:
        return self._search(sites, np.full(len(sites), np.inf), any_will_do=False) + self.lift

    def lifted(self, height: float) -> Self:
        return replace(self, lift=self.lift + height)

    def not_undercut(self, sites: Floats, levels: Floats) -> Indices:
        return np.flatnonzero(self._search(sites, levels, any_will_do=True) == levels)

    def _search(self, sites: Floats, ceilings: Floats, any_will_do: bool) -> Floats:
        cones = (self.apexes, self.planes, self.radius, self.beta)
        width = _PACKET if self.beta == 1 else 1  # other powers are not vectorised
        heights = np.empty(len(sites))
        for part in chunks(len(sites), _PACKET):
            heights[part] = _lowest(sites[part], ceilings[part], any_will_do, width, *cones)
        return heights


def spatial_envelope(sample: Sample, radius: float, beta: float) -> Envelope:
    spacing = (sample.length / sample.n) ** (1 / sample.dimensions)
    floor = sample.y - sample.slack(radius * spacing ** (beta - 1))

    def cones(rows: Indices) -> Cones:
        return Cones.on(sample.sites[rows], sample.y[rows], radius, beta)

    def not_above(apexes: Indices, rows: Indices) -> Indices:
        return rows[cones(apexes).not_undercut(sample.sites[rows], floor[rows])]

    def edge_among(rows: Indices) -> Indices:
        if rows.size >= _FEWEST_TO_SCOUT:  # the cones of a few low rows rule out most of the rest
            runs = rows[: rows.size - rows.size % _SCOUT_EVERY].reshape(-1, _SCOUT_EVERY)
            scouts = runs[np.arange(len(runs)), sample.y[runs].argmin(axis=1)]
            rows = not_above(edge_among(scouts), rows)
        return not_above(rows, rows)

    edge = edge_among(np.arange(sample.n))
    return Envelope(cones(edge), edge)


@kernel
def _rise(squared_distance: float, radius: float, beta: float) -> float:
    if beta == 1:
        return float(radius * np.sqrt(squared_distance))
    return float(radius * squared_distance ** (beta / 2))


@kernel
def _lowest(
    sites: Floats,
    ceilings: Floats,
    any_will_do: bool,
    width: int,
    tree: Tree,
    planes: Planes,
    radius: float,
    beta: float,
) -> Floats:
    """At each site, the least of its ceiling and the cones; or minus infinity, if any lower cone
    will do.

    Sites come with their neighbours, which need the same nodes. So a packet of them walks the tree
    together, in loops that the compiler vectorises. The inner functions are inlined.
    """
    apexes, levels, starts, lows, highs, least = tree
    centres, slopes, middles = planes
    axes, leaves = sites.shape[1], starts.size - 1
    packet, heights = np.empty((axes, width)), np.empty(len(sites))
    best, squares = np.empty(width), np.empty(width)
    rises, per_unit = np.empty(width), np.empty(width)

    def add_squares(axis: int, low: float, high: float) -> None:
        """Of each site's distance from this range, to `squares`."""
        for k in range(width):
            distance = packet[axis, k] - min(max(packet[axis, k], low), high)
            squares[k] = (squares[k] if axis else 0.0) + distance * distance

    def box_may_be_lower(node: int) -> bool:
        for axis in range(axes):
            add_squares(axis, lows[node, axis], highs[node, axis])
        level, lower = least[node], 0
        for k in range(width):
            lower += level + _rise(squares[k], radius, beta) < best[k]
        return lower > 0

    def plane_may_be_lower(node: int) -> bool:
        """The bound is NaN at the box's very middle, which rules out nothing."""
        for axis in range(axes):
            add_squares(axis, centres[node, axis], centres[node, axis])
        for k in range(width):
            per_unit[k] = radius / np.sqrt(squares[k])
            rises[k] = per_unit[k] * squares[k]
        for axis in range(axes):
            centre, slope = centres[node, axis], slopes[node, axis]
            half_side = max(highs[node, axis] - centre, centre - lows[node, axis])  # as rounded
            for k in range(width):
                rises[k] -= abs(slope - per_unit[k] * (packet[axis, k] - centre)) * half_side
        level, higher = middles[node], 0
        for k in range(width):
            higher += level + rises[k] > best[k]
        return higher < width

    def take_cone(j: int) -> None:
        for axis in range(axes):
            add_squares(axis, apexes[j, axis], apexes[j, axis])
        level = levels[j]
        for k in range(width):
            cone = level + _rise(squares[k], radius, beta)
            best[k] = (-np.inf if any_will_do else cone) if cone < best[k] else best[k]

    pending, best_leaf = np.empty(128, np.intp), leaves
    for first in range(0, len(sites), width):
        count = min(width, len(sites) - first)
        for k in range(width):  # the last packet is filled up with its last site
            site = first + min(k, count - 1)
            best[k] = ceilings[site]
            for axis in range(axes):
                packet[axis, k] = sites[site, axis]
        # The last packet's best leaf is near, so start there and then climb to its relatives.
        size = round(np.log2(leaves)) + 1
        for height in range(size - 1):
            pending[size - 2 - height] = (best_leaf >> height) ^ 1
        pending[size - 1] = best_leaf
        while size:
            size -= 1
            node = pending[size]
            if not box_may_be_lower(node) or (beta == 1 and not plane_may_be_lower(node)):
                continue
            if node < leaves:
                lower = 2 * node + int(least[2 * node + 1] < least[2 * node])
                pending[size], pending[size + 1] = lower ^ 1, lower
                size += 2
                continue
            before = best[-1]
            for j in range(starts[node - leaves], starts[node - leaves + 1]):
                take_cone(j)
            if best[-1] < before:
                best_leaf = node
        heights[first : first + count] = best[:count]
    return heights
