"""Finding the tick, though a few prices may lie off it."""

import numpy as np

from estimators.common.arrays import Floats
from estimators.sample.lattice import detect_step

_GROUPS = 32
_ROWS_IN_GROUP = 16
_FEWEST_PRICES = 8


def detect_tick(bid: Floats, ask: Floats) -> float:
    """The lower quartile of the steps in small groups of rows, of which an odd price spoils one."""
    rows = np.flatnonzero(np.isfinite(bid[::64]) | np.isfinite(ask[::64])) * 64
    if rows.size < _GROUPS * _ROWS_IN_GROUP:
        rows = np.flatnonzero(np.isfinite(bid) | np.isfinite(ask))
    rows = rows[:: max(1, rows.size // (_GROUPS * _ROWS_IN_GROUP))]
    pairs = _without_float32_noise(np.column_stack((bid[rows], ask[rows])))
    groups = np.array_split(pairs, max(1, rows.size // _ROWS_IN_GROUP))
    steps = sorted(step for group in groups if (step := detect_step(group[np.isfinite(group)])))
    prices = pairs[np.isfinite(pairs)]
    tick = detect_step(prices)
    if steps and not abs(tick / steps[len(steps) // 4] - 1) < 0.01:
        tick = steps[len(steps) // 4]
    tick, prices = float(f"{tick:.6g}"), np.unique(prices)
    if tick and prices.size < _FEWEST_PRICES:  # the gap between two prices may be many ticks
        for step in (tick, *(10.0**-digits for digits in range(10) if 10.0**-digits < tick)):
            if np.allclose(prices / step, np.rint(prices / step), rtol=0, atol=1e-3):
                return step
    return tick


def _without_float32_noise(prices: Floats) -> Floats:
    narrow = prices.astype(np.float32)
    if not np.array_equal(narrow, prices, equal_nan=True):
        return prices
    return narrow.astype(str).astype(float)  # the shortest decimals that give the same float32
