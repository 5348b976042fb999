"""A k-d tree of observations, for envelopes that are a least value over all of them."""

from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel

_LEAF_SIZE = 16


class Tree(NamedTuple):
    """A binary heap: node k has the children 2 k and 2 k + 1, and the later half are leaves."""

    sites: Floats
    levels: Floats
    """The observations, leaf by leaf."""
    starts: Indices
    """Each leaf's first observation, and the number of all."""
    lows: Floats
    highs: Floats
    least: Floats
    """For each node: two corners of the box that holds its observations, and their least level."""


def build_tree(sites: Floats, levels: Floats, order: Indices) -> Tree:
    """`order` is that of `halving_order` or `rank_order`."""
    sites, levels, starts = sites[order], levels[order], _leaf_starts(order.size)
    return Tree(sites, levels, starts, *_bounds(sites, levels, starts))


def halving_order(sites: Floats) -> Indices:
    """The rows, halved again and again across their longest side, so neighbours stay together."""
    return _halve(sites.copy(), _leaf_starts(len(sites)))


def rank_order(sites: Floats) -> Indices:
    """The same by ranks, for axes whose units have nothing to do with each other."""
    ranks = np.column_stack([np.searchsorted(np.sort(axis), axis) for axis in sites.T])
    return halving_order(ranks.astype(float))


def _leaf_starts(rows: int) -> Indices:
    leaves = 1 << ((rows - 1) // _LEAF_SIZE).bit_length()
    return np.arange(leaves + 1) * rows // leaves


@kernel
def _halve(places: Floats, starts: Indices) -> Indices:
    """Overwrites `places`."""
    order, leaves = np.arange(len(places)), starts.size - 1
    span = leaves
    while span > 1:
        for leaf in range(0, leaves, span):
            first, stop = starts[leaf], starts[leaf + span]
            own = places[first:stop]
            _partition(own, order[first:stop], _longest_axis(own), starts[leaf + span // 2] - first)
        span //= 2
    return order


@kernel
def _longest_axis(places: Floats) -> int:
    longest, length = 0, 0.0
    for axis in range(places.shape[1]):
        low = high = places[0, axis]
        for row in range(len(places)):
            low, high = min(low, places[row, axis]), max(high, places[row, axis])
        if high - low > length:
            longest, length = axis, high - low
    return longest


@kernel
def _partition(places: Floats, order: Indices, axis: int, rank: int) -> None:
    """Hoare's selection: move the `rank` rows that are least along the axis to the front."""
    first, last = 0, len(places) - 1
    while first < last:
        pivot, i, j = places[rank, axis], first, last
        while i <= j:
            while places[i, axis] < pivot:
                i += 1
            while places[j, axis] > pivot:
                j -= 1
            if i <= j:
                order[i], order[j] = order[j], order[i]
                for column in range(places.shape[1]):
                    places[i, column], places[j, column] = places[j, column], places[i, column]
                i, j = i + 1, j - 1
        if j < rank:
            first = i
        if rank < i:
            last = j


@kernel
def _bounds(sites: Floats, levels: Floats, starts: Indices) -> tuple[Floats, Floats, Floats]:
    leaves, axes = starts.size - 1, sites.shape[1]
    lows, highs = np.full((2 * leaves, axes), np.inf), np.full((2 * leaves, axes), -np.inf)
    least = np.full(2 * leaves, np.inf)
    for leaf in range(leaves):
        node = leaves + leaf
        for row in range(starts[leaf], starts[leaf + 1]):
            least[node] = min(least[node], levels[row])
            for axis in range(axes):
                lows[node, axis] = min(lows[node, axis], sites[row, axis])
                highs[node, axis] = max(highs[node, axis], sites[row, axis])
    for node in range(leaves - 1, 0, -1):
        left, right = 2 * node, 2 * node + 1
        least[node] = min(least[left], least[right])
        for axis in range(axes):
            lows[node, axis] = min(lows[left, axis], lows[right, axis])
            highs[node, axis] = max(highs[left, axis], highs[right, axis])
    return lows, highs, least
