"""Duplicates: rows that repeat an earlier one, as from a stale sensor or a log sent twice."""

from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.sample.lattice import detect_step

_FEWEST_DUPLICATES = 0.02
_FEWEST_VALUES = 20
# Rounding repeats values at every distance, and copying at one.
_AT_ONE_DISTANCE = 0.8
_PROBED = 2048


class Duplicates(NamedTuple):
    rows: Indices
    are_adjacent: bool = True


def duplicate_rows(y: Floats) -> Duplicates:
    none = Duplicates(np.empty(0, np.intp))
    if not _may_have_duplicates(y):
        return none
    order = np.argsort(y, kind="stable")
    repeats, distances = _repeats(y, order)
    # Timeouts repeat the highest value alone, and are excursions.
    others = np.count_nonzero(y[repeats] < y[order[-1]])
    if others < _FEWEST_DUPLICATES * y.size or y.size - repeats.size < _FEWEST_VALUES:
        return none
    usual = int(np.bincount(distances).argmax())
    rows = np.sort(repeats[distances == usual])
    if rows.size < _AT_ONE_DISTANCE * repeats.size:
        return none
    # A coarse clock also stays on one value for long: by steps of one tick, or between spikes.
    originals = np.delete(y, rows)
    is_ticking = np.median(np.abs(np.diff(originals))) < 2.5 * detect_step(originals)
    has_usual_value = np.count_nonzero(y == y[order[y.size // 4]]) > y.size / 4
    return none if is_ticking or has_usual_value else Duplicates(rows, are_adjacent=usual == 1)


def _repeats(y: Floats, order: Indices) -> tuple[Indices, Indices]:
    """Among rows in a stable order of y: those that repeat a value, and how many rows later."""
    same = np.flatnonzero(y[order[1:]] == y[order[:-1]])
    return order[same + 1], order[same + 1] - order[same]


def _may_have_duplicates(y: Floats) -> bool:
    """A look at the values around the median, which spares most samples the sorting."""
    probe = np.sort(y[:: max(1, y.size // _PROBED)])
    if y.size <= _PROBED:
        return bool(np.count_nonzero(probe[1:] == probe[:-1]) > _FEWEST_DUPLICATES * y.size / 2)
    middle, reach = probe.size // 2, max(2, _PROBED * probe.size // (2 * y.size))
    low, high = probe[max(middle - reach, 0)], probe[min(middle + reach, probe.size - 1)]
    some = np.flatnonzero((y >= low) & (y <= high))
    distances = _repeats(y, some[np.argsort(y[some], kind="stable")])[1]
    if distances.size <= _FEWEST_DUPLICATES * some.size / 2:
        return False
    at_one = np.unique(distances, return_counts=True)[1].max()
    return bool(at_one >= _AT_ONE_DISTANCE / 2 * distances.size)
