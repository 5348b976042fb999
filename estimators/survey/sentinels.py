"""Sentinels for a lost value, such as -1 or 0: one number, repeated, and apart from the others."""

import re

import numpy as np

from estimators.common.arrays import Flags, Floats, Indices
from estimators.sample.lattice import detect_step
from estimators.sample.sample import Sample

EVERY_FIRM_MARKED = "every firm has a mark for a lost value; use fewer columns, or give marks keep"

_MOST_SENTINELS = 4
_FEWEST_UNROUND = 3
_INTEGER_TOPS = {2.0**bits for bits in (15, 16, 31, 32, 63, 64)}
_NEXT_VALUES = 10
# Beside fewer other values, -1 or 99 is a level of a category.
_FEWEST_AMOUNTS = 3
_PROBED = 512
# Rounded data skip a step or two by chance.
_EMPTY_STEPS = 2.5


def sentinel_rows(sample: Sample) -> Indices:
    found = np.empty(0, np.intp)
    # Past a point set's far side there is no room for a sentinel, since that is where its cap lies.
    for direction in (1.0, -1.0) if sample.model == "regression" else (1.0,):
        extreme = sample.y_min if direction > 0 else sample.y_max
        if not _may_be_sentinel(sample.sign * extreme):
            continue
        if extreme != round(extreme) and np.count_nonzero(sample.y == extreme) < _FEWEST_UNROUND:
            continue
        outward = direction * sample.y
        last = _last_sentinel(outward, direction * sample.sign, on_edge=direction > 0)
        found = np.union1d(found, np.flatnonzero(outward <= last))
    return found


def marked_firms(columns: Floats) -> Flags:
    """Among firms one mark is enough, since no amount is negative and few are all nines."""
    is_marked = np.zeros(len(columns), bool)
    for column in columns.reshape(len(columns), -1).T:
        low, high = column.min(), column.max()
        if _is_code(low):
            values = np.unique(column)
            if all(map(_is_code, values[values < 0])) and np.sum(values >= 0) >= _FEWEST_AMOUNTS:
                is_marked |= column < 0
        if high > 0 and _may_be_sentinel(high):
            rest = np.unique(column)[:-1]
            if rest.size >= _FEWEST_AMOUNTS and high > 2 * rest[-1]:
                is_marked |= column == high
    return is_marked


def _is_code(value: float) -> bool:
    """As surveys write a missing answer: -1, -8, -77, -98, -999.9 and the like."""
    return re.fullmatch(r"-(1|7+|8+|9+[78]?|9+\.9+)", f"{value:.15g}") is not None


def _may_be_sentinel(value: float) -> bool:
    """Zero, a negative number, all nines, or the top of an integer type."""
    is_nines = value >= 99 and set(f"{value:.15g}") <= set("9.")
    return value <= 0 or is_nines or value + 1 in _INTEGER_TOPS


def _last_sentinel(y: Floats, sign: float, on_edge: bool) -> float:
    """The highest of the lowest values that are sentinels. `sign` gives back the caller's y."""
    values, counts = np.unique(y, return_counts=True)
    last = -np.inf
    for k in range(min(_MOST_SENTINELS, values.size - _NEXT_VALUES - 1)):
        if not _may_be_sentinel(sign * values[k]):
            break
        sentinels, rest = counts[: k + 1].sum(), values[k + 1 :]
        gap = rest[0] - values[k]
        # A measured zero can be the floor itself, with spikes far above it.
        is_bulk = sentinels > y.size / 2 and (on_edge and sign * values[k] == 0)
        if sentinels < 2 or is_bulk:
            continue
        if np.count_nonzero(counts[k + 1 : k + 1 + _NEXT_VALUES] > 1) > _NEXT_VALUES / 2:
            is_apart = gap > _EMPTY_STEPS * detect_step(rest[:_PROBED]) > 0
            is_apart &= not (rest[0] * sign < 0 and values[k] * sign < 0)
        else:
            is_apart = gap > rest[_NEXT_VALUES] - rest[0]
        if is_apart or (not on_edge and (sign * rest > 0).all() and sign * values[k] < 0):
            last = values[k]
    return float(last)
