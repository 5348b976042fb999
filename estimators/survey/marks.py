"""Marks for a lost value, such as -1 or 0: one number, repeated, and apart from all the others."""

import numpy as np

from estimators.common.arrays import Flags, Floats
from estimators.sample.lattice import detect_step
from estimators.sample.sample import Sample

_MOST_MARKS = 4
_FEWEST_UNROUND = 3
_INTEGER_TOPS = {2.0**bits for bits in (15, 16, 31, 32, 63, 64)}
_NEXT_VALUES = 10
_PROBED = 512
# Rounded data skip a step or two by chance.
_EMPTY_STEPS = 2.5


def marked_rows(sample: Sample) -> Flags:
    marked = np.zeros(sample.n, bool)
    # Past a point set's far side there is no room for a mark, since that is where its cap lies.
    for direction in (1.0, -1.0) if sample.model == "regression" else (1.0,):
        extreme = sample.y_min if direction > 0 else sample.y_max
        if not _may_be_mark(sample.sign * extreme):
            continue
        if extreme != round(extreme) and np.count_nonzero(sample.y == extreme) < _FEWEST_UNROUND:
            continue
        outward = direction * sample.y
        marked |= outward <= _last_mark(outward, direction * sample.sign, on_edge=direction > 0)
    return marked


def _may_be_mark(value: float) -> bool:
    """Zero, a negative number, all nines, or the top of an integer type."""
    is_nines = value >= 99 and set(f"{value:.15g}") <= set("9.")
    return value <= 0 or is_nines or value + 1 in _INTEGER_TOPS


def _last_mark(y: Floats, sign: float, on_edge: bool) -> float:
    """The highest of the lowest values that are marks. `sign` gives back the caller's y."""
    values, counts = np.unique(y, return_counts=True)
    last = -np.inf
    for k in range(min(_MOST_MARKS, values.size - _NEXT_VALUES - 1)):
        if not _may_be_mark(sign * values[k]):
            break
        marks, rest = counts[: k + 1].sum(), values[k + 1 :]
        gap = rest[0] - values[k]
        # A measured zero can be the floor itself, with spikes far above it.
        is_bulk = marks > y.size / 2 and (on_edge and sign * values[k] == 0)
        if marks < 2 or is_bulk:
            continue
        if np.count_nonzero(counts[k + 1 : k + 1 + _NEXT_VALUES] > 1) > _NEXT_VALUES / 2:
            is_apart = gap > _EMPTY_STEPS * detect_step(rest[:_PROBED]) > 0
            is_apart &= not (rest[0] * sign < 0 and values[k] * sign < 0)
        else:
            is_apart = gap > rest[_NEXT_VALUES] - rest[0]
        if is_apart or (not on_edge and (sign * rest > 0).all() and sign * values[k] < 0):
            last = values[k]
    return float(last)
