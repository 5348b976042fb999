"""The mid a horizon later, from the imbalance of the sizes.

At each multiple of the horizon, the mid's move since the last one is regressed on the imbalance
at that one. So the moves do not overlap, and one pending sample is all that is kept.
"""

from collections import Counter

import numpy as np

from estimators.common.arrays import Floats, Integers, Record, Records
from estimators.common.compiled import kernel
from estimators.common.time_units import SECOND
from estimators.order_book.cleaning.rows import DOUBTED, Rows, States
from estimators.order_book.shrinking import beyond_noise

_DECAY = 1 - 1 / 1000
# A slope within so many standard errors of zero is not used, and a larger one is shrunk.
_STANDARD_ERRORS = 2.0

_STATE = np.dtype(
    [
        ("horizon", "i8"),
        ("time", "i8"),
        ("fresh_for", "f8"),
        ("mid", "f8"),
        ("imbalance", "f8"),
        ("sampled_mid", "f8"),
        ("sampled_imbalance", "f8"),
        ("products", "f8"),
        ("squares", "f8"),
        ("products_variance", "f8"),
    ]
)


class Forecaster:
    """One symbol's state. It is the same however the rows are cut into calls."""

    def __init__(self, horizon: int) -> None:
        self._state = np.zeros(1, _STATE)
        self._state["horizon"], self._state["fresh_for"] = horizon, -1.0
        self._state["mid"] = np.nan

    def follow(self, rows: Rows, sizes: Floats, at: Integers, counts: Counter[str]) -> Floats:
        """Take in the rows, and forecast from each of `at`. It is NaN where there is no mid."""
        forecasts = np.empty(at.size)
        counts["no_size"] += _follow(self._state, *rows, sizes, at, forecasts)
        return forecasts


@kernel
def _follow(
    states: Records,
    time: Integers,
    bid: Floats,
    ask: Floats,
    row_state: States,
    fresh_for: Floats,
    sizes: Floats,
    at: Integers,
    forecasts: Floats,
) -> int:
    """Counts the rows that have a mid but no imbalance."""
    state, due, no_size = states[0], 0, 0
    for i in range(time.size):
        while due < at.size and at[due] < time[i]:
            forecasts[due] = _forecast(state)
            due += 1
        if row_state[i] == DOUBTED:
            continue
        _learn(state, time[i])
        state.time, state.fresh_for, state.mid = time[i], fresh_for[i], (bid[i] + ask[i]) / 2
        state.imbalance = np.nan
        if sizes.size:
            state.imbalance = (sizes[i, 0] - sizes[i, 1]) / (sizes[i, 0] + sizes[i, 1])
        no_size += (state.mid == state.mid) & (state.imbalance != state.imbalance)
    forecasts[due:] = _forecast(state)
    return no_size


@kernel
def _learn(state: Record, time: int) -> None:
    """From the multiples of the horizon at which the last row stood."""
    samples = (time - 1) // state.horizon - (state.time - 1) // state.horizon
    if (time - state.time) / SECOND > state.fresh_for:  # the mid may have moved unseen
        state.sampled_mid = np.nan
    elif samples:
        _add(state, state.sampled_imbalance, state.mid - state.sampled_mid, 1)
        _add(state, state.imbalance, state.mid - state.mid, samples - 1)
        state.sampled_mid, state.sampled_imbalance = state.mid, state.imbalance


@kernel
def _add(state: Record, imbalance: float, move: float, samples: int) -> None:
    product = imbalance * move
    if product == product and samples:
        decay = _DECAY**samples
        weight = (1 - decay) / (1 - _DECAY)
        state.products = decay * state.products + weight * product
        state.squares = decay * state.squares + weight * imbalance**2
        state.products_variance = decay**2 * state.products_variance + weight * product**2


@kernel
def _forecast(state: Record) -> float:
    products = beyond_noise(state.products, _STANDARD_ERRORS**2 * state.products_variance)
    step = products / state.squares * state.imbalance
    return float(state.mid + step if step == step else state.mid)
