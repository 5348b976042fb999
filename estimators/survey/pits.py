"""Rows that lie far below their neighbours. They are suspects, which the floor will judge."""

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.common.ranks import least, put_in_order

_BLOCK = 128
# In lower quartiles of the steps between neighbours: 0.7 mean errors for exponential ones.
_DEPTH = 2.5
# Rows to each side, and how many of those may be as low. The near look is for slopes and steps,
# and the far one for a few strays in a row.
_NEAR, _NEAR_COMPANY = 4, 1
_FAR, _FAR_COMPANY = 20, 6
# More runs of pits than this at one level are a floor that few rows reach.
_CROWD_REACH, _CROWD = 64, 6


@kernel
def pits(y: Floats, margin: float) -> Floats:
    """Each row's leeway. Differences under `margin` may be due to rounding."""
    leeway = np.full(y.size, np.inf)
    if y.size <= 2 * _FAR:
        return leeway
    depths, rows, count = _depths(y, margin), np.empty(y.size, np.intp), 0
    for row in range(y.size):
        ceiling = y[row] + depths[row // _BLOCK]
        # At an end, a slope would make the far look see a pit.
        is_far_from_ends = _FAR <= row < y.size - _FAR
        if (
            _company(y, row, ceiling, _NEAR) <= _NEAR_COMPANY
            or (is_far_from_ends and _company(y, row, ceiling, _FAR) <= _FAR_COMPANY)
            or _is_by_step(y, row, ceiling)
        ):
            rows[count] = row
            count += 1
    for row in rows[:count]:
        if _is_rare(y, rows[:count], row, depths[row // _BLOCK]):
            leeway[row] = depths[row // _BLOCK] * 0.6
    return leeway


@kernel
def _depths(y: Floats, margin: float) -> Floats:
    """What makes a pit, in each block of rows."""
    size = min(_BLOCK, y.size - 1)
    depths, steps = np.empty(-(-y.size // _BLOCK)), np.empty(size)
    low, high = 3 * size // 8, 5 * size // 8
    for block in range(depths.size):
        own = y[min(block * _BLOCK, y.size - 1 - size) :]
        for i in range(size):
            steps[i] = own[i + 1] - own[i]
        put_in_order(steps, high, high + 1)
        put_in_order(steps[:high], low, low + 1)
        # Half the width of the middle quarter, so that a slope adds nothing.
        depths[block] = _DEPTH * ((steps[high] - steps[low]) / 2) + 2 * margin
    return depths


@kernel
def _company(y: Floats, row: int, ceiling: float, reach: int) -> int:
    """The other rows within reach that are as low."""
    first, low = max(min(row - reach, y.size - 2 * reach - 1), 0), 0
    for i in range(2 * reach + 1):
        # In plain Python, adding one of numpy's booleans is slow.
        low += 1 if y[np.uintp(first + i)] <= ceiling else 0
    return low - 1


@kernel
def _is_by_step(y: Floats, row: int, ceiling: float) -> bool:
    """Beside a step down, only the rows on the other side show a pit."""
    if not 2 * _NEAR <= row < y.size - 2 * _NEAR or min(y[row - 1], y[row + 1]) <= ceiling:
        return False
    return max(least(y[row - 2 * _NEAR : row]), least(y[row + 1 : row + 2 * _NEAR + 1])) > ceiling


@kernel
def _is_rare(y: Floats, pits: Indices, row: int, depth: float) -> bool:
    first, last = (
        np.searchsorted(pits, row - _CROWD_REACH),
        np.searchsorted(pits, row + _CROWD_REACH),
    )
    alike, previous = 0, -2
    for other in pits[first:last]:
        if abs(y[other] - y[row]) < depth:
            starts_run = other > previous + 1
            alike, previous = alike + starts_run, other
    return alike <= _CROWD
