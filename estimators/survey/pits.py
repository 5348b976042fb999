"""Rows that lie far below their neighbours. They are suspects, which the floor will judge."""

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel

_BLOCK = 128
# In lower quartiles of the steps between neighbours: 0.7 mean errors for exponential ones.
_DEPTH = 2.5
# Rows to each side, and how many of those may be as low. The near look is for slopes and steps,
# and the far one for a few strays in a row.
_NEAR, _NEAR_COMPANY = 4, 1
_FAR, _FAR_COMPANY = 20, 6
# More runs of pits than this at one level are a floor that few rows reach.
_CROWD_REACH, _CROWD = 64, 6


def pits(y: Floats, margin: float) -> Floats:
    """Differences under `margin` may be due to rounding."""
    if y.size <= 2 * _FAR:
        return np.full(y.size, np.inf)
    depths = _DEPTH * _typical_steps(y) + 2 * margin
    rows, slack = _rare(y, _pits(y, depths), depths), np.full(y.size, np.inf)
    slack[rows] = depths[rows // _BLOCK] * 0.6
    return slack


def _typical_steps(y: Floats) -> Floats:
    """One for each block of rows."""
    steps = np.diff(y)
    size = min(_BLOCK, steps.size)
    starts = np.minimum(np.arange(0, y.size, _BLOCK), steps.size - size)
    blocks = np.sort(np.lib.stride_tricks.sliding_window_view(steps, size)[starts], axis=1)
    # Half the width of the middle quarter, so that a slope adds nothing.
    return np.asarray(blocks[:, 5 * size // 8] - blocks[:, 3 * size // 8]) / 2


@kernel
def _is_alone(y: Floats, row: int, ceiling: float, reach: int, company: int) -> bool:
    first = max(min(row - reach, y.size - 2 * reach - 1), 0)
    low = 0
    for height in y[first : first + 2 * reach + 1]:
        low += height <= ceiling
        if low > company + 1:
            return False
    return True


@kernel
def _is_by_step(y: Floats, row: int, ceiling: float) -> bool:
    """Beside a step down, only the rows on the other side show a pit."""
    if not 2 * _NEAR <= row < y.size - 2 * _NEAR or min(y[row - 1], y[row + 1]) <= ceiling:
        return False
    return bool(
        max(y[row - 2 * _NEAR : row].min(), y[row + 1 : row + 2 * _NEAR + 1].min()) > ceiling
    )


@kernel
def _pits(y: Floats, depths: Floats) -> Indices:
    found, count = np.empty(y.size, np.intp), 0
    for row in range(y.size):
        ceiling = y[row] + depths[row // _BLOCK]
        near = _is_alone(y, row, ceiling, _NEAR, _NEAR_COMPANY)
        # At an end, a slope would make the far look see a pit.
        far = _FAR <= row < y.size - _FAR and _is_alone(y, row, ceiling, _FAR, _FAR_COMPANY)
        if near or far or _is_by_step(y, row, ceiling):
            found[count] = row
            count += 1
    return found[:count].copy()


@kernel
def _rare(y: Floats, rows: Indices, depths: Floats) -> Indices:
    is_rare = np.empty(rows.size, np.bool_)
    for k, row in enumerate(rows):
        first, last = (
            np.searchsorted(rows, row - _CROWD_REACH),
            np.searchsorted(rows, row + _CROWD_REACH),
        )
        alike, previous = 0, -2
        for other in rows[first:last]:
            if abs(y[other] - y[row]) < depths[row // _BLOCK]:
                starts_run = other > previous + 1
                alike, previous = alike + starts_run, other
        is_rare[k] = alike <= _CROWD
    return rows[is_rare]
