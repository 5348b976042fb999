"""Whether a label splits y into levels, by a sign test on neighbours in x with different labels.

Neighbours share the boundary, so neither a drift nor a step passes for a second series.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from estimators.common.arrays import Floats, Indices

# Of the pairs. Exponential errors reach it where two floors lie about one mean error apart.
_MATERIAL_SHARE = 0.8
_FALSE_ALARM = 1e-4


class Split(NamedTuple):
    label: int
    gap: float
    """The median by which its rows lie above their neighbours."""


def split_by_label(x: Floats | None, y: Floats, labels: Indices, groups: Indices) -> Split | None:
    """The label that stands out most, if any does. Without x, series are laid side by side."""
    counts = np.bincount(labels)
    if x is None:
        x = _places_within(groups * counts.size + labels)
    order = np.lexsort((x, groups))
    y, labels, groups = y[order], labels[order], groups[order]
    # No row is in two pairs, so that the signs are independent.
    firsts = _apart(np.flatnonzero((labels[1:] != labels[:-1]) & (groups[1:] == groups[:-1])))
    firsts = firsts[y[firsts] != y[firsts + 1]]
    owners = np.append(labels[firsts], labels[firsts + 1])
    rises = y[firsts] - y[firsts + 1]
    rises = np.append(rises, -rises)
    pairs = np.bincount(owners, minlength=counts.size)
    higher = np.bincount(owners[rises > 0], minlength=counts.size)
    rarer = np.minimum(higher, pairs - higher)
    chances = 2 * special.bdtr(rarer, np.maximum(pairs, 1), 0.5)
    stands_out = (chances < _FALSE_ALARM / counts.size) & (rarer <= (1 - _MATERIAL_SHARE) * pairs)
    if not stands_out.any():
        return None
    label = int(np.flatnonzero(stands_out)[counts[stands_out].argmin()])
    return Split(label, float(np.median(rises[owners == label])))


def _places_within(series: Indices) -> Floats:
    """From 0 to 1, in the order sent."""
    order, places = np.argsort(series, kind="stable"), np.empty(series.size)
    ordered = series[order]
    starts, stops = ordered.searchsorted(ordered), ordered.searchsorted(ordered, "right")
    places[order] = (np.arange(series.size) - starts + 0.5) / (stops - starts)
    return places


def _apart(firsts: Indices) -> Indices:
    """Every other one of each run of consecutive rows."""
    is_start = np.diff(firsts, prepend=-2) > 1
    starts = np.maximum.accumulate(np.where(is_start, firsts, 0))
    return np.asarray(firsts[(firsts - starts) % 2 == 0])
